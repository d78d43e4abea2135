//! Follows one revision to its end, or to the deadline, and reports it.

use std::time::{Duration, Instant};

use coverage::News;
use diagnostic::{Code, Diagnostic, Result};
use engine::Event;
use report::{Report, TraceFolder};
use workspace::{Opened, Project, Results, Update, View, Workspace};

use super::config::Config;
use super::deadline::Deadline;

use super::outputs::Outputs;
use super::progress::Progress;
use super::{debugging, farm, outputs, suspects};

const POLL: Duration = Duration::from_millis(20);
/// After the deadline: the time for results that are on their way, and then for the cache.
const LAST_RESULTS: Duration = Duration::from_millis(300);
const LAST_WORDS: Duration = Duration::from_millis(100);
const LAST_CACHE: Duration = Duration::from_millis(400);
const CACHE_PATIENCE: Duration = Duration::from_secs(30);

/// The check of one design, or of one task.
pub struct Check<'a> {
    pub project: Project,
    pub files: &'a Outputs,
    pub config: &'a Config,
    pub ranks: bool,
    /// Present to run so many shards under Slurm.
    pub shards: Option<usize>,
}

pub struct Checked {
    /// An error tells why the design was not even read.
    pub report: Result<Report>,
    /// Any failure to write something other than the reports.
    pub trouble: Result<()>,
    /// To be released once the reports are written.
    pub folder: Option<farm::Folder>,
}

impl Check<'_> {
    /// `deliver` is called as soon as there is a report, before the cache is written.
    pub fn run<T>(&self, deadline: &Deadline, deliver: impl FnOnce(Checked) -> Result<T>) -> Result<T> {
        let deliver = |mut ended: Checked| {
            ended.report.iter_mut().for_each(|report| report.warn(report.departure()));
            deliver(ended)
        };
        if let Some(shards) = self.shards {
            let (report, folder) = farm::run(&self.project, self.config, self.files, shards, deadline)?;
            return deliver(Checked { report: Ok(report), trouble: Ok(()), folder });
        }
        let (workspace, mut deadline) = (Workspace::open(self.project.clone())?, deadline.or(None));
        let outcome = self.check(&workspace, &mut deadline).and_then(deliver);
        workspace.close(if deadline.has_passed() { LAST_CACHE } else { CACHE_PATIENCE });
        outcome
    }

    fn check(&self, workspace: &Workspace, deadline: &mut Deadline) -> Result<Checked> {
        let (project, files) = (&self.project, self.files);
        files.remove_patches()?;
        let folder = files.reports.traces.as_deref();
        let mut traces = folder.map(|folder| TraceFolder::create(folder, &files.guard)).transpose()?;
        let (view, trouble) = follow(workspace, project, &mut traces, files, deadline)?;
        let Some(mut results) = view.results else {
            let more = view.error.map(|error| format!(": {}", error.message)).unwrap_or_default();
            let Diagnostic { code, message, .. } = deadline.reason();
            let cause = code
                .error(format!("{message} before the design was read, so there is nothing to report{more}"));
            return Ok(Checked { report: Err(cause), trouble, folder: None });
        };
        if !results.findings.finished {
            results.findings.withdraw_doubtful();
        }
        let mut warnings = Vec::from_iter((!results.is_settled()).then(|| deadline.reason()));
        if results.coverage.is_some() && !results.findings.finished {
            warnings.push(Code::OutputLeftOut.warning(
                "coverage waits for the verdicts; with --property-timeout, a hard assertion leaves it time",
            ));
        }
        let all_vcds = traces.as_mut().map_or(Ok(true), |traces| traces.finish(|| deadline.has_passed()));
        if matches!(all_vcds, Ok(false)) {
            warnings.push(
                Code::OutputLeftOut
                    .warning("there was no time left to write every VCD; the witnesses are complete"),
            );
        }
        let certified = outputs::write_certificate(&results, files, &mut warnings);
        let witness = |property| {
            traces.as_ref()?.witnesses.get(&property).map(|path| path.to_string_lossy().into_owned().into())
        };
        let mut report = Report::new(project, &results, deadline.began.elapsed().as_secs_f64(), witness);
        report.warn(warnings);
        let inductions = traces.iter().try_for_each(|traces| {
            debugging::add_inductions(&mut report, &results, traces, deadline)?;
            debugging::add_escapes(&mut report, &results, traces)
        });
        if self.ranks || project.against.is_some() || !project.why.is_empty() {
            self.recover_sources(&mut results, deadline);
        }
        debugging::add_partings(&mut report, &results, deadline);
        debugging::add_chains(&mut report, project, &results, deadline);
        let patches = if self.ranks { suspects::add(&mut report, &results, files, deadline) } else { Ok(()) };
        Ok(Checked {
            report: Ok(report),
            trouble: trouble.and(all_vcds).and(certified).and(inductions).and(patches),
            folder: None,
        })
    }

    /// A frozen design has only its gates. Its sources serve as long as they still make those.
    fn recover_sources(&self, results: &mut Results, deadline: &Deadline) {
        if self.project.target.frozen.is_some() && results.findings.debugging_set().next().is_some() {
            let mut project = self.project.clone();
            project.target.frozen = None;
            let Opened { loaded, old_blueprint, target, .. } = project.open(&|| deadline.is_signalled());
            if loaded.design.is_ok_and(|design| design.aig == results.findings.design.aig) {
                (results.blueprint, results.old_blueprint) = (loaded.blueprint, old_blueprint);
                (results.sources, results.target) = (loaded.sources.into(), target.into());
            }
        }
    }
}

/// What is known at the end, and any failure to write the circuit or a witness. A task may set the deadline.
fn follow(
    workspace: &Workspace,
    project: &Project,
    traces: &mut Option<TraceFolder>,
    files: &Outputs,
    deadline: &mut Deadline,
) -> Result<(View, Result<()>)> {
    let (mut view, mut trouble, mut stopped) = (View::default(), Ok(()), None);
    let mut progress = Progress::new(&project.target.title());
    while !view.results.as_ref().is_some_and(Results::is_settled) {
        if stopped.is_none() && deadline.has_passed() {
            workspace.stop();
            stopped = Some(Instant::now());
        }
        // A load that is stopped may have something to say of it.
        let is_reading = view.results.is_none() && view.error.is_none();
        let patience = stopped.map_or(POLL, |_| if is_reading { LAST_WORDS } else { Duration::ZERO });
        let message = workspace.messages.recv_timeout(patience).ok();
        if stopped.is_some_and(|stopped| message.is_none() || stopped.elapsed() > LAST_RESULTS) {
            break;
        }
        if let Some(message) = message {
            let failure = match &message.update {
                Update::Broken(error, sources) if error.code != Code::SlowStart => {
                    files.guard.protect(sources.files());
                    return Err(error.clone());
                }
                Update::Loaded(results) => {
                    files.spare(&results.sources)?;
                    *deadline = deadline.or(results
                        .task
                        .as_ref()
                        .filter(|task| task.binds)
                        .and_then(|task| task.timeout.map(Duration::from_secs)));
                    trouble = outputs::write_circuit(files, &results.findings.design);
                    None
                }
                Update::Engine(Event::Finished)
                | Update::CertifierDone
                | Update::Coverage(News::Finished)
                    if stopped.is_some() =>
                {
                    continue;
                }
                Update::Engine(Event::Failed { counterexample, .. }) => Some(counterexample.property),
                _ => None,
            };
            view.apply(message);
            if let (Some(traces), Some(results), Some(property), true) =
                (&mut *traces, &view.results, failure, trouble.is_ok())
            {
                let findings = &results.findings;
                trouble = findings.properties[property]
                    .failure
                    .iter()
                    .try_for_each(|failure| traces.add(&findings.design, failure));
            }
        }
        progress.show(view.results.as_ref());
    }
    Ok((view, trouble))
}
