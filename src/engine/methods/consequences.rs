//! The global verdicts of a run that must repeat itself, and was not asked for any.
//!
//! What the local searches show globally depends on how far each has come, so such a run leaves that out. This short
//! BMC stands in for them. Its budget counts solver work, and its queries depend on the design alone.

use std::cell::Cell;
use std::sync::Arc;

use circuit::Edge;
use evidence::{Scope, Step, Trace};
use itertools::Itertools;
use sat::{Answer, Interrupted};

use super::bmc::Bmc;
use crate::model::{Model, Reduced};
use crate::schedule::lane::Lane;
use crate::{Method, Verdict};

/// In polls of the stop callback, of which there are about ten to the millisecond.
const BUDGET: usize = 100;
/// In nodes. A larger model may take too long to build again.
const LARGEST: usize = 100_000;
const HORIZON: usize = 32;
const CONFLICT_LIMIT: u64 = 100;
/// So many replay at the cost of one.
const MOST_TRACES: usize = 64;

/// `first` is the design before any sweeping.
pub fn run(lane: &Lane, first: &Arc<Reduced>) {
    let board = lane.board;
    let is_open = |&property: &usize| board.findings().properties[property].global == Verdict::Unknown;
    let is_wanted = |&property: &usize| {
        board.options.is_selected(property) && !board.design.properties[property].is_liveness()
    };
    let (constant, others): (Vec<usize>, Vec<usize>) =
        (0..first.bads.len()).filter(is_wanted).partition(|&property| first.bads[property] == Edge::FALSE);
    let constant = constant.into_iter().filter(is_open).collect_vec();
    board.prove(Step::new(Scope::Global, 0, Vec::new()), &constant, Method::Sweeping);
    if first.aig.node_count() <= LARGEST && others.iter().any(is_open) {
        let mut traces = Vec::new();
        // The search mostly ends with its budget.
        let _ = search(lane, first, others, &mut traces);
        board.submit_consequences(traces);
    }
}

/// Asks about the properties that are decided too, since which those are by now is a matter of luck.
fn search(
    lane: &Lane,
    first: &Arc<Reduced>,
    mut open: Vec<usize>,
    traces: &mut Vec<Trace>,
) -> Result<(), Interrupted> {
    let polls = Cell::new(0);
    let should_stop = || polls.replace(polls.get() + 1) >= BUDGET || lane.should_stop();
    let model = match lane.phase.model() {
        Some((_, model)) if Arc::ptr_eq(&model.reduced, first) => model,
        _ => Arc::new(Model::new(first.clone(), &|| lane.poll())?),
    };
    let mut bmc = Bmc::new(lane, &model, &should_stop);
    for cycle in 0..HORIZON.min(lane.board.options.depth.unwrap_or(HORIZON)) {
        bmc.unrolling.solver.refocus();
        for property in std::mem::take(&mut open) {
            match bmc.ask(Scope::Global, property, cycle, CONFLICT_LIMIT)? {
                Answer::Unsat => open.push(property),
                Answer::Unknown => {}
                Answer::Sat if traces.len() == MOST_TRACES => return Ok(()),
                Answer::Sat => {
                    traces.push(bmc.trace(cycle));
                    // So nobody looks for a shorter one.
                    lane.board.clear(Scope::Global, vec![property], cycle);
                }
            }
        }
    }
    Ok(())
}
