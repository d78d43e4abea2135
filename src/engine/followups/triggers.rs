//! Whether the triggers of assertions can happen, and which assumptions keep a trigger or a cover from it.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Design, Edge, Expect};
use evidence::{Argument, Question, Scope, Waveform, inherit};
use itertools::Itertools;

use crate::ask::{Answer, Budget, Effort, ask, at_the_end};
use crate::schedule::board::Board;
use crate::{Event, Findings, Reach, Verdict};

/// How many sets to look at in the search for the smallest that meets some others.
const MOST_SETS: usize = 100_000;

/// The assertions that hold, and whose triggers are still to be decided.
pub fn open(findings: &Findings) -> Vec<usize> {
    let both = findings.properties.iter().zip(&findings.design.properties);
    both.positions(|(finding, property)| {
        let is_asked = property.expect == Expect::Hold && property.trigger.is_some();
        is_asked && finding.local == Verdict::Holds && matches!(finding.trigger, Reach::Unknown)
    })
    .collect()
}

pub fn decide(board: &Board, budget: Budget, assertions: &[usize]) {
    let (ledger, all_hold) = {
        let findings = board.findings();
        (findings.ledger.clone(), findings.all_assertions_hold())
    };
    let scope = if all_hold { Scope::Local } else { Scope::Global };
    let same = Derivation::extending(board.design, Room::default());
    let premises = inherit(&ledger, scope, &same);
    let watched = Arc::new(same.with_goals(goals(board.design, assertions), &[]));
    let question = Arc::new(Question { scope, kept: Vec::new(), inherited: ledger.len(), watched });
    ask(&question.watched, premises, Effort::Decide, budget, &|index, answer| {
        let reach = match answer {
            Answer::Open { .. } => return Vec::new(),
            Answer::Reached { trace, cycle, .. } => Reach::Reached(cycle, trace),
            Answer::Unreachable { steps, .. } => {
                let goal = question.watched.properties[index].bad;
                Reach::Unreachable(Argument { question: question.clone(), steps, goal, monitor: None }.into())
            }
        };
        board.say(Event::Triggered { property: assertions[index], reach });
        Vec::new()
    });
}

/// Names a smallest set of constraints for each unreachable trigger or cover that they are the cause of.
pub fn blame(board: &Board, budget: Budget) {
    let findings = board.findings().clone();
    let both = findings.properties.iter().zip(&board.design.properties);
    let unreachable = both.positions(|(finding, property)| match property.expect {
        Expect::Hold => finding.is_vacuous() && property.trigger.is_some(),
        Expect::Fail => finding.global == Verdict::Holds && !property.is_liveness(),
    });
    let mut targets =
        unreachable.filter(|&property| findings.properties[property].blocked_by.is_empty()).collect_vec();
    if targets.is_empty() || board.design.constraints.is_empty() || findings.vacuous == Some(true) {
        return;
    }
    let free = attempt(board, budget, &targets, &[]);
    let mut free = free.into_iter();
    targets.retain(|_| matches!(free.next(), Some(Some(Passage::Breaks(_)))));
    while let Some(target) = targets.pop().filter(|_| !budget.is_spent()) {
        let Some(constraints) = smallest(board, budget, target) else { continue };
        let mut properties = vec![target];
        // One constraint often shuts off many, and no smaller set can.
        if constraints.len() == 1 && !targets.is_empty() {
            let mut passages = attempt(board, budget, &targets, &constraints).into_iter();
            properties
                .extend(targets.extract_if(.., |_| matches!(passages.next(), Some(Some(Passage::Shut)))));
        }
        board.say(Event::Blocked { properties, constraints });
    }
}

/// The way to a target under some of the constraints.
enum Passage {
    Shut,
    /// A run reaches it, and breaks these constraints on the way.
    Breaks(Vec<usize>),
}

/// Each run that reaches the target breaks some constraints, and the set must have one of those.
fn smallest(board: &Board, budget: Budget, target: usize) -> Option<Vec<usize>> {
    let (count, mut broken_sets) = (board.design.constraints.len(), Vec::<Vec<usize>>::new());
    let passage = |kept: &[usize]| attempt(board, budget, &[target], kept).pop().flatten();
    loop {
        let hitting =
            (0..=count).find_map(|size| hitting_set(&broken_sets, Vec::new(), size, &mut { MOST_SETS }))?;
        let Passage::Breaks(mut broken) = passage(&hitting)? else { return Some(hitting) };
        // A run that breaks fewer says more.
        while broken.len() > 1 {
            let (first, second) = broken.split_at(broken.len() / 2);
            let breaks_only =
                |half: &&[usize]| match passage(&(0..count).filter(|c| !half.contains(c)).collect_vec()) {
                    Some(Passage::Breaks(fewer)) => Some(fewer),
                    _ => None,
                };
            let Some(fewer) = [first, second].iter().find_map(breaks_only) else { break };
            broken = fewer;
        }
        broken_sets.push(broken);
    }
}

/// `chosen` with at most so many more, such that it has a member of each set.
fn hitting_set(
    sets: &[Vec<usize>],
    chosen: Vec<usize>,
    more: usize,
    budget: &mut usize,
) -> Option<Vec<usize>> {
    let missed = sets.iter().filter(|set| !set.iter().any(|member| chosen.contains(member)));
    let Some(missed) = missed.min_by_key(|set| set.len()) else {
        return Some(chosen.into_iter().sorted().collect());
    };
    *budget = budget.checked_sub(1)?;
    let more = more.checked_sub(1)?;
    missed.iter().find_map(|&member| hitting_set(sets, [&chosen[..], &[member]].concat(), more, budget))
}

/// For each target, what comes of keeping just these constraints; `None` if that takes too long.
fn attempt(board: &Board, budget: Budget, targets: &[usize], kept: &[usize]) -> Vec<Option<Passage>> {
    let design = board.design;
    if budget.is_spent() {
        return Vec::new();
    }
    let holds = kept.iter().map(|&index| design.constraints[index].holds);
    let freer = Arc::new(Design::of_goals(design.aig.clone(), goals(design, targets), holds));
    let passages = ask(&freer, Vec::new(), Effort::Decide, budget, &at_the_end).into_iter().map(|answer| {
        let Answer::Reached { trace, cycle, .. } = answer else {
            return matches!(answer, Answer::Unreachable { .. }).then_some(Passage::Shut);
        };
        let waveform =
            Waveform::new(design.clone(), trace.resized(cycle + 1).into(), &|| board.is_cancelled())?;
        let broken = design.constraints.iter().positions(|one| waveform.first_true(!one.holds).is_some());
        Some(Passage::Breaks(broken.collect()))
    });
    passages.collect()
}

/// The triggers of assertions, and the edges of covers.
fn goals(design: &Design, targets: &[usize]) -> impl Iterator<Item = Edge> {
    targets.iter().map(|&target| &design.properties[target]).map(|property| match property.expect {
        Expect::Hold => property.trigger.map_or(Edge::TRUE, |trigger| trigger.edge),
        Expect::Fail => property.bad,
    })
}
