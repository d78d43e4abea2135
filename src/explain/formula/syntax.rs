//! Reads a typed expression, by precedence climbing.

use num_bigint::BigUint;
use rtl::{Binary, Unary};

use super::{Result, WIDEST};

/// The loosest first. Within a level, a longer operator comes before one that starts it.
const LEVELS: [&[(&str, Binary)]; 10] = [
    &[("||", Binary::LogicalOr)],
    &[("&&", Binary::LogicalAnd)],
    &[("|", Binary::BinaryOr)],
    &[("^", Binary::BinaryXor)],
    &[("&", Binary::BinaryAnd)],
    &[
        ("===", Binary::Equality),
        ("==", Binary::Equality),
        ("!==", Binary::Inequality),
        ("!=", Binary::Inequality),
    ],
    &[
        ("<=", Binary::LessThanEqual),
        (">=", Binary::GreaterThanEqual),
        ("<", Binary::LessThan),
        (">", Binary::GreaterThan),
    ],
    &[
        ("<<", Binary::LogicalShiftLeft),
        (">>>", Binary::ArithmeticShiftRight),
        (">>", Binary::LogicalShiftRight),
    ],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide), ("%", Binary::Mod)],
];
const UNARY: [(&str, Unary); 7] = [
    ("!", Unary::LogicalNot),
    ("~", Unary::BitwiseNot),
    ("-", Unary::Minus),
    ("+", Unary::Plus),
    ("&", Unary::BitwiseAnd),
    ("|", Unary::BitwiseOr),
    ("^", Unary::BitwiseXor),
];
/// Bounds the depth of the tree too, and so the stack.
const MOST_OPERANDS: usize = 200;

#[derive(PartialEq, Eq, Clone)]
pub enum Tree {
    /// Least significant first.
    Number(Vec<bool>),
    Name(String),
    /// Between two indices, which are equal for one element.
    Select(Box<Tree>, Box<[Tree; 2]>),
    Concat(Vec<Tree>),
    CountOnes(Box<Tree>),
    Unary(Unary, Box<Tree>),
    Binary(Binary, Box<[Tree; 2]>),
    Choice(Box<[Tree; 3]>),
}

impl Tree {
    pub fn integer(&self) -> Option<i64> {
        let Self::Number(bits) = self else { return None };
        bits.iter().try_rfold(0i64, |value, &bit| value.checked_mul(2)?.checked_add(bit.into()))
    }
}

pub fn parse(text: &str) -> Result<Tree> {
    let mut parser = Parser { rest: text.trim(), operands: 0 };
    let tree = parser.choice()?;
    if parser.rest.is_empty() { Ok(tree) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    /// It never starts with a space.
    rest: &'a str,
    operands: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest {
            "" => format!("expected {what} at the end"),
            rest => format!("expected {what} at `{}`", &rest[..rest.floor_char_boundary(20)]),
        }
    }

    fn take(&mut self, token: &str) -> bool {
        // `&` is not the start of `&&`, nor `<` of `<<`.
        let is_half = |rest: &&str| ["&", "|", "<", ">"].contains(&token) && rest.starts_with(token);
        let rest = self.rest.strip_prefix(token).filter(|rest| !is_half(rest));
        rest.map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn need(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn word(&mut self, others: &[char]) -> &'a str {
        let is_inside = |c: char| c.is_alphanumeric() || c == '_' || others.contains(&c);
        let (word, rest) = self.rest.split_at(self.rest.find(|c| !is_inside(c)).unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        word
    }

    fn choice(&mut self) -> Result<Tree> {
        let condition = self.binary(0)?;
        if !self.take("?") {
            return Ok(condition);
        }
        let then = self.choice()?;
        self.need(":")?;
        Ok(Tree::Choice([condition, then, self.choice()?].into()))
    }

    fn binary(&mut self, level: usize) -> Result<Tree> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut tree = self.binary(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.take(symbol)) {
            tree = Tree::Binary(operator, [tree, self.binary(level + 1)?].into());
        }
        Ok(tree)
    }

    fn operand(&mut self) -> Result<Tree> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            return Err("the expression is too long".into());
        }
        if self.take("$countones") {
            return Ok(Tree::CountOnes(self.operand()?.into()));
        }
        if let Some(&(_, operator)) = UNARY.iter().find(|(symbol, _)| self.take(symbol)) {
            return Ok(Tree::Unary(operator, self.operand()?.into()));
        }
        if self.take("(") {
            let tree = self.choice()?;
            return self.need(")").map(|()| tree);
        }
        if self.take("{") {
            let mut parts = vec![self.choice()?];
            while self.take(",") {
                parts.push(self.choice()?);
            }
            return self.need("}").map(|()| Tree::Concat(parts));
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '\'') => {
                let literal = self.word(&['\'']);
                number(literal)
                    .map(Tree::Number)
                    .ok_or(format!("`{literal}` is not a number such as 12, 0x1f or 4'b1010"))
            }
            Some('$') => Err(format!("`{}` cannot be used here", self.word(&['$']))),
            Some(first) if first.is_alphabetic() || first == '_' => self.name(),
            _ => Err(self.expected("a name or a number")),
        }
    }

    /// A number in brackets is part of the name if more of the name follows, as in `lane[0].full`.
    fn name(&mut self) -> Result<Tree> {
        let mut name = self.word(&['$', '.']).to_owned();
        while self.take("[") {
            let high = self.choice()?;
            let low = if self.take(":") { self.choice()? } else { high.clone() };
            self.need("]")?;
            match high.integer().filter(|_| high == low && self.rest.starts_with(['.', '['])) {
                Some(index) => name += &format!("[{index}]{}", self.word(&['$', '.'])),
                None => return Ok(Tree::Select(Tree::Name(name).into(), [high, low].into())),
            }
        }
        Ok(Tree::Name(name))
    }
}

fn number(literal: &str) -> Option<Vec<bool>> {
    let literal = literal.replace('_', "").to_lowercase();
    let (size, base, digits) = match (literal.split_once('\''), literal.strip_prefix("0x")) {
        (Some((size, rest)), _) => {
            let (letter, digits) = rest.split_at_checked(1)?;
            (size, [2, 8, 10, 16]["bodh".find(letter)?], digits)
        }
        (None, Some(digits)) => ("", 16, digits),
        (None, None) => ("", 10, &*literal),
    };
    let value = BigUint::parse_bytes(digits.as_bytes(), base)?;
    let width = if size.is_empty() { value.bits().max(32) } else { size.parse().ok()? };
    (value.bits().max(1)..=WIDEST as u64)
        .contains(&width)
        .then(|| (0..width).map(|bit| value.bit(bit)).collect())
}
