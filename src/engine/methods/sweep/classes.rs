//! Nodes that have agreed in every simulation so far.
//!
//! Invariant: a class is led by its lowest node, and the constant leads its own.

use circuit::{Aig, Edge, Node, Word};
use rustc_hash::FxHashMap;

pub struct Classes {
    /// By node, the edge that it seems to equal: itself for a leader.
    leaders: Vec<Edge>,
    /// The nodes that are not leaders, rising.
    members: Vec<Node>,
}

impl Classes {
    /// Guesses that the latches and gates below `end` keep the values of one reset cycle.
    pub fn constant(aig: &Aig, end: usize, value: impl Fn(Edge) -> bool) -> Self {
        let members: Vec<Node> = (1 + aig.inputs..end).map(Node::new).collect();
        let mut leaders: Vec<Edge> = aig.nodes().map(Node::edge).collect();
        for node in &members {
            leaders[node.index()] = Edge::FALSE ^ value(node.edge());
        }
        Self { leaders, members }
    }

    /// Guesses that the edges of each pair are equal. An input equals no lower node.
    pub fn joining(aig: &Aig, pairs: &[(Edge, Edge)]) -> Self {
        let mut leaders: Vec<Edge> = aig.nodes().map(Node::edge).collect();
        let find = |leaders: &[Edge], mut edge: Edge| {
            while edge.through(leaders) != edge {
                edge = edge.through(leaders);
            }
            edge
        };
        for &(a, b) in pairs {
            let (a, b) = (find(&leaders, a), find(&leaders, b));
            let (low, high) = (a.min(b), a.max(b));
            if low.node() != high.node() && high.node().index() > aig.inputs {
                leaders[high.node().index()] = low ^ high.is_inverted();
            }
        }
        for node in 0..leaders.len() {
            leaders[node] = leaders[node].through(&leaders);
        }
        Self { members: aig.nodes().filter(|&node| leaders[node.index()].node() != node).collect(), leaders }
    }

    pub fn leader(&self, node: Node) -> Edge {
        self.leaders[node.index()]
    }

    pub fn members(&self) -> &[Node] {
        &self.members
    }

    /// Splits the classes whose nodes differ in one of the `valid` runs. Returns how many moved.
    pub fn refine<const N: usize>(&mut self, valid: Word<N>, value: impl Fn(Edge) -> Word<N>) -> usize {
        let mut new_leaders: FxHashMap<(Node, Word<N>), Edge> = FxHashMap::default();
        let mut moved = 0;
        self.members.retain(|&node| {
            let leader = &mut self.leaders[node.index()];
            let difference = (value(node.edge()) ^ value(*leader)) & valid;
            if difference.any() {
                let aligned = node.edge() ^ leader.is_inverted();
                *leader =
                    *new_leaders.entry((leader.node(), difference)).or_insert(aligned) ^ leader.is_inverted();
                moved += 1;
            }
            leader.node() != node
        });
        moved
    }

    /// Takes nodes out of their classes.
    pub fn expel(&mut self, nodes: &[Node]) {
        nodes.iter().for_each(|node| self.leaders[node.index()] = node.edge());
        self.members.retain(|&node| self.leaders[node.index()].node() != node);
    }
}
