//! Localisation within IC3 (Ho et al., IWLS 2017): a latch counts as an input until a candidate trace misuses it.
//! Constraints are taken on in the same way.
//!
//! Lemmas found so hold in the design too, so the frames outlast each refinement.

use circuit::{Kind, Node, Simulator, Word};
use itertools::Itertools;
use sat::{Lit, Var};

use super::Ic3;
use super::queries::Lifted;
use crate::tuning;

impl Ic3<'_> {
    /// After a query has found a state, a set of states that all do the same.
    pub(super) fn lifted(&self) -> Lifted {
        self.queries.lifted(|latch| !self.style.localises || self.search.visible.contains(&latch))
    }

    /// Runs a path from reset. If it is no run of the design, takes on the latches or the constraints that it first
    /// gets wrong.
    pub(super) fn refine(&mut self, path: &[&Lifted]) -> bool {
        let model = self.queries.model;
        let aig = &model.reduced.aig;
        let node = |lit: Lit| Node::new(lit.var().index());
        let mut simulator = Simulator::<1>::new(aig);
        for (cycle, states) in path.iter().enumerate() {
            let mut ones = vec![false; aig.first_gate()];
            states
                .inputs
                .iter()
                .chain(states.cube.iter())
                .for_each(|&lit| ones[node(lit).index()] = !lit.is_negated());
            let chosen = |leaf: Node| Word::splat(ones[leaf.index()]);
            if cycle == 0 {
                simulator.reset(|latch| chosen(aig.latch(latch).node()));
            }
            simulator.evaluate(|input| chosen(aig.input(input).node()));
            let latches = states
                .inputs
                .iter()
                .map(|&lit| node(lit))
                .filter(|&leaf| matches!(aig.kind(leaf), Kind::Latch(_)));
            let misused =
                latches.filter(|&latch| simulator.value(latch.edge()) != chosen(latch)).collect_vec();
            if !misused.is_empty() {
                self.search.visible.extend(misused.into_iter().map(|latch| Var::new(latch.index())));
                return true;
            }
            let constraints = model.reduced.constraints.iter().zip(&model.constraints);
            let broken = constraints
                .filter(|(edge, _)| !simulator.value(**edge).any())
                .map(|pair| *pair.1)
                .collect_vec();
            if !broken.is_empty() {
                self.queries.respect_constraints(&broken);
                return true;
            }
            simulator.advance();
        }
        false
    }

    /// Hides again the latches that no lemma has needed.
    pub(super) fn coarsen(&mut self) {
        self.search.visible =
            self.search.frames.frame(1).flat_map(|cube| cube.iter()).map(|lit| lit.var()).collect();
        if 2 * self.search.visible.len() > self.queries.model.reduced.aig.latches.len() {
            self.lane.pace.set(tuning::IC3_LOCALISED_NEEDLESS);
        }
    }
}
