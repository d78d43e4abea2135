//! What to do with code that cannot be modelled.

use diagnostic::Diagnostic;
use rtl::{Expr, Part, Shape};

use crate::design::interpreter::{Cell, Interpreter};
use crate::design::stop::{Locate, Result};
use crate::{Node, Word, ZERO};

impl<'a> Interpreter<'a> {
    /// Leaves code out. All that it may write is undefined, and its assertions are not checked.
    pub fn give_up(&mut self, part: Part<'a>, refusal: Diagnostic) -> Result<Node> {
        let effects = self.effects(part);
        self.leave_all_unchecked(part, &refusal)?;
        for &(owner, callee) in &effects.called {
            self.tally.called.extend((!self.run.is_reporting).then_some((owner, callee.index)));
            for &variable in &self.design.subroutine(callee).variables {
                self.statics.note_call(self.layout.slot_from(owner, variable), false);
            }
        }
        let fault = self.netlist.fault(refusal, false);
        for slot in effects.written.into_iter().filter(|_| self.run.guard != ZERO) {
            self.layout.slots[slot].forced.get_or_insert(fault);
            // The rest of the process must not read what it wrote there earlier.
            for bit in self.layout.slots[slot]
                .bits
                .clone()
                .filter(|_| self.store.depth() > 0 && !self.layout.slots[slot].is_cut)
                .collect::<Vec<_>>()
            {
                self.store.set(bit, Cell::holding(self.netlist.nets.add(fault)));
            }
        }
        Ok(fault)
    }

    /// The value of an expression that cannot be modelled.
    pub fn undefined(&mut self, expression: &'a Expr, what: &str) -> Result<Word> {
        let refusal = self.design.refusal(expression.span, format!("{what} cannot be modelled"));
        let fault = self.give_up(Part::Expr(expression), refusal)?;
        Ok((0..self.design.ty(expression.ty).width).map(|_| self.netlist.nets.add(fault)).collect())
    }

    pub fn type_name(&self, expression: &Expr) -> String {
        match &self.design.ty(expression.ty).shape {
            Shape::Other(name) => format!("a value of the type {name}"),
            _ => "this".into(),
        }
    }
}
