//! Some cycles of a graph as one graph without latches, built as far as it is asked for.

use circuit::{Aig, Builder, Edge, Kind, Node};
use evidence::Fact;
use itertools::iproduct;

use crate::model::{Start, Unroll};
use crate::schedule::lane::Lane;

/// Each cycle has an input for every input and latch of the given graph.
pub struct Window<'a> {
    aig: &'a Aig,
    start: Start,
    pub gates: Builder,
    /// By cycle, then by node.
    copies: Vec<Vec<Option<Edge>>>,
    /// By gate, the cycle and the node of which it is a copy, unless it only joins copies.
    origins: Vec<Option<(usize, Node)>>,
}

/// The ledger's facts that serve a lane, with its equalities of latches as clauses.
pub fn known_facts(lane: &Lane) -> Vec<Fact> {
    let mut facts = Vec::new();
    let ledger = lane.board.findings().ledger.clone();
    for step in ledger.iter().filter(|step| lane.board.options.reuse && step.scope.serves(lane.scope)) {
        facts.extend_from_slice(&step.facts);
        let latches = step
            .equalities
            .iter()
            .filter(|pair| matches!(lane.board.design.aig.kind(pair.0), Kind::Latch(_)));
        for (&(node, edge), invert) in iproduct!(latches, [false, true]) {
            facts.push(Fact::from_slice(&[node.edge() ^ invert, !edge ^ invert]));
        }
    }
    facts
}

impl<'a> Window<'a> {
    /// Cycles 0 to `last`.
    pub fn new(aig: &'a Aig, start: Start, last: usize) -> Self {
        let gates = Builder::new((last + 1) * aig.first_gate(), Vec::new());
        Self { aig, start, gates, copies: vec![vec![None; aig.node_count()]; last + 1], origins: Vec::new() }
    }

    pub fn last(&self) -> usize {
        self.copies.len() - 1
    }

    pub fn origin(&self, node: Node) -> Option<(usize, Node)> {
        let width = self.aig.first_gate();
        match self.gates.aig.kind(node) {
            Kind::Input(input) => Some((input / width, Node::new(input % width))),
            _ => *self.origins.get(node.index().checked_sub(self.gates.aig.first_gate())?)?,
        }
    }

    pub fn clause(&mut self, cycle: usize, clause: &[Edge]) -> Edge {
        clause.iter().fold(Edge::FALSE, |any, &edge| {
            let copy = self.at(cycle, edge);
            self.gates.or(any, copy)
        })
    }

    /// All that a step may assume but its own facts. `proved` are facts that the ledger lacks.
    pub fn premises(&mut self, lane: &Lane, proved: &[Fact]) -> Vec<Edge> {
        let (design, last) = (lane.board.design, self.last());
        let mut facts: Vec<Fact> =
            design.constraints.iter().map(|one| Fact::from_slice(&[one.holds])).collect();
        if self.start == Start::Anywhere {
            facts.extend_from_slice(proved);
            facts.extend(known_facts(lane));
        }
        let mut premises: Vec<Edge> =
            iproduct!(0..=last, &facts).map(|(cycle, fact)| self.clause(cycle, fact)).collect();
        let assumed = iproduct!(0..last, &lane.phase.assumed);
        premises.extend(assumed.map(|(cycle, &assertion)| !self.at(cycle, design.properties[assertion].bad)));
        premises.retain(|&premise| premise != Edge::TRUE);
        premises
    }

    pub fn at(&mut self, cycle: usize, edge: Edge) -> Edge {
        self.unroll((cycle, edge.node())) ^ edge.is_inverted()
    }

    fn known(&self, cycle: usize, edge: Edge) -> Result<Edge, (usize, Node)> {
        self.copies[cycle][edge.node().index()]
            .map(|copy| copy ^ edge.is_inverted())
            .ok_or((cycle, edge.node()))
    }
}

impl Unroll<Node, Edge> for Window<'_> {
    fn slot(&mut self, (cycle, node): (usize, Node)) -> &mut Option<Edge> {
        &mut self.copies[cycle][node.index()]
    }

    fn copy(&mut self, (cycle, node): (usize, Node)) -> Result<Edge, (usize, Node)> {
        let free = || self.gates.aig.input(cycle * self.aig.first_gate() + node.index());
        match self.aig.kind(node) {
            Kind::False => Ok(Edge::FALSE),
            Kind::Input(_) => Ok(free()),
            Kind::Latch(latch) if cycle > 0 => self.known(cycle - 1, self.aig.latches[latch].next),
            Kind::Latch(latch) => {
                let reset = self.start.value(self.aig.latches[latch].reset);
                Ok(reset.map_or_else(free, |value| Edge::FALSE ^ value))
            }
            Kind::And([a, b]) => {
                let (a, b, before) =
                    (self.known(cycle, a)?, self.known(cycle, b)?, self.gates.aig.gates.len());
                let copy = self.gates.and(a, b);
                if self.gates.aig.gates.len() > before {
                    self.origins.resize(before, None);
                    self.origins.push(Some((cycle, node)));
                }
                Ok(copy)
            }
        }
    }
}
