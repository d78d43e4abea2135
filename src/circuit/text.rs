//! Names from a design are text, whatever they hold.

use std::borrow::Cow;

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

/// A name cut down to what is safe in a file's name on any system.
pub fn file_stem(name: &str) -> String {
    name.chars().take(80).map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' }).collect()
}

/// The count and the noun, with an `s` unless there is one of it.
pub fn plural(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_codes_and_path_parts_lose_their_effect() {
        assert_eq!(printable("\x1b[31mgröße\n\u{9b}\u{202e}"), "\\u{1b}[31mgröße\\n\\u{9b}\\u{202e}");
        assert_eq!(file_stem("../../up <a>"), "______up__a_");
    }
}
