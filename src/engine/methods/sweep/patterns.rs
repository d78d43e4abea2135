//! Collects counterexamples to the classes, 64 at a time, so that one simulation can use them all.

use circuit::{Aig, Edge, Kind, Latch, Simulator, Word};

use super::speculation::Speculation;

pub struct Patterns<'a> {
    aig: &'a Aig,
    /// Edges that are true in every earlier cycle.
    given: &'a [Edge],
    /// By cycle and node. Whatever a counterexample leaves open is random.
    values: Vec<Vec<Word>>,
    pub count: usize,
    pub simulator: Simulator<'a>,
    random: fastrand::Rng,
}

impl<'a> Patterns<'a> {
    pub fn new(aig: &'a Aig, given: &'a [Edge], depth: usize) -> Self {
        let mut values = vec![vec![Word::ZERO; aig.node_count()]; depth];
        values.push(vec![Word::ZERO; aig.first_gate()]);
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
        let (aig, mut valid) = (self.aig, Word::ONES);
        let first = |(latch, own): (usize, &Latch)| {
            speculation.start.value(own.reset).map_or(aig.latch(latch).through(&self.values[0]), Word::splat)
        };
        let mut state = Vec::from_iter(aig.latches.iter().enumerate().map(first));
        for (cycle, values) in self.values[..speculation.last].iter_mut().enumerate() {
            for node in aig.nodes() {
                let (own, is_computed) = match aig.kind(node) {
                    Kind::And([a, b]) => (a.through(values) & b.through(values), true),
                    Kind::Latch(latch) => (state[latch], cycle > 0),
                    Kind::False | Kind::Input(_) => continue,
                };
                values[node.index()] = own;
                values[node.index()] = speculation.leader(node).through(values);
                if speculation.is_defined && is_computed {
                    valid = valid & !(own ^ values[node.index()]);
                }
            }
            valid = self.given.iter().fold(valid, |valid, edge| valid & edge.through(values));
            state = aig.latches.iter().map(|latch| latch.next.through(values)).collect();
        }
        self.simulator.load(|latch| state[latch]);
        self.simulator.evaluate(|input| aig.input(input).through(&self.values[speculation.last]));
        valid
    }

    /// Goes on by one random cycle. Whatever is inductive holds there too, so it may split classes.
    pub fn simulate_further(&mut self) {
        self.simulator.advance_only(self.simulator.all(self.given));
        self.simulator.evaluate(|_| Word([self.random.u64(..)]));
    }
}
