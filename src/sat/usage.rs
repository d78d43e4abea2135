//! What the solvers of a thread have done, for whoever runs them to account for.

use std::cell::Cell;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub queries: u64,
    /// In the units of [`Solver::work`](crate::Solver::work). CaDiCaL tells of none.
    pub work: u64,
}

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(Usage { queries: 0, work: 0 }) });

/// Since the last call.
pub fn take_usage() -> Usage {
    USAGE.take()
}

pub(crate) fn note_query() {
    USAGE.with(|usage| usage.update(|own| Usage { queries: own.queries + 1, ..own }));
}

pub(crate) fn note_work(work: u64) {
    USAGE.with(|usage| usage.update(|own| Usage { work: own.work + work, ..own }));
}
