//! Failures, suspects and automatic checks as SARIF 2.1.0, which code review tools show beside the lines.

use std::io::{self, Write};
use std::path::Path;

use circuit::{Auto, Expect};
use engine::Verdict;
use itertools::Itertools;
use serde_json::{Value, json};

use super::json::Entry;
use super::source::Source;
use super::{Report, Status};

const SUSPECTS: usize = 5;
const RULES: [(&str, &str); 5] = [
    ("assertion", "An assertion fails first"),
    ("consequence", "An assertion fails, but only after another has"),
    ("cover", "No run reaches a cover"),
    ("vacuous", "No run triggers an assertion"),
    ("suspect", "A line could be at fault"),
];

pub fn write_sarif(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let suspects = report.suspects.iter().flatten().take(SUSPECTS).zip(1..).map(|(suspect, rank)| {
        result("suspect", "note", format!("Suspect {rank}: {}", suspect.note), Some(&suspect.source))
    });
    let results =
        report.properties.iter().filter_map(|entry| finding(report, entry)).chain(suspects).collect_vec();
    let rules = RULES.into_iter().chain(Auto::ALL.map(|kind| (kind.name(), kind.failure())));
    let rules = rules.map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}})).collect_vec();
    let is_whole = matches!(report.status(), Status::Pass | Status::Fail);
    let run = json!({
        "tool": {"driver": {"name": "firstfail", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
        "invocations": [{"executionSuccessful": is_whole}],
        "results": results,
    });
    let schema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
    serde_json::to_writer_pretty(&mut *out, &json!({"$schema": schema, "version": "2.1.0", "runs": [run]}))?;
    writeln!(out)
}

fn finding(report: &Report, entry: &Entry) -> Option<Value> {
    let (name, cycle) =
        (&entry.name, entry.cycle.map(|cycle| format!(" in cycle {cycle}")).unwrap_or_default());
    let (rule, level, text) = match (entry.expect, entry.status(), entry.auto) {
        (Expect::Fail, Status::Fail, _) => ("cover", "error", format!("No run reaches {name}")),
        (_, Status::Fail, Some(kind)) => {
            (kind.name(), "error", format!("{name} fails{cycle}: {}", kind.failure()))
        }
        (_, Status::Fail, None) if entry.local == Verdict::Holds => {
            let cause =
                entry.preceded_by.first().map(|&own| format!(", after {}", report.properties[own].name));
            ("consequence", "warning", format!("{name} fails{cycle}{}", cause.unwrap_or_default()))
        }
        (_, Status::Fail, None) => ("assertion", "error", format!("{name} fails{cycle}")),
        _ if entry.is_vacuous() => ("vacuous", "warning", format!("No run triggers {name}")),
        _ => return None,
    };
    Some(result(rule, level, [text].into_iter().chain(entry.cause()).join(", "), entry.source.as_ref()))
}

fn result(rule: &str, level: &str, text: String, source: Option<&Source>) -> Value {
    let location = |own: &Source| json!({"physicalLocation": {"artifactLocation": {"uri": uri(&own.file)}, "region": {"startLine": own.line.max(1)}}});
    json!({"ruleId": rule, "level": level, "message": {"text": text}, "locations": Vec::from_iter(source.map(location))})
}

/// Relative to the current folder, where it lies within that.
fn uri(file: &str) -> String {
    let (here, whole) =
        (std::env::current_dir().and_then(|own| own.canonicalize()), Path::new(file).canonicalize());
    let within = here
        .ok()
        .zip(whole.ok())
        .and_then(|(here, whole)| Some(whole.strip_prefix(here).ok()?.to_string_lossy().into_owned()));
    let path = within.unwrap_or(file.into());
    let escaped = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    format!("{}{}", if path.starts_with('/') { "file://" } else { "" }, path.bytes().map(escaped).join(""))
}
