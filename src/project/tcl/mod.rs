//! Scripts in the style of Jasper. `tclsh` runs one, and its commands make a recipe.

mod commands;
mod interpreter;
mod properties;
mod setup;
mod tasks;
mod timing;

use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::{Frontend, Kind, Recipe, Sources, Target, VerilogOptions, unscripted};
use tasks::Tasks;

/// What the prelude records for a question that it cannot answer yet, and for an error that has ended the script.
const QUESTION: &str = "firstfail::question";
const ERROR: &str = "firstfail::error";

/// The target's other files are analyzed before the script starts.
pub fn read(target: &Target, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Recipe> {
    if target.verilog.frontend == Frontend::Yosys {
        return Err(Code::NeedsSlang.error("a .tcl script needs the slang front end"));
    }
    let (script, files): (Vec<_>, Vec<_>) =
        target.files.iter().cloned().partition(|own| Kind::of(own) == Kind::Tcl);
    let given = match files.is_empty() {
        true => Recipe::default(),
        false => {
            let others = Target { files, verilog: VerilogOptions::default(), task: None, ..target.clone() };
            unscripted::reader(&others)?(&others, sources, should_stop)?
        }
    };
    let (commands, mut tasks) = (interpreter::run(&script[0], sources, should_stop)?, Tasks::new(given));
    for command in &commands {
        match &command.words[..] {
            [name, instance] if name == QUESTION => {
                return tasks.current().question(instance, &target.verilog);
            }
            [name, message] if name == ERROR => {
                return Err(Code::ScriptFailed.error(message).in_place(Some(&command.place)));
            }
            _ => tasks.take(command, sources).map_err(|cause| command.error(cause))?,
        }
    }
    let mut recipe = tasks.choose(target.task.as_deref(), sources)?.finish(&target.verilog)?;
    recipe.warnings.extend(commands.iter().filter_map(commands::idle).unique());
    Ok(Recipe { frontend: Frontend::Slang, ..recipe })
}
