//! The question whether a failure is possible under a premise, with just the gates that those two read.

use circuit::{Aig, Edge, Kind, Node};

pub struct Subproblem {
    /// It has no latches.
    pub aig: Aig,
    pub failure: Edge,
    pub premise: Edge,
    /// By node, rising, the node of the first graph that it comes from.
    pub names: Vec<Node>,
}

/// For a gate that comes from no node.
pub const NAMELESS: usize = u32::MAX as usize;

impl Subproblem {
    pub fn is_plainly_false(&self) -> bool {
        self.failure == Edge::FALSE || self.premise == Edge::FALSE
    }

    /// How many gates the failure reads.
    pub fn failure_size(&self) -> usize {
        self.aig.cone(&[self.failure])[self.aig.first_gate()..].iter().filter(|&&is_read| is_read).count()
    }

    pub fn node_named(&self, name: Node) -> Option<Node> {
        self.names.binary_search(&name).ok().map(Node::new)
    }

    /// The case in which a node has this value.
    pub fn case(&self, pivot: Node, value: bool) -> Self {
        let mut aig = Aig {
            inputs: self.aig.inputs,
            latches: Vec::new(),
            gates: Vec::with_capacity(self.aig.gates.len()),
        };
        let mut names = self.names[..aig.first_gate()].to_vec();
        let mut and = |a: Edge, b: Edge, name: Node| match (a.min(b), a.max(b)) {
            (Edge::FALSE, _) => Edge::FALSE,
            (Edge::TRUE, other) => other,
            (low, high) if low.node() == high.node() => {
                if low == high {
                    low
                } else {
                    Edge::FALSE
                }
            }
            _ => {
                aig.gates.push([a, b]);
                names.push(name);
                Node::new(aig.node_count() - 1).edge()
            }
        };
        let (mut map, mut has_value) = (Vec::with_capacity(self.aig.node_count()), Edge::TRUE);
        for node in self.aig.nodes() {
            let mut copy = node.edge();
            if let Kind::And([a, b]) = self.aig.kind(node) {
                copy = and(a.through(&map), b.through(&map), self.names[node.index()]);
                has_value = if node == pivot { copy ^ !value } else { has_value };
            }
            map.push(if node == pivot { Edge::FALSE ^ value } else { copy });
        }
        let premise = and(self.premise.through(&map), has_value, Node::new(NAMELESS));
        let mut case = Self::new(&aig, self.failure.through(&map), premise);
        case.names.iter_mut().for_each(|name| *name = names[name.index()]);
        case
    }

    pub fn new(aig: &Aig, failure: Edge, premise: Edge) -> Self {
        let is_void = failure == Edge::FALSE || premise == Edge::FALSE;
        let (aig, roots, names) = aig.cut(&if is_void { [Edge::FALSE; 2] } else { [failure, premise] });
        Self { aig, failure: roots[0], premise: roots[1], names }
    }
}
