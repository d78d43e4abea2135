//! Verilog, SystemVerilog and RTLIL, compiled by Yosys as a child process.

pub(super) mod adapt;
mod diagnose;
mod netlist;
pub(super) mod options;
pub(super) mod run;
pub(super) mod script;

use super::LoadError;
use super::choice::{Imported, Loading};
use super::recipe::Recipe;
use super::stage::Stage;
pub use run::find_yosys;

pub fn is_rtlil(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("il"))
}

pub fn read(loading: &mut Loading, recipe: &Recipe) -> Result<Imported, LoadError> {
    if !recipe.library_files.is_empty() || !recipe.library_folders.is_empty() {
        return Err(LoadError::new(
            "`-v` and `-y` need the slang front end, and this design is read through Yosys",
        ));
    }
    let (mut stage, sources) = (Stage::new(&recipe.includes)?, &mut loading.sources);
    let (mut names, mut commands) = (Vec::new(), Vec::new());
    for file in recipe.files() {
        if is_rtlil(file) {
            let name = format!("source{}.il", commands.len());
            stage.write(&name, &*sources.read(file)?)?;
            commands.push(format!("read_rtlil {name}"));
        } else {
            names.extend(Some(stage.copy(file, sources)?).filter(|name| !names.contains(name)));
        }
    }
    let has_rtlil = !commands.is_empty();
    commands.push(options::defines(&mut stage, &recipe.steps, sources)?);
    commands.extend((!names.is_empty()).then(|| format!("read_verilog -sv -formal {}", names.join(" "))));
    let top = if recipe.top.is_some() || has_rtlil { recipe.top.clone() } else { find_top(&stage)? };
    commands.extend(options::elaborate(&mut stage, top.as_deref(), &recipe.parameters, sources)?);
    run::compile(loading.target, &stage, &commands, &[], loading.should_stop)
}

/// With no module in sight, Yosys's own error says more.
fn find_top(stage: &Stage) -> Result<Option<String>, LoadError> {
    let candidates = super::lexer::top_candidates(stage.files.values().map(|staged| &*staged.text));
    match candidates[..] {
        [] | [_] => Ok(candidates
            .first()
            .filter(|name| super::lexer::is_identifier(name))
            .map(|&name| name.to_owned())),
        _ => Err(LoadError::new(format!(
            "several modules could be the top: {}; choose one with --top",
            candidates.join(", ")
        ))),
    }
}
