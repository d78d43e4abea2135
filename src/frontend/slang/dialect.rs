//! Rewrites what slang would not parse: Yosys's formal dialect, and Verilog-2005 names that later became
//! keywords. No line moves.

use std::ops::Range;

use lower::GLOBAL_CLOCK;
use project::lexer::{Token, closing, is_identifier};

/// slang gives these functions the type `bit`. Under the second name, the walker gives them that of their argument.
pub const RETYPED: [(&str, &str); 2] =
    [("$past_gclk", "$firstfail_past_gclk"), ("$future_gclk", "$firstfail_future_gclk")];

/// Reserved since Verilog-2005, without those that a `.v` file needs to state its properties.
const LATER_KEYWORDS: &str = "accept_on alias always_comb always_ff always_latch before bind bins binsof bit break \
    byte chandle checker class clocking const constraint context continue covergroup coverpoint cross dist do \
    endchecker endclass endclocking endgroup endinterface endpackage endprogram endproperty endsequence enum \
    eventually expect export extends extern final first_match foreach forkjoin global iff ignore_bins \
    illegal_bins implements implies import inside int interconnect interface intersect join_any join_none let \
    local logic longint matches modport nettype new nexttime null package packed priority program protected \
    pure rand randc randcase randsequence ref reject_on return s_always s_nexttime s_until s_until_with \
    sequence shortint shortreal soft solve static string strong struct super sync_accept_on sync_reject_on \
    tagged this throughout timeprecision timeunit type typedef union unique unique0 until until_with untyped \
    var virtual void wait_order weak wildcard with within";
/// What may follow `rand` in a declaration.
const TYPES: [&str; 10] =
    ["const", "reg", "wire", "logic", "bit", "byte", "int", "integer", "shortint", "longint"];

pub type Edit = (Range<usize>, String);

pub fn is_later_keyword(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_lowercase())
        && LATER_KEYWORDS.split_whitespace().any(|keyword| keyword == word)
}

pub fn edits(tokens: &[Token], is_verilog: bool) -> Vec<Edit> {
    let (mut edits, mut is_standard) = (Vec::new(), false);
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    for (at, token) in tokens.iter().enumerate() {
        let mut replace = |token: &Token, new: &str| edits.push((token.offset..token.end(), new.to_owned()));
        let (before, after) = (text(at.wrapping_sub(1)), text(at + 1));
        match token.text {
            // These have a `rand` of their own.
            "class" | "checker" if !is_verilog && before != "typedef" => is_standard = true,
            "endclass" | "endchecker" => is_standard = false,
            "rand"
                if !is_standard
                    && (TYPES.contains(&after)
                        || before == "const"
                        || !is_verilog && is_identifier(after)) =>
            {
                replace(
                    token,
                    if before == "const" || after == "const" { "(* anyconst *)" } else { "(* anyseq *)" },
                );
            }
            "const" if !is_standard && (before == "rand" || after == "rand") => replace(token, ""),
            "restrict" if after == "(" => replace(token, "assume"),
            "assert" | "assume" if after == "(" && matches!(text(at + 2), "s_eventually" | "eventually") => {
                replace(token, &format!("{} property", token.text));
            }
            "eventually"
                if before == "("
                    && after != "["
                    && matches!(text(at.wrapping_sub(2)), "assert" | "assume" | "property") =>
            {
                replace(token, "s_eventually");
            }
            "$global_clock" => replace(token, GLOBAL_CLOCK),
            _ if let Some((_, own)) = RETYPED.iter().find(|(name, _)| *name == token.text) => {
                replace(token, own)
            }
            // slang takes an empty argument only before another.
            "$past" | "$timeformat" if after == "(" => {
                let arguments = &tokens[at..closing(tokens, at + 1).unwrap_or(at)];
                arguments
                    .iter()
                    .rev()
                    .take_while(|last| last.text == ",")
                    .for_each(|comma| replace(comma, ""));
            }
            // `$anyseq(4)` gives its own width.
            "$anyconst" | "$anyseq" if after == "(" && text(at + 2) != ")" => {
                if let Some(end) = closing(tokens, at + 1) {
                    replace(token, "");
                    replace(&tokens[end], &format!(")'({})", token.text));
                }
            }
            word if is_verilog && is_later_keyword(word) && before != "'" => {
                replace(token, &format!("\\{word} "))
            }
            _ => {}
        }
    }
    edits
}

/// The edited text, and after each edit the offsets in it and in the original.
pub fn apply(text: &str, mut edits: Vec<Edit>) -> (String, Vec<(usize, usize)>) {
    edits.sort_by_key(|edit| edit.0.start);
    let (mut edited, mut shifts, mut copied) = (String::with_capacity(text.len() + 1), Vec::new(), 0);
    for (range, new) in edits {
        edited += &text[copied..range.start];
        edited += &new;
        copied = range.end;
        shifts.push((edited.len(), copied));
    }
    // slang takes a zero byte for the end of the text.
    ((edited + &text[copied..] + "\n").replace('\0', " "), shifts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use project::lexer::tokens;

    fn edited(text: &str, is_verilog: bool) -> String {
        apply(text, edits(&tokens(text), is_verilog)).0.trim_end().to_owned()
    }

    #[test]
    fn yosys_words_become_standard_ones() {
        assert_eq!(
            edited(
                "rand const reg a; rand t b = $anyseq(W + (1)); restrict(a); class c; rand bit r; endclass",
                false
            ),
            "(* anyconst *)  reg a; (* anyseq *) t b = (W + (1))'($anyseq); assume(a); class c; rand bit r; endclass"
        );
        assert_eq!(
            edited("assert (eventually a); restrict property (a);", false),
            "assert property (s_eventually a); restrict property (a);"
        );
    }

    #[test]
    fn old_names_are_escaped_and_assertions_stay() {
        assert_eq!(
            edited("reg rand = bit; assert (rand); // int", true),
            "reg \\rand  = \\bit ; assert (\\rand ); // int"
        );
    }
}
