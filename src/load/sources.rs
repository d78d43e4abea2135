//! The source files behind a design, as they were when it was read.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::{LoadError, read_text};

#[derive(Default)]
pub struct Sources {
    /// `None` for a file that matters but is not shown: data, or one that is missing.
    texts: BTreeMap<Arc<Path>, Option<Arc<str>>>,
}

impl Sources {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.texts.keys().map(|path| &**path)
    }

    pub fn text(&self, file: &Path) -> Option<&str> {
        self.texts.get(file)?.as_deref()
    }

    pub(super) fn mention(&self, word: &str) -> bool {
        self.texts.values().flatten().any(|text| text.contains(word))
    }

    pub fn read(&mut self, file: &Path) -> Result<Arc<str>, LoadError> {
        self.note(file);
        let text: Arc<str> = read_text(file)?.into();
        self.texts.insert(file.into(), Some(text.clone()));
        Ok(text)
    }

    /// Records that a change to this file, or its appearance, changes the design.
    pub(super) fn note(&mut self, file: &Path) {
        self.texts.entry(file.into()).or_default();
    }
}
