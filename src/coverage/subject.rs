//! The design in which mutants are made, and what may catch them there.

use circuit::derive::Derivation;
use circuit::{Aig, Design, Edge, Node, Property, Role};
use evidence::Carrier;
use lower::{Annotated, Start};

use crate::units::Unit;

/// What a mutant does to the bits that it writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Free,
    Invert,
}

pub struct Subject {
    /// It has a tap on each write. Its properties are the *catchers*, all of which hold while no tap is changed.
    pub design: Design,
    pub start: Option<Start>,
    pub units: Vec<Unit>,
    pub change: Change,
    /// The cycles in which a failure counts.
    pub depth: Option<usize>,
}

impl Subject {
    /// `given` is the same design without taps.
    pub fn new(
        given: &Design,
        tapped: &Annotated,
        units: Vec<Unit>,
        catchers: Vec<Property>,
        depth: Option<usize>,
    ) -> Self {
        let Annotated { design: Design { aig, constraints, fairness, signals, .. }, start, .. } = tapped;
        let plain = |own: Property| Property {
            justice: own.justice,
            ..Property::new(own.name, own.bad, circuit::Expect::Hold)
        };
        let mut design = Design {
            aig: aig.clone(),
            properties: catchers.into_iter().map(plain).collect(),
            constraints: constraints.clone(),
            fairness: fairness.clone(),
            // Hints need only the names of inputs and latches.
            signals: signals.iter().filter(|signal| signal.role != Role::Wire).cloned().collect(),
            ..Design::default()
        };
        // Taps hinder folding, so the reset may seem to leave open what it does not.
        for (latch, value) in Carrier::new(given, &tapped.design).resets().filter(|_| start.is_some()) {
            design.aig.latches[latch].reset.get_or_insert(value);
        }
        Self { design, start: start.clone(), units, change: Change::Free, depth }
    }

    /// How many inputs a model needs to say which bits are flipped. All units share them.
    pub fn flips(&self) -> usize {
        let taps = self.units.iter().map(|unit| unit.taps.len());
        taps.max().filter(|_| self.change == Change::Free).unwrap_or(0)
    }

    /// How many latches `is_in_time` adds.
    pub fn clock_bits(&self) -> usize {
        self.depth.map_or(0, |depth| (usize::BITS - depth.leading_zeros()) as usize)
    }

    /// True in the cycles that count. A search would otherwise settle for a later failure.
    pub fn is_in_time(&self, model: &mut Derivation) -> Edge {
        let Some(depth) = self.depth else { return Edge::TRUE };
        let count = Vec::from_iter((0..self.clock_bits()).map(|_| model.latch(Some(false))));
        let is_in_time =
            !model.gates.all(count.iter().enumerate().map(|(bit, &own)| own ^ (depth >> bit & 1 == 0)));
        let mut carry = is_in_time;
        for bit in count {
            let next = model.gates.xor(bit, carry);
            carry = model.gates.and(bit, carry);
            model.connect(bit, next);
        }
        is_in_time
    }
}

/// A gate that is added as it is. The builder would see through a tap, and so fold away what a mutant does there.
pub fn plain_and(aig: &mut Aig, a: Edge, b: Edge) -> Edge {
    aig.gates.push([a, b]);
    Node::new(aig.node_count() - 1).edge()
}
