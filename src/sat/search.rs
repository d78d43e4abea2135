//! The conflict-driven search for one query.

use super::lit::Value;
use super::solver::{Level, Reason};
use super::{Lit, Solver, Var};

/// Units of work between two polls of the stop callback.
const POLL_INTERVAL: u64 = 4096;
/// What a query costs before it has done anything.
const QUERY_WORK: u64 = 8;
const RESTART_UNIT: u64 = 100;

#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// Literals that must be true. The refutation leans on early ones where it can.
    pub assumptions: &'a [Lit],
    /// A clause for this query alone. Nothing learnt depends on it (Froleyks and Biere, FMCAD 2021).
    pub any_of: Option<&'a [Lit]>,
    /// Unit clauses of the context that the model must justify too.
    pub background: &'a [Lit],
    /// Free variables that the model must set, so that it satisfies every clause over them.
    pub decided: &'a [Var],
    pub conflict_limit: u64,
}

impl<'a> Query<'a> {
    pub fn new(assumptions: &'a [Lit]) -> Self {
        Self { assumptions, any_of: None, background: &[], decided: &[], conflict_limit: u64::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The support forces the assumptions and the background. The model sets a literal of `any_of`
    /// and falsifies no clause, but it is partial: it may have no extension that satisfies them all.
    Sat,
    Unsat,
    /// The conflict limit was reached.
    Unknown,
}

/// The stop callback ended the search. The solver remains usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

enum Next {
    Decide(Lit),
    Done(Answer),
}

impl Solver<'_> {
    pub fn solve(&mut self, query: &Query) -> Result<Answer, Interrupted> {
        self.cover(
            query.assumptions.iter().chain(query.any_of.unwrap_or_default()).chain(query.background).copied(),
        );
        self.analysis.clear();
        self.work += QUERY_WORK;
        let outcome = self.search(query);
        if outcome != Ok(Answer::Sat) {
            self.settle();
        }
        crate::usage::note_query();
        outcome
    }

    /// Counts work done on the solver's behalf, and polls the stop callback when that is due.
    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Result<(), Interrupted> {
        self.work += work;
        if self.work >= self.next_poll {
            crate::usage::note_work(self.work - self.next_poll.saturating_sub(POLL_INTERVAL));
            self.next_poll = self.work + POLL_INTERVAL;
            if (self.should_stop)() {
                return Err(Interrupted);
            }
        }
        Ok(())
    }

    fn search(&mut self, query: &Query) -> Result<Answer, Interrupted> {
        let (mut conflicts, mut restarts, mut next_restart) = (0, 0, RESTART_UNIT);
        if self.context.is_crowded() && !self.context.contradictory {
            self.context.reduce(false);
        }
        while !self.context.contradictory {
            self.spend(0)?;
            if let Err(conflict) = self.propagate::<false>() {
                self.learn(conflict);
                conflicts += 1;
                continue;
            }
            if conflicts > query.conflict_limit {
                return Ok(Answer::Unknown);
            }
            if conflicts >= next_restart {
                restarts += 1;
                next_restart = conflicts + RESTART_UNIT * luby(restarts + 1);
                self.backtrack(if self.context.is_crowded() { 0 } else { query.assumptions.len() });
                if self.context.is_crowded() {
                    self.context.reduce(true);
                }
            }
            match self.next(query) {
                Next::Done(answer) => return Ok(answer),
                Next::Decide(lit) => {
                    self.open_level();
                    self.assign(lit, Reason::DECISION);
                }
            }
        }
        Ok(Answer::Unsat)
    }

    fn next(&mut self, query: &Query) -> Next {
        while let Some(&assumption) = query.assumptions.get(self.levels.len()) {
            match self.value(assumption) {
                Value::Unset => return Next::Decide(assumption),
                Value::True => self.open_level(),
                Value::False => {
                    self.blame_assumption(assumption);
                    return Next::Done(Answer::Unsat);
                }
            }
        }
        if let Some(clause) = query.any_of.filter(|_| self.levels.len() == query.assumptions.len()) {
            if !clause.iter().any(|&lit| self.is_true(lit)) {
                return self.choose_from(clause);
            }
            self.open_level();
        }
        while let Some(var) = self.order.pop() {
            if self.value(var.lit()) == Value::Unset {
                return Next::Decide(var.lit() ^ !self.phase[var.index()]);
            }
        }
        self.justify(query).map_or(Next::Done(Answer::Sat), Next::Decide)
    }

    fn choose_from(&mut self, clause: &[Lit]) -> Next {
        let open = clause.iter().filter(|&&lit| self.value(lit) == Value::Unset);
        let merit = |lit: &Lit| {
            (self.phase[lit.var().index()] != lit.is_negated(), self.order.activity(lit.var()).to_bits())
        };
        if let Some(lit) = open.copied().max_by_key(merit) {
            return Next::Decide(lit);
        }
        self.blame(clause);
        Next::Done(Answer::Unsat)
    }

    fn open_level(&mut self) {
        self.levels.push(Level { trail: self.trail.len(), progress: self.needs.progress() });
    }
}

/// Term `n`, from 1, of 1 1 2 1 1 2 4 ...
pub fn luby(mut n: u64) -> u64 {
    while !(n + 1).is_power_of_two() {
        n -= (1 << n.ilog2()) - 1;
    }
    n.div_ceil(2)
}
