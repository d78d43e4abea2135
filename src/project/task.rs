//! The rules of a `.sby` task.

use lower::{Mode, Rules};
use serde::{Deserialize, Serialize};

/// How a task ends, in SymbiYosys's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TaskOutcome {
    Pass,
    Fail,
    Unknown,
    Error,
    Timeout,
    Cancelled,
}

/// The rules by which SymbiYosys would judge a task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Task {
    #[serde(flatten)]
    pub rules: Rules,
    pub expect: Vec<TaskOutcome>,
    /// In seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout: Option<u64>,
    /// Whether each of its engines is `smtbmc`, which finds no failure beyond the depth even in a proof.
    pub is_smtbmc: bool,
    /// Whether this run follows them.
    pub binds: bool,
    /// The name of its top module, once that is read.
    #[serde(skip)]
    pub top: String,
}

impl Task {
    /// The cycles that a run has to look at, if these rules set a bound.
    pub fn bound(&self) -> Option<usize> {
        self.rules.bound().filter(|_| self.binds)
    }

    /// The depth at which its proof is meant to close.
    pub fn induction_depth(&self) -> Option<usize> {
        Some(self.rules.depth).filter(|&depth| depth > 0 && self.rules.mode == Mode::Prove)
    }
}
