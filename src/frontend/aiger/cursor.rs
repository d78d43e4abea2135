//! Reads the lines, numbers and packed deltas of an AIGER file, and knows where it is.

use diagnostic::{Code, Diagnostic, Position, Result};
use project::decode;
use smallvec::SmallVec;

pub type Numbers = SmallVec<[u32; 9]>;

pub struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    line: usize,
    /// Line numbers mean nothing after binary data.
    past_binary: bool,
    /// Where the item read last began.
    pub position: Position,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, line: 0, past_binary: false, position: Position::Line(1) }
    }

    pub fn error(&self, cause: impl ToString) -> Diagnostic {
        Code::BadAiger.error(cause).at(self.position)
    }

    /// The next line that is not blank, trimmed.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        loop {
            self.line += 1;
            self.position =
                if self.past_binary { Position::Byte(self.at) } else { Position::Line(self.line) };
            let rest = &self.bytes[self.at..];
            if rest.is_empty() {
                return None;
            }
            let length = rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |end| end + 1);
            self.at += length;
            let line = rest[..length].trim_ascii();
            if !line.is_empty() {
                return Some(line);
            }
        }
    }

    /// A line of `fewest` to `most` numbers, which describes item `index` of a section.
    pub fn row(&mut self, section: &str, index: usize, fewest: usize, most: usize) -> Result<Numbers> {
        let Some(line) = self.line() else {
            return Err(self.error(format!("the file ends before {section} {index}")));
        };
        let numbers = self
            .numbers(line)
            .map_err(|error| self.error(format!("{section} {index}: {}", error.message)))?;
        if !(fewest..=most).contains(&numbers.len()) {
            let wanted = match (fewest, most) {
                (1, 1) => "1 number".to_owned(),
                _ if fewest == most => format!("{most} numbers"),
                _ => format!("{fewest} or {most} numbers"),
            };
            return Err(self.error(format!("{section} {index} needs {wanted}, but has {}", numbers.len())));
        }
        Ok(numbers)
    }

    pub fn numbers(&self, text: &[u8]) -> Result<Numbers> {
        let words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let number = |word: &[u8]| {
            if !word.iter().all(u8::is_ascii_digit) {
                return Err(self.error(format!("expected a number, found `{}`", excerpt(word))));
            }
            decode(word).parse().map_err(|_| self.error(format!("the number {} is too large", excerpt(word))))
        };
        words.map(number).collect()
    }

    /// One of the two variable-length numbers of a binary gate.
    pub fn delta(&mut self, gate: usize) -> Result<u32> {
        self.past_binary = true;
        self.position = Position::Byte(self.at);
        let mut total = 0u64;
        for shift in (0..35).step_by(7) {
            let Some(&byte) = self.bytes.get(self.at) else {
                return Err(self.error(format!("the file ends inside gate {gate}")));
            };
            self.at += 1;
            total |= u64::from(byte & 0x7f) << shift;
            if let (0..0x80, Ok(delta)) = (byte, u32::try_from(total)) {
                return Ok(delta);
            }
        }
        Err(self.error(format!("an operand of gate {gate} does not fit 32 bits")))
    }
}

/// The start of some bytes, for a message.
pub fn excerpt(bytes: &[u8]) -> String {
    decode(&bytes[..bytes.len().min(24)]).escape_debug().collect()
}
