//! Verilog, SystemVerilog and RTLIL, compiled by Yosys as a child process.

pub(super) mod defuse;
mod diagnose;
pub(super) mod options;
pub(super) mod script;
pub(super) mod yosys;

use super::LoadError;
use super::frontend::{Imported, Loading};
use super::plan::Plan;
use super::stage::Stage;
pub use yosys::find_yosys;

pub fn is_rtlil(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("il"))
}

pub fn read(loading: &mut Loading, plan: &Plan) -> Result<Imported, LoadError> {
    if !plan.library_files.is_empty() || !plan.library_folders.is_empty() {
        return Err(LoadError::new(
            "`-v` and `-y` need the slang front end, and this design is read through Yosys",
        ));
    }
    let (mut stage, sources) = (Stage::new(&plan.includes)?, &mut loading.sources);
    let (mut names, mut commands) = (Vec::new(), Vec::new());
    for file in plan.files() {
        if is_rtlil(file) {
            let name = format!("source{}.il", commands.len());
            stage.write(&name, &*sources.read(file)?)?;
            commands.push(format!("read_rtlil {name}"));
        } else {
            names.extend(Some(stage.copy(file, sources)?).filter(|name| !names.contains(name)));
        }
    }
    let has_rtlil = !commands.is_empty();
    commands.push(options::defines(&mut stage, &plan.steps, sources)?);
    commands.extend((!names.is_empty()).then(|| format!("read_verilog -sv -formal {}", names.join(" "))));
    let top = if plan.top.is_some() || has_rtlil { plan.top.clone() } else { find_top(&stage)? };
    commands.extend(options::elaborate(&mut stage, top.as_deref(), &plan.parameters, sources)?);
    yosys::compile(loading.recipe, &stage, &commands, &[], loading.should_stop)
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
