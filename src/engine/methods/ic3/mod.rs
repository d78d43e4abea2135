//! IC3 (Bradley, VMCAI 2011; Een, Mishchenko and Brayton, FMCAD 2011) for a group of properties.
//!
//! Frames say only what is reachable, so every property of a group shares them, and an invariant
//! found for one group serves all later ones.

mod block;
mod cube;
mod enforced;
mod frames;
mod generalize;
pub mod groups;
mod guesses;
mod localise;
pub mod one_by_one;
pub mod pool;
mod push;
mod queries;
mod style;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use sat::{Answer, Interrupted, Lit, Var};

use crate::model::Model;
use crate::schedule::lane::Lane;
use crate::schedule::race::Splits;
use crate::{Lifting, Method};
use block::{Blocking, Goal};
use cube::Cube;
use frames::Frames;
use pool::Pool;
use queries::Queries;
use style::Style;

const ACTIVITY_DECAY: f32 = 0.99;
const IMPLIED_CONFLICTS: u64 = 5000;
/// Solver work on one goal before the next has its turn.
const GOAL_SLICE: u64 = 1_000_000;
/// Solver work between two comparisons with the other searches.
const RACE_INTERVAL: u64 = 100_000;

/// All that is needed to resume work on a group, on any lane.
#[derive(Default)]
pub struct SearchState {
    frames: Frames,
    /// The frame in which failures are being blocked.
    level: usize,
    waiting: VecDeque<Goal>,
    /// The goals with no failure in that frame.
    clear: Vec<Goal>,
    work: u64,
    /// On pushing within the level, and beyond it.
    pushing_work: u64,
    ahead_work: u64,
    splits: Splits,
    /// Under localisation, the latches that do not count as inputs.
    visible: FxHashSet<Var>,
}

impl SearchState {
    pub fn new(properties: impl IntoIterator<Item = usize>) -> Self {
        Self { waiting: properties.into_iter().map(Goal::new).collect(), ..Self::default() }
    }

    pub fn properties(&self) -> impl Iterator<Item = usize> {
        self.waiting.iter().chain(&self.clear).map(|goal| goal.property)
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty() && self.clear.is_empty()
    }
}

pub struct Ic3<'a> {
    lane: &'a Lane<'a>,
    queries: Queries<'a>,
    style: Style,
    pool: Option<&'a Pool>,
    /// How many properties were open at the last look at the race.
    open: usize,
    search: SearchState,
    /// By variable, how often it has been in recent lemmas.
    activity: Vec<f32>,
    increment: f32,
    /// How many steps of the ledger the frames have.
    facts_seen: usize,
}

impl<'a> Ic3<'a> {
    pub fn new(
        lane: &'a Lane<'a>,
        model: &'a Model,
        style: Style,
        pool: Option<&'a Pool>,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        lane.note_progress();
        let strict = style.strict || lane.board.options.lifting == Lifting::Strict;
        let queries = Queries::new(model, &lane.phase.assumed, Style { strict, ..style }, should_stop);
        let activity = style.ties.first_activities(model.netlist.var_count());
        Self {
            lane,
            queries,
            style,
            pool,
            open: 0,
            search: SearchState::default(),
            activity,
            increment: 1.0,
            facts_seen: 0,
        }
    }

    /// Puts the present search aside and takes up another.
    pub fn exchange(&mut self, search: SearchState) -> SearchState {
        // Frame 0 is the reset states, whatever the search.
        self.queries.forget_from(1);
        std::mem::replace(&mut self.search, search)
    }

    /// Works on the search until it is done or has used `budget` more units of solver work.
    pub fn run(&mut self, budget: u64) -> Result<(), Interrupted> {
        let until = self.queries.solver.work().saturating_add(budget);
        self.import_facts();
        while !self.search.is_done() && self.queries.solver.work() < until {
            self.race();
            let Some(mut goal) = self.search.waiting.pop_front() else {
                match self.search.clear[..] {
                    // Pushing for one property alone is at its expense.
                    [Goal { property, .. }] => {
                        if self.lane.working_on(property, || self.finish_level())?.is_none() {
                            self.search.clear.clear();
                        }
                    }
                    _ => self.finish_level()?,
                }
                continue;
            };
            let before = self.queries.solver.work();
            let outcome = self
                .lane
                .working_on(goal.property, || self.block(&mut goal, until.min(before + GOAL_SLICE)))?;
            self.search.work += self.queries.solver.work() - before;
            if outcome != Some(Blocking::OutOfWork) {
                self.lane.note_progress();
            }
            match outcome {
                Some(Blocking::Clear) => self.search.clear.push(goal),
                Some(Blocking::OutOfWork) => self.search.waiting.push_back(goal),
                Some(Blocking::Failed) | None => {}
            }
        }
        Ok(())
    }

    /// Tells the scheduler how the search goes.
    fn race(&mut self) {
        let search = &mut self.search;
        let work = search.work + search.pushing_work + search.ahead_work;
        search.splits.cleared.resize(search.level, work);
        if work == 0 || work > search.splits.so_far + RACE_INTERVAL {
            search.splits.so_far = work;
            let open = self.lane.board.open_count(self.lane.scope);
            if std::mem::replace(&mut self.open, open) != open {
                search.splits.at_last_verdict = work;
            }
            let has_all = search.waiting.len() + search.clear.len() >= open;
            self.lane.race(&search.splits, has_all);
        }
    }

    fn finish_level(&mut self) -> Result<(), Interrupted> {
        let (lane, level) = (self.lane, self.search.level);
        let properties: Vec<usize> = self.search.clear.iter().map(|goal| goal.property).collect();
        lane.clear(properties.clone(), level + 1);
        self.import_facts();
        if self.style.takes_guesses {
            self.take_guesses()?;
        }
        if self.style.borrows_after.is_some_and(|work| self.search.work >= work) {
            self.borrow()?;
        }
        let invariant = self.push()?;
        let proved = match invariant {
            Some(frame) if frame <= level => properties,
            Some(_) => self.implied(properties)?,
            None => Vec::new(),
        };
        lane.prove(0, Vec::new(), &proved, Method::Ic3);
        self.search.waiting =
            self.search.clear.drain(..).filter(|goal| lane.is_open(goal.property)).collect();
        self.search.level += 1;
        self.search.frames.compact();
        if self.style.localises {
            self.coarsen();
        }
        self.queries.tidy(&self.search.frames, self.search.level);
        Ok(())
    }

    /// Those of the properties that the facts imply within one cycle.
    fn implied(&mut self, properties: Vec<usize>) -> Result<Vec<usize>, Interrupted> {
        let mut implied = Vec::new();
        for property in properties.into_iter().filter(|&property| self.lane.is_open(property)) {
            if self.queries.failure(&self.search.frames, None, property, IMPLIED_CONFLICTS)? == Answer::Unsat
            {
                implied.push(property);
            }
        }
        Ok(implied)
    }

    fn import_facts(&mut self) {
        let facts = self.lane.new_facts(self.queries.model, &mut self.facts_seen);
        if !facts.is_empty() {
            self.queries.learn(&facts);
            self.search.frames.note_strengthened();
        }
    }

    fn entry(&mut self, frame: usize, cube: &[Lit], conflict_limit: u64) -> Result<Answer, Interrupted> {
        self.queries.entry(&self.search.frames, frame, cube, conflict_limit)
    }

    fn insert(&mut self, level: usize, cube: Cube) {
        self.lane.note_progress();
        if let Some(pool) = self.pool {
            pool.add(self.lane, self.queries.model, level, &cube);
        }
        let lowest = self.search.frames.insert(level, cube.clone());
        self.queries.exclude(lowest..=level, &cube);
    }

    fn excludes_reset(&self, cube: &[Lit]) -> bool {
        cube.iter().any(|&lit| self.queries.model.excludes_reset(lit))
    }

    /// The literals, most active first.
    fn by_activity(&self, cube: &[Lit]) -> Vec<Lit> {
        let mut lits = cube.to_vec();
        lits.sort_by(|a, b| self.activity[b.var().index()].total_cmp(&self.activity[a.var().index()]));
        lits
    }

    fn bump(&mut self, cube: &[Lit]) {
        cube.iter().for_each(|lit| self.activity[lit.var().index()] += self.increment);
        self.increment /= ACTIVITY_DECAY;
        if self.increment > 1e30 {
            self.activity.iter_mut().for_each(|activity| *activity /= self.increment);
            self.increment = 1.0;
        }
    }
}
