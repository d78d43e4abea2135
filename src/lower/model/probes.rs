//! Gates for the bits of a record, after those of the design.
//!
//! Invariant: no input or latch is added, so a trace of the design is one of the larger circuit too.

use circuit::Edge;
use rustc_hash::FxHashMap;

use super::logic::Logic;
use crate::netlist::Ticking;
use crate::nets::{Net, Node};

/// When something clocked takes its values: in a cycle in which the gate is true, and after which one of
/// the clocks has risen. With no clocks, every cycle ends in a tick.
pub struct Beat {
    pub clocks: Vec<Edge>,
    pub gate: Edge,
}

pub struct Prober<'l, 'a> {
    logic: &'l mut Logic<'a>,
    known: FxHashMap<Net, Option<Edge>>,
}

impl<'l, 'a> Prober<'l, 'a> {
    pub fn new(logic: &'l mut Logic<'a>) -> Self {
        Self { logic, known: FxHashMap::default() }
    }

    /// `None` for a net that depends on something which the design has no use for.
    pub fn edge(&mut self, net: Net) -> Option<Edge> {
        let net = self.logic.netlist.nets.source(net);
        if let Some(edge) = self.logic.built(net) {
            return Some(edge);
        }
        if !self.known.contains_key(&net.plain()) {
            // This also ends a loop.
            self.known.insert(net.plain(), None);
            let edge = self.build(net.plain());
            self.known.insert(net.plain(), edge);
        }
        Some(self.known[&net.plain()]? ^ net.is_inverted())
    }

    pub fn beat(&mut self, ticking: &Ticking) -> Beat {
        let clocks: Vec<Net> =
            ticking.clocks.iter().filter_map(|&clock| self.logic.clock_signal(clock)).collect();
        let clocks = clocks.into_iter().filter_map(|clock| self.edge(clock)).collect();
        Beat { clocks, gate: self.edge(ticking.gate).unwrap_or(Edge::TRUE) }
    }

    fn build(&mut self, net: Net) -> Option<Edge> {
        match self.logic.netlist.nets.node(net) {
            Node::False => Some(Edge::FALSE),
            Node::Buffer(a) => self.edge(a),
            Node::Tap(a) => self.edge(a).map(|edge| self.logic.graph.tap(edge)),
            Node::And(a, b) => match [self.edge(a), self.edge(b)] {
                operands if operands.contains(&Some(Edge::FALSE)) => Some(Edge::FALSE),
                [a, b] => Some(self.logic.graph.gates.and(a?, b?)),
            },
            Node::Xor(a, b) => {
                let (a, b) = (self.edge(a)?, self.edge(b)?);
                Some(self.logic.graph.gates.xor(a, b))
            }
            Node::Choice(select, then, otherwise) => match self.edge(select)? {
                Edge::TRUE => self.edge(then),
                Edge::FALSE => self.edge(otherwise),
                select => {
                    let (then, otherwise) = (self.edge(then)?, self.edge(otherwise)?);
                    Some(self.logic.choose(select, then, otherwise))
                }
            },
            Node::Resetting => Some(self.logic.resetting),
            _ => None,
        }
    }
}
