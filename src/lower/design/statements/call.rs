//! Calls of functions and tasks, which are written out in place.

use circuit::words::extend;
use diagnostic::Code;
use rtl::{Blank, Direction, Expr, ExprKind, Lifetime, Part, Reference, Span, Subroutine};

use crate::design::interpreter::{Cell, ExitKind, Interpreter};
use crate::design::limits::RECURSION;
use crate::design::stop::{Locate, Result};
use crate::{Net, Word, ZERO};

impl<'a> Interpreter<'a> {
    pub fn call(&mut self, callee: Reference, actuals: &'a [Expr], span: Span) -> Result<Word> {
        if self.run.calls >= RECURSION {
            return self.design.refuse_as(
                Code::Limit,
                span,
                format!("this recursion passes the limit of {RECURSION} calls within calls"),
            );
        }
        self.iterate(span)?;
        let (subroutine, owner) =
            (self.design.subroutine(callee), self.layout.owner(self.run.instance, callee));
        let mut inputs = Vec::new();
        for (&(direction, formal), actual) in subroutine.arguments.iter().zip(actuals) {
            let read = match (direction, &actual.kind) {
                (Direction::Out, _) => continue,
                (Direction::InOut, ExprKind::Assign { sides, .. }) => &sides[0],
                _ => actual,
            };
            let width = self.design.ty(self.design.signal(formal).ty).width;
            inputs.push((
                self.layout.slot_from(owner, formal),
                extend(&self.value(read)?, self.design.is_signed(read), width),
            ));
            self.note_setting(self.layout.slot_from(owner, formal), read.span);
        }
        let outputs = self.outputs(subroutine, owner, actuals)?;

        let caller = std::mem::replace(&mut self.run.instance, owner);
        self.run.calls += 1;
        let slots: Vec<usize> = subroutine.variables.iter().map(|&variable| self.slot(variable)).collect();
        self.tally.called.insert((owner, callee.index));
        let (slots, statics): (Vec<_>, Vec<_>) = slots
            .into_iter()
            .partition(|&slot| self.layout.slots[slot].signal.lifetime == Lifetime::Automatic);
        let bits = slots.iter().flat_map(|&slot| self.layout.slots[slot].bits.clone());
        let saved: Vec<(usize, Cell)> = bits.map(|bit| (bit, self.store.get(bit))).collect();
        inputs.iter().for_each(|(slot, word)| self.set_variable(*slot, word));
        for &slot in slots.iter().filter(|slot| inputs.iter().all(|input| input.0 != **slot)) {
            // A declaration with a value is a statement, which may read what comes before it.
            if self.layout.slots[slot].signal.initializer.is_none() {
                self.start_variable(slot)?;
            }
        }
        statics.into_iter().try_for_each(|slot| self.enter_static(slot, subroutine))?;
        self.with_exit(ExitKind::Call(subroutine.label, subroutine.result), |this| {
            this.statement(&subroutine.body)
        })?;
        let mut whole = |slot: usize| self.read(slot, 0..self.layout.slots[slot].bits.len());
        let outputs: Vec<_> = outputs.into_iter().map(|(slot, actual)| (whole(slot), actual)).collect();
        let result = subroutine.result.map(|result| self.slot(result));
        let result = result.map_or(vec![ZERO], |slot| self.read(slot, 0..self.layout.slots[slot].bits.len()));
        saved.into_iter().for_each(|(bit, cell)| self.store.set(bit, cell));
        (self.run.instance, self.run.calls) = (caller, self.run.calls - 1);

        for (word, actual) in outputs {
            match actual.kind {
                ExprKind::Assign { .. } => self.with_hole(word, |this| this.value(actual).map(drop))?,
                _ => self.write_to(actual, &word, true, actual.span)?,
            }
        }
        Ok(result)
    }

    pub fn with_hole<T>(&mut self, word: Word, evaluate: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.run.holes.push(word);
        let result = evaluate(self);
        self.run.holes.pop();
        result
    }

    /// The formal arguments whose values go back to the caller, each with its actual one.
    ///
    /// A `ref` argument is copied in and out too, which is the same unless it has a second name.
    fn outputs(
        &self,
        subroutine: &'a Subroutine,
        owner: usize,
        actuals: &'a [Expr],
    ) -> Result<Vec<(usize, &'a Expr)>> {
        let body = std::cell::LazyCell::new(|| self.layout.effects(owner, Part::Stmt(&subroutine.body)));
        let (mut outputs, mut referenced) = (Vec::new(), Vec::new());
        for (&(direction, formal), actual) in subroutine.arguments.iter().zip(actuals) {
            let formal = self.layout.slot_from(owner, formal);
            if direction == Direction::Ref {
                for slot in self.layout.slots_of(self.run.instance, actual) {
                    if referenced.contains(&slot)
                        || body.named.contains(&slot) && !self.layout.slots[slot].is_temporary()
                    {
                        return self.design.unsupported(
                            actual.span,
                            "a `ref` argument that the subroutine has another name for",
                        );
                    }
                    referenced.push(slot);
                }
            }
            if direction != Direction::In && (direction != Direction::Ref || body.written.contains(&formal)) {
                outputs.push((formal, actual));
            }
        }
        Ok(outputs)
    }

    /// One that the subroutine never writes is a constant, which need not wait to be resolved.
    fn enter_static(&mut self, slot: usize, subroutine: &'a Subroutine) -> Result<()> {
        if !self.run.triggers.is_probing() {
            self.statics.note_call(slot, !self.run.is_sampled && !self.run.in_property);
        }
        let has_value = self.layout.slots[slot].signal.initializer.is_some()
            || self.layout.blanks[self.layout.slots[slot].bits.clone()]
                .iter()
                .any(|blank| blank.default.is_some());
        if has_value && !self.effects(Part::Stmt(&subroutine.body)).written.contains(&slot) {
            return self.start_variable(slot);
        }
        Ok(())
    }

    pub fn start_variable(&mut self, slot: usize) -> Result<()> {
        let signal = self.layout.slots[slot].signal;
        let word = match &signal.initializer {
            Some(initializer) => {
                let word = self.value(initializer)?;
                self.note_setting(slot, signal.span);
                match signal.lifetime {
                    Lifetime::Automatic => self.note_write(slot, signal.span.through(initializer.span), word),
                    _ => word,
                }
            }
            None => {
                let digit =
                    |blank: Blank| blank.default.unwrap_or(if blank.four_state { b'x' } else { b'0' });
                self.layout.slots[slot]
                    .bits
                    .clone()
                    .map(|bit| self.netlist.nets.digit(digit(self.layout.blanks[bit])))
                    .collect()
            }
        };
        self.set_variable(slot, &word);
        Ok(())
    }

    pub fn set_variable(&mut self, slot: usize, word: &[Net]) {
        self.layout.slots[slot]
            .bits
            .clone()
            .zip(word)
            .for_each(|(bit, &value)| self.store.set(bit, Cell::holding(value)));
    }
}
