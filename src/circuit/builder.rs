//! Builds a graph with structural hashing and the two-level rules of Brummayer and Biere (2006).
//!
//! Invariant: one call of `and` adds at most one gate, which equals the conjunction asked for. So
//! each node of a rebuilt graph equals a node of the original.

use rustc_hash::FxHashMap;

use super::{Aig, Edge, Kind, Latch, Node};

#[derive(Clone)]
pub struct Builder {
    pub aig: Aig,
    known: FxHashMap<[Edge; 2], Edge>,
}

impl Builder {
    pub fn new(inputs: usize, latches: Vec<Latch>) -> Self {
        let aig = Aig { inputs, latches, gates: Vec::new() };
        Self { aig, known: FxHashMap::default() }
    }

    /// Lets `and` find the gates that were put in the graph by other means.
    pub fn share_gates(&mut self) {
        let numbered = self.aig.gates.iter().zip(self.aig.first_gate()..self.aig.node_count()).rev();
        self.known.extend(numbered.map(|(&[a, b], node)| ([a.min(b), a.max(b)], Node::new(node).edge())));
    }

    /// Builds the gates of another graph on the edges that `leaf` gives for its inputs and latches. Gives the
    /// edge of each of its nodes.
    pub fn copy(&mut self, aig: &Aig, leaf: impl FnMut(Node) -> Edge) -> Vec<Edge> {
        let mut edges = Vec::with_capacity(aig.node_count());
        edges.extend([Edge::FALSE].into_iter().chain((1..aig.first_gate()).map(Node::new).map(leaf)));
        for [a, b] in &aig.gates {
            edges.push(self.and(a.through(&edges), b.through(&edges)));
        }
        edges
    }

    /// Makes room for this many more gates.
    pub fn reserve(&mut self, gates: usize) {
        self.aig.gates.reserve(gates);
        self.known.reserve(gates);
    }

    #[inline]
    pub fn and(&mut self, a: Edge, b: Edge) -> Edge {
        // Where cycles are folded, nearly every gate reads two constants.
        if a.max(b) <= Edge::TRUE { a.min(b) } else { self.conjoin(a.min(b), a.max(b)) }
    }

    fn conjoin(&mut self, low: Edge, high: Edge) -> Edge {
        if low == Edge::FALSE || low == !high {
            return Edge::FALSE;
        }
        if low == Edge::TRUE || low == high {
            return high;
        }
        if let Some(simpler) = self.absorb(low, high).or_else(|| self.absorb(high, low)) {
            return simpler;
        }
        *self.known.entry([low, high]).or_insert_with(|| {
            self.aig.gates.push([low, high]);
            Node::new(self.aig.node_count() - 1).edge()
        })
    }

    pub fn or(&mut self, a: Edge, b: Edge) -> Edge {
        !self.and(!a, !b)
    }

    pub fn choose(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        // The general form would leave a gate that nothing reads.
        match (then, otherwise) {
            (Edge::TRUE, _) => return self.or(condition, otherwise),
            (_, Edge::TRUE) => return self.or(!condition, then),
            _ => {}
        }
        let (then, otherwise) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(then, otherwise)
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Edge {
        self.choose(a, !b, b)
    }

    pub fn all(&mut self, edges: impl IntoIterator<Item = Edge>) -> Edge {
        edges.into_iter().fold(Edge::TRUE, |all, edge| self.and(all, edge))
    }

    /// Simplifies `gate & other` where `other` shares an operand with `gate`.
    fn absorb(&mut self, gate: Edge, other: Edge) -> Option<Edge> {
        let Kind::And([x, y]) = self.aig.kind(gate.node()) else {
            return None;
        };
        let implied = match self.aig.kind(other.node()) {
            Kind::And([p, q]) if !other.is_inverted() => [other, p, q],
            _ => [other; 3],
        };
        let refuted = implied.contains(&!x) || implied.contains(&!y);
        match gate.is_inverted() {
            false if refuted => Some(Edge::FALSE),
            false if other == x || other == y => Some(gate),
            true if refuted => Some(other),
            true if implied.contains(&x) => Some(self.and(other, !y)),
            true if implied.contains(&y) => Some(self.and(other, !x)),
            _ => None,
        }
    }
}
