//! Random runs of many mutants at once, one in each bit of a word.
//!
//! A run whose inputs break a constraint stays in its state, and tries others in the next step.

use std::sync::Arc;

use circuit::{Simulator, Word};
use engine::Stimulus;
use evidence::Trace;
use itertools::Itertools;

use crate::freed::{Flips, Freed};

pub const RUNS: usize = 512;
type Runs = Word<{ RUNS / 64 }>;

/// Shares the runs among the mutants. Gives up to `most` for each on which a catcher has failed.
pub fn round(
    model: &Freed,
    mutants: &[usize],
    stimulus: Stimulus,
    steps: usize,
    most: usize,
    should_stop: &dyn Fn() -> bool,
) -> Vec<Arc<Trace>> {
    let (design, own) = (&*model.design, &model.subject.design.aig);
    let owner = |run: usize| mutants[run % mutants.len()];
    let first = |latch: usize| {
        let reset = own.latches.get(latch).map_or(Some(latch < model.selector(0)), |own| own.reset);
        reset.map_or_else(|| stimulus.initial(latch), Runs::splat)
    };
    let mut initial = (0..design.aig.latches.len()).map(first).collect_vec();
    for run in 0..RUNS {
        initial[model.selector(owner(run))].set(run, true);
        for &(latch, value) in &model.starts[owner(run)] {
            initial[latch]
                .set(run, value.unwrap_or_else(|| stimulus.initial::<{ RUNS / 64 }>(latch).get(run)));
        }
    }

    let holds = design.constraints.iter().map(|constraint| constraint.holds).collect_vec();
    let passes = design.properties.iter().map(|property| !property.bad).collect_vec();
    let mut simulator = Simulator::new(&design.aig);
    simulator.load(|latch| initial[latch]);
    // By step, its inputs and the runs that took it. By run, the step in which it first failed.
    let (mut history, mut failed, mut ends) = (Vec::<(Vec<Runs>, Runs)>::new(), Runs::ZERO, Vec::new());
    for step in (0..steps).take_while(|_| !should_stop()) {
        let inputs = (0..design.aig.inputs).map(|input| stimulus.input(input, step)).collect_vec();
        simulator.evaluate(|input| inputs[input]);
        let legal = simulator.all(&holds);
        let mut fresh = legal & !simulator.all(&passes) & !failed;
        failed = failed | fresh;
        while let Some(run) = fresh.first() {
            fresh.set(run, false);
            ends.push((run, step));
        }
        history.push((inputs, legal));
        simulator.advance_only(legal);
    }

    let mut taken = vec![0; mutants.len()];
    ends.retain(|&(run, _)| {
        taken[run % mutants.len()] += 1;
        taken[run % mutants.len()] <= most
    });
    let trace = |&(run, end): &(usize, usize)| {
        let steps = history[..=end].iter().filter(|(_, legal)| legal.get(run)).collect_vec();
        let mut trace = Trace::quiet(&design.aig, steps.len());
        (0..own.latches.len()).for_each(|latch| trace.initial.set(latch, initial[latch].get(run)));
        for (bits, (inputs, _)) in trace.inputs.iter_mut().zip(steps) {
            bits.extend(inputs.iter().positions(|word| word.get(run)));
        }
        model.run_of(owner(run), &trace, Flips::Same)
    };
    ends.iter().map(trace).collect()
}
