//! For a bug whose only sign is a trigger or a cover that no run reaches: the changes with which one does.

use std::sync::Arc;

use circuit::{Design, Edge, Expect};
use engine::{Answer, Budget, Effort, ask, at_the_end};
use itertools::Itertools;

use super::trial::switched;
use super::{Candidate, Mutator};

const BATCH: usize = 128;
/// How far the search goes.
pub const CYCLES: usize = 24;

/// What must happen for a cover to be reached, or an assertion to be tested.
pub fn goal(design: &Design, name: &str) -> Option<Edge> {
    let property = design.properties.iter().find(|own| own.name == name)?;
    if property.expect == Expect::Fail { Some(property.bad) } else { Some(property.trigger?.edge) }
}

impl Mutator<'_> {
    /// Notes of each candidate the goals that a run then reaches, with no assertion failing on the way.
    pub(super) fn reach(
        &self,
        candidates: &mut [Candidate],
        goals: &[Edge],
        should_stop: &(dyn Fn() -> bool + Sync),
    ) {
        for batch in candidates.chunks_mut(BATCH).take_while(|_| !should_stop()) {
            let (mut changed, switches) = switched(self, &batch.iter().collect_vec(), None);
            let (mut any, mut holds) = (Edge::FALSE, Vec::new());
            for &switch in &switches {
                holds.push(!changed.gates.and(any, switch));
                any = changed.gates.or(any, switch);
            }
            holds.extend(self.annotated.design.assertions().map(|(_, own)| !changed.edge(own.bad)));
            let asked = switches.iter().cartesian_product(goals).map(|(&switch, &goal)| {
                let goal = changed.edge(goal);
                changed.gates.and(switch, goal)
            });
            let asked = asked.collect_vec();
            let (design, budget) =
                (Arc::new(changed.with_goals(asked, &holds)), Budget::new(self.cores, should_stop));
            let answers = ask(&design, Vec::new(), Effort::Skim(CYCLES), budget, &at_the_end);
            for (candidate, answers) in batch.iter_mut().zip(answers.chunks(goals.len())) {
                candidate.mends =
                    answers.iter().positions(|answer| matches!(answer, Answer::Reached { .. })).collect();
            }
        }
    }
}
