//! Runs a trace on a design to see whether it closes a loop that violates a liveness property.

use std::sync::Arc;

use circuit::{Design, Edge, Simulator, Word};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::replay::Loop;
use super::{Counterexample, Trace};

/// A loop is gone round until the other latches repeat too, for at most this many cycles and gates simulated.
const MOST_CYCLES: usize = 1 << 14;
const MOST_GATES: usize = 1 << 27;

/// The latches that must repeat for a loop to make these edges recur and keep these assertions.
fn loop_latches(design: &Design, recurring: &[Edge], kept: &[usize]) -> Vec<usize> {
    let roots = recurring.iter().copied().chain(design.constraints.iter().map(|c| c.holds));
    let matters =
        design.aig.influence(roots.chain(kept.iter().map(|&assertion| design.properties[assertion].bad)));
    (0..design.aig.latches.len()).filter(|&latch| matters[design.aig.latch(latch).node().index()]).collect()
}

/// The first loop in the trace that violates the property. Every assertion but the `unproved` must hold locally.
pub fn find_lasso(
    design: &Design,
    property: usize,
    trace: &Trace,
    unproved: &[usize],
) -> Option<Counterexample> {
    let all = (0..design.aig.latches.len()).collect_vec();
    let recurring = &design.recurring(property);
    let search = |latches: &[usize], trace: &Trace| LoopFinder { design, recurring, latches }.run(trace);
    let own = loop_latches(design, recurring, &[]);
    let local =
        search(&loop_latches(design, recurring, unproved), trace).filter(|found| found.broken.is_empty());
    let (may_break, found) = (local.is_none(), local.or_else(|| search(&own, trace))?);

    let rounds = (found.start..found.cycles).cycle().map(|cycle| trace.inputs[cycle].clone());
    let most = MOST_CYCLES.min(MOST_GATES / design.aig.node_count()).max(found.cycles);
    let whole =
        search(&all, trace).filter(|whole| whole.cycles == found.cycles).map(|whole| (whole, trace.clone()));
    let whole = whole.or_else(|| {
        let inputs = trace.inputs[..found.start].iter().cloned().chain(rounds).take(most).collect();
        let longer = Trace { initial: trace.initial.clone(), inputs };
        Some((search(&all, &longer)?, longer))
    });
    let is_whole = whole.is_some();
    let (Found { start, cycles, broken }, trace) = whole.unwrap_or((found, trace.clone()));
    let lasso = Some(Loop { start, is_whole, may_break: may_break && !is_whole });
    let trace = Arc::new(trace.resized(cycles));
    Some(Counterexample { trace, property, cycle: cycles - 1, preceded_by: broken.into(), lasso })
}

/// The first and the last cycle of such a loop: of all latches if there is one, and else of those that matter.
pub(super) fn loop_within(design: &Design, property: usize, trace: &Trace) -> Option<[usize; 2]> {
    let recurring = &design.recurring(property);
    let sets = [(0..design.aig.latches.len()).collect(), loop_latches(design, recurring, &[])];
    let found = sets.iter().find_map(|latches| LoopFinder { design, recurring, latches }.run(trace))?;
    Some([found.start, found.cycles - 1])
}

/// Whether the trace closes a loop that keeps every assumption, those of fairness too.
pub fn is_endless(design: &Design, trace: &Trace) -> bool {
    let recurring = &design.fairness.iter().map(|constraint| constraint.holds).collect_vec();
    LoopFinder { design, recurring, latches: &loop_latches(design, recurring, &[]) }.run(trace).is_some()
}

struct LoopFinder<'a> {
    design: &'a Design,
    recurring: &'a [Edge],
    latches: &'a [usize],
}

struct Found {
    start: usize,
    cycles: usize,
    /// The assertions that fail first on it.
    broken: Vec<usize>,
}

impl LoopFinder<'_> {
    fn run(&self, trace: &Trace) -> Option<Found> {
        let (design, wanted) = (self.design, self.recurring);
        let mut simulator = Simulator::<1>::new(&design.aig);
        simulator.load(|latch| Word::splat(trace.initial[latch]));
        let is_true = |simulator: &Simulator, edge: Edge| simulator.value(edge).any();
        let state = |simulator: &Simulator| {
            let mut state = FixedBitSet::with_capacity(design.aig.latches.len());
            state.extend(
                self.latches.iter().copied().filter(|&latch| is_true(simulator, design.aig.latch(latch))),
            );
            state
        };
        let mut first_seen = FxHashMap::from_iter([(state(&simulator), 0)]);
        let (mut last_true, mut broken) = (vec![None; wanted.len()], Vec::new());
        for (cycle, inputs) in
            trace.inputs.iter().enumerate().take_while(|_| trace.starts_in_reset(&design.aig))
        {
            simulator.evaluate(|input| Word::splat(inputs[input]));
            if design.constraints.iter().any(|constraint| !is_true(&simulator, constraint.holds)) {
                return None;
            }
            if broken.is_empty() {
                broken.extend(
                    design.assertions().filter(|(_, one)| is_true(&simulator, one.bad)).map(|one| one.0),
                );
            }
            for (last, _) in last_true.iter_mut().zip(wanted).filter(|(_, edge)| is_true(&simulator, **edge))
            {
                *last = Some(cycle);
            }
            simulator.advance();
            let start = *first_seen.entry(state(&simulator)).or_insert(cycle + 1);
            if start <= cycle && last_true.iter().all(|&last| last >= Some(start)) {
                return Some(Found { start, cycles: cycle + 1, broken });
            }
        }
        None
    }
}
