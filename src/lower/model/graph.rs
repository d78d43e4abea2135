//! An and-inverter graph whose inputs and latches are added as they are met.

use circuit::{Aig, Builder, Edge, Kind, Latch, Node};

pub struct Graph {
    /// Has room for the most inputs and latches that could be needed; `finish` closes the gaps.
    pub gates: Builder,
    inputs: usize,
    latches: usize,
    /// The gate of each tap, and what it passes on.
    taps: Vec<(usize, Edge)>,
}

impl Graph {
    pub fn with_room(inputs: usize, latches: usize) -> Self {
        let latches = vec![Latch { next: Edge::FALSE, reset: None }; latches];
        Self { gates: Builder::new(inputs, latches), inputs: 0, latches: 0, taps: Vec::new() }
    }

    pub fn input(&mut self) -> Edge {
        assert!(self.inputs < self.gates.aig.inputs, "more inputs than there is room for");
        self.inputs += 1;
        self.gates.aig.input(self.inputs - 1)
    }

    /// A latch that keeps its value until `connect` says otherwise.
    pub fn latch(&mut self, reset: Option<bool>) -> Edge {
        let latch = self.gates.aig.latch(self.latches);
        self.gates.aig.latches[self.latches] = Latch { next: latch, reset };
        self.latches += 1;
        latch
    }

    /// A gate of its own that equals the edge. The builder must not see through it, so until `finish` it
    /// reads an edge that is nowhere else.
    pub fn tap(&mut self, edge: Edge) -> Edge {
        let (aig, nowhere) = (&mut self.gates.aig, Edge::from_code(u32::MAX - 2 * self.taps.len() as u32));
        self.taps.push((aig.gates.len(), edge));
        aig.gates.push([nowhere; 2]);
        Node::new(aig.node_count() - 1).edge()
    }

    /// What a tap passes on.
    pub fn tapped(&self, gate: Node) -> Option<Edge> {
        let index = gate.index().checked_sub(self.gates.aig.first_gate())?;
        Some(self.taps[self.taps.binary_search_by_key(&index, |tap| tap.0).ok()?].1)
    }

    /// `None` unless the node is a gate.
    pub fn operands(&self, node: Node) -> Option<[Edge; 2]> {
        let Kind::And(operands) = self.gates.aig.kind(node) else { return None };
        Some(self.tapped(node).map_or(operands, |edge| [edge, Edge::TRUE]))
    }

    pub fn connect(&mut self, latch: Edge, next: Edge) {
        let aig = &mut self.gates.aig;
        aig.latches[latch.node().index() - 1 - aig.inputs].next = next;
    }

    /// The graph, and where each edge made so far lies in it.
    pub fn finish(self) -> (Aig, impl Fn(Edge) -> Edge) {
        let Self { gates: Builder { mut aig, .. }, inputs, latches, taps } = self;
        taps.into_iter().for_each(|(gate, edge)| aig.gates[gate] = [edge, Edge::TRUE]);
        let (first_latch, first_gate) = (1 + aig.inputs, aig.first_gate());
        let moved = move |edge: Edge| {
            let index = match edge.node().index() {
                gate if gate >= first_gate => gate - first_gate + 1 + inputs + latches,
                latch if latch >= first_latch => latch - first_latch + 1 + inputs,
                input => input,
            };
            Node::new(index).edge() ^ edge.is_inverted()
        };
        aig.inputs = inputs;
        aig.latches.truncate(latches);
        aig.latches.iter_mut().for_each(|latch| latch.next = moved(latch.next));
        aig.gates.iter_mut().for_each(|gate| *gate = gate.map(moved));
        (aig, moved)
    }
}
