//! What a report comes to by the rules of its `.sby` task.

use circuit::Expect;
use diagnostic::{Code, Diagnostic};
use engine::Verdict;
use itertools::Itertools;
use lower::Mode;
use project::{Task, TaskOutcome};

use super::json::Entry;
use super::{Report, Status};

impl Report {
    /// The task, if the run follows its rules.
    pub(crate) fn binding_task(&self) -> Option<&Task> {
        self.sby.as_ref().filter(|task| task.binds)
    }

    /// In SymbiYosys's words. `None` for a run that was interrupted, or has gone wrong.
    pub fn outcome(&self, task: &Task) -> Option<TaskOutcome> {
        let rules = &task.rules;
        // smtbmc gives up on assumptions that end every run within its depth.
        let is_cut_short = task.is_smtbmc
            && rules.mode != Mode::Cover
            && self.dead_end.is_some_and(|cycle| cycle < rules.depth);
        let is_too_deep = || self.failures().all(|entry| entry.step.is_some_and(|step| step >= rules.depth));
        match self.own_status() {
            Status::Pass if is_cut_short => Some(TaskOutcome::Error),
            Status::Pass => Some(TaskOutcome::Pass),
            Status::Fail
                if rules.mode == Mode::Prove
                    && task.is_smtbmc
                    && self.failures().count() > 0
                    && is_too_deep() =>
            {
                Some(TaskOutcome::Unknown)
            }
            Status::Fail => Some(TaskOutcome::Fail),
            Status::Undecided if self.vacuous == Some(true) => Some(TaskOutcome::Error),
            Status::Undecided if self.diagnostics.iter().any(|own| own.code == Code::Timeout) => {
                Some(TaskOutcome::Timeout)
            }
            Status::Undecided if self.unchecked().next().is_some() => Some(TaskOutcome::Unknown),
            _ => None,
        }
    }

    pub(super) fn status_as(&self, task: &Task) -> Status {
        match (self.outcome(task), self.own_status()) {
            (Some(outcome), _) if task.expect.contains(&outcome) => Status::Pass,
            (Some(TaskOutcome::Error), _) => Status::Undecided,
            (_, Status::Pass) => Status::Fail,
            (_, own) => own,
        }
    }

    /// The outcome beside the expectation, unless the run has simply passed or failed as usual.
    pub(crate) fn expectation(&self) -> Option<String> {
        let task = self.binding_task()?;
        let outcome = self.outcome(task).filter(|outcome| {
            task.expect != [TaskOutcome::Pass] || !matches!(outcome, TaskOutcome::Pass | TaskOutcome::Fail)
        })?;
        Some(format!(
            "the outcome is {}, and the task expects {}",
            word(&outcome),
            task.expect.iter().map(word).join(" or ")
        ))
    }

    /// Why SymbiYosys may judge the task otherwise, if the run does not follow its rules.
    pub fn departure(&self) -> Option<Diagnostic> {
        let (task, status) =
            (self.sby.as_ref().filter(|task| !task.binds && self.shard.is_none())?, self.own_status());
        let (rules, steps) = (&task.rules, self.failures().filter_map(|entry| entry.step).collect_vec());
        let is_beyond = |step: usize| rules.bound().is_some_and(|depth| step >= depth);
        let is_outside =
            !steps.is_empty() && steps.iter().all(|&step| step < rules.start() || is_beyond(step));
        let mut reached = self
            .properties
            .iter()
            .filter(|entry| entry.expect == Expect::Fail)
            .filter_map(|entry| entry.step);
        let is_unmet = self
            .outcome(task)
            .is_some_and(|outcome| task.expect.contains(&outcome) != (status == Status::Pass));
        let cause = match status {
            Status::Fail if rules.mode == Mode::Cover && !rules.cover_assert && !steps.is_empty() => {
                "`mode cover` checks no assertion".into()
            }
            Status::Fail if is_outside && steps.iter().any(|&step| step < rules.start()) => {
                format!("`skip {}` leaves out the failure shown", rules.skip)
            }
            Status::Fail if is_outside => format!("`depth {}` ends before the failure shown", rules.depth),
            Status::Pass if reached.any(is_beyond) => {
                format!("`depth {}` ends before a cover is reached", rules.depth)
            }
            Status::Undecided if self.unchecked().next().is_some() => return None,
            Status::Undecided if rules.bound().is_some() && self.vacuous != Some(true) => {
                format!("`depth {}` asks for no proof", rules.depth)
            }
            _ if is_unmet => {
                format!("`expect {}` asks for another outcome", task.expect.iter().map(word).join(","))
            }
            _ => return None,
        };
        Some(Code::SbyDiffers.warning(format!("the task's {cause}; --as-sby follows the task's rules")))
    }

    fn failures(&self) -> impl Iterator<Item = &Entry> {
        self.assertions().filter(|entry| entry.global == Verdict::Fails)
    }
}

fn word(outcome: &TaskOutcome) -> String {
    format!("{outcome:?}").to_lowercase()
}
