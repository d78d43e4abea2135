//! The readers of this folder, as the fuzzers call them. None starts another program.

use circuit::Design;
use evidence::Trace;

use super::recipe::Recipe;
use super::{LoadError, Sources, file, file_list, witness};

pub use super::sby::fuzz as sby;
pub use super::slang::fuzz as tree;

pub fn witness(bytes: &[u8], design: &Design) -> Result<Trace, LoadError> {
    witness::parse(&file::decode(bytes), design)
}

/// The list lies beside a source, and can name itself.
pub fn file_list(bytes: &[u8]) -> Option<Recipe> {
    let (folder, mut recipe) = (tempfile::tempdir().ok()?, Recipe::default());
    ["list.f", "a.sv"].iter().try_for_each(|name| std::fs::write(folder.path().join(name), bytes)).ok()?;
    file_list::read(&folder.path().join("list.f"), &mut recipe, &mut Sources::default()).ok().map(|()| recipe)
}
