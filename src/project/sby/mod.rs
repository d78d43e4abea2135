//! SymbiYosys projects. A `.sby` file is a script: opening one runs its Yosys and Python code.

mod commands;
mod files;
mod macros;
mod options;
#[cfg(test)]
mod peer;
mod plain;

mod sections;
mod tasks;
#[cfg(test)]
mod tests;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

use diagnostic::{Code, Result};
use itertools::Itertools;
use lower::Settings;

use crate::python::own_pythons;
use crate::recipe::{self, Script, Step};
use crate::stage::Stage;
use crate::{Frontend, Recipe, Sources, Target, Task, child, read_text};
use sections::Sections;
use tasks::{Python, Selection};

pub fn read(target: &Target, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Recipe> {
    let path = target.files[0].as_path();
    let (text, options, mut stage) = (sources.read(path)?, &target.verilog, Stage::new()?);
    let mut tasks = Vec::new();
    let python: Python =
        &mut |code, task, tags| run_python(target, &stage, (code, task, tags), sources, should_stop);
    let selection = select(&text, target.task.as_deref(), python, &mut tasks);
    sources.tasks = tasks;
    let Selection { lines, warnings, .. } = selection?;
    let mut warnings =
        Vec::from_iter(warnings.iter().map(|(line, flaw)| Code::SbyDiffers.warning(flaw).at_line(*line)));
    let no_effect = |line: usize, text: String| Code::NoEffect.warning(text).at_line(line);
    let sections = Sections::parse(&lines)?;
    for (line, name) in &sections.unsupported {
        let cause = format!("[{name}] is not supported, here or by SymbiYosys");
        if target.as_sby {
            return Err(Code::BadSby.error(cause).at_line(*line));
        }
        warnings.push(no_effect(*line, format!("{cause}, and has no effect")));
    }
    let replaced = |(line, name): &(usize, String)| {
        no_effect(*line, format!("this file has no effect: another is named {name} too"))
    };
    warnings.extend(sections.replaced.iter().map(replaced));
    let mut script = commands::Parsed::of(&sections.script)?;
    files::lay_out(path, &sections, &mut script, &mut stage, sources)?;
    if options.top.is_some() || !options.parameters.is_empty() {
        return Err(Code::Usage.error("--top and --param do not apply here: the file's [script] sets them"));
    }
    // Rules that do not bind only serve a warning, so a fault in them is no more than that.
    let task = match Task::of(&sections, target.as_sby) {
        Err(error) if target.as_sby => return Err(error),
        Err(error) if error.position.is_some() => {
            warnings.push(error.excused(", so this line has no effect"));
            None
        }
        task => task.ok(),
    };
    let (mut recipe, idle) = plain::read(&script.commands, Step::macros_of(options), &stage);
    recipe.overrule(options)?;
    // Yosys is not told of them.
    if !options.includes.is_empty() {
        recipe.frontend = Frontend::Slang;
        (options.frontend != Frontend::Yosys)
            .then_some(())
            .ok_or_else(|| Code::NeedsSlang.error("--include on a .sby file needs the slang front end"))?;
    }
    warnings.extend(idle.into_iter().map(|(line, text)| no_effect(line, text)));
    warnings.sort_by_key(|warning| (warning.position, warning.message.clone()));
    Ok(Recipe {
        settings: settings(&sections, target, task.as_ref())?,
        script: Some(Script { stage, commands: script.commands }),
        warnings: warnings.into_iter().dedup().map(|warning| warning.in_file(path)).collect(),
        task,
        ..recipe
    })
}

/// The tasks that SymbiYosys runs when none is named.
pub fn usual_tasks(target: &Target, should_stop: &dyn Fn() -> bool) -> Result<Vec<String>> {
    let (stage, sources) = (Stage::new()?, &mut Sources::default());
    let python: Python =
        &mut |code, task, tags| run_python(target, &stage, (code, task, tags), sources, should_stop);
    Ok(Selection::read(&read_text(&target.files[0])?, None, python)?.usual_tasks())
}

/// Reads each task as far as that takes no file. A Python block outputs its own lines.
pub fn fuzz(text: &str, follow: impl Fn(&[recipe::YosysCommand], &Stage)) -> Option<()> {
    let python: Python = &mut |code, _, _| {
        Ok(code.lines().filter(|line| !line.contains("--pycode")).map(String::from).collect())
    };
    let (mut tasks, stage) = (Vec::new(), Stage::new().ok()?);
    let first = select(text, None, python, &mut tasks);
    let others = tasks.iter().take(3).map(|task| select(text, Some(task), python, &mut Vec::new()));
    for sections in others.chain([first]).flatten().flat_map(|selection| Sections::parse(&selection.lines)) {
        let mut commands = commands::Parsed::of(&sections.script).ok()?.commands;
        // These would have the file system searched.
        commands.retain(|command| !command.text().contains('/'));
        drop((Task::of(&sections, true), plain::read(&commands, Vec::new(), &stage)));
        follow(&commands, &stage);
        sections.inline.iter().for_each(|file| drop(crate::defuse::defused(&file.text)));
    }
    Some(())
}

fn settings(sections: &Sections, target: &Target, task: Option<&Task>) -> Result<Settings> {
    if sections.options.contains_key("smtc") {
        return Err(
            sections.fault("smtc", "`smtc` adds checks in smtbmc's own language, which cannot be modelled")
        );
    }
    let multiclock = sections.switch("multiclock")?.unwrap_or(false);
    Ok(Settings {
        multiclock: target.verilog.multiclock.or((multiclock || target.as_sby).then_some(multiclock)),
        shared_step: true,
        reset: target.verilog.reset.clone(),
        keeps_covers: false,
        auto: target.verilog.auto.clone(),
        compares: target.verilog.compares,
        covers: !matches!(sections.mode(), Some("prove" | "bmc" | "live")),
        has_late_checks: sections.switch("assume_early") == Ok(Some(false)),
        rules: task.filter(|task| task.binds).map(|task| task.rules),
        ..Settings::default()
    })
}

/// The named task, or else the only one that SymbiYosys would run. `tasks` is told of all.
fn select(text: &str, task: Option<&str>, python: Python, tasks: &mut Vec<String>) -> Result<Selection> {
    let selection = Selection::read(text, task, python)?;
    tasks.extend(selection.tasks.iter().cloned());
    match (task, &selection.usual_tasks()[..]) {
        (None, []) => Ok(selection),
        (None, [only]) => Selection::read(text, Some(only), python),
        (None, _) => Err(Code::NoTask.error(format!("choose a task with --task: {}", tasks.join(", ")))),
        (Some(_), _) if selection.is_declared => Ok(selection),
        (Some(task), []) => {
            Err(Code::NoMatch.error(format!("no task `{task}`: the file lists none under [tasks]")))
        }
        (Some(task), _) => {
            Err(Code::NoMatch.error(format!("no task `{task}`; the tasks are {}", tasks.join(", "))))
        }
    }
}

fn run_python(
    target: &Target,
    stage: &Stage,
    (code, task, tags): (&str, Option<&str>, &[&str]),
    sources: &mut Sources,
    should_stop: &dyn Fn() -> bool,
) -> Result<Vec<String>> {
    let names = ["firstfail-request.json", "firstfail-reply.json"];
    let folder = target.files[0].parent().unwrap_or(Path::new(""));
    stage.write(names[0], serde_json::json!({ "code": code, "task": task, "tags": tags }).to_string())?;
    stage.write(names[1], "")?;
    let [request, reply] = names.map(|name| stage.path().join(name));
    let run = |python: &Path| {
        let mut command = Command::new(python);
        command.args(["-c", include_str!("pycode.py")]).args([&request, &reply]);
        child::run(command.current_dir(Path::new(".").join(folder)), should_stop)
    };
    // Ours starts sooner, but lacks the user's packages.
    let quick = own_pythons()
        .next()
        .filter(|_| target.tools.python.is_none())
        .map(|python| run(&python))
        .transpose()?;
    let quick = quick
        .filter(|finished| finished.status.success() || !finished.output.contains("ModuleNotFoundError"));
    let finished =
        quick.map_or_else(|| run(target.tools.python.as_deref().unwrap_or(Path::new("python3"))), Ok)?;
    let reply = std::fs::read(reply).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let (lines, paths): (Option<Vec<String>>, Vec<Vec<u8>>) = reply.unwrap_or_default();
    for path in paths.iter().map(|bytes| Path::new(OsStr::from_bytes(bytes))) {
        if path.is_dir() { drop(sources.search(path, "*")) } else { sources.note(path) }
    }
    lines.ok_or_else(|| {
        Code::ScriptFailed.error(format!(
            "the --pycode block failed: {}",
            finished.output.lines().last().unwrap_or("it ended early")
        ))
    })
}
