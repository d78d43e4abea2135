//! Proofs, as a ledger of steps that each add facts by induction.
//!
//! A *global* fact is true in every cycle of every run. A *local* fact is true in each cycle before
//! which no assertion was violated. A property holds when "not bad" is a fact.

use std::sync::Arc;

use circuit::{Edge, Node};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scope {
    Local,
    Global,
}

impl Scope {
    /// Whether what is proved in this scope is also true in `other`.
    pub fn serves(self, other: Self) -> bool {
        self >= other
    }
}

/// A clause over any nodes of the design: at least one of these edges is true.
pub type Fact = SmallVec<[Edge; 4]>;

/// Facts that are together `depth`-inductive, given the earlier steps that serve this scope.
///
/// They are true in the first `depth` cycles, and true after any `depth` cycles in which they were.
/// At depth 0 they follow from earlier facts within one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub scope: Scope,
    pub depth: usize,
    pub facts: Vec<Fact>,
    /// Further facts, in rising order: each node equals an edge from a lower one. A step that has
    /// any must hold without the constraints and earlier clauses of its last cycle.
    pub equalities: Vec<(Node, Edge)>,
    /// By the position of a fact and a cycle, how to show it there. Cycle `depth` is the induction.
    pub advice: FxHashMap<(usize, usize), Advice>,
    pub basis: Basis,
}

/// Why a step's facts are true. Only the first two kinds may have equalities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Basis {
    Induction,
    /// It has only equalities, each of which ties an input to the one value that a constraint leaves it.
    Constraints,
    /// The step only repeats facts that the detour's steps prove.
    Detour(Arc<Detour>),
    /// They are true in the first `depth` cycles, and no run of the scope has more.
    Exhaustion,
    /// They are that some properties hold, as the steps show of the design [in strides](super::in_strides) of so many
    /// cycles. Those steps go on from the ones of the ledger's earlier steps of this kind.
    Strides(usize, Vec<Arc<Step>>),
}

/// A way to check a claim that a solver alone would take too long on. Bad advice cannot make a false one pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Try every value of the inputs and latches that it reads.
    Enumerate,
    Solve,
    /// It says that two words are equal: take one bit at a time, each with the premises about that bit.
    Columns(Box<Advice>),
    /// Take a node in a cycle as false, and then as true.
    Split((usize, Node), Box<[Advice; 2]>),
}

/// Steps that also speak of gates which the design lacks.
#[derive(Debug, PartialEq, Eq)]
pub struct Detour {
    /// Numbered on from the design's last node.
    pub gates: Vec<[Edge; 2]>,
    pub steps: Vec<Arc<Step>>,
}

impl Step {
    pub fn new(scope: Scope, depth: usize, facts: Vec<Fact>) -> Self {
        Self {
            scope,
            depth,
            facts,
            equalities: Vec::new(),
            advice: FxHashMap::default(),
            basis: Basis::Induction,
        }
    }

    pub fn detour(&self) -> Option<&Detour> {
        if let Basis::Detour(detour) = &self.basis { Some(detour) } else { None }
    }

    pub(crate) fn strides(&self) -> Option<(usize, &[Arc<Step>])> {
        if let Basis::Strides(cycles, steps) = &self.basis { Some((*cycles, steps)) } else { None }
    }

    /// Its facts, and each equality as two more.
    pub fn clauses(&self) -> impl Iterator<Item = Fact> {
        let halves = |&(node, edge): &(Node, Edge)| [[node.edge(), !edge], [!node.edge(), edge]];
        let halves = self.equalities.iter().flat_map(halves).map(|half| Fact::from_slice(&half));
        self.facts.iter().cloned().chain(halves)
    }
}
