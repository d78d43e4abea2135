//! What one revision's work leaves for the next: the runs that caught mutants, and the proofs that spared them.
//!
//! None of it is trusted. `Memory` is format 1 of the cache of coverage; a change to it needs a new format.

use std::sync::Arc;

use circuit::Design;
use engine::{Hints, Snapshot, StoredHelpers};
use evidence::Trace;
use itertools::Itertools;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

/// A stage has several proofs only if its mutants had to be split.
const PROOFS_PER_STAGE: usize = 3;

/// The questions whose proofs resemble each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Stage {
    Whole,
    Bits,
    OtherCatchers,
    Escapes,
    Running,
    Unassumed,
    Suggestions,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Proof(Stage, Snapshot, Vec<StoredHelpers>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Memory {
    /// The names of the mutants whose seeds the snapshot has, in its order.
    caught: Vec<String>,
    seeds: Snapshot,
    spared: Vec<String>,
    proofs: Vec<Proof>,
}

/// The memory while it is in use.
pub struct Recall {
    /// Has the inputs and latches of a seed.
    frame: Design,
    /// The proof of the design itself.
    base: Snapshot,
    earlier: Vec<Proof>,
    proofs: Mutex<Vec<Proof>>,
    /// By the name of a mutant, a seed that has caught it.
    pub seeds: Mutex<FxHashMap<String, Arc<Trace>>>,
    pub spared: Mutex<FxHashSet<String>>,
}

impl Recall {
    /// `frame` is a model without mutants, and `exists` tells by its name whether a mutant may still be made.
    pub fn new(
        earlier: Option<Memory>,
        frame: &Design,
        base: Snapshot,
        exists: impl Fn(&str) -> bool,
    ) -> Self {
        let mut frame =
            Design { signals: frame.signals.clone(), aig: frame.aig.clone(), ..Design::default() };
        frame.aig.gates.clear();
        // A mutant may make any latch start at any value.
        frame.aig.latches.iter_mut().for_each(|latch| latch.reset = None);
        let (mut seeds, mut spared, mut proofs) = Default::default();
        if let Some(memory) = earlier {
            let both = memory.caught.into_iter().zip(memory.seeds.hints_for(&frame).traces);
            seeds = both.filter(|(name, seed)| exists(name) && seed.cycles() > 0).collect();
            (spared, proofs) =
                (memory.spared.into_iter().filter(|name| exists(name)).collect(), memory.proofs);
        }
        let (seeds, spared) = (Mutex::new(seeds), Mutex::new(spared));
        Self { frame, base, earlier: proofs, proofs: Mutex::default(), seeds, spared }
    }

    /// One for another design, which remembers nothing.
    pub fn apart(&self, design: &Design) -> Self {
        Self::new(None, design, self.base.clone(), |_| true)
    }

    pub fn hints(&self, stage: Stage, design: &Design) -> Hints {
        let carried = |Proof(_, snapshot, helpers): &Proof| {
            let mut snapshot = snapshot.clone();
            snapshot.helpers.clone_from(helpers);
            snapshot.hints_for(design)
        };
        let (proofs, is_own) = (self.proofs.lock(), |proof: &&Proof| proof.0 == stage);
        let earlier = self.earlier.iter().filter(is_own).map(carried).reduce(Hints::joined);
        let latest = proofs.iter().rfind(is_own).map(carried).unwrap_or_default();
        Hints { traces: Vec::new(), ..latest.joined(earlier.unwrap_or_else(|| self.base.hints_for(design))) }
    }

    /// Gives the proof a place among those of its stage. One that has failed keeps that only until the next.
    pub fn keep(&self, stage: Stage, design: &Design, hints: Hints, replaces_last: bool) {
        let mut snapshot = Snapshot::new(design, &Hints { traces: Vec::new(), ..hints });
        let (helpers, mut proofs) = (std::mem::take(&mut snapshot.helpers), self.proofs.lock());
        let own = proofs.iter().positions(|proof| proof.0 == stage).collect_vec();
        let dropped =
            if replaces_last { own.last() } else { own.first().filter(|_| own.len() == PROOFS_PER_STAGE) };
        dropped.into_iter().for_each(|&index| drop(proofs.remove(index)));
        proofs.push(Proof(stage, snapshot, helpers));
    }

    pub fn into_memory(self) -> Memory {
        let (mut proofs, seeds) = (self.proofs.into_inner(), self.seeds.into_inner());
        let stages: FxHashSet<Stage> = proofs.iter().map(|proof| proof.0).collect();
        proofs.extend(self.earlier.into_iter().filter(|proof| !stages.contains(&proof.0)));
        let (caught, traces) = seeds.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).unzip();
        let seeds = Snapshot::new(&self.frame, &Hints { traces, ..Hints::default() });
        Memory { caught, seeds, spared: self.spared.into_inner().into_iter().sorted().collect(), proofs }
    }
}
