//! The readers of projects and designs, as the fuzzers call them. None starts another program.

use circuit::Design;
use diagnostic::Result;
use evidence::Trace;
use project::{Format, Recipe, Sources, Target, decode};

use crate::{witness, yosys};

pub use super::slang::fuzz as tree;

pub fn sby(text: &str) {
    project::fuzz_sby(text, |commands, stage| drop(yosys::adapt(commands, stage)));
}

pub fn witness(bytes: &[u8], design: &Design) -> Result<Trace> {
    witness::parse(&decode(bytes), design)
}

/// The list lies beside a source, and can name itself.
pub fn file_list(bytes: &[u8]) -> Option<Recipe> {
    let folder = tempfile::tempdir().ok()?;
    ["list.f", "a.sv"].iter().try_for_each(|name| std::fs::write(folder.path().join(name), bytes)).ok()?;
    let target = Target { files: vec![folder.path().join("list.f")], ..Target::default() };
    let Format::Verilog(read) = Format::of(&target).ok()? else { return None };
    read(&target, &mut Sources::default(), &|| false).ok()
}
