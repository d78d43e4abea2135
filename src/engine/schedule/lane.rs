//! One method's thread: its turns on the cores, and its reasons to stop.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use evidence::{Counterexample, Fact, Replay, Scope, Step, Trace};
use sat::Interrupted;

use super::board::Board;
use super::phase::Phase;
use super::race::Splits;
use crate::cores::Debt;
use crate::model::{Clause, Model};
use crate::stats::Tally;
use crate::tuning::{self, LONGEST_TURN, Pace, SHORTEST_TURN};
use crate::{Event, Method};

pub struct Lane<'a> {
    pub phase: &'a Phase<'a>,
    pub board: &'a Board<'a>,
    pub scope: Scope,
    pub pace: Cell<Pace>,
    tally: Arc<Tally>,
    debt: Cell<Debt>,
    last_poll: Cell<Instant>,
    worked: Cell<Duration>,
    turn_ends: Cell<Duration>,
    /// The part of `worked` that results have paid for.
    repaid: Cell<Duration>,
    /// The solver's work since the last sign of progress, for a method that gives such signs.
    stalled: Cell<Option<u64>>,
    standing: Cell<f64>,
    /// The model in use; a newer one interrupts.
    version: Cell<Option<usize>>,
    /// The property being worked on; its verdict from another lane interrupts.
    focus: Cell<Option<usize>>,
    outlives_phase: Cell<bool>,
    sheddable: Cell<bool>,
}

impl<'a> Lane<'a> {
    pub fn new(phase: &'a Phase<'a>, pace: Pace, tally: Arc<Tally>) -> Self {
        Self {
            phase,
            tally,
            board: phase.board,
            scope: phase.scope,
            pace: pace.into(),
            debt: phase.board.options.cores.take(0.0).into(),
            last_poll: Instant::now().into(),
            worked: Cell::default(),
            turn_ends: SHORTEST_TURN.into(),
            repaid: Cell::default(),
            stalled: None.into(),
            standing: 1.0.into(),
            version: None.into(),
            focus: None.into(),
            outlives_phase: false.into(),
            sheddable: false.into(),
        }
    }

    /// Lets the lane go on when the scope is decided. Only cancelling stops it then.
    pub fn outlive_phase(&self) {
        self.outlives_phase.set(true);
    }

    /// Lets the lane be stopped for good when memory is short.
    pub fn may_be_shed(&self) {
        self.sheddable.set(true);
    }

    /// From the first call on, the lane's share also fades with the solver's work since the last.
    pub fn note_progress(&self) {
        self.stalled.set(Some(0));
    }

    /// Sets the share by how a search goes. Only one on all open properties has rivals.
    pub fn race(&self, splits: &Splits, has_rivals: bool) {
        let lead = if has_rivals {
            self.phase.race.enter(splits)
        } else {
            self.phase.race.leave();
            1.0
        };
        self.standing.set(lead / splits.dragging());
    }

    /// What its place in the race makes of its share.
    pub fn standing(&self) -> f64 {
        self.standing.get()
    }

    /// Sets the pace back to what it is now, when the result is dropped.
    pub fn keep_pace(&self) -> impl Drop {
        struct Usual<'a>(&'a Cell<Pace>, Pace);
        impl Drop for Usual<'_> {
            fn drop(&mut self) {
                self.0.set(self.1);
            }
        }
        Usual(&self.pace, self.pace.get())
    }

    /// To be called often. It blocks while other lanes have the cores or the run is paused.
    pub fn should_stop(&self) -> bool {
        self.account();
        if self.board.control.is_paused() {
            let _ = self.idle_until(|| !self.board.control.is_paused());
        } else if self.worked.get() >= self.turn_ends.get() && !self.is_outdated() {
            self.board.options.cores.offer(self.debt.get());
            self.turn_ends
                .set(self.worked.get() + (self.worked.get() / 4).clamp(SHORTEST_TURN, LONGEST_TURN));
            self.last_poll.set(Instant::now());
        }
        self.is_outdated() || self.focus.get().is_some_and(|property| !self.is_open(property))
    }

    pub fn poll(&self) -> Result<(), Interrupted> {
        if self.should_stop() { Err(Interrupted) } else { Ok(()) }
    }

    /// Waits without a turn.
    pub fn idle_until(&self, ready: impl Fn() -> bool) -> Result<(), Interrupted> {
        if !ready() {
            self.without_turn(|| {
                while !ready() && !self.is_outdated() {
                    self.phase.doze();
                }
            });
        }
        if self.is_outdated() { Err(Interrupted) } else { Ok(()) }
    }

    /// Leaves the cores to the others for a while.
    pub fn rest(&self, time: Duration) -> Result<(), Interrupted> {
        let end = Instant::now() + time;
        self.idle_until(|| Instant::now() >= end)
    }

    /// Runs `own` here and `help` on up to `helpers` new lanes with this one's pace. Gives all results.
    pub fn with_helpers<T: Send>(
        &self,
        helpers: usize,
        own: impl FnOnce() -> Result<T, Interrupted>,
        help: impl Fn(&Lane) -> Result<T, Interrupted> + Sync,
    ) -> Result<Vec<T>, Interrupted> {
        let (phase, pace, sheddable, tally) =
            (self.phase, self.pace.get(), self.sheddable.get(), &self.tally);
        let helper = || {
            let lane = Lane::new(phase, pace, tally.clone());
            lane.sheddable.set(sheddable);
            help(&lane)
        };
        thread::scope(|threads| {
            // The work goes on without a helper that cannot start.
            let start = |_| thread::Builder::new().name("helper".into()).spawn_scoped(threads, helper).ok();
            let started: Vec<_> = (0..helpers).filter_map(start).collect();
            let own = catch_unwind(AssertUnwindSafe(own));
            let others: Vec<_> =
                started.into_iter().map(|helper| self.without_turn(|| helper.join())).collect();
            [own]
                .into_iter()
                .chain(others)
                .map(|result| result.unwrap_or_else(|panic| resume_unwind(panic)))
                .collect()
        })
    }

    /// Runs `work` on the current model, and again whenever a newer one interrupts it.
    pub fn on_each_model(&self, mut work: impl FnMut(&Model) -> Result<(), Interrupted>) {
        loop {
            self.version.set(None);
            let ready = self.idle_until(|| self.phase.version() > 0);
            let (Ok(()), Some((version, model))) = (ready, self.phase.model()) else { return };
            self.version.set(Some(version));
            if work(&model).is_ok() || self.phase.version() == version {
                return;
            }
        }
    }

    /// Works on one property, at its expense. Gives `None` if it is settled meanwhile.
    pub fn working_on<T>(
        &self,
        property: usize,
        work: impl FnOnce() -> Result<T, Interrupted>,
    ) -> Result<Option<T>, Interrupted> {
        if !self.is_open(property) {
            return Ok(None);
        }
        self.account();
        self.focus.set(Some(property));
        let outcome = work();
        self.account();
        self.focus.set(None);
        self.poll().map(|()| outcome.ok())
    }

    /// The version of the model that `on_each_model` gave.
    pub fn model_version(&self) -> usize {
        self.version.get().unwrap_or(0)
    }

    /// How long this lane has held a turn.
    pub fn worked(&self) -> Duration {
        self.worked.get()
    }

    pub fn is_open(&self, property: usize) -> bool {
        self.board.is_open(self.scope, property)
    }

    pub fn open(&self) -> Vec<usize> {
        self.board.open(self.scope)
    }

    /// Each open property, with the number of cycles that are known to be free of its failure.
    pub fn open_with_cleared(&self) -> Vec<(usize, usize)> {
        let findings = self.board.findings();
        self.open()
            .into_iter()
            .map(|property| (property, findings.properties[property].cleared(self.scope)))
            .collect()
    }

    /// How many cycles are known to be free of every open property's failure. `None` if none is open.
    pub fn frontier(&self) -> Option<usize> {
        self.open_with_cleared().into_iter().map(|(_, cleared)| cleared).min()
    }

    pub fn prove(&self, depth: usize, facts: Vec<Fact>, proved: &[usize], method: Method) {
        self.prove_by(Step::new(self.scope, depth, facts), proved, method);
    }

    pub fn prove_by(&self, step: Step, proved: &[usize], method: Method) {
        self.reward(
            proved.iter().filter(|&&property| self.is_open(property)).count(),
            self.board.open_count(self.scope),
        );
        self.tally.prove(step.facts.len() + step.equalities.len());
        self.board.prove(step, proved, method);
    }

    /// Reports that the properties do not fail in the first `cycles` cycles.
    pub fn clear(&self, properties: Vec<usize>, cycles: usize) {
        self.tally.clear(cycles);
        self.board.clear(self.scope, properties, cycles);
    }

    pub fn submit(&self, traces: Vec<Trace>, method: Method) -> Vec<Replay> {
        let open_before = self.board.open_count(self.scope);
        let replays = self.board.submit(traces, method);
        let is_mine = |failure: &&Counterexample| failure.scope() <= self.scope;
        let decided = replays
            .iter()
            .flat_map(|replay| &replay.failures)
            .filter(is_mine)
            .count()
            .min(open_before - self.board.open_count(self.scope));
        self.reward(decided, open_before);
        replays
    }

    /// Submits a trace that should end in a failure of `property`. If it does not, because it
    /// breaks assumed assertions earlier, returns those.
    pub fn test_candidate(&self, scope: Scope, trace: Trace, property: usize, method: Method) -> Vec<usize> {
        let failures = self.submit(vec![trace], method).remove(0).failures;
        if failures.iter().any(|failure| failure.property == property && failure.scope() <= scope)
            || self.board.is_cancelled()
        {
            return Vec::new();
        }
        let is_assumed = |failure: &&Counterexample| {
            scope == Scope::Local && self.board.design.properties[failure.property].is_assumed()
        };
        let broken: Vec<usize> = failures
            .iter()
            .filter(|failure| failure.is_local() && failure.cycle + 1 < failure.trace.cycles())
            .filter(is_assumed)
            .map(|failure| failure.property)
            .collect();
        assert!(!broken.is_empty(), "a counterexample to property {property} does not replay");
        broken
    }

    pub fn report_panic(&self, worker: &str, panic: &dyn std::any::Any) {
        self.focus.set(None);
        self.board.say(Event::Fault(format!("the {worker} worker crashed: {}", cause_of(panic))));
    }

    /// The facts proved since the ledger had `seen` steps, as clauses of the model. None without reuse.
    pub fn new_facts(&self, model: &Model, seen: &mut usize) -> Vec<Clause> {
        if !self.board.options.reuse {
            return Vec::new();
        }
        let steps = self.board.findings().ledger[*seen..].to_vec();
        *seen += steps.len();
        let facts = steps.iter().filter(|step| step.scope.serves(self.scope)).flat_map(|step| &step.facts);
        facts.filter_map(|fact| model.clause(fact)).collect()
    }

    /// A trickle of results among thousands of properties is no reason to keep the cores.
    fn reward(&self, decided: usize, open: usize) {
        self.tally.decide(decided);
        let worked = self.worked.get();
        let earned =
            worked.max(tuning::LEAST_REWARD).mul_f64(tuning::REWARD * decided as f64 / open.max(1) as f64);
        self.repaid.set(worked.min(self.repaid.get() + earned));
    }

    fn without_turn<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.account();
        self.board.options.cores.give_back();
        let result = wait();
        self.debt.set(self.board.options.cores.take(self.debt.get()));
        self.last_poll.set(Instant::now());
        result
    }

    fn is_outdated(&self) -> bool {
        let control = self.board.control;
        let ended = if self.outlives_phase.get() { self.board.is_cancelled() } else { self.phase.is_over() };
        ended
            || (self.sheddable.get() && control.is_short_of_memory())
            || self.version.get().is_some_and(|version| version != self.phase.version())
    }

    fn account(&self) {
        let now = Instant::now();
        let time = now - self.last_poll.replace(now);
        self.worked.set(self.worked.get() + time);
        let work = self.tally.spend(time);
        self.stalled.update(|stalled| Some(stalled? + work));
        let Pace { share, patience, least } = self.pace.get();
        let fruitless = (self.worked.get() - self.repaid.get()).as_secs_f64();
        let share = self.phase.weight() * least.max(share / (1.0 + fruitless / patience));
        let stalling = tuning::penalty(self.stalled.get().unwrap_or(0), tuning::STALL, tuning::MOST_STALLING);
        let share = share * self.standing.get() / stalling;
        self.debt.set(self.debt.get() + time.as_secs_f64() / share);
        if let Some(property) = self.focus.get() {
            self.board.charge(property, time);
        }
    }
}

/// What a panic said.
pub fn cause_of(panic: &dyn std::any::Any) -> &str {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    cause.unwrap_or("unknown cause")
}

impl Drop for Lane<'_> {
    fn drop(&mut self) {
        self.phase.race.leave();
        self.tally.spend(self.last_poll.get().elapsed());
        self.board.options.cores.give_back();
    }
}
