//! A job array, and Slurm's commands for it.

use std::ffi::OsString;
use std::fmt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use diagnostic::{Code, Result, ensure};

pub struct Job {
    id: String,
    /// Present if sbatch has chosen among several.
    cluster: Option<String>,
}

impl Job {
    /// Each job runs our own command line, with further options.
    pub fn submit(folder: &Path, shards: usize, options: &[String], further: &[OsString]) -> Result<Self> {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        // The user's arguments reach the job as arguments, never as text for a shell to read.
        let script = format!(
            r#"#!/bin/sh
program=$1 part=$SLURM_ARRAY_TASK_ID
shift 2
exec "$program" check --shard "$part/{shards}" --farm-report "{name}/$part.json" "$@"
"#
        );
        std::fs::write(folder.join("job.sh"), script)
            .map_err(Code::Unwritable.because("cannot write the job's script"))?;
        let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
        let end = arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len());
        arguments.splice(end..end, further.iter().cloned());
        let mut sbatch = Command::new("sbatch");
        sbatch.args([
            "--parsable",
            "--job-name=firstfail",
            &format!("--array=0-{}", shards - 1),
            &format!("--output={name}/%a.log"),
        ]);
        let output = run(sbatch
            .args(options)
            .arg(folder.join("job.sh"))
            .arg(std::env::current_exe()?)
            .args(arguments))?;
        let mut parts = output.trim().lines().last().unwrap_or_default().split(';').map(str::to_owned);
        Ok(Self { id: parts.next().unwrap_or_default(), cluster: parts.next() })
    }

    /// How many of its jobs run; `None` once all have left the queue.
    pub fn running(&self) -> Result<Option<usize>> {
        match run(self.command("squeue").args(["--noheader", "--array", "--format=%T", "--jobs", &self.id])) {
            // These are the words of squeue.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(None),
            Err(error) => Err(error),
            // The cluster's name comes even without a header.
            Ok(states) => {
                let is_queued =
                    states.lines().any(|line| !line.trim().is_empty() && !line.starts_with("CLUSTER:"));
                Ok(is_queued.then(|| states.matches("RUNNING").count()))
            }
        }
    }

    pub fn cancel(&self) -> Result<()> {
        run(self.command("scancel").arg(&self.id)).map(drop)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(self.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        command
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.id)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    // In a group of its own, a Ctrl-C cannot kill it between submitting a job and telling us so.
    let output = command.process_group(0).output().map_err(
        Code::MissingTool.because(format!("cannot run {program}; --slurm needs Slurm's commands")),
    )?;
    ensure!(
        output.status.success(),
        ToolFailed,
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
