//! When `check` must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// The end of the time allowed, or a signal to stop.
pub struct Deadline {
    pub began: Instant,
    timeout: Option<Duration>,
    signalled: Arc<AtomicBool>,
}

impl Deadline {
    pub fn new(timeout: Option<Duration>) -> std::io::Result<Self> {
        let signalled = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register(signal, signalled.clone())?;
        }
        Ok(Self { began: Instant::now(), timeout, signalled })
    }

    pub fn has_passed(&self) -> bool {
        self.is_signalled() || self.timeout.is_some_and(|timeout| self.began.elapsed() >= timeout)
    }

    pub fn is_signalled(&self) -> bool {
        self.signalled.load(Relaxed)
    }

    pub fn reason(&self) -> &'static str {
        if self.is_signalled() { "interrupted" } else { "stopped at the timeout" }
    }
}
