//! How near each node is to some edges.

use std::collections::VecDeque;

use super::{Aig, Edge, Kind};

/// By node, the fewest cycles in which it can affect a root; one more for the `other` roots. None for the constant.
pub fn distances(
    aig: &Aig,
    roots: impl Iterator<Item = Edge>,
    other: impl Iterator<Item = Edge>,
) -> Vec<Option<u32>> {
    let mut distances = vec![None; aig.node_count()];
    let mut queue: VecDeque<(Edge, u32)> =
        roots.map(|root| (root, 0)).chain(other.map(|root| (root, 1))).collect();
    while let Some((edge, distance)) = queue.pop_front() {
        if edge.node().index() > 0 && distances[edge.node().index()].is_none() {
            distances[edge.node().index()] = Some(distance);
            match aig.kind(edge.node()) {
                Kind::And(operands) => {
                    operands.into_iter().for_each(|operand| queue.push_front((operand, distance)))
                }
                Kind::Latch(latch) => queue.push_back((aig.latches[latch].next, distance + 1)),
                _ => {}
            }
        }
    }
    distances
}
