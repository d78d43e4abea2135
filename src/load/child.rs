//! Runs a child process that can be stopped, with all that it has started.

use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use super::LoadError;

const POLL: Duration = Duration::from_millis(2);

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

pub fn run(command: &mut Command, should_stop: &dyn Fn() -> bool) -> Result<Finished, LoadError> {
    let program = command.get_program().to_string_lossy().into_owned();
    supervise(command, should_stop).map_err(|error| LoadError::new(format!("cannot run {program}: {error}")))
}

fn supervise(command: &mut Command, should_stop: &dyn Fn() -> bool) -> io::Result<Finished> {
    // A file, unlike a pipe, never fills up and needs no reading thread.
    let mut log = tempfile::tempfile()?;
    let mut child = command
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?)
        .process_group(0)
        .spawn()?;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if should_stop() {
            let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
            child.wait()?;
            return Err(io::Error::other("stopped"));
        }
        std::thread::sleep(POLL);
    };
    let mut output = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut output)?;
    Ok(Finished { status, output: String::from_utf8_lossy(&output).into_owned() })
}
