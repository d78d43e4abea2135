//! Collects counterexamples to the classes, 64 at a time, so that one simulation can use them all.

use circuit::{Aig, Edge, Kind, Simulator, Word};

use super::speculation::Speculation;
use crate::model::Start;

pub struct Patterns<'a> {
    aig: &'a Aig,
    /// Edges that are true in every earlier cycle.
    given: &'a [Edge],
    /// By cycle and node. Whatever a counterexample leaves open is random.
    values: [Vec<Word>; 2],
    pub count: usize,
    pub simulator: Simulator<'a>,
    random: fastrand::Rng,
}

impl<'a> Patterns<'a> {
    pub fn new(aig: &'a Aig, given: &'a [Edge]) -> Self {
        let values = [vec![Word::ZERO; aig.node_count()], vec![Word::ZERO; aig.first_gate()]];
        Self {
            aig,
            given,
            values,
            count: 0,
            simulator: Simulator::new(aig),
            random: fastrand::Rng::with_seed(1),
        }
    }

    pub fn is_full(&self) -> bool {
        self.count == 64
    }

    /// Adds the solver's last model.
    pub fn add(&mut self, speculation: &Speculation) {
        if self.count == 0 {
            for values in &mut self.values {
                values[1..self.aig.first_gate()].fill_with(|| Word([self.random.u64(..)]));
            }
        }
        for (cycle, edge) in speculation.choices() {
            self.values[cycle][edge.node().index()].set(self.count, !edge.is_inverted());
        }
        self.count += 1;
    }

    /// Empties the collection into the simulator, at its last cycle. Returns the runs that count.
    pub fn simulate(&mut self, speculation: &Speculation) -> Word {
        self.count = 0;
        let (aig, [first, second]) = (self.aig, &mut self.values);
        if speculation.start == Start::Reset {
            self.simulator.reset(|latch| aig.latch(latch).through(first));
            self.simulator.evaluate(|input| aig.input(input).through(first));
            return Word::ONES;
        }
        let mut valid = Word::ONES;
        for node in aig.nodes() {
            let (leader, kind) = (speculation.leader(node), aig.kind(node));
            if let Kind::And([a, b]) = kind {
                first[node.index()] = a.through(first) & b.through(first);
                valid = valid
                    & !((first[node.index()] ^ leader.through(first)) & Word::splat(speculation.is_defined));
            }
            first[node.index()] = leader.through(first);
        }
        self.simulator.load(|latch| aig.latches[latch].next.through(first));
        self.simulator.evaluate(|input| aig.input(input).through(second));
        self.given.iter().fold(valid, |valid, edge| valid & edge.through(first))
    }

    /// Goes on by one random cycle. Whatever is inductive holds there too, so it may split classes.
    pub fn simulate_further(&mut self) {
        self.simulator.advance_only(self.simulator.all(self.given));
        self.simulator.evaluate(|_| Word([self.random.u64(..)]));
    }
}
