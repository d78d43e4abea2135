//! Asks for the verdicts of a derived design that keeps its assertions, starting from what proved them before.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use circuit::Design;

use crate::schedule::board::Allowance;
use crate::{Budget, Control, Event, Findings, Hints, Options};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    /// Every property has its local verdict, or one has failed and a little more time has passed.
    Failure,
    /// Every property has its local verdict.
    Verdicts,
    /// The same, and assumptions are blamed for the covers that they make unreachable.
    Blame,
}

pub struct Recheck {
    pub hints: Hints,
    /// The cycles that it is enough to look at.
    pub depth: Option<usize>,
    pub until: Until,
}

impl Recheck {
    /// Also gives the hints for a similar design. Of the budget, the patience does not count.
    pub fn run(self, design: &Arc<Design>, budget: Budget) -> (Findings, Hints) {
        let (began, end, control) = (Instant::now(), OnceLock::new(), Control::default());
        let gives_up = || end.get().is_some_and(|&end| Instant::now() > end) || budget.is_spent();
        let sink = |event: Event| {
            if self.until == Until::Failure && matches!(event, Event::Failed { .. }) {
                // Others often follow, and a new start costs about as much as the first failure has.
                end.get_or_init(|| Instant::now() + began.elapsed() / 2);
            }
        };
        let options =
            Options { cores: budget.cores().clone(), depth: self.depth, patience: 0, ..Options::default() };
        let mut start = Findings::new(design.clone());
        start.vacuous = Some(false);
        let allowance =
            Allowance { control: &control, weight: budget.weight, gives_up: &gives_up, is_question: true };
        super::run_within(start, self.hints, &options, allowance, self.until == Until::Blame, &sink)
    }
}
