//! The marks by which operators answer as the standard's tables do for `x` and `z`.
//!
//! Gates alone would be too kind: they know the high bits of `x + 0`, and fold `a ^ a`. The marks change no value,
//! and only a design that asks gets them.

use circuit::words::Gates;
use itertools::Itertools;
use rtl::Binary;
use rustc_hash::FxHashSet;

use crate::nets::{Net, Nets, Node, ONE, ZERO};
use crate::{Operators, Word};

/// How many gates are looked through for a loop's condition to be false.
const DEEPEST_BOUND: usize = 8;

impl Nets {
    /// A value of a type that has two states, in which a written `x` is 0. What drives a wire has seen to that.
    pub(crate) fn known(&mut self, mut word: Word) -> Word {
        for bit in &mut word {
            match self.node(*bit) {
                Node::Unknown | Node::Floating => *bit = ZERO,
                Node::Wire(_) => {}
                _ if self.tracks_unknowns => *bit = self.doubted(*bit, ZERO),
                _ => {}
            }
        }
        word
    }

    /// The same for a value that has come from one with four states, and so may be any wire.
    pub(crate) fn made_known(&mut self, word: Word) -> Word {
        let word = self.known(word);
        if self.tracks_unknowns {
            word.into_iter().map(|bit| self.doubted(bit, ZERO)).collect()
        } else {
            word
        }
    }

    /// A net that is unknown where any of these is. Its value means nothing.
    pub(crate) fn cause(&mut self, bits: impl IntoIterator<Item = Net>) -> Net {
        if !self.tracks_unknowns {
            return ZERO;
        }
        let open = bits.into_iter().filter(|bit| bit.constant().is_none()).map(Net::plain).unique();
        open.tree_reduce(|a, b| self.shared(Node::Xor(a, b))).unwrap_or(ZERO)
    }

    /// Makes every bit unknown where the cause is, and with `or_itself` also where it is as it stands.
    pub(crate) fn spoilt(&mut self, word: Word, cause: Net, or_itself: bool) -> Word {
        if cause == ZERO {
            return word;
        }
        let spoil = |bit: Net| {
            let cause = if or_itself { self.cause([cause, bit]) } else { cause };
            self.doubted(bit, cause)
        };
        word.into_iter().map(spoil).collect()
    }

    /// The values without their marks, so that they fold as they do in a design that does not ask.
    pub(crate) fn undoubted_word(&self, word: &[Net]) -> Word {
        word.iter().map(|&bit| self.undoubted(bit)).collect()
    }

    /// Gives each repeat of a net a node of its own, so that no gate folds it away.
    pub(crate) fn keep_apart<'w>(&mut self, bits: impl Iterator<Item = &'w mut Net>) {
        let (mut seen, is_on) = (FxHashSet::default(), self.tracks_unknowns);
        for bit in bits.filter(|bit| is_on && bit.constant().is_none()) {
            while !seen.insert(bit.plain()) {
                *bit = self.shared(Node::Buffer(bit.plain())) ^ bit.is_inverted();
            }
        }
    }

    /// The same for a condition, which the values that it chooses from may repeat.
    pub(crate) fn as_select(&mut self, condition: Net) -> Net {
        if self.tracks_unknowns { self.doubted(condition, condition) } else { condition }
    }

    /// Whether the value is false, whatever the marks say.
    pub(crate) fn is_false(&self, condition: Net) -> bool {
        condition == ZERO || self.tracks_unknowns && self.fixed_value(condition, DEEPEST_BOUND) == Some(false)
    }

    fn fixed_value(&self, net: Net, depth: usize) -> Option<bool> {
        let plain = match self.node(net) {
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

    pub(crate) fn digit(&mut self, digit: u8) -> Net {
        match digit {
            b'0' => ZERO,
            b'1' => ONE,
            b'z' | b'Z' | b'?' => self.add(Node::Floating),
            _ => self.unknown(),
        }
    }

    /// A copy of an `x` has a value of its own.
    pub(crate) fn again(&mut self, bit: Net, is_copy: bool) -> Net {
        match self.node(bit) {
            node @ (Node::Unknown | Node::Floating) if is_copy => self.add(node),
            _ => bit,
        }
    }

    /// An operator turns `z` into `x`, even where folding has left just an operand.
    pub(crate) fn solid(&mut self, mut word: Word) -> Word {
        for bit in word.iter_mut().filter(|bit| !bit.is_inverted()) {
            if matches!(self.node(*bit), Node::Wire(_) | Node::Choice(..) | Node::Floating | Node::Tap(_)) {
                *bit = self.shared(Node::Buffer(*bit));
            }
        }
        word
    }

    /// Each operand comes with whether it is signed.
    pub(crate) fn operated(
        &mut self,
        operator: Binary,
        (mut a, signed): (Word, bool),
        (mut b, right_is_signed): (Word, bool),
    ) -> Word {
        use Binary::*;
        let cause = match operator {
            _ if !self.tracks_unknowns => ZERO,
            BinaryAnd | BinaryOr | BinaryXor | BinaryXnor => {
                a.iter_mut().zip(&mut b).for_each(|(a, b)| self.keep_apart([a, b].into_iter()));
                ZERO
            }
            Equality | Inequality | LogicalEquivalence => {
                self.keep_apart(a.iter_mut().chain(&mut b));
                ZERO
            }
            _ if operator.is_shift() => self.cause(b.iter().copied()),
            _ => {
                let cause = self.cause(a.iter().chain(&b).copied());
                (a, b) = (self.undoubted_word(&a), self.undoubted_word(&b));
                cause
            }
        };
        let result = self.binary(operator, (&a, signed), (&b, right_is_signed));
        self.spoilt(result, cause, operator.is_shift() || matches!(operator, Divide | Mod | Power))
    }
}
