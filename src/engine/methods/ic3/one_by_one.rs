//! IC3 on one property at a time, by any number of lanes that share a queue of searches.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use sat::Interrupted;

use super::pool::Pool;
use super::style::{Style, Ties};
use super::{Ic3, SearchState};
use crate::Event;
use crate::model::Model;
use crate::schedule::lane::Lane;

/// Solver work for a property's first visit. Each later visit gets twice the last.
const FIRST_BUDGET: u64 = 300_000;

struct Visit {
    budget: u64,
    search: SearchState,
}

/// The searches that wait for a lane, and the version of the model that they belong to.
#[derive(Default)]
pub struct ParkedSearches(Mutex<(usize, VecDeque<Visit>)>);

impl ParkedSearches {
    /// A new model starts every open property afresh.
    fn queue(&self, lane: &Lane, budget: u64) -> Result<MappedMutexGuard<'_, VecDeque<Visit>>, Interrupted> {
        let (mut state, version) = (self.0.lock(), lane.model_version());
        if state.0 < version {
            *state = (
                version,
                lane.open()
                    .into_iter()
                    .map(|property| Visit { budget, search: SearchState::new([property]) })
                    .collect(),
            );
        }
        if state.0 == version { Ok(MutexGuard::map(state, |state| &mut state.1)) } else { Err(Interrupted) }
    }
}

/// Each property in frames of its own, in rounds with growing budgets.
pub fn apart(lane: &Lane, parked: &ParkedSearches, pool: &Pool) {
    let options = lane.board.options;
    let has_borrowers = options.reuse && (options.runs("ic3 together") || options.runs("ic3 afresh"));
    lane.on_each_model(|model| {
        let defers_constraints = !model.constraints.is_empty();
        visit_all(
            lane,
            model,
            parked,
            Style { ties: Ties::Falling, looks_ahead: options.reuse, defers_constraints, ..Style::default() },
            has_borrowers.then_some(pool),
            FIRST_BUDGET,
        )
    });
}

/// The paper's order: each property to its end, as the design lists them.
pub fn in_order(lane: &Lane, parked: &ParkedSearches) {
    lane.on_each_model(|model| visit_all(lane, model, parked, Style::default(), None, u64::MAX));
}

fn visit_all(
    lane: &Lane,
    model: &Model,
    parked: &ParkedSearches,
    style: Style,
    pool: Option<&Pool>,
    first_budget: u64,
) -> Result<(), Interrupted> {
    let should_stop = || lane.should_stop();
    let (mut kept, mut preferred) = (None, None);
    loop {
        lane.poll()?;
        lane.idle_until(|| parked.queue(lane, first_budget).map_or(true, |queue| !queue.is_empty()))?;
        let mut queue = parked.queue(lane, first_budget)?;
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
        let mut ic3 = kept.take().unwrap_or_else(|| Ic3::new(lane, model, style, pool, &should_stop));
        ic3.exchange(search);
        match catch_unwind(AssertUnwindSafe(|| ic3.run(budget))) {
            Ok(outcome) => outcome?,
            Err(panic) => {
                lane.report_panic("ic3", &*panic);
                properties.into_iter().for_each(|property| lane.board.say(Event::GaveUp { property }));
                continue;
            }
        }
        let mut search = ic3.exchange(SearchState::default());
        if lane.board.control.is_short_of_memory() {
            search = SearchState::new(search.properties().collect::<Vec<_>>());
        }
        if !search.is_done() {
            parked.queue(lane, first_budget)?.push_back(Visit { budget: budget.saturating_mul(2), search });
        }
        kept = lane.board.options.reuse.then_some(ic3);
    }
}
