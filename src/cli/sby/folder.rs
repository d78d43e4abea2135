//! A task's work folder, with the files that SymbiYosys's callers read.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use circuit::Expect;
use diagnostic::{Code, Result};
use engine::{Stats, Verdict};
use itertools::Itertools;
use lower::Mode;
use project::TaskOutcome;
use report::{Report, write_diagnostic, write_junit, write_summary};

pub const ERROR_STATUS: u8 = 16;
const JOB: &str = "config.sby";
const LOG: &str = "logfile.txt";

pub struct WorkFolder {
    path: PathBuf,
}

impl WorkFolder {
    /// Replaces only an earlier work folder, and not one that has the job.
    pub fn create(path: &Path, job: &Path, replaces: bool) -> Result<Self> {
        let refusal = |cause: String| Code::Unwritable.error(cause).in_file(path);
        let text = fs::read(job).map_err(|error| Code::Unreadable.error(error).in_file(job))?;
        if fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some()) {
            if !replaces {
                return Err(refusal("the folder already exists; -f replaces it".into()));
            }
            if !(path.join(JOB).is_file() && path.join(LOG).is_file())
                || job.canonicalize()?.starts_with(path.canonicalize()?)
            {
                return Err(refusal("this is no earlier work folder, and is not replaced".into()));
            }
            fs::remove_dir_all(path).map_err(|error| refusal(error.to_string()))?;
        }
        fs::create_dir_all(path.join("engine_0")).map_err(|error| refusal(error.to_string()))?;
        let folder = Self { path: path.into() };
        folder.write(JOB, text).and_then(|()| folder.write(LOG, "")).map(|()| folder)
    }

    pub fn traces(&self) -> PathBuf {
        self.path.join("traces")
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path.join(name);
        fs::write(&path, content).map_err(|error| Code::Unwritable.error(error).in_file(&path))
    }

    /// Writes the results and prints the log. Returns the exit status of the task.
    pub fn close(&self, ended: &Result<Report>, stats: &Stats) -> Result<u8> {
        let (mut words, mut summary) = (Vec::new(), Vec::new());
        let (outcome, is_expected, seconds) = match ended {
            Ok(report) => {
                write_summary(&mut words, report, false)?;
                let task = report.sby.as_ref();
                let outcome = task.and_then(|task| report.outcome(task));
                summary = self.keep_results(report, outcome)?;
                (
                    outcome,
                    task.zip(outcome).is_some_and(|(task, own)| task.expect.contains(&own)),
                    report.seconds as u64,
                )
            }
            Err(error) => {
                write_diagnostic(&mut words, error, false)?;
                ((error.code == Code::Timeout).then_some(TaskOutcome::Timeout), false, 0)
            }
        };
        let (word, status) = match outcome.unwrap_or(TaskOutcome::Error) {
            TaskOutcome::Pass => ("PASS", 1),
            TaskOutcome::Fail => ("FAIL", 2),
            TaskOutcome::Unknown => ("UNKNOWN", 4),
            TaskOutcome::Timeout => ("TIMEOUT", 8),
            TaskOutcome::Error | TaskOutcome::Cancelled => ("ERROR", ERROR_STATUS),
        };
        let status = if is_expected { 0 } else { status };
        let loading = ended.as_ref().map_or(0.0, |report| report.load_seconds);
        let busy = (loading + stats.methods.iter().map(|own| own.seconds).sum::<f64>()) as u64;
        let heading = [
            format!("Elapsed clock time [H:MM:SS (secs)]: {} ({seconds})", clock(seconds)),
            format!("Elapsed process time [H:MM:SS (secs)]: {} ({busy})", clock(busy)),
            format!("engine_0 (firstfail) returned {}", if word == "PASS" { "pass" } else { word }),
        ];
        summary.splice(..0, heading);
        let now =
            clock(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() % (24 * 3600));
        let words = String::from_utf8_lossy(&words);
        let lines = words.lines().filter(|line| !line.is_empty()).map(|line| format!("engine_0: {line}"));
        let lines = lines
            .chain(summary.iter().map(|line| format!("summary: {line}")))
            .chain([format!("DONE ({word}, rc={status})")]);
        let log = lines.map(|line| format!("SBY {now:>8} [{}] {line}\n", self.path.display())).join("");
        self.write(LOG, &log)?;
        self.write(word, summary.join("\n") + "\n")?;
        self.write("status", format!("{word} {status} {seconds}\n"))?;
        // The status stands whether or not anyone reads on.
        let _ = std::io::stdout().write_all(log.as_bytes());
        Ok(status)
    }

    /// The JUnit report, the engine's log and its traces. Returns what the summary says of them.
    fn keep_results(&self, report: &Report, outcome: Option<TaskOutcome>) -> Result<Vec<String>> {
        let mut junit = Vec::new();
        write_junit(&mut junit, report)?;
        self.write(&format!("{}.xml", self.path.file_name().unwrap_or("job".as_ref()).display()), junit)?;
        let top = report.sby.as_ref().map_or("design", |task| &task.top);
        let (mut log, mut summary, mut covers, mut has_trace) = (Vec::new(), Vec::new(), 0.., false);
        for entry in report.properties.iter().sorted_by_key(|own| (own.local != Verdict::Fails, own.step)) {
            // Callers look for a range of lines and columns, in which 0 is a column that is not known.
            let place =
                entry.source.as_ref().map(|own| format!(" at {own}.0-{}.0", own.line)).unwrap_or_default();
            let (name, step) = (&entry.name, entry.step.unwrap_or_default());
            let trace = match (entry.expect, entry.global) {
                (Expect::Hold, Verdict::Fails) if entry.local == Verdict::Fails || !has_trace => {
                    log.push(format!("Assert failed in {top}: {name}{place}"));
                    summary.push(format!("  failed assertion {top}.{name}{place} in step {step}"));
                    (!std::mem::replace(&mut has_trace, true))
                        .then(|| ("counterexample", "trace.vcd".to_owned()))
                }
                (Expect::Fail, Verdict::Fails) => {
                    log.push(format!("Reached cover statement in step {step}{place}: {name}"));
                    summary.push(format!("  reached cover statement {top}.{name}{place} in step {step}"));
                    covers.next().map(|number| ("cover", format!("trace{number}.vcd")))
                }
                (Expect::Fail, _) => {
                    log.push(format!("Unreached cover statement{place}: {name}"));
                    summary.push(format!("  unreached cover statement {top}.{name}{place}"));
                    None
                }
                _ => None,
            };
            let vcd =
                entry.witness.as_ref().and_then(|own| fs::read_to_string(own.with_extension("vcd")).ok());
            if let Some(((kind, file), vcd)) = trace.zip(vcd) {
                let file = format!("engine_0/{file}");
                self.write(
                    &file,
                    vcd.replacen("$scope module design ", &format!("$scope module {top} "), 1),
                )?;
                log.push(format!("Writing trace to VCD file: {file}"));
                summary
                    .insert(summary.len() - 1, format!("{kind} trace: {}", self.path.join(file).display()));
            }
        }
        log.push(format!("Status: {}", if outcome == Some(TaskOutcome::Pass) { "passed" } else { "failed" }));
        let time = clock(report.seconds as u64);
        let log = log.iter().map(|line| format!("## {time:>9}  {line}\n")).join("");
        self.write("engine_0/logfile.txt", &log)?;
        if report.sby.as_ref().is_some_and(|task| task.rules.mode == Mode::Prove) {
            self.write("engine_0/logfile_basecase.txt", &log)?;
        }
        Ok(summary)
    }
}

fn clock(seconds: u64) -> String {
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
