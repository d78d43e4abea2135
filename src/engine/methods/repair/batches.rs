//! Hands out a list to several lanes, in runs of neighbours, which tend to share their logic.

use parking_lot::Mutex;

/// Fewer items than this do not pay for another solver.
const ITEMS_PER_LANE: usize = 32;
/// A batch has a cost of its own, which grows with the design.
const MOST_BATCHES_PER_LANE: usize = 64;

pub struct Batches<'a, T> {
    rest: Mutex<&'a [T]>,
    lanes: usize,
    least: usize,
}

impl<'a, T> Batches<'a, T> {
    pub fn new(items: &'a [T], jobs: usize) -> Self {
        let lanes = (items.len() / ITEMS_PER_LANE).clamp(1, jobs.max(1));
        Self { rest: Mutex::new(items), lanes, least: items.len() / (lanes * MOST_BATCHES_PER_LANE) }
    }

    /// How many lanes the list can keep busy.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// Batches shrink as the list does, so that the lanes end together.
    pub fn take(&self) -> Option<&'a [T]> {
        let mut rest = self.rest.lock();
        let size = if self.lanes == 1 {
            rest.len()
        } else {
            rest.len().div_ceil(2 * self.lanes).max(self.least).min(rest.len())
        };
        rest.split_off(..size).filter(|batch| !batch.is_empty())
    }
}
