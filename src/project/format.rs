//! Tells by a target's files what it is, and so what reads it.

use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::kind::{Kind, kinds};
use crate::unscripted::{self, Reader};
use crate::{Target, sby, tcl};

pub enum Format {
    /// It is a circuit already, and has no recipe.
    Aiger,
    Verilog(Reader),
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
            _ => unscripted::reader(target).map(Self::Verilog),
        }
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
