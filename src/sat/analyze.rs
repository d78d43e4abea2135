//! Conflict analysis: the first-UIP clause, its minimisation, and the assumptions to blame.

use super::scratch::Mark;
use super::solver::Reason;
use super::{Lit, Solver, Var};

const MINIMISE_DEPTH: usize = 40;

impl Solver<'_> {
    /// After `Unsat`, whether the refutation used this assumption.
    pub fn is_blamed(&self, assumption: Lit) -> bool {
        self.analysis.marks[assumption.var().index()] == Mark::Blamed
    }

    /// Learns a clause from a conflict and jumps back to where it implies a literal.
    pub(super) fn learn(&mut self, conflict: Reason) {
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        self.first_uip(conflict, &mut learnt);
        let levels = learnt.iter().fold(0, |levels, lit| levels | self.level_bit(lit.var()));
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(lit.var(), levels, 0));
        self.analysis.clear();
        learnt[1..].sort_unstable_by_key(|lit| std::cmp::Reverse(self.level(lit.var())));
        let glue = learnt.chunk_by(|a, b| self.level(a.var()) == self.level(b.var())).count();
        self.backtrack(learnt.get(1).map_or(0, |lit| self.level(lit.var())));
        if learnt.len() == 1 {
            self.fix(asserted);
        } else {
            let clause = self.context.attach(&learnt, glue);
            self.assign(asserted, Reason::clause(clause));
        }
        self.order.decay();
        self.analysis.learnt = learnt;
    }

    fn first_uip(&mut self, conflict: Reason, learnt: &mut Vec<Lit>) {
        learnt.clear();
        learnt.push(Lit::FALSE);
        let (mut reason, mut unresolved, mut at) = (conflict, 0, self.trail.len());
        loop {
            if let Some(clause) = reason.as_clause() {
                self.context.note_use(clause);
            }
            self.push_antecedents(reason);
            while let Some(var) = self.analysis.antecedents.pop() {
                if self.analysis.marks[var.index()] != Mark::None || self.level(var) == 0 {
                    continue;
                }
                self.analysis.mark(var, Mark::Seen);
                self.order.bump(var);
                self.work += 1;
                if self.level(var) == self.levels.len() {
                    unresolved += 1;
                } else {
                    learnt.push(var.lit() ^ self.is_true(var.lit()));
                }
            }
            at -= 1;
            while self.analysis.marks[self.trail[at].var().index()] == Mark::None {
                at -= 1;
            }
            unresolved -= 1;
            if unresolved == 0 {
                learnt[0] = !self.trail[at];
                return;
            }
            reason = self.assignments[self.trail[at].var().index()].reason;
        }
    }

    /// Whether the value of `var` follows from the other literals of the learnt clause.
    fn is_implied(&mut self, var: Var, levels: u64, depth: usize) -> bool {
        let reason = self.assignments[var.index()].reason;
        if reason == Reason::DECISION || depth > MINIMISE_DEPTH || self.level_bit(var) & levels == 0 {
            return false;
        }
        let base = self.analysis.antecedents.len();
        self.push_antecedents(reason);
        let implied = (base..self.analysis.antecedents.len()).all(|n| {
            let cause = self.analysis.antecedents[n];
            match self.analysis.marks[cause.index()] {
                _ if cause == var || self.level(cause) == 0 => true,
                Mark::None => {
                    let implied = self.is_implied(cause, levels, depth + 1);
                    self.analysis.mark(cause, if implied { Mark::Seen } else { Mark::NotImplied });
                    implied
                }
                mark => mark == Mark::Seen,
            }
        });
        self.analysis.antecedents.truncate(base);
        implied
    }

    /// Blames the decisions behind the values of `lits`. All decisions must be assumptions.
    pub(super) fn blame(&mut self, lits: &[Lit]) {
        self.analysis.antecedents.extend(lits.iter().map(|lit| lit.var()));
        while let Some(var) = self.analysis.antecedents.pop() {
            if self.analysis.marks[var.index()] != Mark::None || self.level(var) == 0 {
                continue;
            }
            let reason = self.assignments[var.index()].reason;
            self.analysis.mark(var, if reason == Reason::DECISION { Mark::Blamed } else { Mark::Seen });
            self.push_antecedents(reason);
        }
    }

    /// Blames an assumption that others have made false, and those others.
    pub(super) fn blame_assumption(&mut self, failed: Lit) {
        self.blame(&[failed]);
        self.analysis.mark(failed.var(), Mark::Blamed);
    }

    /// Pushes the variables of a reason. The implied one may be among them.
    #[inline(always)]
    fn push_antecedents(&mut self, reason: Reason) {
        let antecedents = &mut self.analysis.antecedents;
        if let Some(clause) = reason.as_clause() {
            antecedents.extend(self.context.arena.lits(clause).iter().map(|lit| lit.var()));
        } else {
            let (gate, mut because) = reason.as_gate();
            let [a, b, c, d] = self.netlist.gates[gate.index()].pins;
            let pins = [a, b, c, d, gate.lit()];
            while because != 0 {
                antecedents.push(pins[because.trailing_zeros() as usize].var());
                because &= because - 1;
            }
        }
    }

    pub(super) fn level(&self, var: Var) -> usize {
        self.assignments[var.index()].level as usize
    }

    fn level_bit(&self, var: Var) -> u64 {
        1 << (self.level(var) % 64)
    }
}
