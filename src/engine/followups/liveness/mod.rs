//! Decides liveness properties, by a run on their reduction to safety that starts from the safety lemmas.

mod reduction;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use circuit::{Design, Edge, Expect, Property};
use evidence::{Scope, Trace, find_lasso};
use itertools::Itertools;

use crate::ask::Aside;
use crate::schedule::board::Board;
use crate::{Event, Findings, Method, Reach, Verdict};
use reduction::Reduction;

/// The selected liveness properties that have no verdict in the scope.
pub fn open(board: &Board, scope: Scope) -> Vec<usize> {
    let findings = board.findings();
    let is_open = |&property: &usize| {
        let finding = &findings.properties[property];
        board.design.properties[property].is_liveness()
            && board.options.is_selected(property)
            && finding.verdict(scope) == Verdict::Unknown
            && !finding.gave_up
    };
    (0..findings.properties.len()).filter(is_open).collect()
}

/// `traces` are tried first.
pub fn run(aside: Aside, scope: Scope, traces: &[Arc<Trace>]) {
    let board = aside.board;
    for (property, trace) in open(board, scope).into_iter().cartesian_product(traces) {
        if !board.is_cancelled() {
            submit(board, property, trace, Method::Replay);
        }
    }
    let properties = open(board, scope);
    if properties.is_empty() {
        return;
    }
    let findings = board.findings().clone();
    let reduction =
        Reduction::new(board.design, scope, &properties, &findings.unproved_assertions(), &findings.ledger);
    let Reduction { question, owners, premises, .. } = &reduction;
    let goals_of = |goal: usize| owners.iter().positions(|&owner| owner == owners[goal]).collect_vec();
    let is_loop = |goal: usize| goal == 0 || owners[goal - 1] != owners[goal];
    aside.run(&question.watched, premises.clone(), true, &|reduced: &Findings, event| match event {
        Event::Proved { properties: goals, origin, .. } => {
            for &goal in goals.iter().unique_by(|&&goal| owners[goal]) {
                let (property, origin) = (owners[goal], board.origin(origin.method));
                board.say(Event::Lives {
                    property,
                    argument: reduction.argument(goal, &reduced.ledger),
                    origin,
                });
            }
            goals.into_iter().flat_map(goals_of).collect()
        }
        Event::Failed { counterexample, origin } => {
            let (goal, trace) =
                (counterexample.property, counterexample.trace.resized(counterexample.cycle + 1));
            let found = submit(board, owners[goal], &Reduction::project(board.design, &trace), origin.method);
            let is_decided = found.is_some_and(|found| found <= scope);
            assert!(is_decided || !is_loop(goal), "a loop of property {} does not replay", owners[goal]);
            if is_decided { goals_of(goal) } else { Vec::new() }
        }
        Event::GaveUp { property: goal } if is_loop(goal) => {
            board.say(Event::GaveUp { property: owners[goal] });
            goals_of(goal)
        }
        _ => Vec::new(),
    });
}

/// Reports the lasso in a trace, if it has one, and gives the narrowest scope in which that counts.
fn submit(board: &Board, property: usize, trace: &Trace, method: Method) -> Option<Scope> {
    let unproved = board.findings().unproved_assertions();
    let counterexample = find_lasso(board.design, property, trace, &unproved)?;
    let scope = counterexample.scope();
    if board.is_news(&counterexample) {
        board.say(Event::Failed { counterexample, origin: board.origin(method) });
    }
    Some(scope)
}

/// Decides whether liveness properties hold only because no endless run keeps the assumptions.
pub fn check_fairness(aside: Aside) {
    let (given, findings) = (aside.board.design, aside.board.findings().clone());
    if !findings.needs_endless_run() {
        return;
    }
    let any_run =
        Property { justice: Some(Vec::new()), ..Property::new(String::new(), Edge::FALSE, Expect::Fail) };
    let design = Design { properties: vec![any_run], signals: Vec::new(), ..Design::clone(given) };
    let reduction = Reduction::new(&design, Scope::Global, &[0], &[], &findings.ledger);
    let Reduction { question, owners, premises, .. } = &reduction;
    let reduced = aside.run(&question.watched, premises.clone(), false, &|reduced: &Findings, _| {
        let is_settled = reduced.properties[0].failure.is_some() || reduced.proved().next().is_some();
        (0..owners.len()).filter(|_| is_settled).collect()
    });
    if let Some((goal, _)) = reduced.proved().next() {
        aside.board.say(Event::Endless(Reach::Unreachable(reduction.argument(goal, &reduced.ledger))));
    } else if let Some(run) = &reduced.properties[0].failure {
        let trace = Reduction::project(given, &run.trace.resized(run.cycle + 1));
        aside.board.say(Event::Endless(Reach::Reached(run.cycle, Arc::new(trace))));
    }
}
