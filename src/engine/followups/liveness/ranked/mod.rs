//! Proves liveness by a rank over the design's counters, in a time that does not depend on how far they count.
//!
//! The states are split into *modes* by some flags and thresholds. If every cycle of modes that ends rounds moves a counter
//! one way, no run ends rounds for ever. Where a cycle has no such counter, the modes are split further. The rank is only a
//! guess until the engine has proved, of a monitor, that it never rises and that each round lowers it.

mod machine;
mod modes;
mod order;
mod refine;

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::words::Gates;
use circuit::{Design, Edge};
use evidence::{Argument, Monitor, Question, Rank, RoundCounter, Scope, Step, inherit};
use itertools::Itertools;
use sat::Interrupted;

use super::reduction::rounds;
use crate::ask::{Answer, Budget, Effort, ask, at_the_end};
use machine::Machine;
use modes::{Graph, Terms};
use order::Order;

const REFINEMENTS: usize = 16;

/// A local run must keep the `unproved` assertions for ever. The ledger implies the others.
pub fn prove(
    given: &Design,
    scope: Scope,
    property: usize,
    unproved: &[usize],
    ledger: &[Arc<Step>],
    budget: Budget,
) -> Option<Argument> {
    let (recurring, kept) = (given.recurring(property), if scope == Scope::Local { unproved } else { &[] });
    let mut more = Derivation::extending(given, Room { inputs: 0, latches: recurring.len() });
    let recurring = recurring.into_iter().map(|edge| more.edge(edge)).collect_vec();
    let counter = rounds(&mut more, &recurring);
    let further = kept.iter().map(|&assertion| more.edge(!given.properties[assertion].bad)).collect_vec();
    let (premises, registers) =
        (inherit(ledger, scope, &more), machine::registers(given, &|edge| more.edge(edge)));
    let counted = more.with_goals([counter.round_ends], &further);

    let should_stop = || budget.is_spent();
    let turn = budget.cores().turn(&should_stop);
    let machine = Machine::new(&counted, &premises, &registers);
    let (terms, graph, order) = search(&machine, &turn).ok()??;
    drop(turn);

    let mut more = Derivation::extending(&counted, Room { inputs: 0, latches: order.width() + 2 });
    let places = more.clone();
    let read = |edge: Edge| places.edge(machine.reduced.original(edge));
    let truths = terms.predicates.iter().map(|own| own.build(&mut more.gates, &machine, &read)).collect_vec();
    let is_mode = graph
        .modes
        .iter()
        .map(|mode| more.gates.all(truths.iter().zip(mode).map(|(&own, &value)| own ^ !value)))
        .collect_vec();
    let words = terms
        .words
        .iter()
        .map(|&word| machine.words[word].iter().map(|&bit| read(bit)).collect())
        .collect_vec();
    let rank = order.build(&mut more.gates, &is_mode, &words);

    let counter = RoundCounter {
        round_ends: more.edge(counter.round_ends),
        seen: counter.seen.iter().map(|&own| more.edge(own)).collect(),
        counts: Vec::new(),
    };
    let mut delayed = |edge: Edge| {
        let latch = more.latch(Some(false));
        more.connect(latch, edge);
        latch
    };
    let (before, has_begun, has_ended) = (
        rank.iter().map(|&bit| delayed(bit)).collect_vec(),
        delayed(Edge::TRUE),
        delayed(counter.round_ends),
    );
    let gates = &mut more.gates;
    let (rises, falls) = (gates.less(&before, &rank, false), gates.less(&rank, &before, false));
    // With this in it, the goal is false by induction.
    let is_stray = !gates.any(&is_mode);
    let wrongs = [gates.and(has_begun, rises), gates.and(has_ended, !falls), is_stray];
    let goal = gates.any(&wrongs);

    let (premises, watched) = (inherit(&premises, scope, &more), Arc::new(more.with_goals([goal], &[])));
    let Answer::Unreachable { steps, .. } =
        ask(&watched, premises, Effort::Decide, budget, &at_the_end).remove(0)
    else {
        return None;
    };
    let question = Arc::new(Question { scope, kept: kept.to_vec(), inherited: ledger.len(), watched });
    Some(Argument { question, steps, goal, monitor: Some(Monitor::Rank(Rank { rounds: counter, rank })) })
}

fn search(
    machine: &Machine,
    should_stop: &dyn Fn() -> bool,
) -> Result<Option<(Terms, Graph, Order)>, Interrupted> {
    let mut terms = refine::first(machine);
    for _ in 0..REFINEMENTS {
        let Some(graph) = Graph::explore(machine, &terms, should_stop)? else { break };
        match Order::find(machine, &terms, &graph) {
            Ok(order) => return Ok(Some((terms, graph, order))),
            Err(knot) if refine::untie(machine, &mut terms, &graph, &knot, should_stop)? => {}
            Err(_) => break,
        }
    }
    Ok(None)
}
