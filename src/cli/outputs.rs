//! Writes what `check` and `merge` were asked to write.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use itertools::Itertools;

use super::args::ReportArguments;
use crate::circuit::{Design, Property};
use crate::evidence::witness_circuit;
use crate::report::{
    Batch, Report, Status, merge, prepare, write_aiger, write_batch_junit, write_file, write_junit,
    write_summary,
};
use crate::workspace::Results;

/// Tries every output before the run, and refuses one that would replace an input or another output.
pub fn prepare_all(
    files: &ReportArguments,
    others: &[Option<&Path>],
    inputs: &[PathBuf],
) -> anyhow::Result<()> {
    let paths: Vec<&Path> =
        [files.json.as_deref(), files.junit.as_deref()].iter().chain(others).flatten().copied().collect();
    for path in &paths {
        let real = path.canonicalize().ok().filter(|real| real.is_file());
        ensure!(
            real.is_none() || inputs.iter().all(|input| input.canonicalize().ok() != real),
            "writing {} would replace the design",
            path.display()
        );
        ensure!(
            paths.iter().filter(|other| other == &path).count() == 1 || path.starts_with("/dev"),
            "two outputs go to {}",
            path.display()
        );
        prepare(path)?;
    }
    let is_stdout = |path: &&Path| *path == Path::new("-");
    ensure!(!others.iter().flatten().any(is_stdout), "only --json and --junit can go to standard output");
    Ok(())
}

type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub fn write_reports(report: &Report, files: &ReportArguments) -> anyhow::Result<Status> {
    let summary = |out: &mut dyn Write, colour| write_summary(out, report, colour);
    write_each(files, report, &|out| write_junit(out, report), &summary).map(|()| report.status())
}

pub fn write_batch(batch: &Batch, files: &ReportArguments) -> anyhow::Result<Status> {
    let summary = |out: &mut dyn Write, colour| batch.write_summary(out, colour);
    write_each(files, &batch.joined(), &|out| write_batch_junit(out, batch), &summary)
        .map(|()| batch.status())
}

/// Writes each report even if another cannot be written.
fn write_each(
    files: &ReportArguments,
    report: &Report,
    junit: Content,
    summary: &dyn Fn(&mut dyn Write, bool) -> io::Result<()>,
) -> anyhow::Result<()> {
    let stdout = Path::new("-");
    let json = files.json.iter().try_for_each(|path| write_file(path, |out| report.write(out)));
    let junit = files.junit.iter().try_for_each(|path| write_file(path, junit));
    let colour =
        std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if [&files.json, &files.junit].iter().all(|path| path.as_deref() != Some(stdout)) {
        write_file(stdout, |out| summary(out, colour))?;
    } else {
        let errors = report
            .tasks
            .iter()
            .filter_map(|task| Some(format!("error: task {}: {}", task.name, task.error.as_ref()?)));
        errors.chain(report.internal_error()).for_each(|error| super::complain(&error));
    }
    json.and(junit)
}

pub fn write_certificate(
    results: &Results,
    certificate: Option<&Path>,
    warnings: &mut Vec<String>,
) -> anyhow::Result<()> {
    let findings = &results.findings;
    match certificate {
        Some(path) if findings.all_assertions_hold() => {
            if findings.design.properties.iter().any(Property::is_liveness) {
                warnings.push(format!("{} certifies only the safety assertions", path.display()));
            }
            write_as_it_is(path, &witness_circuit(&findings.design, &findings.ledger))?
        }
        Some(path) => warnings
            .push(format!("no certificate was written to {}: not every assertion is proved", path.display())),
        None => {}
    }
    Ok(())
}

pub fn write_circuit(path: &Path, design: &Design) -> anyhow::Result<()> {
    write_as_it_is(
        path,
        (!design.resets.is_empty()).then(|| design.without_bound_resets()).as_ref().unwrap_or(design),
    )
}

fn write_as_it_is(path: &Path, design: &Design) -> anyhow::Result<()> {
    let ascii = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("aag"));
    write_file(path, |out| write_aiger(out, design, ascii))
}

pub fn merge_files(paths: &[PathBuf], files: &ReportArguments) -> anyhow::Result<Status> {
    let reports = paths
        .iter()
        .map(|path| Report::read(path).map(|report| (path.display().to_string(), report)))
        .try_collect()?;
    let mut report = merge(reports).map_err(|error| anyhow!(error))?;
    report.warnings.extend(report.departure().filter(|warning| !report.warnings.contains(warning)));
    prepare_all(files, &[], &[])?;
    if let Some(folder) = &files.traces {
        report
            .properties
            .iter_mut()
            .filter_map(|entry| entry.witness.as_mut())
            .try_for_each(|witness| gather(witness, folder))?;
    }
    write_reports(&report, files)
}

/// Copies a witness, and the VCD beside it, into the folder.
fn gather(witness: &mut PathBuf, folder: &Path) -> anyhow::Result<()> {
    let copy = folder.join(witness.file_name().unwrap_or_default());
    prepare(&copy)?;
    let vcd =
        Some([witness.with_extension("vcd"), copy.with_extension("vcd")]).filter(|[from, _]| from.is_file());
    for [from, to] in [[witness.clone(), copy.clone()]].into_iter().chain(vcd) {
        let mut source =
            std::fs::File::open(&from).with_context(|| format!("cannot read {}", from.display()))?;
        write_file(&to, |out| std::io::copy(&mut source, out).map(drop))?;
    }
    *witness = copy;
    Ok(())
}
