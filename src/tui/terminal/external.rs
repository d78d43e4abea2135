//! The commands that start an editor or a waveform viewer.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, bail};

const VIEWERS: [&str; 2] = ["surfer", "gtkwave"];

/// `editor` is a command line, as in `$EDITOR`.
pub fn editor_command(editor: &str, file: &Path, line: usize) -> anyhow::Result<Command> {
    let mut command = parse(editor)?;
    // A relative name could start with a dash or a plus, and pass for an option.
    let file = std::path::absolute(file)?;
    let at_line = format!("{}:{line}", file.display());
    match Path::new(command.get_program()).file_name().and_then(|name| name.to_str()) {
        Some("code" | "codium" | "cursor") => command.args(["--goto", &at_line]),
        Some("hx" | "helix" | "subl" | "zed") => command.arg(at_line),
        _ => command.arg(format!("+{line}")).arg(file),
    };
    Ok(command)
}

/// Starts the configured viewer, or else the first that is installed. Returns its name.
pub fn open_viewer(configured: Option<&str>, vcd: &Path) -> anyhow::Result<String> {
    for viewer in configured.map_or(VIEWERS.to_vec(), |viewer| vec![viewer]) {
        let mut command = parse(viewer)?;
        match command
            .arg(vcd)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
        {
            Ok(mut child) => {
                std::thread::spawn(move || child.wait());
                return Ok(viewer.into());
            }
            Err(error) if configured.is_some() => bail!("cannot run {viewer}: {error}"),
            Err(_) => {}
        }
    }
    bail!("neither Surfer nor GTKWave is installed; `interface.viewer` can name another")
}

fn parse(line: &str) -> anyhow::Result<Command> {
    let words = shlex::split(line).unwrap_or_default();
    let (program, arguments) = words.split_first().with_context(|| format!("`{line}` is not a command"))?;
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}
