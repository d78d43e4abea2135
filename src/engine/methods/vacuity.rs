//! Asks whether the constraints admit any run, and whether they end every run early.
//!
//! The first question gets all the time it needs, since a pass depends on it. The second is a
//! bounded search with a fixed budget.

use std::cell::Cell;
use std::sync::Arc;

use circuit::{Simulator, Word};
use evidence::Trace;
use itertools::Itertools;
use sat::{Answer, Interrupted, Lit, Query};

use crate::model::{Model, Reduced, Start, Unrolling, no_merges};
use crate::schedule::lane::Lane;
use crate::{DeadEnd, Event};

const HORIZON: usize = 1024;
/// In polls of the stop callback, of which there are about ten to the millisecond.
const BUDGET: usize = 200;
/// Simulating this many gates takes about as long as a unit of solver work.
const GATES_PER_WORK: u64 = 16;
/// How many sets to try in the search for a smaller conflict than the first one found.
const MOST_SUBSETS: usize = 2000;

pub fn run(lane: &Lane) {
    // Being stopped leaves the questions open, which the findings show.
    let _ = check(lane);
}

fn check(lane: &Lane) -> Result<(), Interrupted> {
    let board = lane.board;
    lane.outlive_phase();
    let reduced = Reduced::new(board.design, &no_merges(&board.design.aig), |_| false);
    let model = Model::new(Arc::new(reduced), &|| lane.poll())?;
    let polls_left = Cell::new(usize::MAX);
    let should_stop = || polls_left.replace(polls_left.get().saturating_sub(1)) == 0 || lane.should_stop();
    let mut runs = Runs { model: &model, unrolling: Unrolling::new(&model, Start::Reset, &should_stop) };
    let all: Vec<usize> = (0..model.constraints.len()).collect();
    let (mut cycle, mut longest) = (0, Trace::quiet(&board.design.aig, 0));
    if runs.reach(&all, 0)? {
        longest = runs.unrolling.trace(board.design, 1);
        board.say(Event::RunExists(Arc::new(longest.clone())));
        polls_left.set(BUDGET * board.options.patience);
        cycle = 1;
        while runs.reach(&all, cycle)? {
            longest = runs.unrolling.trace(board.design, cycle + 1);
            if cycle >= HORIZON || runs.unrolling.is_full() || runs.goes_on(cycle)? {
                return Ok(());
            }
            cycle *= 2;
        }
        polls_left.set(usize::MAX);
        while longest.cycles() < cycle {
            let middle = (longest.cycles() - 1).midpoint(cycle);
            if runs.reach(&all, middle)? {
                longest = runs.unrolling.trace(board.design, middle + 1);
            } else {
                cycle = middle;
            }
        }
    }
    let mut constraints = all;
    polls_left.set(50 * BUDGET);
    // A set that is not the smallest still names the culprits.
    let _ = runs.narrow(&mut constraints, cycle);
    board.say(Event::DeadEnd(DeadEnd { cycle, constraints, longest: Arc::new(longest) }));
    Ok(())
}

struct Runs<'a> {
    model: &'a Model,
    unrolling: Unrolling<'a>,
}

impl Runs<'_> {
    /// Whether some run under these constraints has the cycle.
    fn reach(&mut self, constraints: &[usize], cycle: usize) -> Result<bool, Interrupted> {
        let mut goal: Vec<Lit> = Vec::new();
        for cycle in 0..=cycle {
            for &constraint in constraints {
                goal.push(self.unrolling.at(cycle, self.model.constraints[constraint])?);
            }
        }
        Ok(self.unrolling.solver.solve(&Query::new(&goal))? == Answer::Sat)
    }

    /// Whether the run just found, which has the cycle, is endless if its inputs stay as they are.
    fn goes_on(&mut self, cycle: usize) -> Result<bool, Interrupted> {
        let (reduced, mut random) = (&self.model.reduced, fastrand::Rng::with_seed(cycle as u64));
        let aig = &reduced.aig;
        let choices = self.unrolling.choices().into_group_map();
        // By input and latch. What the solver left open differs between the runs.
        let mut leaves: Vec<Word> = (0..aig.first_gate()).map(|_| Word([random.u64(..) << 1])).collect();
        let (mut simulator, mut alive) = (Simulator::<1>::new(aig), Word::ONES);
        let mut landmark: Vec<Word> = Vec::new();
        for now in 0..HORIZON {
            self.unrolling.solver.spend(aig.node_count() as u64 / GATES_PER_WORK)?;
            for lit in choices.get(&now).into_iter().flatten() {
                leaves[lit.var().index()] = Word::splat(!lit.is_negated());
            }
            if now == 0 {
                simulator.reset(|latch| aig.latch(latch).through(&leaves));
            }
            simulator.evaluate(|input| aig.input(input).through(&leaves));
            alive = alive & simulator.all(&reduced.constraints);
            if !alive.any() {
                return Ok(false);
            }
            // A state that comes again closes a loop (Brent's way to find one).
            let state = || (0..aig.latches.len()).map(|latch| simulator.value(aig.latch(latch)));
            if now > cycle
                && state().zip(&landmark).fold(alive, |same, (now, &then)| same & !(now ^ then)).any()
            {
                break;
            }
            if now == cycle || (now > cycle && now.is_power_of_two()) {
                landmark = state().collect();
            }
            simulator.advance();
        }
        Ok(true)
    }

    fn narrow(&mut self, conflict: &mut Vec<usize>, cycle: usize) -> Result<(), Interrupted> {
        let count = conflict.len();
        for dropped in (0..count).rev() {
            let rest: Vec<usize> =
                conflict.iter().copied().filter(|&constraint| constraint != dropped).collect();
            if !self.reach(&rest, cycle)? {
                *conflict = rest;
            }
        }
        // No member can be left out now, but another set may be smaller.
        let smaller = (1..conflict.len()).flat_map(|size| (0..count).combinations(size));
        for subset in smaller.take(MOST_SUBSETS) {
            if !self.reach(&subset, cycle)? {
                *conflict = subset;
                break;
            }
        }
        Ok(())
    }
}
