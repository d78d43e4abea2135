//! Values for a monitor that runs a step late, and the functions that only such a monitor can have.

use circuit::words::Gates;
use rtl::{Expr, ExprKind, Part};

use super::sampled::is_call_of;
use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::{Word, ZERO};

const FUTURE: [&str; 5] = ["$future_gclk", "$rising_gclk", "$falling_gclk", "$steady_gclk", "$changing_gclk"];

pub fn looks_ahead(expression: &Expr) -> bool {
    matches!(&expression.kind, ExprKind::System { name, .. } if FUTURE.contains(&&**name))
}

impl<'a> Interpreter<'a> {
    /// Whether nothing in it is late already.
    pub(super) fn can_be_delayed(&self, expression: &'a Expr) -> bool {
        let is_held = |slot: usize| {
            let is_local = self.run.late.as_ref().is_some_and(|late| late.locals.contains(&slot));
            is_local || self.run.calls > 0 && self.layout.slots[slot].is_temporary()
        };
        !Part::Expr(expression).expressions().any(|part| match part.kind {
            ExprKind::Signal(signal) => is_held(self.slot(signal)),
            ExprKind::Hole => !self.run.holes.is_empty(),
            _ => looks_ahead(part) || is_call_of("triggered", part),
        })
    }

    pub(super) fn late_value(&mut self, expression: &'a Expr) -> Result<Word> {
        let mark = self.notes.mark();
        let word = self.on_time(|this| this.value(expression))?;
        let word = self.as_late_as_needed(word);
        self.run.late.iter().for_each(|late| self.notes.past(&late.base, 1, false));
        self.notes.term(&self.layout, &self.run, mark, expression, &word);
        Ok(word)
    }

    pub fn as_late_as_needed(&mut self, mut word: Word) -> Word {
        if let Some(late) = &mut self.run.late {
            word.iter_mut().for_each(|bit| *bit = late.delay(&mut self.netlist, *bit));
        }
        word
    }

    fn on_time<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let late = self.run.late.take();
        let result = evaluate(self);
        self.run.late = late;
        result
    }

    /// What is the future to a late monitor is the present.
    pub(super) fn future_function(&mut self, name: &str, operand: &'a Expr, call: &'a Expr) -> Result<Word> {
        let global = self.on_time(Self::global_clock)?;
        let is_next = self.run.late.as_ref().is_some_and(|late| self.is_same_clock(&late.base, &global));
        if !is_next || !self.can_be_delayed(operand) {
            let cause =
                format!("`{name}` can be checked only as a property's own test of the design's signals");
            return self.design.refuse(call.span, cause);
        }
        let next = self.on_time(|this| this.value(operand))?;
        let now = self.as_late_as_needed(next.clone());
        if let Some(late) = self.run.late.as_ref().filter(|_| name != "$future_gclk") {
            self.notes.past(&late.base, 1, true);
        }
        let nets = &mut self.netlist.nets;
        Ok(match name {
            "$future_gclk" => next,
            "$rising_gclk" => vec![nets.choose(next[0], !now[0], ZERO)],
            "$falling_gclk" => vec![nets.choose(next[0], ZERO, now[0])],
            _ => vec![nets.equal(&now, &next) ^ (name == "$changing_gclk")],
        })
    }
}
