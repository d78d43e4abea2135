//! Two cycles of a graph in which each node is replaced by its leader, built on demand.
//!
//! This is speculative reduction (Mony et al., DAC 2005). If every member equals its leader in the
//! second cycle here, then it does in the real graph too: the lowest one to differ would have had
//! only true values to read.

use circuit::{Aig, Edge, Kind, Node};
use sat::{Lit, Solver};

use super::classes::Classes;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// One cycle, from a reset state.
    Base,
    /// Two cycles, from any state that the classes allow.
    Step,
}

impl Case {
    pub fn last_cycle(self) -> usize {
        usize::from(self == Self::Step)
    }
}

pub struct Speculation<'a> {
    pub solver: Solver<'a>,
    aig: &'a Aig,
    pub case: Case,
    leaders: Vec<Edge>,
    /// By cycle and node, what the node computes from the leaders of its operands.
    own: [Vec<Option<Lit>>; 2],
    /// By variable, the cycle and node of a free one.
    origins: Vec<(u8, Node)>,
}

type Missing = (usize, Node);

impl<'a> Speculation<'a> {
    pub fn new(aig: &'a Aig, classes: &Classes, case: Case, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            solver: Solver::new(Default::default(), should_stop),
            aig,
            case,
            leaders: aig.nodes().map(|node| classes.leader(node)).collect(),
            own: [vec![None; aig.node_count()], vec![None; aig.node_count()]],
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
        self.build(cycle, leader.node()) ^ leader.is_inverted()
    }

    /// A node and its leader in the last cycle.
    pub fn difference(&mut self, node: Node) -> [Lit; 2] {
        let cycle = self.case.last_cycle();
        [self.build(cycle, node), self.read(cycle, node.edge())]
    }

    /// The input values, and latch values of cycle 0, that the last model needs.
    pub fn choices(&self) -> impl Iterator<Item = (usize, Edge)> {
        self.solver.support().map(|lit| {
            let (cycle, node) = self.origins[lit.var().index()];
            (usize::from(cycle), node.edge() ^ lit.is_negated())
        })
    }

    fn build(&mut self, cycle: usize, node: Node) -> Lit {
        let mut stack = smallvec::SmallVec::<[Missing; 32]>::from_slice(&[(cycle, node)]);
        let mut last = Lit::FALSE;
        while let Some(&(cycle, node)) = stack.last() {
            match self.own[cycle][node.index()].map_or_else(|| self.compute(cycle, node), Ok) {
                Ok(lit) => {
                    (self.own[cycle][node.index()], last) = (Some(lit), lit);
                    stack.pop();
                }
                Err(missing) => stack.push(missing),
            }
        }
        last
    }

    fn known(&self, cycle: usize, edge: Edge) -> Result<Lit, Missing> {
        let leader = edge.through(&self.leaders);
        let own = self.own[cycle][leader.node().index()].ok_or((cycle, leader.node()))?;
        Ok(own ^ leader.is_inverted())
    }

    fn compute(&mut self, cycle: usize, node: Node) -> Result<Lit, Missing> {
        match self.aig.kind(node) {
            Kind::False => return Ok(Lit::FALSE),
            Kind::And([a, b]) => {
                let left = self.known(cycle, a)?;
                let right = if left == Lit::FALSE { left } else { self.known(cycle, b)? };
                return Ok(self.solver.netlist_mut().and(left, right));
            }
            Kind::Latch(latch) if cycle > 0 => return self.known(cycle - 1, self.aig.latches[latch].next),
            Kind::Latch(latch) => {
                if let (Case::Base, Some(value)) = (self.case, self.aig.latches[latch].reset) {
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
