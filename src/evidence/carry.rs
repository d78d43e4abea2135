//! Carries a trace over to another design, by the names of the inputs and registers.

use circuit::{Aig, Design, Edge, Kind, Node};
use rustc_hash::FxHashMap;

use super::Trace;

pub struct Carrier<'a> {
    from: &'a Aig,
    to: &'a Aig,
    /// Inputs or latches there, each with the edge here that it equals.
    pairs: Vec<(Node, Edge)>,
}

impl<'a> Carrier<'a> {
    pub fn new(from: &'a Design, to: &'a Design) -> Self {
        let by_name: FxHashMap<_, _> = from.signals.iter().map(|signal| (&signal.name, signal)).collect();
        let both = to.signals.iter().filter_map(|signal| Some((by_name.get(&signal.name)?, signal)));
        let bits = both.flat_map(|(old, new)| old.bits.iter().zip(&new.bits));
        let pairs = bits.map(|(&old, &new)| (leaf(&from.aig, old), leaf(&to.aig, new)));
        let pairs = pairs.map(|(old, new)| (new.node(), old ^ new.is_inverted()));
        Self { from: &from.aig, to: &to.aig, pairs: pairs.collect() }
    }

    /// What has no partner is 0, and a register with an initial value keeps that.
    pub fn carry(&self, trace: &Trace) -> Trace {
        let mut carried = Trace::quiet(self.to, trace.cycles());
        for &(new, old) in &self.pairs {
            match (self.from.kind(old.node()), self.to.kind(new)) {
                (Kind::Input(from), Kind::Input(to)) => (carried.inputs.iter_mut().zip(&trace.inputs))
                    .for_each(|(inputs, given)| inputs.set(to, given[from] != old.is_inverted())),
                (Kind::Latch(from), Kind::Latch(to)) if self.to.latches[to].reset.is_none() => {
                    carried.initial.set(to, trace.initial[from] != old.is_inverted())
                }
                _ => {}
            }
        }
        carried
    }

    /// The latches there whose partners here have an initial value, each with that value.
    pub fn resets(&self) -> impl Iterator<Item = (usize, bool)> {
        self.pairs.iter().filter_map(|&(new, old)| match (self.from.kind(old.node()), self.to.kind(new)) {
            (Kind::Latch(from), Kind::Latch(to)) => {
                Some((to, self.from.latches[from].reset? != old.is_inverted()))
            }
            _ => None,
        })
    }
}

/// The edge behind any gates that only pass it on.
fn leaf(aig: &Aig, mut edge: Edge) -> Edge {
    while let Kind::And([inner, Edge::TRUE]) = aig.kind(edge.node()) {
        edge = inner ^ edge.is_inverted();
    }
    edge
}
