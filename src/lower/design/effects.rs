//! What code may write, found without running it; and what to do with code that cannot be modelled.

use rtl::{Direction, Expr, ExprKind, Part, Reference, Shape, Span, StmtKind};
use rustc_hash::FxHashSet;

use super::store::Cell;
use super::{Lowering, Result, Stop};
use crate::words::Word;
use crate::{Node, Refusal, ZERO};

/// Tasks of simulators and waveform tools, which write no signal.
const OBSERVERS: [&str; 6] = ["$fsdb", "$vcd", "$shm", "$record", "$wlf", "$stacktrace"];
const ORDERING_METHODS: [&str; 4] = ["sort", "rsort", "reverse", "shuffle"];

#[derive(Default)]
pub struct Effects {
    /// Slots, but for the variables of the subroutines that it calls.
    pub written: Vec<usize>,
    pub named: FxHashSet<usize>,
    /// The first that it would run.
    pub assertion: Option<Span>,
    pub has_error: bool,
    /// Each subroutine with the instance that holds it.
    pub called: FxHashSet<(usize, Reference)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn effects(&self, part: Part<'a>) -> Effects {
        self.effects_in(self.run.instance, part)
    }

    pub(super) fn effects_in(&self, instance: usize, part: Part<'a>) -> Effects {
        let mut effects = Effects::default();
        let mut pending = vec![(instance, part, true)];
        while let Some((instance, part, is_own)) = pending.pop() {
            let slot = |root: &Expr| match root.kind {
                ExprKind::Signal(signal) => Some(self.slot_from(instance, signal)),
                _ => None,
            };
            for part in part.all() {
                let expression = match part {
                    Part::Stmt(statement) => {
                        if let StmtKind::Assertion(assertion) = &statement.kind {
                            effects.assertion.get_or_insert(self.design.sites[assertion.site].span);
                        }
                        effects.has_error |= matches!(statement.kind, StmtKind::Error(..));
                        continue;
                    }
                    Part::Expr(expression) => expression,
                    Part::Property(_) => continue,
                };
                effects.named.extend(slot(expression));
                if let ExprKind::Call(callee, _) = expression.kind {
                    let owner = self.owner(instance, callee);
                    if effects.called.insert((owner, callee)) {
                        pending.push((owner, Part::Stmt(&self.design.subroutine(callee).body), false));
                    }
                }
                let written = self.written_by(expression).into_iter().flat_map(Expr::roots).filter_map(slot);
                effects.written.extend(written.filter(|&slot| is_own || !self.slots[slot].is_temporary()));
            }
        }
        effects
    }

    /// The operands that an expression itself may write.
    fn written_by(&self, expression: &'a Expr) -> Vec<&'a Expr> {
        match &expression.kind {
            ExprKind::Assign { sides, .. } => vec![&sides[0]],
            ExprKind::Unary(operator, operand) if operator.writes() => vec![operand],
            ExprKind::Call(callee, arguments) => {
                let formals = self.design.subroutine(*callee).arguments.iter().zip(arguments);
                formals.filter(|(formal, _)| formal.0 == Direction::Ref).map(|pair| pair.1).collect()
            }
            ExprKind::System { name, is_standard, arguments } => {
                let is_foreign = !is_standard && !OBSERVERS.iter().any(|start| name.starts_with(start));
                let may_write = is_foreign || ORDERING_METHODS.contains(&&**name);
                let is_seeded = name.starts_with("$dist_") || ["$random", "$urandom"].contains(&&**name);
                arguments.iter().take(if may_write { usize::MAX } else { is_seeded.into() }).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Leaves code out. All that it may write is undefined, and it may hold no assertion.
    pub(super) fn give_up(&mut self, part: Part<'a>, refusal: Refusal) -> Result<Node> {
        let effects = self.effects(part);
        if let Some(assertion) = effects.assertion {
            let at = self.place(assertion).map(|place| format!(" at {place}")).unwrap_or_default();
            let cause =
                refusal.cause.replacen('\n', &format!(", so the assertion{at} cannot be checked\n"), 1);
            return Err(Stop::Refused(Refusal { cause, ..refusal }));
        }
        for &(owner, callee) in &effects.called {
            self.tally.called.extend((!self.run.is_reporting).then_some((owner, callee.index)));
            for &variable in &self.design.subroutine(callee).variables {
                self.statics.note_call(self.slot_from(owner, variable), false);
            }
        }
        let fault = self.netlist.fault(refusal, false);
        for slot in effects.written.into_iter().filter(|_| self.run.guard != ZERO) {
            self.slots[slot].forced.get_or_insert(fault);
            // The rest of the process must not read what it wrote there earlier.
            for bit in self.slots[slot]
                .bits
                .clone()
                .filter(|_| self.store.depth() > 0 && !self.slots[slot].is_cut)
                .collect::<Vec<_>>()
            {
                self.store.set(bit, Cell::holding(self.netlist.nets.add(fault)));
            }
        }
        Ok(fault)
    }

    /// The value of an expression that cannot be modelled.
    pub(super) fn undefined(&mut self, expression: &'a Expr, what: &str) -> Result<Word> {
        let refusal = self.refusal(expression.span, format!("{what} cannot be modelled"));
        let fault = self.give_up(Part::Expr(expression), refusal)?;
        Ok((0..self.design.ty(expression.ty).width).map(|_| self.netlist.nets.add(fault)).collect())
    }

    pub(super) fn type_name(&self, expression: &Expr) -> String {
        match &self.design.ty(expression.ty).shape {
            Shape::Other(name) => format!("a value of the type {name}"),
            _ => "this".into(),
        }
    }
}
