//! Has the suspects ranked when the debugging set changes, and shows the one that the user chooses.

use std::time::Duration;

use engine::Verdict;
use explain::{Inquiry, Suspect};
use itertools::Itertools;

use crate::analysis::ranker::Job;
use crate::keys::Action;
use crate::state::app::{App, Awaited, Effect, Pane};
use crate::state::suspects::Suspects;

/// The engine has the cores to itself for this long, unless the debugging set is complete sooner.
const HEAD_START: Duration = Duration::from_secs(1);

impl App {
    pub(super) fn follow_debugging_set(&mut self) {
        let Some(results) = self.results().filter(|_| !self.view.is_stale() && !self.suspects.is_ranking)
        else {
            return;
        };
        let (findings, members) =
            (&results.findings, self.list.first.iter().take(Inquiry::MOST_FAILURES).copied());
        let members = members.sorted().collect_vec();
        let is_complete = || findings.of_assertions().all(|(_, finding)| finding.local != Verdict::Unknown);
        let is_due =
            || self.elapsed >= HEAD_START || !self.is_busy() || self.focus == Pane::Suspects || is_complete();
        let Some(blueprint) =
            results.blueprint.clone().filter(|_| members != self.suspects.members && is_due())
        else {
            return;
        };
        let edit = self.suspects.before.clone().map(|before| [before, results.sources.clone()]);
        let job = Inquiry::new(blueprint, findings, self.elapsed, results.cores.clone())
            .map(|inquiry| Job { inquiry, edit });
        (self.suspects.members, self.suspects.is_ranking) = (members, job.is_some());
        self.suspects.ticket += 1;
        self.effects.push(Effect::Rank(self.suspects.ticket, job));
    }

    /// To be called when the results are about to be replaced.
    pub(super) fn drop_suspects(&mut self, has_same_logic: bool) {
        let now = self.results().filter(|_| !has_same_logic).map(|results| results.sources.clone());
        let (before, ticket) = (now.or(self.suspects.before.take()), self.suspects.ticket + 1);
        self.effects.extend(self.suspects.is_ranking.then_some(Effect::Rank(ticket, None)));
        self.suspects = Suspects { before, ticket, ..Suspects::default() };
        if self.focus == Pane::Suspects {
            self.focus_list();
        }
    }

    pub fn receive_suspects(&mut self, ticket: u64, ranked: Vec<Suspect>) {
        if ticket == self.suspects.ticket {
            let place =
                self.suspects.current().filter(|_| self.focus == Pane::Suspects).map(|old| &old.spot.place);
            let selected = ranked.iter().position(|suspect| Some(&suspect.spot.place) == place).unwrap_or(0);
            (self.suspects.ranked, self.suspects.is_ranking) = (ranked, false);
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
            _ if self.list.first.is_empty() => "there are no suspects while nothing fails first",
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
