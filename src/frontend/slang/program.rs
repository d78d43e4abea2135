//! Puts the embedded walker where Python can run it.
//!
//! To compile it takes a fifth of a small design's load, so a copy stays in the environment of `setup`,
//! where Python keeps its bytecode.

use std::path::{Path, PathBuf};
use std::{fs, io};

use xxhash_rust::xxh3::Xxh3;

const WALKER: [(&str, &str); 10] = [
    ("__main__.py", include_str!("walker/__main__.py")),
    ("binds.py", include_str!("walker/binds.py")),
    ("census.py", include_str!("walker/census.py")),
    ("elaborate.py", include_str!("walker/elaborate.py")),
    ("expressions.py", include_str!("walker/expressions.py")),
    ("folding.py", include_str!("walker/folding.py")),
    ("misreads.py", include_str!("walker/misreads.py")),
    ("statements.py", include_str!("walker/statements.py")),
    ("structure.py", include_str!("walker/structure.py")),
    ("tables.py", include_str!("walker/tables.py")),
];

/// Returns the folder to run: one in `environment` if that exists and can be written, or else `scratch`.
pub fn write_out(environment: Option<&Path>, scratch: &Path) -> io::Result<PathBuf> {
    match environment.and_then(kept_in) {
        Some(kept) => Ok(kept),
        None => write(scratch).map(|()| scratch.to_owned()),
    }
}

fn kept_in(environment: &Path) -> Option<PathBuf> {
    let mut hash = Xxh3::new();
    WALKER.iter().for_each(|(_, text)| hash.update(text.as_bytes()));
    let folder = environment.join(format!("walker-{:016x}", hash.digest()));
    if !folder.exists() {
        // Another run may be reading it by the time that it has its name.
        let unfinished = tempfile::tempdir_in(environment).ok()?;
        write(unfinished.path()).and_then(|()| fs::rename(&unfinished, &folder)).ok()?;
    }
    let is_intact =
        |(name, text): &(&str, &str)| fs::read(folder.join(name)).is_ok_and(|kept| kept == text.as_bytes());
    WALKER.iter().all(is_intact).then_some(folder)
}

fn write(folder: &Path) -> io::Result<()> {
    WALKER.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_intact_copy_is_used_again() {
        let [environment, scratch] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let place = |environment: &Path| write_out(Some(environment), scratch.path()).unwrap();
        let kept = place(environment.path());
        assert_eq!(kept.parent(), Some(environment.path()));
        assert_eq!(place(environment.path()), kept);

        fs::write(kept.join("census.py"), "").unwrap();
        assert_eq!(place(environment.path()), scratch.path());
        assert_eq!(fs::read_to_string(scratch.path().join("census.py")).unwrap(), WALKER[2].1);

        let missing = environment.path().join("missing");
        assert_eq!(place(&missing), scratch.path());
        assert!(!missing.exists());
    }
}
