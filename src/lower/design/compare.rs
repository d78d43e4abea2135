//! Comparisons in which a written `x` or `z` is a digit of its own, or stands for any.
//!
//! A signal is always 0 or 1 here, so only what is written as a literal counts as such a digit.

use super::{Lowering, Result};
use crate::lower::words::{Word, extend};
use crate::lower::{Net, ZERO};
use crate::rtl::{CaseKind, Conversion, Expr, ExprKind, Shape, Type, TypeId};

/// Stands for a bit that is no literal `x` or `z`.
const PLAIN: u8 = b'0';

impl<'a> Lowering<'a> {
    /// By bit, lowest first, the `x` or `z` that is written there.
    fn literal(&self, expression: &Expr) -> Vec<u8> {
        let ty = self.design.ty(expression.ty);
        let mut digits = match &expression.kind {
            _ if !ty.four_state => Vec::new(),
            ExprKind::Constant(digits) => {
                digits.bytes().rev().map(|d| if d == b'1' { PLAIN } else { d }).collect()
            }
            ExprKind::Concat(count, parts) => {
                let parts = parts.iter().rev().filter(|part| self.is_bits(part));
                parts.flat_map(|part| self.literal(part)).collect::<Vec<_>>().repeat(*count)
            }
            ExprKind::Convert(conversion, operand) if self.is_bits(operand) => {
                let mut digits = self.literal(operand);
                let signed =
                    if *conversion == Conversion::Propagated { ty.signed } else { self.is_signed(operand) };
                digits.resize(ty.width, digits.last().copied().filter(|_| signed).unwrap_or(PLAIN));
                digits
            }
            _ => Vec::new(),
        };
        digits.resize(ty.width, PLAIN);
        digits
    }

    /// The pairs of bits that must be equal for a case item to match, or `None` if it never does.
    pub(super) fn compared(
        &self,
        kind: CaseKind,
        sides: [&Expr; 2],
        [a, b]: [&[Net]; 2],
    ) -> Option<[Word; 2]> {
        let ([left, right], mut pairs) = (sides.map(|side| self.literal(side)), [Vec::new(), Vec::new()]);
        for (place, (&a, &b)) in a.iter().zip(b).enumerate() {
            let digits = [&left, &right].map(|digits| digits.get(place).copied().unwrap_or(PLAIN));
            match (kind, digits) {
                (_, [PLAIN, PLAIN]) | (CaseKind::Inside, [_, PLAIN]) => {
                    pairs[0].push(a);
                    pairs[1].push(b);
                }
                (CaseKind::WildcardXOrZ | CaseKind::Inside, _) => {}
                (CaseKind::WildcardJustZ, _) if digits.contains(&b'z') => {}
                (_, [left, right]) if left == right => {}
                _ => return None,
            }
        }
        Some(pairs)
    }

    fn matches(&mut self, kind: CaseKind, sides: [&Expr; 2], words: [&[Net]; 2]) -> Net {
        self.compared(kind, sides, words).map_or(ZERO, |[a, b]| self.netlist.nets.equal(&a, &b))
    }

    /// `===`.
    pub(super) fn is_identical(&mut self, sides: [&Expr; 2], words: [&[Net]; 2]) -> Net {
        self.matches(CaseKind::Normal, sides, words)
    }

    /// `==?`.
    pub(super) fn fits_pattern(&mut self, value: &[Net], pattern: &Expr, digits: &[Net]) -> Net {
        self.matches(CaseKind::Inside, [pattern; 2], [value, digits])
    }

    /// Whether a value is in one item of a set: a pattern, a range or an array.
    pub(super) fn is_inside(&mut self, word: &[Net], value: &Expr, item: &'a Expr) -> Result<Net> {
        let signed = self.is_signed(value);
        if let ExprKind::Range(bounds) = &item.kind {
            let mut is_outside = Vec::new();
            for (bound, is_upper) in bounds.iter().zip([false, true]) {
                let Some(bound) = bound else { continue };
                let (limit, signed) = (self.value(bound)?, signed && self.is_signed(bound));
                let [word, limit] =
                    [word, &limit].map(|side| extend(side, signed, word.len().max(limit.len())));
                let (a, b) = if is_upper { (limit, word) } else { (word, limit) };
                is_outside.push(self.netlist.nets.less(&a, &b, signed));
            }
            return Ok(!self.netlist.nets.any(&is_outside));
        }
        let (all, digits, element) =
            (self.value(item)?, self.literal(item), self.design.ty(self.word_type(item.ty)));
        let (signed, width) = (signed && element.signed, word.len().max(element.width));
        let is_element = |(element, digits): (&[Net], &[u8])| {
            let [mut a, b] = [word, element].map(|side| extend(side, signed, width));
            (0..digits.len()).filter(|&place| digits[place] != PLAIN).for_each(|place| a[place] = b[place]);
            self.netlist.nets.equal(&a, &b)
        };
        let matches: Word =
            all.chunks(element.width).zip(digits.chunks(element.width)).map(is_element).collect();
        Ok(self.netlist.nets.any(&matches))
    }

    /// The type of the words of an unpacked array, or else the type itself.
    pub(super) fn word_type(&self, id: TypeId) -> TypeId {
        match self.design.ty(id) {
            Type { packed: false, shape: Shape::Array(_, element), .. } => self.word_type(*element),
            _ => id,
        }
    }
}
