//! From Yosys's `src` attributes to the user's files, lines and words.

use std::collections::BTreeSet;

use circuit::Place;
use project::Stage;
use project::lexer::{Token, closing, is_identifier, statement_text, tokens};

use super::json::Attributes;
use super::statements;

/// Positions are a line and a column.
#[derive(Clone, Copy)]
struct Span {
    file: usize,
    start: (usize, usize),
    end: (usize, usize),
}

pub struct Places<'a> {
    stage: &'a Stage,
    /// By file of the stage.
    tokens: Vec<Vec<Token<'a>>>,
    /// By file, the tokens that start a check.
    starts: Vec<Vec<usize>>,
}

/// Where the checks of a design end: the file, the line and the column.
pub struct Ends(BTreeSet<(usize, (usize, usize))>);

impl<'a> Places<'a> {
    pub fn new(stage: &'a Stage) -> Self {
        let tokens = Vec::from_iter(stage.files.values().map(|staged| tokens(&staged.text)));
        Self { stage, starts: statements::starts(&tokens), tokens }
    }

    pub fn start(&self, attributes: &Attributes) -> Option<Place> {
        self.span(attributes).map(|span| self.place(span.file, span.start.0))
    }

    /// The first assignment to `name` in a block, else the block's first, else its start.
    pub fn of_assignment(&self, attributes: &Attributes, name: &str) -> Option<Place> {
        let span = self.span(attributes)?;
        let name = name.rsplit('.').next()?.split('[').next()?;
        let tokens = self.within(span);
        let assigns = |at: usize| {
            let rest = tokens[at + 1..].iter().scan(0, |depth: &mut i32, token| {
                *depth += i32::from(token.text == "[") - i32::from(token.text == "]");
                Some((*depth > 0 || token.text == "]", token.text))
            });
            let mut after_index = rest.filter(|&(in_index, _)| !in_index).map(|(_, text)| text);
            matches!((after_index.next(), after_index.next()), (Some("<"), Some("=")))
        };
        let assignments = || (0..tokens.len()).filter(|&at| is_identifier(tokens[at].text) && assigns(at));
        // The wire may be another name for the register.
        let found = assignments().find(|&at| tokens[at].text == name).or_else(|| assignments().next());
        Some(self.place(span.file, found.map_or(span.start.0, |at| tokens[at].line)))
    }

    /// Where an instance is made. Its own attribute is gone: `flatten` would add it to all inside.
    pub fn of_instance(&self, path: &str) -> Option<Place> {
        let name = path.rsplit('.').next()?;
        self.tokens.iter().enumerate().find_map(|(file, tokens)| {
            let found = tokens.windows(2).find(|pair| pair[0].text == name && pair[1].text == "(")?;
            Some(self.place(file, found[0].line))
        })
    }

    pub fn ends<'c>(&self, checks: impl Iterator<Item = &'c Attributes>) -> Ends {
        Ends(
            checks.filter_map(|attributes| self.span(attributes)).map(|span| (span.file, span.end)).collect(),
        )
    }

    /// The line of an assertion's keyword or macro, and its text on one line.
    ///
    /// Older Yosys starts the span too early, so the statement is sought backwards from its end.
    pub fn of_statement(
        &self,
        attributes: &Attributes,
        keywords: &[&str],
        ends: &Ends,
    ) -> Option<(Place, String)> {
        let span = self.span(attributes)?;
        let (tokens, starts, line) = (&self.tokens[span.file], &self.starts[span.file], span.end.0);
        let before = |position| starts.partition_point(|&at| (tokens[at].line, tokens[at].column) < position);
        let fits = |&at: &usize| keywords.contains(&tokens[at].text) || tokens[at].text.starts_with('`');
        // A macro shifts the columns after it, so on its line only the order tells.
        let on_line = &starts[before((line, 0))..before((line + 1, 0))];
        let ending = Vec::from_iter(ends.0.range((span.file, (line, 0))..(span.file, (line + 1, 0))));
        let has_macro = on_line.iter().any(|&at| tokens[at].text.starts_with('`'));
        let by_order = (has_macro && ending.len() == on_line.len())
            .then(|| Some(on_line[ending.iter().position(|(_, end)| *end == span.end)?]));
        // Newer Yosys puts all of a macro on the last line of its arguments.
        let last_line = |at: usize| tokens[closing(tokens, at + 1).unwrap_or(at)].line;
        let earlier = starts[..before(span.end)].iter().rev().copied();
        let first = (by_order.flatten().filter(fits))
            .or_else(|| earlier.take_while(|&at| last_line(at) >= span.start.0).find(fits));
        let Some(first) = first else {
            return Some((self.place(span.file, span.end.0), keywords[0].to_owned()));
        };
        Some((self.place(span.file, tokens[first].line), statement_text(tokens, first)))
    }

    /// Whether a statement stands directly in its `always begin ... end`, under no condition.
    pub fn is_unconditional(&self, attributes: &Attributes) -> bool {
        let Some(span) = self.span(attributes) else { return false };
        let tokens = &self.tokens[span.file];
        let before = &tokens[..tokens.partition_point(|token| (token.line, token.column) <= span.start)];
        let block = &before[before.iter().rposition(|token| token.text.starts_with("always")).unwrap_or(0)..];
        let mut words = block
            .iter()
            .map(|token| token.text)
            .filter(|word| ["begin", "end", "if", "else", "case", "casez", "endcase", ";"].contains(word));
        let opens = words.next() == Some("begin");
        // Inside the block: how deeply nested, and whether a condition still waits for its statement.
        let (depth, guarded) = words.fold((0, false), |(depth, _), word| match word {
            "begin" | "case" | "casez" => (depth + 1, false),
            "end" | "endcase" => (depth - 1, false),
            _ => (depth, word != ";"),
        });
        opens && depth == 0 && !guarded
    }

    /// The position of a file among the sources.
    pub fn rank(&self, attributes: &Attributes) -> Option<usize> {
        self.span(attributes).map(|span| span.file)
    }

    fn within(&self, span: Span) -> &[Token<'a>] {
        let tokens = &self.tokens[span.file];
        let tokens = &tokens[tokens.partition_point(|token| token.line < span.start.0)..];
        &tokens[..tokens.partition_point(|token| token.line <= span.end.0)]
    }

    /// Of the spans in the user's files, the one with the fewest lines: their order means nothing.
    fn span(&self, attributes: &Attributes) -> Option<Span> {
        let position = |text: &str| {
            let (line, column) = text.split_once('.').unwrap_or((text, "0"));
            Some((line.parse().ok()?, column.parse().ok()?))
        };
        let parse = |text: &str| {
            let (file, range) = text.rsplit_once(':')?;
            let (start, end) = range.split_once('-').unwrap_or((range, range));
            let (start, end): ((usize, usize), _) = (position(start)?, position(end)?);
            Some(Span {
                file: self.stage.lookup(file)?.0,
                start: if start.0 == 0 { (end.0, 0) } else { start },
                end,
            })
        };
        attributes
            .src
            .split('|')
            .filter_map(parse)
            .filter(|span| span.end.0 > 0)
            .min_by_key(|span| (span.end.0.abs_diff(span.start.0), span.start))
    }

    fn place(&self, file: usize, line: usize) -> Place {
        self.stage.files[file].place(line)
    }
}
