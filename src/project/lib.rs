//! What a project says: from options, file lists, manifests, `.sby` files and Tcl scripts to one `Recipe`.
//!
//! Nothing here elaborates a design, or asks a front end about one. A new kind of project is a reader and its
//! row in `format`.

pub mod child;
mod defuse;

mod file;
mod file_list;
mod format;
mod kind;
pub mod lexer;
mod manifest;
mod paths;
mod python;
mod recipe;
mod rewrite;
mod sby;
mod sources;
mod stage;
mod target;
mod task;
mod tcl;
mod unscripted;
mod waivers;

pub use defuse::defused;

pub use file::{decode, read_bytes, read_text};
pub use file_list::is_rtlil;
pub use format::{Format, projects};
pub use kind::Kind;
pub use paths::{on_disk, spelled};
pub use python::{PYSLANG_VERSION, own_folder, own_pythons};
pub use recipe::{ADDED_BLOCK, Addition, Recipe, Script, Step, YosysCommand};
pub use rewrite::{patch, rewrite};
pub use sby::{fuzz as fuzz_sby, usual_tasks};
pub use sources::{Parameter, Sources};
pub use stage::{Stage, Staged, tidy};
pub use target::{Elaborated, Frontend, ManifestOptions, Preset, Target, Tools, VerilogOptions};
pub use task::{Task, TaskOutcome};
pub use waivers::{Waiver, Waivers};
