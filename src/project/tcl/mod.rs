//! Scripts in the style of Jasper. `tclsh` runs one, and its commands make a recipe.

mod commands;
mod interpreter;
mod setup;

use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::{Frontend, Recipe, Sources, Target};
use setup::Setup;

pub fn read(target: &Target, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Recipe> {
    if target.verilog.frontend == Frontend::Yosys {
        return Err(Code::NeedsSlang.error("a .tcl script needs the slang front end"));
    }
    let commands = interpreter::run(&target.files[0], sources, should_stop)?;
    let mut setup = Setup::default();
    for command in &commands {
        setup.take(command, sources).map_err(|cause| command.error(cause))?;
    }
    let warnings = commands.iter().filter_map(commands::idle).unique().collect();
    Ok(Recipe { warnings, frontend: Frontend::Slang, ..setup.finish(&target.verilog)? })
}
