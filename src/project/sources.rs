//! The source files behind a design, as they were when it was read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use circuit::Place;
use diagnostic::{Diagnostic, Result};
use itertools::Itertools;

use super::{child, paths, read_text};

#[derive(Default)]
pub struct Sources {
    /// `None` for a file that matters but is not shown: data, or one that is missing.
    texts: BTreeMap<Arc<Path>, Option<Arc<str>>>,
    /// What each pattern matched, from each folder on.
    searches: BTreeMap<(PathBuf, String), Vec<PathBuf>>,
    /// Texts that are read in place of these files.
    stand_ins: BTreeMap<Arc<Path>, Arc<str>>,
    /// A folder whose files are read from another.
    redirection: Option<[PathBuf; 2]>,
    /// Those of a `.sby` file or a script.
    pub tasks: Vec<String>,
    /// By instance, the answers to the questions of a script.
    pub parameters: BTreeMap<String, Vec<Parameter>>,
}

pub struct Parameter {
    pub name: String,
    pub value: String,
    pub is_local: bool,
}

impl Sources {
    /// For reading the design as it would be if these files had these texts.
    pub fn with_stand_ins(stand_ins: BTreeMap<Arc<Path>, Arc<str>>) -> Self {
        Self { stand_ins, ..Self::default() }
    }

    /// For reading it as it would be if the first folder held what the second does.
    pub fn redirected(folders: [PathBuf; 2]) -> Self {
        Self { redirection: Some(folders), ..Self::default() }
    }

    /// Where the redirection puts a file, if it applies.
    pub fn copy_of(&self, file: &Path) -> Option<PathBuf> {
        let [from, to] = self.redirection.as_ref()?;
        Some(to.join(file.canonicalize().ok()?.strip_prefix(from).ok()?))
    }

    pub fn texts(&self) -> BTreeMap<Arc<Path>, Arc<str>> {
        self.texts.iter().filter_map(|(file, text)| Some((file.clone(), text.clone()?))).collect()
    }

    /// Takes in the files of another design, each under the name that it is given.
    pub fn absorb(&mut self, other: &Self, name: impl Fn(&Path) -> Arc<Path>) {
        for (file, text) in &other.texts {
            let own = self.texts.entry(name(file)).or_default();
            *own = own.take().or(text.clone());
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.texts.keys().map(|path| &**path)
    }

    pub fn text(&self, file: &Path) -> Option<&str> {
        self.texts.get(file)?.as_deref()
    }

    /// Without the space around it.
    pub fn line(&self, place: &Place) -> Option<&str> {
        Some(self.text(&place.file)?.lines().nth(place.line.checked_sub(1)?)?.trim())
    }

    /// The lines that are new, and where lines have only gone, those on either side.
    pub fn edited_since(&self, old: &Self) -> Vec<Place> {
        let mut places = Vec::new();
        for (file, text) in &self.texts {
            let Some((old, new)) = old.text(file).zip(text.as_deref()) else { continue };
            let [old, new] = [old, new].map(|text| text.lines().map(str::trim).collect_vec());
            let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
            let end =
                old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
            let mut left = old[start..old.len() - end].iter().counts();
            let is_new = |&line: &usize| {
                left.get_mut(&new[line]).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
            };
            let mut lines = (start..new.len() - end).filter(is_new).map(|line| line + 1).collect_vec();
            if lines.is_empty() && old != new {
                lines = vec![start, start + 1];
            }
            places.extend(lines.into_iter().map(|line| Place { file: file.clone(), line }));
        }
        places
    }

    /// Gives a diagnostic its line of source, if that is known.
    pub fn quote(&self, diagnostic: &mut Diagnostic) {
        if let Some(text) = diagnostic.file.as_ref().and_then(|file| self.text(file)) {
            diagnostic.quote(text);
        }
    }

    pub fn mention(&self, word: &str) -> bool {
        self.texts.values().flatten().any(|text| text.contains(word))
    }

    pub fn read(&mut self, file: &Path) -> Result<Arc<str>> {
        self.note(file);
        let text = self
            .stand_ins
            .get(file)
            .cloned()
            .map_or_else(|| read_text(self.copy_of(file).as_deref().unwrap_or(file)).map(Arc::from), Ok)?;
        self.texts.insert(file.into(), Some(text.clone()));
        Ok(text)
    }

    /// The files that a pattern matches. Records that any other set of them changes the design.
    pub(super) fn search(&mut self, folder: &Path, pattern: &str) -> Vec<PathBuf> {
        let search = self.searches.entry((folder.into(), pattern.into()));
        search.or_insert_with(|| paths::matches(folder, pattern)).clone()
    }

    /// Whether a pattern would match other files by now.
    pub fn have_other_matches(&self) -> bool {
        // In the temporary folder, each load would otherwise start the next.
        let is_users = |path: &&PathBuf| !child::is_scratch_folder(path);
        self.searches.iter().any(|((folder, pattern), found)| {
            paths::matches(folder, pattern).iter().filter(is_users).ne(found.iter().filter(is_users))
        })
    }

    /// The first of these places at which there is something, or else the first.
    pub(super) fn choose(&mut self, places: [PathBuf; 2]) -> PathBuf {
        let [first, second] = places.map(paths::on_disk);
        if first.exists() {
            return first;
        }
        [&first, &second].into_iter().for_each(|place| self.expect(place));
        if second.exists() { second } else { first }
    }

    /// Records that the design changes if something comes to this place or leaves it, though it is not read.
    pub fn expect(&mut self, place: &Path) {
        if let Some((folder, name)) = place.parent().zip(place.file_name()) {
            self.search(folder, &glob::Pattern::escape(&super::file::decode(name.as_encoded_bytes())));
        }
    }

    /// Records that a change to this file, or its appearance, changes the design.
    pub fn note(&mut self, file: &Path) {
        self.texts.entry(file.into()).or_default();
    }
}
