//! What slang's diagnostics come to.

use diagnostic::{Code, Diagnostic, Severity};
use itertools::Itertools;
use lower::limits::{INSTANCES, NESTING};
use rtl::Design;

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
/// Most designs have many of these, so each is shown only where its line is a suspect.
pub const OF_WIDTHS: &[&str] =
    &["WidthTruncate", "PortWidthTruncate", "PortWidthExpand", "ConstantConversion"];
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
    complaints: &[Complaint],
    design: Option<Design>,
) -> Result<(Design, Vec<Diagnostic>), Failure> {
    let is_serious = |found: &&Complaint| found.is_error || SERIOUS_WARNINGS.contains(&found.code.as_str());
    let (errors, notes): (Vec<_>, Vec<_>) = complaints.iter().partition(is_serious);
    if let Some(fatal) = errors.iter().find(|found| FATAL.contains(&found.code.as_str())) {
        return Err(Failure::Fatal(error(texts, fatal)));
    }
    let is_fault = |found: &&Complaint| FAULTS.iter().any(|part| found.code.contains(part));
    match (errors.first(), design) {
        (Some(first), _) if errors.iter().any(is_fault) => Err(Failure::Wrong(error(texts, first))),
        (Some(first), _) => Err(Failure::Doubtful(error(texts, first))),
        (None, Some(mut design)) => {
            let (widths, notes): (Vec<_>, Vec<_>) =
                notes.into_iter().partition(|note| OF_WIDTHS.contains(&note.code.as_str()));
            design.width_warnings =
                widths.iter().filter_map(|note| Some((note.span?, note.message.clone()))).collect();
            let warnings =
                notes.iter().map(|note| Diagnostic { severity: Severity::Warning, ..error(texts, note) });
            Ok((design, warnings.unique_by(Diagnostic::headline).take(MOST_WARNINGS).collect()))
        }
        (None, None) if tops.is_empty() => Err(Failure::Wrong(
            Code::NoProperty.error("no property to check: there is no module that could be the top"),
        )),
        (None, None) => {
            Err(Failure::Doubtful(Code::NoTop.error(format!(
                "several modules could be the top: {}; choose one with --top",
                tops.join(", ")
            ))))
        }
    }
}

fn cause(Complaint { code, message, is_syntax, .. }: &Complaint) -> Diagnostic {
    match code.as_str() {
        "Unsupported" => Code::Unsupported.error(format!("{message} cannot be modelled")),
        "Invalid" => {
            Code::Unsupported.error("slang has dropped this process, for a fault in a branch that never runs")
        }
        "Nesting" | "ParseTreeTooDeep" => {
            Code::Limit.error(format!("this passes the limit of {NESTING} levels of nesting"))
        }
        "NoSuchParameter" => Code::NoMatch.error(format!("the top module has no parameter `{message}`")),
        "LocalParameter" => {
            Code::Usage.error(format!("`{message}` is a local parameter, which cannot be set"))
        }
        "ParameterIsString" => Code::Usage.error(format!(
            "`{message}` gives no number or constant expression, and the parameter is no string; \
             a value in double quotes is one"
        )),
        "ParameterIsCut" => Code::LikelySlip
            .error(format!("`{message}` does not fit the parameter, which keeps only the low bits")),
        "BindWithoutTarget" => Code::Elaboration
            .error(format!("this binds to `{message}`, which is no module, and no instance here")),
        "IdleBind" => Code::NotChecked.error(format!(
            "this binds to nothing, since `{message}` is not part of the design as it is checked"
        )),
        "NeverCalled" => {
            Code::NotChecked.error(format!("this is not checked, since no process calls `{message}`"))
        }
        "UnknownPackage" | "UnknownClassOrPackage" => {
            Code::Elaboration.error(format!("{message}; add the file that declares it to the sources"))
        }
        "ExceededMaxIncludeDepth" => {
            Code::Limit.error("this leads to a file that includes itself without end")
        }
        "TooManyInstances" => Code::Limit.error(format!("this passes the limit of {INSTANCES} instances")),
        "OutOfMemory" => Code::OutOfMemory.error("slang has run out of memory"),
        _ if *is_syntax => Code::Syntax.error(message),
        _ => Code::Elaboration.error(message),
    }
}

fn error(texts: &Texts, found: &Complaint) -> Diagnostic {
    let mut error = Diagnostic { slang: Some(found.code.as_str().into()), ..cause(found) };
    let Some((span, file)) = found.span.and_then(|span| Some((span, texts.file(span.file as usize)?))) else {
        return error;
    };
    if texts.resets.contains(&(span.file as usize)) {
        error.message.insert_str(0, "--reset: ");
    }
    file.locate(span, error)
}
