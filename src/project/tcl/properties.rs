//! The `assert`, `assume` and `cover` of a script.

use lower::{Flavor, Switch, Switching};

use super::interpreter::{TclCommand, unknown};
use super::setup::{Setup, Statement};
use crate::lexer::{is_identifier, tokens};

/// The property as an expression, if it is one, or an implication between two within a cycle.
fn as_expression(property: &str) -> Option<String> {
    const TEMPORAL: [&str; 9] = ["#", "@", "$", "|=>", "|->", "[*", "[=", "[->", "[+"];
    const PREFIXES: [&str; 7] =
        ["not", "always", "s_always", "eventually", "s_eventually", "nexttime", "s_nexttime"];
    let is_plain = |text: &str| {
        let words = Vec::from_iter(tokens(text).into_iter().map(|token| token.text));
        let ends_operand = |word: &str| word.ends_with(|c: char| c.is_alphanumeric() || "_)]}".contains(c));
        // A word after an operand is an operator of properties, and a word before a bracket may be a property.
        let is_temporal = |pair: &[&str]| {
            (ends_operand(pair[0]) && is_identifier(pair[1])) || (is_identifier(pair[0]) && pair[1] == "(")
        };
        let joined = words.concat();
        joined.matches('(').count() == joined.matches(')').count()
            && !TEMPORAL.iter().any(|mark| joined.contains(mark))
            && !words.iter().any(|word| PREFIXES.contains(word))
            && !words.windows(2).any(is_temporal)
    };
    match property.split_once("|->") {
        Some((cause, effect)) => {
            (is_plain(cause) && is_plain(effect)).then(|| format!("!({cause}) || ({effect})"))
        }
        None => is_plain(property).then(|| property.into()),
    }
}

impl Setup {
    pub fn property(
        &mut self,
        directive: &str,
        mut words: &[&str],
        command: &TclCommand,
    ) -> Result<(), String> {
        let (mut label, mut parts, mut bound, mut is_constant, mut is_of_reset) =
            (String::new(), Vec::new(), None, false, false);
        let mut is_environment = false;
        while let Some(&word) = words.first() {
            let used = match (directive, words) {
                (_, ["-name", name, ..]) => {
                    label = format!("\\{} : ", name.replace(char::is_whitespace, "_"));
                    2
                }
                ("assume", ["-bound", cycles, ..]) => {
                    let cycles = cycles.parse::<u32>().ok().filter(|&cycles| cycles > 0);
                    bound = Some(cycles.ok_or("`-bound` needs a number of cycles")?);
                    2
                }
                ("assume", ["-constant" | "-env" | "-reset", ..]) | ("assert", ["-helper", ..]) => {
                    is_constant |= word == "-constant";
                    is_of_reset |= word == "-reset";
                    is_environment |= word == "-env";
                    1
                }
                _ if word.starts_with('-')
                    && word[1..].chars().all(|c| c.is_ascii_alphabetic() || c == '_')
                    && word.len() > 2 =>
                {
                    return Err(unknown(directive, word));
                }
                _ => {
                    parts.push(word);
                    1
                }
            };
            words = &words[used..];
        }
        let body =
            if is_constant { format!("##1 $stable({{{}}})", parts.join(", ")) } else { parts.join(" ") };
        let body = body.trim_end_matches(';');
        if is_of_reset {
            self.during_reset.push(body.into());
            return Ok(());
        }
        self.environment.extend(as_expression(body).filter(|_| is_environment && bound.is_none()));
        let body = match bound {
            Some(cycles @ 2..) => format!("always [0:{}] ({body})", cycles - 1),
            _ => body.into(),
        };
        let head = format!("{}{label}{directive} property", if bound.is_some() { "initial " } else { "" });
        self.properties.push(Statement { head, body, place: command.place.clone() });
        Ok(())
    }

    pub fn switch(
        &mut self,
        directive: &str,
        option: &str,
        pattern: &str,
        command: &TclCommand,
    ) -> Result<(), String> {
        self.refuse_after_proof(&format!("{directive} {option}"))?;
        let to = if option == "-disable" { Switching::Off } else { Switching::On };
        let (flavor, to) = match (directive, option) {
            _ if pattern.starts_with('-') => return Err(unknown(directive, pattern)),
            ("assume", "-from_assert") => (Flavor::Assert, Switching::Assumed),
            (_, "-from_assert") => return Err(unknown(directive, option)),
            ("assert", _) => (Flavor::Assert, to),
            ("assume", _) => (Flavor::Assume, to),
            _ => (Flavor::Cover, to),
        };
        // Braces keep the backslashes that guard brackets elsewhere.
        self.switches.push(Switch {
            flavor,
            pattern: pattern.replace('\\', ""),
            to,
            place: command.place.clone(),
        });
        Ok(())
    }
}

#[cfg(test)]
#[test]
fn only_a_property_of_one_cycle_is_an_expression() {
    assert_eq!(as_expression("rst |-> a.b[1] == 2'd1").unwrap(), "!(rst ) || ( a.b[1] == 2'd1)");
    assert_eq!(as_expression("!scan").unwrap(), "!scan");
    let temporal =
        ["a |=> b", "a |-> ##1 b", "s_eventually !a", "a until b", "(a) or (b)", "$stable(a)", "a[*2]"];
    for property in temporal.into_iter().chain(["p(a)", "(a |-> b)", "a |-> b |-> c", "@(posedge c) a"]) {
        assert_eq!(as_expression(property), None, "{property}");
    }
}
