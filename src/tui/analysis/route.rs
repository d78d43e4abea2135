//! Finds a run in which an expression comes true, with the values that the user has pinned.

use std::sync::Arc;

use circuit::Edge;
use circuit::derive::{Derivation, Room};
use circuit::words::Gates;
use engine::{Answer, Budget, Effort, ask, at_the_end};
use evidence::Trace;
use itertools::Itertools;

use super::catalog::Catalog;

/// Each cycle up to the last pin takes a latch.
pub const MOST_CYCLES: usize = 2000;

/// The run must last until this cycle.
#[derive(Clone)]
pub struct Pin {
    pub cycle: usize,
    pub value: Option<Pinned>,
}

#[derive(Clone)]
pub struct Pinned {
    pub edges: Vec<Edge>,
    pub bits: Vec<bool>,
    pub is_forbidden: bool,
    pub words: String,
}

/// A shortest run, and of those a quiet one.
pub fn find(catalog: &Catalog, text: &str, pins: &[Pin], budget: Budget) -> Result<Trace, String> {
    let given = &catalog.base.given;
    let (asked, places) = catalog.read(text)?.as_goal(given);
    let last = pins.iter().map(|pin| pin.cycle).max().unwrap_or(0);
    let mut more = Derivation::extending(&asked, Room { inputs: 0, latches: last + 2 });
    // By cycle, whether that one has come.
    let mut has_come = vec![Edge::TRUE];
    for cycle in 0..=last {
        has_come.push(more.latch(Some(false)));
        more.connect(has_come[cycle + 1], has_come[cycle]);
    }
    let (was_true, is_true) = (more.latch(Some(false)), more.edge(asked.properties[0].bad));
    let has_been_true = more.gates.or(was_true, is_true);
    more.connect(was_true, has_been_true);
    let mut holds = Vec::new();
    for (cycle, Pinned { edges, bits, is_forbidden, .. }) in
        pins.iter().filter_map(|pin| Some((pin.cycle, pin.value.as_ref()?)))
    {
        let wanted =
            edges.iter().zip(bits).map(|(&edge, &bit)| more.edge(places.edge(edge)) ^ !bit).collect_vec();
        let kept = [!has_come[cycle], has_come[cycle + 1], more.gates.all(wanted) ^ *is_forbidden];
        holds.push(more.gates.any(&kept));
    }
    let goal = more.gates.and(has_been_true, has_come[last]);
    let with = if pins.is_empty() { "" } else { " with these pins" };
    match &ask(&Arc::new(more.with_goals([goal], &holds)), Vec::new(), Effort::Shorten, budget, &at_the_end)
        [0]
    {
        Answer::Reached { trace, cycle, .. } => Ok(trace.resized(cycle + 1).fitted(&given.aig)),
        Answer::Unreachable { .. } => Err(format!("No run reaches `{text}`{with}.")),
        Answer::Open { .. } => Err(format!("The search for `{text}` ended without an answer.")),
    }
}
