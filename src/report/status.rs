//! What a report comes to, as an exit status.

use super::Report;
use super::json::Entry;
use crate::circuit::Expect;
use crate::engine::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Status {
    Pass = 0,
    Fail = 1,
    BadInput = 2,
    Undecided = 3,
    /// The independent checker rejected a proof.
    Rejected = 4,
}

impl Entry {
    pub fn status(&self) -> Status {
        match (self.expect, self.global) {
            (Expect::Hold, Verdict::Fails) => Status::Fail,
            (Expect::Fail, Verdict::Fails) => Status::Pass,
            (_, Verdict::Unknown) => Status::Undecided,
            _ if self.certified == Some(false) => Status::Undecided,
            (Expect::Hold, Verdict::Holds) => Status::Pass,
            (Expect::Fail, Verdict::Holds) => Status::Fail,
        }
    }
}

impl Report {
    pub fn status(&self) -> Status {
        let any = |status| self.properties.iter().any(|entry| entry.status() == status);
        match () {
            () if self.rejected.is_some() => Status::Rejected,
            () if any(Status::Fail) => Status::Fail,
            () if any(Status::Undecided) || self.vacuous != Some(false) => Status::Undecided,
            () => Status::Pass,
        }
    }
}
