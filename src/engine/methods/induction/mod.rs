//! k-induction (Sheeran, Singh and Stålmarck, FMCAD 2000) over all open properties at once.
//!
//! The base case is what BMC or IC3 has cleared. Locally, every assertion may be assumed in the
//! earlier cycles, proved or not. A cover, or any property in a global proof, is assumed only for
//! as long as it stays a candidate itself.

mod premises;
pub mod stated;

use std::collections::VecDeque;
use std::time::Duration;

use itertools::Itertools;
use sat::{Answer, Interrupted, Lit, Query};

use crate::Method;
use crate::model::{Model, Start, Unrolling};
use crate::schedule::lane::Lane;
use crate::tuning;
use premises::Premises;

/// A query that reaches its limit goes to the back of the line with four times that, up to the
/// most: a hard proof at this depth is usually cheaper than any at the next.
const FIRST_CONFLICTS: u64 = 1000;
const MOST_CONFLICTS_PER_DEPTH: u64 = 16_000;
/// Proofs are reported in batches, since each is a step of the ledger.
const REPORT_INTERVAL: Duration = Duration::from_millis(20);

/// A design that was written for induction closes within so many cycles. While a query there is neither
/// proved nor refuted, nothing is more likely to decide it.
const SHALLOW: usize = 4;

/// One of several lanes that share out the assumed properties. The first also takes the others, which go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Portion {
    pub index: usize,
    pub of: usize,
}

impl Portion {
    fn has(self, lane: &Lane, property: usize) -> bool {
        self.index == if lane.phase.assumes(property) { property % self.of } else { 0 }
    }
}

pub fn run(lane: &Lane, portion: Portion) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let mut depth = 1;
        loop {
            let based = || {
                lane.open_with_cleared()
                    .into_iter()
                    .filter(|&(property, cleared)| cleared >= depth && portion.has(lane, property))
                    .map(|(property, _)| property)
                    .collect_vec()
            };
            lane.idle_until(|| !based().is_empty())?;
            let mut step = InductionStep::new(lane, model, depth, Method::Induction, &should_stop)?;
            let _usual = lane.keep_pace();
            step.persists = depth <= SHALLOW && has_proved_most(lane);
            step.prove(based())?;
            if step.unrolling.is_full() {
                return Ok(());
            }
            depth += 1 + depth / 4;
        }
    });
}

fn has_proved_most(lane: &Lane) -> bool {
    let findings = lane.board.findings();
    let origins = findings.properties.iter().filter_map(|finding| finding.origins[lane.scope as usize]);
    2 * origins.filter(|origin| origin.method == Method::Induction).count() > findings.properties.len()
}

/// The premises that a query must justify. Most proofs need few, and each costs time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PremiseSet {
    Own,
    Near,
    Whole,
}

struct Candidate {
    property: usize,
    /// Its first failure: bad in the last cycle, and then not bad in each one before.
    failure: Vec<Lit>,
}

/// Cycles 0 to `depth`, from any state.
pub struct InductionStep<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    pub depth: usize,
    method: Method,
    unrolling: Unrolling<'a>,
    premises: Premises,
    /// Whether a hard query earns the lane more time.
    persists: bool,
}

impl<'a> InductionStep<'a> {
    pub fn new(
        lane: &'a Lane,
        model: &'a Model,
        depth: usize,
        method: Method,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Interrupted> {
        let mut unrolling = Unrolling::new(model, Start::Anywhere, should_stop).without_words();
        let premises = Premises::assume(lane, model, &mut unrolling, depth)?;
        Ok(Self { lane, model, depth, method, unrolling, premises, persists: false })
    }

    /// Proves what it can of properties that do not fail in the first `depth` cycles.
    pub fn prove(&mut self, based: Vec<usize>) -> Result<(), Interrupted> {
        let (lane, depth) = (self.lane, self.depth);
        let (mut alone, mut tentative) = (Vec::new(), Vec::new());
        for property in based {
            let bad = self.model.bads[property];
            let failure = (0..=depth).rev().map(|cycle| self.unrolling.at(cycle, bad ^ (cycle < depth)));
            let candidate = Candidate { property, failure: failure.try_collect()? };
            if lane.phase.assumes(property) || depth == 0 { &mut alone } else { &mut tentative }
                .push(candidate);
        }
        self.survivors(alone, None)?;
        self.prove_together(tentative)
    }

    /// Proves the largest subset of the candidates that is inductive when all of it is assumed.
    fn prove_together(&mut self, mut candidates: Vec<Candidate>) -> Result<(), Interrupted> {
        while !candidates.is_empty() {
            let hypothesis =
                candidates.iter().flat_map(|candidate| &candidate.failure[1..]).copied().collect_vec();
            let (solver, count) = (&mut self.unrolling.solver, candidates.len());
            let round = solver.fork();
            solver.select(round);
            hypothesis.iter().for_each(|&unit| solver.add_clause([unit]));
            let survivors = self.survivors(candidates, Some(&hypothesis));
            self.unrolling.solver.discard(round);
            candidates = survivors?;
            if candidates.len() == count {
                let proved = candidates.drain(..).map(|candidate| candidate.property).collect_vec();
                self.lane.prove(self.depth, Vec::new(), &proved, self.method);
            }
        }
        Ok(())
    }

    /// The candidates that cannot fail in the last cycle. With no hypothesis, those are proved at once.
    fn survivors(
        &mut self,
        mut open: Vec<Candidate>,
        hypothesis: Option<&[Lit]>,
    ) -> Result<Vec<Candidate>, Interrupted> {
        let (lane, depth, solver) = (self.lane, self.depth, &mut self.unrolling.solver);
        let whole = [hypothesis.unwrap_or_default(), &self.premises.units].concat();
        let (mut survivors, mut reported) = (Vec::new(), lane.worked());
        for reach in [PremiseSet::Own, PremiseSet::Near, PremiseSet::Whole] {
            if open.is_empty() {
                break;
            }
            solver.keep_in_cone(whole.iter().copied().filter(|_| reach == PremiseSet::Whole));
            let mut waiting: VecDeque<_> =
                open.drain(..).map(|candidate| (candidate, FIRST_CONFLICTS)).collect();
            while let Some((candidate, conflict_limit)) = waiting.pop_front() {
                solver.refocus();
                let near;
                let (background, decided) = match reach {
                    PremiseSet::Own => Default::default(),
                    PremiseSet::Near => {
                        near = self.premises.near(solver, &candidate.failure);
                        (&near[..], &[][..])
                    }
                    PremiseSet::Whole => (&whole[..], &self.premises.latches[..]),
                };
                let query = Query { background, decided, conflict_limit, ..Query::new(&candidate.failure) };
                match lane.working_on(candidate.property, || solver.solve(&query))? {
                    Some(Answer::Unsat) => {
                        solver.add_clause([!candidate.failure[0]]);
                        survivors.push(candidate);
                    }
                    Some(_) if reach != PremiseSet::Whole => open.push(candidate),
                    Some(Answer::Sat) if !background.is_empty() => {
                        waiting.retain(|(other, _)| !solver.is_true(other.failure[0]))
                    }
                    Some(Answer::Unknown)
                        if conflict_limit < MOST_CONFLICTS_PER_DEPTH * depth.max(1) as u64 =>
                    {
                        if self.persists {
                            lane.pace.set(tuning::INDUCTION_PERSISTING);
                        }
                        waiting.push_back((candidate, 4 * conflict_limit))
                    }
                    _ => {}
                }
                if hypothesis.is_none() && (waiting.is_empty() || lane.worked() > reported + REPORT_INTERVAL)
                {
                    let proved = survivors.drain(..).map(|candidate| candidate.property).collect_vec();
                    lane.prove(depth, Vec::new(), &proved, self.method);
                    reported = lane.worked();
                }
            }
        }
        Ok(survivors)
    }
}
