//! Verilog, SystemVerilog and RTLIL, compiled by Yosys as a child process.

mod adapt;
mod copies;
mod diagnose;
mod netlist;
mod options;
mod run;
mod script;

use std::path::Path;

use diagnostic::{Code, Result};
use itertools::Itertools;
use project::lexer::{is_identifier, top_candidates};
use project::{Recipe, Script, Sources, Stage, is_rtlil};

pub use adapt::adapt;
use copies::Copier;
pub use run::{Imported, find_yosys};

pub fn read(
    recipe: &Recipe,
    configured: Option<&Path>,
    sources: &mut Sources,
    should_stop: &dyn Fn() -> bool,
) -> Result<Imported> {
    let Some(Script { stage, commands }) = &recipe.script else {
        let mut copier = Copier::new(Stage::new()?, &recipe.includes, sources);
        let reading = commands_for(recipe, &mut copier)?;
        return run::compile(configured, &copier, &reading, &[], should_stop);
    };
    let mut copier = Copier::new(stage.clone(), &[], sources);
    let mut reading = vec![options::defines(&mut copier, &recipe.given_macros)?];
    reading.extend(adapt(commands, &copier.stage)?);
    let words = commands.iter().flat_map(|command| command.words()).collect_vec();
    let mut imported = run::compile(configured, &copier, &reading, &words, should_stop)?;
    imported.netlist.warnings.extend(adapt::doubt_of_top(&words, &copier.stage));
    Ok(imported)
}

/// The commands that follow a recipe which has no script.
fn commands_for(recipe: &Recipe, copier: &mut Copier) -> Result<Vec<String>> {
    if !recipe.library_files.is_empty() || !recipe.library_folders.is_empty() {
        return Err(Code::NeedsSlang
            .error("`-v` and `-y` need the slang front end, and this design is read through Yosys"));
    }
    let (mut names, mut commands) = (Vec::new(), Vec::new());
    for file in recipe.files() {
        if is_rtlil(file) {
            let name = format!("source{}.il", commands.len());
            copier.stage.write(&name, &*copier.sources.read(file)?)?;
            commands.push(format!("read_rtlil {name}"));
        } else {
            names.extend(Some(copier.copy(file)?).filter(|name| !names.contains(name)));
        }
    }
    let has_rtlil = !commands.is_empty();
    commands.push(options::defines(copier, &recipe.steps)?);
    commands.extend((!names.is_empty()).then(|| format!("read_verilog -sv -formal {}", names.join(" "))));
    let top = if recipe.top.is_some() || has_rtlil { recipe.top.clone() } else { find_top(&copier.stage)? };
    commands.extend(options::elaborate(copier, top.as_deref(), &recipe.parameters)?);
    Ok(commands)
}

/// With no module in sight, Yosys's own error says more.
fn find_top(stage: &Stage) -> Result<Option<String>> {
    let candidates = top_candidates(stage.files.values().map(|staged| &*staged.text));
    match candidates[..] {
        [] | [_] => Ok(candidates.first().filter(|name| is_identifier(name)).map(|&name| name.to_owned())),
        _ => Err(Code::NoTop.error(format!(
            "several modules could be the top: {}; choose one with --top",
            candidates.join(", ")
        ))),
    }
}
