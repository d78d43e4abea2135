//! What an output may replace: nothing, an empty file, or our own output of its kind; and never an input.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostic::{Code, Result, ensure};
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::OutputKind;
use super::output::{destination, replaceable, write_file_as};

/// Two paths are one file if they share one of these.
#[derive(PartialEq, Eq, Hash)]
enum FileKey {
    /// Without links. The file may be missing.
    Path(PathBuf),
    Inode(u64, u64),
}

/// Its clones share what it knows.
#[derive(Clone, Default)]
pub struct Guard(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    inputs: FxHashSet<FileKey>,
    /// Those of each file that was removed, for the one that takes its place.
    permissions: FxHashMap<PathBuf, Permissions>,
}

impl Guard {
    /// Keeps outputs off these files, and off these places if there is no file yet.
    pub fn protect<'a>(&self, inputs: impl IntoIterator<Item = &'a Path>) {
        self.0.lock().inputs.extend(inputs.into_iter().flat_map(identities));
    }

    pub(crate) fn protects(&self, path: &Path) -> bool {
        identities(path).iter().any(|identity| self.0.lock().inputs.contains(identity))
    }

    /// Refuses an output that would cost the user a file.
    pub fn admit(&self, path: &Path, kind: OutputKind) -> Result<()> {
        let (is_ours, shown) = (kind.describes(path), path.display());
        // A project that takes in a whole folder may take in our last reports with it.
        ensure!(
            is_ours && !kind.can_be_source() || !self.protects(path),
            Unwritable,
            "writing {shown} would replace the design, or a file that it reads"
        );
        let has_content = |target: PathBuf| target.metadata().is_ok_and(|metadata| metadata.len() > 0);
        ensure!(
            is_ours || !replaceable(path).is_some_and(has_content),
            Unwritable,
            "{shown} is not {} that firstfail wrote; remove it, or choose another name",
            kind.name()
        );
        Ok(())
    }

    pub fn write(
        &self,
        path: &Path,
        kind: OutputKind,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.admit(path, kind)?;
        let permissions = self.0.lock().permissions.get(path).cloned();
        write_file_as(path, permissions, content)
    }

    /// Whether the path leads to an output of this kind that a new one would replace.
    pub fn finds_earlier(&self, path: &Path, kind: OutputKind) -> bool {
        replaceable(path).is_some() && kind.describes(path) && !self.protects(path)
    }

    /// Removes an earlier output, and no other file. A link to it stays.
    pub fn remove(&self, path: &Path, kind: OutputKind) -> Result<()> {
        let Some(target) = replaceable(path).filter(|_| self.finds_earlier(path, kind)) else {
            return Ok(());
        };
        self.0.lock().permissions.extend(target.metadata().map(|old| (path.to_owned(), old.permissions())));
        match fs::remove_file(&target) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
        .map_err(Code::Unwritable.because(format!("cannot write {}", path.display())))
    }
}

/// Whether writing one of these would lose the other. Streams take both.
pub fn collide(a: &Path, b: &Path) -> bool {
    let is_replaced = replaceable(a).is_some() || replaceable(b).is_some();
    a == b && !a.starts_with("/dev")
        || is_replaced && identities(a).iter().any(|identity| identities(b).contains(identity))
}

/// A pipe or a device has none, since writing to it loses nothing.
fn identities(path: &Path) -> Vec<FileKey> {
    let place = || destination(path).map(FileKey::Path);
    match path.metadata() {
        _ if path == Path::new("-") => Vec::new(),
        Ok(file) if file.is_file() => {
            place().into_iter().chain([FileKey::Inode(file.dev(), file.ino())]).collect()
        }
        Ok(_) => Vec::new(),
        Err(_) => Vec::from_iter(place()),
    }
}
