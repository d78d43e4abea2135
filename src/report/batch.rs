//! The reports of several tasks, targets or projects.

use std::io::{self, Write};

use circuit::{plural, printable};
use diagnostic::Diagnostic;
use itertools::Itertools;

use super::json::{Entry, FORMAT, Identity, TaskStatus};
use super::lines::CoverageReport;
use super::{Report, Status, write_diagnostic, write_summary};

/// The status of a task that has no report, and why it has none.
type Setback = (Status, Diagnostic);

pub struct Batch {
    /// Of the file.
    pub name: String,
    /// Each with its name.
    pub tasks: Vec<(String, Result<Report, Setback>)>,
    /// It applies to the coverage of all together.
    pub fail_under: Option<f64>,
}

impl Batch {
    pub fn status(&self) -> Status {
        let gravest = [Status::Rejected, Status::Fail, Status::BadInput, Status::Undecided];
        let short = self.shortfall().map(|_| Status::Fail);
        gravest
            .into_iter()
            .find(|status| self.statuses().chain(short).contains(status))
            .unwrap_or(Status::Pass)
    }

    pub(super) fn shortfall(&self) -> Option<String> {
        self.fail_under.and_then(|_| self.joined().shortfall())
    }

    fn statuses(&self) -> impl Iterator<Item = Status> {
        self.tasks
            .iter()
            .map(|(_, report)| report.as_ref().map_or_else(|(status, _)| *status, Report::status))
    }

    fn reports(&self) -> impl Iterator<Item = (&String, &Report)> {
        self.tasks.iter().filter_map(|(task, report)| Some((task, report.as_ref().ok()?)))
    }

    /// One report with the properties of all, each of which names its task.
    pub fn joined(&self) -> Report {
        let design = Identity { name: self.name.clone(), ..Identity::default() };
        let mut joined = Report { format: FORMAT, design, ..Report::default() };
        for (task, report) in self.reports() {
            let first = joined.properties.len();
            joined.properties.extend(report.properties.iter().map(|entry| Entry {
                index: first + entry.index,
                task: Some(task.clone()),
                preceded_by: entry.preceded_by.iter().map(|cause| first + cause).collect(),
                ..entry.clone()
            }));
            joined.warnings.extend(report.warnings.iter().map(|warning| format!("{task}: {warning}")));
            joined.suspects = [joined.suspects, report.suspects.clone()]
                .into_iter()
                .flatten()
                .reduce(|a, b| [a, b].concat());
            super::waivers::join(&mut joined.waivers, &report.waivers);
            report.stats.iter().for_each(|own| joined.stats.get_or_insert_default().add(own));
            report.fixes.iter().for_each(|own| joined.fixes.get_or_insert_default().extend_from_slice(own));
            joined.proposals.extend_from_slice(&report.proposals);
            joined.vacuous = joined.vacuous.max(report.vacuous);
            joined.certified = super::merge::both(joined.certified, report.certified);
            joined.rejected = joined.rejected.or(report.rejected.clone());
            joined.fault = joined.fault.or(report.fault.clone());
            (joined.seconds, joined.load_seconds) =
                (joined.seconds + report.seconds, joined.load_seconds + report.load_seconds);
        }
        joined.coverage =
            CoverageReport::of_tasks(self.reports().filter_map(|(_, report)| report.coverage.clone()));
        (joined.settings.coverage, joined.settings.fail_under) = (joined.coverage.is_some(), self.fail_under);
        let ending = |((name, report), status): (&(String, Result<Report, Setback>), Status)| TaskStatus {
            name: name.clone(),
            status: status as u8,
            error: report.as_ref().err().map(|(_, cause)| cause.to_string()),
            diagnostics: report
                .as_ref()
                .map_or_else(|(_, cause)| vec![cause.clone()], |report| report.diagnostics.clone()),
        };
        joined.tasks = self.tasks.iter().zip(self.statuses()).map(ending).collect();
        joined.diagnostics = joined.tasks.iter().flat_map(|task| task.diagnostics.clone()).collect();
        joined.conclude();
        joined.complete &= self.reports().count() == self.tasks.len();
        joined
    }

    /// What each task would print alone, and then a line for all.
    pub fn write_summary(&self, out: &mut dyn Write, colour: bool) -> io::Result<()> {
        for (task, report) in &self.tasks {
            match report {
                Ok(report) => write_summary(out, report, colour)?,
                Err((status, cause)) => {
                    writeln!(out, "{}  {} {}:", status.word(), printable(&self.name), printable(task))?;
                    write_diagnostic(out, cause, colour)?
                }
            }
        }
        let others = self.tasks.iter().zip(self.statuses()).filter(|(_, status)| *status != Status::Pass);
        let others = others.map(|((task, _), _)| printable(task)).collect_vec();
        let tally =
            if others.is_empty() { "all pass".into() } else { format!("not passed: {}", others.join(", ")) };
        let coverage = self.joined().coverage.map(|own| format!("together, {}", super::gaps::headline(&own)));
        let tally = [tally].into_iter().chain(self.shortfall().or(coverage)).join("; ");
        writeln!(
            out,
            "\n{}  {}, {}: {tally}",
            self.status().word(),
            printable(&self.name),
            plural(self.tasks.len(), "task")
        )
    }
}
