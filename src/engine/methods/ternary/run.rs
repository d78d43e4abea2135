//! One run in three values from reset, with every input unknown. It stands for all runs at once.

use std::ops::BitXor;

use circuit::{Aig, Edge, Kind};

/// In this order, the lesser of two is their conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trit(u8);

impl Trit {
    pub const FALSE: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    pub const TRUE: Self = Self(2);

    pub fn new(value: Option<bool>) -> Self {
        value.map_or(Self::UNKNOWN, |value| Self::FALSE ^ value)
    }
}

impl BitXor<bool> for Trit {
    type Output = Self;

    #[inline]
    fn bitxor(self, invert: bool) -> Self {
        Self(self.0.abs_diff(if invert { Self::TRUE } else { Self::FALSE }.0))
    }
}

pub type State = Vec<Trit>;

/// Whether two in three latches have a value.
pub fn is_mostly_known(state: &State) -> bool {
    3 * state.iter().filter(|&&own| own == Trit::UNKNOWN).count() <= state.len()
}

pub struct Run<'a> {
    aig: &'a Aig,
    /// By node, in the last cycle.
    values: Vec<Trit>,
}

impl<'a> Run<'a> {
    pub fn new(aig: &'a Aig) -> Self {
        Self { aig, values: vec![Trit::FALSE; aig.node_count()] }
    }

    pub fn reset(&self) -> State {
        self.aig.latches.iter().map(|latch| Trit::new(latch.reset)).collect()
    }

    pub fn value(&self, edge: Edge) -> Trit {
        edge.through(&self.values)
    }

    /// Evaluates a cycle that keeps the constraints, and gives the next state.
    pub fn step(&mut self, state: &[Trit], constraints: &[Edge]) -> State {
        let (aig, first) = (self.aig, self.aig.first_gate());
        self.values[1..=aig.inputs].fill(Trit::UNKNOWN);
        self.values[1 + aig.inputs..first].copy_from_slice(state);
        self.evaluate();
        if self.force(constraints) {
            self.evaluate();
        }
        aig.latches.iter().map(|latch| self.value(latch.next)).collect()
    }

    fn evaluate(&mut self) {
        for (index, &[a, b]) in (self.aig.first_gate()..).zip(&self.aig.gates) {
            self.values[index] = self.value(a).min(self.value(b));
        }
    }

    /// Sets the inputs and latches that the constraints plainly imply, such as a reset. Tells whether there are any.
    fn force(&mut self, constraints: &[Edge]) -> bool {
        let (mut implied, mut has_forced) = (constraints.to_vec(), false);
        while let Some(edge) = implied.pop() {
            if self.value(edge) != Trit::UNKNOWN {
                continue;
            }
            self.values[edge.node().index()] = Trit::TRUE ^ edge.is_inverted();
            match self.aig.kind(edge.node()) {
                Kind::And(operands) if !edge.is_inverted() => implied.extend(operands),
                Kind::And([a, b]) if self.value(a) == Trit::TRUE => implied.push(!b),
                Kind::And([a, b]) if self.value(b) == Trit::TRUE => implied.push(!a),
                Kind::And(_) => {}
                _ => has_forced = true,
            }
        }
        has_forced
    }
}
