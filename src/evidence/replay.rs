//! Runs traces on a design to see what they really show.
//!
//! Invariant: only a replay makes a [`Counterexample`], so no failure is reported unchecked.

use std::sync::Arc;

use circuit::{Design, Simulator, Word};
use fixedbitset::FixedBitSet;

use super::{Scope, Trace};

/// A run that violates one property, for the first time, in `cycle`. The trace may go on longer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    pub trace: Arc<Trace>,
    pub property: usize,
    pub cycle: usize,
    /// The assertions that fail first on this run, if they do so in an earlier cycle.
    pub preceded_by: Arc<[usize]>,
    /// For liveness, where `cycle` is the last of the loop.
    pub lasso: Option<Loop>,
}

/// After its last cycle, a counterexample goes on as from `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loop {
    pub start: usize,
    /// Whether every latch repeats, and not only those that the property and the assumptions depend on.
    pub is_whole: bool,
    /// Whether an assertion could still fail in a later round.
    pub(super) may_break: bool,
}

impl Counterexample {
    pub fn is_local(&self) -> bool {
        self.preceded_by.is_empty() && !self.lasso.is_some_and(|lasso| lasso.may_break)
    }

    /// The narrowest scope in which it refutes the property.
    pub fn scope(&self) -> Scope {
        if self.is_local() { Scope::Local } else { Scope::Global }
    }

    /// How many inputs and initial values are true, up to the failure.
    pub fn ones(&self) -> usize {
        self.trace.inputs[..=self.cycle]
            .iter()
            .chain([&self.trace.initial])
            .map(|bits| bits.count_ones(..))
            .sum()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Replay {
    /// The first failure of each property while the trace is a run, in order of cycle.
    pub failures: Vec<Counterexample>,
    /// The cycle in which the trace stops being a run, and the constraints that it breaks there.
    pub broken: Option<(usize, Vec<usize>)>,
}

/// Replays the traces, 64 at a time. One that does not start in a reset state shows nothing, and
/// once `should_stop` says so, neither do later cycles.
pub fn replay(design: &Design, traces: &[Arc<Trace>], should_stop: &dyn Fn() -> bool) -> Vec<Replay> {
    traces.chunks(64).flat_map(|batch| replay_batch(design, batch, should_stop)).collect()
}

fn replay_batch(design: &Design, traces: &[Arc<Trace>], should_stop: &dyn Fn() -> bool) -> Vec<Replay> {
    let mut replays = vec![Replay::default(); traces.len()];
    let runs_where = |test: &dyn Fn(&Trace) -> bool| {
        traces.iter().rev().fold(0, |runs, trace| runs << 1 | u64::from(test(trace)))
    };
    let mut legal = runs_where(&|trace| trace.starts_in_reset(&design.aig));
    let (mut failed, mut preceded) = (vec![0; design.properties.len()], 0);
    let mut preceded_by: Vec<Arc<[usize]>> = vec![Arc::default(); traces.len()];
    let bads = Vec::from_iter(design.properties.iter().map(|property| property.bad));
    let mut simulator = Simulator::<1>::new(&design.aig);
    let initial = transpose(design.aig.latches.len(), traces.iter().map(|trace| Some(&trace.initial)));
    simulator.load(|latch| initial[latch]);
    for cycle in 0.. {
        legal &= runs_where(&|trace| cycle < trace.cycles());
        if legal == 0 || should_stop() {
            break;
        }
        let inputs = transpose(design.aig.inputs, traces.iter().map(|trace| trace.inputs.get(cycle)));
        simulator.evaluate(|input| inputs[input]);
        let was_legal = legal;
        for (index, constraint) in design.constraints.iter().enumerate() {
            let [broken] = simulator.value(!constraint.holds).0;
            legal &= !broken;
            for run in each_run(broken & was_legal) {
                replays[run].broken.get_or_insert((cycle, Vec::new())).1.push(index);
            }
        }
        let mut violated = 0;
        let values = bads.iter().map(|&bad| simulator.value(bad).0[0] & legal);
        for (index, bad) in values.enumerate().filter(|&(_, bad)| bad != 0) {
            for run in each_run(bad & !failed[index]) {
                let (trace, preceded_by) = (traces[run].clone(), preceded_by[run].clone());
                replays[run].failures.push(Counterexample {
                    trace,
                    property: index,
                    cycle,
                    preceded_by,
                    lasso: None,
                });
            }
            failed[index] |= bad;
            if design.properties[index].is_assumed() {
                violated |= bad;
            }
        }
        for run in each_run(violated & !preceded) {
            let failed = replays[run].failures.iter().map(|failure| failure.property);
            preceded_by[run] = failed.filter(|&index| design.properties[index].is_assumed()).collect();
        }
        preceded |= violated;
        simulator.advance();
    }
    replays
}

/// Turns a row of bits for each run into a word for each column.
fn transpose<'a>(width: usize, rows: impl Iterator<Item = Option<&'a FixedBitSet>>) -> Vec<Word> {
    let mut words = vec![Word::ZERO; width];
    for (run, row) in rows.enumerate() {
        row.into_iter().flat_map(FixedBitSet::ones).for_each(|column| words[column].set(run, true));
    }
    words
}

fn each_run(mut runs: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let run = (runs != 0).then(|| runs.trailing_zeros() as usize)?;
        runs &= runs - 1;
        Some(run)
    })
}
