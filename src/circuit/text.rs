//! Names from a design are text, whatever they hold.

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
    fn path_parts_lose_their_effect() {
        assert_eq!(file_stem("../../up <a>"), "______up__a_");
    }
}
