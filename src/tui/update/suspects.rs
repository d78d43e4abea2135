//! Has the suspects ranked when the debugging set changes, and shows the one that the user chooses.

use std::time::Duration;

use engine::Verdict;
use explain::{Inquiry, Purpose, Side};
use fixes::Fix;
use itertools::Itertools;

use crate::analysis::ranker::{Job, Ranked};
use crate::keys::Action;
use crate::state::app::{App, Awaited, Effect, Pane};
use crate::state::rows::Row;
use crate::state::suspects::Suspects;

/// The engine has the cores to itself for this long, unless the debugging set is complete sooner.
const HEAD_START: Duration = Duration::from_secs(1);

/// Fixes are searched for after this long, even if some verdicts are still open.
const PATIENCE: Duration = Duration::from_secs(10);

impl App {
    pub(super) fn follow_debugging_set(&mut self) {
        let Some(results) = self.results().filter(|_| !self.view.is_stale() && !self.suspects.is_ranking)
        else {
            return;
        };
        let (findings, members) =
            (&results.findings, Inquiry::symptoms(&results.findings).into_iter().sorted().collect_vec());
        let is_complete = || findings.of_assertions().all(|(_, finding)| finding.local != Verdict::Unknown);
        let is_settled = !members.is_empty() && (findings.finished || self.elapsed >= PATIENCE);
        let is_due =
            || self.elapsed >= HEAD_START || !self.is_busy() || self.focus == Pane::Suspects || is_complete();
        let Some(blueprint) = results.blueprint.clone().filter(|_| {
            (members != self.suspects.members || is_settled != self.suspects.was_settled) && is_due()
        }) else {
            return;
        };
        let edit = self.suspects.before.clone().map(|before| [before, results.sources.clone()]);
        // A fix must keep the verdicts, so it waits for them.
        let fixes = results.for_fixes(self.elapsed, fixes::TIME).filter(|_| is_settled);
        let job = Inquiry::new(blueprint, findings, self.elapsed, results.cores.clone()).map(|inquiry| Job {
            inquiry,
            edit,
            fixes,
        });
        (self.suspects.members, self.suspects.is_ranking) = (members, job.is_some());
        self.suspects.was_settled = is_settled;
        self.suspects.ticket += 1;
        self.effects.push(Effect::Rank(self.suspects.ticket, job.map(Box::new)));
    }

    /// To be called when the results are about to be replaced.
    pub(super) fn drop_suspects(&mut self, has_same_logic: bool) {
        let now = self.results().filter(|_| !has_same_logic).map(|results| results.sources.clone());
        let (before, ticket) = (now.or(self.suspects.before.take()), self.suspects.ticket + 1);
        self.effects.extend(
            (self.suspects.is_ranking || self.suspects.is_searching).then_some(Effect::Rank(ticket, None)),
        );
        self.suspects =
            Suspects { before, ticket, applied: self.suspects.applied.take(), ..Suspects::default() };
        if self.focus == Pane::Suspects {
            self.focus_list();
        }
    }

    pub fn receive_suspects(
        &mut self,
        ticket: u64,
        Ranked { suspects: ranked, fixes, is_searching }: Ranked,
    ) {
        if ticket == self.suspects.ticket {
            let place =
                self.suspects.current().filter(|_| self.focus == Pane::Suspects).map(|old| &old.spot.place);
            let selected = ranked.iter().position(|suspect| Some(&suspect.spot.place) == place).unwrap_or(0);
            (self.suspects.ranked, self.suspects.is_ranking) = (ranked, false);
            (self.suspects.fixes, self.suspects.is_searching) = (fixes, is_searching);
            if self.focus == Pane::Suspects {
                self.choose_suspect(selected);
            } else {
                self.suspects.selected = 0;
            }
        }
    }

    pub(super) fn toggle_suspects(&mut self) {
        let refusal = match self.results() {
            _ if self.focus == Pane::Suspects => {
                // The next question is likely to be about the failure again.
                self.wave.iter_mut().for_each(|wave| wave.go_to(wave.analysis.opening));
                return self.focus_list();
            }
            _ if self.list.first.is_empty() && self.suspects.members.is_empty() => {
                "there are no suspects while nothing fails first"
            }
            Some(results) if results.blueprint.is_some() => {
                self.focus_list();
                self.focus = Pane::Suspects;
                return self.choose_suspect(self.suspects.selected);
            }
            _ => "suspects need sources that slang has read",
        };
        self.notice = Some(Ok(refusal.into()));
    }

    /// Shows the trace and the cycle in which another value there would have passed.
    pub(super) fn choose_suspect(&mut self, index: usize) {
        self.suspects.selected = index.min(self.suspects.ranked.len().saturating_sub(1));
        if let Some(turn) = self.suspects.current().and_then(|suspect| suspect.turn.clone()) {
            self.select(turn.property);
            self.settle();
            self.awaited = Some(Awaited::Cycle(turn.cycle));
            self.show_awaited();
        }
        self.show_operands();
    }

    /// Gives a row to each signal that the selected suspect reads.
    fn show_operands(&mut self) {
        let Some(spot) = self.suspects.current().map(|own| own.spot.clone()) else { return };
        let Some(wave) = &mut self.wave else { return };
        let catalog = wave.analysis.catalog.clone();
        let names = catalog.guide(Side::New).map(|guide| {
            guide.mentions(&spot.place.file, spot.extent.start.0..=spot.extent.end.0, spot.instance, None)
        });
        let read = names.into_iter().flatten().filter(|name| spot.extent.contains(&name.extent.start));
        read.filter_map(|name| catalog.signal_of(Side::New, &name.subject))
            .for_each(|signal| wave.reveal(&mut self.choices, Row::Signal(signal)));
    }

    /// That of the selected suspect, or else the best fix of the design. Only one whose diff is in sight is applied.
    pub(super) fn apply_fix(&mut self) {
        let suspects = &self.suspects;
        let best = suspects
            .ranked
            .iter()
            .position(|own| suspects.fix_of(own).is_some_and(|fix| fix.purpose == Purpose::Design));
        match (
            suspects
                .current()
                .and_then(|own| suspects.fix_of(own))
                .filter(|_| self.focus == Pane::Suspects)
                .cloned(),
            best,
        ) {
            (Some(fix), _) => {
                let notice = format!(
                    "applied it to {}; {} takes it back",
                    fix.place,
                    self.keymap.key(Action::RevertFix)
                );
                self.effects.push(Effect::Rewrite {
                    file: fix.place.file.clone(),
                    old: fix.old.to_string(),
                    new: fix.new.to_string(),
                    notice,
                });
                self.suspects.applied = Some(fix);
            }
            (None, Some(best)) => {
                self.focus_list();
                self.focus = Pane::Suspects;
                self.choose_suspect(best);
            }
            (None, None) if suspects.is_ranking || suspects.is_searching => {
                self.notice = Some(Ok("the search for a fix is under way".into()))
            }
            (None, None) => self.notice = Some(Ok("there is no fix to apply".into())),
        }
    }

    pub(super) fn revert_fix(&mut self) {
        match self.suspects.applied.take() {
            Some(Fix { place, old, new, .. }) => {
                let notice = format!("took the fix back from {place}");
                self.effects.push(Effect::Rewrite {
                    file: place.file,
                    old: new.to_string(),
                    new: old.to_string(),
                    notice,
                })
            }
            None => self.notice = Some(Ok("no fix has been applied".into())),
        }
    }

    /// Returns whether the action has a meaning of its own there.
    pub(super) fn act_on_suspect(&mut self, action: Action) -> bool {
        match action {
            Action::Select => self.toggle_source(),
            Action::Close | Action::SwitchPane => self.toggle_suspects(),
            Action::Why | Action::Add | Action::Driver => {
                self.toggle_source();
                return self.focus == Pane::Source && self.act_on_source(action);
            }
            _ => return false,
        }
        true
    }
}
