//! Writes a file whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Context;
use tempfile::NamedTempFile;

/// Makes the file's folder and tries it, so that a long run does not end with nowhere to write.
pub fn prepare(path: &Path) -> anyhow::Result<()> {
    let attempt = || match replaceable(path) {
        _ if path.is_dir() => Err(io::Error::from(io::ErrorKind::IsADirectory)),
        Some(target) => fs::create_dir_all(folder_of(&target)).and_then(|()| beside(&target)).map(drop),
        None => Ok(()),
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// Replaces the file by a rename. `-` is standard output.
pub fn write_file(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let fill = |sink: &mut dyn Write| {
        let mut buffered = BufWriter::new(sink);
        content(&mut buffered).and_then(|()| buffered.flush())
    };
    if path == Path::new("-") {
        return fill(&mut io::stdout().lock()).context("cannot write to standard output");
    }
    let outcome = match replaceable(path) {
        Some(target) => beside(&target).and_then(|mut file| {
            fill(file.as_file_mut())?;
            file.persist(target).map(drop).map_err(|error| error.error)
        }),
        None => File::create(path).and_then(|mut file| fill(&mut file)),
    };
    outcome.with_context(|| format!("cannot write {}", path.display()))
}

/// The plain file that a path leads to. A device or a pipe must be written in place.
fn replaceable(path: &Path) -> Option<PathBuf> {
    match path.metadata() {
        _ if path == Path::new("-") => None,
        Ok(metadata) if metadata.is_file() => path.canonicalize().ok(),
        Ok(_) => None,
        Err(_) => Some(path.to_owned()),
    }
}

fn beside(target: &Path) -> io::Result<NamedTempFile> {
    let permissions =
        target.metadata().map_or(Permissions::from_mode(0o666), |metadata| metadata.permissions());
    let file = tempfile::Builder::new()
        .prefix(".firstfail-")
        .permissions(permissions)
        .tempfile_in(folder_of(target));
    // The message would otherwise name a file that the user has never heard of.
    file.map_err(|error| error.kind().into())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
