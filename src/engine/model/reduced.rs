//! The part of a design that matters: hashed, merged, and cut to the cone of influence.
//!
//! Invariant: each node here equals the design's node `original[node]` wherever the merges hold. The
//! gates that only `definitions` read are the exception, so a graph that has any is never swept.

use std::sync::Arc;

use circuit::{Aig, Builder, Design, Edge, Kind, Latch, Node};
use evidence::{Basis, Scope, Step, Trace};
use itertools::Itertools;

/// For each node of a graph, an equal edge at or before it.
pub type Merges = Vec<Edge>;

pub fn no_merges(aig: &Aig) -> Merges {
    aig.nodes().map(Node::edge).collect()
}

pub fn merges_of(aig: &Aig, ledger: &[Arc<Step>]) -> Merges {
    let mut merges = no_merges(aig);
    ledger.iter().flat_map(|step| &step.equalities).for_each(|&(node, edge)| merges[node.index()] = edge);
    merges
}

/// Merges each input that the constraints leave one value, such as a reset that is over, and states that as a step.
pub fn tie_inputs(design: &Design, merges: &mut Merges) -> Step {
    let mut step = Step { basis: Basis::Constraints, ..Step::new(Scope::Global, 0, Vec::new()) };
    for edge in design.constraints.iter().flat_map(|own| design.aig.conjuncts(own.holds)).sorted() {
        let (node, value) = (edge.node(), Edge::TRUE ^ edge.is_inverted());
        if matches!(design.aig.kind(node), Kind::Input(_)) && merges[node.index()].node() == node {
            merges[node.index()] = value;
            step.equalities.push((node, value));
        }
    }
    step
}

pub struct Reduced {
    pub aig: Aig,
    /// By property; false for one that was not asked for.
    pub bads: Vec<Edge>,
    pub constraints: Vec<Edge>,
    /// Edges that are true in every cycle of every run.
    pub definitions: Vec<Edge>,
    original: Vec<Edge>,
    image: Vec<Option<Edge>>,
}

impl Reduced {
    /// Keeps the constraints and the properties for which `wanted` is true.
    pub fn new(design: &Design, merges: &Merges, wanted: impl Fn(usize) -> bool) -> Self {
        Self::build(design, merges, wanted, false)
    }

    /// Also keeps, for each merged gate, that its operands give the value of the edge it is read as.
    ///
    /// A merge forgets that, and so admits states which a proof made before it never had to exclude.
    pub fn with_definitions(design: &Design, merges: &Merges, wanted: impl Fn(usize) -> bool) -> Self {
        Self::build(design, merges, wanted, true)
    }

    fn build(design: &Design, merges: &Merges, wanted: impl Fn(usize) -> bool, defines: bool) -> Self {
        let (mut builder, to_hashed) = rehash(&design.aig, merges);
        let definitions =
            if defines { define(&design.aig, merges, &mut builder, &to_hashed) } else { Vec::new() };
        let hashed = builder.aig;
        let bad =
            |n: usize| if wanted(n) { design.properties[n].bad.through(&to_hashed) } else { Edge::FALSE };
        let bads: Vec<Edge> = (0..design.properties.len()).map(bad).collect();
        let constraints: Vec<Edge> = design.constraints.iter().map(|c| c.holds.through(&to_hashed)).collect();
        let needed = hashed
            .influence(bads.iter().chain(&constraints).chain(&definitions).copied().chain([Edge::FALSE]));
        let (aig, to_trimmed) = trim(&hashed, &needed);
        let trimmed = |edge: &Edge| edge.through(&to_trimmed);

        let image: Vec<_> =
            to_hashed.iter().map(|edge| needed[edge.node().index()].then(|| trimmed(edge))).collect();
        let mut original = vec![Edge::FALSE; aig.node_count()];
        // Backwards, so that the earliest of several equal nodes stands for them.
        for node in design.aig.nodes().rev() {
            if let Some(edge) = image[node.index()] {
                original[edge.node().index()] = node.edge() ^ edge.is_inverted();
            }
        }
        let [bads, constraints, definitions] =
            [bads, constraints, definitions].map(|edges| edges.iter().map(trimmed).collect());
        Self { aig, bads, constraints, definitions, original, image }
    }

    pub fn original(&self, edge: Edge) -> Edge {
        edge.through(&self.original)
    }

    /// The edge here that equals an edge of the design, unless it was cut away.
    pub fn image(&self, edge: Edge) -> Option<Edge> {
        Some(self.image[edge.node().index()]? ^ edge.is_inverted())
    }

    /// The trace of the design in which every choice that is left is 0.
    pub fn quiet(&self, design: &Design, cycles: usize) -> Trace {
        let (aig, mut trace) = (&design.aig, Trace::quiet(&design.aig, cycles));
        let tied =
            (0..aig.inputs).filter(|&input| self.image(aig.input(input)) == Some(Edge::TRUE)).collect_vec();
        trace.inputs.iter_mut().for_each(|inputs| inputs.extend(tied.iter().copied()));
        trace
    }

    /// Makes an input of this graph true in a trace of the design, or a latch in cycle 0.
    pub fn record(&self, design: &Design, trace: &mut Trace, cycle: usize, edge: Edge) {
        let original = self.original(edge);
        match design.aig.kind(original.node()) {
            Kind::Input(input) => trace.inputs[cycle].set(input, !original.is_inverted()),
            Kind::Latch(latch) if cycle == 0 => trace.initial.set(latch, !original.is_inverted()),
            _ => {}
        }
    }
}

fn rehash(aig: &Aig, merges: &Merges) -> (Builder, Vec<Edge>) {
    let mut builder = Builder::new(aig.inputs, aig.latches.clone());
    builder.reserve(aig.gates.len());
    let mut map = Vec::with_capacity(aig.node_count());
    for node in aig.nodes() {
        let merged = merges[node.index()];
        map.push(match aig.kind(node) {
            _ if merged.node() != node => merged.through(&map),
            Kind::And([a, b]) => builder.and(a.through(&map), b.through(&map)),
            _ => node.edge(),
        });
    }
    builder.aig.latches.iter_mut().for_each(|latch| latch.next = latch.next.through(&map));
    (builder, map)
}

fn define(aig: &Aig, merges: &Merges, builder: &mut Builder, map: &[Edge]) -> Vec<Edge> {
    let definition = |node: Node| {
        let Kind::And([a, b]) = aig.kind(node) else { return None };
        let own = builder.and(a.through(map), b.through(map));
        Some(!builder.xor(own, map[node.index()])).filter(|&holds| holds != Edge::TRUE)
    };
    aig.nodes().filter(|&node| merges[node.index()].node() != node).filter_map(definition).unique().collect()
}

fn trim(aig: &Aig, needed: &[bool]) -> (Aig, Vec<Edge>) {
    let kept = || aig.nodes().filter(|node| needed[node.index()]);
    let mut map = vec![Edge::FALSE; aig.node_count()];
    for (index, node) in kept().enumerate() {
        map[node.index()] = Node::new(index).edge();
    }
    let mut trimmed = Aig::default();
    for node in kept() {
        match aig.kind(node) {
            Kind::False => {}
            Kind::Input(_) => trimmed.inputs += 1,
            Kind::Latch(n) => {
                trimmed.latches.push(Latch { next: aig.latches[n].next.through(&map), ..aig.latches[n] })
            }
            Kind::And(operands) => trimmed.gates.push(operands.map(|edge| edge.through(&map))),
        }
    }
    (trimmed, map)
}
