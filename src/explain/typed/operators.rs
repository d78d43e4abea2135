//! Reads operators, selects and concatenations without slang, since AIGER files and the demo need no set-up.
//!
//! The tests hold it to slang's reading.

use circuit::words::{Gates, constant, extend, number};
use circuit::{Builder, Edge};
use lower::Operators;
use rtl::Binary::{self, *};
use rtl::Unary;

use super::tokens::{Operand, Token, Tokens, WIDEST};
use super::{Expression, Result};

/// The loosest first.
const LEVELS: [&[Binary]; 10] = [
    &[LogicalOr],
    &[LogicalAnd],
    &[BinaryOr],
    &[BinaryXor, BinaryXnor],
    &[BinaryAnd],
    &[Equality, Inequality, CaseEquality, CaseInequality],
    &[LessThan, LessThanEqual, GreaterThan, GreaterThanEqual],
    &[LogicalShiftLeft, LogicalShiftRight, ArithmeticShiftLeft, ArithmeticShiftRight],
    &[Add, Subtract],
    &[Multiply, Divide, Mod],
];
const UNARY: [(&str, Unary); 10] = [
    ("-", Unary::Minus),
    ("+", Unary::Plus),
    ("~", Unary::BitwiseNot),
    ("!", Unary::LogicalNot),
    ("&", Unary::BitwiseAnd),
    ("|", Unary::BitwiseOr),
    ("^", Unary::BitwiseXor),
    ("~&", Unary::BitwiseNand),
    ("~|", Unary::BitwiseNor),
    ("~^", Unary::BitwiseXnor),
];
const WIDEST_PRODUCT: usize = 128;

/// A width, and whether it is signed.
type Size = (usize, bool);

/// What is yet to get its size from around it. All else is a word already.
enum Term {
    Word(Vec<Edge>, bool),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
    Shift(Binary, Box<Term>, Vec<Edge>),
    Choice(Edge, Box<[Term; 2]>),
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    gates: Builder,
    inputs: Vec<Edge>,
}

pub fn read(tokens: &Tokens) -> Result<Expression> {
    let inputs = tokens.operands().filter(|own| !own.is_constant()).map(|own| own.bits.len()).sum();
    let mut parser = Parser { rest: &tokens.0, gates: Builder::new(inputs, Vec::new()), inputs: Vec::new() };
    let bits = parser.word()?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("an operator"));
    }
    Ok(Expression { aig: parser.gates.aig, inputs: parser.inputs, bits })
}

impl Term {
    fn size(&self) -> Size {
        match self {
            Self::Word(bits, is_signed) => (bits.len(), *is_signed),
            Self::Unary(_, inner) | Self::Shift(_, inner, _) => inner.size(),
            Self::Binary(_, sides) | Self::Choice(_, sides) => common(sides),
        }
    }
}

fn common([a, b]: &[Term; 2]) -> Size {
    let (a, b) = (a.size(), b.size());
    (a.0.max(b.0), a.1 && b.1)
}

impl Parser<'_> {
    fn expected(&self, what: &str) -> String {
        match self.rest.first() {
            None => format!("expected {what} at the end"),
            Some(Token::Operand(operand)) => format!("expected {what} at `{}`", operand.name),
            Some(Token::Other(word)) => format!("expected {what} at `{word}`; more takes `firstfail setup`"),
        }
    }

    fn take(&mut self, symbol: &str) -> bool {
        let is_next = matches!(self.rest.first(), Some(Token::Other(word)) if *word == symbol);
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn need(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn word(&mut self) -> Result<Vec<Edge>> {
        let term = self.choice()?;
        self.alone(&term)
    }

    fn alone(&mut self, term: &Term) -> Result<Vec<Edge>> {
        self.sized(term, term.size())
    }

    fn sized(&mut self, term: &Term, size @ (width, is_signed): Size) -> Result<Vec<Edge>> {
        let is_large = matches!(term, Term::Binary(Multiply | Divide | Mod, _)) && width > WIDEST_PRODUCT;
        if is_large || width > WIDEST || self.gates.aig.gates.len() > 256 * WIDEST {
            return Err("the expression is too large".into());
        }
        Ok(match term {
            Term::Word(bits, _) => extend(bits, is_signed, width),
            Term::Unary(operator, inner) => {
                self.sized(inner, size).map(|own| self.gates.unary(*operator, &own))?
            }
            Term::Binary(operator, sides) => self.operated(*operator, sides, size)?,
            Term::Shift(operator, inner, amount) => {
                let word = self.sized(inner, size)?;
                self.gates.binary(*operator, (&word, is_signed), (amount, false))
            }
            Term::Choice(select, sides) => {
                let (then, otherwise) = (self.sized(&sides[0], size)?, self.sized(&sides[1], size)?);
                self.gates.choose_word(*select, &then, &otherwise)
            }
        })
    }

    fn operated(&mut self, operator: Binary, [a, b]: &[Term; 2], size: Size) -> Result<Vec<Edge>> {
        let (a, b) = (self.sized(a, size)?, self.sized(b, size)?);
        Ok(self.gates.binary(operator, (&a, size.1), (&b, size.1)))
    }

    fn choice(&mut self) -> Result<Term> {
        let condition = self.binary(0)?;
        if !self.take("?") {
            return Ok(condition);
        }
        let (condition, then) = (self.alone(&condition)?, self.choice()?);
        self.need(":")?;
        Ok(Term::Choice(self.gates.any(&condition), [then, self.choice()?].into()))
    }

    fn binary(&mut self, level: usize) -> Result<Term> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(&operator) =
            operators.iter().find(|own| self.take(own.symbol()) || **own == BinaryXnor && self.take("^~"))
        {
            let right = self.binary(level + 1)?;
            left = match operator {
                _ if operator.is_shift() => Term::Shift(operator, left.into(), self.alone(&right)?),
                LogicalOr | LogicalAnd => {
                    let (a, b) = (self.alone(&left)?, self.alone(&right)?);
                    Term::Word(self.gates.binary(operator, (&a, false), (&b, false)), false)
                }
                _ if LEVELS[5..=6].iter().any(|comparisons| comparisons.contains(&operator)) => {
                    let sides = [left, right];
                    Term::Word(self.operated(operator, &sides, common(&sides))?, false)
                }
                _ => Term::Binary(operator, [left, right].into()),
            };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term> {
        if let Some(&(_, operator)) = UNARY.iter().find(|(symbol, _)| self.take(symbol)) {
            let inner = self.operand()?;
            return Ok(match operator {
                Unary::Minus | Unary::Plus | Unary::BitwiseNot => Term::Unary(operator, inner.into()),
                _ => Term::Word(self.alone(&inner).map(|own| self.gates.unary(operator, &own))?, false),
            });
        }
        if self.take("$countones") {
            let word = self.operand().and_then(|inner| self.alone(&inner))?;
            return Ok(Term::Word(extend(&self.gates.count_ones(&word), false, 32), true));
        }
        if self.take("(") {
            let inner = self.choice()?;
            return self.need(")").map(|()| inner);
        }
        if self.take("{") {
            let mut word = self.word()?;
            while self.take(",") {
                word.splice(..0, self.word()?);
            }
            return self.need("}").map(|()| Term::Word(word, false));
        }
        let [Token::Operand(operand), rest @ ..] = self.rest else {
            return Err(self.expected("a name or a number"));
        };
        let (mut bits, first) = (operand.bits.clone(), self.inputs.len());
        if !operand.is_constant() {
            self.inputs.extend(&bits);
            bits = (first..self.inputs.len()).map(|input| self.gates.aig.input(input)).collect();
        }
        self.rest = rest;
        if self.take("[") { self.select(operand, &bits) } else { Ok(Term::Word(bits, operand.is_signed)) }
    }

    fn select(&mut self, operand: &Operand, bits: &[Edge]) -> Result<Term> {
        let (high, stride) = (self.choice()?, operand.stride());
        let index =
            self.sized(&high, high.size()).map(|own| extend(&own, high.size().1, own.len().max(33)))?;
        if self.take(":") {
            let bounds = constant(&index, true).zip(constant(&self.word()?, false));
            let (a, b) = bounds.ok_or("the bounds of a range must be numbers")?;
            let (a, b) = (operand.position(a)?, operand.position(b)?);
            return self
                .need("]")
                .map(|()| Term::Word(bits[a.min(b) * stride..(a.max(b) + 1) * stride].into(), false));
        }
        let ((left, right), mut word) = (operand.range, vec![Edge::FALSE; stride]);
        for own in left.min(right)..=left.max(right) {
            let is_chosen = self.gates.equal(&index, &number(own, index.len()));
            word =
                self.gates.choose_word(is_chosen, &bits[operand.position(own)? * stride..][..stride], &word);
        }
        self.need("]").map(|()| Term::Word(word, operand.is_signed && stride > 1))
    }
}
