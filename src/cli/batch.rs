//! `check` on several projects, targets or tasks.

use std::collections::VecDeque;

use circuit::file_stem;
use diagnostic::{Code, Result};
use itertools::Itertools;
use project::{Kind, Target, usual_tasks};
use report::{Batch, Status};
use workspace::Project;

use super::args::ReportArguments;
use super::deadline::Deadline;
use super::outputs::{self, Outputs};
use super::single::Check;

/// The tasks that a `.sby` file or a script runs when none is named, each called by `start` and its own name.
pub fn tasks(start: &str, target: &Target, deadline: &Deadline) -> Result<Vec<(String, Target)>> {
    let (target, should_stop) = (Target { build: None, ..target.clone() }, || deadline.has_passed());
    let names = match Kind::of(&target.files[0]) {
        Kind::Sby => usual_tasks(&target, &should_stop)?,
        _ => frontend::load(&target, &should_stop).sources.tasks,
    };
    (!names.is_empty()).then_some(()).ok_or_else(|| deadline.reason())?;
    let part = |name: String| {
        (format!("{start} {name}").trim_start().into(), Target { task: Some(name), ..target.clone() })
    };
    Ok(names.into_iter().map(part).collect())
}

/// Runs the parts one after another. Each has an equal share of the time that is left.
pub fn run(check: &Check, parts: Vec<(String, Target)>, deadline: &Deadline) -> Result<Status> {
    let (target, files, mut parts) = (&check.project.target, check.files, VecDeque::from(parts));
    let singular = [
        ("--certificate", files.certificate.is_some()),
        ("--aiger", files.aiger.is_some()),
        ("--shard", check.project.shard.is_some()),
    ];
    if let Some((option, _)) = singular.iter().find(|(_, is_given)| *is_given) {
        return Err(Code::Usage.error(format!(
            "{option} is for one task; choose a task with --task: {}",
            parts.iter().map(|own| &own.0).join(", ")
        )));
    }
    let (mut batch, mut held, mut trouble) = (
        Batch { name: target.title(), tasks: Vec::new(), fail_under: check.project.fail_under },
        Vec::new(),
        Ok(()),
    );
    while let Some((task, own)) = parts.pop_front() {
        let mut project: Project = check.project.clone();
        project.options.meter = Default::default();
        (project.target, project.fail_under) = (Target { build: None, ..own.clone() }, None);
        let traces = files.reports.traces.as_ref().map(|folder| folder.join(file_stem(&task)));
        let files = Outputs {
            reports: ReportArguments { traces, ..ReportArguments::default() },
            fixes: files.fixes.as_ref().map(|folder| folder.join(file_stem(&task))),
            guard: files.guard.clone(),
            ..Outputs::default()
        };
        let report =
            match (Check { project, files: &files, ..*check }).run(&deadline.share(parts.len() + 1), Ok) {
                Ok(ended) => {
                    held.extend(ended.folder);
                    trouble = trouble.and(ended.trouble);
                    ended.report.map_err(|cause| (Status::Undecided, cause))
                }
                Err(error)
                    if error.code == Code::NoTask
                        && let Ok(more) = tasks(&task, &own, deadline) =>
                {
                    more.into_iter().rev().for_each(|part| parts.push_front(part));
                    continue;
                }
                Err(error) => Err((Status::BadInput, error)),
            };
        batch.tasks.push((task, report));
    }
    let status = outputs::write_batch(&batch, files)?;
    held.into_iter().for_each(super::farm::Folder::release);
    trouble.map(|()| status)
}
