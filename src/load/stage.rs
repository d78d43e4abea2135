//! The scratch folder in which Yosys works, on decoded copies of the sources.
//!
//! Copies under plain names keep the user's paths out of Yosys's script, work inside yowasp's
//! sandbox, and make what Yosys reads the same as what the interface shows. Lines keep their numbers.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use tempfile::TempDir;

use super::lexer::tokens;
use crate::circuit::Place;
use crate::load::{LoadError, Sources, child};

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
    folder: Arc<TempDir>,
    /// The texts, by the name that Yosys knows.
    pub files: IndexMap<String, Staged>,
    /// The name of each file's copy, by its real path.
    copies: IndexMap<PathBuf, String>,
    includes: Vec<PathBuf>,
}

impl Stage {
    pub fn new(includes: &[PathBuf]) -> Result<Self, LoadError> {
        let folder = child::scratch_folder()?.into();
        Ok(Self { folder, files: IndexMap::new(), copies: IndexMap::new(), includes: includes.to_vec() })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<(), LoadError> {
        let path = self.path().join(name);
        let written =
            fs::create_dir_all(path.parent().unwrap_or(self.path())).and_then(|()| fs::write(&path, content));
        written.map_err(|error| LoadError::new(format!("cannot write {}: {error}", path.display())))
    }

    /// Stores a text under a name that the caller has chosen.
    pub fn put(&mut self, name: &str, staged: Staged) -> Result<(), LoadError> {
        self.write(name, &*staged.text)?;
        self.files.insert(name.to_owned(), staged);
        Ok(())
    }

    /// Copies a source and every file that it names in a string, and returns the copy's name.
    pub fn copy(&mut self, file: &Path, sources: &mut Sources) -> Result<String, LoadError> {
        let real = file.canonicalize().unwrap_or_else(|_| file.to_owned());
        if let Some(name) = self.copies.get(&real) {
            return Ok(name.clone());
        }
        let name = format!("source{}.sv", self.copies.len());
        self.copies.insert(real, name.clone());
        let text = sources.read(file)?;
        self.files
            .insert(name.clone(), Staged { original: file.into(), skipped_lines: 0, text: text.clone() });
        let (mut rewritten, mut copied, mut previous) = (String::new(), 0, "");
        for token in tokens(&text) {
            let included = std::mem::replace(&mut previous, token.text) == "`include";
            // Besides includes, a string may name a file for `$readmemh`, or for a macro to include.
            let Some(target) = token.string().filter(|target| included || target.contains('.')) else {
                continue;
            };
            if let Some(found) = self.find(target, file.parent(), included.then_some(sources)) {
                rewritten += &format!("{}\"{}\"", &text[copied..token.offset], self.copy(&found, sources)?);
                copied = token.end();
            }
        }
        // Yosys needs the last line ended.
        self.write(&name, rewritten + &text[copied..] + "\n")?;
        Ok(name)
    }

    /// Looks where Yosys would. The places tried go to `sources`, since a file may yet appear there.
    pub fn find(
        &self,
        target: &str,
        beside: Option<&Path>,
        mut sources: Option<&mut Sources>,
    ) -> Option<PathBuf> {
        let folders =
            [Path::new("")].into_iter().chain(beside).chain(self.includes.iter().map(PathBuf::as_path));
        let mut candidates = folders.map(|folder| folder.join(target));
        candidates.find(|candidate| {
            sources.iter_mut().for_each(|sources| sources.note(candidate));
            candidate.is_file()
        })
    }

    /// The text that Yosys calls `name`.
    pub fn lookup(&self, name: &str) -> Option<(usize, &Staged)> {
        self.files.get_full(&tidy(Path::new(name))?).map(|(index, _, staged)| (index, staged))
    }

    /// A message of Yosys's, with the user's names in place of the copies'.
    pub fn translate(&self, message: &str) -> String {
        self.copies.values().fold(message.to_owned(), |message, name| match self.files.get(name) {
            Some(staged) => message.replace(name, &staged.original.to_string_lossy()),
            None => message,
        })
    }
}

/// A relative path without `.` or `..`, unless it leads out of its folder.
pub fn tidy(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::ParentDir => drop(parts.pop()?),
            Component::CurDir => {}
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    (!parts.is_empty()).then(|| parts.join("/"))
}
