//! IC3 on groups of properties that share their frames.

use sat::luby;

use super::pool::Pool;
use super::style::{Style, Ties, suits_strictness};
use super::{Ic3, SearchState};
use crate::schedule::lane::Lane;
use crate::tuning;

/// Solver work between two looks at whether a search should start again.
const STRETCH: u64 = 300_000;
/// The shortest of the fresh attempts: this much solver work, and more for each variable.
const ATTEMPT_BUDGET: (u64, u64) = (3_000_000, 200);
/// The most properties in one attempt.
const LARGEST_ATTEMPT: usize = 512;

/// What the lemmas of a search speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Terms {
    Latches,
    /// Only the latches that candidate traces have shown to matter.
    FewLatches,
    /// Latches, and the gates that read nothing else.
    Signals,
}

/// All open properties in one set of frames.
pub fn together(lane: &Lane, terms: Terms, pool: &Pool) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let is_strict = || suits_strictness(lane, model) && lane.phase.assumed.len() > 1;
        let extended = (terms == Terms::Signals).then(|| model.with_signals());
        let (is_plain, localises) = (terms == Terms::Latches, terms == Terms::FewLatches);
        loop {
            let style = Style {
                strict: is_strict(),
                looks_ahead: true,
                takes_guesses: is_plain,
                localises,
                borrows_after: is_plain.then_some(tuning::OWN_WAY),
                eager: is_plain,
                defers_constraints: !model.constraints.is_empty(),
                ..Style::default()
            };
            let mut ic3 = Ic3::new(lane, extended.as_ref().unwrap_or(model), style, Some(pool), &should_stop);
            ic3.exchange(SearchState::new(lane.open()));
            let mut outcome = Ok(());
            while outcome.is_ok() && style.strict == is_strict() {
                outcome = ic3.run(STRETCH).and_then(|()| lane.poll());
            }
            // They serve the search that follows, on a smaller model or in a later run.
            if style.takes_guesses && lane.board.open_count(lane.scope) > 0 {
                lane.phase.add_guesses(ic3.guesses());
            }
            outcome?;
        }
    });
}

/// Short attempts from scratch, in random styles. A search that has gone wrong seldom recovers, and
/// one that takes minutes in one style can take a moment in another. An attempt goes on for as long as it leads the race.
pub fn afresh(lane: &Lane, seed: u64, pool: &Pool) {
    lane.may_be_shed();
    let (mut random, mut attempts) = (fastrand::Rng::with_seed(seed), 1..);
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let unit = ATTEMPT_BUDGET.0 + ATTEMPT_BUDGET.1 * model.netlist.var_count() as u64;
        attempts.try_for_each(|attempt| {
            lane.poll()?;
            let (open, size) = (lane.open(), if random.bool() { 1 } else { LARGEST_ATTEMPT });
            let style = Style {
                strict: suits_strictness(lane, model) && random.bool(),
                eager: random.bool(),
                looks_ahead: true,
                takes_guesses: false,
                localises: false,
                borrows_after: (size > 1 && random.bool()).then_some(0),
                defers_constraints: !model.constraints.is_empty() && random.usize(..3) > 0,
                ties: Ties::Random(random.u64(..)),
            };
            let properties = random.choice(open.chunks(size)).unwrap_or_default().to_vec();
            let mut ic3 = Ic3::new(lane, model, style, Some(pool), &should_stop);
            ic3.exchange(SearchState::new(properties));
            ic3.run(unit * luby(attempt))?;
            while !ic3.search.is_done() && lane.standing() > tuning::PROMISING_LEAD {
                lane.poll()?;
                ic3.run(unit)?;
            }
            Ok(())
        })
    });
}

/// The paper's joint verification: all properties at once, from the start again after a failure.
pub fn joint(lane: &Lane) {
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        loop {
            let (open, mut ic3) = (lane.open(), Ic3::new(lane, model, Style::default(), None, &should_stop));
            ic3.exchange(SearchState::new(open.iter().copied()));
            while lane.board.open_count(lane.scope) == open.len() {
                lane.poll()?;
                ic3.run(STRETCH)?;
            }
        }
    });
}
