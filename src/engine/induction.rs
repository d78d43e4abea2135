//! k-induction (Sheeran, Singh and Stålmarck, FMCAD 2000) over all open properties at once.
//!
//! The base case is what BMC or IC3 has cleared. Locally, every assertion may be assumed in the
//! earlier cycles, proved or not. A cover, or any property in a global proof, is assumed only for
//! as long as it stays a candidate itself.

use std::collections::VecDeque;
use std::time::Duration;

use itertools::Itertools;

use super::Method;
use super::lane::Lane;
use super::model::{Model, Start, Unrolling};
use crate::circuit::Expect;
use crate::evidence::Scope;
use crate::sat::{Answer, Interrupted, Lit, Query};

/// A query that reaches its limit goes to the back of the line with four times that, up to the
/// most: a hard proof at this depth is usually cheaper than any at the next.
const FIRST_CONFLICTS: u64 = 1000;
const MOST_CONFLICTS_PER_DEPTH: u64 = 16_000;
/// Proofs are reported in batches, since each is a step of the ledger.
const REPORT_INTERVAL: Duration = Duration::from_millis(20);

pub fn run(lane: &Lane) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let mut depth = 1;
        loop {
            let based = || {
                lane.open_with_cleared()
                    .into_iter()
                    .filter(|&(_, cleared)| cleared >= depth)
                    .map(|(property, _)| property)
                    .collect_vec()
            };
            lane.idle_until(|| !based().is_empty())?;
            let mut step = InductionStep::new(lane, model, depth, &should_stop)?;
            let (assumed, tentative) = based().into_iter().partition(|&property| {
                lane.scope == Scope::Local && lane.board.design.properties[property].expect == Expect::Hold
            });
            step.survivors(assumed, None)?;
            step.prove_together(tentative)?;
            if step.unrolling.is_full() {
                return Ok(());
            }
            depth += 1 + depth / 4;
        }
    });
}

/// Cycles 0 to `depth`, from any state.
struct InductionStep<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    depth: usize,
    unrolling: Unrolling<'a>,
    /// The constraints, and the assumed assertions in the earlier cycles; latest first.
    background: Vec<Lit>,
}

impl<'a> InductionStep<'a> {
    fn new(
        lane: &'a Lane,
        model: &'a Model,
        depth: usize,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Interrupted> {
        let mut unrolling = Unrolling::new(model, Start::Anywhere, should_stop);
        let (facts, mut background) = (lane.new_facts(model, &mut 0), Vec::new());
        for cycle in 0..=depth {
            let assumed =
                lane.phase.assumed.iter().filter(|_| cycle < depth).map(|&property| !model.bads[property]);
            for lit in model.constraints.iter().copied().chain(assumed) {
                background.push(unrolling.at(cycle, lit)?);
            }
            for fact in facts.iter().filter(|_| cycle < depth) {
                let clause: Vec<Lit> = fact.iter().map(|&lit| unrolling.at(cycle, lit)).try_collect()?;
                unrolling.solver.add_clause(clause);
            }
        }
        background.retain(|&unit| unit != Lit::TRUE);
        background.iter().for_each(|&unit| unrolling.solver.add_clause([unit]));
        background.reverse();
        Ok(Self { lane, model, depth, unrolling, background })
    }

    /// Proves the largest subset of the candidates that is inductive when all of it is assumed.
    fn prove_together(&mut self, mut candidates: Vec<usize>) -> Result<(), Interrupted> {
        while !candidates.is_empty() {
            let earlier = candidates.iter().cartesian_product(0..self.depth);
            let hypothesis: Vec<Lit> = earlier
                .map(|(&property, cycle)| self.unrolling.at(cycle, !self.model.bads[property]))
                .try_collect()?;
            let count = candidates.len();
            candidates = self.survivors(candidates, Some(&hypothesis))?;
            if candidates.len() == count {
                self.lane.prove(self.depth, Vec::new(), &std::mem::take(&mut candidates), Method::Induction);
            }
        }
        Ok(())
    }

    /// The candidates that cannot fail in the last cycle. With no hypothesis, those are proved at once.
    fn survivors(
        &mut self,
        candidates: Vec<usize>,
        hypothesis: Option<&[Lit]>,
    ) -> Result<Vec<usize>, Interrupted> {
        let (lane, depth) = (self.lane, self.depth);
        let mut open: Vec<(usize, Lit)> = candidates
            .into_iter()
            .map(|property| Ok((property, self.unrolling.at(depth, self.model.bads[property])?)))
            .try_collect()?;
        let (solver, mut goal) = (&mut self.unrolling.solver, hypothesis.unwrap_or_default().to_vec());
        let (mut survivors, mut reported) = (Vec::new(), lane.worked());
        // Most proofs need only their own cone, which is far cheaper than the whole background.
        for background in [&[], &self.background[..]] {
            solver.keep_in_cone(background.iter().chain(&goal).copied());
            let mut waiting: VecDeque<_> =
                open.drain(..).map(|(property, bad)| (property, bad, FIRST_CONFLICTS)).collect();
            let is_whole = background.len() == self.background.len();
            while let Some((property, bad, conflict_limit)) = waiting.pop_front() {
                goal.push(bad);
                solver.refocus();
                let answer = lane.working_on(property, || {
                    solver.solve(&Query { background, conflict_limit, ..Query::new(&goal) })
                })?;
                goal.pop();
                match answer {
                    Some(Answer::Unsat) => survivors.push(property),
                    Some(_) if !is_whole => open.push((property, bad)),
                    Some(Answer::Sat) if !background.is_empty() => {
                        waiting.retain(|&(_, other, _)| !solver.is_true(other))
                    }
                    Some(Answer::Unknown) if conflict_limit < MOST_CONFLICTS_PER_DEPTH * depth as u64 => {
                        waiting.push_back((property, bad, 4 * conflict_limit))
                    }
                    _ => {}
                }
                if hypothesis.is_none() && (waiting.is_empty() || lane.worked() > reported + REPORT_INTERVAL)
                {
                    lane.prove(depth, Vec::new(), &std::mem::take(&mut survivors), Method::Induction);
                    reported = lane.worked();
                }
                if hypothesis.is_none() && answer == Some(Answer::Unsat) {
                    solver.add_clause([!bad]);
                }
            }
        }
        Ok(survivors)
    }
}
