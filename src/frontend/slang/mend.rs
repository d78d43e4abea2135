//! Rewrites what slang rejects and other tools take: two things in a branch that parameters rule out, and a `bind`
//! from outside the top module to an instance in it.

use project::lexer::{Token, is_identifier, tokens};
use rtl::File;

use super::dialect::Edit;
use super::reply::Complaint;

/// The edits that get past a diagnostic, if it is one of these.
pub fn edits(file: &File, found: &Complaint) -> Vec<Edit> {
    let is_known = ["ValueMustBePositive", "Invalid", "BindInTop"].contains(&found.code.as_str());
    let Some(span) = found.span.filter(|_| is_known) else { return Vec::new() };
    let (start, end) = (file.offset(span.start), file.offset(span.end));
    let tokens = tokens(&file.text);
    let [first, last] = [start, end].map(|offset| tokens.partition_point(|token| token.offset < offset));
    match found.code.as_str() {
        "BindInTop" => vec![(start..start, format!("$root.\\{} .", found.message))],
        "ValueMustBePositive" => count(&file.text, &tokens, first),
        // slang says nothing of a reversed range where it knows that the code never runs, and drops the whole process.
        _ => (first..last).flat_map(|at| range(&file.text, &tokens, at)).collect(),
    }
}

/// Makes a negative count of a replication zero, as Yosys has it.
fn count(text: &str, tokens: &[Token], within: usize) -> Vec<Edit> {
    let open = tokens[..within].iter().rposition(|token| token.text == "{");
    let close = tokens[within..].iter().position(|token| token.text == "{").map(|at| within + at);
    let Some((open, close)) = open.zip(close) else { return Vec::new() };
    let (start, end) = (tokens[open].end(), tokens[close].offset);
    let count = &text[start..end];
    if count.contains([',', ';', '}']) {
        return Vec::new();
    }
    vec![(start..start, format!("(({count}) < 0 ? 0 : (")), (end..end, "))".into())]
}

/// Makes `name[a:b]` one element wide where it is reversed.
fn range(text: &str, tokens: &[Token], name: usize) -> Vec<Edit> {
    if !is_identifier(tokens[name].text) || tokens.get(name + 1).is_none_or(|next| next.text != "[") {
        return Vec::new();
    }
    let inside = tokens[name + 2..].iter().take_while(|token| !["[", "]", "?"].contains(&token.text));
    let (inside, after) = tokens[name + 2..].split_at(inside.count());
    let colons: Vec<usize> = (1..inside.len()).filter(|&at| inside[at].text == ":").collect();
    let (&[colon], Some(close @ Token { text: "]", .. })) = (&colons[..], after.first()) else {
        return Vec::new();
    };
    let types = ["reg", "logic", "bit", "signed", "unsigned"];
    if ["+", "-"].contains(&inside[colon - 1].text)
        || types.contains(&tokens[name].text)
        || name > 0 && tokens[name - 1].text == "."
    {
        return Vec::new();
    }
    let (middle, array) = (inside[colon].end(), tokens[name].text);
    let (left, right) = (&text[inside[0].offset..middle - 1], &text[middle..close.offset]);
    let test = format!("((int'({left}) - int'({right})) * $increment({array}) < 0 ? ({left}) : (");
    vec![(middle..middle, test), (close.offset..close.offset, "))".into())]
}
