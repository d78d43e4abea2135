//! What the user names: files, options and tools.

use std::path::PathBuf;
use std::process::Command;

use circuit::Auto;
use diagnostic::{Code, Result};
use lower::Reset;
use serde::{Deserialize, Serialize};

use crate::child;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Frontend {
    /// slang where it can, and otherwise Yosys
    #[default]
    Auto,
    Slang,
    Yosys,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VerilogOptions {
    pub top: Option<String>,
    pub defines: Vec<(String, String)>,
    pub undefines: Vec<String>,
    pub includes: Vec<PathBuf>,
    pub parameters: Vec<(String, String)>,
    pub reset: Option<Reset>,
    /// Whether clocks are modelled as signals; `None` does so when there are several.
    pub multiclock: Option<bool>,
    /// The expressions that are held true to find the start state.
    pub start: Vec<String>,
    pub black_boxes: Vec<String>,
    pub cutpoints: Vec<String>,
    pub frontend: Frontend,
    pub auto: Vec<Auto>,
    /// Whether it is read to be compared with another version.
    pub compares: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ManifestOptions {
    /// One of a core, or any number of a Bender package.
    pub targets: Vec<String>,
    /// Where dependencies are looked for.
    pub roots: Vec<PathBuf>,
    /// Patterns of the dependencies and generators to do without.
    pub without: Vec<String>,
    pub presets: Vec<Preset>,
}

/// What the configuration adds to a manifest.
#[derive(Clone, Debug)]
pub struct Preset {
    /// Of a target's name, or of the stem of the manifest's.
    pub pattern: String,
    /// Only its top, macros, parameters and start count.
    pub options: VerilogOptions,
}

/// The text of a design in one file, and what the walker answers to it.
#[derive(Clone, Debug)]
pub struct Elaborated {
    pub text: String,
    pub reply: &'static str,
}

#[derive(Clone, Debug, Default)]
pub struct Target {
    pub files: Vec<PathBuf>,
    pub verilog: VerilogOptions,
    pub manifest: ManifestOptions,
    /// The task of a `.sby` file or a script.
    pub task: Option<String>,
    /// Whether its rules bind, as in SymbiYosys.
    pub as_sby: bool,
    /// A file that has the design as it was read earlier, to be taken instead of all else.
    pub frozen: Option<PathBuf>,
    /// A shell command that makes the files, and the folder to run it in.
    pub build: Option<(String, PathBuf)>,
    pub tools: Tools,
}

/// The programs that the configuration names.
#[derive(Clone, Debug, Default)]
pub struct Tools {
    pub yosys: Option<PathBuf>,
    pub python: Option<PathBuf>,
    /// Sources whose trees are known, so that they can be read without slang.
    pub elaborated: Vec<Elaborated>,
}

impl Target {
    /// A short name for the design.
    pub fn title(&self) -> String {
        let first =
            self.files.first().and_then(|file| file.file_name()).unwrap_or_default().to_string_lossy();
        match (&self.task, self.files.len()) {
            (Some(task), _) => format!("{first} {task}"),
            (None, 0 | 1) => first.into_owned(),
            (None, count) => format!("{first} +{}", count - 1),
        }
    }

    /// The files to watch before any is read. Watching what a build writes would start it again.
    pub fn watched_files(&self) -> &[PathBuf] {
        if self.build.is_some() { &[] } else { &self.files }
    }

    /// Runs the command that makes the files, if there is one.
    pub fn make_files(&self, should_stop: &dyn Fn() -> bool) -> Result<()> {
        let Some((command, folder)) = &self.build else { return Ok(()) };
        let finished =
            child::run(Command::new("sh").arg("-c").arg(command).current_dir(folder), should_stop)?;
        if finished.status.success() {
            return Ok(());
        }
        Err(Code::ScriptFailed.error(format!(
            "the build command failed ({}): {command}\n{}",
            finished.status,
            finished.last_lines()
        )))
    }

    /// Ignoring one of these would check another design than the user means.
    pub(super) fn refuse_verilog_options(&self) -> Result<()> {
        let VerilogOptions {
            top,
            defines,
            undefines,
            includes,
            parameters,
            reset,
            multiclock,
            start,
            black_boxes,
            cutpoints,
            frontend: _,
            auto,
            compares: _,
        } = &self.verilog;
        let given = [
            ("top", top.is_some()),
            ("define", !defines.is_empty()),
            ("include", !includes.is_empty()),
            ("param", !parameters.is_empty()),
            ("undefine", !undefines.is_empty()),
            ("blackbox", !black_boxes.is_empty()),
            ("cutpoint", !cutpoints.is_empty()),
            ("reset", reset.is_some() || !start.is_empty()),
            ("multiclock", multiclock.is_some()),
            ("auto", !auto.is_empty()),
            ("task", self.task.is_some()),
        ];
        match given.iter().find(|option| option.1) {
            Some((name, _)) => {
                Err(Code::Usage.error(format!("the `{name}` setting does not apply to an AIGER file")))
            }
            None => Ok(()),
        }
    }
}
