//! Scripts in the style of Jasper. `tclsh` runs one, and its commands make a recipe.

mod commands;
mod interpreter;
mod setup;

use std::path::Path;

use circuit::Design;
use itertools::Itertools;
use lower::Settings;

use super::choice::{Loading, Reading};
use super::{Frontend, LoadError, Target};
use setup::Setup;

pub fn load(path: &Path, loading: &mut Loading) -> Result<Design, LoadError> {
    let given = loading.target;
    if given.verilog.frontend == Frontend::Yosys {
        return Err(LoadError::new("a .tcl script needs the slang front end"));
    }
    loading.start_walker();
    let commands = interpreter::run(path, &mut loading.sources, loading.should_stop)?;
    let mut setup = Setup::default();
    for command in &commands {
        setup.take(command, &mut loading.sources).map_err(|cause| command.error(cause))?;
    }
    let (recipe, verilog) = setup.finish(&given.verilog)?;
    let target = Target { verilog, ..given.clone() };
    let (sources, walker) = (std::mem::take(&mut loading.sources), loading.walker.take());
    let mut inner = Loading {
        target: &target,
        sources,
        should_stop: loading.should_stop,
        frontend: None,
        task: None,
        walker,
        blueprint: None,
    };
    let (multiclock, reset) = (target.verilog.multiclock, target.verilog.reset.clone());
    let settings = Settings { multiclock, reset, covers: true, ..Settings::default() };
    let mut design = inner.design(&Reading {
        recipe: &recipe,
        needs_yosys: None,
        stage: None,
        settings,
        through_yosys: &|_| unreachable!("only slang is asked"),
    });
    (loading.sources, loading.frontend, loading.blueprint) = (inner.sources, inner.frontend, inner.blueprint);
    design
        .iter_mut()
        .for_each(|design| design.warnings.extend(commands.iter().filter_map(commands::idle).unique()));
    design
}
