//! The value of an expression, as a word.

use rtl::{Binary, Conversion, Expr, ExprKind, Shape, Span, Unary};

use super::limits::MEMORY_BITS;
use super::{Lowering, Result};
use crate::words::{Word, constant, extend};
use crate::{Net, Node, ONE, ZERO};

impl<'a> Lowering<'a> {
    pub(super) fn value(&mut self, expression: &'a Expr) -> Result<Word> {
        if self.notes.is_none() {
            return self.evaluate(expression);
        }
        let mark = self.mark();
        let word = self.evaluate(expression)?;
        Ok(self.noted(mark, expression, word))
    }

    fn evaluate(&mut self, expression: &'a Expr) -> Result<Word> {
        let (ty, span) = (self.design.ty(expression.ty), expression.span);
        if ty.width > MEMORY_BITS {
            return self.refuse(span, format!("this has {} bits, past the limit of {MEMORY_BITS}", ty.width));
        }
        self.spend(ty.width, span)?;
        let word = match &expression.kind {
            ExprKind::Signal(_) | ExprKind::Select(..) | ExprKind::Member(..) | ExprKind::Constant(_) => {
                self.part(expression)?
            }
            ExprKind::Unary(operator, operand) => {
                let result = self.unary(*operator, operand)?;
                self.solid(result)
            }
            ExprKind::Binary(operator, sides) => {
                let result = self.binary(*operator, sides, span)?;
                if operator.is_shift() { result } else { self.solid(result) }
            }
            ExprKind::Conditional(parts) => self.conditional(parts)?,
            ExprKind::Concat(count, parts) => {
                let once = self.concatenation(parts)?;
                self.spend(count.saturating_mul(once.len()), span)?;
                (0..count * once.len())
                    .map(|bit| self.again(once[bit % once.len()], bit >= once.len()))
                    .collect()
            }
            ExprKind::Stream(0, parts) => self.concatenation(parts)?,
            ExprKind::Stream(size, parts) => {
                self.concatenation(parts)?.chunks(*size).rev().flatten().copied().collect()
            }
            ExprKind::Convert(conversion, operand) => self.convert(*conversion, operand, expression)?,
            ExprKind::Inside(value, set) => {
                let word = self.value(value)?;
                let matches: Result<Word> =
                    set.iter().map(|item| self.is_inside(&word, value, item)).collect();
                vec![self.netlist.nets.any(&matches?)]
            }
            ExprKind::Assign { blocking, sides } => self.assign(*blocking, sides, span)?,
            ExprKind::Delayed(assignment) => match assignment.kind {
                ExprKind::Assign { blocking: false, .. } if !self.run.is_initial => self.value(assignment)?,
                _ => return self.unsupported(span, "a delay"),
            },
            ExprKind::Hole => self.run.holes.last().cloned().unwrap_or_default(),
            ExprKind::Call(subroutine, arguments) => self.call(*subroutine, arguments, span)?,
            ExprKind::System { name, is_standard, arguments } => {
                self.system(name, *is_standard, arguments, expression)?
            }
            ExprKind::Opaque(what, _) => self.undefined(expression, what)?,
            ExprKind::Text(_) => self.undefined(expression, "a string")?,
            ExprKind::Range(_) | ExprKind::Clock(_) | ExprKind::Sequence(_) => {
                self.undefined(expression, "this")?
            }
        };
        Ok(match &expression.kind {
            _ if ty.four_state || !self.is_bits(expression) => word,
            ExprKind::Signal(_) | ExprKind::Select(..) | ExprKind::Constant(_) => self.known(word),
            _ => self.made_known(word),
        })
    }

    /// Whether the value is other than zero.
    pub(super) fn condition(&mut self, expression: &'a Expr) -> Result<Net> {
        let word = self.value(expression)?;
        let truth = self.netlist.nets.any(&word);
        Ok(match self.netlist.nets.node(truth) {
            Node::Buffer(inner) => inner ^ truth.is_inverted(),
            _ => truth,
        })
    }

    /// The value of an expression that is known as the design is built.
    pub(super) fn integer(&mut self, expression: &'a Expr) -> Result<Option<i64>> {
        Ok(constant(&self.value(expression)?, self.is_signed(expression)))
    }

    pub(super) fn is_signed(&self, expression: &Expr) -> bool {
        self.design.ty(expression.ty).signed
    }

    pub(super) fn is_bits(&self, expression: &Expr) -> bool {
        !matches!(self.design.ty(expression.ty).shape, Shape::Other(_))
    }

    pub(super) fn digit(&mut self, digit: u8) -> Net {
        match digit {
            b'0' => ZERO,
            b'1' => ONE,
            b'z' | b'Z' | b'?' => self.netlist.nets.add(Node::Floating),
            _ => self.netlist.nets.unknown(),
        }
    }

    /// A copy of an `x` has a value of its own.
    fn again(&mut self, bit: Net, is_copy: bool) -> Net {
        match self.netlist.nets.node(bit) {
            node @ (Node::Unknown | Node::Floating) if is_copy => self.netlist.nets.add(node),
            _ => bit,
        }
    }

    /// An operator turns `z` into `x`, even where folding has left just an operand.
    pub(super) fn solid(&mut self, mut word: Word) -> Word {
        let nets = &mut self.netlist.nets;
        for bit in word.iter_mut().filter(|bit| !bit.is_inverted()) {
            if matches!(nets.node(*bit), Node::Wire(_) | Node::Choice(..) | Node::Floating | Node::Tap(_)) {
                *bit = nets.shared(Node::Buffer(*bit));
            }
        }
        word
    }

    fn concatenation(&mut self, parts: &'a [Expr]) -> Result<Word> {
        let words: Vec<Word> = parts.iter().map(|part| self.value(part)).collect::<Result<_>>()?;
        Ok(words.into_iter().rev().flatten().collect())
    }

    fn convert(&mut self, conversion: Conversion, operand: &'a Expr, whole: &'a Expr) -> Result<Word> {
        let to = self.design.ty(whole.ty);
        if let Some(word) = self.free_value(whole) {
            return Ok(word);
        }
        let word = self.value(operand)?;
        if conversion == Conversion::StreamingConcat {
            return Ok(std::iter::repeat_n(ZERO, to.width.saturating_sub(word.len())).chain(word).collect());
        }
        // A whole sequence or a string may be "converted" to its own type.
        if !self.is_bits(whole) {
            return Ok(word);
        }
        let signed = if conversion == Conversion::Propagated { to.signed } else { self.is_signed(operand) };
        let extended = extend(&word, signed, to.width).into_iter().enumerate();
        Ok(extended.map(|(place, bit)| self.again(bit, place >= word.len())).collect())
    }

    fn conditional(&mut self, [condition, then, otherwise]: &'a [Expr; 3]) -> Result<Word> {
        let select = self.decision(condition)?;
        if let Some(select) = select.constant() {
            return self.value(if select { then } else { otherwise });
        }
        let then = self.under(select, |this| this.value(then))?;
        let otherwise = self.under(!select, |this| this.value(otherwise))?;
        Ok(self.netlist.nets.choose_word(select, &then, &otherwise))
    }

    fn unary(&mut self, operator: Unary, operand: &'a Expr) -> Result<Word> {
        let word = self.value(operand)?;
        let result = if operator == Unary::Minus || operator.writes() {
            let (cause, bare) = (self.cause(word.iter().copied()), self.undoubted(&word));
            let result = self.netlist.nets.unary(operator, &bare);
            self.spoilt(result, cause, false)
        } else {
            let mut word = word.clone();
            self.keep_apart(word.iter_mut().filter(|_| !matches!(operator, Unary::Plus | Unary::BitwiseNot)));
            self.netlist.nets.unary(operator, &word)
        };
        if operator.writes() {
            self.refuse_repeated_effects(operand)?;
            self.write_to(operand, &result, true, operand.span)?;
        }
        Ok(if matches!(operator, Unary::Postincrement | Unary::Postdecrement) { word } else { result })
    }

    fn binary(&mut self, operator: Binary, [left, right]: &'a [Expr; 2], span: Span) -> Result<Word> {
        use Binary::*;
        if let LogicalAnd | LogicalOr | LogicalImplication = operator {
            // The right side is evaluated only if the left leaves the answer open.
            let is_open = self.condition(left)? ^ (operator == LogicalOr);
            let rest =
                if is_open == ZERO { ZERO } else { self.under(is_open, |this| this.condition(right))? };
            let mut sides = [is_open, rest];
            self.keep_apart(sides.iter_mut());
            let ([is_open, rest], nets) = (sides, &mut self.netlist.nets);
            return Ok(vec![if operator == LogicalAnd {
                nets.and(is_open, rest)
            } else {
                nets.or(!is_open, rest)
            }]);
        }
        let (a, b, signed) = (self.value(left)?, self.value(right)?, self.is_signed(left));
        let open = |word: &[Net]| word.iter().filter(|bit| bit.constant().is_none()).count();
        let ones = |word: &[Net]| word.iter().filter(|&&bit| bit != ZERO).count();
        let rows = match operator {
            Multiply => ones(&a).min(ones(&b)),
            Divide | Mod => b.iter().rposition(|&bit| bit != ZERO).unwrap_or(0),
            Power if open(&a) + open(&b) > 0 => ones(&a).saturating_mul(2 * ones(&b)),
            _ => 0,
        };
        self.spend(rows.saturating_mul(3 * a.len()), span)?;
        let right_is_signed = self.is_signed(right);
        Ok(match operator {
            CaseEquality | CaseInequality => {
                vec![self.is_identical([left, right], [&a, &b]) ^ (operator == CaseInequality)]
            }
            WildcardEquality | WildcardInequality => {
                vec![self.fits_pattern(&a, right, &b) ^ (operator == WildcardInequality)]
            }
            _ => self.operated(operator, (a, signed), (b, right_is_signed)),
        })
    }

    /// Each operand comes with whether it is signed.
    pub(super) fn operated(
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
                (a, b) = (self.undoubted(&a), self.undoubted(&b));
                cause
            }
        };
        let result = self.netlist.nets.binary(operator, (&a, signed), (&b, right_is_signed));
        self.spoilt(result, cause, operator.is_shift() || matches!(operator, Divide | Mod | Power))
    }
}
