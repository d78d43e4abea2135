//! Which assignments could be wrong while every assertion still passes. Nothing here draws or drives a solver.
//!
//! Each assignment is a *unit*. A *mutant* frees a unit, or one bit of it. One model has many mutants, of which a run
//! selects at most one, so that one proof clears all that no assertion catches.
//!
//! Invariant: a mutant is called caught only on a replayed trace, and spared only on a checked proof or because
//! it lies outside every cone.

mod escape;
mod freed;
mod hunt;
mod lines;
mod memory;
mod proof;
mod running;
mod scope;
mod simulate;
mod subject;
mod suggest;
mod survey;
mod syntax;
mod units;

use std::time::Duration;

use engine::{Cores, Findings, Hints};
pub use lines::{Assignment, Coverage, Escape, Line, News, Status, Suggestion, Tally};
use lower::Blueprint;
pub use memory::Memory;
use project::{Sources, Target, Waiver};

/// What a waiver calls it.
pub const CHECK: &str = "coverage";

#[derive(Clone, Debug)]
pub struct Settings {
    /// How long to go on without deciding anything.
    pub patience: Duration,
    /// Whether to look for assertions that would catch what none does.
    pub suggests: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { patience: Duration::from_secs(30), suggests: true }
    }
}

/// A design whose verdicts are in.
pub struct Request<'a> {
    pub target: &'a Target,
    pub sources: &'a Sources,
    pub blueprint: &'a Blueprint,
    pub findings: &'a Findings,
    /// Those that the run has left, and the time that it took.
    pub hints: &'a Hints,
    pub effort: Duration,
    pub settings: &'a Settings,
    pub waivers: &'a [Waiver],
    /// The part of the lines to decide, from 0, and the number of parts.
    pub part: (usize, usize),
    pub cores: &'a Cores,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// Tells what it finds as it goes. Gives what will speed up the next revision.
pub fn run(request: &Request, earlier: Option<Memory>, tell: &(dyn Fn(News) + Sync)) -> Option<Memory> {
    let memory = survey::run(request, earlier, tell);
    tell(News::Finished);
    memory
}
