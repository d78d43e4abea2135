//! Where a design lies within a larger graph that watches it.
//!
//! Invariant: an `Embedding` exists only if no node of the design reads an added one. So each run of the design,
//! with any values of the added inputs, is a run of the larger graph.

use circuit::{Aig, Edge, Kind, Latch, Node};

use crate::{Fact, Step};

pub struct Embedding<'a> {
    pub inner: &'a Aig,
    pub outer: &'a Aig,
}

impl<'a> Embedding<'a> {
    pub fn new(inner: &'a Aig, outer: &'a Aig) -> Option<Self> {
        let this = Self { inner, outer };
        let latches = inner.latches.iter().map(|latch| Latch { next: this.edge(latch.next), ..*latch });
        let gates = inner.gates.iter().map(|gate| gate.map(|operand| this.edge(operand)));
        let contains = outer.inputs >= inner.inputs
            && latches.eq(outer.latches.iter().copied().take(inner.latches.len()))
            && gates.eq(outer.gates.iter().copied().take(inner.gates.len()));
        let mut numbered = outer.gates.iter().zip(outer.first_gate()..);
        let is_a_circuit = outer.latches.iter().all(|latch| this.has(latch.next))
            && numbered.all(|(gate, own)| gate.iter().all(|operand| operand.node().index() < own));
        (contains && is_a_circuit).then_some(this)
    }

    /// Whether the larger graph has the edge.
    pub fn has(&self, edge: Edge) -> bool {
        edge.node().index() < self.outer.node_count()
    }

    pub fn edge(&self, edge: Edge) -> Edge {
        let plain = match self.inner.kind(edge.node()) {
            Kind::False => Edge::FALSE,
            Kind::Input(input) => self.outer.input(input),
            Kind::Latch(latch) => self.outer.latch(latch),
            Kind::And(_) => {
                Node::new(edge.node().index() - self.inner.first_gate() + self.outer.first_gate()).edge()
            }
        };
        plain ^ edge.is_inverted()
    }

    /// What an accepted step says, as a premise about the larger graph.
    pub fn premise(&self, step: &Step) -> Step {
        let fact = |fact: &Fact| fact.iter().map(|&edge| self.edge(edge)).collect();
        let equality = |&(node, edge): &(Node, Edge)| (self.edge(node.edge()).node(), self.edge(edge));
        Step {
            equalities: step.equalities.iter().map(equality).collect(),
            ..Step::new(step.scope, step.depth, step.facts.iter().map(fact).collect())
        }
    }
}
