//! The reader of files among which there is no script.

use diagnostic::{Code, Result};
use itertools::Itertools;

use crate::kind::{Kind, kinds};
use crate::{Recipe, Sources, Target, file_list, manifest};

/// Notes in the sources each file that it looks at. The last argument ends any child process.
pub type Reader = fn(&Target, &mut Sources, &dyn Fn() -> bool) -> Result<Recipe>;

pub fn reader(target: &Target) -> Result<Reader> {
    match kinds(target).into_iter().filter(|&kind| kind != Kind::Source).collect_vec()[..] {
        [] if !target.files.is_empty() => Ok(file_list::read),
        [Kind::Core | Kind::Bender] => Ok(manifest::read),
        _ => Err(Code::Usage.error(
            "a design is one AIGER file, one .sby file, or any number of .v, .sv, .f and .il files with at most one \
             .tcl script and one .core file or Bender.yml",
        )),
    }
}
