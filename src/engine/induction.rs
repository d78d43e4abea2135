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
use crate::sat::{Answer, Interrupted, Lit, Query, Var};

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
            let mut step = InductionStep::new(lane, model, depth, Method::Induction, &should_stop)?;
            step.prove(based())?;
            if step.unrolling.is_full() {
                return Ok(());
            }
            depth += 1 + depth / 4;
        }
    });
}

/// Cycles 0 to `depth`, from any state.
pub struct InductionStep<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    pub depth: usize,
    method: Method,
    unrolling: Unrolling<'a>,
    /// The constraints, and the assumed assertions in the earlier cycles; latest first.
    background: Vec<Lit>,
    /// The first cycle's latches that facts speak of.
    latches: Vec<Var>,
}

impl<'a> InductionStep<'a> {
    pub fn new(
        lane: &'a Lane,
        model: &'a Model,
        depth: usize,
        method: Method,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Interrupted> {
        let mut unrolling = Unrolling::new(model, Start::Anywhere, should_stop);
        let (facts, mut background) = (lane.new_facts(model, &mut 0), Vec::new());
        for cycle in 0..=depth {
            let assumed =
                lane.phase.assumed.iter().filter(|_| cycle < depth).map(|&property| !model.bads[property]);
            for lit in model.constraints.iter().chain(&model.definitions).copied().chain(assumed) {
                background.push(unrolling.at(cycle, lit)?);
            }
            for fact in facts.iter().filter(|_| cycle < depth.max(1)) {
                let clause: Vec<Lit> = fact.iter().map(|&lit| unrolling.at(cycle, lit)).try_collect()?;
                unrolling.solver.add_clause(clause);
            }
        }
        background.retain(|&unit| unit != Lit::TRUE);
        background.iter().for_each(|&unit| unrolling.solver.add_clause([unit]));
        background.reverse();
        let in_facts =
            facts.iter().flatten().map(|lit| lit.var()).filter(|&var| model.register(var).is_some());
        let latches = in_facts.unique().map(|var| unrolling.at(0, var.lit()).map(Lit::var)).try_collect()?;
        Ok(Self { lane, model, depth, method, unrolling, background, latches })
    }

    /// Proves what it can of properties that do not fail in the first `depth` cycles.
    pub fn prove(&mut self, based: Vec<usize>) -> Result<(), Interrupted> {
        let lane = self.lane;
        let (alone, tentative) = based.into_iter().partition(|&property| {
            let is_assumed =
                lane.scope == Scope::Local && lane.board.design.properties[property].expect == Expect::Hold;
            is_assumed || self.depth == 0
        });
        self.survivors(alone, None)?;
        self.prove_together(tentative)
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
                self.lane.prove(self.depth, Vec::new(), &std::mem::take(&mut candidates), self.method);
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
        // A first failure: bad in the last cycle, and in none before it.
        let mut failure = |property: usize| -> Result<Vec<Lit>, Interrupted> {
            let bad = self.model.bads[property];
            (0..=depth).rev().map(|cycle| self.unrolling.at(cycle, bad ^ (cycle < depth))).collect()
        };
        let mut open: Vec<(usize, Vec<Lit>)> =
            candidates.into_iter().map(|property| Ok((property, failure(property)?))).try_collect()?;
        let (solver, mut goal) = (&mut self.unrolling.solver, hypothesis.unwrap_or_default().to_vec());
        let (mut survivors, mut reported) = (Vec::new(), lane.worked());
        // Most proofs need only their own cone, which is far cheaper than the whole background.
        for (background, decided) in [(&[][..], &[][..]), (&self.background, &self.latches)] {
            if open.is_empty() {
                break;
            }
            solver.keep_in_cone(background.iter().chain(&goal).copied());
            let mut waiting: VecDeque<_> =
                open.drain(..).map(|(property, failure)| (property, failure, FIRST_CONFLICTS)).collect();
            let is_whole = background.len() + decided.len() == self.background.len() + self.latches.len();
            while let Some((property, failure, conflict_limit)) = waiting.pop_front() {
                goal.extend(&failure);
                solver.refocus();
                let answer = lane.working_on(property, || {
                    solver.solve(&Query { background, decided, conflict_limit, ..Query::new(&goal) })
                })?;
                goal.truncate(goal.len() - failure.len());
                match answer {
                    Some(Answer::Unsat) => {
                        survivors.push(property);
                        if hypothesis.is_none() {
                            solver.add_clause([!failure[0]]);
                        }
                    }
                    Some(_) if !is_whole => open.push((property, failure)),
                    Some(Answer::Sat) if !background.is_empty() => {
                        waiting.retain(|(_, other, _)| !solver.is_true(other[0]))
                    }
                    Some(Answer::Unknown)
                        if conflict_limit < MOST_CONFLICTS_PER_DEPTH * depth.max(1) as u64 =>
                    {
                        waiting.push_back((property, failure, 4 * conflict_limit))
                    }
                    _ => {}
                }
                if hypothesis.is_none() && (waiting.is_empty() || lane.worked() > reported + REPORT_INTERVAL)
                {
                    lane.prove(depth, Vec::new(), &std::mem::take(&mut survivors), self.method);
                    reported = lane.worked();
                }
            }
        }
        Ok(survivors)
    }
}
