//! Verilog and SystemVerilog, compiled by Yosys as a child process.

mod diagnose;
pub(super) mod lexer;
pub(super) mod script;
pub(super) mod stage;
pub(super) mod yosys;

use rustc_hash::FxHashSet;

use super::{LoadError, Recipe, Sources, netlist};
use crate::circuit::Design;
use crate::lower;
use stage::Stage;
pub use yosys::find_yosys;

pub fn load(
    recipe: &Recipe,
    sources: &mut Sources,
    should_stop: &dyn Fn() -> bool,
) -> Result<Design, LoadError> {
    let options = &recipe.verilog;
    if let Some(missing) = options.includes.iter().find(|folder| !folder.is_dir()) {
        return Err(LoadError::new("no such include folder").in_file(missing));
    }
    let mut stage = Stage::new(&options.includes)?;
    let mut names = Vec::new();
    for file in &recipe.files {
        let name = stage.copy(file, sources)?;
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut commands = vec![script::defines(&mut stage, &options.defines, sources)?];
    commands.push(format!("read_verilog -sv -formal {}", names.join(" ")));
    let top = options.top.clone().map_or_else(|| find_top(&stage), |top| Ok(Some(top)))?;
    commands.extend(script::elaborate(&mut stage, top.as_deref(), &options.parameters, sources)?);
    let settings = lower::Settings {
        multiclock: options.multiclock,
        reset: options.reset.as_ref(),
        covers: true,
        shared_step: false,
    };
    let design = yosys::compile(recipe, &stage, &commands, should_stop)
        .and_then(|compiled| Ok(lower::model(netlist::import(&compiled, &stage)?, &settings)?));
    design.map_err(|error| if let [only] = &recipe.files[..] { error.in_file(only) } else { error })
}

/// The one module that no other mentions. With no module in sight, Yosys's own error says more.
fn find_top(stage: &Stage) -> Result<Option<String>, LoadError> {
    let (mut declared, mut mentioned) = (Vec::new(), FxHashSet::default());
    for staged in stage.files.values() {
        let (tokens, mut inside) = (lexer::tokens(&staged.text), "");
        for window in tokens.windows(3) {
            match [window[0].text, window[1].text, window[2].text] {
                ["module" | "macromodule", "automatic" | "static", name]
                | ["module" | "macromodule", name, _] => {
                    inside = name;
                    declared.extend(Some(name).filter(|name| !declared.contains(name)));
                }
                // An instance: the module's name, then parameters or the instance's name.
                [before, name, after]
                    if before != "bind"
                        && name != inside
                        && (after == "#" || after.starts_with('\\') || lexer::is_identifier(after)) =>
                {
                    mentioned.insert(name);
                }
                _ => {}
            }
        }
    }
    declared.retain(|name| !mentioned.contains(name));
    match declared[..] {
        [] | [_] => {
            Ok(declared.first().filter(|name| lexer::is_identifier(name)).map(|&name| name.to_owned()))
        }
        _ => Err(LoadError::new(format!(
            "several modules could be the top: {}; choose one with --top",
            declared.join(", ")
        ))),
    }
}
