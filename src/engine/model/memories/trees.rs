//! Trees of multiplexers over latches: how a memory is read.

use circuit::{Aig, Edge, Kind, Node};
use itertools::{Itertools, iproduct};

pub struct Choice {
    pub select: Edge,
    pub then: Edge,
    pub otherwise: Edge,
}

impl Choice {
    /// The multiplexer whose inverse a node is.
    pub fn inverted_by(aig: &Aig, node: Node) -> Option<Self> {
        let operands = |edge: Edge| match aig.kind(edge.node()) {
            Kind::And([a, b]) if edge.is_inverted() => Some([[a, b], [b, a]]),
            _ => None,
        };
        let Kind::And([left, right]) = aig.kind(node) else { return None };
        iproduct!(operands(left)?, operands(right)?).find(|(a, b)| a[0] == !b[0]).map(|(a, b)| {
            let (a, b) = if a[0].is_inverted() { (b, a) } else { (a, b) };
            Self { select: a[0], then: a[1], otherwise: b[1] }
        })
    }
}

/// The latches of each balanced tree that has at least `lowest` levels, and none of them twice.
pub fn tall(aig: &Aig, lowest: usize) -> Vec<Vec<Node>> {
    /// A taller tree would have more leaves than any graph has latches.
    const TALLEST: u8 = 24;
    let (mut heights, mut trees) = (vec![None::<u8>; aig.node_count()], Vec::new());
    heights[1 + aig.inputs..aig.first_gate()].fill(Some(0));
    for node in aig.nodes().skip(aig.first_gate()) {
        let Some(Choice { then, otherwise, .. }) = Choice::inverted_by(aig, node) else { continue };
        let (Some(a), Some(b)) = (heights[then.node().index()], heights[otherwise.node().index()]) else {
            continue;
        };
        // Where the number of words is no power of two, some branches are a level short.
        if a.abs_diff(b) <= 1 && a.max(b) < TALLEST {
            let height = 1 + a.max(b);
            heights[node.index()] = Some(height);
            if usize::from(height) >= lowest {
                match leaves(aig, node) {
                    Some(leaves) => trees.push(leaves),
                    None => heights[node.index()] = None,
                }
            }
        }
    }
    trees.into_iter().unique().collect()
}

/// Rising, unless one comes twice.
fn leaves(aig: &Aig, root: Node) -> Option<Vec<Node>> {
    let (mut leaves, mut stack) = (Vec::new(), vec![root]);
    while let Some(node) = stack.pop() {
        match Choice::inverted_by(aig, node) {
            Some(choice) => stack.extend([choice.then.node(), choice.otherwise.node()]),
            None => leaves.push(node),
        }
    }
    leaves.sort_unstable();
    leaves.windows(2).all(|pair| pair[0] != pair[1]).then_some(leaves)
}
