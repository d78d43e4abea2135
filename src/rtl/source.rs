//! Places in the source files.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

/// The most characters of a source line that an error shows on each side of its caret.
const CONTEXT: usize = 60;

/// Bytes of one of the design's files, as the front end was given it. What a macro made stands at its use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone)]
pub struct File {
    /// `None` for text that we made, such as the definitions of `--define`.
    pub path: Option<Arc<Path>>,
    /// As the user wrote it.
    pub text: Arc<str>,
    /// Lines of the file before this text: a `.sby` file can hold a source inline.
    skipped_lines: usize,
    line_starts: Vec<usize>,
    /// After each edit that the front end needed: the offset in its text, and the one in this.
    shifts: Vec<(usize, usize)>,
}

impl File {
    pub fn new(
        path: Option<Arc<Path>>,
        text: Arc<str>,
        skipped_lines: usize,
        shifts: Vec<(usize, usize)>,
    ) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { path, text, skipped_lines, line_starts, shifts }
    }

    /// Where an offset of a span lies in `text`.
    pub fn offset(&self, edited: u32) -> usize {
        let before = self.shifts.partition_point(|&(at, _)| at <= edited as usize);
        let (at, original) = before.checked_sub(1).map_or((0, 0), |last| self.shifts[last]);
        self.text.floor_char_boundary(original + edited as usize - at)
    }

    /// Counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.position(span.start).0
    }

    /// The line, from 1, and the bytes before it in that line, of an offset of a span.
    pub fn position(&self, edited: u32) -> (usize, usize) {
        let offset = self.offset(edited);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        (self.skipped_lines + line, offset - self.line_starts[line - 1])
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(self.offset(span.start)..self.offset(span.end)).unwrap_or_default()
    }

    /// The span's first line, with carets under it.
    pub fn excerpt(&self, span: Span) -> String {
        let start = self.offset(span.start);
        let line_start = self.line_starts[self.line(span) - self.skipped_lines - 1];
        let before = self.text[line_start..start].trim_start().replace('\t', " ");
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT))..];
        let rest = self.text[start..].lines().next().unwrap_or_default().trim_end().replace('\t', " ");
        let rest = &rest[..rest.floor_char_boundary(CONTEXT)];
        let marked = &rest[..rest.floor_char_boundary(self.offset(span.end).saturating_sub(start))];
        let [indent, length] = [before, marked].map(unicode_width::UnicodeWidthStr::width);
        format!("  {before}{rest}\n  {}{}", " ".repeat(indent), "^".repeat(length.max(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_stand_under_the_original_text() {
        // The front end saw three more bytes before `größe`.
        let file = File::new(None, "one\n\tassign größe = b;\n".into(), 10, vec![(15, 12)]);
        let span = Span { file: 0, start: 25, end: 26 };
        assert_eq!(
            (file.line(span), file.excerpt(span).as_str()),
            (12, "  assign größe = b;\n                 ^")
        );
    }
}
