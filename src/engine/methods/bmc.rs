//! Bounded model checking (Biere et al., TACAS 1999), each property at its own depth.
//!
//! An assertion is assumed only once a candidate trace has broken it, so a query usually unrolls
//! just its own cone.

use evidence::{Scope, Trace};
use sat::{Answer, Interrupted, Lit, Query};

use super::deep;
use crate::model::{Model, Unrolling};
use crate::schedule::lane::Lane;
use crate::{Method, tuning};

const FIRST_CONFLICT_LIMIT: u64 = 200;
/// So many traces replay at the cost of one.
const BATCH: usize = 64;

pub fn run(lane: &Lane) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let mut bmc = Bmc::new(lane, model, &should_stop);
        let (mut conflict_limit, _usual) = (FIRST_CONFLICT_LIMIT, lane.keep_pace());
        let usual = lane.pace.get();
        // Easy properties go on past a hard one, which gets more effort in each round.
        for horizon in 1.. {
            let before = lane.frontier().unwrap_or(0);
            if bmc.unrolling.is_full_with(before) {
                break;
            }
            let is_easy = bmc.round(horizon, conflict_limit)?;
            if !is_easy {
                conflict_limit = conflict_limit.saturating_add(conflict_limit / 4);
            }
            let is_rivalled = lane.board.open_count(lane.scope) <= deep::MOST_TOGETHER
                && lane.board.options.depth.is_none();
            if is_rivalled && lane.frontier().is_some_and(|now| now > before) {
                lane.pace.set(if is_easy { usual } else { tuning::BMC_OUTCLASSED });
            }
        }
        Ok(())
    });
}

pub struct Bmc<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    pub unrolling: Unrolling<'a>,
    /// Literals of the model that a local run must keep true before its last cycle.
    assumed: Vec<Lit>,
}

impl<'a> Bmc<'a> {
    pub fn new(lane: &'a Lane, model: &'a Model, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self { lane, model, unrolling: Unrolling::of_runs(model, should_stop), assumed: Vec::new() }
    }

    /// Takes each open property one cycle further, within `horizon`. False if some were too hard.
    fn round(&mut self, horizon: usize, conflict_limit: u64) -> Result<bool, Interrupted> {
        let lane = self.lane;
        let mut goals = lane.open_with_cleared();
        goals.retain(|&(_, cycle)| cycle < horizon && !self.unrolling.is_full_with(cycle));
        goals.sort_by_key(|&(_, cycle)| cycle);
        let mut easy = true;
        for same_cycle in goals.chunk_by(|a, b| a.1 == b.1) {
            easy &= self.advance(same_cycle.iter().map(|goal| goal.0), same_cycle[0].1, conflict_limit)?;
        }
        lane.poll().map(|()| easy)
    }

    /// Those of the properties that are open and can be shown not to fail in the first `cycles` cycles.
    pub fn clear(
        &mut self,
        mut properties: Vec<usize>,
        cycles: usize,
        conflict_limit: u64,
    ) -> Result<Vec<usize>, Interrupted> {
        let lane = self.lane;
        let cleared = |property: usize| lane.board.findings().properties[property].cleared(lane.scope);
        for cycle in 0..cycles {
            self.advance(
                properties.iter().copied().filter(|&property| cleared(property) == cycle),
                cycle,
                conflict_limit,
            )?;
            properties.retain(|&property| lane.is_open(property) && cleared(property) > cycle);
            if properties.is_empty() || self.unrolling.is_full() {
                return Ok(Vec::new());
            }
        }
        Ok(properties)
    }

    /// Checks one cycle for properties that are clear up to it. False if some were too hard.
    fn advance(
        &mut self,
        properties: impl Iterator<Item = usize>,
        cycle: usize,
        conflict_limit: u64,
    ) -> Result<bool, Interrupted> {
        let (lane, mut cleared, mut easy) = (self.lane, Vec::new(), true);
        self.unrolling.solver.refocus();
        let (mut candidates, mut traces, mut since) = (Vec::new(), Vec::new(), lane.worked());
        let mut note = |property: usize, answer: Option<Answer>| match answer {
            Some(Answer::Unsat) => cleared.push(property),
            Some(Answer::Unknown) => easy = false,
            Some(Answer::Sat) | None => {}
        };
        for property in properties {
            let answer =
                lane.working_on(property, || self.ask(lane.scope, property, cycle, conflict_limit))?;
            note(property, answer);
            if answer == Some(Answer::Sat) {
                candidates.push(property);
                traces.push(self.trace(cycle));
            }
            // The first goes at once, and no later one waits for long.
            let is_due = candidates.len() == 1 || traces.len() == BATCH || lane.worked() > since + since / 8;
            if is_due && !traces.is_empty() {
                lane.submit(std::mem::take(&mut traces), Method::Bmc);
                since = lane.worked();
            }
        }
        lane.submit(traces, Method::Bmc);
        // One that is still open has a trace that breaks an assertion earlier.
        for property in candidates {
            note(
                property,
                lane.working_on(property, || self.check(lane.scope, property, cycle, conflict_limit))?,
            );
        }
        lane.clear(cleared, cycle + 1);
        Ok(easy)
    }

    /// Looks for a failure in exactly this cycle, and reports one that it finds.
    pub fn check(
        &mut self,
        scope: Scope,
        property: usize,
        cycle: usize,
        conflict_limit: u64,
    ) -> Result<Answer, Interrupted> {
        loop {
            let answer = self.ask(scope, property, cycle, conflict_limit)?;
            if answer != Answer::Sat {
                return Ok(answer);
            }
            let broken = self.lane.test_candidate(scope, self.trace(cycle), property, Method::Bmc);
            if broken.is_empty() {
                return Ok(Answer::Sat);
            }
            self.assumed.extend(broken.iter().map(|&assertion| !self.model.bads[assertion]));
        }
    }

    /// Looks for a candidate trace, which keeps only the assertions that earlier ones have broken.
    pub fn ask(
        &mut self,
        scope: Scope,
        property: usize,
        cycle: usize,
        conflict_limit: u64,
    ) -> Result<Answer, Interrupted> {
        let bad = self.unrolling.at(cycle, self.model.bads[property])?;
        if bad == Lit::FALSE {
            return Ok(Answer::Unsat);
        }
        // Assumptions, not clauses: a run that ends in an earlier cycle need not keep them.
        let mut goal = Vec::new();
        for earlier in (0..=cycle).rev() {
            let assumed = self.assumed.iter().filter(|_| scope == Scope::Local && earlier < cycle);
            for &lit in self.model.constraints.iter().chain(assumed) {
                goal.push(self.unrolling.at(earlier, lit)?);
            }
        }
        goal.retain(|&lit| lit != Lit::TRUE);
        goal.push(bad);
        self.unrolling.solver.solve(&Query { conflict_limit, ..Query::new(&goal) })
    }

    pub fn trace(&self, cycle: usize) -> Trace {
        self.unrolling.trace(self.lane.board.design, cycle + 1)
    }
}
