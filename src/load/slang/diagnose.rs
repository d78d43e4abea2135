//! What slang's diagnostics come to.

use super::Failure;
use super::protocol::Diagnostic;
use super::texts::Texts;
use crate::load::{LoadError, Position};
use crate::lower::limits::NESTING;
use crate::rtl::Design;

/// slang only warns of these, and then drops code or picks one reading of it.
pub const SERIOUS_WARNINGS: &[&str] = &[
    "DuplicateDefinition",
    "Redefinition",
    "RedefinitionDifferentType",
    "RangeSelectReversed",
    "ProtectedEnvelope",
    "InvalidTopModule",
];
/// Parts of the codes of faults that Yosys would let pass, or that are not its to judge.
const FAULTS: [&str; 9] = [
    "Undeclared",
    "Typo",
    "UnknownMember",
    "CouldNotResolve",
    "InvalidMemberAccess",
    "ErrorTask",
    "FatalTask",
    "StaticAssert",
    "Nesting",
];

/// The design, and the warnings for the user.
pub fn judge(
    texts: &Texts,
    tops: &[String],
    diagnostics: &[Diagnostic],
    design: Option<Design>,
) -> Result<(Design, Vec<String>), Failure> {
    let (notes, errors): (Vec<_>, Vec<_>) =
        diagnostics.iter().partition(|found| found.code == "ParameterIsString");
    let is_fault = |found: &&Diagnostic| FAULTS.iter().any(|part| found.code.contains(part));
    match (errors.first(), design) {
        (Some(first), _) if errors.iter().any(is_fault) => Err(Failure::Wrong(error(texts, first))),
        (Some(first), _) => Err(Failure::Doubtful(error(texts, first))),
        (None, Some(design)) => Ok((
            design,
            notes
                .iter()
                .map(|note| {
                    format!("--param {} is no constant expression, so it is taken as a string", note.message)
                })
                .collect(),
        )),
        (None, None) if tops.is_empty() => Err(Failure::Wrong(LoadError::new(
            "no property to check: there is no module that could be the top",
        ))),
        (None, None) => Err(Failure::Doubtful(LoadError::new(format!(
            "several modules could be the top: {}; choose one with --top",
            tops.join(", ")
        )))),
    }
}

fn error(texts: &Texts, found: &Diagnostic) -> LoadError {
    let Diagnostic { code, message, span, .. } = found;
    let cause = match code.as_str() {
        "Unsupported" => format!("{message} cannot be modelled"),
        "Invalid" => "slang has dropped this process, for a fault in a branch that never runs".into(),
        "Nesting" | "ParseTreeTooDeep" => format!("this passes the limit of {NESTING} levels of nesting"),
        "NoSuchParameter" => format!("the top module has no parameter `{message}`"),
        "LocalParameter" => format!("`{message}` is a local parameter, which cannot be set"),
        _ => message.clone(),
    };
    let Some((span, file)) = span.and_then(|span| Some((span, texts.file(span.file as usize)?))) else {
        return LoadError::new(cause);
    };
    let cause = format!("{cause}\n{}", file.excerpt(span));
    match &file.path {
        Some(path) => LoadError::at(Position::Line(file.line(span)), cause).in_file(path),
        None if texts.resets.contains(&(span.file as usize)) => LoadError::new(format!("--reset: {cause}")),
        None => LoadError::new(cause),
    }
}
