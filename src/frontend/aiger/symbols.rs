//! The symbol table at the end of an AIGER file.

use diagnostic::Result;
use project::decode;
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, excerpt};
use super::header::Header;

/// Names by section letter and index.
#[derive(Default)]
pub struct Symbols(FxHashMap<(char, usize), String>);

impl Symbols {
    pub fn read(cursor: &mut Cursor, header: &Header) -> Result<Self> {
        let mut symbols = Self::default();
        while let Some(line) = cursor.line() {
            let (key, name) =
                line.split_at(line.iter().position(u8::is_ascii_whitespace).unwrap_or(line.len()));
            // Some writers put the comment, or binary data, straight after the letter.
            if key[0] == b'c' && !key.get(1).is_some_and(u8::is_ascii_digit) {
                break;
            }
            let letter = char::from(key[0]);
            let index = decode(&key[1..]).parse::<usize>();
            let (Some(count), Ok(index)) = (section_size(header, letter), index) else {
                let found = excerpt(line);
                return Err(cursor.error(format!(
                    "expected a symbol or `c`, found `{found}`; are the header's counts right?"
                )));
            };
            if index >= count {
                return Err(cursor.error(format!(
                    "symbol {letter}{index} names nothing: that section has {count} entries"
                )));
            }
            if !name.is_empty() {
                symbols.0.entry((letter, index)).or_insert_with(|| decode(name.trim_ascii()).into_owned());
            }
        }
        Ok(symbols)
    }

    pub fn get(&self, letter: char, index: usize) -> Option<String> {
        self.0.get(&(letter, index)).cloned()
    }

    /// The symbol, or else the letter and the index.
    pub fn name(&self, letter: char, index: usize) -> String {
        self.get(letter, index).unwrap_or_else(|| format!("{letter}{index}"))
    }
}

fn section_size(header: &Header, letter: char) -> Option<usize> {
    Some(match letter {
        'i' => header.inputs,
        'l' => header.latches,
        'o' => header.outputs,
        'b' => header.bads,
        'c' => header.constraints,
        'j' => header.justice,
        'f' => header.fairness,
        _ => return None,
    })
}
