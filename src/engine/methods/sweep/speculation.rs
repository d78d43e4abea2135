//! Some cycles of a graph in which each node is replaced by its leader, built on demand.
//!
//! This is speculative reduction (Mony et al., DAC 2005). If every member equals its leader in the
//! last cycle here, then it does in the real graph too: the lowest one to differ would have had
//! only true values to read.

use circuit::{Aig, Edge, Kind, Node};
use itertools::Itertools;
use sat::{Lit, Solver};

use super::classes::Classes;
use crate::model::{Start, Unroll};

pub struct Speculation<'a> {
    pub solver: Solver<'a>,
    aig: &'a Aig,
    /// A reset state, or any state that the classes allow.
    pub start: Start,
    /// The cycle that is checked. The classes are assumed in those before it.
    pub last: usize,
    /// Whether its definitions are assumed.
    pub is_defined: bool,
    leaders: Vec<Edge>,
    /// By cycle and node, what the node computes from the leaders of its operands.
    own: Vec<Vec<Option<Lit>>>,
    /// By variable, the cycle and node of a free one.
    origins: Vec<(u8, Node)>,
}

impl<'a> Speculation<'a> {
    pub fn new(
        aig: &'a Aig,
        classes: &Classes,
        start: Start,
        last: usize,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            solver: Solver::new(Default::default(), should_stop),
            aig,
            start,
            last,
            is_defined: false,
            leaders: aig.nodes().map(|node| classes.leader(node)).collect(),
            own: vec![vec![None; aig.node_count()]; last + 1],
            origins: Vec::new(),
        }
    }

    /// The leader that a node had when this was made.
    pub fn leader(&self, node: Node) -> Edge {
        self.leaders[node.index()]
    }

    /// What a reader of `edge` sees.
    pub fn read(&mut self, cycle: usize, edge: Edge) -> Lit {
        let leader = edge.through(&self.leaders);
        self.unroll((cycle, leader.node())) ^ leader.is_inverted()
    }

    /// A node and its leader in the last cycle.
    pub fn difference(&mut self, node: Node) -> [Lit; 2] {
        [self.unroll((self.last, node)), self.read(self.last, node.edge())]
    }

    /// That each member computes its leader's value before the last cycle, which reading the leader forgets.
    pub fn definitions(&mut self) -> Vec<Lit> {
        self.is_defined = true;
        let nodes = (0..self.last).rev().cartesian_product(self.aig.nodes());
        let members = Vec::from_iter(nodes.filter(|&(cycle, node)| {
            self.leader(node).node() != node && (cycle > 0 || node.index() >= self.aig.first_gate())
        }));
        let agreements = members.into_iter().map(|(cycle, node)| {
            let (own, read) = (self.unroll((cycle, node)), self.read(cycle, node.edge()));
            self.solver.netlist_mut().choose(own, read, !read)
        });
        agreements.filter(|&agrees| agrees != Lit::TRUE).unique().collect()
    }

    /// The input values, and latch values of cycle 0, that the last model needs.
    pub fn choices(&self) -> impl Iterator<Item = (usize, Edge)> {
        self.solver.support().map(|lit| {
            let (cycle, node) = self.origins[lit.var().index()];
            (usize::from(cycle), node.edge() ^ lit.is_negated())
        })
    }

    fn known(&self, cycle: usize, edge: Edge) -> Result<Lit, (usize, Node)> {
        let leader = edge.through(&self.leaders);
        let own = self.own[cycle][leader.node().index()].ok_or((cycle, leader.node()))?;
        Ok(own ^ leader.is_inverted())
    }
}

impl Unroll<Node, Lit> for Speculation<'_> {
    fn slot(&mut self, (cycle, node): (usize, Node)) -> &mut Option<Lit> {
        &mut self.own[cycle][node.index()]
    }

    fn copy(&mut self, (cycle, node): (usize, Node)) -> Result<Lit, (usize, Node)> {
        match self.aig.kind(node) {
            Kind::False => return Ok(Lit::FALSE),
            Kind::And([a, b]) => {
                let left = self.known(cycle, a)?;
                let right = if left == Lit::FALSE { left } else { self.known(cycle, b)? };
                return Ok(self.solver.netlist_mut().and(left, right));
            }
            Kind::Latch(latch) if cycle > 0 => return self.known(cycle - 1, self.aig.latches[latch].next),
            Kind::Latch(latch) => {
                if let Some(value) = self.start.value(self.aig.latches[latch].reset) {
                    return Ok(Lit::FALSE ^ value);
                }
            }
            Kind::Input(_) => {}
        }
        let free = self.solver.netlist_mut().free();
        self.origins.resize(free.var().index() + 1, (cycle as u8, node));
        Ok(free)
    }
}
