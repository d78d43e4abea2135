//! Tells by a target's files what it is, and so what reads it.

use std::path::Path;

use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::{Recipe, Sources, Target, file, file_list, manifest, sby, tcl};

/// Notes in the sources each file that it looks at. The last argument ends any child process.
type Reader = fn(&Target, &mut Sources, &dyn Fn() -> bool) -> Result<Recipe>;

pub enum Format {
    /// It is a circuit already, and has no recipe.
    Aiger,
    Verilog(Reader),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Aiger,
    Sby,
    Tcl,
    Core,
    Bender,
    Source,
}

impl Format {
    pub fn of(target: &Target) -> Result<Self> {
        let kinds = kinds(target);
        if !kinds.iter().any(|kind| matches!(kind, Kind::Core | Kind::Bender))
            && !target.manifest.targets.is_empty()
        {
            return Err(Code::Usage.error("--target applies only to a .core file or a Bender.yml"));
        }
        match kinds[..] {
            [Kind::Sby] => Ok(Self::Verilog(sby::read)),
            _ if target.as_sby => Err(Code::Usage.error("--as-sby applies only to a .sby file")),
            [Kind::Aiger] => target.refuse_verilog_options().map(|()| Self::Aiger),
            _ if kinds.iter().filter(|&&kind| kind == Kind::Tcl).count() == 1 => Ok(Self::Verilog(tcl::read)),
            _ if target.task.is_some() => {
                Err(Code::Usage.error("--task applies only to a .sby file or a .tcl script"))
            }
            _ => plain_reader(target).map(Self::Verilog),
        }
    }
}

/// For files among which there is no script.
pub fn plain_reader(target: &Target) -> Result<Reader> {
    match kinds(target).into_iter().filter(|&kind| kind != Kind::Source).collect_vec()[..] {
        [] if !target.files.is_empty() => Ok(file_list::read),
        [Kind::Core | Kind::Bender] => Ok(manifest::read),
        _ => Err(Code::Usage.error(
            "a design is one AIGER file, one .sby file, or any number of .v, .sv, .f and .il files with at most one \
             .tcl script and one .core file or Bender.yml",
        )),
    }
}

/// The projects that a target names, each with a name, if it names several: files of one kind, or targets of a core.
pub fn projects(target: &Target) -> Vec<(String, Target)> {
    let (kinds, wanted) = (kinds(target), &target.manifest.targets);
    let is_many =
        matches!(kinds[..], [Kind::Sby | Kind::Tcl | Kind::Core, _, ..]) && kinds.iter().all_equal();
    let files = if is_many {
        target.files.iter().map(|file| vec![file.clone()]).collect()
    } else {
        vec![target.files.clone()]
    };
    let has_targets = kinds.contains(&Kind::Core) && wanted.len() > 1;
    let targets =
        if has_targets { wanted.iter().map(|own| vec![own.clone()]).collect() } else { vec![wanted.clone()] };
    let project = |(files, targets): (Vec<std::path::PathBuf>, Vec<String>)| {
        let name = [is_many.then(|| files[0].display().to_string()), has_targets.then(|| targets[0].clone())];
        let mut own = Target { files, ..target.clone() };
        own.manifest.targets = targets;
        (name.into_iter().flatten().join(" "), own)
    };
    files.into_iter().cartesian_product(targets).map(project).filter(|_| is_many || has_targets).collect()
}

fn kinds(target: &Target) -> Vec<Kind> {
    target.files.iter().map(|path| Kind::of(path)).collect()
}

impl Kind {
    /// AIGER is known by its content, and is also the guess for a name that says nothing.
    pub fn of(path: &Path) -> Self {
        let by_name = match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "sby" => Self::Sby,
            "tcl" => Self::Tcl,
            "core" => Self::Core,
            "yml" | "yaml" => Self::Bender,
            "v" | "sv" | "vh" | "svh" | "il" => Self::Source,
            _ if file_list::is_list(path) => Self::Source,
            _ => return Self::Aiger,
        };
        let is_aiger = |bytes: Vec<u8>| {
            matches!(bytes.trim_ascii_start(), [b'a', b'a' | b'i', b'g', b' ', b'0'..=b'9', ..])
        };
        if path.is_file() && file::read_bytes(path).is_ok_and(is_aiger) { Self::Aiger } else { by_name }
    }
}
