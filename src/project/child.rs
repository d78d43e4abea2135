//! Runs a child process that can be stopped, with all that it has started.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use diagnostic::{Code, Result};
use rustix::process::{Pid, Signal, kill_process_group};

const POLL: Duration = Duration::from_millis(1);
const SCRATCH_PREFIX: &str = "firstfail-";
/// Reads the number of a process group, and kills that once its input ends: when we do, by whatever signal.
const SENTRY: &str = r#"read -r group && { read -r _; kill -s KILL -- "-$group"; }"#;

/// The scratch folders that may still exist.
static SCRATCH_FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub struct Finished {
    pub status: ExitStatus,
    /// Standard output and standard error, as they came.
    pub output: String,
}

impl Finished {
    pub fn last_lines(&self) -> String {
        let lines: Vec<&str> = self.output.lines().filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(12)..].join("\n")
    }
}

/// A process whose input stays open until it is waited for. Dropping it ends the process, and so does our death.
pub struct Child {
    process: std::process::Child,
    /// A file, unlike a pipe, never fills up and needs no reading thread.
    log: File,
    /// Missing only on a system without a shell.
    sentry: Option<Sentry>,
}

impl Child {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let log = tempfile::tempfile()?;
        command.stdin(Stdio::piped()).stdout(log.try_clone()?).stderr(log.try_clone()?).process_group(0);
        let sentry = Sentry::start().ok();
        let process = command.spawn()?;
        if let Some(mut input) = sentry.as_ref().and_then(|sentry| sentry.0.stdin.as_ref()) {
            // Without its sentry the child still does its work.
            let _ = input.write_all(format!("{}\n", process.id()).as_bytes());
        }
        Ok(Self { process, log, sentry })
    }

    pub fn wait(&mut self, should_stop: &dyn Fn() -> bool) -> io::Result<Finished> {
        drop(self.process.stdin.take());
        let status = loop {
            if let Some(status) = self.process.try_wait()? {
                break status;
            }
            if should_stop() {
                return Err(io::Error::other("stopped"));
            }
            std::thread::sleep(POLL);
        };
        // What it has left running, such as a build server, is meant to stay.
        self.sentry = None;
        Ok(Finished { status, output: self.output()? })
    }

    /// What it has printed so far.
    pub fn output(&mut self) -> io::Result<String> {
        let mut output = Vec::new();
        self.log.rewind()?;
        self.log.read_to_end(&mut output)?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if matches!(self.process.try_wait(), Ok(None)) {
            let _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
            let _ = self.process.wait();
        }
    }
}

/// A process that outlives us to end a child. Dropping it leaves the child alone.
struct Sentry(std::process::Child);

impl Sentry {
    fn start() -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SENTRY]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // In our group, the signal that ends us would end it too.
        shell.process_group(0).spawn().map(Self)
    }
}

impl Drop for Sentry {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub fn run(command: &mut Command, should_stop: &dyn Fn() -> bool) -> Result<Finished> {
    let program = command.get_program().to_string_lossy().into_owned();
    let finished = Child::start(command).and_then(|mut child| child.wait(should_stop));
    finished.map_err(|error| Code::ToolFailed.error(format!("cannot run {program}: {error}")))
}

/// A bare name is looked up on the `PATH`. The result holds in any folder.
pub fn locate(program: &Path) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let file = match program.components().count() {
        1 => std::env::split_paths(&path).map(|folder| folder.join(program)).find(|file| file.is_file()),
        _ => program.is_file().then(|| program.to_owned()),
    };
    file.map(|file| std::path::absolute(&file).unwrap_or(file))
}

/// Whether this is, or was, the scratch folder of a load.
pub(crate) fn is_scratch_folder(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(SCRATCH_PREFIX.as_bytes()))
        && path.extension().is_none()
        && path.parent().is_some_and(holds_scratch_folders)
}

pub(crate) fn holds_scratch_folders(folder: &Path) -> bool {
    Path::new(".").join(folder).canonicalize().ok() == std::env::temp_dir().canonicalize().ok()
}

pub fn scratch_folder() -> Result<tempfile::TempDir> {
    let mut folders = SCRATCH_FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::Builder::new().prefix(SCRATCH_PREFIX).tempdir();
    let folder = folder.map_err(Code::System.because("cannot make a scratch folder"))?;
    folders.retain(|earlier| earlier.exists());
    folders.push(folder.path().to_owned());
    Ok(folder)
}

/// For the end of the program, which does not wait for a thread that is still loading.
pub fn remove_scratch_folders() {
    for folder in SCRATCH_FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        let _ = std::fs::remove_dir_all(folder);
    }
}
