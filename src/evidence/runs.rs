//! Replays the traces that show that a pass is not vacuous.

use std::sync::Arc;

use circuit::{Design, Edge};
use itertools::Itertools;

use super::{Rejection, Trace, replay};

/// That a trace is a run of the design up to a cycle, and that an edge is true by then.
pub struct Visit {
    pub trace: Arc<Trace>,
    pub cycle: usize,
    pub edge: Edge,
}

pub fn confirm_visits(
    design: &Design,
    visits: &[Visit],
    should_stop: &dyn Fn() -> bool,
) -> Result<(), Rejection> {
    if visits.is_empty() {
        return Ok(());
    }
    let (goals, holds) =
        (visits.iter().map(|visit| visit.edge), design.constraints.iter().map(|one| one.holds));
    let asked = Design::of_goals(design.aig.clone(), goals, holds);
    let by_trace = (0..visits.len()).into_group_map_by(|&index| Arc::as_ptr(&visits[index].trace));
    // Each replay lists every edge that its trace makes true, so only a few are kept at a time.
    for groups in by_trace.into_values().collect_vec().chunks(64) {
        let traces = groups.iter().map(|group| visits[group[0]].trace.clone()).collect_vec();
        let replays = replay(&asked, &traces, should_stop);
        if should_stop() {
            return Err(Rejection::Stopped);
        }
        for ((group, trace), replay) in groups.iter().zip(traces).zip(replays) {
            let length = replay.broken.map_or(trace.cycles(), |(cycle, _)| cycle);
            let mut first = vec![usize::MAX; visits.len()];
            replay.failures.iter().for_each(|failure| first[failure.property] = failure.cycle);
            if !group.iter().all(|&index| (first[index]..length).contains(&visits[index].cycle)) {
                return Err(Rejection::NoRun);
            }
        }
    }
    Ok(())
}
