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

use circuit::derive::Derivation;
use circuit::words::Gates;
use circuit::{Design, Edge};
use evidence::{Argument, Scope, Step};
use itertools::Itertools;
use sat::Interrupted;

use super::counted::Counted;
use crate::ask::Budget;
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
    let counted = Counted::new(given, scope, property, unproved, ledger);
    let should_stop = || budget.is_spent();
    let turn = budget.cores().turn(&should_stop);
    let machine = Machine::new(&counted.design, &counted.premises, &machine::registers(given));
    let (terms, graph, order) = search(&machine, &turn).ok()??;
    drop(turn);

    let build = |more: &mut Derivation| {
        let places = more.clone();
        let read = |edge: Edge| places.edge(machine.reduced.original(edge));
        let truths =
            terms.predicates.iter().map(|own| own.build(&mut more.gates, &machine, &read)).collect_vec();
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
        (order.build(&mut more.gates, &is_mode, &words), !more.gates.any(&is_mode))
    };
    counted.prove(order.width(), build, budget)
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
