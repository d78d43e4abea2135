//! Takes a claim that two words are equal one bit at a time.
//!
//! Each bit needs only the premises about its own column, and most columns then give the very same subproblem.

use circuit::{Aig, Edge, Node};
use itertools::Itertools;

use super::subproblem::{NAMELESS, Subproblem};

/// A narrower disjunction stays whole.
const FEWEST_WAYS: usize = 8;

/// A bit for each way to fail; beyond its width, several share one.
type Ways = u128;

/// Subproblems of which one can be true if this one can. `None` unless its failure is a wide disjunction.
pub fn of(subproblem: &Subproblem) -> Option<impl Iterator<Item = Subproblem>> {
    let mut aig = subproblem.aig.clone();
    let failures = Some(ways(&mut aig, subproblem.failure)).filter(|failures| failures.len() > 1)?;
    let premises = aig
        .conjuncts(subproblem.premise)
        .into_iter()
        .flat_map(|premise| ways(&mut aig, !premise))
        .collect_vec();
    let (concerns, size) = (concerns(&aig, &failures), aig.gates.len());
    Some(failures.into_iter().enumerate().map(move |(way, failure)| {
        aig.gates.truncate(size);
        let own = premises.iter().filter(|broken| concerns[broken.node().index()] & bit(way) != 0);
        let premise = own.fold(Edge::TRUE, |all, &broken| and(&mut aig, all, !broken));
        let mut column = Subproblem::new(&aig, failure, premise);
        column.names.iter_mut().for_each(|name| {
            *name = subproblem.names.get(name.index()).copied().unwrap_or(Node::new(NAMELESS))
        });
        column
    }))
}

/// Edges of which one is true exactly where this one is.
fn ways(aig: &mut Aig, edge: Edge) -> Vec<Edge> {
    let mut parts = aig.conjuncts(edge);
    let widest =
        parts.iter().map(|&part| aig.conjuncts(!part)).enumerate().max_by_key(|(_, same)| same.len());
    let Some((at, same)) = widest.filter(|(_, same)| same.len() >= FEWEST_WAYS) else { return vec![edge] };
    parts.remove(at);
    let rest = parts.into_iter().fold(Edge::TRUE, |all, part| and(aig, all, part));
    same.into_iter().map(|same| and(aig, rest, !same)).collect()
}

/// By node, the failures that it concerns: all but those for which it reads a leaf that only others do.
fn concerns(aig: &Aig, failures: &[Edge]) -> Vec<Ways> {
    let mut ways: Vec<Ways> = vec![0; aig.node_count()];
    failures.iter().enumerate().for_each(|(way, failure)| ways[failure.node().index()] |= bit(way));
    let numbered = (aig.first_gate()..aig.node_count()).zip(&aig.gates);
    for (gate, operands) in numbered.clone().rev() {
        operands.iter().for_each(|operand| ways[operand.node().index()] |= ways[gate]);
    }
    ways[..aig.first_gate()].iter_mut().filter(|readers| **readers == 0).for_each(|ways| *ways = Ways::MAX);
    for (gate, [a, b]) in numbered {
        ways[gate] = ways[a.node().index()] & ways[b.node().index()];
    }
    ways
}

fn bit(way: usize) -> Ways {
    1 << (way % Ways::BITS as usize)
}

fn and(aig: &mut Aig, a: Edge, b: Edge) -> Edge {
    if a == Edge::TRUE {
        return b;
    }
    aig.gates.push([a, b]);
    Node::new(aig.node_count() - 1).edge()
}
