//! Keeps the lower pane on the selected property's evidence, or on the user's own trace.

use std::sync::Arc;
use std::time::Duration;

use engine::{Reach, Verdict};
use evidence::Trace;
use workspace::Results;

use crate::analysis::analyst::{Job, Outcome, Run};
use crate::analysis::reading::Exhibit;
use crate::state::app::{App, Effect, Pane};
use crate::state::topic::{Showing, Topic};
use crate::state::wave::Wave;

/// An assertion that has been open for this long is shown with a counterexample to induction.
const PATIENCE: Duration = Duration::from_secs(1);
/// A run that triggers an assertion goes on for so many cycles, to show what follows.
const AFTER_TRIGGER: usize = 2;

impl App {
    /// The traces that can be shown for a property, the most telling first.
    fn showings(&self, results: &Results, property: usize) -> Vec<Showing> {
        let (finding, stated) =
            (&results.findings.properties[property], &results.findings.design.properties[property]);
        let is_sound = finding.failure.is_none();
        let showings = [
            (Showing::Failure, !is_sound),
            (
                Showing::Replay,
                is_sound && finding.local == Verdict::Holds && self.old_failures.contains_key(&stated.name),
            ),
            (Showing::Trigger, is_sound && matches!(finding.trigger, Reach::Reached(..))),
            (Showing::Induction, is_sound && stated.is_assumed() && results.selected[property]),
        ];
        showings.into_iter().filter(|&(_, is_possible)| is_possible).map(|(showing, _)| showing).collect()
    }

    fn showing(&self, results: &Results, property: usize) -> Option<Showing> {
        let (all, finding) = (self.showings(results, property), &results.findings.properties[property]);
        let is_stuck = finding.local == Verdict::Unknown && (self.elapsed >= PATIENCE || !self.is_busy());
        match &self.wish {
            Some(wish) if wish.stands_alone() || all.contains(wish) => Some(wish.clone()),
            _ => all.into_iter().find(|showing| *showing != Showing::Induction || is_stuck),
        }
    }

    pub(super) fn follow_selection(&mut self) {
        let (Some(results), Some(property)) = (&self.view.results, self.list.selected) else { return };
        let is_same_property = self
            .topic
            .as_ref()
            .is_some_and(|old| (old.revision, old.property) == (results.revision, property));
        if !is_same_property {
            (self.what_ifs, self.witness, self.questions, self.wave, self.deferred, self.wish) =
                Default::default();
            self.pins.clear();
            self.effects.extend(self.list.chosen.then_some(Effect::Prefer(property)));
        }
        let (finding, showing) = (&results.findings.properties[property], self.showing(results, property));
        let trace = finding.failure.as_ref().map(|failure| Arc::as_ptr(&failure.trace));
        let topic = Topic { revision: results.revision, property, showing, trace, proof: finding.proof };
        let is_same_showing =
            is_same_property && self.topic.as_ref().is_some_and(|old| old.showing == topic.showing);
        // A better counterexample must not pull the trace from under a user who is working on it.
        let is_at_work = !self.what_ifs.is_empty()
            || !self.questions.is_empty()
            || self.wish.as_ref().is_some_and(Showing::stands_alone);
        if self.topic.as_ref() == Some(&topic)
            || is_at_work && (is_same_showing || is_same_property && self.wish.is_none())
        {
            return;
        }
        if topic.showing.is_none()
            && self.focus == Pane::Trace
            && (results.findings.finished || finding.proof.is_some())
        {
            (self.focus, self.is_full_screen) = (Pane::List, false);
        }
        if !is_same_showing {
            (self.wave, self.found) = (None, None);
        }
        self.topic = Some(topic);
        self.request_analysis();
    }

    pub(super) fn request_analysis(&mut self) {
        let (Some(results), Some(topic)) = (&self.view.results, &self.topic) else { return };
        let (findings, property) = (&results.findings, topic.property);
        let (finding, exhibit) =
            (&findings.properties[property], self.wave.as_ref().map(|wave| &wave.analysis.exhibit));
        let run = match (self.what_ifs.last(), &self.found) {
            (Some(trace), _) => {
                // A change by the user leaves nothing to compare with.
                let kept = exhibit.filter(|exhibit| exhibit.differences().is_none());
                Some(Run::Given(trace.clone(), kept.cloned().unwrap_or(Exhibit::Failure)))
            }
            (None, Some((trace, exhibit))) => Some(Run::Given(trace.clone(), exhibit.clone())),
            (None, None) => topic.showing.as_ref().and_then(|showing| self.run(results, property, showing)),
        };
        self.no_trace = run.is_none().then(String::new);
        let job = Job {
            design: findings.design.clone(),
            blueprints: [results.blueprint.clone(), results.old_blueprint.clone()],
            cores: results.cores.clone(),
            expressions: self.choices.expressions.clone(),
            property,
            run,
            proof: finding.proof.filter(|_| finding.failure.is_none()).map(|_| Box::new(findings.clone())),
        };
        (self.ticket, self.assumed) = (self.ticket + 1, None);
        self.effects.push(Effect::Analyse(self.ticket, job));
    }

    fn run(&self, results: &Results, property: usize, showing: &Showing) -> Option<Run> {
        let findings = &results.findings;
        Some(match (showing, &findings.properties[property].trigger) {
            (Showing::Failure, _) => Run::Failure(findings.properties[property].failure.clone()?),
            (Showing::Replay, _) => {
                let (design, failure) = self.old_failures.get(&findings.design.properties[property].name)?;
                Run::Replay(design.clone(), failure.clone())
            }
            (Showing::Trigger, Reach::Reached(cycle, trace)) => {
                Run::Trigger { trace: Arc::new(trace.resized(cycle + 1 + AFTER_TRIGGER)), cycle: *cycle }
            }
            (Showing::Trigger, _) => return None,
            (Showing::Induction, _) => Run::Induction(Box::new(findings.clone())),
            (Showing::Escape(place), _) => {
                let own = results.coverage.as_ref()?.line(place)?.worst();
                Run::Escape(own.escape.clone()?, own.wrong.clone()?)
            }
            (Showing::Route(text), _) => Run::Route(text.clone(), self.pins.clone()),
        })
    }

    pub fn receive_analysis(&mut self, ticket: u64, outcome: Outcome) {
        self.settle();
        let Some(&Topic { property, .. }) = self.topic.as_ref().filter(|_| ticket == self.ticket) else {
            return;
        };
        match (outcome, &mut self.wave) {
            (Outcome::Catalog(catalog), _) => return self.catalog = Some(catalog),
            (Outcome::Assumed(assumed), _) => self.assumed = Some(assumed),
            // The last run stays, without the pin that no run can keep.
            (Outcome::NoTrace(cause), Some(_)) if self.pins.pop().is_some() => self.notice = Some(Err(cause)),
            (Outcome::NoTrace(cause), _) => {
                (self.no_trace, self.wave) = (Some(cause), None);
                self.deferred.clear();
                self.focus = if self.focus == Pane::Trace { Pane::List } else { self.focus };
            }
            (Outcome::Care(care), Some(wave)) => {
                wave.care = Some(care);
                self.questions.iter_mut().for_each(|question| question.refresh(wave));
            }
            (Outcome::Care(_), None) => {}
            (Outcome::Trace(analysis), wave) => {
                if self.what_ifs.is_empty()
                    && matches!(analysis.exhibit, Exhibit::Induction(_) | Exhibit::Route(_))
                {
                    self.found = Some((analysis.waveform.trace.clone(), analysis.exhibit.clone()));
                }
                match wave.as_mut().filter(|_| self.focus != Pane::List || !self.what_ifs.is_empty()) {
                    Some(wave) => wave.replace(*analysis, &self.choices),
                    None => *wave = Some(Wave::new(*analysis, property, &self.choices)),
                }
                self.questions.clear();
                self.show_awaited();
            }
        }
        if self.wave.is_some() {
            std::mem::take(&mut self.deferred).into_iter().for_each(|action| self.act_on_trace(action));
        }
    }

    /// The next of the traces that the property has, if it has another.
    pub fn next_showing(&self, results: &Results, topic: &Topic) -> Option<Showing> {
        let all = self.showings(results, topic.property);
        let place = all.iter().position(|showing| Some(showing) == topic.showing.as_ref());
        all.get(place.map_or(0, |place| (place + 1) % all.len()))
            .filter(|_| all.len() > 1 || place.is_none())
            .cloned()
    }

    pub(super) fn show_other_run(&mut self) {
        match self
            .results()
            .zip(self.topic.as_ref())
            .and_then(|(results, topic)| self.next_showing(results, topic))
        {
            Some(next) => self.wish_for(Some(next)),
            None => self.notice = Some(Ok("there is no other run to show for it".into())),
        }
    }

    pub(super) fn wish_for(&mut self, showing: Option<Showing>) {
        (self.what_ifs, self.witness, self.questions, self.list.selected_other) = Default::default();
        (self.wish, self.list.chosen) = (showing, true);
        self.follow_selection();
    }

    /// Shows a trace from a file, on the first property that it breaks.
    pub fn show_witness(&mut self, name: String, trace: Trace, breaks: Option<usize>) {
        breaks.into_iter().for_each(|property| self.select(property));
        self.list.chosen = true;
        self.settle();
        (self.what_ifs, self.witness, self.wave, self.focus) =
            (vec![Arc::new(trace)], Some(name), None, Pane::Trace);
        self.questions.clear();
        self.request_analysis();
    }

    /// Notes what failed in a revision that is about to be replaced.
    pub(super) fn remember_failures(&mut self) {
        let Some(Results { findings, .. }) = &self.view.results else { return };
        let mut earlier = std::mem::take(&mut self.old_failures);
        for (property, finding) in findings.design.properties.iter().zip(&findings.properties) {
            let own = finding.failure.clone().map(|failure| (findings.design.clone(), failure));
            // A run that was cut short has said nothing new.
            let kept =
                own.or_else(|| earlier.remove(&property.name).filter(|_| finding.local == Verdict::Unknown));
            self.old_failures.extend(kept.map(|failure| (property.name.clone(), failure)));
        }
    }
}
