//! Indents a generated program, for the person who has to read it.

const OPENERS: &str = "begin case casez casex module package interface function task";

pub fn indented(text: &str) -> String {
    let mut depth = 0_usize;
    let indent = |line: &str| {
        let words = || line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let opens = words().filter(|word| OPENERS.split(' ').any(|opener| opener == *word)).count();
        let closes = words().filter(|word| word.starts_with("end")).count();
        let own = depth.saturating_sub(usize::from(line.starts_with("end")));
        depth = (depth + opens).saturating_sub(closes);
        format!("{}{line}\n", "  ".repeat(own))
    };
    text.lines().map(indent).collect()
}
