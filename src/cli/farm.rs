//! `--slurm`: runs the shards of a check as a job array, and merges their reports.
//!
//! Each job runs this same command line in this same folder, which the nodes must share.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};

use super::deadline::Deadline;
use super::outputs::write_circuit;
use super::progress::Progress;
use crate::load::load;
use crate::report::{Report, merge};
use crate::workspace::{Project, Results};

const LOOK_INTERVAL: Duration = Duration::from_millis(50);
/// The queue is asked ever less often, to spare the controller.
const QUEUE_INTERVALS: std::ops::RangeInclusive<Duration> =
    Duration::from_millis(500)..=Duration::from_secs(15);
/// How long cancelled or finished jobs get for their reports to appear.
const LAST_REPORTS: Duration = Duration::from_millis(700);
const FILE_SYSTEM_LAG: Duration = Duration::from_secs(3);

pub fn run(
    project: &Project,
    shards: usize,
    sbatch_options: &[String],
    aiger: Option<&Path>,
    deadline: &Deadline,
) -> anyhow::Result<Report> {
    // A design that does not load should fail here, not in every job.
    let loaded = load(&project.recipe, &|| deadline.has_passed());
    let mut design = loaded.design?;
    let selected = project.select(&mut design)?;
    aiger.iter().try_for_each(|path| write_circuit(path, &design))?;
    let results = Results { frontend: loaded.frontend, ..Results::empty(design.into(), selected) };
    let empty = Report::new(project, &results, 0.0, |_| None);

    let folder = tempfile::Builder::new()
        .prefix("firstfail-slurm-")
        .tempdir_in(".")
        .context("cannot make a folder for the jobs")?;
    let paths: Vec<PathBuf> = (0..shards).map(|index| folder.path().join(format!("{index}.json"))).collect();
    let job = submit(folder.path(), shards, sbatch_options)?;
    let mut warnings = wait(&job, &paths, &project.recipe.title(), deadline);

    let mut reports = vec![("this process".to_owned(), empty)];
    for (index, path) in paths.iter().enumerate().filter(|(_, path)| path.exists()) {
        match Report::read(path) {
            Ok(report) => reports.push((format!("shard {index}"), report)),
            Err(error) => warnings.push(error.to_string()),
        }
    }
    if reports.len() <= shards && !deadline.has_passed() {
        warnings.push(format!(
            "{} of {shards} jobs were lost; their logs are in {}",
            shards + 1 - reports.len(),
            folder.keep().display()
        ));
    }
    let mut report = merge(reports).map_err(|error| anyhow!(error))?;
    report.warnings.extend(
        warnings.into_iter().filter(|warning| !report.warnings.contains(warning)).collect::<Vec<_>>(),
    );
    report.seconds = deadline.began.elapsed().as_millis() as f64 / 1e3;
    Ok(report)
}

/// Returns the job's number.
fn submit(folder: &Path, shards: usize, options: &[String]) -> anyhow::Result<String> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    // The user's arguments reach the job as arguments, never as text for a shell to read.
    let script = format!(
        r#"#!/bin/sh
program=$1 part=$SLURM_ARRAY_TASK_ID
shift 2
exec "$program" check --shard "$part/{shards}" --farm-report "{name}/$part.json" "$@"
"#
    );
    std::fs::write(folder.join("job.sh"), script).context("cannot write the job's script")?;
    let mut sbatch = Command::new("sbatch");
    sbatch.args([
        "--parsable",
        "--job-name=firstfail",
        &format!("--array=0-{}", shards - 1),
        &format!("--output={name}/%a.log"),
    ]);
    sbatch
        .args(options)
        .arg(folder.join("job.sh"))
        .arg(std::env::current_exe()?)
        .args(std::env::args_os().skip(1));
    let output = slurm(&mut sbatch)?;
    Ok(output.trim().split(';').next().unwrap_or_default().to_owned())
}

/// Waits until every report is there, the jobs are gone, or the deadline passes. Returns warnings.
fn wait(job: &str, reports: &[PathBuf], title: &str, deadline: &Deadline) -> Vec<String> {
    let mut progress = Progress::new(title);
    let (mut warnings, mut give_up, mut running) = (Vec::new(), None, 0);
    let mut next_question = Instant::now() + *QUEUE_INTERVALS.start();
    loop {
        let done = reports.iter().filter(|report| report.exists()).count();
        if done == reports.len() || give_up.is_some_and(|time| Instant::now() > time) {
            return warnings;
        }
        if give_up.is_none() && deadline.has_passed() {
            warnings.push(deadline.reason().to_owned());
            warnings.extend(
                slurm(Command::new("scancel").arg(job))
                    .err()
                    .map(|error| format!("job {job} may still be running: {error:#}")),
            );
            give_up = Some(Instant::now() + LAST_REPORTS);
        } else if give_up.is_none() && Instant::now() > next_question {
            // Any other error may be a busy controller, and the jobs may be well.
            let states =
                slurm(Command::new("squeue").args(["--noheader", "--array", "--format=%T", "--jobs", job]));
            running = states.as_ref().map_or(running, |states| states.matches("RUNNING").count());
            if states.map_or_else(
                |error| error.to_string().contains("Invalid job id"),
                |states| states.trim().is_empty(),
            ) {
                give_up = Some(Instant::now() + FILE_SYSTEM_LAG);
            }
            next_question = Instant::now()
                + (deadline.began.elapsed() / 10).clamp(*QUEUE_INTERVALS.start(), *QUEUE_INTERVALS.end());
        }
        progress.set(done, reports.len(), format!("shards of Slurm job {job}, {running} running"));
        std::thread::sleep(LOOK_INTERVAL);
    }
}

fn slurm(command: &mut Command) -> anyhow::Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, a Ctrl-C cannot kill it between submitting a job and telling us so.
    let output = command
        .process_group(0)
        .output()
        .with_context(|| format!("cannot run {program}; --slurm needs Slurm's commands"))?;
    ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
