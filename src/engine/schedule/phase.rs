//! The work on one scope's verdicts: its lanes, and the current model that they solve.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use circuit::Aig;
use evidence::{Fact, Scope};
use parking_lot::{Condvar, Mutex};

use super::board::Board;
use super::race::Race;
use crate::model::{Merges, Model, Reduced};
use crate::tuning;

/// How soon an idle lane notices a change that nobody announces, such as a cancellation.
const IDLE_POLL: Duration = Duration::from_millis(5);

pub struct Phase<'a> {
    pub board: &'a Board<'a>,
    pub scope: Scope,
    /// The assertions assumed in every cycle but the last.
    pub assumed: Vec<usize>,
    /// Whether it runs beside the phase before it, which then does the chores: sweeping, shortening, vacuity.
    pub is_early: bool,
    pub race: Race,
    model: Mutex<Option<Arc<Model>>>,
    /// Counts the models published.
    version: AtomicUsize,
    /// Clauses that may hold for some cycles: from earlier work, and for later work.
    guesses: Mutex<Vec<Fact>>,
    repaired: AtomicBool,
    abandoned: AtomicBool,
    changed: Condvar,
}

impl<'a> Phase<'a> {
    pub fn new(board: &'a Board<'a>, scope: Scope, guesses: Vec<Fact>) -> Self {
        let assertions = board.design.assertions().map(|(index, _)| index);
        Self {
            board,
            scope,
            assumed: assertions.filter(|_| scope == Scope::Local).collect(),
            is_early: false,
            race: Race::default(),
            model: Mutex::new(None),
            version: AtomicUsize::new(0),
            guesses: Mutex::new(guesses),
            repaired: AtomicBool::new(false),
            abandoned: AtomicBool::new(false),
            changed: Condvar::new(),
        }
    }

    /// Multiplies the shares of its lanes.
    pub fn weight(&self) -> f64 {
        self.board.allowance.weight * if self.is_early { tuning::EARLY_WEIGHT } else { 1.0 }
    }

    pub fn assumes(&self, property: usize) -> bool {
        self.scope == Scope::Local && self.board.design.properties[property].is_assumed()
    }

    pub fn is_over(&self) -> bool {
        self.board.open_count(self.scope) == 0 || self.board.is_cancelled() || self.abandoned.load(Relaxed)
    }

    pub fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
    }

    /// Records that the hints have been checked, so that what survived of them is in the ledger.
    pub fn set_repaired(&self) {
        self.repaired.store(true, Relaxed);
        self.changed.notify_all();
    }

    pub fn has_repaired(&self) -> bool {
        self.repaired.load(Relaxed)
    }

    pub fn add_guesses(&self, guesses: Vec<Fact>) {
        self.guesses.lock().extend(guesses);
    }

    pub fn take_guesses(&self) -> Vec<Fact> {
        std::mem::take(&mut self.guesses.lock())
    }

    /// The guesses worth keeping for another run.
    pub fn into_guesses(self) -> Vec<Fact> {
        if self.board.open_count(self.scope) > 0 { self.guesses.into_inner() } else { Vec::new() }
    }

    /// The design cut down to the properties that are assumed or asked for.
    pub fn reduce(&self, merges: &Merges) -> Reduced {
        Reduced::new(self.board.design, merges, |property| self.needs(property))
    }

    /// The questions that the engine asks itself are many, and their passes tell nothing of the design.
    pub fn note_pass(&self, name: &str, time: Duration, graphs: [&Aig; 2]) {
        if !self.is_early && !self.board.allowance.is_question {
            self.board.options.meter.note_pass(name, time, graphs);
        }
    }

    pub fn needs(&self, property: usize) -> bool {
        self.board.design.properties[property].is_assumed() || self.board.options.is_selected(property)
    }

    /// Makes every lane start again on a simpler model.
    pub fn publish(&self, model: Arc<Model>) {
        let mut current = self.model.lock();
        *current = Some(model);
        self.version.fetch_add(1, Relaxed);
        self.changed.notify_all();
    }

    pub fn model(&self) -> Option<(usize, Arc<Model>)> {
        let model = self.model.lock();
        Some((self.version(), model.clone()?))
    }

    pub fn version(&self) -> usize {
        self.version.load(Relaxed)
    }

    pub fn wake(&self) {
        self.changed.notify_all();
    }

    /// Sleeps until something may have changed.
    pub fn doze(&self) {
        self.changed.wait_for(&mut self.model.lock(), IDLE_POLL);
    }
}
