//! Finds files by the names and patterns that a text gives, whatever the encoding of their folders.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use super::file::decode;

/// A text is decoded when it is read, and a file's name never is. So where a part of a path is missing, and
/// is there in Latin-1, that is what was meant.
pub fn on_disk(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    if path.as_os_str().is_ascii() {
        return path.to_owned();
    }
    path.iter().fold(PathBuf::new(), |folder, part| {
        let bytes = part.to_str().and_then(|part| part.chars().map(|c| u8::try_from(c).ok()).collect());
        let (plain, latin) = (folder.join(part), bytes.map(|bytes| folder.join(OsString::from_vec(bytes))));
        latin.filter(|latin| !plain.exists() && latin.exists()).unwrap_or(plain)
    })
}

/// A path as text, from which `on_disk` finds it again.
pub fn spelled(path: &Path) -> String {
    let parts = path.as_os_str().as_bytes().split_inclusive(|&byte| byte == b'/');
    parts.map(decode).collect()
}

/// What a shell's pattern matches from a folder on, in order.
pub fn matches(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    Path::new(pattern).iter().fold(vec![folder.to_owned()], |found, part| {
        let part = part.to_string_lossy();
        let wildcard =
            part.contains(['*', '?', '[']).then(|| glob::Pattern::new(&part.replace("**", "*")).ok());
        let within = |folder: &PathBuf| match wildcard.as_ref().and_then(Option::as_ref) {
            Some(wildcard) => entries(folder, wildcard),
            None => Vec::from_iter(Some(on_disk(folder.join(&*part))).filter(|path| path.exists())),
        };
        found.iter().flat_map(within).collect()
    })
}

fn entries(folder: &Path, wildcard: &glob::Pattern) -> Vec<PathBuf> {
    let names = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names =
        names.map(|entry| entry.file_name()).filter(|name| wildcard.matches(&decode(name.as_bytes())));
    let mut paths = Vec::from_iter(names.map(|name| folder.join(name)));
    paths.sort();
    paths
}
