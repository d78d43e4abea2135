//! Improves counterexamples that are already reported: the shortest, with the fewest inputs set.
//!
//! The budgets count solver work, not time, so a small design gets the same traces on any machine.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use circuit::{Design, Simulator, Word};
use evidence::{Counterexample, Trace, quieten};
use indexmap::IndexSet;
use itertools::Itertools;
use sat::{Answer, Interrupted};

use super::bmc::Bmc;
use super::consequences;
use crate::Method;
use crate::model::{Model, Reduced, no_merges};
use crate::schedule::lane::Lane;

/// Budgets in polls of the stop callback, of which there are about ten to the millisecond.
const POLLS_PER_FAILURE: usize = 2000;
const POLLS_AFTER_PHASE: usize = 400;
/// In nodes. The short traces of a small design are read closely, and get a whole budget after the phase too.
const SMALL: usize = 1000;
const GATES_PER_POLL: usize = 1 << 20;
/// The solver does better on a shorter trace.
const LONG: usize = 64;

/// `first` is the design before any sweeping.
pub fn run(lane: &Lane, first: &Arc<Reduced>) {
    let (phase, board) = (lane.phase, lane.board);
    lane.outlive_phase();
    let mut tried = vec![None; board.design.properties.len()];
    let (mut seen, overtime, allowed) = (0, Cell::new(0), Cell::new(POLLS_AFTER_PHASE));
    let out_of_time = || {
        overtime.set(overtime.get() + usize::from(phase.is_over()));
        lane.should_stop() || overtime.get() > allowed.get() * board.options.patience
    };
    let mut seeks_consequences = board.options.shuns_luck();
    while lane.idle_until(|| phase.is_over() || (board.failures() > seen && phase.model().is_some())).is_ok()
    {
        let last_pass = phase.is_over();
        // They are sought on this lane, so that their traces are there before its last pass.
        if seeks_consequences
            && (board.has_local_failure() || last_pass && !board.findings().all_assertions_hold())
        {
            consequences::run(lane, first);
            seeks_consequences = false;
        }
        seen = board.failures();
        let mut failures: Vec<Counterexample> =
            board.findings().properties.iter().filter_map(|finding| finding.failure.clone()).collect();
        failures.retain(|failure| {
            failure.lasso.is_none()
                && tried[failure.property].replace(failure.scope()) != Some(failure.scope())
        });
        // The run that found a long trace has done what can be done for it.
        failures.retain(|failure| {
            let origin = board.findings().properties[failure.property].origins[failure.scope() as usize];
            failure.cycle < LONG || origin.is_none_or(|origin| origin.method != Method::Replay)
        });
        failures.sort_by_key(Counterexample::scope);
        if board.design.aig.node_count() < SMALL
            && !failures.is_empty()
            && failures.iter().all(|failure| failure.cycle < LONG)
        {
            allowed.set(POLLS_PER_FAILURE);
        }
        if improve(lane, first, &failures, &out_of_time).is_err() || last_pass {
            return;
        }
    }
}

fn improve(
    lane: &Lane,
    first: &Reduced,
    failures: &[Counterexample],
    out_of_time: &dyn Fn() -> bool,
) -> Result<(), Interrupted> {
    let board = lane.board;
    let poll = || if out_of_time() { Err(Interrupted) } else { Ok(()) };
    let latest = |property: usize| board.findings().properties[property].clone();
    for failure in failures
        .iter()
        .filter(|failure| failure.cycle >= LONG && !latest(failure.property).has_shortest_failure())
    {
        let shorter = without_loops(board.design, failure, &poll)?;
        if shorter.cycles() <= failure.cycle {
            board.submit(vec![shorter], Method::Simulation);
        }
    }
    if failures.iter().any(|failure| !latest(failure.property).has_shortest_failure()) {
        let model = match lane.phase.model() {
            Some((_, model)) => model,
            None => Arc::new(Model::new(Arc::new(lane.phase.reduce(&no_merges(&board.design.aig))), &poll)?),
        };
        let polls = Cell::new(0);
        let should_stop =
            || polls.replace(polls.get() + 1) > POLLS_PER_FAILURE * board.options.patience || out_of_time();
        let mut bmc = Bmc::new(lane, &model, &should_stop);
        for failure in failures {
            polls.set(0);
            // Running out of one failure's budget only ends the work on that one.
            shorten(lane, &mut bmc, failure, latest(failure.property).cleared(failure.scope()))
                .or_else(|_| poll())?;
        }
    }
    let mut quiet = Vec::new();
    let is_busy = |failure: &Counterexample| *failure.trace != first.quiet(board.design, failure.cycle + 1);
    for failure in failures.iter().filter_map(|failure| latest(failure.property).failure).filter(is_busy) {
        quiet.push(quieten(board.design, &failure, out_of_time).ok_or(Interrupted)?);
        if quiet.len() == 16 {
            board.submit(std::mem::take(&mut quiet), Method::Bmc);
        }
    }
    board.submit(quiet, Method::Bmc);
    Ok(())
}

/// Leaves out each stretch after which the latches that matter are as they were before it.
fn without_loops(
    design: &Design,
    failure: &Counterexample,
    poll: &dyn Fn() -> Result<(), Interrupted>,
) -> Result<Trace, Interrupted> {
    let (aig, trace) = (&design.aig, &failure.trace);
    let constraints = design.constraints.iter().map(|constraint| constraint.holds);
    let matters = aig.influence(constraints.chain([design.properties[failure.property].bad]));
    let latches = (0..aig.latches.len())
        .map(|latch| aig.latch(latch))
        .filter(|latch| matters[latch.node().index()])
        .collect_vec();
    let (mut simulator, mut states, mut inputs) = (Simulator::<1>::new(aig), IndexSet::new(), Vec::new());
    simulator.load(|latch| Word::splat(trace.initial[latch]));
    for (cycle, own) in trace.inputs[..=failure.cycle].iter().enumerate() {
        if cycle % GATES_PER_POLL.div_ceil(aig.node_count()) == 0 {
            poll()?;
        }
        // Two states with one hash give a trace that shows nothing when it is replayed.
        let mut hasher = DefaultHasher::new();
        latches.iter().for_each(|&latch| simulator.value(latch).any().hash(&mut hasher));
        let (before, _) = states.insert_full(hasher.finish());
        states.truncate(before + 1);
        inputs.truncate(before);
        inputs.push(own.clone());
        simulator.evaluate(|input| Word::splat(own[input]));
        simulator.advance();
    }
    Ok(Trace { initial: trace.initial.clone(), inputs })
}

fn shorten(lane: &Lane, bmc: &mut Bmc, failure: &Counterexample, cleared: usize) -> Result<(), Interrupted> {
    let scope = failure.scope();
    for cycle in cleared..failure.cycle {
        bmc.unrolling.solver.refocus();
        if bmc.unrolling.is_full_with(cycle)
            || bmc.check(scope, failure.property, cycle, u64::MAX)? != Answer::Unsat
        {
            break;
        }
        lane.board.clear(scope, vec![failure.property], cycle + 1);
    }
    Ok(())
}
