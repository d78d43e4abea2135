//! What to read and how to elaborate it, whether that came from options, a file list or a script.

use std::path::PathBuf;

use circuit::Place;

use super::{LoadError, Sources, Target, VerilogOptions, file_list};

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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
}

impl Recipe {
    /// The recipe of sources and file lists. Options win over what a list says.
    pub fn of_files(target: &Target, sources: &mut Sources) -> Result<Self, LoadError> {
        let (options, mut recipe) = (&target.verilog, Self::default());
        for file in &target.files {
            match file_list::is_list(file) {
                true => file_list::read(file, &mut recipe, sources)?,
                false => recipe.steps.push(Step::Read(file.clone())),
            }
        }
        let (mut defines, reads): (Vec<_>, Vec<_>) =
            recipe.steps.into_iter().partition(|step| !matches!(step, Step::Read(_)));
        defines.extend(options.macro_steps());
        recipe.steps = [defines, reads].concat();
        recipe.overrule(options).map(|()| recipe)
    }

    /// Lays the include folders, the top and the parameters of the options over its own.
    pub fn overrule(&mut self, options: &VerilogOptions) -> Result<(), LoadError> {
        self.includes.splice(..0, options.includes.iter().cloned());
        self.top = options.top.clone().or(self.top.take());
        options.parameters.iter().for_each(|(name, value)| self.set_parameter(name, value));
        let missing = options.includes.iter().find(|folder| !folder.is_dir());
        missing.map_or(Ok(()), |missing| Err(LoadError::new("no such include folder").in_file(missing)))
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.steps.iter().filter_map(|step| if let Step::Read(file) = step { Some(file) } else { None })
    }

    pub fn set_parameter(&mut self, name: &str, value: &str) {
        self.parameters.retain(|(other, _)| other != name);
        self.parameters.push((name.into(), value.into()));
    }

    /// Takes `NAME` or `NAME=VALUE`.
    pub fn define(&mut self, definition: &str, default: &str) {
        let (name, value) = definition.split_once('=').unwrap_or((definition, default));
        self.steps.push(Step::Define(name.into(), value.into()));
    }
}

impl Step {
    /// The line of Verilog that does the same, if there is one.
    pub fn directive(&self) -> Result<Option<String>, LoadError> {
        let checked = |name| super::lexer::identifier("--define", name);
        Ok(match self {
            Self::Define(name, value) if value.contains(['\n', '\r']) || value.trim_end().ends_with('\\') => {
                return Err(LoadError::new(format!("--define {name}: a value must be one line")));
            }
            Self::Define(name, value) => Some(format!("`define {} {value}\n", checked(name)?)),
            Self::Undefine(name) => Some(format!("`undef {}\n", checked(name)?)),
            Self::Read(_) => None,
        })
    }
}
