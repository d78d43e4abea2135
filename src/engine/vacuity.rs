//! Asks whether the constraints admit any run, and whether they end every run early.
//!
//! The first question gets all the time it needs, since a pass depends on it. The second is a
//! bounded search with a fixed budget.

use std::cell::Cell;
use std::sync::Arc;

use super::lane::Lane;
use super::model::{Model, Reduced, Start, Unrolling, no_merges};
use super::{DeadEnd, Event};
use crate::sat::{Answer, Interrupted, Lit, Query};

const HORIZON: usize = 1024;
/// In polls of the stop callback, of which there are about ten to the millisecond.
const BUDGET: usize = 200;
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
    let mut cycle = 0;
    if runs.reach(&all, 0)? {
        board.say(Event::RunExists);
        polls_left.set(BUDGET * board.options.patience);
        let mut reached = 0;
        cycle = 1;
        while runs.reach(&all, cycle)? {
            if cycle >= HORIZON || runs.unrolling.is_full() {
                return Ok(());
            }
            (reached, cycle) = (cycle, 2 * cycle);
        }
        polls_left.set(usize::MAX);
        while reached + 1 < cycle {
            let middle = reached.midpoint(cycle);
            *if runs.reach(&all, middle)? { &mut reached } else { &mut cycle } = middle;
        }
    }
    let mut constraints = all;
    polls_left.set(50 * BUDGET);
    // A set that is not the smallest still names the culprits.
    let _ = runs.narrow(&mut constraints, cycle);
    board.say(Event::DeadEnd(DeadEnd { cycle, constraints }));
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
        let smaller = (1..conflict.len()).flat_map(|size| itertools::Itertools::combinations(0..count, size));
        for subset in smaller.take(MOST_SUBSETS) {
            if !self.reach(&subset, cycle)? {
                *conflict = subset;
                break;
            }
        }
        Ok(())
    }
}
