//! Turns a design into verdicts with evidence. It touches no file and no terminal.
//!
//! A run has a *phase* for local verdicts and then one for global verdicts. In a phase, several
//! methods work at once, each on a *lane*, and share what they prove through the *board*.

mod bmc;
mod board;
mod control;
mod event;
mod findings;
mod hints;
mod ic3;
mod induction;
mod lane;
mod model;
mod options;
mod phase;
mod plan;
mod reliance;
mod repair;
mod shorten;
mod simulation;
mod stimulus;
mod sweep;
#[cfg(test)]
pub mod tests;
mod turns;
mod vacuity;

use board::Board;
pub use control::Control;
pub use event::{DeadEnd, Event, Method, Origin};
pub use findings::{Finding, Findings, Verdict};
pub use hints::Hints;
pub use options::{Lifting, Options, Strategy};
use phase::Phase;
pub use reliance::assumed_by;

/// Decides what `start` leaves open, and tells `sink` as it goes.
///
/// Returns the findings, and the hints that a run on an edited design should get.
pub fn run(
    start: Findings,
    mut given: Hints,
    options: &Options,
    control: &Control,
    sink: &(dyn Fn(Event) + Sync),
) -> (Findings, Hints) {
    let design = start.design.clone();
    let mut merges = model::merges_of(&design.aig, &start.ledger);
    // The paper's methods and ablations are there to be measured, so they start cold.
    let takes_hints = options.strategy == Strategy::Auto && options.reuse;
    let mut hints = if takes_hints { std::mem::take(&mut given) } else { Hints::default() };
    let board = Board::new(&design, start, &hints.suspects, options, control, sink);
    board.submit_shared(&hints.traces, Method::Replay);

    let (mut guesses, mut are_checked) = (Vec::new(), false);
    for (index, scope) in options.scopes().enumerate() {
        let phase = Phase::new(&board, scope, hints.guesses.clone());
        // The first phase also checks the constraints, so it runs even with nothing to decide.
        if control.is_cancelled() || (index > 0 && phase.is_over()) {
            break;
        }
        board.say(Event::Began(scope));
        if index > 0 && takes_hints {
            let Hints { lemmas, proofs, .. } = Hints::from_findings(&board.findings());
            hints = hints.joined(Hints { lemmas, proofs, ..Hints::default() });
        }
        plan::run(&phase, &hints, &mut merges);
        are_checked |= takes_hints && phase.has_repaired();
        guesses.extend(phase.into_guesses());
    }
    if control.is_out_of_memory() {
        board.say(Event::Warning(
            "stopped at the memory limit; what was not decided by then is reported as unknown".into(),
        ));
    }
    board.say(Event::Finished);

    // Hints that were checked live on in the findings, if they were any good.
    let are_spent = are_checked || options.scopes().all(|scope| board.open_count(scope) == 0);
    let findings = board.into_findings();
    let fresh = Hints { guesses, ..Hints::from_findings(&findings) };
    let hints = if are_spent { fresh } else { fresh.joined(if takes_hints { hints } else { given }) };
    (findings, hints)
}
