//! A sequential and-inverter graph.
//!
//! Invariant: nodes are numbered constant, inputs, latches, gates, and each gate reads only lower
//! nodes. One pass in order therefore evaluates a cycle.

use super::{Edge, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Latch {
    pub next: Edge,
    /// `None` starts at either value.
    pub reset: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    False,
    Input(usize),
    Latch(usize),
    And([Edge; 2]),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Aig {
    pub inputs: usize,
    pub latches: Vec<Latch>,
    pub gates: Vec<[Edge; 2]>,
}

impl Aig {
    pub fn node_count(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub fn first_gate(&self) -> usize {
        1 + self.inputs + self.latches.len()
    }

    pub fn input(&self, index: usize) -> Edge {
        Node::new(1 + index).edge()
    }

    pub fn latch(&self, index: usize) -> Edge {
        Node::new(1 + self.inputs + index).edge()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.node_count()).map(Node::new)
    }

    pub fn kind(&self, node: Node) -> Kind {
        match node.index() {
            n if n >= self.first_gate() => Kind::And(self.gates[n - self.first_gate()]),
            n if n > self.inputs => Kind::Latch(n - 1 - self.inputs),
            0 => Kind::False,
            n => Kind::Input(n - 1),
        }
    }

    /// Marks the cone of influence: each node that can affect a root, in any later cycle.
    pub fn influence(&self, roots: impl IntoIterator<Item = Edge>) -> Vec<bool> {
        let mut marked = vec![false; self.node_count()];
        let mut stack: Vec<Edge> = roots.into_iter().collect();
        while let Some(edge) = stack.pop() {
            if std::mem::replace(&mut marked[edge.node().index()], true) {
                continue;
            }
            match self.kind(edge.node()) {
                Kind::And(operands) => stack.extend(operands),
                Kind::Latch(index) => stack.push(self.latches[index].next),
                Kind::False | Kind::Input(_) => {}
            }
        }
        marked
    }
}
