//! k-induction at the depth that a project states.
//!
//! A proof that was written for that depth needs no other. At lower ones, the queries for its deepest assertions are
//! satisfiable, and often the hardest of all.

use std::collections::VecDeque;

use itertools::Itertools;
use sat::{Answer, Interrupted};

use crate::model::{ClausalUnrolling, Model, Start};
use crate::schedule::lane::Lane;
use crate::{Method, Verdict, tuning};

/// Each further round has four times as many.
const FIRST_CONFLICTS: u64 = 2000;

struct Search<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    depth: usize,
    clausal: ClausalUnrolling<'a>,
    /// Those whose step holds, and whose base may still be open. Each step may rest on those before it.
    stepped: VecDeque<usize>,
    seen: usize,
}

pub fn run(lane: &Lane, depth: usize) {
    if lane.phase.assumed.is_empty() {
        return;
    }
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let clausal = ClausalUnrolling::new(model, Start::Anywhere, &should_stop);
        Search { lane, model, depth, clausal, stepped: VecDeque::new(), seen: 0 }.run()
    });
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Interrupted> {
        let (lane, model) = (self.lane, self.model);
        for cycle in 0..=self.depth {
            let assumed =
                lane.phase.assumed.iter().filter(|_| cycle < self.depth).map(|&own| !model.bads[own]);
            for lit in model.constraints.iter().chain(&model.definitions).copied().chain(assumed) {
                self.clausal.assume(cycle, &[lit])?;
            }
            if self.clausal.is_full() {
                return Ok(());
            }
        }
        let open = lane.open().into_iter().filter(|&own| lane.phase.assumes(own));
        let mut waiting = VecDeque::from_iter(open.map(|own| (own, FIRST_CONFLICTS)));
        while let Some((property, conflict_limit)) = waiting.pop_front() {
            if !lane.is_open(property) {
                continue;
            }
            self.take_facts()?;
            if 10 * lane.board.open_count(lane.scope) < lane.phase.assumed.len() {
                lane.pace.set(tuning::STATED_INDUCTION_PERSISTING);
            }
            let clausal = &mut self.clausal;
            let bad = clausal.unrolling.at(self.depth, model.bads[property])?;
            let solve = || clausal.solver.solve(clausal.unrolling.solver.netlist(), &[bad], conflict_limit);
            match lane.working_on(property, solve)? {
                Some(Answer::Unsat) => {
                    self.clausal.assume(self.depth, &[!model.bads[property]])?;
                    self.stepped.push_back(property);
                }
                Some(Answer::Unknown) => waiting.push_back((property, conflict_limit.saturating_mul(4))),
                Some(Answer::Sat) | None => {}
            }
            self.report();
        }
        while let Some(&first) = self.stepped.front() {
            lane.idle_until(|| self.is_based(first))?;
            self.report();
        }
        Ok(())
    }

    /// That a property holds is news only in the last cycle. The lemmas of other methods are of no use here.
    fn take_facts(&mut self) -> Result<(), Interrupted> {
        let facts = self.lane.new_facts(self.model, &mut self.seen);
        facts.iter().filter(|fact| fact.len() == 1).try_for_each(|fact| self.clausal.assume(self.depth, fact))
    }

    fn is_based(&self, property: usize) -> bool {
        let finding = &self.lane.board.findings().properties[property];
        finding.verdict(self.lane.scope) == Verdict::Holds || finding.cleared(self.lane.scope) >= self.depth
    }

    fn report(&mut self) {
        let count = self.stepped.iter().take_while(|&&own| self.is_based(own)).count();
        let proved = self.stepped.drain(..count).filter(|&own| self.lane.is_open(own)).collect_vec();
        self.lane.prove(self.depth, Vec::new(), &proved, Method::Induction);
    }
}
