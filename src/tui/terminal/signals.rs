//! The signals that end or suspend the interface.

use std::io;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, getpgrp, getsid, kill_current_process_group, kill_process};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};

const POLL: Duration = Duration::from_millis(10);
/// How long an editor gets to put its work away.
const EDITOR_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Signals {
    /// From the keyboard, and so meant for whatever has the terminal.
    interrupted: Arc<AtomicBool>,
    ended: Arc<AtomicBool>,
    /// The later of `SIGTSTP` and `SIGCONT`, or 0: a request to stop lapses once the job is continued.
    job_control: Arc<AtomicUsize>,
}

impl Signals {
    pub fn catch() -> io::Result<Self> {
        let this = Self::default();
        let flags = [
            (SIGINT, &this.interrupted),
            (SIGQUIT, &this.interrupted),
            (SIGTERM, &this.ended),
            (SIGHUP, &this.ended),
        ];
        flags
            .into_iter()
            .try_for_each(|(signal, flag)| signal_hook::flag::register(signal, flag.clone()).map(drop))?;
        this.catch_job_control().map(|()| this)
    }

    fn catch_job_control(&self) -> io::Result<()> {
        [SIGTSTP, SIGCONT].into_iter().try_for_each(|signal| {
            signal_hook::flag::register_usize(signal, self.job_control.clone(), signal as usize).map(drop)
        })
    }

    pub fn ask_to_end(&self) -> bool {
        self.ended.load(Relaxed) || self.interrupted.load(Relaxed)
    }

    pub fn ask_to_suspend(&self) -> bool {
        self.job_control.load(Relaxed) == SIGTSTP as usize
    }

    /// Stops, if that is still asked for. Returns once the process is continued.
    pub fn suspend(&self) -> io::Result<()> {
        if self.ask_to_suspend() {
            signal_hook::low_level::raise(SIGSTOP)?;
            self.job_control.store(0, Relaxed);
        }
        Ok(())
    }

    /// Does what Ctrl-Z would in a plain terminal: the shell shows its prompt only once a wrapper has stopped too.
    pub fn suspend_job(&self) -> io::Result<()> {
        // No shell could continue the group that leads the session.
        if getsid(None) == Ok(getpgrp()) {
            return Ok(());
        }
        // One signal for all: if the wrapper stopped first, `fg` could come before this process stops, and be lost.
        Ok(kill_current_process_group(Signal::STOP)?)
    }

    /// Runs a program that has the terminal. A request to end is passed on to it, and still stands afterwards.
    pub fn run_in_front(&self, command: &mut Command) -> io::Result<Option<ExitStatus>> {
        let (mut child, mut told) = (command.spawn()?, None::<Instant>);
        while child.try_wait()?.is_none() && told.is_none_or(|since| since.elapsed() < EDITOR_PATIENCE) {
            if told.is_none() && self.ended.load(Relaxed) {
                kill_process(Pid::from_child(&child), Signal::TERM)?;
                told = Some(Instant::now());
            } else if self.ask_to_suspend() {
                self.suspend()?;
            }
            std::thread::sleep(POLL);
        }
        self.interrupted.store(false, Relaxed);
        child.try_wait()
    }
}

#[cfg(test)]
mod tests {
    use signal_hook::low_level::raise;

    use super::*;

    #[test]
    fn a_request_to_stop_lapses_once_the_job_is_continued() {
        let signals = Signals::default();
        signals.catch_job_control().unwrap();
        let asks_after = |signal| raise(signal).map(|()| signals.ask_to_suspend()).unwrap();
        assert_eq!([SIGCONT, SIGTSTP, SIGCONT].map(asks_after), [false, true, false]);
    }
}
