//! Turns a design into verdicts with evidence. It touches no file and no terminal.
//!
//! A run has a *phase* for local verdicts and one for global verdicts. In a phase, several
//! methods work at once, each on a *lane*, and share what they prove through the *board*.

mod ask;
mod cores;
#[cfg(any(test, feature = "fixtures"))]
pub mod fixtures;
mod followups;
mod known;
mod methods;
mod model;
mod options;
mod plan;
mod queries;
mod recheck;
mod schedule;
mod stats;
#[cfg(test)]
mod tests;
mod tuning;

use std::panic::resume_unwind;

pub use ask::{Answer, Budget, Effort, ask, at_the_end};
pub use cores::Cores;
use diagnostic::Code;
use evidence::Fact;
use followups::Milestones;
pub use known::claims::Claim;
pub use known::event::{DeadEnd, Event, Method, Origin, Reach};
pub use known::findings::{Finding, Findings, Verdict};
pub use known::hints::{Helpers, Hints};
pub use known::snapshot::{Snapshot, StoredHelpers};
pub use methods::stimulus::Stimulus;
pub use options::{Lifting, Options, Strategy};
pub use plan::LANES;
pub use queries::induction::Inductions;
pub use queries::reliance::assumed_by;
pub use recheck::{Recheck, Until};
use schedule::board::{Allowance, Board};
pub use schedule::control::Control;
pub use schedule::lane::cause_of;
use schedule::phase::Phase;
pub use stats::{Meter, MethodStats, PassStats, Size, Stats};

/// Decides what `start` leaves open, and tells `sink` as it goes.
///
/// Returns the findings, and the hints that a run on an edited design should get.
pub fn run(
    start: Findings,
    given: Hints,
    options: &Options,
    control: &Control,
    sink: &(dyn Fn(Event) + Sync),
) -> (Findings, Hints) {
    run_within(start, given, options, Allowance::new(control), true, sink)
}

/// Triggers are decided, and assumptions blamed, only if it `explains`.
fn run_within(
    start: Findings,
    given: Hints,
    options: &Options,
    allowance: Allowance,
    explains: bool,
    sink: &(dyn Fn(Event) + Sync),
) -> (Findings, Hints) {
    let (design, control) = (start.design.clone(), allowance.control);
    // No lane takes a deadlock.
    let (mut deadlocks, mut selected) = (Vec::new(), Vec::new());
    for (index, property) in design.properties.iter().enumerate() {
        deadlocks.extend((options.is_selected(index) && property.is_deadlock()).then_some(index));
        selected.push(options.is_selected(index) && !property.is_deadlock());
    }
    let options = &Options { selected: Some(selected), ..options.clone() };
    // The paper's methods and ablations are there to be measured, so they start cold.
    let takes_hints = options.strategy == Strategy::Auto && options.reuse;
    let (hints, unused) = if takes_hints { (given, Hints::default()) } else { (Hints::default(), given) };
    let sink = |_: &Findings, event| {
        sink(event);
        Vec::new()
    };
    let board = Board::new(&design, start, &hints.suspects, options, allowance, &sink);
    options.depth.into_iter().for_each(|depth| board.say(Event::Bounded(depth)));
    let (phases, verdicts, traces) = (Milestones::default(), Milestones::default(), hints.traces.clone());
    let (guesses, unspent) = std::thread::scope(|threads| {
        threads.spawn(|| {
            let _done = verdicts.on_drop();
            followups::liveness(&board, &traces, &phases);
        });
        if !deadlocks.is_empty() {
            threads.spawn(|| followups::deadlock::run(&board, &deadlocks));
        }
        if explains {
            threads.spawn(|| followups::triggers(&board, &verdicts));
        }
        let _done = verdicts.on_drop();
        safety(&board, hints, takes_hints, &phases)
    });
    if control.is_out_of_memory() {
        board
            .say(Event::Warning(Code::OutOfMemory.warning(
                "stopped at the memory limit; what was not decided by then is reported as unknown",
            )));
    }
    board.say(Event::Finished);

    let findings = board.into_findings();
    let fresh = Hints { guesses, ..Hints::from_findings(&findings) };
    (findings, unspent.into_iter().fold(fresh, |fresh, unspent| fresh.joined(unspent.joined(unused.clone()))))
}

/// Runs the phases. Returns their guesses, and the hints unless those live on in the findings or were no good.
fn safety(
    board: &Board,
    mut hints: Hints,
    takes_hints: bool,
    phases: &Milestones,
) -> (Vec<Fact>, Option<Hints>) {
    let mut merges = model::merges_of(&board.design.aig, &board.findings().ledger);
    board.submit_shared(&hints.traces, Method::Replay);
    let (mut guesses, mut are_checked) = (Vec::new(), false);
    for (index, scope) in board.options.scopes().enumerate() {
        let (phase, _done) = (Phase::new(board, scope, hints.guesses.clone()), phases.on_drop());
        if board.is_cancelled() {
            continue;
        }
        // The first phase also checks the constraints, so it runs even with nothing to decide.
        if index > 0 && phase.is_over() {
            plan::shorten_only(&phase, &merges);
            continue;
        }
        board.say(Event::Began(scope));
        if index > 0 && takes_hints {
            hints = hints.joined(Hints::of_proofs(&board.findings()));
        }
        let ended = &Milestones::default();
        std::thread::scope(|threads| {
            if index == 0 && board.options.scopes().count() > 1 && board.options.strategy == Strategy::Auto {
                threads.spawn(move || followups::early_global(board, ended));
            }
            let strides = (takes_hints && board.options.depth.is_none() && board.options.runs("strides"))
                .then(|| threads.spawn(|| followups::strides::run(&phase, &hints.guesses, ended)));
            let done = ended.on_drop();
            plan::run(&phase, &hints, &mut merges);
            phase.abandon();
            drop(done);
            guesses.extend(
                strides
                    .into_iter()
                    .flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))),
            );
        });
        are_checked |= takes_hints && phase.has_repaired();
        guesses.extend(phase.into_guesses());
    }
    let are_spent = are_checked || board.options.scopes().all(|scope| board.open_count(scope) == 0);
    (guesses, Some(hints).filter(|_| !are_spent))
}
