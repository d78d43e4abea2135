//! What follows the local verdicts: global ones, liveness, deadlocks and triggers. None waits long for a hard property.

pub mod deadlock;
mod liveness;
mod ranking;
pub mod strides;
mod triggers;

use std::sync::Arc;
use std::time::{Duration, Instant};

use evidence::{Scope, Trace};
use parking_lot::{Condvar, Mutex};

use crate::ask::Budget;
use crate::plan;
use crate::schedule::board::Board;
use crate::schedule::phase::Phase;
use crate::tuning;
use crate::{Hints, model};

/// Counts the parts of the work that are done.
#[derive(Default)]
pub struct Milestones {
    count: Mutex<usize>,
    changed: Condvar,
}

/// Counts its part as done when it is dropped, so that a panic leaves nobody waiting.
pub struct DoneOnDrop<'a>(&'a Milestones);

impl Drop for DoneOnDrop<'_> {
    fn drop(&mut self) {
        *self.0.count.lock() += 1;
        self.0.changed.notify_all();
    }
}

impl Milestones {
    pub fn on_drop(&self) -> DoneOnDrop<'_> {
        DoneOnDrop(self)
    }

    /// Whether so many have passed by the end of the time.
    fn wait_for(&self, wanted: usize, time: Duration) -> bool {
        let mut count = self.count.lock();
        self.changed.wait_while_for(&mut count, |count| *count < wanted, time);
        *count >= wanted
    }
}

/// Works on global verdicts for as long as the local phase drags on, which `ended` counts.
pub fn early_global(board: &Board, ended: &Milestones) {
    let mut span = 8 * tuning::LOCAL_WAIT;
    // Each attempt starts from the local proofs so far, and lasts longer than the one before.
    while !ended.wait_for(1, tuning::LOCAL_WAIT)
        && board.open_count(Scope::Global) > 0
        && !board.is_cancelled()
    {
        let mut phase = Phase::new(board, Scope::Global, Vec::new());
        phase.is_early = true;
        let hints = if board.options.reuse { Hints::of_proofs(&board.findings()) } else { Hints::default() };
        let mut merges = model::merges_of(&board.design.aig, &board.findings().ledger);
        std::thread::scope(|threads| {
            threads.spawn(|| plan::run(&phase, &hints, &mut merges));
            ended.wait_for(1, span);
            phase.abandon();
        });
        span = span.saturating_mul(4);
    }
}

/// `phases` counts the phases of the safety verdicts that have ended.
pub fn liveness(board: &Board, traces: &[Arc<Trace>], phases: &Milestones) {
    for (index, scope) in board.options.scopes().enumerate() {
        if !liveness::open(board, scope).is_empty() {
            phases.wait_for(index + 1, tuning::LEMMA_WAIT);
            // If every assertion holds, the local facts serve a global verdict too.
            let is_local = index == 0 && board.findings().all_assertions_hold();
            liveness::run(board, if is_local { Scope::Local } else { scope }, traces);
        }
    }
}

/// `verdicts` counts the safety and the liveness verdicts, as each are done with.
pub fn triggers(board: &Board, verdicts: &Milestones) {
    let (began, mut wait) = (Instant::now(), tuning::VERDICT_WAIT);
    loop {
        let is_last = verdicts.wait_for(2, wait);
        let patience =
            (tuning::TRIGGER_PATIENCE * board.options.patience.max(1) as u32).max(began.elapsed() / 4);
        let mut budget = Budget::within(board);
        (budget.weight, budget.patience) = (if is_last { 1.0 } else { tuning::ON_THE_SIDE }, Some(patience));
        let mut deciding = budget;
        deciding.patience.take_if(|_| is_last && board.options.needs_triggers);
        let open = triggers::open(&board.findings());
        if !open.is_empty() && !board.is_cancelled() {
            triggers::decide(board, deciding, &open);
        }
        budget.deadline = Some(Instant::now() + patience);
        triggers::blame(board, budget);
        if is_last {
            return liveness::check_fairness(board, deciding);
        }
        wait *= 4;
    }
}
