//! Shares a fixed number of cores among more threads than that.
//!
//! Each method runs as plain code on a thread of its own, and works only while it holds a turn. So
//! any search can be suspended anywhere and resumed, and a hard one cannot starve an easy one.
//!
//! Invariant: at most `jobs` turns are held. The next goes to the waiter with the least debt.

use std::thread::{self, Thread};

use parking_lot::Mutex;

/// Seconds of work, each divided by the share that its thread had then.
pub type Debt = f64;

struct State {
    free: usize,
    waiting: Vec<(Debt, Thread)>,
    /// The debt of the thread served last.
    level: Debt,
}

pub struct Turns(Mutex<State>);

impl Turns {
    pub fn new(jobs: usize) -> Self {
        Self(Mutex::new(State { free: jobs.max(1), waiting: Vec::new(), level: 0.0 }))
    }

    /// Waits for a turn, and returns the new debt: time spent idle earns no credit.
    pub fn take(&self, debt: Debt) -> Debt {
        let mut state = self.0.lock();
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

    pub fn give_back(&self) {
        let mut state = self.0.lock();
        if !state.serve_below(Debt::INFINITY) {
            state.free += 1;
        }
    }

    /// Lets a waiter with less debt go first.
    pub fn offer(&self, debt: Debt) {
        let mut state = self.0.lock();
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
        while self.0.lock().waiting.iter().any(|(_, thread)| thread.id() == me) {
            thread::park();
        }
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
