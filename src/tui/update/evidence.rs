//! Keeps the lower pane on the selected property's evidence, or on the user's own trace.

use std::sync::Arc;

use crate::evidence::Trace;
use crate::tui::analysis::analyst::{Job, Outcome};
use crate::tui::state::app::{App, Effect, Pane, Subject};
use crate::tui::state::wave::Wave;

impl App {
    pub(super) fn follow_selection(&mut self) {
        let (Some(results), Some(property)) = (&self.view.results, self.list.selected) else { return };
        let finding = &results.findings.properties[property];
        let trace = finding.failure.as_ref().map(|failure| Arc::as_ptr(&failure.trace));
        let subject = Subject { revision: results.revision, property, trace, proof: finding.proof };
        // No revision is numbered 0.
        let old = self.subject.replace(subject).unwrap_or(Subject { revision: 0, ..subject });
        if old == subject {
            return;
        }
        let is_same_property = (old.revision, old.property) == (subject.revision, property);
        // A better counterexample must not pull the trace from under a user who is working on it.
        if is_same_property && (!self.what_ifs.is_empty() || !self.questions.is_empty()) {
            self.subject = Some(old);
            return;
        }
        if !is_same_property {
            (self.what_ifs, self.witness, self.questions, self.wave, self.deferred) = Default::default();
            self.effects.extend(self.list.chosen.then_some(Effect::Prefer(property)));
        }
        if trace.is_none()
            && (results.findings.finished || finding.proof.is_some() && old.revision == subject.revision)
        {
            (self.focus, self.is_full_screen) = (Pane::List, false);
        }
        self.request_analysis();
    }

    pub(super) fn request_analysis(&mut self) {
        let (Some(results), Some(property)) = (&self.view.results, self.list.selected) else { return };
        let (design, finding) = (results.findings.design.clone(), &results.findings.properties[property]);
        let job = match (self.what_ifs.last(), &finding.failure) {
            (Some(trace), _) => Some(Job::Trace { design, trace: trace.clone(), property, failure: None }),
            (None, Some(failure)) => Some(Job::Trace {
                design,
                trace: Arc::new(failure.trace.resized(failure.cycle + 1)),
                property,
                failure: Some(failure.clone()),
            }),
            (None, None) => {
                self.wave = None;
                finding.proof.map(|_| Job::Proof { findings: Box::new(results.findings.clone()), property })
            }
        };
        (self.ticket, self.assumed) = (self.ticket + 1, None);
        self.effects.extend(job.map(|job| Effect::Analyse(self.ticket, job)));
    }

    pub fn receive_analysis(&mut self, ticket: u64, outcome: Outcome) {
        self.settle();
        let Some(Subject { property, .. }) = self.subject.filter(|_| ticket == self.ticket) else { return };
        match (outcome, &mut self.wave) {
            (Outcome::Assumed(assumed), _) => self.assumed = Some(assumed),
            (Outcome::Care(care), Some(wave)) => wave.care = Some(care),
            (Outcome::Care(_), None) => {}
            (Outcome::Trace(analysis), Some(wave))
                if self.focus == Pane::Trace || !self.what_ifs.is_empty() =>
            {
                wave.replace(analysis, &self.choices);
                self.questions.clear();
            }
            (Outcome::Trace(analysis), wave) => *wave = Some(Wave::new(analysis, property, &self.choices)),
        }
        std::mem::take(&mut self.deferred).into_iter().for_each(|action| self.act_on_trace(action));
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
}
