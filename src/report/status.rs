//! What a report comes to, as an exit status.

use circuit::Expect;
use diagnostic::{Code, Diagnostic};
use engine::Verdict;
use itertools::Itertools;

use super::Report;
use super::json::{Entry, Trigger};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Status {
    Pass = 0,
    Fail = 1,
    BadInput = 2,
    Undecided = 3,
    /// The independent checker rejected a proof, or the engine went wrong.
    Rejected = 4,
}

impl Status {
    pub fn word(self) -> &'static str {
        match self {
            Self::Pass => "PASS",
            Self::Fail => "FAIL",
            Self::Undecided => "UNDECIDED",
            Self::BadInput | Self::Rejected => "ERROR",
        }
    }
}

impl Entry {
    pub fn is_vacuous(&self) -> bool {
        self.trigger == Some(Trigger::Unreachable)
    }

    /// Names the assumptions that make its trigger unreachable, or itself.
    pub fn cause(&self) -> Option<String> {
        (!self.blocked_by.is_empty()).then(|| format!("because of {}", self.blocked_by.iter().join(" and ")))
    }

    pub fn status(&self) -> Status {
        match (self.expect, self.global) {
            (Expect::Hold, Verdict::Fails) => Status::Fail,
            (Expect::Fail, Verdict::Fails) => Status::Pass,
            _ if self.certified == Some(false) => Status::Undecided,
            (Expect::Hold, Verdict::Unknown) if self.bounded => Status::Pass,
            (Expect::Fail, Verdict::Unknown) if self.bounded => Status::Fail,
            (_, Verdict::Unknown) => Status::Undecided,
            (Expect::Hold, Verdict::Holds) => Status::Pass,
            (Expect::Fail, Verdict::Holds) => Status::Fail,
        }
    }
}

impl Report {
    /// A warning for each assertion or cover that cannot be checked.
    pub fn unchecked(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|own| own.code == Code::CannotBeChecked)
    }

    /// Why there is too little coverage, if there is. A shard has only a part of it.
    pub fn shortfall(&self) -> Option<String> {
        let least = self.settings.fail_under.filter(|_| self.shard.is_none())?;
        let tally = self.coverage.as_ref().map(|coverage| coverage.tally()).unwrap_or_default();
        let shown = (tally.percent() * 10.0).floor() / 10.0;
        (tally.percent() < least)
            .then(|| format!("{shown}% of the lines are checked, which is under {least}%"))
    }

    pub fn status(&self) -> Status {
        match self.binding_task().map_or_else(|| self.own_status(), |task| self.status_as(task)) {
            Status::Pass | Status::Undecided if self.shortfall().is_some() => Status::Fail,
            // A task may expect a failure, an error or a timeout.
            Status::Pass if self.certified == Some(false) => Status::Undecided,
            status => status,
        }
    }

    /// Whatever a task expects.
    pub(super) fn own_status(&self) -> Status {
        let any = |status| self.properties.iter().any(|entry| entry.status() == status);
        let triggers = || self.properties.iter().filter(|_| self.settings.fail_vacuous);
        let is_vacuous = triggers().any(|entry| entry.is_vacuous() && entry.certified != Some(false));
        let is_open = triggers().any(|entry| entry.trigger == Some(Trigger::Unknown))
            || self.unchecked().next().is_some()
            || self.vacuous != Some(false)
            || self.certified == Some(false);
        match () {
            () if self.internal_error().is_some() => Status::Rejected,
            () if any(Status::Fail) || is_vacuous => Status::Fail,
            () if any(Status::Undecided) || is_open => Status::Undecided,
            () => Status::Pass,
        }
    }
}
