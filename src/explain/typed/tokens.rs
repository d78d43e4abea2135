//! Splits a typed text into tokens, and finds what its names and numbers stand for.

use circuit::words::Bit;
use circuit::{Design, Edge, Signal, split_index};
use itertools::Itertools;
use num_bigint::BigUint;
use regex_lite::Regex;

use super::Result;
use crate::Guide;

/// A name, a number or an operator. An index is part of a name if more of the name follows, as in `lane[0].full`.
const TOKEN: &str = r"(?x)
      [$A-Za-z_\x80-\x{10FFFF}] (?: [\w$.\x80-\x{10FFFF}] | (?:\[\d+\])+\. )*
    | \d* '[sS]?[bodhBODH][\w?]* | '[01xzXZ] | \d\w*
    | <<< | >>> | [=!]=[=?] | <-> | \[-> | \|[-=]> | \[[*=] | \[\+\] | \#\# | \*\* | << | >> | [<>=!]= | && | \|\| | ->
    | [+-]: | ~[&|^] | \^~ | \S";
const KEYWORDS: &str = "$ inside signed unsigned bit logic byte shortint int longint \
    and or intersect within throughout first_match";
/// Bound the gates and the stack that one line of typing can ask for.
pub const WIDEST: usize = 4096;
const MOST_TOKENS: usize = 800;

pub enum Token<'a> {
    Operand(Operand),
    /// An operator, a keyword, a system function, or a number with an `x`.
    Other(&'a str),
}

#[derive(Clone)]
pub struct Operand {
    pub name: String,
    /// Least significant first.
    pub bits: Vec<Edge>,
    /// Of an array, whether its words are.
    pub is_signed: bool,
    /// The indices of its leftmost and rightmost bit or word.
    pub range: (i64, i64),
}

pub struct Tokens<'a>(pub Vec<Token<'a>>);

struct Names<'a> {
    signals: &'a [Signal],
    guide: Option<&'a Guide>,
}

impl Operand {
    fn new(name: &str, bits: Vec<Edge>, is_signed: bool) -> Self {
        Self { name: name.into(), range: (bits.len() as i64 - 1, 0), bits, is_signed }
    }

    fn constant(name: &str, bits: &[bool], is_signed: bool) -> Self {
        Self::new(name, bits.iter().map(|&bit| Edge::FALSE ^ bit).collect(), is_signed)
    }

    pub fn is_constant(&self) -> bool {
        self.bits.iter().all(|bit| bit.constant().is_some())
    }

    /// The bits that an index selects.
    pub fn stride(&self) -> usize {
        self.bits.len() / (self.range.0.abs_diff(self.range.1) as usize + 1)
    }

    /// How many bits or words lie to the right of one.
    pub fn position(&self, index: i64) -> Result<usize> {
        let ((left, right), name) = (self.range, &self.name);
        let is_inside = (left.min(right)..=left.max(right)).contains(&index);
        is_inside.then(|| index.abs_diff(right) as usize).ok_or(format!("`{name}` has no index {index}"))
    }
}

impl<'a> Tokens<'a> {
    pub fn of(text: &'a str, design: &Design, guide: Option<&Guide>) -> Result<Self> {
        let words =
            Regex::new(TOKEN).expect("it is valid").find_iter(text).map(|word| word.as_str()).collect_vec();
        if words.len() > MOST_TOKENS {
            return Err("the expression is too long".into());
        }
        let (names, mut tokens, mut rest) =
            (Names { signals: &design.signals, guide }, Vec::new(), &words[..]);
        while let [word, after @ ..] = rest {
            rest = after;
            let is_name = word.starts_with(|c: char| c.is_alphabetic() || c == '_');
            let is_keyword = KEYWORDS.split(' ').contains(word) && names.signal(word)?.is_none();
            tokens.push(match number(word) {
                Some(number) => Token::Operand(number),
                None if is_name && !is_keyword => Token::Operand(names.operand(word, &mut rest)?),
                None => Token::Other(word),
            });
        }
        Ok(Self(tokens))
    }

    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        self.0
            .iter()
            .filter_map(|token| if let Token::Operand(operand) = token { Some(operand) } else { None })
    }
}

impl Names<'_> {
    /// The signal of this name, or the only one whose name ends so.
    fn signal(&self, name: &str) -> Result<Option<&Signal>> {
        let (signals, ending) = (self.signals, format!(".{name}"));
        if let Some(signal) = signals.iter().find(|signal| signal.name == name) {
            return Ok(Some(signal));
        }
        let mut inner =
            signals.iter().filter(|signal| signal.name.ends_with(&ending)).unique_by(|signal| &signal.bits);
        match (inner.next(), inner.next()) {
            (Some(first), Some(second)) => {
                Err(format!("`{name}` could be {} or {}", first.name, second.name))
            }
            (only, _) => Ok(only),
        }
    }

    fn of_signal(&self, name: &str, signal: &Signal) -> Operand {
        let is_signed = self.guide.is_some_and(|guide| guide.is_signed(&signal.name));
        let operand = Operand::new(name, signal.bits.clone(), is_signed);
        Operand { range: signal.range.unwrap_or(operand.range), ..operand }
    }

    /// Takes from what follows the indices that name a signal of its own, such as a word of a memory.
    fn operand(&self, name: &str, rest: &mut &[&str]) -> Result<Operand> {
        let mut name = name.to_owned();
        while let ["[", index, "]", after @ ..] = *rest
            && let Some(index) = integer(index)
            && let longer = format!("{name}[{index}]")
            && (self.signal(&longer)?.is_some()
                || after.first() == Some(&"[") && self.array(&longer).is_some())
        {
            (name, *rest) = (longer, after);
        }
        let has_words = |signal: &Signal| signal.parts().iter().any(|part| part.name.ends_with(']'));
        let signal = self.signal(&name)?;
        let is_indexed = rest.first() == Some(&"[") && signal.is_none_or(has_words);
        let array = is_indexed.then(|| self.array(signal.map_or(&name, |signal| &signal.name))).flatten();
        let operand = array.or(signal.map(|signal| self.of_signal(&name, signal)));
        let operand = operand.map_or_else(|| self.constant(&name), Ok)?;
        if let ["[", high, "]", ..] | ["[", high, ":", _, "]", ..] = *rest {
            let low = rest[if rest[2] == ":" { 3 } else { 1 }];
            [*high, low]
                .into_iter()
                .filter_map(integer)
                .try_for_each(|index| operand.position(index).map(drop))?;
        }
        Ok(operand)
    }

    /// The signals `name[i]` as one. A word that is missing among them is 0.
    fn array(&self, name: &str) -> Option<Operand> {
        let index = |signal: &Signal| split_index(&signal.name).filter(|own| own.0 == name).map(|own| own.1);
        let words = self.signals.iter().filter_map(|signal| Some((index(signal)?, signal))).collect_vec();
        let (low, high) = words.iter().map(|word| word.0).minmax().into_option()?;
        let first = self.of_signal(name, words[0].1);
        let (count, width) = ((high - low) as usize + 1, first.bits.len());
        let mut bits = vec![Edge::FALSE; Some(count * width).filter(|&all| all <= 256 * WIDEST)?];
        for (index, signal) in words {
            bits[(index - low) as usize * width..][..width]
                .iter_mut()
                .zip(&signal.bits)
                .for_each(|(a, b)| *a = *b);
        }
        Some(Operand { bits, range: (high, low), is_signed: first.is_signed && width > 1, ..first })
    }

    /// A member of an enum, or a parameter.
    fn constant(&self, name: &str) -> Result<Operand> {
        let members = self.signals.iter().flat_map(Signal::value_names);
        let members = members.map(|(name, bits)| (&**name, bits.clone(), false));
        let constants = self.guide.into_iter().flat_map(Guide::constants).chain(members);
        let mut values = (constants.filter(|own| own.0 == name))
            .unique_by(|(_, bits, _)| bits.iter().positions(|&bit| bit).collect_vec());
        match (values.next(), values.next()) {
            (Some((_, bits, is_signed)), None) => Ok(Operand::constant(name, &bits, is_signed)),
            (Some(_), Some(_)) => {
                Err(format!("`{name}` has several values in this design; write the number"))
            }
            (None, _) => Err(format!("there is no signal or constant `{name}`")),
        }
    }
}

fn integer(literal: &str) -> Option<i64> {
    circuit::words::constant(&number(literal)?.bits, false)
}

/// Also takes `0x1f`. A number without a size has the bits that it needs, and 32 at least.
pub fn number(text: &str) -> Option<Operand> {
    let literal = text.replace('_', "").to_lowercase();
    let (size, is_signed, base, digits) = match (literal.split_once('\''), literal.strip_prefix("0x")) {
        _ if text.starts_with('_') => return None,
        (Some((size, rest)), _) => {
            let (letter, digits) = rest.trim_start_matches('s').split_at_checked(1)?;
            (size, rest.starts_with('s'), [2, 8, 10, 16]["bodh".find(letter)?], digits)
        }
        (None, Some(digits)) => ("", false, 16, digits),
        (None, None) => ("", true, 10, &*literal),
    };
    let value = BigUint::parse_bytes(digits.as_bytes(), base)?;
    let width =
        if size.is_empty() { (value.bits() + u64::from(is_signed)).max(32) } else { size.parse().ok()? };
    let bits = (value.bits().max(1)..=WIDEST as u64)
        .contains(&width)
        .then(|| (0..width).map(|bit| value.bit(bit)).collect_vec())?;
    Some(Operand::constant(text, &bits, is_signed))
}
