//! Writes what `check` and `merge` were asked to write.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use circuit::{Design, Property};
use diagnostic::{Code, Diagnostic, Result, ensure};
use engine::{Finding, Verdict};
use evidence::witness_circuit;
use itertools::Itertools;
use project::Sources;
use report::{
    Batch, Guard, OutputKind, Report, Status, collide, merge, prepare, write_aiger, write_batch_junit,
    write_file, write_junit, write_sarif, write_summary,
};
use workspace::Results;

use super::args::ReportArguments;
use super::earlier::Withdrawn;

/// The outputs of a command.
#[derive(Default)]
pub struct Outputs {
    pub reports: ReportArguments,
    pub certificate: Option<PathBuf>,
    pub aiger: Option<PathBuf>,
    /// A folder.
    pub fixes: Option<PathBuf>,
    pub guard: Guard,
}

impl Outputs {
    fn each(&self) -> impl Iterator<Item = (&Path, OutputKind)> + Clone {
        let all = [
            (&self.reports.json, OutputKind::Json),
            (&self.reports.junit, OutputKind::Junit),
            (&self.reports.lcov, OutputKind::Lcov),
            (&self.reports.sarif, OutputKind::Sarif),
            (&self.certificate, OutputKind::Certificate),
            (&self.aiger, OutputKind::Circuit),
        ];
        all.into_iter().filter_map(|(path, kind)| Some((path.as_deref()?, kind)))
    }

    /// Runs a command that writes these, once the earlier verdicts are gone and every output has been tried.
    pub fn produce(&self, command: impl FnOnce(&Withdrawn) -> Result<Status>) -> Result<Status> {
        let (withdrawn, outcome) = Withdrawn::of(self.each(), &self.guard);
        let outcome = outcome.and_then(|()| self.prepare()).and_then(|()| command(&withdrawn));
        outcome.inspect_err(|error| withdrawn.explain(error))
    }

    fn prepare(&self) -> Result<()> {
        for (path, kind) in self.each() {
            ensure!(
                path != Path::new("-") || matches!(kind, OutputKind::Json | OutputKind::Junit),
                Usage,
                "only --json and --junit can go to standard output"
            );
            // Until its folders are made, a path with `..` in it leads nowhere.
            prepare(path)?;
            self.guard.admit(path, kind)?;
        }
        let paths = self.each().map(|(path, _)| path).chain(self.reports.traces.as_deref());
        match paths.array_combinations().find(|[a, b]| collide(a, b)) {
            Some([path, _]) => Err(Code::Usage.error(format!("two outputs go to {}", path.display()))),
            None => Ok(()),
        }
    }

    /// The patch with this number, from 1.
    pub fn patch(&self, number: usize) -> Option<PathBuf> {
        Some(self.fixes.as_ref()?.join(format!("{number}.patch")))
    }

    /// So that none is taken for a fix of the design as it is now.
    pub fn remove_patches(&self) -> Result<()> {
        let earlier = (1..).map_while(|number| self.patch(number).filter(|path| path.exists())).collect_vec();
        earlier.iter().try_for_each(|path| self.guard.remove(path, OutputKind::Patch))
    }

    /// Keeps every output off what a design has read, and refuses one that was meant to go there.
    pub fn spare(&self, sources: &Sources) -> Result<()> {
        self.guard.protect(sources.files());
        self.each().try_for_each(|(path, kind)| self.guard.admit(path, kind))
    }
}

type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub fn write_reports(report: &Report, files: &Outputs) -> Result<Status> {
    let summary = |out: &mut dyn Write, colour| write_summary(out, report, colour);
    write_each(files, report, &|out| write_junit(out, report), &summary).map(|()| report.status())
}

pub fn write_batch(batch: &Batch, files: &Outputs) -> Result<Status> {
    let summary = |out: &mut dyn Write, colour| batch.write_summary(out, colour);
    write_each(files, &batch.joined(), &|out| write_batch_junit(out, batch), &summary)
        .map(|()| batch.status())
}

/// Writes each report even if another cannot be written.
fn write_each(
    Outputs { reports: files, guard, .. }: &Outputs,
    report: &Report,
    junit: Content,
    summary: &dyn Fn(&mut dyn Write, bool) -> io::Result<()>,
) -> Result<()> {
    let stdout = Path::new("-");
    let json =
        files.json.iter().try_for_each(|path| guard.write(path, OutputKind::Json, |out| report.write(out)));
    let junit = files.junit.iter().try_for_each(|path| guard.write(path, OutputKind::Junit, junit));
    let lcov = files.lcov.iter().try_for_each(|path| match &report.coverage {
        Some(coverage) => guard.write(path, OutputKind::Lcov, |out| coverage.write_lcov(out)),
        None => Err(Code::Usage.error(format!("{} is not written: no report has coverage", path.display()))),
    });
    let sarif = files
        .sarif
        .iter()
        .try_for_each(|path| guard.write(path, OutputKind::Sarif, |out| write_sarif(out, report)));
    let colour = super::takes_colour(io::stdout());
    if [&files.json, &files.junit].iter().all(|path| path.as_deref() != Some(stdout)) {
        write_file(stdout, |out| summary(out, colour))?;
    } else {
        for task in report.tasks.iter().filter(|task| task.error.is_some()) {
            let named = |error: &Diagnostic| error.code.error(format!("task {}: {error}", task.name));
            task.diagnostics.iter().for_each(|error| super::complain(&named(error)));
        }
        report.internal_error().iter().for_each(super::complain);
    }
    json.and(junit).and(lcov).and(sarif)
}

pub fn write_certificate(results: &Results, files: &Outputs, warnings: &mut Vec<Diagnostic>) -> Result<()> {
    let findings = &results.findings;
    let is_proved = |(property, finding): (&Property, &Finding)| {
        !property.is_safety_assertion() || finding.global == Verdict::Holds
    };
    match &files.certificate {
        Some(path) if findings.design.properties.iter().zip(&findings.properties).all(is_proved) => {
            if findings.design.properties.iter().any(|own| own.is_liveness() || own.is_deadlock()) {
                warnings.push(
                    Code::OutputLeftOut
                        .warning(format!("{} certifies only the safety assertions", path.display())),
                );
            }
            let witness = witness_circuit(&findings.design, &findings.ledger);
            files
                .guard
                .write(path, OutputKind::Certificate, |out| write_aiger(out, &witness, is_ascii(path)))?
        }
        Some(path) => warnings.push(Code::OutputLeftOut.warning(format!(
            "no certificate was written to {}: not every assertion is proved",
            path.display()
        ))),
        None => {}
    }
    Ok(())
}

pub fn write_circuit(files: &Outputs, design: &Design) -> Result<()> {
    let Some(path) = &files.aiger else { return Ok(()) };
    let unbound = (!design.resets.is_empty()).then(|| design.without_bound_resets());
    let design = unbound.as_ref().unwrap_or(design);
    files.guard.write(path, OutputKind::Circuit, |out| write_aiger(out, design, is_ascii(path)))
}

fn is_ascii(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("aag"))
}

/// The merged report may take the place of one of its parts, which then stays until that is written.
pub fn merge_files(paths: &[PathBuf], reports: ReportArguments) -> Result<Status> {
    let files = Outputs { reports, ..Outputs::default() };
    files.guard.protect(paths.iter().map(PathBuf::as_path));
    files.produce(|_| merge_into(paths, &files))
}

fn merge_into(paths: &[PathBuf], files: &Outputs) -> Result<Status> {
    let reports = paths
        .iter()
        .map(|path| Report::read(path).map(|report| (path.display().to_string(), report)))
        .try_collect()?;
    let mut report = merge(reports)?;
    report.warn(report.departure());
    if let Some(folder) = &files.reports.traces {
        report
            .properties
            .iter_mut()
            .filter_map(|entry| entry.witness.as_mut())
            .try_for_each(|witness| gather(witness, folder, &files.guard))?;
    }
    write_reports(&report, files)
}

/// Copies a witness, and the VCD beside it, into the folder.
fn gather(witness: &mut PathBuf, folder: &Path, guard: &Guard) -> Result<()> {
    let copy = folder.join(witness.file_name().unwrap_or_default());
    prepare(&copy)?;
    let vcd = (witness.with_extension("vcd"), copy.with_extension("vcd"), OutputKind::Vcd);
    let vcd = Some(vcd).filter(|(from, ..)| from.is_file());
    for (from, to, kind) in [(witness.clone(), copy.clone(), OutputKind::Witness)].into_iter().chain(vcd) {
        let mut source = std::fs::File::open(&from)
            .map_err(Code::Unreadable.because(format!("cannot read {}", from.display())))?;
        guard.write(&to, kind, |out| std::io::copy(&mut source, out).map(drop))?;
    }
    *witness = copy;
    Ok(())
}
