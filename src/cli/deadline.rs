//! When `check` must stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use diagnostic::{Code, Diagnostic};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// The end of the time allowed, or a signal to stop.
pub struct Deadline {
    pub began: Instant,
    pub timeout: Option<Duration>,
    signalled: Arc<AtomicBool>,
}

impl Deadline {
    pub fn new(timeout: Option<Duration>) -> std::io::Result<Self> {
        let signalled = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM].into_iter().chain((!ignores_hang_ups()).then_some(SIGHUP)) {
            signal_hook::flag::register(signal, signalled.clone())?;
        }
        Ok(Self { began: Instant::now(), timeout, signalled })
    }

    /// One that begins now, with one of so many equal parts of the time that is left.
    pub fn share(&self, parts: usize) -> Self {
        let timeout = self.timeout.map(|timeout| timeout.saturating_sub(self.began.elapsed()) / parts as u32);
        Self { began: Instant::now(), timeout, signalled: self.signalled.clone() }
    }

    /// The same, with this timeout if it has none.
    pub fn or(&self, timeout: Option<Duration>) -> Self {
        Self { timeout: self.timeout.or(timeout), signalled: self.signalled.clone(), ..*self }
    }

    pub fn has_passed(&self) -> bool {
        self.is_signalled() || self.timeout.is_some_and(|timeout| self.began.elapsed() >= timeout)
    }

    pub fn is_signalled(&self) -> bool {
        self.signalled.load(Relaxed)
    }

    pub fn reason(&self) -> Diagnostic {
        if self.is_signalled() {
            Code::Interrupted.warning("interrupted")
        } else {
            Code::Timeout.warning("stopped at the timeout")
        }
    }
}

/// As under `nohup`.
fn ignores_hang_ups() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}
