//! `check` on a `.sby` file with several tasks, of which none is named.

use circuit::file_stem;
use diagnostic::{Code, Result};
use project::usual_tasks;
use report::{Batch, Status};
use workspace::Project;

use super::args::ReportArguments;
use super::deadline::Deadline;
use super::outputs::{self, Outputs};
use super::single::Check;

/// Runs the tasks that SymbiYosys would, one after another. Each has an equal share of the time that is left.
pub fn run(check: &Check, deadline: &Deadline) -> Result<Status> {
    let (target, files) = (&check.project.target, check.files);
    let tasks = usual_tasks(target, &|| deadline.has_passed())?;
    let singular = [
        ("--certificate", files.certificate.is_some()),
        ("--aiger", files.aiger.is_some()),
        ("--shard", check.project.shard.is_some()),
    ];
    if let Some((option, _)) = singular.iter().find(|(_, is_given)| *is_given) {
        return Err(Code::Usage
            .error(format!("{option} is for one task; choose a task with --task: {}", tasks.join(", "))));
    }
    let (mut batch, mut held, mut trouble) = (
        Batch { name: target.title(), tasks: Vec::new(), fail_under: check.project.fail_under },
        Vec::new(),
        Ok(()),
    );
    for (place, task) in tasks.iter().enumerate() {
        let mut project: Project = check.project.clone();
        project.options.meter = Default::default();
        (project.target.task, project.target.build, project.fail_under) = (Some(task.clone()), None, None);
        let traces = files.reports.traces.as_ref().map(|folder| folder.join(file_stem(task)));
        let files = Outputs {
            reports: ReportArguments { traces, ..ReportArguments::default() },
            fixes: files.fixes.as_ref().map(|folder| folder.join(file_stem(task))),
            guard: files.guard.clone(),
            ..Outputs::default()
        };
        let report = match (Check { project, files: &files, ..*check })
            .run(&deadline.share(tasks.len() - place), Ok)
        {
            Ok(ended) => {
                held.extend(ended.folder);
                trouble = trouble.and(ended.trouble);
                ended.report.map_err(|cause| (Status::Undecided, cause))
            }
            Err(error) => Err((Status::BadInput, error)),
        };
        batch.tasks.push((task.clone(), report));
    }
    let status = outputs::write_batch(&batch, files)?;
    held.into_iter().for_each(super::farm::Folder::release);
    trouble.map(|()| status)
}
