//! From files to a design: AIGER directly, and Verilog or a SymbiYosys project through Yosys.

pub mod aiger;
mod child;
mod error;
mod file;
mod netlist;
mod recipe;
mod sby;
mod sources;
mod verilog;
mod witness;

use std::path::Path;
use std::process::Command;

use crate::circuit::Design;
pub use error::{LoadError, Position};
pub use file::read_text;
pub use recipe::{Recipe, VerilogOptions};
pub use sources::Sources;
pub use verilog::find_yosys;
pub use witness::read_witness;

pub struct Loaded {
    pub design: Result<Design, LoadError>,
    /// What was read, even if the design was then refused.
    pub sources: Sources,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Aiger,
    Sby,
    Verilog,
}

/// `should_stop` ends any child process; the result is then an error.
pub fn load(recipe: &Recipe, should_stop: &dyn Fn() -> bool) -> Loaded {
    let mut sources = Sources::default();
    let design = build(recipe, should_stop).and_then(|()| read(recipe, &mut sources, should_stop));
    Loaded { design, sources }
}

fn build(recipe: &Recipe, should_stop: &dyn Fn() -> bool) -> Result<(), LoadError> {
    let Some((command, folder)) = &recipe.build else { return Ok(()) };
    let finished = child::run(Command::new("sh").arg("-c").arg(command).current_dir(folder), should_stop)?;
    if finished.status.success() {
        return Ok(());
    }
    Err(LoadError::new(format!(
        "the build command failed ({}): {command}\n{}",
        finished.status,
        finished.last_lines()
    )))
}

fn read(recipe: &Recipe, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Design, LoadError> {
    let formats: Vec<Format> = recipe.files.iter().map(|path| format_of(path)).collect();
    match (&recipe.files[..], &formats[..]) {
        ([path], [Format::Aiger]) => {
            recipe.refuse_verilog_options()?;
            aiger::parse(&file::read_bytes(path)?).map_err(|error| error.in_file(path))
        }
        ([path], [Format::Sby]) => {
            sby::load(path, recipe, sources, should_stop).map_err(|error| error.in_file(path))
        }
        _ if recipe.task.is_some() => Err(LoadError::new("--task applies only to a .sby file")),
        ([_, ..], _) if formats.iter().all(|&format| format == Format::Verilog) => {
            verilog::load(recipe, sources, should_stop)
        }
        _ => Err(LoadError::new(
            "a design is one AIGER file, one .sby file, or any number of .v and .sv files",
        )),
    }
}

/// AIGER is known by its content, and is also the guess for a name that says nothing.
fn format_of(path: &Path) -> Format {
    let by_name =
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("sby") => Format::Sby,
            Some("v" | "sv" | "vh" | "svh") => Format::Verilog,
            _ => return Format::Aiger,
        };
    let is_aiger =
        |bytes: Vec<u8>| matches!(bytes.trim_ascii_start(), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..]);
    if path.is_file() && file::read_bytes(path).is_ok_and(is_aiger) { Format::Aiger } else { by_name }
}
