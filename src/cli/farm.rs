//! `--slurm`: runs the shards of a check as a job array, and merges their reports.
//!
//! Each job runs this same command line in this same folder, which the nodes must share. It reads the design
//! and the configuration from the jobs' folder, so a save cannot reach it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use diagnostic::{Code, Diagnostic, Result};
use frontend::freeze;
use report::{Report, merge, write_file};
use workspace::{Opened, Project, Results};

use super::config::Config;
use super::deadline::Deadline;
use super::outputs::{Outputs, write_circuit};
use super::progress::Progress;
use super::slurm::Job;

/// In the jobs' folder.
pub const DESIGN_FILE: &str = "design";
pub const CONFIG_FILE: &str = "config.yaml";
/// The ending of the file that stands in for the report of a job that has failed.
const FAILED: &str = "failed";

const LOOK_INTERVAL: Duration = Duration::from_millis(50);
/// The queue is asked ever less often, to spare the controller.
const QUEUE_INTERVALS: std::ops::RangeInclusive<Duration> =
    Duration::from_millis(500)..=Duration::from_secs(15);
/// How long cancelled jobs get for their reports to appear.
const LAST_REPORTS: Duration = Duration::from_millis(700);
/// NFS may hide a new file for a minute.
const FILE_SYSTEM_LAG: Duration = Duration::from_secs(65);

/// Has the jobs' reports. It stays unless it is released.
pub struct Folder(PathBuf);

impl std::fmt::Display for Folder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.display().fmt(f)
    }
}

impl Folder {
    /// To be called once what it holds is safe elsewhere.
    pub fn release(self) {
        // One that stays does no harm.
        let _ = std::fs::remove_dir_all(self.0);
    }
}

/// Gives the folder too, if it may go once the report is written.
pub fn run(
    project: &Project,
    config: &Config,
    files: &Outputs,
    shards: usize,
    deadline: &Deadline,
) -> Result<(Report, Option<Folder>)> {
    // A design that does not load should fail here, not in every job.
    let Opened { loaded, waived, target, .. } = project.open(&|| deadline.has_passed());
    files.guard.protect(loaded.sources.files());
    let mut design = loaded.design?;
    files.spare(&loaded.sources)?;
    let frozen = freeze(&design, loaded.frontend, loaded.task.as_ref())?;
    let selected = project.select(&mut design)?;
    write_circuit(files, &design)?;
    let results = Results {
        frontend: loaded.frontend,
        task: loaded.task,
        waived,
        target: target.into(),
        ..Results::empty(design.into(), selected)
    };
    let empty = Report::new(project, &results, 0.0, |_| None);

    let scratch = tempfile::Builder::new()
        .prefix("firstfail-slurm-")
        .tempdir_in(".")
        .map_err(Code::Unwritable.because("cannot make a folder for the jobs"))?;
    write_file(&scratch.path().join(DESIGN_FILE), |out| out.write_all(&frozen))?;
    write_file(&scratch.path().join(CONFIG_FILE), |out| out.write_all(config.text.as_bytes()))?;
    let job = Job::submit(
        scratch.path(),
        shards,
        &config.slurm_options.0,
        &own_arguments(project, files, deadline),
    )?;
    let folder = scratch.keep();
    let paths: Vec<PathBuf> = (0..shards).map(|index| folder.join(format!("{index}.json"))).collect();
    let mut warnings =
        wait(&job, &paths, &project.target.title(), config.slurm_lag.unwrap_or(FILE_SYSTEM_LAG), deadline);

    let mut reports = vec![("this process".to_owned(), empty)];
    for (index, path) in paths.iter().enumerate().filter(|(_, path)| path.exists()) {
        match Report::read(path) {
            Ok(report) => reports.push((format!("shard {index}"), report)),
            Err(error) => warnings.push(error.excused("")),
        }
    }
    let (missing, shown) = (shards + 1 - reports.len(), folder.display());
    if missing > 0 {
        let fate = if deadline.has_passed() { "gave no report in time" } else { "were lost" };
        warnings.push(
            Code::LostShard
                .warning(format!("{missing} of {shards} jobs {fate}; the reports and logs are in {shown}")),
        );
    }
    let mut report =
        merge(reports).map_err(|error| error.with_note(format!("the jobs' reports are in {shown}")))?;
    report.warn(warnings);
    report.seconds = deadline.began.elapsed().as_millis() as f64 / 1e3;
    Ok((report, (missing == 0).then_some(Folder(folder))))
}

/// What one of several tasks has that the command line does not say.
fn own_arguments(project: &Project, files: &Outputs, deadline: &Deadline) -> Vec<OsString> {
    let (task, traces) = (&project.target.task, &files.reports.traces);
    let task = task.iter().map(|task| format!("--task={task}"));
    let timeout = deadline.timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64()));
    let traces = traces.iter().map(|folder| OsString::from_iter(["--traces=".as_ref(), folder.as_os_str()]));
    task.chain(timeout).map(OsString::from).chain(traces).collect()
}

/// Waits until every report is there, the jobs are gone, or the deadline passes. Returns warnings.
fn wait(job: &Job, reports: &[PathBuf], title: &str, lag: Duration, deadline: &Deadline) -> Vec<Diagnostic> {
    let mut progress = Progress::new(title);
    let (mut running, mut gone) = (0, None::<Instant>);
    let mut next_question = Instant::now() + *QUEUE_INTERVALS.start();
    let missing = || reports.iter().filter(|report| !report.exists());
    while missing().next().is_some() && gone.is_none_or(|since| since.elapsed() < lag) {
        if deadline.has_passed() {
            let trouble = gone.is_none().then(|| job.cancel().err()).flatten();
            let cancelled = Instant::now();
            while missing().next().is_some() && cancelled.elapsed() < LAST_REPORTS {
                std::thread::sleep(LOOK_INTERVAL);
            }
            let trouble =
                trouble.map(|error| error.code.warning(format!("job {job} may still be running: {error}")));
            return [deadline.reason()].into_iter().chain(trouble).collect();
        }
        if Instant::now() > next_question {
            if gone.is_none() {
                // An error may be a busy controller, and the jobs may be well.
                let count = job.running().unwrap_or(Some(running));
                (running, gone) = (count.unwrap_or(0), count.is_none().then(Instant::now));
            } else if missing().all(|report| report.with_extension(FAILED).exists()) {
                break;
            }
            // A change of our own to the folder makes an NFS client look at it afresh.
            let _ = reports[0].parent().map(tempfile::tempfile_in);
            let interval = if gone.is_some() { Duration::ZERO } else { deadline.began.elapsed() / 10 };
            next_question = Instant::now() + interval.clamp(*QUEUE_INTERVALS.start(), *QUEUE_INTERVALS.end());
        }
        let state =
            if gone.is_some() { "waiting for their reports".into() } else { format!("{running} running") };
        progress.set(
            reports.len() - missing().count(),
            reports.len(),
            format!("shards of Slurm job {job}, {state}"),
        );
        std::thread::sleep(LOOK_INTERVAL);
    }
    Vec::new()
}

/// Called by a job that ends in an error, so that nobody waits for its report.
pub fn mark_failed(report: &Path) {
    // Without the mark, the wait is only longer.
    let _ = std::fs::write(report.with_extension(FAILED), "");
}
