//! The text that a diagnostic is about. It is kept with it, since the file may change.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most bytes of a line that are kept on each side of the start of what is meant.
const CONTEXT: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Excerpt {
    /// In characters from 1: the first that is meant, and the one after the last.
    columns: [usize; 2],
    /// What comes before that in the line, itself, and what follows.
    #[serde(skip)]
    pub(crate) parts: [String; 3],
}

impl Excerpt {
    /// These bytes of a text, as far as they lie in the line of the first.
    pub fn new(text: &str, bytes: Range<usize>) -> Self {
        let (before, rest) = text.split_at(text.floor_char_boundary(bytes.start));
        let before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.lines().next().unwrap_or_default().trim_end();
        let (column, meant) = (before.chars().count() + 1, rest.floor_char_boundary(bytes.len()));
        let columns = [column, column + rest[..meant].chars().count()];
        let before = before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT))..].trim_start();
        let rest = &rest[..rest.floor_char_boundary(CONTEXT)];
        let (meant, after) = rest.split_at(meant.min(rest.len()));
        Self { columns, parts: [before, meant, after].map(String::from) }
    }

    /// The whole of a line, counted from 1, unless it is blank.
    pub(crate) fn of_line(text: &str, line: usize) -> Option<Self> {
        let line = text.lines().nth(line.checked_sub(1)?)?;
        Some(Self::new(line, line.find(|c: char| !c.is_whitespace())?..line.len()))
    }
}
