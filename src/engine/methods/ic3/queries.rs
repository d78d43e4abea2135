//! The questions that IC3 asks, and the solver contexts that answer them.
//!
//! A frame has up to two contexts, made when first needed. A step from it assumes the assertions. A
//! failure in it does not, since that is a run's last cycle.

use sat::{Answer, ContextId, Interrupted, Lit, Query, Solver, Var};

use super::cube::Cube;
use super::enforced::EnforcedAssumptions;
use super::frames::Frames;
use super::style::Style;
use crate::model::{Clause, Model};

/// Contexts beyond this many bytes, roughly, are dropped and made again when needed.
const CONTEXT_BUDGET: usize = 96 << 20;
/// A query counts as hard after this many conflicts.
const HARD: u64 = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Failure,
    Step,
}

#[derive(Clone, Copy)]
struct Slot {
    context: ContextId,
    /// Lemmas added, some of which the frame may since have dropped.
    lemmas: usize,
    last_use: u64,
}

/// A set of states, with inputs under which each of them does what a query asked.
pub struct Lifted {
    pub cube: Cube,
    pub inputs: Vec<Lit>,
    /// Values of signals that follow from the cube, and that a lemma may speak of in its place.
    pub signals: Vec<Lit>,
}

pub struct Queries<'a> {
    pub model: &'a Model,
    pub solver: Solver<'a>,
    /// By purpose, the context without any frame's lemmas.
    bases: [ContextId; 2],
    /// By frame and purpose.
    slots: Vec<[Option<Slot>; 2]>,
    enforced: EnforcedAssumptions,
    goal: Vec<Lit>,
    outside: Vec<Lit>,
}

impl<'a> Queries<'a> {
    pub fn new(model: &'a Model, assumed: &[usize], style: Style, should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut solver = Solver::new(model.netlist.clone(), should_stop);
        solver.set_prices(|var| model.register(var).is_some());
        model.constraints.iter().for_each(|&constraint| solver.add_clause([constraint]));
        let constraints = if style.defers_constraints { &[][..] } else { &model.constraints };
        let enforced = EnforcedAssumptions::new(
            model,
            &mut solver,
            constraints,
            if style.strict { assumed } else { &[] },
        );
        let bases = [ContextId::FIRST, solver.fork()];
        solver.select(bases[Purpose::Step as usize]);
        assumed.iter().for_each(|&assertion| solver.add_clause([!model.bads[assertion]]));
        Self { model, solver, bases, slots: Vec::new(), enforced, goal: Vec::new(), outside: Vec::new() }
    }

    /// Makes steps and lifting respect these assumed assertions, which a candidate trace has broken.
    pub fn respect(&mut self, assertions: &[usize]) {
        self.enforced.note_broken(self.model, &mut self.solver, assertions);
    }

    /// The same for constraints that were deferred.
    pub fn respect_constraints(&mut self, constraints: &[Lit]) {
        self.enforced.add_constraints(&mut self.solver, constraints);
    }

    /// Adds proved facts to every frame.
    pub fn learn(&mut self, facts: &[Clause]) {
        for context in self.slots.iter().flatten().flatten().map(|slot| slot.context).chain(self.bases) {
            self.solver.select(context);
            facts.iter().for_each(|fact| self.solver.add_clause(fact.iter().copied()));
        }
    }

    /// Tells the existing contexts of these frames about a new lemma.
    pub fn exclude(&mut self, frames: std::ops::RangeInclusive<usize>, cube: &[Lit]) {
        self.enforced.note_lemma(self.model, &mut self.solver, cube);
        for slot in self.slots.iter_mut().take(frames.end() + 1).skip(*frames.start()).flatten().flatten() {
            self.solver.select(slot.context);
            self.solver.add_clause(cube.iter().map(|&lit| !lit));
            slot.lemmas += 1;
        }
    }

    /// Drops the contexts of frames from `lowest` up.
    pub fn forget_from(&mut self, lowest: usize) {
        let dropped = self.slots.drain(lowest.min(self.slots.len())..);
        dropped.flatten().flatten().for_each(|slot| self.solver.discard(slot.context));
    }

    /// Drops contexts that hold many dead lemmas, and those for failures below `level`.
    pub fn tidy(&mut self, frames: &Frames, level: usize) {
        let mut alive = frames.frame(self.slots.len()).count();
        for (frame, slots) in self.slots.iter_mut().enumerate().rev() {
            alive += frames.size(frame);
            for (purpose, slot) in slots.iter_mut().enumerate() {
                let stale = |slot: &mut Slot| {
                    slot.lemmas > 2 * alive + 100 || (purpose == Purpose::Failure as usize && frame < level)
                };
                if let Some(slot) = slot.take_if(stale) {
                    self.solver.discard(slot.context);
                }
            }
        }
    }

    /// Looks for states of a frame, or any states that the facts allow, that violate a property.
    pub fn failure(
        &mut self,
        frames: &Frames,
        frame: Option<usize>,
        property: usize,
        conflict_limit: u64,
    ) -> Result<Answer, Interrupted> {
        match frame {
            Some(frame) => self.select(frames, frame, Purpose::Failure),
            None => self.solver.select(self.bases[Purpose::Failure as usize]),
        }
        self.solver.refocus();
        self.solver.solve(&Query {
            background: self.enforced.constraints(),
            conflict_limit,
            ..Query::new(&[self.model.bads[property]])
        })
    }

    /// Relative induction: looks for a step into the cube from a state of the frame outside it.
    pub fn entry(
        &mut self,
        frames: &Frames,
        frame: usize,
        cube: &[Lit],
        conflict_limit: u64,
    ) -> Result<Answer, Interrupted> {
        self.select(frames, frame, Purpose::Step);
        self.goal.clear();
        self.goal.extend(cube.iter().map(|&lit| self.model.next(lit)));
        self.outside.clear();
        self.outside.extend(cube.iter().map(|&lit| !lit));
        let query = Query {
            any_of: Some(&self.outside),
            background: self.enforced.background(&mut self.solver, &self.goal),
            conflict_limit: HARD,
            ..Query::new(&self.goal)
        };
        let mut answer = self.solver.solve(&query)?;
        let (own, mut limit) = (self.solver.selected(), HARD);
        let mut needs_frame = false;
        while answer == Answer::Unknown && limit < conflict_limit {
            limit = conflict_limit.min(limit.saturating_mul(4));
            let query = Query { conflict_limit: limit, ..query };
            // What makes a query hard is often the logic alone. Learnt there, it serves every frame.
            if !needs_frame {
                self.solver.select(self.bases[Purpose::Step as usize]);
                answer = self.solver.solve(&query)?;
                needs_frame = answer == Answer::Sat;
            }
            if answer != Answer::Unsat {
                self.solver.select(own);
                answer = self.solver.solve(&query)?;
            }
        }
        Ok(answer)
    }

    /// After `entry` has found no step, the part of the cube that this depended on.
    pub fn core(&self, cube: &[Lit]) -> Vec<Lit> {
        let blamed = |lit: &Lit| self.solver.is_blamed(self.model.next(*lit));
        let excludes_reset = |lit: &Lit| self.model.excludes_reset(*lit);
        let keeps_reset_out = cube.iter().any(|lit| excludes_reset(lit) && blamed(lit));
        let extra = cube.iter().find(|lit| !keeps_reset_out && excludes_reset(lit));
        cube.iter().filter(|&lit| blamed(lit) || Some(lit) == extra).copied().collect()
    }

    /// After a query has found a state, a set of states that all do the same. A hidden latch counts as an input.
    pub fn lifted(&self, is_visible: impl Fn(Var) -> bool) -> Lifted {
        let is_state = |lit: &Lit| self.model.register(lit.var()).is_some() && is_visible(lit.var());
        let (latches, inputs) = self.solver.support().partition(is_state);
        let signals = self.solver.justified().take(if self.model.has_signals() { usize::MAX } else { 0 });
        Lifted {
            cube: Cube::new(latches),
            inputs,
            signals: signals.filter(|&lit| self.model.is_signal(lit)).collect(),
        }
    }

    fn select(&mut self, frames: &Frames, frame: usize, purpose: Purpose) {
        self.slots.resize(self.slots.len().max(frame + 1), [None; 2]);
        let slot = match self.slots[frame][purpose as usize] {
            Some(slot) => slot,
            None => self.make(frames, frame, purpose),
        };
        self.slots[frame][purpose as usize] = Some(Slot { last_use: self.solver.work(), ..slot });
        self.solver.select(slot.context);
    }

    fn make(&mut self, frames: &Frames, frame: usize, purpose: Purpose) -> Slot {
        let size = |slot: &Slot| 10 * self.model.netlist.var_count() + 100 * slot.lemmas + 50_000;
        if self.slots.iter().flatten().flatten().map(size).sum::<usize>() > CONTEXT_BUDGET {
            let oldest = self
                .slots
                .iter_mut()
                .flatten()
                .min_by_key(|slot| slot.map_or(u64::MAX, |slot| slot.last_use));
            oldest.and_then(Option::take).into_iter().for_each(|slot| self.solver.discard(slot.context));
        }
        self.solver.select(self.bases[purpose as usize]);
        let context = self.solver.fork();
        self.solver.select(context);
        let mut lemmas = 0;
        if frame == 0 {
            self.model.reset_lits().for_each(|lit| self.solver.add_clause([lit]));
        } else {
            for cube in frames.frame(frame) {
                self.solver.add_clause(cube.iter().map(|&lit| !lit));
                lemmas += 1;
            }
        }
        Slot { context, lemmas, last_use: 0 }
    }
}
