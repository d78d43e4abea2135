//! Whether the triggers of assertions can happen, and which assumptions keep a trigger or a cover from it.

use std::sync::Arc;

use circuit::{Design, Edge, Expect, Property};
use evidence::{Argument, Question, Scope, Waveform};
use itertools::Itertools;

use crate::ask::Aside;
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

pub fn decide(aside: Aside, assertions: &[usize]) {
    let (board, all) = (aside.board, (0..aside.board.design.constraints.len()).collect_vec());
    let (mut premises, all_hold) = {
        let findings = board.findings();
        (findings.ledger.clone(), findings.all_assertions_hold())
    };
    let (scope, watched) =
        (if all_hold { Scope::Local } else { Scope::Global }, asking(board.design, assertions, &all));
    let question = Arc::new(Question { scope, kept: Vec::new(), inherited: premises.len(), watched });
    premises.retain(|step| step.scope.serves(scope));
    let first = premises.len();
    aside.run(&question.watched, premises, false, &|asked: &Findings, event| {
        match event {
            Event::Proved { properties, .. } => {
                let steps: Arc<[_]> = asked.ledger[first..].into();
                for index in properties {
                    let goal = question.watched.properties[index].bad;
                    let argument =
                        Argument { question: question.clone(), steps: steps.clone(), goal, monitor: None };
                    board.say(Event::Triggered {
                        property: assertions[index],
                        reach: Reach::Unreachable(argument.into()),
                    });
                }
            }
            Event::Failed { counterexample: run, .. } => {
                let reach = Reach::Reached(run.cycle, run.trace);
                board.say(Event::Triggered { property: assertions[run.property], reach });
            }
            _ => {}
        }
        Vec::new()
    });
}

/// Names a smallest set of constraints for each unreachable trigger or cover that they are the cause of.
pub fn blame(aside: Aside) {
    let (board, findings) = (aside.board, aside.board.findings().clone());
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
    let free = attempt(aside, &targets, &[]);
    let mut free = free.into_iter();
    targets.retain(|_| matches!(free.next(), Some(Some(Outcome::Breaks(_)))));
    while let Some(target) = targets.pop().filter(|_| !aside.is_late()) {
        let Some(constraints) = smallest(aside, target) else { continue };
        let mut properties = vec![target];
        // One constraint often shuts off many, and no smaller set can.
        if constraints.len() == 1 && !targets.is_empty() {
            let mut outcomes = attempt(aside, &targets, &constraints).into_iter();
            properties.extend(
                targets.extract_if(.., |_| matches!(outcomes.next(), Some(Some(Outcome::Unreachable)))),
            );
        }
        board.say(Event::Blocked { properties, constraints });
    }
}

enum Outcome {
    Unreachable,
    /// A run reaches it, and breaks these constraints on the way.
    Breaks(Vec<usize>),
}

/// Each run that reaches the target breaks some constraints, and the set must have one of those.
fn smallest(aside: Aside, target: usize) -> Option<Vec<usize>> {
    let (count, mut broken_sets) = (aside.board.design.constraints.len(), Vec::<Vec<usize>>::new());
    let outcome = |kept: &[usize]| attempt(aside, &[target], kept).pop().flatten();
    loop {
        let hitting =
            (0..=count).find_map(|size| hitting_set(&broken_sets, Vec::new(), size, &mut { MOST_SETS }))?;
        let Outcome::Breaks(mut broken) = outcome(&hitting)? else { return Some(hitting) };
        // A run that breaks fewer says more.
        while broken.len() > 1 {
            let (first, second) = broken.split_at(broken.len() / 2);
            let breaks_only =
                |half: &&[usize]| match outcome(&(0..count).filter(|c| !half.contains(c)).collect_vec()) {
                    Some(Outcome::Breaks(fewer)) => Some(fewer),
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
fn attempt(aside: Aside, targets: &[usize], kept: &[usize]) -> Vec<Option<Outcome>> {
    let design = aside.board.design;
    if aside.is_late() {
        return Vec::new();
    }
    let findings = aside.run(&asking(design, targets, kept), Vec::new(), false, &|_, _| Vec::new());
    let outcomes = findings.properties.into_iter().map(|finding| {
        let Some(run) = finding.failure else {
            return (finding.local == Verdict::Holds).then_some(Outcome::Unreachable);
        };
        let trace = Arc::new(run.trace.resized(run.cycle + 1));
        let waveform = Waveform::new(design.clone(), trace, &|| aside.board.is_cancelled())?;
        let broken = design
            .constraints
            .iter()
            .positions(|constraint| waveform.first_true(!constraint.holds).is_some());
        Some(Outcome::Breaks(broken.collect()))
    });
    outcomes.collect()
}

/// The design with these constraints, in which the triggers or covers of the targets are the properties.
fn asking(design: &Design, targets: &[usize], constraints: &[usize]) -> Arc<Design> {
    let goal = |property: &Property| match property.expect {
        Expect::Hold => property.trigger.map_or(Edge::TRUE, |trigger| trigger.edge),
        Expect::Fail => property.bad,
    };
    let goals = targets
        .iter()
        .map(|&target| Property::new(String::new(), goal(&design.properties[target]), Expect::Fail));
    Arc::new(Design {
        aig: design.aig.clone(),
        properties: goals.collect(),
        constraints: constraints.iter().map(|&index| design.constraints[index].clone()).collect(),
        ..Design::default()
    })
}
