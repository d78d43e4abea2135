//! The user's macros, top and parameters, as commands for Yosys. No value is ever read as a command.

use super::copies::Copier;
use crate::number;
use diagnostic::{Code, Result};
use project::Step;
use project::lexer::identifier;

const DEFINES: &str = "firstfail-defines.vh";

/// The command that sets the macros. Their values go to a Verilog file, never into the script.
pub fn defines(copier: &mut Copier, steps: &[Step]) -> Result<String> {
    let mut text = String::new();
    for step in steps {
        match step {
            Step::Define(_, value)
                if let Some(string) = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) =>
            {
                copier.provide(string, None)?
            }
            Step::Undefine(name) if ["YOSYS", "FORMAL"].contains(&name.as_str()) => {
                return Err(Code::NeedsSlang.error(format!("--undefine {name}: Yosys always defines it")));
            }
            _ => {}
        }
        text.extend(step.directive()?);
    }
    copier.stage.write(DEFINES, text + "\n")?;
    Ok(format!("read_verilog -sv {DEFINES}"))
}

/// The commands that choose the top module and set its parameters.
pub fn elaborate(
    copier: &mut Copier,
    top: Option<&str>,
    parameters: &[(String, String)],
) -> Result<Vec<String>> {
    let Some(top) = top else {
        return if parameters.is_empty() {
            Ok(Vec::new())
        } else {
            Err(Code::Usage.error("--param needs --top here"))
        };
    };
    let top = identifier("--top", top)?;
    let mut settings = String::new();
    for (name, value) in parameters {
        settings += &format!(" -set {} {}", identifier("--param", name)?, constant(copier, value)?);
    }
    // `hierarchy -chparam` crashes on some designs.
    let change = (!settings.is_empty()).then(|| format!("chparam{settings} {top}"));
    Ok(change.into_iter().chain([format!("hierarchy -check -top {top}")]).collect())
}

/// A number as it is, and anything else as the bits of a string.
fn constant(copier: &mut Copier, value: &str) -> Result<String> {
    let is_literal = |(width, rest): (&str, &str)| {
        let digits =
            rest.trim_start_matches(['s', 'S']).strip_prefix(['b', 'o', 'd', 'h', 'B', 'O', 'D', 'H']);
        width.bytes().all(|c| c.is_ascii_digit())
            && digits.is_some_and(|digits| {
                !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_hexdigit() || c == b'_')
            })
    };
    if let Some(number) = number::parse(value) {
        return Ok(match i32::try_from(number) {
            Ok(0..) => number.to_string(),
            Ok(negative) => format!("32'sh{negative:x}"),
            Err(_) => format!("128'sh{number:x}"),
        });
    }
    if value.split_once('\'').is_some_and(is_literal) {
        return Ok(value.to_owned());
    }
    let is_arithmetic = |c: char| "()+-*/<>~{}'$".contains(c);
    if value.contains(is_arithmetic)
        && value.starts_with(|c: char| c.is_ascii_digit() || c != '/' && is_arithmetic(c))
    {
        return Err(Code::NeedsSlang
            .error(format!("--param `{value}`: through Yosys a value must be a number or a string")));
    }
    let string = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(value);
    copier.provide(string, None)?;
    let bytes = string.as_bytes();
    Ok(format!(
        "{}'h0{}",
        8 * bytes.len().max(1),
        bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()
    ))
}
