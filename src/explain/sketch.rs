//! A small circuit over some edges of a design, built with the lowering's own word operators.

use std::ops::BitXor;

use circuit::Edge;
use lower::{Net, Nets, Node, Word, ZERO};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Sketch {
    pub nets: Nets,
    leaves: FxHashMap<Net, Edge>,
}

impl Sketch {
    pub fn word(&mut self, edges: &[Edge]) -> Word {
        let net = |&edge: &Edge| match edge.node().index() {
            0 => ZERO ^ edge.is_inverted(),
            _ => {
                let leaf = self.nets.add(Node::Input);
                self.leaves.insert(leaf, edge);
                leaf
            }
        };
        edges.iter().map(net).collect()
    }

    /// Works out some nets, as gates or as values. `leaf` gives the design's edges, and `x` counts as 0.
    pub fn fold<T: Copy + BitXor<bool, Output = T>>(
        &self,
        roots: &[Net],
        mut leaf: impl FnMut(Edge) -> T,
        mut and: impl FnMut(T, T) -> T,
    ) -> Vec<T> {
        let mut values: Vec<T> = Vec::with_capacity(self.nets.node_count());
        let of = |values: &[T], net: Net| values[net.index()] ^ net.is_inverted();
        for net in self.nets.each() {
            let mut choose = |select: Net, then: Net, otherwise: Net| {
                let [select, then, otherwise] = [select, then, otherwise].map(|net| of(&values, net));
                let (high, low) = (and(select, then), and(select ^ true, otherwise));
                and(high ^ true, low ^ true) ^ true
            };
            values.push(match self.nets.node(net) {
                Node::Xor(a, b) => choose(a, !b, b),
                Node::Choice(select, then, otherwise) => choose(select, then, otherwise),
                Node::And(a, b) => and(of(&values, a), of(&values, b)),
                _ => leaf(self.leaves.get(&net).copied().unwrap_or(Edge::FALSE)),
            });
        }
        roots.iter().map(|&root| of(&values, root)).collect()
    }
}
