//! Finds where the checks of a source start: at a keyword, or at a macro that hides one.

use project::lexer::Token;
use rustc_hash::FxHashMap;

const KEYWORDS: [&str; 4] = ["assert", "assume", "cover", "restrict"];
const DIRECTIVES: &str =
    "define undef ifdef ifndef elsif else endif include timescale default_nettype resetall";

/// For each file, the tokens that start a check.
pub fn starts(files: &[Vec<Token>]) -> Vec<Vec<usize>> {
    let mut bodies: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for tokens in files {
        for at in (0..tokens.len().saturating_sub(1)).filter(|&at| tokens[at].text == "`define") {
            let body = tokens[at + 1..end_of_define(tokens, at)].iter().map(|token| token.text);
            bodies.entry(tokens[at + 1].text).or_default().extend(body);
        }
    }
    let of_file = |tokens: &Vec<Token>| {
        let (mut starts, mut depth, mut at) = (Vec::new(), 0u32, 0);
        while let Some(token) = tokens.get(at) {
            match token.text {
                "`define" => at = end_of_define(tokens, at) - 1,
                "(" => depth += 1,
                ")" => depth = depth.saturating_sub(1),
                // The branches of an `ifdef` can each open a bracket.
                ";" => depth = 0,
                word if KEYWORDS.contains(&word)
                    || depth == 0 && may_check(word, &bodies, &mut Vec::new()) =>
                {
                    starts.push(at)
                }
                _ => {}
            }
            at += 1;
        }
        starts
    };
    files.iter().map(of_file).collect()
}

/// Whether a word is a keyword, or a macro that may expand to one. One from an option is not in the sources.
fn may_check<'a>(word: &'a str, bodies: &FxHashMap<&str, Vec<&'a str>>, tried: &mut Vec<&'a str>) -> bool {
    let Some(name) = word.strip_prefix('`') else { return KEYWORDS.contains(&word) };
    if name.is_empty() || tried.contains(&name) || DIRECTIVES.split(' ').any(|directive| directive == name) {
        return false;
    }
    tried.push(name);
    bodies.get(name).is_none_or(|body| body.iter().any(|word| may_check(word, bodies, tried)))
}

/// The first token after a definition, whose lines a backslash continues.
fn end_of_define(tokens: &[Token], start: usize) -> usize {
    let ends = |&at: &usize| tokens[at].line > tokens[at - 1].line + usize::from(tokens[at - 1].text == "\\");
    (start + 1..tokens.len()).find(ends).unwrap_or(tokens.len())
}
