//! Shares a fixed number of cores among more threads than that.
//!
//! Each method runs as plain code on a thread of its own, and works only while it holds a turn. So
//! any search can be suspended anywhere and resumed, and a hard one cannot starve an easy one.
//!
//! Invariant: at most `jobs` turns are held. The next goes to the waiter with the least debt.

use std::cell::Cell;
use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::Instant;

use parking_lot::Mutex;

use crate::tuning;

/// Seconds of work, each divided by the share that its thread had then.
pub type Debt = f64;

#[derive(Debug)]
struct State {
    free: usize,
    waiting: Vec<(Debt, Thread)>,
    /// The debt of the thread served last.
    level: Debt,
}

/// The user's `--jobs`. Clones share the turns.
#[derive(Clone, Debug)]
pub struct Cores {
    jobs: usize,
    state: Arc<Mutex<State>>,
}

/// A turn that is held outside a lane.
struct HeldTurn<'a> {
    cores: &'a Cores,
    debt: Cell<Debt>,
    last_poll: Cell<Instant>,
}

impl Default for Cores {
    fn default() -> Self {
        Self::new(thread::available_parallelism().map_or(1, usize::from))
    }
}

impl Cores {
    pub fn new(jobs: usize) -> Self {
        let jobs = jobs.max(1);
        Self { jobs, state: Arc::new(Mutex::new(State { free: jobs, waiting: Vec::new(), level: 0.0 })) }
    }

    /// How many threads may work at once.
    pub fn jobs(&self) -> usize {
        self.jobs
    }

    /// Waits for a turn for urgent work on this thread, which must hold none. The result takes the place of
    /// `should_stop`: a call lets others have their share, and dropping it ends the turn.
    pub fn turn<'a>(&'a self, should_stop: &'a dyn Fn() -> bool) -> impl Fn() -> bool + 'a {
        let turn = HeldTurn { cores: self, debt: self.take(0.0).into(), last_poll: Instant::now().into() };
        move || turn.poll(should_stop)
    }

    #[cfg(test)]
    pub(crate) fn is_awaited(&self) -> bool {
        !self.state.lock().waiting.is_empty()
    }

    /// Waits for a turn, and returns the new debt: time spent idle earns no credit.
    pub(crate) fn take(&self, debt: Debt) -> Debt {
        let mut state = self.state.lock();
        let debt = debt.max(state.level);
        if state.free > 0 {
            state.free -= 1;
        } else {
            state.waiting.push((debt, thread::current()));
            drop(state);
            self.wait();
        }
        debt
    }

    pub(crate) fn give_back(&self) {
        let mut state = self.state.lock();
        if !state.serve_below(Debt::INFINITY) {
            state.free += 1;
        }
    }

    /// Lets a waiter with less debt go first.
    pub(crate) fn offer(&self, debt: Debt) {
        let mut state = self.state.lock();
        if state.serve_below(debt) {
            state.waiting.push((debt, thread::current()));
            drop(state);
            self.wait();
        } else if state.waiting.is_empty() {
            state.level = state.level.max(debt);
        }
    }

    fn wait(&self) {
        let me = thread::current().id();
        while self.state.lock().waiting.iter().any(|(_, thread)| thread.id() == me) {
            thread::park();
        }
    }
}

impl HeldTurn<'_> {
    fn poll(&self, should_stop: &dyn Fn() -> bool) -> bool {
        let worked = self.last_poll.get().elapsed();
        if worked >= tuning::LONGEST_TURN {
            self.debt.set(self.debt.get() + worked.as_secs_f64() / tuning::URGENT);
            self.cores.offer(self.debt.get());
            self.last_poll.set(Instant::now());
        }
        should_stop()
    }
}

impl Drop for HeldTurn<'_> {
    fn drop(&mut self) {
        self.cores.give_back();
    }
}

impl State {
    fn serve_below(&mut self, limit: Debt) -> bool {
        let least = (0..self.waiting.len()).min_by(|&a, &b| self.waiting[a].0.total_cmp(&self.waiting[b].0));
        let Some(next) = least.filter(|&next| self.waiting[next].0 < limit) else {
            return false;
        };
        let (debt, thread) = self.waiting.remove(next);
        self.level = debt;
        thread.unpark();
        true
    }
}
