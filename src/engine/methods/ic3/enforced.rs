//! Which constraints and assumed assertions a step must justify, and so which ones lifting respects.
//!
//! A constraint counts from the start, or once a candidate trace has broken it: most proofs need few, and each
//! makes every query and every cube larger. An assertion counts once a candidate trace has broken it: at first only
//! in steps that read its variables, so that a design's unrelated failures do not slow each other,
//! and in every step if it is broken again.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use sat::{Lit, Solver, Var};

use crate::model::Model;

/// An assertion with a larger cone than this is near most steps anyway.
const LARGEST_NEARBY: usize = 32;

pub struct EnforcedAssumptions {
    constraints: Vec<Lit>,
    /// Those, and assertions.
    always: Vec<Lit>,
    /// Each with the free variables that it reads.
    nearby: IndexMap<Lit, Vec<Var>>,
    chosen: Vec<Lit>,
    /// Those that lemmas speak of. A lemma does nothing unless they propagate.
    signals: FxHashSet<Var>,
}

impl EnforcedAssumptions {
    pub fn new(model: &Model, solver: &mut Solver, constraints: &[Lit], strict: &[usize]) -> Self {
        let assertions =
            strict.iter().map(|&assertion| !model.bads[assertion]).filter(|lit| !lit.is_constant());
        let always: Vec<Lit> = constraints.iter().copied().chain(assertions).collect();
        solver.keep_in_cone(always.iter().copied());
        Self {
            constraints: constraints.to_vec(),
            always,
            nearby: IndexMap::new(),
            chosen: Vec::new(),
            signals: FxHashSet::default(),
        }
    }

    /// What a failure must justify besides.
    pub fn constraints(&self) -> &[Lit] {
        &self.constraints
    }

    pub fn add_constraints(&mut self, solver: &mut Solver, constraints: &[Lit]) {
        for &constraint in constraints {
            if !self.constraints.contains(&constraint) {
                self.constraints.push(constraint);
                self.always.push(constraint);
            }
        }
        self.keep(solver);
    }

    pub fn note_broken(&mut self, model: &Model, solver: &mut Solver, assertions: &[usize]) {
        let before = self.always.len();
        for holds in assertions.iter().map(|&assertion| !model.bads[assertion]) {
            if self.always.contains(&holds) {
                continue;
            }
            let is_first_time = self.nearby.swap_remove(&holds).is_none();
            if is_first_time && let Some(leaves) = model.netlist.leaves(holds.var(), LARGEST_NEARBY) {
                self.nearby.insert(holds, leaves);
            } else {
                self.always.push(holds);
            }
        }
        if self.always.len() > before {
            self.keep(solver);
        }
    }

    pub fn note_lemma(&mut self, model: &Model, solver: &mut Solver, cube: &[Lit]) {
        if !model.has_signals() {
            return;
        }
        let before = self.signals.len();
        self.signals.extend(cube.iter().filter(|&&lit| model.is_signal(lit)).map(|lit| lit.var()));
        if self.signals.len() > before {
            self.keep(solver);
        }
    }

    fn keep(&self, solver: &mut Solver) {
        solver
            .keep_in_cone(self.always.iter().copied().chain(self.signals.iter().map(|signal| signal.lit())));
    }

    /// What a step towards `goal` must justify besides.
    pub fn background(&mut self, solver: &mut Solver, goal: &[Lit]) -> &[Lit] {
        if self.nearby.is_empty() {
            return &self.always;
        }
        solver.cover(goal.iter().copied());
        self.chosen.clone_from(&self.always);
        let near = self.nearby.iter().filter(|(_, leaves)| leaves.iter().any(|&leaf| solver.covers(leaf)));
        self.chosen.extend(near.map(|(&holds, _)| holds));
        &self.chosen
    }
}
