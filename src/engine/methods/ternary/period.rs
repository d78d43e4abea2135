//! Guesses whether a design has a clock of its own, whose period would be a better step than one cycle.

use std::cell::LazyCell;

use circuit::{Aig, Design, Edge};
use evidence::in_strides;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::run::{Run, Trit, is_mostly_known};
use crate::model::{Reduced, no_merges};

/// The cycles that are left to a start-up, and those that are then looked at. Each period divides both.
const CYCLES: [usize; 2] = [48, 24];
const PERIODS: [usize; 3] = [2, 3, 4];
/// A stride may have at most so many times the gates of one cycle.
const MOST_GROWTH: f64 = 1.3;

/// The period, and about what is left of the graph in such a stride.
pub fn find(reduced: &Reduced, should_stop: &dyn Fn() -> bool) -> Option<(usize, Aig)> {
    let mut run = Run::new(&reduced.aig);
    let mut states = vec![run.reset()];
    for cycle in 0..CYCLES[0] + CYCLES[1] {
        states.push((!should_stop()).then(|| run.step(&states[cycle], &reduced.constraints))?);
    }
    // Folding the cycles then takes out the clock with all other constants.
    if states.last().is_some_and(is_mostly_known) {
        return None;
    }
    let value = |latch: usize, period: usize| {
        let mut values = states[CYCLES[0]..].iter().step_by(period).map(|state| state[latch]);
        values.all_equal_value().ok().filter(|&value| value != Trit::UNKNOWN)
    };
    let most = LazyCell::new(|| MOST_GROWTH * stride(reduced, &[], 1).gates.len() as f64);
    PERIODS.into_iter().take_while(|_| !should_stop()).find_map(|period| {
        // One that is constant here may only be waiting for the end of a long start-up.
        let clocks = (0..reduced.aig.latches.len()).filter(|&latch| value(latch, 1).is_none());
        let clocks =
            clocks.filter_map(|latch| Some((latch, value(latch, period)? == Trit::TRUE))).collect_vec();
        let aig = (!clocks.is_empty()).then(|| stride(reduced, &clocks, period))?;
        (aig.gates.len() as f64 <= *most).then_some((period, aig))
    })
}

/// What the properties need of so many cycles from a state in which these latches have these values.
fn stride(reduced: &Reduced, clocks: &[(usize, bool)], cycles: usize) -> Aig {
    let design = Design::of_goals(reduced.aig.clone(), reduced.bads.clone(), reduced.constraints.clone());
    let strided = in_strides(&design, cycles);
    let mut merges = no_merges(&strided.aig);
    clocks
        .iter()
        .for_each(|&(latch, value)| merges[strided.aig.latch(latch).node().index()] = Edge::FALSE ^ value);
    // Latches that load the same value are equal after one stride.
    let (reduced, mut first) = (Reduced::new(&strided, &merges, |_| true), FxHashMap::default());
    for (index, latch) in reduced.aig.latches.iter().enumerate() {
        let own = reduced.original(reduced.aig.latch(index)) ^ latch.next.is_inverted();
        merges[own.node().index()] = *first.entry(latch.next.node()).or_insert(own) ^ own.is_inverted();
    }
    Reduced::new(&strided, &merges, |_| true).aig
}
