//! How the outside steers a run.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

#[derive(Debug, Default)]
pub struct Control {
    cancelled: AtomicBool,
    paused: AtomicBool,
    short_of_memory: AtomicBool,
    out_of_memory: AtomicBool,
    audited: AtomicBool,
    /// One more than the property to put first, or 0.
    preferred: AtomicUsize,
}

impl Control {
    /// A control for the next run, which keeps the user's choices.
    pub fn successor(&self) -> Self {
        Self {
            paused: self.is_paused().into(),
            preferred: self.preferred.load(Relaxed).into(),
            ..Self::default()
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn set_paused(&self, paused: bool) {
        self.paused.store(paused, Relaxed);
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.paused.load(Relaxed)
    }

    /// Returns whether the run is cancelled.
    pub fn wait_while_paused(&self) -> bool {
        while self.is_paused() && !self.is_cancelled() {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.is_cancelled()
    }

    /// While this is set, the engine drops the searches that it can do without.
    pub fn set_short_of_memory(&self, short: bool) {
        self.short_of_memory.store(short, Relaxed);
    }

    pub(crate) fn is_short_of_memory(&self) -> bool {
        self.short_of_memory.load(Relaxed)
    }

    pub fn run_out_of_memory(&self) {
        self.out_of_memory.store(true, Relaxed);
        self.cancel();
    }

    pub fn is_out_of_memory(&self) -> bool {
        self.out_of_memory.load(Relaxed)
    }

    /// Tells the engine that a reader of its events checks every proof.
    pub fn set_audited(&self) {
        self.audited.store(true, Relaxed);
    }

    pub(crate) fn is_audited(&self) -> bool {
        self.audited.load(Relaxed)
    }

    pub fn prefer(&self, property: usize) {
        self.preferred.store(property + 1, Relaxed);
    }

    pub(crate) fn preferred(&self) -> Option<usize> {
        self.preferred.load(Relaxed).checked_sub(1)
    }
}
