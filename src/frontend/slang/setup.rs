//! Installs pyslang into an environment of firstfail's own.
//!
//! It is built under another name and then renamed, so an interrupted set-up leaves nothing half made
//! where it would be used.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use diagnostic::{Code, Result};
use project::{PYSLANG_VERSION, child, own_folder};

use super::python::has_pyslang;

const PYTHONS: [&str; 5] = ["python3", "python3.14", "python3.13", "python3.12", "python3.11"];

/// Returns the environment's folder, and whether it was there already.
pub fn set_up(configured: Option<&Path>, should_stop: &dyn Fn() -> bool) -> Result<(PathBuf, bool)> {
    let folder =
        own_folder().ok_or_else(|| Code::System.error("there is no home folder; set XDG_DATA_HOME"))?;
    let [unfinished, lock] = ["unfinished", "lock"].map(|ending| folder.with_added_extension(ending));
    let failed = |error: std::io::Error| Code::Unwritable.error(error).in_file(&folder);
    fs::create_dir_all(folder.parent().unwrap_or(&folder)).map_err(failed)?;
    let lock = fs::File::create(lock).map_err(failed)?;
    // Where the file system has no locks, two set-ups at once can only fail, and be repeated.
    while matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock)) {
        if should_stop() {
            return Err(Code::Interrupted.error("stopped"));
        }
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    if has_pyslang(&folder.join("bin/python")) {
        return Ok((folder, true));
    }
    let mut causes = Vec::new();
    for commands in installers(configured, &unfinished) {
        let _ = fs::remove_dir_all(&unfinished);
        let installed = commands.into_iter().try_for_each(|mut command| run(&mut command, should_stop));
        match installed {
            Ok(()) if has_pyslang(&unfinished.join("bin/python")) => {
                let _ = fs::remove_dir_all(&folder);
                return fs::rename(&unfinished, &folder).map(|()| (folder.clone(), false)).map_err(failed);
            }
            Ok(()) => causes.push("pyslang was installed, but cannot be imported".into()),
            Err(error) => causes.push(error.to_string()),
        }
        if should_stop() {
            causes = vec!["it was interrupted; run it again".into()];
            break;
        }
    }
    let _ = fs::remove_dir_all(&unfinished);
    causes.truncate(2);
    causes.push(
        "It takes `uv`, or Python 3.11 or later with its `venv` module (`apt install python3-venv`).".into(),
    );
    Err(Code::ToolFailed.error(format!("cannot install pyslang {PYSLANG_VERSION}: {}", causes.join("\n"))))
}

/// For each way to install, the commands that make the environment and fill it.
fn installers(configured: Option<&Path>, folder: &Path) -> impl Iterator<Item = [Command; 2]> {
    let (python, package) = (folder.join("bin/python"), format!("pyslang=={PYSLANG_VERSION}"));
    let command = |program: &Path, arguments: &[&str], last: &Path| {
        let mut command = Command::new(program);
        command.args(arguments).arg(last);
        command
    };
    let uv = child::locate(Path::new("uv")).map(|uv| {
        let make = command(&uv, &["venv", "--no-project", "--python", ">=3.11"], folder);
        [make, command(&uv, &["pip", "install", &package, "--python"], &python)]
    });
    let pythons = configured.into_iter().chain(PYTHONS.map(Path::new)).filter_map(child::locate);
    uv.into_iter().chain(pythons.map(move |base| {
        let install =
            command(&python, &["-m", "pip", "install", "--disable-pip-version-check"], Path::new(&package));
        [command(&base, &["-m", "venv"], folder), install]
    }))
}

fn run(command: &mut Command, should_stop: &dyn Fn() -> bool) -> Result<()> {
    let finished = child::run(command, should_stop)?;
    let program = command.get_program().to_string_lossy();
    finished
        .status
        .success()
        .then_some(())
        .ok_or_else(|| Code::ToolFailed.error(format!("{program} failed:\n{}", finished.last_lines())))
}
