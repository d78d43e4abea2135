//! Tries each property by induction at the depth of its old proof.

use itertools::Itertools;
use sat::Interrupted;

use super::CONFLICT_LIMIT;
use super::batches::Batches;
use crate::Method;
use crate::methods::bmc::Bmc;
use crate::methods::induction::InductionStep;
use crate::model::Model;
use crate::schedule::lane::Lane;

pub fn repair(lane: &Lane, model: &Model, proofs: &[(usize, usize)]) -> Result<(), Interrupted> {
    let proved = proofs.iter().copied().filter(|&(property, _)| lane.is_open(property));
    share_out(lane, model, &proved.sorted_by_key(|&(_, depth)| depth).collect_vec())?;
    // The others may follow from all that is proved by now.
    share_out(lane, model, &lane.open().into_iter().map(|property| (property, 0)).collect_vec())
}

/// Each goal is a property and a depth.
fn share_out(lane: &Lane, model: &Model, goals: &[(usize, usize)]) -> Result<(), Interrupted> {
    let batches = Batches::new(goals, lane.board.options.cores.jobs());
    let work = |lane: &Lane| prove(lane, model, &batches);
    lane.with_helpers(batches.lanes() - 1, || work(lane), work).map(drop)
}

fn prove(lane: &Lane, model: &Model, batches: &Batches<(usize, usize)>) -> Result<(), Interrupted> {
    let should_stop = || lane.should_stop();
    let mut bmc = Bmc::new(lane, model, &should_stop);
    let mut last: Option<InductionStep> = None;
    while let Some(batch) = batches.take() {
        for goals in batch.chunk_by(|a, b| a.1 == b.1) {
            let (depth, properties) = (goals[0].1, goals.iter().map(|goal| goal.0).collect_vec());
            let based = bmc.clear(properties, depth, CONFLICT_LIMIT)?;
            if based.is_empty() {
                continue;
            }
            let mut step = match last.take().filter(|step| step.depth == depth) {
                Some(step) => step,
                None => InductionStep::new(lane, model, depth, Method::Repair, &should_stop)?,
            };
            step.prove(based)?;
            last = Some(step);
        }
    }
    Ok(())
}
