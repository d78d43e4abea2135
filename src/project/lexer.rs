//! Splits Verilog into tokens, well enough to find includes, modules and assertions.

use diagnostic::{Code, Result};
use rustc_hash::FxHashSet;

/// An unlabelled assertion is named by at most this much of its text.
const LONGEST_STATEMENT: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// Both from 1.
    pub line: usize,
    pub column: usize,
}

impl<'a> Token<'a> {
    /// What a string literal holds.
    pub fn string(self) -> Option<&'a str> {
        self.text.strip_prefix('"')?.strip_suffix('"')
    }

    pub fn end(self) -> usize {
        self.offset + self.text.len()
    }
}

pub fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && text.chars().all(is_word)
}

/// The value of an option, if it is an identifier.
pub fn identifier<'a>(option: &str, name: &'a str) -> Result<&'a str> {
    if is_identifier(name) {
        Ok(name)
    } else {
        Err(Code::Usage.error(format!("{option}: `{name}` is not a Verilog identifier")))
    }
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// Words, directives, strings and single marks, without comments.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut offset, mut line, mut line_start) = (Vec::new(), 0, 1, 0);
    while let Some(first) = text[offset..].chars().next() {
        if first == ' ' {
            offset += 1;
            continue;
        }
        let rest = &text[offset..];
        let until = |stop: fn(char) -> bool| rest[1..].find(stop).map_or(rest.len(), |at| at + 1);
        let (length, kept) = match first {
            '/' if rest.starts_with("//") => (until(|c| c == '\n'), false),
            '/' if rest.starts_with("/*") => (rest[2..].find("*/").map_or(rest.len(), |at| at + 4), false),
            '"' => (string_length(rest), true),
            '\\' => (until(char::is_whitespace), true),
            c if c == '`' || is_word(c) => (until(|c| !is_word(c)), true),
            c => (c.len_utf8(), !c.is_whitespace()),
        };
        if kept {
            tokens.push(Token { text: &rest[..length], offset, line, column: offset - line_start + 1 });
        }
        // No other token holds a line's end.
        if matches!(first, '\n' | '/' | '"') {
            for (at, _) in rest[..length].bytes().enumerate().filter(|&(_, byte)| byte == b'\n') {
                (line, line_start) = (line + 1, offset + at + 1);
            }
        }
        offset += length;
    }
    tokens
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let mut ends = |byte: u8| {
        let plain = !std::mem::take(&mut escaped);
        escaped = plain && byte == b'\\';
        plain && matches!(byte, b'"' | b'\n')
    };
    text.bytes().position(&mut ends).map_or(text.len(), |at| at + 1)
}

/// The token that closes the parenthesis at `open`.
pub fn closing(tokens: &[Token], open: usize) -> Option<usize> {
    let mut depth = 0;
    (open..tokens.len()).find(|&at| {
        depth += i32::from(tokens[at].text == "(") - i32::from(tokens[at].text == ")");
        depth == 0
    })
}

/// An assertion on one line, from its first token to the end of its condition.
pub fn statement_text(tokens: &[Token], first: usize) -> String {
    let (mut statement, mut depth) = (String::new(), 0);
    for (at, token) in tokens.iter().enumerate().skip(first).take_while(|(_, token)| token.text != ";") {
        let spaced = at > first
            && tokens[at - 1].end() < token.offset
            && tokens[at - 1].text != "("
            && token.text != ")"
            && (depth > 0 || token.text != "(");
        statement += if spaced { " " } else { "" };
        statement += token.text;
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        if (depth == 0 && token.text == ")") || statement.len() > LONGEST_STATEMENT {
            break;
        }
    }
    statement
}

/// The modules that no other mentions.
pub fn top_candidates<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let (mut declared, mut mentioned) = (Vec::new(), FxHashSet::default());
    for text in texts {
        let (tokens, mut inside) = (tokens(text), "");
        for window in tokens.windows(3) {
            match [window[0].text, window[1].text, window[2].text] {
                ["module" | "macromodule", "automatic" | "static", name]
                | ["module" | "macromodule", name, _] => {
                    inside = name;
                    declared.extend(Some(name).filter(|name| !declared.contains(name)));
                }
                // An instance: the module's name, then parameters or the instance's name.
                [before, name, after]
                    if before != "bind"
                        && name != inside
                        && (after == "#" || after.starts_with('\\') || is_identifier(after)) =>
                {
                    mentioned.insert(name);
                }
                _ => {}
            }
        }
    }
    declared.retain(|name| !mentioned.contains(name));
    declared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_strings_hide_their_words() {
        let tokens = tokens("a /* bind\n */ `include \"b \\\" // c\" // bind é\n  $past(é)");
        let texts: Vec<_> = tokens.iter().map(|token| token.text).collect();
        assert_eq!(texts, ["a", "`include", "\"b \\\" // c\"", "$past", "(", "é", ")"]);
        assert_eq!((tokens[3].line, tokens[3].column), (3, 3));
    }
}
