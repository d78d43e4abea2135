//! JUnit XML, with a test case for each property.

use std::io::{self, Write};

use circuit::{Expect, printable};
use engine::Verdict;
use quick_xml::Writer;
use quick_xml::events::BytesText;
use rustc_hash::FxHashSet;

use super::json::{Entry, Trigger};
use super::{Batch, Report, Status};

struct TestCase {
    attributes: Vec<(&'static str, String)>,
    /// The element that says what is wrong, and its message.
    problem: Option<(&'static str, String)>,
    /// What is worth knowing of a case that passes.
    remark: Option<String>,
}

struct Suite {
    name: String,
    cases: Vec<TestCase>,
    seconds: f64,
}

pub fn write_junit(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    write_suites(out, &report.design.name, &[Suite::of(report)])
}

/// A suite for each task.
pub fn write_batch_junit(out: &mut dyn Write, batch: &Batch) -> io::Result<()> {
    let suites = batch.tasks.iter().map(|(task, report)| match report {
        Ok(report) => Suite::of(report),
        Err((_, cause)) => {
            let name = format!("{} {task}", batch.name);
            Suite { cases: vec![whole_run(&name, "error", cause.to_string())], name, seconds: 0.0 }
        }
    });
    let short = batch.shortfall().map(|message| Suite {
        cases: vec![shortfall(&batch.name, message)],
        name: batch.name.clone(),
        seconds: 0.0,
    });
    write_suites(out, &batch.name, &suites.chain(short).collect::<Vec<_>>())
}

impl Suite {
    fn of(report: &Report) -> Self {
        let (name, given) =
            (report.design.name.clone(), report.properties.iter().map(|entry| printable(&entry.name)));
        // Of cases with one name, GitLab shows only the first.
        let (given, mut taken) = (FxHashSet::from_iter(given), FxHashSet::default());
        let mut distinct = |name: &str| {
            let numbered =
                (2..).map(|number| format!("{name} #{number}")).filter(|other| !given.contains(&**other));
            [name.to_owned()]
                .into_iter()
                .chain(numbered)
                .find(|name| taken.insert(name.clone()))
                .unwrap_or_default()
        };
        let mut cases: Vec<TestCase> = report
            .properties
            .iter()
            .map(|entry| case(report, entry, distinct(&printable(&entry.name))))
            .collect();
        match (report.internal_error(), report.expectation()) {
            (Some(error), _) => cases.push(whole_run(&name, "error", error.to_string())),
            // What the task expects is no failure.
            (_, Some(_)) if report.status() == Status::Pass => {
                for case in &mut cases {
                    case.remark = case
                        .problem
                        .take()
                        .map(|(_, message)| format!("as expected: {message}"))
                        .or(case.remark.take());
                }
            }
            _ if report.vacuous == Some(true) => {
                cases.push(whole_run(&name, "error", report.warnings.join("; ")))
            }
            (_, None)
                if report.certified == Some(false) && cases.iter().all(|case| case.problem.is_none()) =>
            {
                cases.push(whole_run(&name, "skipped", "not every result was certified in time".into()))
            }
            (_, expectation) => cases.extend(expectation.map(|message| whole_run(&name, "failure", message))),
        }
        cases.extend(report.unchecked().map(|warning| {
            let mut case = whole_run(&name, "skipped", warning.to_string());
            case.attributes[0].1 = distinct("(not checked)");
            case
        }));
        cases.extend(report.shortfall().map(|message| shortfall(&name, message)));
        Self { name, cases, seconds: report.seconds }
    }
}

fn shortfall(suite: &str, message: String) -> TestCase {
    let mut case = whole_run(suite, "failure", message);
    case.attributes[0].1 = "(coverage)".into();
    case
}

fn whole_run(suite: &str, kind: &'static str, message: String) -> TestCase {
    TestCase {
        attributes: vec![("name", "(run)".into()), ("classname", suite.into())],
        problem: Some((kind, message)),
        remark: None,
    }
}

fn write_suites(out: &mut dyn Write, name: &str, suites: &[Suite]) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let mut xml = Writer::new_with_indent(&mut *out, b' ', 2);
    element(&mut xml, "testsuites", &totals(name, suites)).write_inner_content(|xml| {
        suites.iter().try_for_each(|suite| {
            element(xml, "testsuite", &totals(&suite.name, std::slice::from_ref(suite)))
                .write_inner_content(|xml| suite.cases.iter().try_for_each(|case| write_case(xml, case)))
                .map(drop)
        })
    })?;
    writeln!(out)
}

fn totals(name: &str, suites: &[Suite]) -> [(&'static str, String); 6] {
    let cases = || suites.iter().flat_map(|suite| &suite.cases);
    let count = |kind: &str| {
        cases()
            .filter(|case| case.problem.as_ref().is_some_and(|problem| problem.0 == kind))
            .count()
            .to_string()
    };
    let seconds: f64 = suites.iter().map(|suite| suite.seconds).sum();
    [
        ("name", name.into()),
        ("tests", cases().count().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
        ("time", ((seconds * 1e3).round() / 1e3).to_string()),
    ]
}

fn write_case<W: Write>(xml: &mut Writer<W>, case: &TestCase) -> io::Result<()> {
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

fn case(report: &Report, entry: &Entry, name: String) -> TestCase {
    let mut attributes = vec![("name", name), ("classname", report.design.name.clone())];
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
    let within = format!("within depth {}", report.settings.depth.unwrap_or(0));
    let witness =
        entry.witness.as_ref().map(|path| format!("; witness {}", path.display())).unwrap_or_default();
    let problem = match (entry.status(), entry.expect, entry.local) {
        (Status::Pass, ..) if report.settings.fail_vacuous && entry.trigger == Some(Trigger::Unknown) => {
            Some(("skipped", "it holds, but its trigger is undecided".into()))
        }
        (Status::Pass, ..) => {
            remark.clone().filter(|_| report.settings.fail_vacuous).map(|remark| ("failure", remark))
        }
        (Status::Fail, Expect::Fail, _) if entry.bounded => {
            Some(("failure", format!("the cover is not reached {within}")))
        }
        (Status::Fail, Expect::Fail, _) => Some(("failure", format!("the cover is unreachable{cause}"))),
        (Status::Fail, _, Verdict::Fails) => Some(("failure", format!("fails first{cycle}{witness}"))),
        (Status::Fail, _, Verdict::Holds) => {
            Some(("failure", format!("fails{cycle}, but only after another assertion{witness}")))
        }
        (Status::Fail, ..) => Some(("failure", format!("fails{cycle}{witness}"))),
        _ if entry.certified == Some(false) && entry.bounded => {
            Some(("skipped", format!("clear {within}, but that was not certified in time")))
        }
        _ if entry.certified == Some(false) => {
            Some(("skipped", "proved, but the proof was not certified in time".into()))
        }
        (_, Expect::Hold, Verdict::Holds) => {
            Some(("skipped", "never fails first; its global verdict is undecided".into()))
        }
        _ => Some(("skipped", "undecided".into())),
    };
    TestCase {
        attributes,
        problem,
        remark: remark.or(entry.bounded.then(|| format!("a bounded pass: no failure {within}"))),
    }
}
