//! The readers of this folder, as the fuzzers call them. None starts another program.

use circuit::Design;
use evidence::Trace;

use crate::file_list;
use crate::{LoadError, Recipe, Sources, Target, file, witness, yosys};

pub use super::slang::fuzz as tree;

pub fn sby(text: &str) {
    crate::sby::fuzz(text, |commands, stage| drop(yosys::adapt(commands, stage)));
}

pub fn witness(bytes: &[u8], design: &Design) -> Result<Trace, LoadError> {
    witness::parse(&file::decode(bytes), design)
}

/// The list lies beside a source, and can name itself.
pub fn file_list(bytes: &[u8]) -> Option<Recipe> {
    let folder = tempfile::tempdir().ok()?;
    ["list.f", "a.sv"].iter().try_for_each(|name| std::fs::write(folder.path().join(name), bytes)).ok()?;
    let target = Target { files: vec![folder.path().join("list.f")], ..Target::default() };
    file_list::read(&target, &mut Sources::default(), &|| false).ok()
}
