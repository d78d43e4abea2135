//! What slang's diagnostics come to.

use itertools::Itertools;
use lower::limits::{INSTANCES, NESTING};
use project::{LoadError, Position};
use rtl::{Design, Span};

use super::Failure;
use super::reply::Complaint;
use super::texts::Texts;

/// slang only warns of these, and then drops code or picks one reading of it.
pub const SERIOUS_WARNINGS: &[&str] = &[
    "DuplicateDefinition",
    "Redefinition",
    "RedefinitionDifferentType",
    "RangeSelectReversed",
    "ProtectedEnvelope",
    "InvalidTopModule",
    "ParameterDoesNotExist",
];
/// slang's warnings that the user should see.
pub const PASSED_ON: &[&str] = &["WarningTask", "DuplicateDefparam"];
/// The codes of faults that no front end can get past. Yosys would run on without end, or check something else.
const FATAL: [&str; 5] =
    ["ExceededMaxIncludeDepth", "RecursiveMacro", "TooManyInstances", "OutOfMemory", "ParameterIsString"];
const MOST_WARNINGS: usize = 10;
/// Parts of the codes of faults that Yosys would let pass, or that are not its to judge.
const FAULTS: [&str; 11] = [
    "BindWithoutTarget",
    "ParameterDoesNotExist",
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
    diagnostics: &[Complaint],
    design: Option<Design>,
) -> Result<(Design, Vec<String>), Failure> {
    let is_serious = |found: &&Complaint| found.is_error || SERIOUS_WARNINGS.contains(&found.code.as_str());
    let (errors, notes): (Vec<_>, Vec<_>) = diagnostics.iter().partition(is_serious);
    if let Some(fatal) = errors.iter().find(|found| FATAL.contains(&found.code.as_str())) {
        return Err(Failure::Fatal(error(texts, fatal)));
    }
    let is_fault = |found: &&Complaint| FAULTS.iter().any(|part| found.code.contains(part));
    match (errors.first(), design) {
        (Some(first), _) if errors.iter().any(is_fault) => Err(Failure::Wrong(error(texts, first))),
        (Some(first), _) => Err(Failure::Doubtful(error(texts, first))),
        (None, Some(design)) => {
            Ok((design, notes.iter().map(|note| warning(texts, note)).unique().take(MOST_WARNINGS).collect()))
        }
        (None, None) if tops.is_empty() => Err(Failure::Wrong(LoadError::new(
            "no property to check: there is no module that could be the top",
        ))),
        (None, None) => Err(Failure::Doubtful(LoadError::new(format!(
            "several modules could be the top: {}; choose one with --top",
            tops.join(", ")
        )))),
    }
}

fn cause(Complaint { code, message, .. }: &Complaint) -> String {
    match code.as_str() {
        "Unsupported" => format!("{message} cannot be modelled"),
        "Invalid" => "slang has dropped this process, for a fault in a branch that never runs".into(),
        "Nesting" | "ParseTreeTooDeep" => format!("this passes the limit of {NESTING} levels of nesting"),
        "NoSuchParameter" => format!("the top module has no parameter `{message}`"),
        "LocalParameter" => format!("`{message}` is a local parameter, which cannot be set"),
        "ParameterIsString" => format!(
            "`{message}` gives no number or constant expression, and the parameter is no string; \
             a value in double quotes is one"
        ),
        "ParameterIsCut" => format!("`{message}` does not fit the parameter, which keeps only the low bits"),
        "BindWithoutTarget" => format!("this binds to `{message}`, which is no module, and no instance here"),
        "IdleBind" => {
            format!("this binds to nothing, since `{message}` is not part of the design as it is checked")
        }
        "NeverCalled" => format!("this is not checked, since no process calls `{message}`"),
        "ExceededMaxIncludeDepth" => "this leads to a file that includes itself without end".into(),
        "TooManyInstances" => format!("this passes the limit of {INSTANCES} instances"),
        "OutOfMemory" => "slang has run out of memory".into(),
        _ => message.clone(),
    }
}

fn warning(texts: &Texts, found: &Complaint) -> String {
    let place = |span: Span| {
        let file = texts.file(span.file as usize)?;
        Some(format!("{}:{}: ", file.path.as_ref()?.display(), file.line(span)))
    };
    found.span.and_then(place).unwrap_or_default() + &cause(found)
}

fn error(texts: &Texts, found: &Complaint) -> LoadError {
    let (cause, span) = (cause(found), found.span);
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
