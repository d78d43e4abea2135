//! What asks whether a bit is known, and the marks by which operators answer as the standard's tables do.
//!
//! Gates alone would be too kind: they know the high bits of `x + 0`, and fold `a ^ a`. The marks change no value,
//! and only a design that asks gets them.

use itertools::Itertools;
use rtl::{Binary, CaseKind, Expr, ExprKind, Part, StmtKind};
use rustc_hash::FxHashSet;

use super::Lowering;
use crate::words::Word;
use crate::{Net, Node, ONE, ZERO};

/// How many gates are looked through for a loop's condition to be false.
const DEEPEST_BOUND: usize = 8;

/// Whether one of these digits is written in it.
pub fn names(expression: &Expr, digits: &[char]) -> bool {
    let has_one = |part: &Expr| matches!(&part.kind, ExprKind::Constant(own) if own.contains(digits));
    has_one(expression)
        || !matches!(expression.kind, ExprKind::Constant(_) | ExprKind::Signal(_))
            && Part::Expr(expression).expressions().any(has_one)
}

/// The digits that this kind of comparison takes for themselves, and not for any.
pub fn compared_digits(kind: CaseKind) -> &'static [char] {
    match kind {
        CaseKind::Normal => &['x', 'z'],
        CaseKind::WildcardJustZ => &['x'],
        CaseKind::WildcardXOrZ | CaseKind::Inside => &[],
    }
}

/// Whether the part itself asks whether something is known.
pub fn asks(part: Part) -> bool {
    match part {
        Part::Expr(Expr { kind: ExprKind::System { name, .. }, .. }) => {
            matches!(&**name, "$isunknown" | "$countbits")
        }
        Part::Expr(Expr {
            kind: ExprKind::Binary(Binary::CaseEquality | Binary::CaseInequality, sides),
            ..
        }) => sides.iter().any(|side| names(side, compared_digits(CaseKind::Normal))),
        Part::Stmt(statement) if let StmtKind::Case { kind, items, .. } = &statement.kind => {
            items.iter().flat_map(|item| &item.0).any(|label| names(label, compared_digits(*kind)))
        }
        Part::Property(rtl::Property::Case { items, .. }) => {
            items.iter().flat_map(|item| &item.0).any(|label| names(label, compared_digits(CaseKind::Normal)))
        }
        _ => false,
    }
}

impl Lowering<'_> {
    /// By bit, whether it is `x` or `z`.
    pub(super) fn unknown_bits(&mut self, asker: &Expr, word: &[Net]) -> Word {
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
    pub(super) fn is_same_digit(&mut self, [a, a_is_unknown]: [Net; 2], [b, b_is_unknown]: [Net; 2]) -> Net {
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

    /// A value of a type that has two states, in which a written `x` is 0. What drives a wire has seen to that.
    pub(super) fn known(&mut self, mut word: Word) -> Word {
        let nets = &mut self.netlist.nets;
        for bit in &mut word {
            match nets.node(*bit) {
                Node::Unknown | Node::Floating => *bit = ZERO,
                Node::Wire(_) => {}
                _ if self.tracks_unknowns => *bit = nets.doubted(*bit, ZERO),
                _ => {}
            }
        }
        word
    }

    /// The same for a value that has come from one with four states, and so may be any wire.
    pub(super) fn made_known(&mut self, word: Word) -> Word {
        let word = self.known(word);
        if self.tracks_unknowns {
            word.into_iter().map(|bit| self.netlist.nets.doubted(bit, ZERO)).collect()
        } else {
            word
        }
    }

    /// A net that is unknown where any of these is. Its value means nothing.
    pub(super) fn cause(&mut self, bits: impl IntoIterator<Item = Net>) -> Net {
        if !self.tracks_unknowns {
            return ZERO;
        }
        let open = bits.into_iter().filter(|bit| bit.constant().is_none()).map(Net::plain).unique();
        open.tree_reduce(|a, b| self.netlist.nets.shared(Node::Xor(a, b))).unwrap_or(ZERO)
    }

    /// Makes every bit unknown where the cause is, and with `or_itself` also where it is as it stands.
    pub(super) fn spoilt(&mut self, word: Word, cause: Net, or_itself: bool) -> Word {
        if cause == ZERO {
            return word;
        }
        let spoil = |bit: Net| {
            let cause = if or_itself { self.cause([cause, bit]) } else { cause };
            self.netlist.nets.doubted(bit, cause)
        };
        word.into_iter().map(spoil).collect()
    }

    /// The values without their marks, so that they fold as they do in a design that does not ask.
    pub(super) fn undoubted(&self, word: &[Net]) -> Word {
        word.iter().map(|&bit| self.netlist.nets.undoubted(bit)).collect()
    }

    /// Gives each repeat of a net a node of its own, so that no gate folds it away.
    pub(super) fn keep_apart<'w>(&mut self, bits: impl Iterator<Item = &'w mut Net>) {
        let mut seen = FxHashSet::default();
        for bit in bits.filter(|bit| self.tracks_unknowns && bit.constant().is_none()) {
            while !seen.insert(bit.plain()) {
                *bit = self.netlist.nets.shared(Node::Buffer(bit.plain())) ^ bit.is_inverted();
            }
        }
    }

    /// The same for a condition, which the values that it chooses from may repeat.
    pub(super) fn as_select(&mut self, condition: Net) -> Net {
        if self.tracks_unknowns { self.netlist.nets.doubted(condition, condition) } else { condition }
    }

    /// Whether the value is false, whatever the marks say.
    pub(super) fn is_false(&self, condition: Net) -> bool {
        condition == ZERO || self.tracks_unknowns && self.fixed_value(condition, DEEPEST_BOUND) == Some(false)
    }

    fn fixed_value(&self, net: Net, depth: usize) -> Option<bool> {
        let plain = match self.netlist.nets.node(net) {
            Node::Doubted(inner, _) | Node::Buffer(inner) => self.fixed_value(inner, depth)?,
            Node::And(a, b) if depth > 0 => {
                match [a, b].map(|operand| self.fixed_value(operand, depth - 1)) {
                    [Some(false), _] | [_, Some(false)] => false,
                    [a, b] => a? && b?,
                }
            }
            _ => net.plain().constant()?,
        };
        Some(plain != net.is_inverted())
    }
}
