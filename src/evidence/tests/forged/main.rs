//! Evidence that no engine made, judged by plain simulation and by visiting every state.

mod advice;
mod monitors;
mod steps;
mod traces;

use circuit::{Aig, Constraint, Design, Edge, Expect, Latch, Node, Property};
use evidence::{Fact, Scope, Step};

fn latches(count: usize, reset: Option<bool>) -> Vec<Latch> {
    vec![Latch { next: Edge::FALSE, reset }; count]
}

/// Adds a gate, even one that is trivial or is there already.
fn and(aig: &mut Aig, a: Edge, b: Edge) -> Edge {
    aig.gates.push([a, b]);
    Node::new(aig.node_count() - 1).edge()
}

fn all(aig: &mut Aig, edges: impl IntoIterator<Item = Edge>) -> Edge {
    edges.into_iter().reduce(|a, b| and(aig, a, b)).unwrap_or(Edge::TRUE)
}

fn choose(aig: &mut Aig, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
    let (then, otherwise) = (and(aig, condition, then), and(aig, !condition, otherwise));
    !and(aig, !then, !otherwise)
}

fn constraint(holds: Edge) -> Constraint {
    Constraint { name: String::new(), holds, place: None }
}

fn design(aig: Aig, bad: &[Edge]) -> Design {
    let properties = bad.iter().map(|&bad| Property::new(String::new(), bad, Expect::Hold)).collect();
    Design { aig, properties, ..Design::default() }
}

/// The global step that says that each edge is true.
fn units(depth: usize, edges: &[Edge]) -> Step {
    Step::new(Scope::Global, depth, edges.iter().map(|&edge| Fact::from_slice(&[edge])).collect())
}

fn next_state(aig: &Aig, value: impl Fn(Edge) -> bool) -> u32 {
    aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum()
}
