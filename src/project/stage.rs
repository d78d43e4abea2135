//! The scratch folder in which Yosys works, on decoded copies of the sources.
//!
//! Copies work inside yowasp's sandbox, and make what Yosys reads the same as what the interface shows. Lines keep
//! their numbers.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use circuit::Place;
use diagnostic::{Code, Result};
use indexmap::IndexMap;
use tempfile::TempDir;

use crate::child;
use crate::defuse::defused;

/// Yosys works this far down in the scratch folder, so that a path which starts with `..` has somewhere to lead.
const NEST: &str = "1/2/3/4/5/6/work/src";

#[derive(Clone)]
pub struct Staged {
    pub original: Arc<Path>,
    /// Lines of the original before this text: a `.sby` file can hold a source inline.
    pub skipped_lines: usize,
    pub text: Arc<str>,
}

impl Staged {
    pub fn place(&self, line: usize) -> Place {
        Place { file: self.original.clone(), line: self.skipped_lines + line }
    }
}

#[derive(Clone)]
pub struct Stage {
    _scratch: Arc<TempDir>,
    folder: PathBuf,
    /// The texts, by the name that Yosys knows.
    pub files: IndexMap<String, Staged>,
}

impl Stage {
    pub fn new() -> Result<Self> {
        let scratch = child::scratch_folder()?;
        let folder = scratch.path().join(NEST);
        fs::create_dir_all(&folder)
            .map_err(|error| Code::System.error(format!("cannot make a scratch folder: {error}")))?;
        Ok(Self { _scratch: scratch.into(), folder, files: IndexMap::new() })
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path().join(name);
        let written =
            fs::create_dir_all(path.parent().unwrap_or(self.path())).and_then(|()| fs::write(&path, content));
        written.map_err(|error| Code::System.error(format!("cannot write {}: {error}", path.display())))
    }

    /// Stores a text under a name that the caller has chosen.
    pub fn put(&mut self, name: &str, staged: Staged) -> Result<()> {
        self.write(name, defused(&staged.text))?;
        self.files.insert(name.to_owned(), staged);
        Ok(())
    }

    /// The text that Yosys calls `name`.
    pub fn lookup(&self, name: &str) -> Option<(usize, &Staged)> {
        self.files.get_full(&tidy(Path::new(name))?).map(|(index, _, staged)| (index, staged))
    }
}

/// A relative path without `.`, and with `..` only at its start. `None` if it leads out of the scratch folder.
pub fn tidy(path: &Path) -> Option<String> {
    let (mut parts, mut ups) = (Vec::new(), 0);
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::ParentDir => ups += usize::from(parts.pop().is_none()),
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    (!parts.is_empty() && ups <= NEST.split('/').count()).then(|| "../".repeat(ups) + &parts.join("/"))
}
