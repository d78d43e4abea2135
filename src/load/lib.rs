//! From files to a design: AIGER directly, and Verilog or a project through slang or Yosys.

pub mod aiger;
mod child;
mod choice;
mod error;
mod file;
mod file_list;
mod frozen;
pub mod fuzzing;
mod hazards;
mod lexer;

mod defuse;
mod number;
mod paths;
mod recipe;
mod sby;
mod slang;
mod sources;
mod stage;
mod target;
mod tcl;
mod witness;
mod yosys;

use std::path::Path;
use std::process::Command;
use std::sync::Arc;

pub use choice::Frontend;
use choice::{Loading, Reading};
use circuit::Design;
pub use error::{LoadError, Position};
pub use file::read_text;
pub use frozen::freeze;
use lower::{Blueprint, Settings, on_deep_stack};
use recipe::Recipe;
pub use sby::{Outcome, Task, usual_tasks};
pub use slang::set_up;
pub use sources::Sources;
pub use target::{Elaborated, Target, VerilogOptions};
pub use witness::read_witness;
pub use yosys::find_yosys;

pub struct Loaded {
    pub design: Result<Design, LoadError>,
    /// What was read, even if the design was then refused.
    pub sources: Sources,
    /// `None` for AIGER.
    pub frontend: Option<Frontend>,
    /// Present for a `.sby` file.
    pub task: Option<Task>,
    /// Present for a design that slang has read.
    pub blueprint: Option<Arc<Blueprint>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Aiger,
    Sby,
    Tcl,
    Verilog,
}

/// `should_stop` ends any child process; the result is then an error.
pub fn load(target: &Target, should_stop: &(dyn Fn() -> bool + Sync)) -> Loaded {
    if let Some(path) = &target.frozen {
        return frozen::thaw(path);
    }
    on_deep_stack(|| {
        let (sources, frontend, task, walker, blueprint) = Default::default();
        let mut loading = Loading { target, sources, should_stop, frontend, task, walker, blueprint };
        let design = build(target, should_stop).and_then(|()| read(&mut loading));
        let Loading { sources, frontend, task, blueprint, .. } = loading;
        Loaded { design, sources, frontend, task, blueprint: blueprint.map(Arc::new) }
    })
}

fn build(target: &Target, should_stop: &dyn Fn() -> bool) -> Result<(), LoadError> {
    let Some((command, folder)) = &target.build else { return Ok(()) };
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

fn read(loading: &mut Loading) -> Result<Design, LoadError> {
    let target = loading.target;
    let formats: Vec<Format> = target.files.iter().map(|path| format_of(path)).collect();
    let design = match (&target.files[..], &formats[..]) {
        _ if target.as_sby && formats != [Format::Sby] => {
            return Err(LoadError::new("--as-sby applies only to a .sby file"));
        }
        ([path], [Format::Aiger]) => {
            target.refuse_verilog_options()?;
            aiger::parse(&file::read_bytes(path)?)
        }
        ([path], [Format::Sby]) => sby::load(path, loading),
        _ if target.task.is_some() => return Err(LoadError::new("--task applies only to a .sby file")),
        ([path], [Format::Tcl]) => tcl::load(path, loading),
        ([_, ..], _) if formats.iter().all(|&format| format == Format::Verilog) => read_sources(loading),
        _ => Err(LoadError::new(
            "a design is one AIGER file, one .sby or .tcl file, or any number of .v, .sv, .f and .il files",
        )),
    };
    design.map_err(|error| if let [only] = &target.files[..] { error.in_file(only) } else { error })
}

fn read_sources(loading: &mut Loading) -> Result<Design, LoadError> {
    loading.start_walker();
    let (options, recipe) =
        (&loading.target.verilog, Recipe::of_files(loading.target, &mut loading.sources)?);
    let settings = Settings {
        multiclock: options.multiclock,
        reset: options.reset.clone(),
        covers: true,
        ..Settings::default()
    };
    let needs_yosys =
        recipe.files().any(|file| yosys::is_rtlil(file)).then(|| LoadError::new("only Yosys can read RTLIL"));
    loading.design(&Reading {
        recipe: &recipe,
        needs_yosys,
        stage: None,
        settings,
        through_yosys: &|loading| yosys::read(loading, &recipe),
    })
}

/// AIGER is known by its content, and is also the guess for a name that says nothing.
fn format_of(path: &Path) -> Format {
    let by_name =
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("sby") => Format::Sby,
            Some("tcl") => Format::Tcl,
            Some("v" | "sv" | "vh" | "svh" | "f" | "il") => Format::Verilog,
            _ => return Format::Aiger,
        };
    let is_aiger =
        |bytes: Vec<u8>| matches!(bytes.trim_ascii_start(), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..]);
    if path.is_file() && file::read_bytes(path).is_ok_and(is_aiger) { Format::Aiger } else { by_name }
}
