//! `firstfail sby`: SymbiYosys's command line, for the flows that call it.

mod folder;

use std::io::{Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use diagnostic::{Code, Result, ensure};
use project::{Target, usual_tasks};
use report::{Guard, Report};
use workspace::Project;

use super::args::{DesignArguments, ReportArguments, SbyArguments};
use super::config::Config;
use super::deadline::Deadline;
use super::outputs::Outputs;
use super::single::Check;
use super::{complain, settings};
use folder::{ERROR_STATUS, WorkFolder};

/// Flows test the last word against the version of SymbiYosys that they need.
const VERSION: &str = concat!("firstfail ", env!("CARGO_PKG_VERSION"), ", standing in for SBY v0.67");

pub fn run(arguments: &SbyArguments) -> ExitCode {
    ExitCode::from(run_all(arguments).unwrap_or_else(|error| {
        complain(&error);
        ERROR_STATUS
    }))
}

fn run_all(arguments: &SbyArguments) -> Result<u8> {
    if arguments.version {
        return Ok(writeln!(std::io::stdout(), "{VERSION}").map(|()| 0)?);
    }
    // Its paths start in the current folder, as they do beside a file.
    let mut piped = None;
    let file = match &arguments.file {
        Some(file) => file.clone(),
        None => {
            let (mut text, file) = (
                Vec::new(),
                piped.insert(tempfile::Builder::new().prefix(".stdin").suffix(".sby").tempfile_in(".")?),
            );
            std::io::stdin().read_to_end(&mut text).and_then(|_| file.write_all(&text))?;
            file.path().into()
        }
    };
    ensure!(file.extension().is_some_and(|end| end == "sby"), Usage, "the job must be a .sby file");
    let config = Config { yosys: arguments.yosys.clone(), ..Config::default() };
    let design = DesignArguments {
        files: vec![file.clone()],
        as_sby: true,
        jobs: arguments.jobs,
        ..DesignArguments::default()
    };
    let (project, deadline) = (settings::project(&design, &config)?, Deadline::new(None)?);
    let named = [arguments.tasks.clone(), arguments.more_tasks.clone()].concat();
    let tasks =
        if named.is_empty() { usual_tasks(&project.target, &|| deadline.has_passed())? } else { named };
    if arguments.dumptasks {
        return Ok(tasks.iter().try_for_each(|task| writeln!(std::io::stdout(), "{task}")).map(|()| 0)?);
    }
    ensure!(
        arguments.folder.is_none() || tasks.len() < 2,
        Usage,
        "-d is for one task; use --prefix for several"
    );
    let is_nameless = arguments.file.is_none() && arguments.folder.is_none() && arguments.prefix.is_none();
    let scratch = (arguments.temporary || is_nameless).then(tempfile::tempdir).transpose()?;
    let start = scratch
        .as_ref()
        .map(|own| own.path().join("job"))
        .or(arguments.prefix.clone())
        .unwrap_or(file.with_extension(""));
    let tasks = if tasks.is_empty() { vec![None] } else { tasks.into_iter().map(Some).collect() };

    let (next, status) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        while let Some(task) = tasks.get(next.fetch_add(1, Relaxed)).filter(|_| !deadline.is_signalled()) {
            let mut path = start.clone().into_os_string();
            task.iter().for_each(|task| path.push(format!("_{task}")));
            let mut project = Project {
                target: Target { task: task.clone(), ..project.target.clone() },
                ..project.clone()
            };
            project.options.meter = Default::default();
            let meter = project.options.meter.clone();
            let ended = WorkFolder::create(
                arguments.folder.as_deref().unwrap_or(path.as_ref()),
                &file,
                arguments.force,
            )
            .and_then(|folder| {
                folder.close(&check(project, &config, &folder.traces(), &deadline), &meter.read())
            });
            status.fetch_or(ended.inspect_err(complain).unwrap_or(ERROR_STATUS).into(), Relaxed);
        }
    };
    // The tasks take turns on the same cores.
    let at_once = if arguments.sequential { 1 } else { project.options.cores.jobs().min(tasks.len()) };
    std::thread::scope(|threads| (0..at_once).for_each(|_| drop(threads.spawn(work))));
    if deadline.is_signalled() {
        return Err(Code::Interrupted.error("interrupted"));
    }
    Ok(status.into_inner() as u8)
}

fn check(project: Project, config: &Config, traces: &Path, deadline: &Deadline) -> Result<Report> {
    let reports = ReportArguments { traces: Some(traces.into()), ..ReportArguments::default() };
    let files = Outputs { reports, guard: Guard::default(), ..Outputs::default() };
    let ended =
        Check { project, files: &files, config, ranks: false, shards: None }.run(&deadline.share(1), Ok)?;
    ended.trouble.and(ended.report)
}
