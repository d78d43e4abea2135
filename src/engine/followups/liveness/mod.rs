//! Decides liveness properties, by a run on their reduction to safety that starts from the safety lemmas.
//! Beside that, those that wait for counters are ranked, or run until they loop, and rlive takes each.

mod counted;
mod lassos;
mod ranked;
mod reduction;
mod settling;
mod shoals;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use circuit::{Design, Edge, Expect, Property, Role};
use evidence::{Scope, Trace, find_lasso};
use itertools::Itertools;
use parking_lot::Mutex;

use super::Milestones;
use crate::ask::{Answer, Budget, Effort, ask};
use crate::schedule::board::Board;
use crate::{Event, Method, Reach, Verdict};
use counted::Counted;
use reduction::{Reduction, Stabilising};
use shoals::Outcome;

/// Most properties are decided within this, and with a shorter trace than a long run would give.
const HEAD_START: Duration = Duration::from_millis(40);
/// The reduction starts again with stabilising constraints, if it has not ended after this.
const SETTLING_WAIT: Duration = Duration::from_millis(150);
const COUNTER_BITS: usize = 5;
/// rlive begins so late, and then
const RLIVE_WAIT: Duration = Duration::from_millis(300);
/// works on so many properties at once, which together get this multiple of the shares of one run: the second while
/// safety is open, since each question starts with shares that have not faded.
const MOST_SOUNDED: usize = 12;
const SOUNDING_WEIGHTS: [f64; 2] = [4.0, 0.4];
const POLL: Duration = Duration::from_millis(2);
/// For each round: the evaluations of a gate in a long run, and the time to rank all the properties. Each gets at least the first
/// round's.
const ROUNDS: [(usize, Duration); 2] =
    [(1 << 22, Duration::from_millis(300)), (1 << 27, Duration::from_secs(8))];

/// The selected liveness properties that have no verdict in the scope.
pub fn open(board: &Board, scope: Scope) -> Vec<usize> {
    (0..board.design.properties.len()).filter(|&property| is_open(board, scope, property)).collect()
}

fn is_open(board: &Board, scope: Scope, property: usize) -> bool {
    board.design.properties[property].is_liveness() && board.options.is_selected(property) && {
        let finding = &board.findings().properties[property];
        finding.verdict(scope) == Verdict::Unknown && !finding.gave_up
    }
}

/// `traces` are tried first.
pub fn run(board: &Board, scope: Scope, traces: &[Arc<Trace>]) {
    for (property, trace) in open(board, scope).into_iter().cartesian_product(traces) {
        if !board.is_cancelled() {
            submit(board, property, trace, Method::Replay);
        }
    }
    let (reduced, is_overtaken, settled) = (Milestones::default(), AtomicBool::new(false), OnceLock::new());
    if open(board, scope).is_empty() {
        return;
    }
    std::thread::scope(|threads| {
        let beside = |head_start: Duration, method: fn(&Board, Scope) -> bool| {
            let (reduced, is_overtaken) = (&reduced, &is_overtaken);
            threads.spawn(move || {
                reduced.wait_for(1, head_start);
                let has_decided = method(board, scope);
                // The reduction still has goals for the properties that were decided here.
                while has_decided && !reduced.wait_for(1, POLL) {
                    is_overtaken.store(open(board, scope).is_empty(), Relaxed);
                }
            })
        };
        beside(HEAD_START, wait_out);
        beside(RLIVE_WAIT, sound_shoals);
        threads.spawn(|| {
            reduced.wait_for(1, SETTLING_WAIT);
            settle(board, scope).map(|found| settled.set(found))
        });
        let (_done, is_moot) = (reduced.on_drop(), || is_overtaken.load(Relaxed));
        reduce(board, scope, &Stabilising::default(), &|| is_moot() || settled.get().is_some());
        if let Some(settled) = settled.get() {
            reduce(board, scope, settled, &is_moot);
        }
    });
}

/// What a run of the scope keeps in each cycle.
fn kept(board: &Board, scope: Scope) -> Vec<Edge> {
    let (design, unproved) = (board.design, board.findings().unproved_assertions());
    let assertions =
        unproved.into_iter().filter(|_| scope == Scope::Local).map(|own| !design.properties[own].bad);
    design.constraints.iter().map(|constraint| constraint.holds).chain(assertions).collect()
}

/// `None` unless some open property has stabilising constraints.
fn settle(board: &Board, scope: Scope) -> Option<Stabilising> {
    let (design, properties) = (board.design, open(board, scope));
    let is_moot =
        || board.is_cancelled() || !properties.iter().any(|&property| is_open(board, scope, property));
    let _tally = (!is_moot()).then(|| board.options.begin("stabilising"))??;
    let wanted = properties.iter().map(|&property| design.recurring(property)).collect_vec();
    let (holds, mut premises) = (kept(board, scope), board.findings().ledger.clone());
    premises.retain(|step| step.scope.serves(scope));
    let found =
        settling::find(design, &wanted, &holds, &premises, &board.options.cores.turn(&is_moot)).ok()?;
    found.iter().any(|own| !own.is_empty()).then(|| properties.iter().copied().zip(found).collect())
}

/// Whether any register is wide enough to keep the searches waiting.
fn has_counter(design: &Design) -> bool {
    design.signals.iter().any(|signal| signal.role == Role::Register && signal.bits.len() >= COUNTER_BITS)
}

/// Tells whether it has decided any.
fn wait_out(board: &Board, scope: Scope) -> bool {
    let (mut has_decided, mut cut_short) = (false, Vec::new());
    for (round, (work, time)) in ROUNDS.into_iter().enumerate() {
        let properties = open(board, scope);
        let time = (time / properties.len().max(1) as u32).max(ROUNDS[0].1);
        cut_short.clear();
        for property in properties.into_iter().filter(|_| round == 0 || has_counter(board.design)) {
            match rank(board, scope, property, time) {
                Some(is_proved) => has_decided |= is_proved,
                None => cut_short.push(property),
            }
            let is_moot = || !is_open(board, scope, property) || board.is_cancelled();
            if let Some(tally) = board.options.begin("lassos").filter(|_| !is_moot()) {
                let kept = kept(board, scope);
                let trace =
                    lassos::find(board.design, property, &kept, work, &board.options.cores.turn(&is_moot));
                let fails =
                    trace.is_some_and(|trace| submit(board, property, &trace, Method::Simulation).is_some());
                tally.decide(fails.into());
                has_decided |= fails;
            }
        }
    }
    // Nothing else proves these, so a busy machine must only delay them.
    let mut time = ROUNDS[1].1;
    while !cut_short.is_empty() {
        cut_short.retain(|&property| {
            rank(board, scope, property, time).inspect(|is_proved| has_decided |= is_proved).is_none()
        });
        time = time.saturating_mul(4);
    }
    has_decided
}

/// Whether a rank proves the property, or `None` if the time runs out first.
fn rank(board: &Board, scope: Scope, property: usize, time: Duration) -> Option<bool> {
    let is_moot = || !is_open(board, scope, property) || board.is_cancelled();
    let Some(tally) = board.options.begin("ranking").filter(|_| !is_moot()) else { return Some(false) };
    let (unproved, ledger) = {
        let findings = board.findings();
        (findings.unproved_assertions(), findings.ledger.clone())
    };
    let (mut budget, deadline) = (Budget::within(board), Instant::now() + time);
    (budget.deadline, budget.is_moot, budget.takes_any_lane) = (Some(deadline), &is_moot, true);
    let Some(argument) = ranked::prove(board.design, scope, property, &unproved, &ledger, budget) else {
        return (Instant::now() < deadline).then_some(false);
    };
    tally.decide(1);
    board.say(Event::Lives { property, argument: argument.into(), origin: board.origin(Method::Ranking) });
    Some(true)
}

/// Runs rlive on each open property. Tells whether it has decided any.
fn sound_shoals(board: &Board, scope: Scope) -> bool {
    let (waiting, has_decided) = (Mutex::new(open(board, scope).into_iter()), AtomicBool::new(false));
    let workers = if board.options.runs("rlive") { waiting.lock().len().min(MOST_SOUNDED) } else { 0 };
    let sound = |property: usize| {
        let is_moot = || !is_open(board, scope, property);
        (!is_moot() && !board.is_cancelled()).then_some(())?;
        let mut budget = Budget::within(board);
        (budget.weight, budget.is_moot, budget.takes_any_lane) = (1.0 / workers as f64, &is_moot, true);
        let weight = || SOUNDING_WEIGHTS[usize::from(board.open_count(scope) > 0)];
        let findings = board.findings().clone();
        let counted =
            Counted::new(board.design, scope, property, &findings.unproved_assertions(), &findings.ledger);
        match shoals::decide(&counted, budget, &weight)? {
            Outcome::Holds(argument) => board.say(Event::Lives {
                property,
                argument: argument.into(),
                origin: board.origin(Method::Ic3),
            }),
            Outcome::Loops(trace) => {
                submit(board, property, &trace.fitted(&board.design.aig), Method::Ic3)?;
            }
        }
        // Its time is that of the lanes which answer its questions.
        board.options.begin("rlive").map(|tally| tally.decide(1))
    };
    std::thread::scope(|threads| {
        for _ in 0..workers {
            threads.spawn(|| {
                for property in std::iter::from_fn(|| waiting.lock().next()) {
                    has_decided.fetch_or(sound(property).is_some(), Relaxed);
                }
            });
        }
    });
    has_decided.into_inner()
}

fn reduce(board: &Board, scope: Scope, settled: &Stabilising, is_moot: &(dyn Fn() -> bool + Sync)) {
    let (properties, mut budget) = (&open(board, scope), Budget::within(board));
    if properties.is_empty() {
        return;
    }
    budget.is_moot = is_moot;
    let findings = board.findings().clone();
    let reduction = Reduction::new(
        board.design,
        scope,
        properties,
        settled,
        &findings.unproved_assertions(),
        &findings.ledger,
    );
    let Reduction { question, owners, premises, .. } = &reduction;
    let is_loop = |goal: usize| goal == 0 || owners[goal - 1] != owners[goal];
    ask(&question.watched, premises.clone(), Effort::Shorten, budget, &|goal, answer| {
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
    let reduction =
        Reduction::new(&design, Scope::Global, &[0], &Stabilising::default(), &[], &findings.ledger);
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
