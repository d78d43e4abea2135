//! The design as the solver sees it, with the way back to the design as given.
//!
//! Invariant: the netlist's first variables are the reduced graph's inputs and latches, with the
//! same numbers, so an edge to one of them and its literal convert without a table.

mod clausal;
mod cycles;
mod mapping;
mod memories;
mod parities;
mod reduced;
mod signals;
mod unroll;

use std::sync::Arc;

use circuit::{Design, Edge, Node};
pub use clausal::ClausalUnrolling;
pub use cycles::{Start, Unroll};
use evidence::{Fact, Trace};
use itertools::Itertools;
pub use mapping::map;
use memories::Memories;
pub use reduced::{Merges, Reduced, merges_of, no_merges, tie_inputs};
use rustc_hash::FxHashSet;
use sat::{Interrupted, Lit, Netlist, Var};
use smallvec::SmallVec;
pub use unroll::Unrolling;

pub type Clause = SmallVec<[Lit; 4]>;

#[derive(Clone, Copy)]
pub struct Register {
    pub next: Lit,
    pub reset: Option<bool>,
}

#[derive(Clone)]
pub struct Model {
    pub reduced: Arc<Reduced>,
    pub netlist: Netlist,
    /// By property.
    pub bads: Vec<Lit>,
    pub constraints: Vec<Lit>,
    /// See [`Reduced::with_definitions`].
    pub definitions: Vec<Lit>,
    memories: Arc<Memories>,
    registers: Vec<Register>,
    first_register: usize,
    /// By variable; empty unless made by [`Self::with_signals`].
    signals: Vec<Option<signals::Signal>>,
    /// By node of the reduced graph; `None` for one that lies inside a gate.
    lits: Vec<Option<Lit>>,
}

impl Model {
    pub fn new(
        reduced: Arc<Reduced>,
        poll: &dyn Fn() -> Result<(), Interrupted>,
    ) -> Result<Self, Interrupted> {
        let aig = &reduced.aig;
        let memories = Memories::find(aig, reduced.bads.iter().chain(&reduced.constraints).copied());
        let reads = memories.reads.iter().map(|read| read.edge).collect_vec();
        let roots: Vec<Edge> = aig
            .latches
            .iter()
            .map(|latch| latch.next)
            .chain([&reduced.bads, &reduced.constraints, &reduced.definitions].into_iter().flatten().copied())
            .chain(reads.iter().copied().chain(memories.operands()))
            .collect();
        let (netlist, lits) = mapping::map(aig, &roots, &reads, poll)?;
        let root = |edge: &Edge| lits[edge.node().index()].expect("roots are mapped") ^ edge.is_inverted();
        Ok(Self {
            netlist,
            memories: Arc::new(memories),
            bads: reduced.bads.iter().map(root).collect(),
            constraints: reduced.constraints.iter().map(root).collect(),
            definitions: reduced.definitions.iter().map(root).collect(),
            registers: aig
                .latches
                .iter()
                .map(|latch| Register { next: root(&latch.next), reset: latch.reset })
                .collect(),
            first_register: 1 + aig.inputs,
            signals: Vec::new(),
            lits,
            reduced,
        })
    }

    pub fn unless_stopped(reduced: Reduced, should_stop: &dyn Fn() -> bool) -> Result<Self, Interrupted> {
        Self::new(Arc::new(reduced), &|| if should_stop() { Err(Interrupted) } else { Ok(()) })
    }

    /// Whether an unrolling from any state can do without these latches of the design.
    pub fn can_leave_out(&self, latches: impl Iterator<Item = Edge>) -> bool {
        let words: FxHashSet<Node> = self.memories.words().collect();
        latches.filter_map(|latch| self.reduced.image(latch)).all(|image| words.contains(&image.node()))
    }

    /// For an edge of the reduced graph that the memories name.
    fn root(&self, edge: Edge) -> Lit {
        self.lits[edge.node().index()].expect("roots are mapped") ^ edge.is_inverted()
    }

    /// The latch that a variable stands for, if any.
    pub fn register(&self, var: Var) -> Option<Register> {
        self.registers.get(var.index().wrapping_sub(self.first_register)).copied()
    }

    /// The same for a latch or a signal.
    #[inline]
    fn state(&self, var: Var) -> Option<Register> {
        self.register(var).or_else(|| Some((*self.signals.get(var.index())?)?.register))
    }

    /// The latches among these literals, each once.
    pub fn latches_among<'a>(&self, lits: impl Iterator<Item = &'a Lit>) -> impl Iterator<Item = Var> {
        lits.map(|lit| lit.var()).filter(|&var| self.register(var).is_some()).unique()
    }

    /// What a literal of a latch or a signal is in the next cycle.
    pub fn next(&self, lit: Lit) -> Lit {
        self.state(lit.var()).expect("cubes are over the state").next ^ lit.is_negated()
    }

    /// The latch literals that every reset state makes true.
    pub fn reset_lits(&self) -> impl Iterator<Item = Lit> {
        let numbered = (self.first_register..).zip(&self.registers);
        numbered.filter_map(|(index, register)| Some(Var::new(index).lit() ^ !register.reset?))
    }

    /// Whether every reset state makes a latch literal false.
    pub fn excludes_reset(&self, lit: Lit) -> bool {
        self.state(lit.var()).is_some_and(|state| state.reset == Some(lit.is_negated()))
    }

    /// The fact that no state has all these latch literals.
    pub fn fact_against(&self, cube: &[Lit]) -> Fact {
        let signal = |lit: Lit| Some((*self.signals.get(lit.var().index())?)?.edge ^ lit.is_negated());
        cube.iter().map(|&lit| !self.reduced.original(signal(lit).unwrap_or_else(|| edge_of(lit)))).collect()
    }

    /// The latch literals that a fact excludes, rising, if it is over the state and true at reset.
    pub fn cube_against(&self, fact: &Fact) -> Option<Vec<Lit>> {
        let mut cube: Vec<Lit> =
            self.clause(fact)?.iter().filter(|lit| !lit.is_constant()).map(|&lit| !lit).collect();
        cube.sort_unstable();
        cube.dedup();
        let is_cube = cube.iter().all(|lit| self.state(lit.var()).is_some())
            && cube.windows(2).all(|pair| pair[0] != !pair[1]);
        (is_cube && cube.iter().any(|&lit| self.excludes_reset(lit))).then_some(cube)
    }

    /// The literal that equals an edge of the design, if the model has one.
    pub fn lit(&self, edge: Edge) -> Option<Lit> {
        let image = self.reduced.image(edge)?;
        Some(self.lits[image.node().index()]? ^ image.is_inverted())
    }

    /// A fact as a clause, unless it is trivial here or speaks of nodes that the model lacks.
    pub fn clause(&self, fact: &Fact) -> Option<Clause> {
        let clause: Clause = fact.iter().map(|&edge| self.lit(edge)).collect::<Option<_>>()?;
        let trivial = clause.contains(&Lit::TRUE) || matches!(clause[..], [a, b] if a == !b);
        (!trivial).then_some(clause)
    }

    /// A trace of the design in which the given input literals, and latches in cycle 0, are true.
    pub fn trace(
        &self,
        design: &Design,
        cycles: usize,
        choices: impl IntoIterator<Item = (usize, Lit)>,
    ) -> Trace {
        let mut trace = self.reduced.quiet(design, cycles);
        for (cycle, lit) in choices.into_iter().filter(|&(cycle, _)| cycle < cycles) {
            self.reduced.record(design, &mut trace, cycle, edge_of(lit));
        }
        trace
    }
}

fn edge_of(leaf: Lit) -> Edge {
    Edge::from_code(leaf.index() as u32)
}
