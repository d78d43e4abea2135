//! The operators of Verilog on words whose bits are all 0 or 1.

use circuit::words::{Bit, Gates, invert, number, sign};
use rtl::{Binary, Unary};

impl<B: Bit, G: Gates<B>> Operators<B> for G {}

pub trait Operators<B: Bit>: Gates<B> {
    /// Of `++` and `--`, the value that is written.
    fn unary(&mut self, operator: Unary, word: &[B]) -> Vec<B> {
        use Unary::*;
        match operator {
            Plus => word.to_vec(),
            Minus => self.negate_if(B::ONE, word),
            BitwiseNot => invert(word),
            BitwiseAnd | BitwiseNand => vec![self.all(word) ^ (operator == BitwiseNand)],
            BitwiseOr => vec![self.any(word)],
            BitwiseNor | LogicalNot => vec![!self.any(word)],
            BitwiseXor | BitwiseXnor => vec![self.parity(word) ^ (operator == BitwiseXnor)],
            Preincrement | Postincrement => self.sum(word, &number(1, word.len()), B::ZERO).0,
            Predecrement | Postdecrement => self.sum(word, &number(-1, word.len()), B::ZERO).0,
        }
    }

    /// Each operand comes with whether it is signed.
    fn binary(
        &mut self,
        operator: Binary,
        (a, signed): (&[B], bool),
        (b, right_is_signed): (&[B], bool),
    ) -> Vec<B> {
        use Binary::*;
        match operator {
            Add => self.sum(a, b, B::ZERO).0,
            Subtract => self.difference(a, b).0,
            Multiply => self.product(a, b),
            Divide | Mod => std::mem::take(&mut self.divide(a, b, signed)[usize::from(operator == Mod)]),
            Power => self.power(a, signed, b, right_is_signed),
            BinaryAnd => self.bitwise(a, b, Self::and),
            BinaryOr => self.bitwise(a, b, Self::or),
            BinaryXor => self.bitwise(a, b, Self::xor),
            BinaryXnor => invert(&self.bitwise(a, b, Self::xor)),
            Equality | CaseEquality | WildcardEquality => vec![self.equal(a, b)],
            Inequality | CaseInequality | WildcardInequality => vec![!self.equal(a, b)],
            LessThan | GreaterThanEqual => vec![self.less(a, b, signed) ^ (operator == GreaterThanEqual)],
            GreaterThan | LessThanEqual => vec![self.less(b, a, signed) ^ (operator == LessThanEqual)],
            LogicalShiftLeft | ArithmeticShiftLeft => self.shift_left(a, b),
            LogicalShiftRight => self.shift_right(a, b, B::ZERO),
            ArithmeticShiftRight => self.shift_right(a, b, sign(a, signed)),
            LogicalAnd | LogicalOr | LogicalImplication | LogicalEquivalence => {
                let (a, b) = (self.any(a), self.any(b));
                vec![match operator {
                    LogicalAnd => self.and(a, b),
                    LogicalEquivalence => !self.xor(a, b),
                    _ => self.or(a ^ (operator == LogicalImplication), b),
                }]
            }
        }
    }
}
