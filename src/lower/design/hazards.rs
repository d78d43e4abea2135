//! Code that Yosys's reader is known to misread. It is noted so that a design which goes that way is refused.

use super::Lowering;
use crate::lower::netlist::{Hazard, Refusal};
use crate::lower::words::{extend, number};
use crate::lower::{Net, ZERO};
use crate::rtl::{Conversion, Expr, ExprKind};

impl<'a> Lowering<'a> {
    /// Yosys cuts an index down to the bits that the array needs, where it splits that into registers.
    pub(super) fn note_index(&mut self, [array, index]: &'a [Expr; 2], word: &[Net]) {
        let (dimension, is_constant) =
            (self.design.dimension(array.ty), word.iter().all(|bit| bit.constant().is_some()));
        let Some(ExprKind::Signal(signal)) = Self::roots(array).next().map(|root| &root.kind) else { return };
        let needed = (i64::BITS - dimension.left.max(dimension.right).max(1).leading_zeros()) as usize;
        let is_signed = self.is_signed(index) && word.last() != Some(&ZERO);
        let may_wrap = word.iter().skip(needed).any(|&bit| bit != ZERO) || is_signed || dimension.low() < 0;
        if may_wrap && !is_constant && !self.design.ty(array.ty).packed {
            let name = self.slots[self.slot(*signal)].signal.name.clone();
            let cause = format!(
                "Yosys would wrap this index of `{name}` when it is out of range.\nPut the access under a condition that the index is in range."
            );
            // A memory is guarded instead, but that takes a negative index for a large one.
            let unless_memory = (dimension.low() >= 0).then(|| name.to_string());
            let (width, high) = (2 + word.len().max(needed).max(32), dimension.left.max(dimension.right));
            let (value, nets) = (extend(word, is_signed, width), &mut self.netlist.nets);
            // An index between the last and the next power of two is not wrapped.
            let last = if dimension.low() < 0 { high } else { (1 << needed) - 1 };
            let [below, above] = [
                nets.less(&value, &number(dimension.low().min(0), width), true),
                nets.less(&number(last, width), &value, true),
            ];
            let wraps = nets.or(below, above);
            self.note_hazard(index, cause, wraps, unless_memory);
        }
    }

    /// Yosys fills a part-select that has a variable index with zeros, even from a signed value.
    pub(super) fn note_extension(&mut self, [target, value]: &[Expr; 2], word: &[Net]) {
        let mut parts = std::iter::successors(Some(target), |part| match &part.kind {
            ExprKind::Select(_, sides) => Some(&sides[0]),
            ExprKind::Member(whole, _) => Some(&**whole),
            _ => None,
        });
        let is_variable = parts.any(|part| {
            matches!(&part.kind, ExprKind::Select(_, sides) if self.design.ty(sides[0].ty).packed && self.is_variable(&sides[1]))
        });
        if is_variable
            && word.last() != Some(&ZERO)
            && self.signed_width(value).is_some_and(|width| width < word.len())
        {
            let cause = "Yosys would not extend the sign of a value that goes to a part-select with a variable index.\n\
                         Assign it to a variable of the full width first.";
            self.note_hazard(value, cause.into(), word[word.len() - 1], None);
        }
    }

    fn is_variable(&self, index: &Expr) -> bool {
        !matches!(index.kind, ExprKind::Constant(_))
    }

    /// The width that a signed value has by itself, before its target widens it.
    fn signed_width(&self, value: &Expr) -> Option<usize> {
        let widest = |operands: &[Expr]| operands.iter().map(|operand| self.signed_width(operand)).max()?;
        match &value.kind {
            ExprKind::Convert(Conversion::Implicit, inner) => self.signed_width(inner),
            _ if !self.is_signed(value) => None,
            ExprKind::Convert(Conversion::Propagated, inner) | ExprKind::Unary(_, inner) => {
                self.signed_width(inner)
            }
            ExprKind::Binary(_, sides) => widest(&sides[..]),
            ExprKind::Conditional(parts) => widest(&parts[1..]),
            _ => Some(self.design.ty(value.ty).width),
        }
    }

    fn note_hazard(&mut self, at: &Expr, cause: String, when: Net, unless_memory: Option<String>) {
        let (refusal, when) = (Refusal { place: self.place(at.span), cause }, [self.run.guard, when]);
        self.netlist.hazards.push(Hazard { refusal, when, unless_memory });
    }
}
