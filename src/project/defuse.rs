//! Takes the hints for synthesis out of the text that Yosys reads, so that it has a simulator's meaning.
//!
//! Invariant: every token keeps its line and its column.

use std::ops::Range;

use itertools::Itertools;

use crate::lexer::{Token, is_identifier, tokens};

/// With these, Yosys takes it on trust that one item of a `case` matches, or that no two do.
const CASE_HINTS: [&str; 2] = ["parallel_case", "full_case"];
const CASE_KEYWORDS: [&str; 3] = ["unique", "unique0", "priority"];
const FENCES: [&str; 2] = ["translate_off", "translate_on"];

pub fn defused(text: &str) -> String {
    let mut defused = text.to_owned();
    if !CASE_HINTS.iter().chain(&CASE_KEYWORDS).chain(&FENCES).any(|word| text.contains(word)) {
        return defused;
    }
    let (tokens, mut fill) = (tokens(text), |range: Range<usize>, with: &str| {
        defused.replace_range(range.clone(), &with.repeat(range.len()));
    });
    let in_comments = |word: &'static str| {
        let is_code = |at: usize| {
            tokens[..tokens.partition_point(|token| token.offset <= at)]
                .last()
                .is_some_and(|token| at < token.end())
        };
        text.match_indices(word).map(|(at, _)| at).filter(|&at| !is_code(at)).collect_vec()
    };
    for hint in CASE_HINTS {
        let attributes = tokens.iter().tuple_windows().filter(|(before, own, after)| {
            own.text == hint && ["*", ","].contains(&before.text) && ["*", ",", "="].contains(&after.text)
        });
        let attributes = attributes
            .map(|(_, own, _)| own.offset)
            .filter(|&at| text[..at].rfind("(*") > text[..at].rfind("*)"));
        in_comments(hint).into_iter().chain(attributes).for_each(|at| fill(at..at + 1, "_"));
    }
    for (own, next) in tokens.iter().tuple_windows() {
        if CASE_KEYWORDS.contains(&own.text) && ["case", "casex", "casez", "if"].contains(&next.text) {
            fill(own.offset..own.end(), " ");
        }
    }
    // Other fenced code is left out, since it is mostly what Yosys cannot read.
    let [starts, ends] = FENCES.map(in_comments);
    for start in starts {
        let end = ends.iter().copied().find(|&end| end > start);
        let [first, last] =
            [start, end.unwrap_or(text.len())].map(|at| tokens.partition_point(|token| token.offset < at));
        if may_check(&tokens[first..last]) {
            [start].into_iter().chain(end).for_each(|at| fill(at..at + 1, "_"));
        }
    }
    defused
}

/// Whether the code has a check, or a macro, a file or an instance that could have one.
fn may_check(tokens: &[Token]) -> bool {
    const HARMLESS: [&str; 8] =
        ["`ifdef", "`ifndef", "`else", "`elsif", "`endif", "`timescale", "`default_nettype", "`resetall"];
    const OTHERS: [&str; 12] = [
        "if", "for", "case", "while", "repeat", "wait", "begin", "else", "end", "task", "function", "initial",
    ];
    let is_check = |token: &Token| {
        ["assert", "assume", "cover", "restrict", "bind"].contains(&token.text)
            || token.text.starts_with('`') && !HARMLESS.contains(&token.text)
    };
    let is_name =
        |token: &Token| is_identifier(token.text) && !OTHERS.contains(&token.text) && token.text != "always";
    let is_instance = |(kind, name, next): (&Token, &Token, &Token)| {
        is_name(kind) && (is_name(name) || name.text == "#") && next.text == "("
    };
    tokens.iter().any(is_check) || tokens.iter().tuple_windows().any(is_instance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hints_go_and_names_strings_and_fenced_messages_stay() {
        let cases = [
            (
                "(* full_case, parallel_case *) unique case (a)",
                "(* _ull_case, _arallel_case *)        case (a)",
            ),
            ("case (a) // synopsys parallel_case", "case (a) // synopsys _arallel_case"),
            (
                "// translate_off\nassert (a);\n// translate_on",
                "// _ranslate_off\nassert (a);\n// _ranslate_on",
            ),
            ("/* translate_off */ watch u(a);", "/* _ranslate_off */ watch u(a);"),
        ];
        cases.iter().for_each(|(text, expected)| assert_eq!(defused(text), *expected));
        let kept = "wire unique, full_case, b = \"parallel_case\"; // translate_off\nalways @* if (b) $display(b);\n// translate_on";
        assert_eq!(defused(kept), kept);
    }
}
