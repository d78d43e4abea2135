//! Copies the user's own files to a stage, under plain names that keep their paths out of Yosys's script.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostic::{Code, Result};
use indexmap::IndexMap;
use project::lexer::tokens;
use project::{Sources, Stage, Staged, defused, on_disk, tidy};

pub struct Copier<'a> {
    pub stage: Stage,
    pub sources: &'a mut Sources,
    includes: &'a [PathBuf],
    /// The name of each file's copy, by its real path.
    copies: IndexMap<PathBuf, String>,
    /// By the string that names it, each file that has a copy under that name.
    provided: IndexMap<String, PathBuf>,
}

impl<'a> Copier<'a> {
    pub fn new(stage: Stage, includes: &'a [PathBuf], sources: &'a mut Sources) -> Self {
        Self { stage, sources, includes, copies: IndexMap::new(), provided: IndexMap::new() }
    }

    /// Copies a source and every file that it names in a string, and returns the copy's name.
    pub fn copy(&mut self, file: &Path) -> Result<String> {
        let real = file.canonicalize().unwrap_or_else(|_| file.to_owned());
        if let Some(name) = self.copies.get(&real) {
            return Ok(name.clone());
        }
        let name = format!("source{}.sv", self.copies.len());
        self.copies.insert(real, name.clone());
        let text = self.sources.read(file)?;
        self.stage
            .files
            .insert(name.clone(), Staged { original: file.into(), skipped_lines: 0, text: text.clone() });
        let (text, mut rewritten, mut copied) = (defused(&text), String::new(), 0);
        let tokens = tokens(&text);
        for (at, target) in tokens.iter().enumerate().filter_map(|(at, token)| Some((at, token.string()?))) {
            let before = |places: usize| at.checked_sub(places).map_or("", |at| tokens[at].text);
            let (is_included, is_data) =
                (before(1) == "`include", before(2).starts_with("$readmem") && before(1) == "(");
            // Any other string may be a value, which must stay as it is.
            if !is_included && !is_data {
                self.provide(target, file.parent())?;
            } else if let Some(found) = self.find(target, file.parent()) {
                rewritten += &format!("{}\"{}\"", &text[copied..tokens[at].offset], self.copy(&found)?);
                copied = tokens[at].end();
            }
        }
        // Yosys needs the last line ended.
        self.stage.write(&name, rewritten + &text[copied..] + "\n")?;
        Ok(name)
    }

    /// If a string names a file, puts a copy where Yosys would look for it. A macro or a parameter may pass it on.
    pub fn provide(&mut self, string: &str, beside: Option<&Path>) -> Result<()> {
        let name = tidy(Path::new(string)).filter(|_| string.contains('.'));
        let Some((name, file)) = name.and_then(|name| Some((name, self.find(string, beside)?))) else {
            return Ok(());
        };
        let real = file.canonicalize().unwrap_or_else(|_| file.clone());
        match self.provided.insert(name.clone(), real.clone()) {
            Some(other) if other != real => Err(Code::NeedsSlang.error(format!(
                "\"{string}\" names both {} and {}, which Yosys cannot tell apart",
                other.display(),
                real.display()
            ))),
            Some(_) => Ok(()),
            None => {
                let copy = self.copy(&file)?;
                let staged = self.stage.files[&copy].clone();
                self.stage.write(
                    string,
                    fs::read(self.stage.path().join(&copy)).unwrap_or_else(|_| staged.text.as_bytes().into()),
                )?;
                self.stage.files.entry(name).or_insert(staged);
                Ok(())
            }
        }
    }

    /// Looks where Yosys would. The places tried go to `sources`, since a file may yet appear there.
    fn find(&mut self, target: &str, beside: Option<&Path>) -> Option<PathBuf> {
        let folders =
            [Path::new("")].into_iter().chain(beside).chain(self.includes.iter().map(PathBuf::as_path));
        let mut candidates = folders.map(|folder| on_disk(folder.join(target)));
        candidates.find(|candidate| {
            self.sources.expect(candidate);
            candidate.is_file()
        })
    }

    /// A message of Yosys's, with the user's names in place of the copies'.
    pub fn translate(&self, message: &str) -> String {
        self.copies.values().fold(message.to_owned(), |message, name| match self.stage.files.get(name) {
            Some(staged) => message.replace(name, &staged.original.to_string_lossy()),
            None => message,
        })
    }
}
