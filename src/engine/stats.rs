//! Where the time goes: what each method has done, and what each pass has made of the model.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use circuit::Aig;
use indexmap::IndexMap;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

/// Clones share the figures, which can be read while the run goes on.
#[derive(Clone, Debug, Default)]
pub struct Meter(Arc<Mutex<Readings>>);

#[derive(Debug, Default)]
struct Readings {
    methods: IndexMap<&'static str, Arc<Tally>>,
    passes: Vec<PassStats>,
}

/// That of all lanes of one name.
#[derive(Debug, Default)]
pub struct Tally {
    nanoseconds: AtomicU64,
    queries: AtomicU64,
    work: AtomicU64,
    decided: AtomicU64,
    lemmas: AtomicU64,
    depth: AtomicU64,
}

/// Counts the time until it is dropped, for work outside a lane.
pub struct Stint(Arc<Tally>, Instant);

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub methods: Vec<MethodStats>,
    pub passes: Vec<PassStats>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MethodStats {
    pub name: String,
    /// On a core, summed over threads.
    pub seconds: f64,
    /// Calls of a SAT solver, and the steps of our own solver in them.
    pub queries: u64,
    pub work: u64,
    /// Properties, and goals of the questions that the engine asks itself.
    pub decided: u64,
    /// The facts that it has proved on the way.
    pub lemmas: u64,
    /// The most cycles that it has cleared.
    pub depth: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PassStats {
    pub name: String,
    pub seconds: f64,
    pub before: Size,
    pub after: Size,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub inputs: usize,
    pub latches: usize,
    pub gates: usize,
}

impl Stats {
    /// Takes in those of another shard or task.
    pub fn add(&mut self, other: &Self) {
        for more in &other.methods {
            let Some(own) = self.methods.iter_mut().find(|own| own.name == more.name) else {
                self.methods.push(more.clone());
                continue;
            };
            (own.seconds, own.queries, own.work) =
                (own.seconds + more.seconds, own.queries + more.queries, own.work + more.work);
            (own.decided, own.lemmas, own.depth) =
                (own.decided + more.decided, own.lemmas + more.lemmas, own.depth.max(more.depth));
        }
        self.passes.extend_from_slice(&other.passes);
    }
}

impl Meter {
    pub(crate) fn tally(&self, name: &'static str) -> Arc<Tally> {
        self.0.lock().methods.entry(name).or_default().clone()
    }

    pub(crate) fn stint(&self, name: &'static str) -> Stint {
        Stint(self.tally(name), Instant::now())
    }

    pub(crate) fn note_pass(&self, name: &str, time: Duration, graphs: [&Aig; 2]) {
        let [before, after] =
            graphs.map(|aig| Size { inputs: aig.inputs, latches: aig.latches.len(), gates: aig.gates.len() });
        self.0.lock().passes.push(PassStats { name: name.into(), seconds: seconds(time), before, after });
    }

    /// The method that took longest comes first.
    pub fn read(&self) -> Stats {
        let readings = self.0.lock();
        let mut methods = Vec::from_iter(readings.methods.iter().map(|(name, tally)| MethodStats {
            name: name.replace(' ', "-"),
            seconds: seconds(Duration::from_nanos(tally.nanoseconds.load(Relaxed))),
            queries: tally.queries.load(Relaxed),
            work: tally.work.load(Relaxed),
            decided: tally.decided.load(Relaxed),
            lemmas: tally.lemmas.load(Relaxed),
            depth: tally.depth.load(Relaxed),
        }));
        methods.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        Stats { methods, passes: readings.passes.clone() }
    }
}

impl Tally {
    /// Also takes what the solvers on this thread have done since the last call, and gives their work.
    pub fn spend(&self, time: Duration) -> u64 {
        let usage = sat::take_usage();
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
        self.queries.fetch_add(usage.queries, Relaxed);
        self.work.fetch_add(usage.work, Relaxed);
        usage.work
    }

    pub fn decide(&self, count: usize) {
        self.decided.fetch_add(count as u64, Relaxed);
    }

    pub fn prove(&self, lemmas: usize) {
        self.lemmas.fetch_add(lemmas as u64, Relaxed);
    }

    pub fn clear(&self, cycles: usize) {
        self.depth.fetch_max(cycles as u64, Relaxed);
    }
}

impl Stint {
    pub fn decide(&self, count: usize) {
        self.0.decide(count);
    }
}

impl Drop for Stint {
    fn drop(&mut self) {
        self.0.spend(self.1.elapsed());
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1e3
}
