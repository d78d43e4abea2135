//! Proves again what an earlier revision or scope proved, the same way: first the lemmas, then each
//! property at its old depth. Checking a proof costs far less than finding it, and divides well.

mod batches;
mod lemmas;
mod properties;
#[cfg(test)]
mod tests;

use std::time::Instant;

use sat::Interrupted;

use crate::Hints;
use crate::model::Model;
use crate::schedule::lane::Lane;
use crate::tuning;

/// A query that needs more is left to the lanes that search.
const CONFLICT_LIMIT: u64 = 5000;

pub fn run(lane: &Lane, model: &Model, hints: &Hints) -> Result<(), Interrupted> {
    lane.pace.set(tuning::REPAIR);
    lemmas::repair(lane, model, &hints.lemmas)?;
    properties::repair(lane, model, &hints.proofs)
}

/// Holds a search back while the repair is likely to make it needless.
pub fn give_head_start(lane: &Lane) {
    let began = Instant::now();
    // A lane that is stopped here finds that out again in its own work.
    let _ = lane.idle_until(|| lane.phase.version() > 0).and_then(|()| {
        let end = began + tuning::REPAIR_HEAD_START * began.elapsed();
        lane.idle_until(|| lane.phase.has_repaired() || Instant::now() > end)
    });
}
