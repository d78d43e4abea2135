//! A sequential and-inverter graph.
//!
//! Invariant: nodes are numbered constant, inputs, latches, gates, and each gate reads only lower
//! nodes. One pass in order therefore evaluates a cycle.

use rustc_hash::FxHashSet;

use super::{Edge, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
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

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Aig {
    pub inputs: usize,
    pub latches: Vec<Latch>,
    pub gates: Vec<[Edge; 2]>,
}

impl Aig {
    #[inline]
    pub fn node_count(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    #[inline]
    pub fn first_gate(&self) -> usize {
        1 + self.inputs + self.latches.len()
    }

    #[inline]
    pub fn input(&self, index: usize) -> Edge {
        Node::new(1 + index).edge()
    }

    #[inline]
    pub fn latch(&self, index: usize) -> Edge {
        Node::new(1 + self.inputs + index).edge()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + Clone + use<> {
        (0..self.node_count()).map(Node::new)
    }

    #[inline]
    pub fn kind(&self, node: Node) -> Kind {
        match node.index() {
            n if n >= self.first_gate() => Kind::And(self.gates[n - self.first_gate()]),
            n if n > self.inputs => Kind::Latch(n - 1 - self.inputs),
            0 => Kind::False,
            n => Kind::Input(n - 1),
        }
    }

    /// Edges that are all true exactly where this one is, none of them the plain output of a gate.
    pub fn conjuncts(&self, edge: Edge) -> Vec<Edge> {
        let (mut seen, mut conjuncts, mut stack) = (FxHashSet::default(), Vec::new(), vec![edge]);
        while let Some(edge) = stack.pop() {
            match self.kind(edge.node()) {
                _ if !seen.insert(edge) => {}
                Kind::And(operands) if !edge.is_inverted() => stack.extend(operands),
                _ => conjuncts.push(edge),
            }
        }
        conjuncts
    }

    /// Marks what the roots read within a cycle.
    pub fn cone(&self, roots: &[Edge]) -> Vec<bool> {
        let mut is_read = vec![false; self.node_count()];
        roots.iter().for_each(|root| is_read[root.node().index()] = true);
        for (index, [a, b]) in self.gates.iter().enumerate().rev() {
            if is_read[self.first_gate() + index] {
                (is_read[a.node().index()], is_read[b.node().index()]) = (true, true);
            }
        }
        is_read
    }

    /// That cone as a graph of its own, whose latches have become inputs. Also gives the roots there,
    /// and by node the one here that it stands for.
    pub fn cut(&self, roots: &[Edge]) -> (Self, Vec<Edge>, Vec<Node>) {
        let is_read = self.cone(roots);
        let kept: Vec<Node> =
            self.nodes().filter(|node| node.index() == 0 || is_read[node.index()]).collect();
        let (mut cut, mut map) = (Self::default(), vec![Edge::FALSE; self.node_count()]);
        for (index, &node) in kept.iter().enumerate().skip(1) {
            map[node.index()] = Node::new(index).edge();
            match self.kind(node) {
                Kind::And(operands) => cut.gates.push(operands.map(|edge| edge.through(&map))),
                _ => cut.inputs += 1,
            }
        }
        (cut, roots.iter().map(|root| root.through(&map)).collect(), kept)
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
