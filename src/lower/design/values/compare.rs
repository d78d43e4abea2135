//! Comparisons in which a written `x` or `z` is a digit of its own, or stands for any.
//!
//! Only what is written counts as such a digit. An `x` that a signal carries is any value, unless it is compared
//! with one.

use circuit::words::{Gates, extend};
use itertools::Itertools;
use rtl::{Binary, CaseKind, Expr, ExprKind};
use rustc_hash::FxHashMap;

use crate::design::interpreter::Interpreter;
use crate::design::stop::Result;
use crate::design::unknown::{compared_digits, names};
use crate::{Net, Nets, Node, ONE, Word, ZERO};

/// Where a bit is a written `x`, and where it is a written `z`.
type Digit = [Net; 2];

impl<'a> Interpreter<'a> {
    /// By bit, whether it stands for any value in this kind of comparison.
    fn wildcards(&mut self, kind: CaseKind, pattern: &Expr, word: &[Net]) -> Word {
        // A pattern may be picked from a table, or passed to a function as it is.
        let (is_picked, mut known) = (names(pattern, &['x', 'z']), FxHashMap::default());
        let nets = &mut self.netlist.nets;
        let is_wild = |&bit: &Net| match (kind, is_picked || nets.is_undefined(bit)) {
            (CaseKind::Normal, _) | (_, false) => ZERO,
            (CaseKind::WildcardJustZ, _) => digit(nets, bit, &mut known)[1],
            _ => {
                let [x, z] = digit(nets, bit, &mut known);
                nets.or(x, z)
            }
        };
        word.iter().map(is_wild).collect()
    }

    /// Nets that are all true where a value matches a pattern.
    pub fn compared(&mut self, kind: CaseKind, [value, pattern]: [&Expr; 2], [a, b]: [&[Net]; 2]) -> Word {
        let mut wild = self.wildcards(kind, pattern, b);
        if kind != CaseKind::Inside && names(value, &['x', 'z']) {
            let own = self.wildcards(kind, value, a);
            wild = self.netlist.nets.bitwise(&own, &wild, Nets::or);
        }
        let is_written = a.iter().any(|&bit| self.netlist.nets.is_undefined(bit));
        let asks = names(pattern, compared_digits(kind)) || is_written && names(value, compared_digits(kind));
        let same = if asks { self.same_digits(value, a, b) } else { self.same_values(a, b) };
        self.netlist.nets.bitwise(&wild, &same, Nets::or).into_iter().filter(|&net| net != ONE).collect()
    }

    fn same_values(&mut self, a: &[Net], b: &[Net]) -> Word {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        self.netlist.nets.keep_apart(a.iter_mut().chain(&mut b));
        self.netlist.nets.bitwise(&a, &b, |nets, a, b| !nets.xor(a, b))
    }

    pub fn same_digits(&mut self, asker: &Expr, a: &[Net], b: &[Net]) -> Word {
        let [a_unknown, b_unknown] = [a, b].map(|word| self.unknown_bits(asker, word));
        let pairs = a.iter().zip(a_unknown).zip(b.iter().zip(b_unknown));
        pairs.map(|((&a, x), (&b, y))| self.is_same_digit([a, x], [b, y])).collect()
    }

    /// By bit, whether it is `x` or `z`.
    pub fn unknown_bits(&mut self, asker: &Expr, word: &[Net]) -> Word {
        let nets = &mut self.netlist.nets;
        let bits: Word = word.iter().map(|&bit| nets.is_unknown(bit)).collect();
        let open = bits.iter().copied().filter(|bit| bit.constant().is_none()).collect_vec();
        let any = nets.any(&open);
        self.note_hazard(
            asker,
            "Yosys would take this for known, though it can be `x` or `z`.".into(),
            any,
            None,
        );
        bits
    }

    /// Whether two bits are the same of `0`, `1`, `x` and `z`. Each comes with whether it is unknown.
    pub fn is_same_digit(&mut self, [a, a_is_unknown]: [Net; 2], [b, b_is_unknown]: [Net; 2]) -> Net {
        let both_unknown = self.netlist.nets.and(a_is_unknown, b_is_unknown);
        let [a_floats, b_floats] = [a, b].map(|bit| if both_unknown == ZERO { ZERO } else { self.is_z(bit) });
        let nets = &mut self.netlist.nets;
        let (differ, kinds_differ) = (nets.xor(a, b), nets.xor(a_floats, b_floats));
        let (as_known, as_unknown) =
            (nets.all(&[!a_is_unknown, !b_is_unknown, !differ]), nets.and(both_unknown, !kinds_differ));
        nets.or(as_known, as_unknown)
    }

    fn is_z(&mut self, bit: Net) -> Net {
        let nets = &mut self.netlist.nets;
        match nets.node(bit) {
            Node::Floating if !bit.is_inverted() => ONE,
            Node::Wire(_) | Node::Choice(..) | Node::Tap(_) | Node::Stored(_) => {
                let floats = nets.wire();
                self.may_float.push((bit, floats));
                // Whether a net floats can be unknown too, and then it is `x`.
                let is_unsure = nets.is_unknown(floats);
                nets.and(floats, !is_unsure)
            }
            _ => ZERO,
        }
    }

    /// `===`.
    pub fn is_identical(&mut self, sides: [&Expr; 2], [a, b]: [&[Net]; 2]) -> Net {
        if !sides.iter().any(|side| names(side, compared_digits(CaseKind::Normal))) {
            return self.netlist.nets.equal(a, b);
        }
        let same = self.same_digits(sides[0], a, b);
        self.netlist.nets.all(&same)
    }

    /// `==?`.
    pub fn fits_pattern(&mut self, value: &[Net], pattern: &Expr, digits: &[Net]) -> Net {
        let same = self.compared(CaseKind::Inside, [pattern; 2], [value, digits]);
        self.netlist.nets.all(&same)
    }

    /// Whether a value is in one item of a set: a pattern, a range or an array.
    pub fn is_inside(&mut self, word: &[Net], value: &Expr, item: &'a Expr) -> Result<Net> {
        let signed = self.design.is_signed(value);
        if let ExprKind::Range(bounds) = &item.kind {
            let mut is_outside = Vec::new();
            for (bound, beyond) in bounds.iter().zip([Binary::LessThan, Binary::GreaterThan]) {
                let Some(bound) = bound else { continue };
                let (limit, signed) = (self.value(bound)?, signed && self.design.is_signed(bound));
                let [word, limit] =
                    [word, &limit].map(|side| extend(side, signed, word.len().max(limit.len())));
                is_outside.extend(self.netlist.nets.operated(beyond, (word, signed), (limit, signed)));
            }
            return Ok(!self.netlist.nets.any(&is_outside));
        }
        let (all, element) = (self.value(item)?, self.design.ty(self.design.word_type(item.ty)));
        let (signed, width) = (signed && element.signed, word.len().max(element.width));
        let is_element = |element: &[Net]| {
            let [a, b] = [word, element].map(|side| extend(side, signed, width));
            self.fits_pattern(&a, item, &b)
        };
        let matches: Word = all.chunks(element.width).map(is_element).collect();
        Ok(self.netlist.nets.any(&matches))
    }
}

fn digit(nets: &mut Nets, bit: Net, known: &mut FxHashMap<Net, Digit>) -> Digit {
    let [x, z] = match nets.node(bit) {
        Node::Unknown => [ONE, ZERO],
        Node::Floating => [ZERO, ONE],
        Node::Tap(inner) | Node::Buffer(inner) | Node::Doubted(inner, _) => digit(nets, inner, known),
        Node::Choice(..) if let Some(&digit) = known.get(&bit.plain()) => digit,
        Node::Choice(select, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|arm| digit(nets, arm, known));
            let chosen = [0, 1].map(|which| nets.choose(select, then[which], otherwise[which]));
            *known.entry(bit.plain()).or_insert(chosen)
        }
        _ => [ZERO; 2],
    };
    // An operator turns `z` into `x`.
    let is_operated = bit.is_inverted() || matches!(nets.node(bit), Node::Buffer(_));
    if is_operated { [nets.or(x, z), ZERO] } else { [x, z] }
}
