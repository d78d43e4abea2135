//! Calls of functions and tasks, which are written out in place.

use super::limits::RECURSION;
use super::statement::ExitKind;
use super::store::Cell;
use super::{Lowering, Result};
use crate::lower::words::{Word, extend};
use crate::lower::{Net, ZERO};
use crate::rtl::{Direction, Expr, ExprKind, Lifetime, Part, Reference, Span, Subroutine};

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, callee: Reference, actuals: &'a [Expr], span: Span) -> Result<Word> {
        if self.run.calls >= RECURSION {
            return self
                .refuse(span, format!("this recursion passes the limit of {RECURSION} calls within calls"));
        }
        self.iterate(span)?;
        let (subroutine, owner) = (self.design.subroutine(callee), self.owner(self.run.instance, callee));
        let mut inputs = Vec::new();
        for (&(direction, formal), actual) in subroutine.arguments.iter().zip(actuals) {
            let read = match (direction, &actual.kind) {
                (Direction::Out, _) => continue,
                (Direction::InOut, ExprKind::Assign { sides, .. }) => &sides[0],
                _ => actual,
            };
            let width = self.design.ty(self.design.signal(formal).ty).width;
            inputs.push((
                self.slot_from(owner, formal),
                extend(&self.value(read)?, self.is_signed(read), width),
            ));
            self.note_setting(self.slot_from(owner, formal), read.span);
        }
        let outputs = self.outputs(subroutine, owner, actuals)?;

        let caller = std::mem::replace(&mut self.run.instance, owner);
        self.run.calls += 1;
        let slots: Vec<usize> = subroutine.variables.iter().map(|&variable| self.slot(variable)).collect();
        let bits = slots.iter().flat_map(|&slot| self.slots[slot].bits.clone());
        let saved: Vec<(usize, Cell)> = bits.map(|bit| (bit, self.store.get(bit))).collect();
        inputs.iter().for_each(|(slot, word)| self.set_variable(*slot, word));
        for &slot in slots.iter().filter(|slot| inputs.iter().all(|input| input.0 != **slot)) {
            self.start_local(slot, subroutine)?;
        }
        self.with_exit(ExitKind::Call(subroutine.label, subroutine.result), |this| {
            this.statement(&subroutine.body)
        })?;
        let mut whole = |slot: usize| self.read(slot, 0..self.slots[slot].bits.len());
        let outputs: Vec<_> = outputs.into_iter().map(|(slot, actual)| (whole(slot), actual)).collect();
        let result = subroutine.result.map(|result| self.slot(result));
        let result = result.map_or(vec![ZERO], |slot| self.read(slot, 0..self.slots[slot].bits.len()));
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

    pub(super) fn with_hole<T>(
        &mut self,
        word: Word,
        evaluate: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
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
        let body = std::cell::LazyCell::new(|| self.effects_in(owner, Part::Stmt(&subroutine.body)));
        let (mut outputs, mut referenced) = (Vec::new(), Vec::new());
        for (&(direction, formal), actual) in subroutine.arguments.iter().zip(actuals) {
            let formal = self.slot_from(owner, formal);
            if direction == Direction::Ref {
                for root in Self::roots(actual) {
                    let ExprKind::Signal(signal) = root.kind else { continue };
                    let slot = self.slot(signal);
                    if referenced.contains(&slot)
                        || body.named.contains(&slot) && !self.slots[slot].is_temporary()
                    {
                        return self.unsupported(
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

    /// A static variable would keep its value from the last call. Here it has any value instead.
    fn start_local(&mut self, slot: usize, subroutine: &'a Subroutine) -> Result<()> {
        let signal = self.slots[slot].signal;
        match (signal.lifetime, &signal.initializer) {
            // Its declaration is a statement, which may read what comes before it.
            (Lifetime::Automatic, Some(_)) => Ok(()),
            (Lifetime::Local, Some(_))
                if self.effects(Part::Stmt(&subroutine.body)).written.contains(&slot) =>
            {
                let cause = "a static variable that keeps its value between calls cannot be modelled; make it `automatic`";
                let fault = self.netlist.fault(self.refusal(signal.span, cause), false);
                let word: Word =
                    self.slots[slot].bits.clone().map(|_| self.netlist.nets.add(fault)).collect();
                self.set_variable(slot, &word);
                Ok(())
            }
            _ => self.start_variable(slot),
        }
    }

    pub(super) fn start_variable(&mut self, slot: usize) -> Result<()> {
        let signal = self.slots[slot].signal;
        let ty = self.design.ty(signal.ty);
        let word = match &signal.initializer {
            Some(initializer) => {
                let word = self.value(initializer)?;
                self.note_setting(slot, signal.span);
                word
            }
            None if signal.lifetime == Lifetime::Automatic && !ty.four_state => vec![ZERO; ty.width],
            None => (0..ty.width).map(|_| self.netlist.nets.unknown()).collect(),
        };
        self.set_variable(slot, &word);
        Ok(())
    }

    pub(super) fn set_variable(&mut self, slot: usize, word: &[Net]) {
        self.slots[slot]
            .bits
            .clone()
            .zip(word)
            .for_each(|(bit, &value)| self.store.set(bit, Cell::holding(value)));
    }
}
