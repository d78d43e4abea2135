//! Carries traces and proofs between designs: by position to and from a derived one, and by name to any other.

use std::sync::Arc;

use circuit::derive::Derivation;
use circuit::{Aig, Design, Edge, Kind, Node};
use rustc_hash::FxHashMap;

use super::{Detour, Scope, Step, Trace};

impl Trace {
    /// The same run of a design that is derived from this one, or that this one is derived from.
    /// An added input is 0, and so is an added latch without an initial value.
    pub fn fitted(&self, aig: &Aig) -> Self {
        let mut fitted = Self::quiet(aig, self.cycles());
        (0..aig.latches.len().min(self.initial.len())).for_each(|n| fitted.initial.set(n, self.initial[n]));
        for (fitted, own) in fitted.inputs.iter_mut().zip(&self.inputs) {
            fitted.extend(own.ones().filter(|&input| input < aig.inputs));
        }
        fitted
    }
}

/// The steps of the given design's ledger that serve the scope, as premises about the derived one.
pub fn inherit(ledger: &[Arc<Step>], scope: Scope, derived: &Derivation) -> Vec<Arc<Step>> {
    assert!(derived.keeps_proofs(), "a proof says nothing of changed logic");
    let moved = |step: &Arc<Step>| {
        if derived.adds_only_gates() {
            return step.clone();
        }
        let facts = step.facts.iter().map(|fact| fact.iter().map(|&edge| derived.edge(edge)).collect());
        let equality = |&(node, edge): &(Node, Edge)| (derived.edge(node.edge()).node(), derived.edge(edge));
        let equalities = step.equalities.iter().map(equality).collect();
        Arc::new(Step { equalities, ..Step::new(step.scope, step.depth, facts.collect()) })
    };
    ledger.iter().filter(|step| step.scope.serves(scope)).map(moved).collect()
}

impl Detour {
    /// Takes steps about a design with further gates back to the given one. With further latches, that takes an
    /// [`Argument`](super::Argument).
    pub fn through(derived: &Derivation, steps: Vec<Arc<Step>>) -> Self {
        assert!(derived.adds_only_gates(), "a detour has only gates of its own");
        Self { gates: derived.gates.aig.gates[derived.given.aig.gates.len()..].to_vec(), steps }
    }
}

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
