//! Runs statements on symbolic values. Both arms of a branch run, and what they write is merged.
//!
//! A jump sets a flag. What follows it runs in a branch in which no flag is set, so a loop's counter
//! stays a constant after a `break` that may or may not have been taken.

mod call;
mod case;
mod give_up;
mod triggers;

use circuit::words::{Gates, extend, number};
use rtl::{Dimension, Expr, ExprKind, Lifetime, Loop, Part, Reference, Span, Stmt, StmtKind, Timing};

use super::interpreter::{Arm, Cell, Detail, Exit, ExitKind, Interpreter};
use super::limits::OPEN_ITERATIONS;
use super::stop::{Locate, Result};
use crate::{Net, ONE, ZERO};

/// An `else if` with more links than this is a table.
const LONG_CHAIN: usize = 32;

/// The branches that a run of statements has entered and not yet left: each one's condition, and the
/// guard before it.
type Entered = Vec<(Net, Net)>;

impl<'a> Interpreter<'a> {
    pub fn statement(&mut self, statement: &'a Stmt) -> Result<()> {
        let outer = self.run.statement.replace(statement.span);
        self.check_promise(statement)?;
        self.execute(statement)?;
        self.run.statement = outer;
        Ok(())
    }

    fn execute(&mut self, statement: &'a Stmt) -> Result<()> {
        let span = statement.span;
        match &statement.kind {
            StmtKind::Block(None, body) => self.sequence(body),
            StmtKind::Block(Some(label), body) => {
                self.with_exit(ExitKind::Block(*label), |this| this.sequence(body))
            }
            StmtKind::Expr(expression) => self.value(expression).map(drop),
            StmtKind::Declare(variable) if self.design.signal(*variable).lifetime == Lifetime::Automatic => {
                self.start_variable(self.slot(*variable))
            }
            StmtKind::Declare(_) => Ok(()),
            StmtKind::If(..) if links(statement).nth(LONG_CHAIN).is_some() => self.chain(statement),
            StmtKind::If(condition, then, otherwise, _) => {
                let (mark, holds) = (self.notes.mark(), self.decision(condition)?);
                let (tests, then, otherwise) = (self.notes.since(mark), Some(&**then), otherwise.as_deref());
                if holds.constant().is_some() && self.is_settled(condition) {
                    let (taken, other) = if holds == ONE { (then, otherwise) } else { (otherwise, then) };
                    self.skip(other, &tests);
                    return self.branch(taken, &tests);
                }
                let arms = [self.arm(holds, holds, then, &tests)?, self.arm(ONE, !holds, otherwise, &tests)?];
                self.store.merge(&mut self.netlist.nets, &arms);
                Ok(())
            }
            StmtKind::Case { kind, selector, items, default, .. } => {
                self.case(*kind, selector, items, default.as_deref())
            }
            StmtKind::Loop(control, body) => {
                self.with_exit(ExitKind::Loop, |this| this.unroll(control, body, span))
            }
            StmtKind::Break => self.jump(span, |kind| kind == ExitKind::Loop),
            StmtKind::Continue => self.jump(span, |kind| kind == ExitKind::Iteration),
            StmtKind::Disable(label) => self.jump(
                span,
                |kind| matches!(kind, ExitKind::Block(own) | ExitKind::Call(own, _) if own == *label),
            ),
            StmtKind::Return(value) => self.return_(value.as_ref(), span),
            StmtKind::Assertion(assertion) => self.assertion(assertion),
            StmtKind::Error(site, call) => self.error(*site, call, statement),
            StmtKind::Checker(scope, assertions) => {
                let outer = (
                    std::mem::replace(&mut self.run.scope, *scope),
                    std::mem::replace(&mut self.run.in_checker, true),
                );
                self.sequence(assertions)?;
                (self.run.scope, self.run.in_checker) = outer;
                Ok(())
            }
            StmtKind::Opaque(what, within) if within.is_empty() && &**what == "a named event" => Ok(()),
            StmtKind::Timed(_, body) if self.run.guard == ZERO => self.statement(body),
            StmtKind::Timed(Timing::Delay(_), _) => self.design.unsupported(span, "a delay"),
            StmtKind::Timed(..) => self.design.unsupported(span, "waiting for an event inside a process"),
            StmtKind::Opaque(what, _) => self.design.unsupported(span, what),
        }
    }

    /// Takes the arms of a long `else if` side by side. One within the other, each would merge all that follow it.
    fn chain(&mut self, first: &'a Stmt) -> Result<()> {
        let (start, mut arms, mut none_yet, mut last) = (self.notes.mark(), Vec::new(), ONE, None);
        for (condition, then, otherwise) in links(first) {
            let (mark, holds) = (self.notes.mark(), self.under(none_yet, |this| this.decision(condition))?);
            let (tests, is_settled) =
                (self.notes.since(mark), holds.constant().is_some() && self.is_settled(condition));
            last = otherwise;
            if is_settled && holds == ONE {
                self.skip(last.replace(then), &tests);
                break;
            } else if is_settled {
                self.skip(Some(then), &tests);
            } else {
                let runs = self.netlist.nets.and(none_yet, holds);
                none_yet = self.netlist.nets.and(none_yet, !holds);
                arms.push(self.arm(holds, runs, Some(then), &tests)?);
            }
        }
        arms.push(self.arm(ONE, none_yet, last, &self.notes.since(start))?);
        self.store.merge(&mut self.netlist.nets, &arms);
        Ok(())
    }

    /// Notes statements that do not run, or that only report a failure which has a check already.
    pub fn rule_out(&mut self, statements: impl IntoIterator<Item = &'a Stmt>) {
        for statement in statements.into_iter().filter(|_| !self.run.triggers.is_forcing()) {
            self.tally.ruled_out.insert((self.run.instance, std::ptr::from_ref(statement)));
            if self.notes.detail != Detail::Writes {
                continue;
            }
            for part in Part::Stmt(statement).expressions() {
                let (target, span) = match &part.kind {
                    ExprKind::Assign { sides, .. } => (&sides[0], part.span),
                    ExprKind::Unary(operator, operand) if operator.writes() => (&**operand, operand.span),
                    _ => continue,
                };
                if let Some(&slot) = self.layout.slots_of(self.run.instance, target).first() {
                    self.notes.write(&mut self.netlist.nets, &self.run, ZERO, slot, span, &mut []);
                }
            }
        }
    }

    fn skip(&mut self, body: Option<&'a Stmt>, tests: &[usize]) {
        let parent = self.notes.enter(&self.run, body, ZERO, tests);
        self.notes.branch = parent;
        self.rule_out(body);
    }

    /// Whether a branch that a constant rules out may be left out, with any assertion in it.
    ///
    /// As in Yosys, that takes a condition of parameters and loop counters alone; otherwise the
    /// assertion keeps its row. A subroutine's recursion must end, though.
    pub fn is_settled(&self, expression: &Expr) -> bool {
        self.run.calls > 0 || self.run.triggers.is_forcing() || self.is_static(expression)
    }

    fn is_static(&self, expression: &Expr) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_static(part));
        match &expression.kind {
            ExprKind::Constant(_) => true,
            ExprKind::Signal(signal) => self.run.counters.contains(&self.slot(*signal)),
            ExprKind::Unary(_, operand) | ExprKind::Convert(_, operand) | ExprKind::Member(operand, _) => {
                self.is_static(operand)
            }
            ExprKind::Binary(_, sides) | ExprKind::Select(_, sides) => all(&**sides),
            ExprKind::Conditional(parts) => all(&parts[..1]) && (all(&parts[1..2]) || all(&parts[2..])),
            ExprKind::Concat(_, parts)
            | ExprKind::Call(_, parts)
            | ExprKind::System { arguments: parts, .. } => all(parts),
            _ => false,
        }
    }

    /// The tests are the terms that decide whether it runs.
    pub fn arm(&mut self, matches: Net, runs: Net, body: Option<&'a Stmt>, tests: &[usize]) -> Result<Arm> {
        let guard = self.enter(runs);
        self.branch(body, tests)?;
        self.run.guard = guard;
        Ok(Arm { matches, runs, changes: self.store.undo() })
    }

    fn branch(&mut self, body: Option<&'a Stmt>, tests: &[usize]) -> Result<()> {
        let parent = self.notes.enter(&self.run, body, self.run.guard, tests);
        body.map_or(Ok(()), |body| self.statement(body))?;
        self.notes.branch = parent;
        Ok(())
    }

    /// Evaluates something whose effects count only if the condition holds.
    pub fn under<T>(&mut self, condition: Net, evaluate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let guard = self.enter(condition);
        let result = evaluate(self)?;
        self.leave(vec![(condition, guard)]);
        Ok(result)
    }

    fn enter(&mut self, condition: Net) -> Net {
        self.store.open();
        let guard = self.netlist.nets.and(self.run.guard, condition);
        std::mem::replace(&mut self.run.guard, guard)
    }

    fn leave(&mut self, entered: Entered) {
        for (condition, guard) in entered.into_iter().rev() {
            for (key, cell) in self.store.undo() {
                let merged = Cell::choose(&mut self.netlist.nets, condition, cell, self.store.get(key));
                self.store.set(key, merged);
            }
            self.run.guard = guard;
        }
    }

    /// Goes on only where the condition holds, and tells whether it can.
    fn go_on_if(&mut self, condition: Net, entered: &mut Entered) -> bool {
        let can = !self.netlist.nets.is_false(condition);
        if can && condition != ONE {
            entered.push((condition, self.enter(condition)));
        }
        can
    }

    /// Goes on only where no jump is under way.
    fn go_on(&mut self, entered: &mut Entered) -> bool {
        let flags = self.run.exits.iter().map(|exit| self.store.get(exit.flag).value);
        let is_leaving = flags.fold(ZERO, |any, flag| self.netlist.nets.or(any, flag));
        let goes_on = self.go_on_if(!is_leaving, entered);
        if goes_on && is_leaving != ZERO {
            self.run.exits.iter().for_each(|exit| self.store.set(exit.flag, Cell::holding(ZERO)));
        }
        goes_on
    }

    pub fn sequence(&mut self, statements: &'a [Stmt]) -> Result<()> {
        let mut entered = Entered::new();
        self.in_turn(statements, &mut entered)?;
        self.leave(entered);
        Ok(())
    }

    /// Stays in the branches that it enters, so what comes next does not see the values of a jump.
    fn in_turn(&mut self, statements: &'a [Stmt], entered: &mut Entered) -> Result<()> {
        for (place, statement) in statements.iter().enumerate() {
            if !self.go_on(entered) {
                self.rule_out(&statements[place..]);
                break;
            }
            match &statement.kind {
                StmtKind::Block(None, inner) => self.in_turn(inner, entered)?,
                _ => self.statement(statement)?,
            }
        }
        Ok(())
    }

    pub fn with_exit(&mut self, kind: ExitKind, run: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let flag = self.store.flag(self.run.exits.len());
        self.store.set(flag, Cell::holding(ZERO));
        self.run.exits.push(Exit { kind, flag });
        run(self)?;
        self.run.exits.pop();
        self.store.set(flag, Cell::EMPTY);
        Ok(())
    }

    fn jump(&mut self, span: Span, is_target: impl Fn(ExitKind) -> bool) -> Result<()> {
        let Some(exit) = self.run.exits.iter().rfind(|exit| is_target(exit.kind)) else {
            return self.design.refuse(span, "`disable` of a block from outside it cannot be modelled");
        };
        self.store.set(exit.flag, Cell::holding(ONE));
        Ok(())
    }

    fn return_(&mut self, value: Option<&'a Expr>, span: Span) -> Result<()> {
        let is_call = |kind| matches!(kind, ExitKind::Call(..));
        let call = self.run.exits.iter().map(|exit| exit.kind).rfind(|&kind| is_call(kind));
        if let (Some(value), Some(ExitKind::Call(_, Some(result)))) = (value, call) {
            let word = self.value(value)?;
            self.note_setting(self.slot(result), span);
            let word = self.note_write(self.slot(result), span, word);
            self.set_variable(self.slot(result), &word);
        }
        self.jump(span, is_call)
    }

    fn unroll(&mut self, control: &'a Loop, body: &'a Stmt, span: Span) -> Result<()> {
        let (outer, mut entered) = (self.run.counters.len(), Entered::new());
        let counters = match control {
            Loop::For { steps, .. } => {
                steps.iter().flat_map(|step| self.effects(Part::Expr(step)).written).collect()
            }
            Loop::Each(variables) => variables.iter().map(|&(variable, _)| self.slot(variable)).collect(),
            Loop::DoWhile(_) | Loop::Repeat(_) => Vec::new(),
        };
        counters.iter().for_each(|&slot| self.layout.slots[slot].is_counter = true);
        self.run.counters.extend(counters);
        let count = match control {
            Loop::Repeat(count) => {
                extend(&self.value(count)?, self.design.is_signed(count), self.design.ty(count.ty).width + 64)
            }
            _ => Vec::new(),
        };
        let (certain, skippable) = split_at_continue(body);
        let (mut open_rounds, checks) = (0, self.checks.len());
        for round in 0.. {
            let before = entered.len();
            let goes_on = match control {
                Loop::For { condition, .. } => {
                    condition.as_ref().map_or(Ok(ONE), |condition| self.condition(condition))?
                }
                Loop::DoWhile(_) if round == 0 => ONE,
                Loop::DoWhile(condition) => self.condition(condition)?,
                Loop::Repeat(_) => self.netlist.nets.less(&number(round as i64, count.len()), &count, true),
                Loop::Each(variables) => ZERO ^ self.set_indices(variables, round),
            };
            if !self.go_on_if(goes_on, &mut entered) {
                self.rule_out((round == 0).then_some(body));
                break;
            }
            self.iterate(span)?;
            self.in_turn(certain, &mut entered)?;
            if !skippable.is_empty() {
                self.with_exit(ExitKind::Iteration, |this| this.sequence(skippable))?;
            }
            if !self.go_on(&mut entered) {
                break;
            }
            if let Loop::For { steps, .. } = control {
                steps.iter().try_for_each(|step| self.value(step).map(drop))?;
            }
            open_rounds += usize::from(entered.len() > before);
            if open_rounds > OPEN_ITERATIONS {
                let what = format!(
                    "a loop that depends on signals, and may pass the limit of {OPEN_ITERATIONS} iterations,"
                );
                return self.design.unsupported(span, &what);
            }
        }
        self.leave(entered);
        if self.checks[checks..].iter().any(|found| found.is_concurrent) {
            self.warn_of_late_writes(body);
        }
        self.run.counters.truncate(outer);
        Ok(())
    }

    /// Sets the variables of a `foreach` for one round, and tells whether it has so many.
    fn set_indices(&mut self, variables: &[(Reference, Dimension)], mut round: usize) -> bool {
        for &(variable, dimension) in variables.iter().rev() {
            let slot = self.slot(variable);
            self.set_variable(
                slot,
                &number(dimension.index(round % dimension.count()), self.layout.slots[slot].bits.len()),
            );
            round /= dimension.count();
        }
        round == 0
    }
}

/// Each `if` of a chain: its condition, its body, and its `else`.
fn links(first: &Stmt) -> impl Iterator<Item = (&Expr, &Stmt, Option<&Stmt>)> {
    fn link(statement: &Stmt) -> Option<(&Expr, &Stmt, Option<&Stmt>)> {
        let StmtKind::If(condition, then, otherwise, _) = &statement.kind else { return None };
        Some((condition, then, otherwise.as_deref()))
    }
    std::iter::successors(link(first), |&(.., otherwise)| link(otherwise?))
}

/// The statements of a loop's body before the first that may `continue`, and the others.
fn split_at_continue(body: &Stmt) -> (&[Stmt], &[Stmt]) {
    let statements = match &body.kind {
        StmtKind::Block(None, inner) => inner,
        _ => std::slice::from_ref(body),
    };
    let continues =
        |own: &Stmt| Part::Stmt(own).statements().any(|inner| matches!(inner.kind, StmtKind::Continue));
    statements.split_at(statements.iter().position(continues).unwrap_or(statements.len()))
}
