//! Proofs that no run does something which is no property of the design: reach a trigger, or go on for ever.
//!
//! The search may add inputs, latches and gates that watch the design. Nothing about those is believed: an argument
//! says what they are for, and the checker shows that they do it.

use std::sync::Arc;

use circuit::{Design, Edge};

use super::{Scope, Step};

/// What several arguments have in common.
#[derive(Debug)]
pub struct Question {
    /// A local question is about the runs that never violate an assertion.
    pub scope: Scope,
    /// The assertions that are taken for constraints. None in the global scope.
    pub kept: Vec<usize>,
    /// How many steps of the design's ledger are assumed, where they serve the scope.
    pub inherited: usize,
    /// Only its graph counts. The given design's inputs, latches and gates are the first of their kinds there.
    pub watched: Arc<Design>,
}

/// Steps about the question's graph, which show that the goal is never true.
#[derive(Clone, Debug)]
pub struct Argument {
    pub question: Arc<Question>,
    pub steps: Arc<[Arc<Step>]>,
    pub goal: Edge,
    /// Why the goal would be true in the end, on a run in which some edges recur. `None` where the goal is a trigger.
    pub monitor: Option<Monitor>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Monitor {
    Loop(LoopDetector),
    Count(RoundCounter),
    Rank(Rank),
}

/// Its goal is true when a saved state comes again, and each recurring edge has been true since.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopDetector {
    /// The added input that picks the state to save.
    pub save: usize,
    pub is_saved: Edge,
    /// Some of the design's latches, each with its value in the saved state.
    pub copies: Vec<(usize, Edge)>,
    /// By recurring edge, whether it has been true since.
    pub seen: Vec<Edge>,
}

/// Its goal is true in the round after those that it counts. A round ends once each recurring edge has been true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundCounter {
    pub round_ends: Edge,
    /// By recurring edge, whether it has been true in this round.
    pub seen: Vec<Edge>,
    /// That one round has ended, that two have, and so on.
    pub counts: Vec<Edge>,
    /// It need only count in the steps that keep these. Each follows from those before it.
    pub settled: Vec<Settled>,
}

/// A stabilising constraint: from some cycle on, it is true of each run in which the edges recur.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled {
    /// The edge keeps its value, since it can only rise.
    Steady(Edge),
    /// The edge is false, since it would otherwise stay true and keep one of those edges false.
    False(Edge),
}

impl Settled {
    pub fn edge(self) -> Edge {
        let (Self::Steady(edge) | Self::False(edge)) = self;
        edge
    }
}

/// Its goal is true after a step that raises a number, or that ends a round without lowering it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rank {
    /// Its counts play no part.
    pub rounds: RoundCounter,
    /// Least significant bit first.
    pub rank: Vec<Edge>,
}
