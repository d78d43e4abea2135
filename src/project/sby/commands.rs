//! Splits a `[script]` into commands and words, by Yosys's rules. Both front ends read the result.

use diagnostic::{Code, Result};

use super::sections::Inline;
use super::tasks::Line;
use crate::recipe::YosysCommand;

#[derive(Default)]
pub struct Parsed {
    pub commands: Vec<YosysCommand>,
    /// Each here-document is a file, whose name stands in its place in the command.
    pub documents: Vec<Inline>,
}

impl Parsed {
    pub fn of(lines: &[Line]) -> Result<Self> {
        let (mut script, mut lines) = (Self::default(), lines.iter());
        while let Some((number, first)) = lines.next() {
            let mut text = first.clone();
            while text.ends_with('\\') {
                text.pop();
                text.extend(lines.next().map(|(_, more)| more.as_str()));
            }
            for mut words in split(&text) {
                script.take_documents(&mut words, *number, &mut lines)?;
                script.commands.push(YosysCommand { line: *number, words });
            }
        }
        Ok(script)
    }

    fn take_documents(
        &mut self,
        words: &mut Vec<String>,
        line: usize,
        lines: &mut std::slice::Iter<Line>,
    ) -> Result<()> {
        let takes_files = ["read", "verific", "write_file"].iter().any(|start| words[0].starts_with(start));
        while let Some(at) = words.iter().position(|word| takes_files && word.starts_with("<<")) {
            let marker = match &words[at][2..] {
                "" if at + 1 < words.len() => words.remove(at + 1),
                attached => attached.to_owned(),
            };
            let end = lines.as_slice().iter().position(|(_, text)| text.trim_start().starts_with(&marker));
            let unended = || {
                Code::BadSby
                    .error(format!("this here-document has no line `{marker}` to end it"))
                    .at_line(line)
            };
            let end = end.filter(|_| !marker.is_empty()).ok_or_else(unended)?;
            let mut document = Inline {
                name: format!("firstfail-here-{}.v", self.documents.len()),
                line,
                text: String::new(),
            };
            lines.take(end).for_each(|line| document.push(line));
            lines.next();
            words[at].clone_from(&document.name);
            self.documents.push(document);
        }
        Ok(())
    }
}

/// A word that ends in `;` ends a command. Two of those also stand for `clean`, and three for `clean -purge`.
fn split(line: &str) -> Vec<Vec<String>> {
    let (mut commands, mut rest) = (vec![Vec::new()], line.trim());
    if rest.starts_with('!') {
        return vec![vec![rest.to_owned()]];
    }
    while !rest.is_empty() && !rest.starts_with('#') {
        let whole;
        (whole, rest) = rest.split_at(word_length(rest));
        let word = whole.trim_end_matches(';');
        commands
            .last_mut()
            .into_iter()
            .for_each(|words| words.extend((!word.is_empty()).then(|| word.to_owned())));
        match whole.len() - word.len() {
            0 => {}
            2 => commands.extend([vec!["clean".into()], Vec::new()]),
            3 => commands.extend([vec!["clean".into(), "-purge".into()], Vec::new()]),
            _ => commands.push(Vec::new()),
        }
        rest = rest.trim_start();
    }
    commands.retain(|words| !words.is_empty());
    commands
}

/// A word that starts with a quote goes on to a quote that ends a word.
fn word_length(text: &str) -> usize {
    let ends = |at: usize| {
        let after = text[at..].strip_prefix(';').unwrap_or(&text[at..]);
        after.chars().next().is_none_or(char::is_whitespace).then_some(text.len() - after.len())
    };
    let quoted =
        text.strip_prefix('"').and_then(|rest| rest.match_indices('"').find_map(|(at, _)| ends(at + 2)));
    quoted.or(text.find(char::is_whitespace)).unwrap_or(text.len())
}
