//! What a design does whatever its inputs are: a long start-up, a failure that must come, a clock of its own.

mod folded;
pub mod period;
mod run;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;
use sat::Interrupted;

use crate::model::Model;
use crate::schedule::lane::Lane;
use run::{Run, Trit, is_mostly_known};

/// The other searches cope with a start-up of so many cycles.
const SHORT: usize = 256;
/// The most cycles that are folded, and nodes in all of those.
const MOST_CYCLES: usize = 1 << 16;
const MOST_COPIED: usize = 1 << 29;

pub fn run(lane: &Lane) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let cycles = MOST_CYCLES
            .min(MOST_COPIED / model.reduced.aig.node_count())
            .min(lane.board.options.depth.unwrap_or(usize::MAX));
        if is_worth_folding(lane, model)? { folded::search(lane, model, cycles) } else { Ok(()) }
    });
}

/// Whether every run fails soon, or the design is still mostly constant and yet has not come round.
fn is_worth_folding(lane: &Lane, model: &Model) -> Result<bool, Interrupted> {
    let (reduced, mut seen) = (&model.reduced, FxHashSet::default());
    let mut run = Run::new(&reduced.aig);
    let mut state = run.reset();
    while seen.len() < SHORT {
        lane.poll()?;
        let next = run.step(&state, &reduced.constraints);
        if lane.phase.assumed.iter().any(|&assertion| run.value(reduced.bads[assertion]) == Trit::TRUE) {
            return Ok(true);
        }
        if !seen.insert(std::mem::replace(&mut state, next)) {
            return Ok(false);
        }
    }
    Ok(is_mostly_known(&state))
}
