//! `firstfail check`: follows one revision to its end, or to the deadline, and reports it.

use std::path::Path;
use std::time::{Duration, Instant};

use super::args::{CheckArguments, ReportArguments};
use super::config::Config;
use super::deadline::Deadline;
use super::progress::Progress;
use super::{complain, debugging, farm, outputs, settings};
use crate::engine::Event;
use crate::report::{Report, Status, TraceFolder};
use crate::workspace::{Project, Results, Update, View, Workspace};

const POLL: Duration = Duration::from_millis(20);
/// After the deadline: the time for results that are on their way, and then for the cache.
const LAST_RESULTS: Duration = Duration::from_millis(300);
const LAST_CACHE: Duration = Duration::from_millis(400);
const CACHE_PATIENCE: Duration = Duration::from_secs(30);

pub fn run(arguments: &CheckArguments) -> anyhow::Result<Status> {
    let config = Config::read(arguments.design.config.as_deref())?;
    let mut project = Project { shard: arguments.shard, ..settings::project(&arguments.design, &config)? };
    let mut files = settings::outputs(&arguments.outputs, &config);
    let mut certificate =
        arguments.certificate.clone().or(config.certificate.as_ref().map(|path| config.path(path)));
    let mut aiger = arguments.aiger.as_deref();
    if let Some(report) = &arguments.farm_report {
        // The submitting process builds the design, and writes the reports that the user asked for.
        (files.json, files.junit, certificate, aiger, project.recipe.build) =
            (Some(report.clone()), None, None, None, None);
    }
    outputs::prepare_all(&files, &[certificate.as_deref(), aiger], &project.recipe.files)?;
    let deadline = Deadline::new(arguments.timeout.or(config.timeout))?;
    if let (Some(shards), None) = (arguments.slurm, &arguments.farm_report) {
        anyhow::ensure!(arguments.shard.is_none(), "--slurm chooses the shards itself; leave out --shard");
        anyhow::ensure!(
            certificate.is_none(),
            "shards write no certificate; unset `certificate` for --slurm"
        );
        let report = farm::run(&project, shards.into(), &config.slurm_options.0, aiger, &deadline)?;
        return outputs::write_reports(&report, &files);
    }
    let (workspace, ranks) = (Workspace::open(project.clone())?, arguments.suspects || config.suspects);
    let outcome = check(&workspace, &project, &files, [certificate.as_deref(), aiger], ranks, &deadline);
    workspace.close(if deadline.has_passed() { LAST_CACHE } else { CACHE_PATIENCE });
    outcome
}

fn check(
    workspace: &Workspace,
    project: &Project,
    files: &ReportArguments,
    [certificate, aiger]: [Option<&Path>; 2],
    ranks: bool,
    deadline: &Deadline,
) -> anyhow::Result<Status> {
    let mut traces = files.traces.as_deref().map(TraceFolder::create).transpose()?;
    let (results, trouble) = follow(workspace, project, &mut traces, aiger, deadline)?;
    let Some(mut results) = results else {
        complain(&format!("{} before the design was read, so there is nothing to report", deadline.reason()));
        return Ok(Status::Undecided);
    };
    if !results.findings.finished {
        results.findings.withdraw_doubtful();
    }
    let mut warnings = Vec::from_iter((!results.is_settled()).then(|| deadline.reason().to_owned()));
    let all_vcds = traces.as_mut().map_or(Ok(true), |traces| traces.finish(|| deadline.has_passed()));
    if matches!(all_vcds, Ok(false)) {
        warnings.push("there was no time left to write every VCD; the witnesses are complete".into());
    }
    let certified = outputs::write_certificate(&results, certificate, &mut warnings);
    let witness = |property| traces.as_ref()?.witnesses.get(&property).cloned();
    let mut report = Report::new(project, &results, deadline.began.elapsed().as_secs_f64(), witness);
    report.warnings.extend(warnings);
    let inductions = traces
        .iter()
        .try_for_each(|traces| debugging::add_inductions(&mut report, &results, traces, deadline));
    if ranks {
        debugging::add_suspects(&mut report, &results, deadline);
    }
    // Whatever else could not be written, the verdicts still go out.
    let status = outputs::write_reports(&report, files)?;
    trouble.and(all_vcds).and(certified).and(inductions).map(|()| status)
}

/// The results, if the design was read in time, and any failure to write the circuit or a witness.
fn follow(
    workspace: &Workspace,
    project: &Project,
    traces: &mut Option<TraceFolder>,
    aiger: Option<&Path>,
    deadline: &Deadline,
) -> anyhow::Result<(Option<Results>, anyhow::Result<()>)> {
    let (mut view, mut trouble, mut stopped) = (View::default(), Ok(()), None);
    let mut progress = Progress::new(&project.recipe.title());
    while !view.results.as_ref().is_some_and(Results::is_settled) {
        if stopped.is_none() && deadline.has_passed() {
            workspace.stop();
            stopped = Some(Instant::now());
        }
        let message =
            workspace.messages.recv_timeout(if stopped.is_some() { Duration::ZERO } else { POLL }).ok();
        if stopped.is_some_and(|stopped| message.is_none() || stopped.elapsed() > LAST_RESULTS) {
            break;
        }
        if let Some(message) = message {
            let failure = match &message.update {
                Update::Broken(error, _) => return Err(error.clone().into()),
                Update::Loaded(results) => {
                    trouble = aiger
                        .iter()
                        .try_for_each(|path| outputs::write_circuit(path, &results.findings.design));
                    None
                }
                Update::Engine(Event::Finished) | Update::CertifierDone if stopped.is_some() => continue,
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
    Ok((view.results, trouble))
}
