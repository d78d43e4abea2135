//! Decides liveness properties, by a run on their reduction to safety that starts from the safety lemmas.

mod reduction;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use circuit::{Design, Edge, Expect, Property};
use evidence::{Scope, Trace, find_lasso};
use itertools::Itertools;

use crate::ask::{Answer, Budget, Effort, ask};
use crate::schedule::board::Board;
use crate::{Event, Method, Reach, Verdict};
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
pub fn run(board: &Board, scope: Scope, traces: &[Arc<Trace>]) {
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
    let is_loop = |goal: usize| goal == 0 || owners[goal - 1] != owners[goal];
    ask(&question.watched, premises.clone(), Effort::Shorten, Budget::within(board), &|goal, answer| {
        let property = owners[goal];
        let is_settled = match answer {
            Answer::Unreachable { steps, method } => {
                let (argument, origin) = (reduction.argument(goal, steps), board.origin(method));
                board.say(Event::Lives { property, argument, origin });
                true
            }
            Answer::Reached { trace, cycle, method } => {
                let found =
                    submit(board, property, &trace.resized(cycle + 1).fitted(&board.design.aig), method);
                let is_decided = found.is_some_and(|found| found <= scope);
                assert!(is_decided || !is_loop(goal), "a loop of property {property} does not replay");
                is_decided
            }
            Answer::Open { .. } if is_loop(goal) => {
                board.say(Event::GaveUp { property });
                true
            }
            Answer::Open { .. } => false,
        };
        owners.iter().positions(|&owner| is_settled && owner == property).collect()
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
pub fn check_fairness(board: &Board, budget: Budget) {
    let (given, findings) = (board.design, board.findings().clone());
    if !findings.needs_endless_run() {
        return;
    }
    let any_run =
        Property { justice: Some(Vec::new()), ..Property::new(String::new(), Edge::FALSE, Expect::Fail) };
    let design = Design { properties: vec![any_run], signals: Vec::new(), ..Design::clone(given) };
    let reduction = Reduction::new(&design, Scope::Global, &[0], &[], &findings.ledger);
    let Reduction { question, owners, premises, .. } = &reduction;
    let settles = |goal: usize, answer: &Answer| match answer {
        Answer::Unreachable { .. } => true,
        Answer::Reached { .. } => goal == 0,
        Answer::Open { .. } => false,
    };
    let answers = ask(&question.watched, premises.clone(), Effort::Decide, budget, &|goal, answer| {
        (0..owners.len()).filter(|_| settles(goal, &answer)).collect()
    });
    match answers.into_iter().enumerate().find(|(goal, answer)| settles(*goal, answer)) {
        Some((goal, Answer::Unreachable { steps, .. })) => {
            board.say(Event::Endless(Reach::Unreachable(reduction.argument(goal, steps))))
        }
        Some((_, Answer::Reached { trace, cycle, .. })) => board
            .say(Event::Endless(Reach::Reached(cycle, trace.resized(cycle + 1).fitted(&given.aig).into()))),
        _ => {}
    }
}
