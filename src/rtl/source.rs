//! Places in the source files.

use std::path::Path;
use std::sync::Arc;

use diagnostic::{Diagnostic, Excerpt, Place};
use serde::Deserialize;

/// Bytes of one of the design's files, as the front end was given it. What a macro made stands at its use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From its start to the end of another.
    pub fn through(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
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

    /// The span of some bytes of `text`, for the file with this index. `None` if the front end saw other text there.
    pub fn span(&self, file: u32, bytes: std::ops::Range<usize>) -> Option<Span> {
        let edited = |offset: usize| {
            let (at, original) =
                self.shifts.iter().copied().rfind(|&(_, original)| original <= offset).unwrap_or((0, 0));
            Some((at + offset - original) as u32).filter(|&own| self.offset(own) == offset)
        };
        Some(Span { file, start: edited(bytes.start)?, end: edited(bytes.end)? })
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

    /// Puts a diagnostic at a span of this file.
    pub fn locate(&self, span: Span, diagnostic: Diagnostic) -> Diagnostic {
        let place = self.path.clone().map(|file| Place { file, line: self.line(span) });
        let excerpt = Excerpt::new(&self.text, self.offset(span.start)..self.offset(span.end));
        Diagnostic { excerpt: Some(excerpt.into()), ..diagnostic.in_place(place.as_ref()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn carets_stand_under_the_original_text() {
        // The front end saw three more bytes before `größe`.
        let file = File::new(
            Some(Path::new("a.sv").into()),
            "one\n\tassign größe = b;\n".into(),
            10,
            vec![(15, 12)],
        );
        let span = Span { file: 0, start: 25, end: 26 };
        let error = file.locate(span, diagnostic::Code::Syntax.error("wrong"));
        assert_eq!(
            error.lines(80),
            ["a.sv: line 12: wrong", "12 | assign größe = b;", "   |                ^"]
        );
    }
}
