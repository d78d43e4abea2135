//! Proves guesses in steps of induction, and reports the properties that follow.

use std::sync::Arc;

use circuit::derive::Derivation;
use evidence::{Basis, Checker, Detour, Fact, Rejection, Step};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use sat::Interrupted;

use super::houdini::{Candidate, Houdini, Sort};
use super::vocabulary::Vocabulary;
use crate::schedule::lane::Lane;
use crate::tuning;
use crate::{Event, Method};

/// The steps so far, and the guesses that they have not proved.
pub struct Proof<'a> {
    lane: &'a Lane<'a>,
    houdini: Houdini<'a>,
    steps: Vec<Arc<Step>>,
    pub candidates: Vec<Candidate>,
    goals: Vec<usize>,
    method: Method,
}

impl<'a> Proof<'a> {
    pub fn new(
        lane: &'a Lane,
        vocabulary: &Vocabulary,
        goals: Vec<usize>,
        effort: u32,
        candidates: Vec<Candidate>,
        method: Method,
    ) -> Self {
        Self {
            lane,
            houdini: Houdini::new(lane, vocabulary, effort),
            steps: Vec::new(),
            candidates,
            goals,
            method,
        }
    }

    /// Proves what it can at each depth, and reports the properties among that. The derivation has the guesses' gates.
    pub fn attempt(&mut self, guessed: &Derivation, attempts: &[(usize, bool)]) -> Result<(), Interrupted> {
        let (lane, design) = (self.lane, self.lane.board.design);
        let claim = |property: usize| Fact::from_slice(&[!design.properties[property].bad]);
        for &(depth, has_goals) in attempts {
            let open = self.goals.iter().copied().filter(|&goal| lane.is_open(goal)).collect_vec();
            if open.is_empty() {
                break;
            }
            let open = if has_goals { open } else { Vec::new() };
            let goals = open.iter().map(|&property| Candidate { fact: claim(property), sort: Sort::Data });
            let all = goals
                .chain(self.candidates.iter().filter(|_| depth > 0).cloned())
                .unique_by(|candidate| candidate.fact.clone());
            let step = self.houdini.step(&guessed.gates.aig, depth, all.collect())?;
            let facts: FxHashSet<&Fact> = step.facts.iter().collect();
            self.candidates.retain(|candidate| !facts.contains(&candidate.fact));
            let proved = open.into_iter().filter(|&property| facts.contains(&claim(property))).collect_vec();
            self.steps.push(Arc::new(step));
            if proved.iter().any(|&property| lane.is_open(property)) {
                let through = |steps: &[Arc<Step>]| {
                    let detour = Detour::through(
                        guessed,
                        steps.iter().filter(|own| !own.facts.is_empty()).cloned().collect(),
                    );
                    Step {
                        basis: Basis::Detour(Arc::new(detour)),
                        ..Step::new(lane.scope, depth, Vec::new())
                    }
                };
                let (unadvised, advised) = self.steps.split_at(self.houdini.unadvised);
                if !advised.is_empty() {
                    check(lane, unadvised, through(advised), &proved)?;
                }
                lane.prove_by(through(&self.steps), &proved, self.method);
            }
            lane.poll()?;
        }
        Ok(())
    }
}

/// Has the independent checker accept a proof that goes on from `earlier` steps, even in a run that certifies nothing else.
///
/// The other methods solve a model whose counterexamples are replayed, so a fault in it soon shows. No replay ever
/// tests the windows, columns and cases of this one.
pub fn check(lane: &Lane, earlier: &[Arc<Step>], step: Step, proved: &[usize]) -> Result<(), Interrupted> {
    let board = lane.board;
    if !board.control.is_audited() {
        let _usual = lane.keep_pace();
        lane.pace.set(tuning::HELPERS_CHECKING);
        let facts =
            proved.iter().map(|&property| Fact::from_slice(&[!board.design.properties[property].bad]));
        let claimed = Arc::new(Step { facts: facts.collect(), ..step });
        let (ledger, should_stop) = ([&board.findings().ledger, earlier].concat(), || lane.should_stop());
        match Checker::after(board.design, &ledger, &should_stop)
            .on_cores(board.options.cores.jobs())
            .accept(&claimed)
        {
            Ok(()) => {}
            Err(Rejection::Stopped) => return Err(Interrupted),
            Err(rejection) => {
                board.say(Event::Fault(format!("a proof through helpers was rejected ({rejection})")));
                return Err(Interrupted);
            }
        }
    }
    Ok(())
}
