//! Blocks the states that lead to one property's failure, or traces them back to reset.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sat::{Answer, Interrupted};

use super::Ic3;
use super::generalize::Thoroughness;
use super::queries::Lifted;
use crate::Method;

/// States from which the property can be made to fail.
struct Obligation {
    states: Lifted,
    /// The obligation that their inputs lead to; `None` where they fail at once.
    successor: Option<usize>,
    /// How often a predecessor has kept it from being blocked.
    failures: u32,
}

/// One property within a search.
pub struct Goal {
    pub property: usize,
    obligations: Vec<Obligation>,
    /// The level to block at and the obligation: lowest level first, then newest.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
}

impl Goal {
    pub fn new(property: usize) -> Self {
        Self { property, obligations: Vec::new(), queue: BinaryHeap::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocking {
    /// The search's current frame has no failure of the property.
    Clear,
    Failed,
    OutOfWork,
}

impl Ic3<'_> {
    /// Works on a goal at the search's level, until the solver's work reaches `until`.
    pub(super) fn block(&mut self, goal: &mut Goal, until: u64) -> Result<Blocking, Interrupted> {
        let top = self.search.level;
        while self.queries.solver.work() < until {
            let found = match goal.queue.peek() {
                Some(&(Reverse(level), index)) if level <= top => {
                    self.discharge(goal, level, index)?.map(|states| (states, level - 1, Some(index)))
                }
                _ => {
                    if goal.queue.is_empty() {
                        goal.obligations.clear();
                    }
                    if self.queries.failure(&self.search.frames, Some(top), goal.property, u64::MAX)?
                        == Answer::Unsat
                    {
                        return Ok(Blocking::Clear);
                    }
                    Some((self.lifted(), top, None))
                }
            };
            let Some((states, level, successor)) = found else { continue };
            let reached = !self.excludes_reset(&states.cube);
            goal.queue.push((Reverse(level), goal.obligations.len()));
            goal.obligations.push(Obligation { states, successor, failures: 0 });
            if reached && self.confirm(goal) {
                return Ok(Blocking::Failed);
            }
        }
        Ok(Blocking::OutOfWork)
    }

    /// Blocks the obligation at the head of the queue, or returns its predecessor.
    fn discharge(
        &mut self,
        goal: &mut Goal,
        level: usize,
        index: usize,
    ) -> Result<Option<Lifted>, Interrupted> {
        let obligation = &goal.obligations[index];
        let excluded_at =
            self.search.frames.covering(level, &obligation.states.cube).map(|(level, _)| level).max();
        let blocked_at = match excluded_at {
            Some(level) => level,
            None => {
                // The refutation leans on early literals, and a signal far from the latches says the most.
                let mut cube = obligation.states.signals.clone();
                cube.sort_unstable_by_key(|&lit| Reverse(lit));
                cube.extend(self.by_activity(&obligation.states.cube));
                self.queries.solver.refocus();
                if self.entry(level - 1, &cube, u64::MAX)? == Answer::Sat {
                    goal.obligations[index].failures += 1;
                    return Ok(Some(self.lifted()));
                }
                let chain =
                    std::iter::successors(obligation.successor, |&next| goal.obligations[next].successor);
                let effort = Thoroughness::after(
                    self.style.eager,
                    chain.take(2).map(|next| goal.obligations[next].failures).max().unwrap_or(0),
                );
                self.add_lemma(level, self.queries.core(&cube), effort)?
            }
        };
        goal.queue.pop();
        // The same states may be reachable later, and trying finds failures beyond the top frame.
        if blocked_at < self.search.level {
            goal.queue.push((Reverse(blocked_at + 1), index));
        }
        Ok(None)
    }

    /// Replays the newest obligation's path. If it breaks assumed assertions, respects them from now on.
    fn confirm(&mut self, goal: &mut Goal) -> bool {
        let first = goal.obligations.len() - 1;
        let path: Vec<&Lifted> = std::iter::successors(Some(first), |&n| goal.obligations[n].successor)
            .map(|n| &goal.obligations[n].states)
            .collect();
        if (self.style.localises || self.style.defers_constraints) && self.refine(&path) {
            goal.queue.clear();
            return false;
        }
        let inputs = path
            .iter()
            .enumerate()
            .flat_map(|(cycle, states)| states.inputs.iter().map(move |&lit| (cycle, lit)));
        let choices = path[0].cube.iter().map(|&lit| (0, lit)).chain(inputs);
        let trace = self.queries.model.trace(self.lane.board.design, path.len(), choices);
        let broken = self.lane.test_candidate(self.lane.scope, trace, goal.property, Method::Ic3);
        self.queries.respect(&broken);
        goal.queue.clear();
        broken.is_empty()
    }
}
