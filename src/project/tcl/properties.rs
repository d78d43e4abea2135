//! The `assert`, `assume` and `cover` of a script.

use lower::{Flavor, Switch, Switching};

use super::interpreter::{TclCommand, unknown};
use super::setup::{Setup, Statement};

impl Setup {
    pub fn property(
        &mut self,
        directive: &str,
        mut words: &[&str],
        command: &TclCommand,
    ) -> Result<(), String> {
        let (mut label, mut parts, mut bound, mut is_constant, mut is_of_reset) =
            (String::new(), Vec::new(), None, false, false);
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
