//! The Pythons that belong to firstfail. They start at once, where `python3` is often a version manager's script.

use std::path::PathBuf;

/// `pyproject.toml` names it too.
pub const PYSLANG_VERSION: &str = "12.1.0";

/// The environment that `firstfail setup` makes.
pub fn own_folder() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("firstfail").join(format!("pyslang-{PYSLANG_VERSION}")))
}

/// That of the environment that the wheel is in, and that of `setup`.
pub fn own_pythons() -> impl Iterator<Item = PathBuf> {
    let around =
        std::env::current_exe().ok().and_then(|program| Some(program.parent()?.parent()?.to_owned()));
    let environments =
        around.into_iter().chain(own_folder()).filter(|folder| folder.join("pyvenv.cfg").is_file());
    environments.map(|folder| folder.join("bin/python")).filter(|python| python.is_file())
}
