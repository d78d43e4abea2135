//! Proves guesses in steps of induction, and reports the properties that follow.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::houdini::{Candidate, Houdini, Sort};
use super::vocabulary::Vocabulary;
use crate::circuit::Aig;
use crate::engine::Method;
use crate::engine::schedule::lane::Lane;
use crate::evidence::{Detour, Fact, Step};
use crate::sat::Interrupted;

/// The steps so far, and the guesses that they have not proved.
pub struct Proof<'a> {
    lane: &'a Lane<'a>,
    houdini: Houdini<'a>,
    steps: Vec<Arc<Step>>,
    pub candidates: Vec<Candidate>,
    method: Method,
}

impl<'a> Proof<'a> {
    pub fn new(
        lane: &'a Lane,
        vocabulary: &Vocabulary,
        effort: u32,
        candidates: Vec<Candidate>,
        method: Method,
    ) -> Self {
        Self { lane, houdini: Houdini::new(lane, vocabulary, effort), steps: Vec::new(), candidates, method }
    }

    /// Proves what it can at each depth, and reports the properties among that. The graph has the guesses' gates.
    pub fn attempt(&mut self, aig: &Aig, attempts: &[(usize, bool)]) -> Result<(), Interrupted> {
        let (lane, design) = (self.lane, self.lane.board.design);
        let claim = |property: usize| Fact::from_slice(&[!design.properties[property].bad]);
        for &(depth, has_goals) in attempts {
            let open = if has_goals { lane.open() } else { Vec::new() };
            let goals = open.iter().map(|&property| Candidate { fact: claim(property), sort: Sort::Data });
            let all = goals
                .chain(self.candidates.iter().filter(|_| depth > 0).cloned())
                .unique_by(|candidate| candidate.fact.clone());
            let step = self.houdini.step(aig, depth, all.collect())?;
            let facts: FxHashSet<&Fact> = step.facts.iter().collect();
            self.candidates.retain(|candidate| !facts.contains(&candidate.fact));
            let proved = open.into_iter().filter(|&property| facts.contains(&claim(property))).collect_vec();
            if !step.facts.is_empty() {
                self.steps.push(Arc::new(step));
            }
            if proved.iter().any(|&property| lane.is_open(property)) {
                let detour =
                    Detour { gates: aig.gates[design.aig.gates.len()..].to_vec(), steps: self.steps.clone() };
                let step =
                    Step { detour: Some(Arc::new(detour)), ..Step::new(lane.scope, depth, Vec::new()) };
                lane.prove_by(step, &proved, self.method);
            }
            lane.poll()?;
        }
        Ok(())
    }
}
