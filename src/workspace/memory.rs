//! What is remembered of a design: the last run, and a recent one that proved more.
//!
//! An edit that brings in a bug also breaks lemmas. Its fix makes most of them true again, and
//! only the earlier run still has them.
//!
//! The type is the cache's format 1. A change to it needs a new format and a migration.

use circuit::Design;
use engine::{Hints, Snapshot};
use serde::{Deserialize, Serialize};

/// Each run refutes the better one's lemmas anew, so it is kept for only this many.
pub const RUNS_KEPT: u32 = 16;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Memory {
    last: Snapshot,
    /// With the number of runs since.
    better: Option<(Snapshot, u32)>,
}

impl Memory {
    /// The memory after a run that left these hints.
    pub fn after(before: Option<Self>, design: &Design, hints: &Hints) -> Self {
        let last = Snapshot::new(design, hints);
        let earlier =
            before.into_iter().flat_map(|before| before.better.into_iter().chain([(before.last, 0)]));
        let better = earlier
            .filter(|(snapshot, runs)| snapshot.proofs() > last.proofs() && *runs < RUNS_KEPT)
            .max_by_key(|(snapshot, _)| snapshot.proofs());
        Self { better: better.map(|(snapshot, runs)| (snapshot, runs + 1)), last }
    }

    /// The snapshots, the last run's first.
    pub fn snapshots(&self) -> impl Iterator<Item = &Snapshot> {
        [&self.last].into_iter().chain(self.better.as_ref().map(|better| &better.0))
    }

    pub fn snapshots_mut(&mut self) -> impl Iterator<Item = &mut Snapshot> {
        [&mut self.last].into_iter().chain(self.better.as_mut().map(|better| &mut better.0))
    }

    /// The hints that can be said of another design.
    pub fn hints_for(&self, design: &Design) -> Hints {
        let hints = self.last.hints_for(design);
        self.better.iter().fold(hints, |hints, (better, _)| hints.joined(better.hints_for(design)))
    }
}
