//! All that a project says of its design. Readers write it, front ends follow it, and nothing goes back.

use std::path::PathBuf;

use circuit::Place;
use diagnostic::{Code, Diagnostic, Result};
use lower::Settings;

use crate::stage::Stage;
use crate::{Frontend, Task, VerilogOptions};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Define(String, String),
    Undefine(String),
    Read(PathBuf),
}

/// The name of the generate block around a recipe's additions.
pub const ADDED_BLOCK: &str = "$script";

/// SystemVerilog that a script adds to the top module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Addition {
    pub place: Option<Place>,
    pub text: String,
}

/// A `[script]` for Yosys, which is the one thing that a project leaves to a front end to run.
#[derive(Clone)]
pub struct Script {
    /// Has the files, where the commands and the recipe's steps name them.
    pub stage: Stage,
    pub commands: Vec<YosysCommand>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct YosysCommand {
    pub line: usize,
    /// Never empty. A quoted word keeps its spaces and its quotes, and a command for the shell is one word.
    pub words: Vec<String>,
}

impl YosysCommand {
    pub fn words(&self) -> Vec<&str> {
        self.words.iter().map(String::as_str).collect()
    }

    pub fn text(&self) -> String {
        self.words.join(" ")
    }
}

#[derive(Clone, Default)]
pub struct Recipe {
    pub steps: Vec<Step>,
    pub includes: Vec<PathBuf>,
    /// Files whose modules are used only where they are instantiated.
    pub library_files: Vec<PathBuf>,
    /// Folders in which a missing module is looked for, in a file of its name and one of the endings.
    pub library_folders: Vec<PathBuf>,
    pub library_endings: Vec<String>,
    pub top: Option<String>,
    pub parameters: Vec<(String, String)>,
    pub additions: Vec<Addition>,
    /// Patterns of the instances to leave out.
    pub boxed_instances: Vec<String>,
    pub black_boxes: Vec<String>,
    pub cutpoints: Vec<String>,
    /// The expressions that are held true to find the start state.
    pub start: Vec<String>,
    pub settings: Settings,
    /// The macros of the user's options, which are among the steps too.
    pub given_macros: Vec<Step>,
    pub frontend: Frontend,
    /// If there is one, the steps say as much of it as slang can follow.
    pub script: Option<Script>,
    /// Why only Yosys can read the design.
    pub needs_yosys: Option<Diagnostic>,
    pub task: Option<Task>,
    /// An instance whose parameters a script must know to go on. With those among the sources, it is read again.
    pub question: Option<String>,
    /// Of what has no effect.
    pub warnings: Vec<Diagnostic>,
}

impl Recipe {
    /// Lays the user's options over what the project says. Each reader puts their macros among its steps itself.
    pub(crate) fn overrule(&mut self, options: &VerilogOptions) -> Result<()> {
        self.black_boxes.extend_from_slice(&options.black_boxes);
        self.cutpoints.extend_from_slice(&options.cutpoints);
        self.start.extend_from_slice(&options.start);
        let (multiclock, reset) = (options.multiclock, options.reset.clone());
        self.settings = Settings {
            multiclock,
            reset,
            covers: true,
            auto: options.auto.clone(),
            compares: options.compares,
            ..Settings::default()
        };
        (self.given_macros, self.frontend) = (Step::macros_of(options), options.frontend);
        self.includes.splice(..0, options.includes.iter().cloned());
        self.top = options.top.clone().or(self.top.take());
        options.parameters.iter().for_each(|(name, value)| self.set_parameter(name, value));
        let missing = options.includes.iter().find(|folder| !folder.is_dir());
        missing
            .map_or(Ok(()), |missing| Err(Code::Unreadable.error("no such include folder").in_file(missing)))
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.steps.iter().filter_map(|step| if let Step::Read(file) = step { Some(file) } else { None })
    }

    /// Whether it has slang read its files as they stand.
    pub fn is_plain(&self) -> bool {
        self.steps.len() == self.files().count()
            && self.script.is_none()
            && self.top.is_none()
            && self.parameters.is_empty()
            && self.additions.is_empty()
            && self.black_boxes.is_empty()
            && self.start.is_empty()
            && self.question.is_none()
    }

    pub fn stage(&self) -> Option<&Stage> {
        self.script.as_ref().map(|script| &script.stage)
    }

    pub(crate) fn set_parameter(&mut self, name: &str, value: &str) {
        self.parameters.retain(|(other, _)| other != name);
        self.parameters.push((name.into(), value.into()));
    }

    /// Takes `NAME` or `NAME=VALUE`.
    pub(crate) fn define(&mut self, definition: &str, default: &str) {
        let (name, value) = definition.split_once('=').unwrap_or((definition, default));
        self.steps.push(Step::Define(name.into(), value.into()));
    }
}

impl Step {
    pub(crate) fn macros_of(options: &VerilogOptions) -> Vec<Self> {
        let defines = options.defines.iter().map(|(name, value)| Self::Define(name.clone(), value.clone()));
        defines.chain(options.undefines.iter().cloned().map(Self::Undefine)).collect()
    }

    /// The line of Verilog that does the same, if there is one.
    pub fn directive(&self) -> Result<Option<String>> {
        let checked = |name| super::lexer::identifier("--define", name);
        Ok(match self {
            Self::Define(name, value) if value.contains(['\n', '\r']) || value.trim_end().ends_with('\\') => {
                return Err(Code::Usage.error(format!("--define {name}: a value must be one line")));
            }
            Self::Define(name, value) => Some(format!("`define {} {value}\n", checked(name)?)),
            Self::Undefine(name) => Some(format!("`undef {}\n", checked(name)?)),
            Self::Read(_) => None,
        })
    }
}
