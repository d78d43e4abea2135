//! Lays a diagnostic out for a terminal or for the screen.

use std::borrow::Cow;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use unicode_width::UnicodeWidthStr;

use crate::{Diagnostic, Severity};

/// The renderer lets a long span pass its width, so lines are cut here.
const UNCUT: usize = 10_000;

/// The text with anything that a terminal would act on written out as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(acts) {
        return text.into();
    }
    text.chars().map(|c| if acts(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

impl Diagnostic {
    /// The headline with the code, the source line with carets under it, and the notes. Only the source line is
    /// cut to the width.
    pub fn render(&self, width: usize, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(format!("{} [{}]", printable(&self.headline()), self.code));
        let note =
            |note: &String| Level::NOTE.message(Vec::from_iter(note.lines().map(printable)).join("\n"));
        let group =
            Group::with_title(title).elements(self.snippet(width)).elements(self.notes.iter().map(note));
        if colour { Renderer::styled() } else { Renderer::plain() }.term_width(UNCUT).render(&[group])
    }

    /// The same without colour, severity or code, in as few lines as it takes to fit the width.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let wrapped = |line: &str| {
            Vec::from_iter(textwrap::wrap(&printable(line), width).into_iter().map(String::from))
        };
        let notes = self.notes.iter().flat_map(|note| note.lines()).flat_map(wrapped);
        wrapped(&self.headline()).into_iter().chain(self.quotation(width)).chain(notes).collect()
    }

    fn quotation(&self, width: usize) -> Vec<String> {
        let group = Group::with_level(Level::ERROR).elements(self.snippet(width));
        let text = Renderer::plain().term_width(UNCUT).render(&[group]);
        text.lines().filter(|line| line.trim() != "|").map(String::from).collect()
    }

    fn snippet(&self, width: usize) -> Option<Snippet<'_, Annotation<'_>>> {
        let parts = self.excerpt.as_ref()?.parts.each_ref();
        let [before, meant, after] = parts.map(|part| printable(&part.replace('\t', " ")).into_owned());
        let (line, rest) = (self.place().map_or(1, |place| place.line), meant.clone() + &after);
        let room = width.saturating_sub(format!("{line} | ^").len());
        let before = cut(before.chars().rev().collect(), room.saturating_sub(rest.width()).max(room / 3));
        let text = String::from_iter(before.chars().rev()) + &cut(rest, room.saturating_sub(before.width()));
        let carets =
            AnnotationKind::Primary.span(before.len()..text.floor_char_boundary(before.len() + meant.len()));
        (!text.is_empty()).then(|| Snippet::source(text).line_start(line).annotation(carets))
    }
}

fn cut(mut text: String, width: usize) -> String {
    if text.width() > width {
        while text.width() + "...".len() > width && text.pop().is_some() {}
        text += "...";
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Code, Excerpt};

    fn about(text: &str, meant: &str) -> Diagnostic {
        let start = text.find(meant).unwrap();
        let excerpt = Some(Box::new(Excerpt::new(text, start..start + meant.len())));
        Diagnostic {
            excerpt,
            ..Code::Syntax.error("no\x1b good\nbut why").at_line(12).in_file("a.sv".as_ref())
        }
    }

    #[test]
    fn carets_stand_under_what_is_meant_as_far_as_its_line_goes() {
        let error = about("one\n\tassign\tgröße = b +\n c;\n", "b +\n c");
        let lines = [
            "error: a.sv: line 12: no\\u{1b} good [syntax]",
            "   |",
            "12 | assign größe = b +",
            "   |                ^^^",
            "   |",
            "   = note: but why",
        ];
        assert_eq!(error.render(80, false), lines.join("\n"));
        assert_eq!(error.quotation(80), lines[2..4]);
        assert!(error.render(80, true).contains("\x1b["));
        assert!(Code::Usage.error("no place").quotation(80).is_empty());
    }

    #[test]
    fn any_part_of_a_long_line_fits_the_width() {
        let text = "größe 漢字 \u{202e}\t".repeat(20);
        for (start, length) in
            (0..text.len() + 2).flat_map(|start| [0, 3, 70, 500].map(|length| (start, length)))
        {
            let excerpt = Some(Box::new(Excerpt::new(&text, start..start + length)));
            let lines = Diagnostic { excerpt, ..Code::Syntax.error("") }.quotation(76);
            assert!(matches!(&lines[..], [_, carets] if carets.contains('^')), "{lines:#?}");
            assert!(lines.iter().all(|line| line.width() <= 76), "{lines:#?}");
        }
    }

    #[test]
    fn escape_codes_lose_their_effect() {
        assert_eq!(printable("\x1b[31mgröße\n\u{9b}\u{202e}"), "\\u{1b}[31mgröße\\n\\u{9b}\\u{202e}");
    }
}
