//! Code that Yosys's reader is known to misread. It is noted so that a design which goes that way is refused.

use circuit::words::{Gates, extend, number};
use diagnostic::Code;
use rtl::{Conversion, Expr, ExprKind};

use crate::design::interpreter::Interpreter;
use crate::design::stop::Locate;
use crate::{Hazard, Net, ZERO};

impl<'a> Interpreter<'a> {
    /// Yosys cuts an index down to the bits that the array needs, and makes one row of several dimensions.
    pub fn note_index(&mut self, [array, index]: &'a [Expr; 2], word: &[Net]) {
        let Some(ExprKind::Signal(signal)) = array.roots().next().map(|root| &root.kind) else { return };
        let (dimension, is_packed) = (self.design.dimension(array.ty), self.design.ty(array.ty).packed);
        let (is_variable, is_inner) =
            (word.iter().any(|bit| bit.constant().is_none()), !matches!(array.kind, ExprKind::Signal(_)));
        let is_in_array = !self.design.ty(self.design.signal(*signal).ty).packed;
        self.run.shifted_parts += usize::from(is_packed && (is_variable || is_in_array));
        let (low, high) = (dimension.low(), dimension.left.max(dimension.right));
        let needed = (i64::BITS - high.max(1).leading_zeros()) as usize;
        let is_signed = self.design.is_signed(index) && word.last() != Some(&ZERO);
        let is_wide = word.iter().skip(needed).any(|&bit| bit != ZERO);
        if is_packed || !is_variable || !(is_wide || is_signed || is_inner || low < 0) {
            return;
        }
        // In one dimension, nothing from 0 to the next power of two is wrapped.
        let [first, last] = if is_inner || low < 0 { [low, high] } else { [0, (1 << needed) - 1] };
        let width = 2 + word.len().max(needed).max(32);
        let (value, nets) = (extend(word, is_signed, width), &mut self.netlist.nets);
        let (below, above) =
            (nets.less(&value, &number(first, width), true), nets.less(&number(last, width), &value, true));
        let (wraps, name) = (nets.or(below, above), &self.design.signal(*signal).name);
        let cause = format!(
            "Yosys would wrap this index of `{name}` when it is out of range.\n\
             Put the access under a condition that the index is in range."
        );
        // A memory is guarded as a whole, and by an address that has no sign.
        let is_guarded = !is_inner && low >= 0 && (is_wide || !is_signed);
        self.note_hazard(index, cause, wraps, is_guarded.then(|| name.clone()));
    }

    /// Yosys fills a part that it has to shift into place with zeros, even from a signed value.
    pub fn note_extension(&mut self, value: &Expr, word: &[Net]) {
        let is_extended = self.signed_width(value).is_some_and(|width| width < word.len());
        if let Some(&sign) = word.last().filter(|&&sign| is_extended && sign != ZERO) {
            let cause = "Yosys would not extend the sign of a value that goes to this part-select.\n\
                         Assign it to a variable of the full width first.";
            self.note_hazard(value, cause.into(), sign, None);
        }
    }

    /// The width that a signed value has by itself, before its target widens it.
    fn signed_width(&self, value: &Expr) -> Option<usize> {
        let widest = |operands: &[Expr]| operands.iter().map(|operand| self.signed_width(operand)).max()?;
        match &value.kind {
            ExprKind::Convert(Conversion::Implicit, inner) => self.signed_width(inner),
            _ if !self.design.is_signed(value) => None,
            ExprKind::Convert(Conversion::Propagated, inner) | ExprKind::Unary(_, inner) => {
                self.signed_width(inner)
            }
            ExprKind::Binary(_, sides) => widest(&sides[..]),
            ExprKind::Conditional(parts) => widest(&parts[1..]),
            _ => Some(self.design.ty(value.ty).width),
        }
    }

    pub fn note_hazard(&mut self, at: &Expr, cause: String, when: Net, unless_memory: Option<String>) {
        // There is one for each index, and few are ever shown, so none gets an excerpt here.
        let refusal = Code::YosysMisreads.error(cause).in_place(self.design.place(at.span).as_ref());
        let when = [self.run.guard, when];
        self.netlist.hazards.push(Hazard { refusal, when, unless_memory });
    }
}
