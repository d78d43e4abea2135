//! SymbiYosys projects. A `.sby` file is a script: opening one runs its Yosys and Python code.

mod plain;
mod script;
mod sections;
mod tasks;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::process::Command;

use super::frontend::Loading;
use super::stage::{Stage, Staged, tidy};
use super::verilog::script::defines;
use super::verilog::yosys;
use super::{LoadError, Position, Recipe, Sources, child, netlist, slang};
use crate::circuit::Design;
use crate::lower;
use sections::Sections;
use tasks::{Python, Selection};

pub fn load(path: &Path, loading: &mut Loading) -> Result<Design, LoadError> {
    loading.start_walker();
    let (recipe, should_stop, sources) = (loading.recipe, loading.should_stop, &mut loading.sources);
    let (text, options) = (sources.read(path)?, &recipe.verilog);
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut stage = Stage::new(&[])?;
    let python: Python = &mut |code, task, tags| {
        let request = serde_json::json!({ "code": code, "task": task, "tags": tags });
        run_python(recipe, &stage, folder, &request.to_string(), should_stop)
    };
    let sections =
        Sections::parse(&select(&text, recipe.task.as_deref(), python, &mut sources.tasks)?.lines)?;
    for (line, name, source) in &sections.files {
        let name = inside(name, *line)?;
        copy(&mut stage, &name, &locate(folder, source), sources)
            .map_err(|error| LoadError::at(Position::Line(*line), error))?;
    }
    for file in &sections.inline {
        stage.put(
            &inside(&file.name, file.line)?,
            Staged { original: path.into(), skipped_lines: file.line, text: file.text.as_str().into() },
        )?;
    }
    if options.top.is_some() || !options.parameters.is_empty() || !options.includes.is_empty() {
        return Err(LoadError::new(
            "--top, --param and --include do not apply here: the file's [script] sets them",
        ));
    }
    let settings = lower::Settings {
        multiclock: options.multiclock.or(sections.multiclock.then_some(true)),
        shared_step: true,
        reset: options.reset.clone(),
        covers: !matches!(sections.mode.as_deref(), Some("prove" | "bmc" | "live")),
    };
    let plan = plain::plan(&sections.script, options.macro_steps(), &stage);
    let mut design =
        loading.design(plan.as_ref().map_err(Clone::clone), Some(&stage), &settings, &|loading| {
            let mut stage = stage.clone();
            let mut commands = vec![defines(&mut stage, &options.macro_steps(), &mut loading.sources)?];
            commands.extend(script::adapt(&sections.script, &stage)?);
            netlist::import(&yosys::compile(recipe, &stage, &commands, should_stop)?, &stage)
        })?;
    if !sections.unused.is_empty() {
        design.warnings.push(format!(
            "not used from the .sby file: {}; every check here is unbounded",
            sections.unused.join(", ")
        ));
    }
    Ok(design)
}

/// The named task, else the only one, else the only one tagged `default`.
fn select(
    text: &str,
    task: Option<&str>,
    python: Python,
    tasks: &mut Vec<String>,
) -> Result<Selection, LoadError> {
    let selection = Selection::read(text, task, python)?;
    tasks.extend(selection.tasks.keys().cloned());
    let all: Vec<&str> = selection.tasks.keys().map(String::as_str).collect();
    let defaults: Vec<&str> =
        all.iter().copied().filter(|&task| selection.tasks[task].contains("default")).collect();
    match (task, &all[..], &defaults[..]) {
        (None, [], _) => Ok(selection),
        (Some(task), _, _) if all.contains(&task) => Ok(selection),
        (Some(task), [], _) => Err(LoadError::new(format!("no task `{task}`: the file has no [tasks]"))),
        (Some(task), _, _) => {
            Err(LoadError::new(format!("no task `{task}`; the tasks are {}", all.join(", "))))
        }
        (None, [only], _) | (None, _, [only]) => Selection::read(text, Some(only), python),
        (None, _, _) => Err(LoadError::no_task(tasks)),
    }
}

fn run_python(
    recipe: &Recipe,
    stage: &Stage,
    folder: &Path,
    request: &str,
    should_stop: &dyn Fn() -> bool,
) -> Result<Vec<String>, LoadError> {
    let names = ["firstfail-request.json", "firstfail-reply.json"];
    stage.write(names[0], request)?;
    stage.write(names[1], "")?;
    let [request, reply] = names.map(|name| stage.path().join(name));
    let run = |python: &Path| {
        let mut command = Command::new(python);
        command.args(["-c", include_str!("pycode.py")]).args([&request, &reply]);
        child::run(command.current_dir(Path::new(".").join(folder)), should_stop)
    };
    // Ours starts sooner, but lacks the user's packages.
    let quick =
        slang::quick_python().filter(|_| recipe.python.is_none()).map(|python| run(&python)).transpose()?;
    let quick = quick
        .filter(|finished| finished.status.success() || !finished.output.contains("ModuleNotFoundError"));
    let finished = quick.map_or_else(|| run(recipe.python.as_deref().unwrap_or(Path::new("python3"))), Ok)?;
    let lines = std::fs::read(reply).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    lines.ok_or_else(|| {
        LoadError::new(format!(
            "the --pycode block failed: {}",
            finished.output.lines().last().unwrap_or("it ended early")
        ))
    })
}

fn inside(name: &str, line: usize) -> Result<String, LoadError> {
    tidy(Path::new(name)).ok_or_else(|| {
        LoadError::at(
            Position::Line(line),
            format!("`{name}` must be a relative name that stays inside the work folder"),
        )
    })
}

/// Beside the `.sby` file, or else in the current folder, where SymbiYosys looks.
fn locate(folder: &Path, source: &str) -> PathBuf {
    let source = PathBuf::from(&*shellexpand::full(source).unwrap_or(source.into()));
    let beside = folder.join(&source);
    if !beside.exists() && source.exists() { source } else { beside }
}

fn copy(stage: &mut Stage, name: &str, source: &Path, sources: &mut Sources) -> Result<(), LoadError> {
    let unreadable = |error| LoadError::new(error).in_file(source);
    sources.note(source);
    if source.is_dir() {
        let entries = std::fs::read_dir(source).map_err(unreadable)?.flatten();
        // A link to a folder could lead in a circle.
        let mut entries = entries.filter(|entry| !(entry.path().is_symlink() && entry.path().is_dir()));
        return entries.try_for_each(|entry| {
            copy(stage, &format!("{name}/{}", entry.file_name().to_string_lossy()), &entry.path(), sources)
        });
    }
    let extension = source.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if ["v", "sv", "vh", "svh", "h", "inc"].contains(&extension.as_str()) {
        let text = format!("{}\n", sources.read(source)?).into();
        return stage.put(name, Staged { original: source.into(), skipped_lines: 0, text });
    }
    stage.write(name, std::fs::read(source).map_err(unreadable)?)
}
