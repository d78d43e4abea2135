//! The scratch folder in which Yosys works, on decoded copies of the sources.
//!
//! Copies under plain names keep the user's paths out of Yosys's script, work inside yowasp's
//! sandbox, and make what Yosys reads the same as what the interface shows. Lines keep their numbers.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use circuit::Place;
use indexmap::IndexMap;
use tempfile::TempDir;

use super::lexer::tokens;
use super::paths::on_disk;
use crate::defuse::defused;
use crate::{LoadError, Sources, child};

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
    /// The name of each file's copy, by its real path.
    copies: IndexMap<PathBuf, String>,
    /// By the string that names it, each file that has a copy under that name.
    provided: IndexMap<String, PathBuf>,
    includes: Vec<PathBuf>,
}

impl Stage {
    pub fn new(includes: &[PathBuf]) -> Result<Self, LoadError> {
        let (scratch, (files, copies, provided)) = (child::scratch_folder()?, Default::default());
        let folder = scratch.path().join(NEST);
        fs::create_dir_all(&folder)
            .map_err(|error| LoadError::new(format!("cannot make a scratch folder: {error}")))?;
        Ok(Self { _scratch: scratch.into(), folder, files, copies, provided, includes: includes.to_vec() })
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<(), LoadError> {
        let path = self.path().join(name);
        let written =
            fs::create_dir_all(path.parent().unwrap_or(self.path())).and_then(|()| fs::write(&path, content));
        written.map_err(|error| LoadError::new(format!("cannot write {}: {error}", path.display())))
    }

    /// Stores a text under a name that the caller has chosen.
    pub fn put(&mut self, name: &str, staged: Staged) -> Result<(), LoadError> {
        self.write(name, defused(&staged.text))?;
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
        let (text, mut rewritten, mut copied) = (defused(&text), String::new(), 0);
        let tokens = tokens(&text);
        for (at, target) in tokens.iter().enumerate().filter_map(|(at, token)| Some((at, token.string()?))) {
            let before = |places: usize| at.checked_sub(places).map_or("", |at| tokens[at].text);
            let (is_included, is_data) =
                (before(1) == "`include", before(2).starts_with("$readmem") && before(1) == "(");
            // Any other string may be a value, which must stay as it is.
            if !is_included && !is_data {
                self.provide(target, file.parent(), sources)?;
            } else if let Some(found) = self.find(target, file.parent(), sources) {
                rewritten +=
                    &format!("{}\"{}\"", &text[copied..tokens[at].offset], self.copy(&found, sources)?);
                copied = tokens[at].end();
            }
        }
        // Yosys needs the last line ended.
        self.write(&name, rewritten + &text[copied..] + "\n")?;
        Ok(name)
    }

    /// If a string names a file, puts a copy where Yosys would look for it. A macro or a parameter may pass it on.
    pub fn provide(
        &mut self,
        string: &str,
        beside: Option<&Path>,
        sources: &mut Sources,
    ) -> Result<(), LoadError> {
        let name = tidy(Path::new(string)).filter(|_| string.contains('.'));
        let Some((name, file)) = name.and_then(|name| Some((name, self.find(string, beside, sources)?)))
        else {
            return Ok(());
        };
        let real = file.canonicalize().unwrap_or_else(|_| file.clone());
        match self.provided.insert(name.clone(), real.clone()) {
            Some(other) if other != real => Err(LoadError::new(format!(
                "\"{string}\" names both {} and {}, which Yosys cannot tell apart",
                other.display(),
                real.display()
            ))),
            Some(_) => Ok(()),
            None => {
                let copy = self.copy(&file, sources)?;
                let staged = self.files[&copy].clone();
                self.write(
                    string,
                    fs::read(self.path().join(&copy)).unwrap_or_else(|_| staged.text.as_bytes().into()),
                )?;
                self.files.entry(name).or_insert(staged);
                Ok(())
            }
        }
    }

    /// Looks where Yosys would. The places tried go to `sources`, since a file may yet appear there.
    fn find(&self, target: &str, beside: Option<&Path>, sources: &mut Sources) -> Option<PathBuf> {
        let folders =
            [Path::new("")].into_iter().chain(beside).chain(self.includes.iter().map(PathBuf::as_path));
        let mut candidates = folders.map(|folder| on_disk(folder.join(target)));
        candidates.find(|candidate| {
            sources.expect(candidate);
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
