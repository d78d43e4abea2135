//! Unit propagation through gates and clauses.
//!
//! With no decision made (`FIXING`), it covers the whole netlist, because what it finds lasts.
//! Under a decision it stays inside the cone.

use super::cone::Reader;
use super::context::Watch;
use super::lit::Value;
use super::shape::{self, OUTPUT, Rule};
use super::solver::Reason;
use super::{Lit, Solver, Var};

impl Solver<'_> {
    /// Fails with the reason for a conflict.
    pub(super) fn propagate<const FIXING: bool>(&mut self) -> Result<(), Reason> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.work += 1;
            let var = lit.var();
            // The gate that implied this value has said all that it can.
            let cause = self.assignments[var.index()].reason.as_gate().0;
            if cause != var {
                self.visit_gate(var)?;
            }
            let mut reader = if FIXING { &self.fanout } else { &self.cone.fanout }.first(var);
            while reader != Reader::END {
                let gate = reader.gate();
                reader = if FIXING { &self.fanout } else { &self.cone.fanout }.next(reader);
                if gate != cause {
                    self.visit_gate(gate)?;
                }
            }
            let list = self.context.list_of[(!lit).index()] as usize;
            if list != 0 {
                let mut watches = std::mem::take(&mut self.context.lists[list]);
                let outcome = self.visit_clauses::<FIXING>(!lit, &mut watches);
                self.context.lists[list] = watches;
                outcome?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn visit_gate(&mut self, var: Var) -> Result<(), Reason> {
        let gate = self.netlist.gates[var.index()];
        let [a, b, c, d] = gate.pins;
        let pins = [a, b, c, d, var.lit()];
        loop {
            let state = shape::state([
                self.value(a),
                self.value(b),
                self.value(c),
                self.value(d),
                self.value(var.lit()),
            ]);
            let rule = self.netlist.shapes[gate.shape as usize].rules[usize::from(state)];
            if rule == Rule::NOTHING {
                return Ok(());
            }
            let reason = Reason::gate(var, rule.because());
            if rule.is_conflict() {
                return Err(reason);
            }
            self.assign(pins[rule.pin()] ^ rule.sets_low(), reason);
            if rule.pin() == OUTPUT {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn visit_clauses<const FIXING: bool>(
        &mut self,
        falsified: Lit,
        watches: &mut Vec<Watch>,
    ) -> Result<(), Reason> {
        self.work += watches.len() as u64 / 4;
        let mut at = 0;
        while let Some(&Watch { blocker, clause }) = watches.get(at) {
            at += 1;
            let context = &mut self.context;
            if context.values[blocker.index()] == Value::True {
                continue;
            }
            let lits = context.arena.lits_mut(clause);
            let other = Lit::from_index(lits[0].index() ^ lits[1].index() ^ falsified.index());
            let other_value = context.values[other.index()];
            if other_value == Value::True {
                watches[at - 1].blocker = other;
                continue;
            }
            lits[0] = other;
            if let Some(spare) = lits[2..].iter().position(|lit| context.values[lit.index()] != Value::False)
            {
                let replacement = std::mem::replace(&mut lits[2 + spare], falsified);
                lits[1] = replacement;
                context.watch(replacement, Watch { blocker: other, clause });
                at -= 1;
                watches.swap_remove(at);
                continue;
            }
            lits[1] = falsified;
            if other_value == Value::False {
                return Err(Reason::clause(clause));
            }
            if FIXING || self.cone.contains(other.var()) || self.netlist.gates[other.var().index()].is_free()
            {
                self.assign(other, Reason::clause(clause));
            }
        }
        Ok(())
    }
}
