//! Tells the kinds of word in SystemVerilog apart, well enough to colour them.

use std::sync::LazyLock;

use regex_lite::Regex;

const KEYWORDS: &str = "always always_comb always_ff always_latch and assert assign assume automatic begin bind bit \
    byte case casex casez checker clocking cover default disable do else end endcase endchecker endclocking \
    endfunction endgenerate endinterface endmodule endpackage endproperty endsequence endtask enum first_match for \
    foreach function generate genvar if iff implies import initial inout input inside int integer interface \
    intersect let localparam logic modport module negedge nexttime not or output package packed parameter posedge \
    priority property reg repeat restrict return s_eventually s_until sequence signed strong struct task \
    throughout typedef union unique unsigned until until_with void weak while wire within";

static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(
        r#"//.*|/\*|"(\\.|[^"\\])*"?|[`$]?[A-Za-z_][\w$]*|\d*'[sS]?[bodhBODH]?[\da-fA-FxzXZ_?]+|\d[\d_.]*"#,
    )
    .ok()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// Or a macro, or a system function.
    Keyword,
    Literal,
    Comment,
}

/// Whether a text ends inside a comment between `/*` and `*/`.
pub fn ends_in_comment(text: &str) -> bool {
    let tail = &text[text.rfind("*/").map_or(0, |end| end + 2)..];
    tail.match_indices("/*").any(|(start, _)| {
        let line = &tail[tail[..start].rfind('\n').map_or(0, |end| end + 1)..=start];
        !line.contains("//") && line.matches('"').count().is_multiple_of(2)
    })
}

/// The kind of each byte of a line. `in_comment` is carried from line to line.
pub fn kinds(line: &str, in_comment: &mut bool) -> Vec<Kind> {
    let (mut kinds, mut at) = (vec![Kind::Plain; line.len()], 0);
    while at < line.len() {
        let (start, end, kind) = if *in_comment {
            let end = line[at..].find("*/").map(|end| at + end + 2);
            *in_comment = end.is_none();
            (at, end.unwrap_or(line.len()), Kind::Comment)
        } else {
            let Some(token) = TOKEN.as_ref().and_then(|pattern| pattern.find_at(line, at)) else { break };
            *in_comment = token.as_str() == "/*";
            (token.start(), token.end(), kind_of(token.as_str()))
        };
        kinds[start..end].fill(kind);
        at = end;
    }
    kinds
}

fn kind_of(token: &str) -> Kind {
    match token.as_bytes()[0] {
        b'/' => Kind::Comment,
        b'"' | b'\'' | b'0'..=b'9' => Kind::Literal,
        b'`' | b'$' => Kind::Keyword,
        _ if KEYWORDS.split(' ').any(|keyword| keyword == token) => Kind::Keyword,
        _ => Kind::Plain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_literals_and_comments_are_told_apart() {
        let mut in_comment = false;
        let mut letters = |line| -> String {
            kinds(line, &mut in_comment).iter().map(|&kind| b" klc"[kind as usize] as char).collect()
        };
        assert_eq!(letters(r#"if (iffy == 4'hf) $f("//"); /* a"#), "kk          llll  kk llll   cccc");
        assert_eq!(letters("b */ end // /* c"), "cccc kkk ccccccc");
        assert_eq!(["/* a */ /* b\n", "/* a */\n", "//* a\n"].map(ends_in_comment), [true, false, false]);
    }
}
