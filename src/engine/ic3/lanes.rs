//! The ways to run IC3 over many properties.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use super::{Ic3, Search, Style, Ties};
use crate::engine::Event;
use crate::engine::lane::Lane;
use crate::engine::model::Model;
use crate::sat::{Interrupted, luby};

/// Solver work for a property's first visit. Each later visit gets twice the last.
const FIRST_BUDGET: u64 = 300_000;

/// Up to this many variables, respecting every assertion costs little.
const SMALL_MODEL: usize = 5000;
const MOST_STRICT: usize = 400;
/// The shortest of the fresh attempts: this much solver work, and more for each variable.
const ATTEMPT_BUDGET: (u64, u64) = (3_000_000, 200);

/// The most properties in one attempt.
const LARGEST_ATTEMPT: usize = 512;

/// All open properties in one set of frames.
pub fn together(lane: &Lane) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let is_strict = || suits_strictness(lane, model) && lane.phase.assumed.len() > 1;
        loop {
            let style = Style {
                strict: is_strict(),
                eager: false,
                looks_ahead: true,
                takes_guesses: true,
                ties: Ties::Rising,
            };
            let mut ic3 = Ic3::new(lane, model, style, &should_stop);
            ic3.exchange(Search::new(lane.open()));
            let mut outcome = Ok(());
            while outcome.is_ok() && style.strict == is_strict() {
                outcome = ic3.run(FIRST_BUDGET).and_then(|()| lane.poll());
            }
            if lane.phase.is_over() && lane.board.open_count(lane.scope) > 0 {
                lane.phase.add_guesses(ic3.guesses());
            }
            outcome?;
        }
    });
}

/// A strict step costs as much as all the assertions together. But one that fails cuts runs short,
/// and what follows it is often provable only so.
pub(super) fn suits_strictness(lane: &Lane, model: &Model) -> bool {
    lane.phase.assumed.len() <= MOST_STRICT
        && (model.netlist.var_count() <= SMALL_MODEL || lane.board.has_local_failure())
}

/// Short attempts from scratch, in random styles. A search that has gone wrong seldom recovers, and
/// one that takes minutes in one style can take a moment in another.
pub fn afresh(lane: &Lane, seed: u64) {
    lane.may_be_shed();
    let (mut random, mut attempts) = (fastrand::Rng::with_seed(seed), 1..);
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        let unit = ATTEMPT_BUDGET.0 + ATTEMPT_BUDGET.1 * model.netlist.var_count() as u64;
        attempts.try_for_each(|attempt| {
            lane.poll()?;
            let style = Style {
                strict: suits_strictness(lane, model) && random.bool(),
                eager: random.bool(),
                looks_ahead: true,
                takes_guesses: false,
                ties: Ties::Random(random.u64(..)),
            };
            let (open, size) = (lane.open(), if random.bool() { 1 } else { LARGEST_ATTEMPT });
            let properties = random.choice(open.chunks(size)).unwrap_or_default().to_vec();
            let mut ic3 = Ic3::new(lane, model, style, &should_stop);
            ic3.exchange(Search::new(properties));
            ic3.run(unit * luby(attempt))
        })
    });
}

/// The paper's joint verification: all properties at once, from the start again after a failure.
pub fn joint(lane: &Lane) {
    lane.on_each_model(|model| {
        let should_stop = || lane.should_stop();
        loop {
            let (open, mut ic3) = (lane.open(), Ic3::new(lane, model, Style::default(), &should_stop));
            ic3.exchange(Search::new(open.iter().copied()));
            while lane.board.open_count(lane.scope) == open.len() {
                lane.poll()?;
                ic3.run(FIRST_BUDGET)?;
            }
        }
    });
}

struct Visit {
    budget: u64,
    search: Search,
}

/// The searches that wait for a lane, and the version of the model that they belong to.
#[derive(Default)]
pub struct Rota(Mutex<(usize, VecDeque<Visit>)>);

impl Rota {
    /// A new model starts every open property afresh.
    fn queue(&self, lane: &Lane, budget: u64) -> Result<MappedMutexGuard<'_, VecDeque<Visit>>, Interrupted> {
        let (mut state, version) = (self.0.lock(), lane.model_version());
        if state.0 < version {
            *state = (
                version,
                lane.open()
                    .into_iter()
                    .map(|property| Visit { budget, search: Search::new([property]) })
                    .collect(),
            );
        }
        if state.0 == version { Ok(MutexGuard::map(state, |state| &mut state.1)) } else { Err(Interrupted) }
    }
}

/// Each property in frames of its own, in rounds with growing budgets.
pub fn apart(lane: &Lane, rota: &Rota) {
    lane.on_each_model(|model| {
        visit_all(lane, model, rota, Style { ties: Ties::Falling, ..Style::default() }, FIRST_BUDGET)
    });
}

/// The paper's order: each property to its end, as the design lists them.
pub fn in_order(lane: &Lane, rota: &Rota) {
    lane.on_each_model(|model| visit_all(lane, model, rota, Style::default(), u64::MAX));
}

fn visit_all(
    lane: &Lane,
    model: &Model,
    rota: &Rota,
    style: Style,
    first_budget: u64,
) -> Result<(), Interrupted> {
    let should_stop = || lane.should_stop();
    let (mut kept, mut preferred) = (None, None);
    loop {
        lane.poll()?;
        lane.idle_until(|| rota.queue(lane, first_budget).map_or(true, |queue| !queue.is_empty()))?;
        let mut queue = rota.queue(lane, first_budget)?;
        let wanted =
            lane.board.control.preferred().filter(|&property| preferred.replace(property) != Some(property));
        let next = wanted.and_then(|property| {
            queue.iter().position(|visit| visit.search.properties().any(|own| own == property))
        });
        let Some(Visit { budget, search }) = queue.remove(next.unwrap_or(0)) else { continue };
        drop(queue);
        let properties: Vec<usize> = search.properties().filter(|&property| lane.is_open(property)).collect();
        if properties.is_empty() {
            continue;
        }
        let mut ic3 = kept.take().unwrap_or_else(|| Ic3::new(lane, model, style, &should_stop));
        ic3.exchange(search);
        match catch_unwind(AssertUnwindSafe(|| ic3.run(budget))) {
            Ok(outcome) => outcome?,
            Err(panic) => {
                lane.report_panic("ic3", &*panic);
                properties.into_iter().for_each(|property| lane.board.say(Event::GaveUp { property }));
                continue;
            }
        }
        let mut search = ic3.exchange(Search::default());
        if lane.board.control.is_short_of_memory() {
            search = Search::new(search.properties().collect::<Vec<_>>());
        }
        if !search.is_done() {
            rota.queue(lane, first_budget)?.push_back(Visit { budget: budget.saturating_mul(2), search });
        }
        kept = lane.board.options.reuse.then_some(ic3);
    }
}
