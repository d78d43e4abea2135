//! JUnit XML, with a test case for each property.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::BytesText;

use super::json::{Entry, Trigger};
use super::{Report, Status};
use crate::circuit::{Expect, printable};
use crate::engine::Verdict;

struct Case {
    attributes: Vec<(&'static str, String)>,
    /// The element that says what is wrong, and its message.
    problem: Option<(&'static str, String)>,
    /// What is worth knowing of a case that passes.
    remark: Option<String>,
}

pub fn write_junit(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let mut cases: Vec<Case> = report.properties.iter().map(|entry| case(report, entry)).collect();
    let whole_run = match (report.internal_error(), report.vacuous) {
        (Some(error), _) => Some(error),
        (None, Some(true)) => Some(report.warnings.join("; ")),
        _ => None,
    };
    cases.extend(whole_run.map(|message| Case {
        attributes: vec![("name", "(run)".into())],
        problem: Some(("error", message)),
        remark: None,
    }));
    let count = |kind: &str| {
        cases
            .iter()
            .filter(|case| case.problem.as_ref().is_some_and(|problem| problem.0 == kind))
            .count()
            .to_string()
    };
    let totals = [
        ("name", report.design.name.clone()),
        ("tests", cases.len().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
        ("time", report.seconds.to_string()),
    ];
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let mut xml = Writer::new_with_indent(&mut *out, b' ', 2);
    element(&mut xml, "testsuites", &totals).write_inner_content(|xml| {
        element(xml, "testsuite", &totals)
            .write_inner_content(|xml| cases.iter().try_for_each(|case| write_case(xml, case)))
            .map(drop)
    })?;
    writeln!(out)
}

fn write_case<W: Write>(xml: &mut Writer<W>, case: &Case) -> io::Result<()> {
    let start = element(xml, "testcase", &case.attributes);
    match (&case.problem, &case.remark) {
        (Some((kind, message)), _) => start.write_inner_content(|xml| {
            element(xml, kind, &[("message", message.clone())]).write_empty().map(drop)
        }),
        (None, Some(remark)) => start.write_inner_content(|xml| {
            xml.create_element("system-out").write_text_content(BytesText::new(&printable(remark))).map(drop)
        }),
        (None, None) => start.write_empty(),
    }
    .map(drop)
}

/// XML cannot hold most control characters at all, even as references.
fn element<'a, W: Write>(
    xml: &'a mut Writer<W>,
    name: &'a str,
    attributes: &[(&str, String)],
) -> quick_xml::writer::ElementWriter<'a, W> {
    attributes.iter().fold(xml.create_element(name), |element, (key, value)| {
        element.with_attribute((*key, &*printable(value)))
    })
}

fn case(report: &Report, entry: &Entry) -> Case {
    let mut attributes = vec![("name", entry.name.clone()), ("classname", report.design.name.clone())];
    attributes.extend(entry.local_origin.iter().map(|origin| ("time", origin.seconds.to_string())));
    attributes.extend(
        entry
            .source
            .iter()
            .flat_map(|source| [("file", source.file.clone()), ("line", source.line.to_string())]),
    );
    let cycle = entry.cycle.map(|cycle| format!(" in cycle {cycle}")).unwrap_or_default();
    let cycle = cycle + &entry.returns_to.map(|start| format!(", looping to {start}")).unwrap_or_default();
    let cause = entry.cause().map(|cause| format!(" {cause}")).unwrap_or_default();
    let remark = entry.is_vacuous().then(|| format!("vacuous: its trigger is unreachable{cause}"));
    let witness =
        entry.witness.as_ref().map(|path| format!("; witness {}", path.display())).unwrap_or_default();
    let problem = match (entry.status(), entry.expect, entry.local) {
        (Status::Pass, ..) if report.settings.fail_vacuous && entry.trigger == Some(Trigger::Unknown) => {
            Some(("skipped", "it holds, but its trigger is undecided".into()))
        }
        (Status::Pass, ..) => {
            remark.clone().filter(|_| report.settings.fail_vacuous).map(|remark| ("failure", remark))
        }
        (Status::Fail, Expect::Fail, _) => Some(("failure", format!("the cover is unreachable{cause}"))),
        (Status::Fail, _, Verdict::Fails) => Some(("failure", format!("fails first{cycle}{witness}"))),
        (Status::Fail, _, Verdict::Holds) => {
            Some(("failure", format!("fails{cycle}, but only after another assertion{witness}")))
        }
        (Status::Fail, ..) => Some(("failure", format!("fails{cycle}{witness}"))),
        _ if entry.certified == Some(false) => {
            Some(("skipped", "proved, but the proof was not certified in time".into()))
        }
        (_, Expect::Hold, Verdict::Holds) => {
            Some(("skipped", "never fails first; its global verdict is undecided".into()))
        }
        _ => Some(("skipped", "undecided".into())),
    };
    Case { attributes, problem, remark }
}
