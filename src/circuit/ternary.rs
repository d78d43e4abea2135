//! One cycle of a graph in three values: false, true and unknown. It takes 64 runs at once.

use std::ops::BitXor;

use super::{Aig, Edge, Kind, Node};

/// One signal in 64 runs. It is unknown in those that neither mask has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trits {
    pub ones: u64,
    pub zeros: u64,
}

impl Trits {
    /// The same value in each run. `None` is unknown.
    pub fn splat(value: Option<bool>) -> Self {
        let runs = |wanted| u64::from(value == Some(wanted)).wrapping_neg();
        Self { ones: runs(true), zeros: runs(false) }
    }

    pub fn get(self, run: usize) -> Option<bool> {
        ((self.ones | self.zeros) >> run & 1 == 1).then_some(self.ones >> run & 1 == 1)
    }

    /// Its value where that is known, and the other's elsewhere.
    pub fn or(self, other: Self) -> Self {
        let open = !(self.ones | self.zeros);
        Self { ones: self.ones | other.ones & open, zeros: self.zeros | other.zeros & open }
    }
}

impl BitXor<bool> for Trits {
    type Output = Self;

    fn bitxor(self, invert: bool) -> Self {
        if invert { Self { ones: self.zeros, zeros: self.ones } } else { self }
    }
}

pub struct Ternary(Vec<Trits>);

impl Ternary {
    /// `held` gives what is known of any node, even of a gate.
    pub fn evaluate(aig: &Aig, held: impl Fn(Node) -> Trits) -> Self {
        let mut this = Self(Vec::with_capacity(aig.node_count()));
        for node in aig.nodes() {
            let own = match aig.kind(node) {
                Kind::False => Trits::splat(Some(false)),
                Kind::Input(_) | Kind::Latch(_) => held(node),
                Kind::And(operands) => {
                    let [a, b] = operands.map(|operand| this.value(operand));
                    let (ones, zeros) = (a.ones & b.ones, a.zeros | b.zeros);
                    let more = if ones | zeros == u64::MAX { 0 } else { this.both_ways(aig, operands) };
                    held(node).or(Trits { ones, zeros: zeros | more })
                }
            };
            this.0.push(own);
        }
        this
    }

    pub fn value(&self, edge: Edge) -> Trits {
        edge.through(&self.0)
    }

    /// A multiplexer whose select is unknown still gives the value that both its inputs have. These are the runs in
    /// which the gate is false for that reason.
    fn both_ways(&self, aig: &Aig, operands: [Edge; 2]) -> u64 {
        let [Kind::And(a), Kind::And(b)] = operands.map(|operand| aig.kind(operand.node())) else { return 0 };
        let is_either = operands.iter().all(|operand| operand.is_inverted());
        let choices =
            itertools::iproduct!(0..2, 0..2).filter(|&(left, right)| is_either && a[left] == !b[right]);
        choices.fold(0, |runs, (left, right)| {
            runs | self.value(a[1 - left]).ones & self.value(b[1 - right]).ones
        })
    }
}
