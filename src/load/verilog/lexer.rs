//! Splits Verilog into tokens, well enough to find includes, modules and assertions.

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

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// Words, directives, strings and single marks, without comments.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut offset, mut line, mut line_start) = (Vec::new(), 0, 1, 0);
    while let Some(first) = text[offset..].chars().next() {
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
        for (at, _) in rest[..length].match_indices('\n') {
            (line, line_start) = (line + 1, offset + at + 1);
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
