//! `firstfail check`: settles what to check and where the reports go, and has one design or several tasks checked.

use std::path::{Path, PathBuf};

use diagnostic::{Code, Result, ensure};
use report::{Guard, Status};
use workspace::Project;

use super::args::{CheckArguments, ReportArguments};
use super::config::Config;
use super::deadline::Deadline;
use super::earlier::{self, Withdrawn};
use super::outputs::Outputs;
use super::single::{Check, Checked};
use super::{batch, complain, farm, outputs, settings};

pub fn run(arguments: &CheckArguments) -> Result<Status> {
    check(arguments).inspect_err(|_| arguments.farm_report.as_deref().into_iter().for_each(farm::mark_failed))
}

fn check(arguments: &CheckArguments) -> Result<Status> {
    let jobs_folder = arguments.farm_report.as_deref().and_then(Path::parent);
    let (config, mut project) =
        read_settings(arguments, jobs_folder).inspect_err(earlier::withdraw_after_refusal)?;
    let mut files = Outputs {
        reports: settings::outputs(&arguments.outputs, &config),
        certificate: arguments
            .certificate
            .clone()
            .or(config.certificate.as_ref().map(|path| config.path(path))),
        aiger: arguments.aiger.clone(),
        fixes: arguments.fixes.clone().or(config.fixes.as_ref().map(|path| config.path(path))),
        guard: Guard::default(),
    };
    files.reports.lcov.take_if(|_| project.coverage.is_none());
    if let Some(folder) = jobs_folder {
        // The submitting process has read the design, and writes the reports that the user asked for.
        let reports = ReportArguments {
            json: arguments.farm_report.clone(),
            junit: None,
            lcov: None,
            sarif: None,
            ..files.reports
        };
        files = Outputs { reports, ..Outputs::default() };
        // Coverage needs the sources. If they change meanwhile, the reports do not merge.
        let frozen = project.coverage.is_none().then(|| folder.join(farm::DESIGN_FILE));
        (project.target.frozen, project.target.build) = (frozen, None);
    }
    let config_file = arguments.design.config.as_deref().unwrap_or(Path::new(earlier::CONFIG_FILE));
    files.guard.protect(project.target.files.iter().map(PathBuf::as_path).chain([config_file]));
    let shards = arguments.slurm.filter(|_| jobs_folder.is_none()).map(usize::from);
    let ranks = arguments.suspects || config.suspects || files.fixes.is_some();
    let check = Check { project, files: &files, config: &config, ranks, shards };
    files.produce(|withdrawn| {
        if shards.is_some() {
            ensure!(arguments.shard.is_none(), Usage, "--slurm chooses the shards itself; leave out --shard");
            ensure!(
                files.certificate.is_none(),
                Usage,
                "shards write no certificate; unset `certificate` for --slurm"
            );
        }
        let deadline = Deadline::new(arguments.timeout.or(config.timeout))?;
        let projects = project::projects(&check.project.target);
        if !projects.is_empty() {
            check.project.target.make_files(&|| deadline.has_passed())?;
            return batch::run(&check, projects, &deadline);
        }
        match check.run(&deadline, |ended| deliver(ended, &files, withdrawn)) {
            Err(error) if error.code == Code::NoTask => {
                batch::run(&check, batch::tasks("", &check.project.target, &deadline)?, &deadline)
            }
            outcome => outcome,
        }
    })
}

fn read_settings(arguments: &CheckArguments, jobs_folder: Option<&Path>) -> Result<(Config, Project)> {
    let named = arguments.design.config.as_deref();
    let config = jobs_folder.map_or_else(
        || Config::read(named),
        |folder| Config::read_copy(named, &folder.join(farm::CONFIG_FILE)),
    )?;
    let project = settings::checked_project(arguments, &config)?;
    Ok((config, project))
}

fn deliver(
    Checked { report, trouble, folder }: Checked,
    files: &Outputs,
    withdrawn: &Withdrawn,
) -> Result<Status> {
    // Whatever else could not be written, the verdicts still go out.
    let status = match report {
        Ok(report) => outputs::write_reports(&report, files),
        Err(cause) => {
            withdrawn.explain(&cause);
            complain(&cause);
            Ok(Status::Undecided)
        }
    };
    match (status, folder) {
        (Err(error), Some(folder)) => Err(error.with_note(format!("the jobs' reports are kept in {folder}"))),
        (status, folder) => {
            folder.into_iter().for_each(farm::Folder::release);
            status.and_then(|status| trouble.map(|()| status))
        }
    }
}
