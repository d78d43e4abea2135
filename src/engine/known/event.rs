//! What the engine says while it works.

use std::sync::Arc;
use std::time::Duration;

use diagnostic::Diagnostic;
use evidence::{Argument, Counterexample, Scope, Step, Trace};

/// How a verdict was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Simulation,
    Bmc,
    Induction,
    Ic3,
    Sweeping,
    /// Every value of the few signals that matter was tried.
    Enumeration,
    /// Induction, with facts about words and memories that were guessed from simulation.
    Helpers,
    /// Liveness, because counters move towards their end.
    Ranking,
    /// A counterexample from an earlier revision still fails.
    Replay,
    /// Lemmas from an earlier revision or scope are still inductive.
    Repair,
    /// Every assertion holds locally, so what holds locally holds globally.
    Implied,
}

impl Method {
    pub const ALL: [Self; 11] = [
        Self::Simulation,
        Self::Bmc,
        Self::Induction,
        Self::Ic3,
        Self::Sweeping,
        Self::Enumeration,
        Self::Helpers,
        Self::Ranking,
        Self::Replay,
        Self::Repair,
        Self::Implied,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Simulation => "simulation",
            Self::Bmc => "bmc",
            Self::Induction => "induction",
            Self::Ic3 => "ic3",
            Self::Sweeping => "sweeping",
            Self::Enumeration => "enumeration",
            Self::Helpers => "helpers",
            Self::Ranking => "ranking",
            Self::Replay => "replay",
            Self::Repair => "repair",
            Self::Implied => "implied",
        }
    }

    /// For someone who has not met the name.
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Simulation => "random runs",
            Self::Bmc => "a search of all runs up to some length",
            Self::Induction => "it cannot fail after cycles in which all held",
            Self::Ic3 => "lemmas, learnt until they rule out a failure",
            Self::Sweeping => "signals that are always equal were merged",
            Self::Enumeration => "every value of its few inputs was tried",
            Self::Helpers => "facts guessed from random runs, then proved",
            Self::Ranking => "its counters only move towards their end",
            Self::Replay => "an earlier counterexample still fails",
            Self::Repair => "an earlier proof, mended and proved again",
            Self::Implied => "no assertion fails first, so none fails",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub method: Method,
    /// Since the run began.
    pub time: Duration,
}

/// The constraints admit no run that reaches `cycle`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeadEnd {
    pub cycle: usize,
    /// Constraints that conflict by then, of which none can be left out.
    pub constraints: Vec<usize>,
    /// A run with all the cycles before.
    pub longest: Arc<Trace>,
}

/// Whether something can happen, such as an assertion's trigger.
#[derive(Clone, Debug, Default)]
pub enum Reach {
    #[default]
    Unknown,
    /// In this cycle of this run.
    Reached(usize, Arc<Trace>),
    Unreachable(Arc<Argument>),
}

#[derive(Clone, Debug)]
pub enum Event {
    /// The next step of the ledger, and the properties that hold by it in its scope.
    Proved {
        step: Arc<Step>,
        properties: Vec<usize>,
        origin: Origin,
    },
    /// A liveness property holds in the scope of the argument.
    Lives {
        property: usize,
        argument: Arc<Argument>,
        origin: Origin,
    },
    /// A register can change from every reachable state. The proof has been checked.
    Recovers {
        property: usize,
        origin: Origin,
    },
    Triggered {
        property: usize,
        reach: Reach,
    },
    /// These triggers or covers are unreachable because of these constraints, and of no fewer.
    Blocked {
        properties: Vec<usize>,
        constraints: Vec<usize>,
    },
    /// Whether an endless run keeps the constraints and is fair. Its trace closes a loop.
    Endless(Reach),
    Failed {
        counterexample: Counterexample,
        origin: Origin,
    },
    /// These properties do not fail in the first `cycles` cycles.
    Cleared {
        scope: Scope,
        properties: Vec<usize>,
        cycles: usize,
    },
    /// The property has used up its time, or its worker has failed.
    GaveUp {
        property: usize,
    },
    /// The constraints admit this run of one cycle.
    RunExists(Arc<Trace>),
    DeadEnd(DeadEnd),
    /// The first event of a run that need look only at so many cycles.
    Bounded(usize),
    /// Work on the verdicts of this scope begins.
    Began(Scope),
    /// A method has begun or ended its work.
    Trying {
        lane: &'static str,
        is_on: bool,
    },
    Warning(Diagnostic),
    /// The engine has gone wrong, so the run must not count as a pass or as a failure.
    Fault(String),
    /// The last event of a run.
    Finished,
}
