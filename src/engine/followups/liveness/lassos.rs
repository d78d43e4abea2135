//! Finds loops that are too long for any search: runs whose inputs repeat, until their state does too.

use circuit::{Design, Edge, Simulator, Word};
use evidence::Trace;
use itertools::Itertools;

use crate::Stimulus;
use crate::model::{Reduced, no_merges};

type Runs = Word<4>;

/// The inputs change until one of these cycles, and then repeat with one of these periods.
const OPENINGS: [usize; 4] = [2, 0, 8, 40];
const PERIODS: [usize; 3] = [1, 1, 2];
/// A trace holds every cycle.
const MOST_CYCLES: usize = 1 << 21;
const POLL_INTERVAL: usize = 256;

/// A run that keeps `holds` and closes a loop in which the property's edges recur. `work` is in evaluations of a gate, for each try.
pub fn find(
    design: &Design,
    property: usize,
    holds: &[Edge],
    work: usize,
    should_stop: &dyn Fn() -> bool,
) -> Option<Trace> {
    let cone = Design::of_goals(design.aig.clone(), design.recurring(property), holds.iter().copied());
    let reduced = Reduced::new(&cone, &no_merges(&cone.aig), |_| true);
    let most = (work / reduced.aig.node_count()).min(MOST_CYCLES);
    OPENINGS.into_iter().zip(PERIODS.into_iter().cycle()).zip(0..).find_map(|((opening, period), seed)| {
        let (stimulus, step) = (Stimulus { seed: seed ^ work as u64 }, |cycle: usize| {
            cycle.min(opening + cycle.saturating_sub(opening) % period)
        });
        let (run, cycles) = wait(&reduced, stimulus, [opening, period], most, should_stop)?;
        Some(stimulus.trace(design, &reduced, run, &(0..cycles).map(step).collect_vec()))
    })
}

/// Brent's test: each run is compared with its state at the last power of two. Gives a run, and its length.
fn wait(
    reduced: &Reduced,
    stimulus: Stimulus,
    [opening, period]: [usize; 2],
    most: usize,
    should_stop: &dyn Fn() -> bool,
) -> Option<(usize, usize)> {
    let (aig, mut simulator) = (&reduced.aig, Simulator::new(&reduced.aig));
    simulator.reset(|latch| stimulus.initial(latch));
    let (mut alive, mut inputs, mut saved) = (Runs::ONES, vec![Vec::new(); period], Vec::new());
    let mut seen = vec![Runs::ZERO; reduced.bads.len()];
    for cycle in (0..most).take_while(|cycle| cycle % POLL_INTERVAL != 0 || !should_stop()) {
        if cycle < opening + period {
            inputs[cycle % period] = (0..aig.inputs).map(|input| stimulus.input(input, cycle)).collect();
        }
        simulator.evaluate(|input| inputs[cycle % period][input]);
        seen.iter_mut().zip(&reduced.bads).for_each(|(seen, &edge)| *seen = *seen | simulator.value(edge));
        alive = alive & simulator.all(&reduced.constraints);
        simulator.advance();
        let state = (0..aig.latches.len()).map(|latch| simulator.value(aig.latch(latch)));
        if !saved.is_empty() && cycle % period == 0 {
            let is_back = !state.clone().zip(&saved).fold(Runs::ZERO, |any, (now, &then)| any | (now ^ then));
            if let Some(run) = seen.iter().fold(alive & is_back, |all, &seen| all & seen).first() {
                return Some((run, cycle + 1));
            }
            alive = alive & !is_back;
        }
        if cycle > opening + 1 && cycle.is_power_of_two() {
            saved = state.collect();
            seen.fill(Runs::ZERO);
        }
        alive.first()?;
    }
    None
}
