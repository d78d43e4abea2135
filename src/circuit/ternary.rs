//! One cycle of a graph in three values: false, true and unknown.

use super::{Aig, Edge, Kind, Node};

pub struct Ternary(Vec<Option<bool>>);

impl Ternary {
    /// `held` gives what is known of any node, even of a gate.
    pub fn evaluate(aig: &Aig, held: impl Fn(Node) -> Option<bool>) -> Self {
        let mut this = Self(Vec::with_capacity(aig.node_count()));
        for node in aig.nodes() {
            let own = match aig.kind(node) {
                Kind::False => Some(false),
                Kind::Input(_) | Kind::Latch(_) => held(node),
                Kind::And(operands) => held(node).or(match operands.map(|operand| this.value(operand)) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [Some(true), Some(true)] => Some(true),
                    _ => this.both_ways(aig, operands),
                }),
            };
            this.0.push(own);
        }
        this
    }

    /// `None` is unknown.
    pub fn value(&self, edge: Edge) -> Option<bool> {
        self.0[edge.node().index()].map(|value| value != edge.is_inverted())
    }

    /// A multiplexer whose select is unknown still gives the value that both its inputs have.
    fn both_ways(&self, aig: &Aig, operands: [Edge; 2]) -> Option<bool> {
        let [Kind::And(a), Kind::And(b)] = operands.map(|operand| aig.kind(operand.node())) else {
            return None;
        };
        let is_choice = |(left, right): (usize, usize)| {
            a[left] == !b[right]
                && [a[1 - left], b[1 - right]].map(|edge| self.value(edge)) == [Some(true); 2]
        };
        let is_either = operands.iter().all(|operand| operand.is_inverted())
            && itertools::iproduct!(0..2, 0..2).any(is_choice);
        is_either.then_some(false)
    }
}
