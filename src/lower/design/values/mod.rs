//! The value of an expression, as a word.

mod compare;
mod hazards;
mod late;
mod memory_file;
mod sampled;
mod select;
mod system;

use circuit::words::{Gates, constant, extend};
use diagnostic::Code;
use rtl::{Binary, Conversion, Expr, ExprKind, Span, Unary};

use super::interpreter::Interpreter;
use super::limits::MEMORY_BITS;
use super::stop::{Locate, Result};
use crate::{Net, Node, Operators, Word, ZERO};
pub use late::looks_ahead;
pub use sampled::{GLOBAL_CLOCK, inferred_clock};

impl<'a> Interpreter<'a> {
    pub fn value(&mut self, expression: &'a Expr) -> Result<Word> {
        if self.run.late.is_some() && self.can_be_delayed(expression) {
            return self.late_value(expression);
        }
        if !self.notes.is_on() {
            return self.evaluate(expression);
        }
        let mark = self.notes.mark();
        let word = self.evaluate(expression)?;
        let is_passed_on = matches!(
            expression.kind,
            ExprKind::Convert(..) | ExprKind::Hole | ExprKind::Assign { .. } | ExprKind::Delayed(_)
        );
        let word = if is_passed_on { word } else { self.notes.tapped(&mut self.netlist.nets, word) };
        self.notes.term(&self.layout, &self.run, mark, expression, &word);
        Ok(word)
    }

    fn evaluate(&mut self, expression: &'a Expr) -> Result<Word> {
        let (ty, span) = (self.design.ty(expression.ty), expression.span);
        if ty.width > MEMORY_BITS {
            return self.design.refuse_as(
                Code::Limit,
                span,
                format!("this has {} bits, past the limit of {MEMORY_BITS}", ty.width),
            );
        }
        self.spend(ty.width, span)?;
        let word = match &expression.kind {
            ExprKind::Signal(_) | ExprKind::Select(..) | ExprKind::Member(..) | ExprKind::Constant(_) => {
                self.part(expression)?
            }
            ExprKind::Unary(operator, operand) => {
                let result = self.unary(*operator, operand)?;
                self.netlist.nets.solid(result)
            }
            ExprKind::Binary(operator, sides) => {
                let result = self.binary(*operator, sides, span)?;
                if operator.is_shift() { result } else { self.netlist.nets.solid(result) }
            }
            ExprKind::Conditional(parts) => self.conditional(parts)?,
            ExprKind::Concat(count, parts) => {
                let once = self.concatenation(parts)?;
                self.spend(count.saturating_mul(once.len()), span)?;
                (0..count * once.len())
                    .map(|bit| self.netlist.nets.again(once[bit % once.len()], bit >= once.len()))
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
                _ => return self.design.unsupported(span, "a delay"),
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
            _ if ty.four_state || !self.design.is_bits(expression) => word,
            ExprKind::Signal(_) | ExprKind::Select(..) | ExprKind::Constant(_) => {
                self.netlist.nets.known(word)
            }
            _ => self.netlist.nets.made_known(word),
        })
    }

    /// Whether the value is other than zero.
    pub fn condition(&mut self, expression: &'a Expr) -> Result<Net> {
        let word = self.value(expression)?;
        let truth = self.netlist.nets.any(&word);
        Ok(match self.netlist.nets.node(truth) {
            Node::Buffer(inner) => inner ^ truth.is_inverted(),
            _ => truth,
        })
    }

    /// The value of an expression that is known as the design is built.
    pub fn integer(&mut self, expression: &'a Expr) -> Result<Option<i64>> {
        Ok(constant(&self.value(expression)?, self.design.is_signed(expression)))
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
        if !self.design.is_bits(whole) {
            return Ok(word);
        }
        let signed =
            if conversion == Conversion::Propagated { to.signed } else { self.design.is_signed(operand) };
        let extended = extend(&word, signed, to.width).into_iter().enumerate();
        Ok(extended.map(|(place, bit)| self.netlist.nets.again(bit, place >= word.len())).collect())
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
            let (cause, bare) =
                (self.netlist.nets.cause(word.iter().copied()), self.netlist.nets.undoubted_word(&word));
            let result = self.netlist.nets.unary(operator, &bare);
            self.netlist.nets.spoilt(result, cause, false)
        } else {
            let mut word = word.clone();
            self.netlist
                .nets
                .keep_apart(word.iter_mut().filter(|_| !matches!(operator, Unary::Plus | Unary::BitwiseNot)));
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
            self.netlist.nets.keep_apart(sides.iter_mut());
            let ([is_open, rest], nets) = (sides, &mut self.netlist.nets);
            return Ok(vec![if operator == LogicalAnd {
                nets.and(is_open, rest)
            } else {
                nets.or(!is_open, rest)
            }]);
        }
        let (a, mark, b) = (self.value(left)?, self.notes.mark(), self.value(right)?);
        let signed = self.design.is_signed(left);
        if let Divide | Mod = operator {
            self.check_divisor(span, &b, mark);
        }
        let open = |word: &[Net]| word.iter().filter(|bit| bit.constant().is_none()).count();
        let ones = |word: &[Net]| word.iter().filter(|&&bit| bit != ZERO).count();
        let rows = match operator {
            Multiply => ones(&a).min(ones(&b)),
            Divide | Mod => b.iter().rposition(|&bit| bit != ZERO).unwrap_or(0),
            Power if open(&a) + open(&b) > 0 => ones(&a).saturating_mul(2 * ones(&b)),
            _ => 0,
        };
        self.spend(rows.saturating_mul(3 * a.len()), span)?;
        let right_is_signed = self.design.is_signed(right);
        Ok(match operator {
            CaseEquality | CaseInequality => {
                vec![self.is_identical([left, right], [&a, &b]) ^ (operator == CaseInequality)]
            }
            WildcardEquality | WildcardInequality => {
                vec![self.fits_pattern(&a, right, &b) ^ (operator == WildcardInequality)]
            }
            _ => self.netlist.nets.operated(operator, (a, signed), (b, right_is_signed)),
        })
    }
}
