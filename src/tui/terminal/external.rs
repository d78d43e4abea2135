//! The commands that start an editor or a waveform viewer.

use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use diagnostic::{Code, Result, ensure};

const VIEWERS: [&str; 2] = ["surfer", "gtkwave"];
/// A viewer that has not failed by then has started.
const STARTING_TIME: Duration = Duration::from_millis(1500);
/// How much of a file tells whether it is text.
const SAMPLE_BYTES: u64 = 1 << 16;

/// `editor` is a command line, as in `$EDITOR`.
pub fn editor_command(editor: &str, file: &Path, line: usize) -> Result<Command> {
    ensure!(!is_binary(file), Usage, "{} is a binary file, so there is no line to edit", file.display());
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

/// Binary AIGER need have no zero byte, and UTF-16 has many.
fn is_binary(file: &Path) -> bool {
    let mut start = Vec::new();
    // A file that cannot be read is for the editor to report.
    let _ = std::fs::File::open(file).and_then(|file| file.take(SAMPLE_BYTES).read_to_end(&mut start));
    match start[..] {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => false,
        [b'a', b'i', b'g', b' ', b'0'..=b'9', ..] | [0x1f, 0x8b, ..] => true,
        _ => start.contains(&0),
    }
}

/// Runs the configured viewer, or else the first that is installed, until it ends. `started` is told its name
/// once it has shown that it can run.
pub fn run_viewer(configured: Option<&str>, vcd: &Path, started: impl FnOnce(&str)) -> Result<()> {
    let mut errors = tempfile::tempfile()?;
    let (viewer, mut child) = start_viewer(configured, vcd, &errors)?;
    let began = Instant::now();
    while child.try_wait()?.is_none() && began.elapsed() < STARTING_TIME {
        std::thread::sleep(Duration::from_millis(10));
    }
    if child.try_wait()?.is_none_or(|status| status.success()) {
        started(viewer);
    }
    let (status, mut said) = (child.wait()?, Vec::new());
    errors.rewind().and_then(|()| errors.take(SAMPLE_BYTES).read_to_end(&mut said))?;
    let said = String::from_utf8_lossy(&said);
    ensure!(
        status.success(),
        ToolFailed,
        "{viewer} failed: {}",
        said.trim().lines().last().unwrap_or(&status.to_string())
    );
    Ok(())
}

fn start_viewer<'a>(
    configured: Option<&'a str>,
    vcd: &Path,
    errors: &std::fs::File,
) -> Result<(&'a str, Child)> {
    for viewer in configured.map_or(VIEWERS.to_vec(), |viewer| vec![viewer]) {
        let mut command = parse(viewer)?;
        command
            .arg(vcd)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(errors.try_clone()?)
            .process_group(0);
        match command.spawn() {
            Ok(child) => return Ok((viewer, child)),
            Err(error) if configured.is_some() => {
                return Err(Code::MissingTool.error(format!("cannot run {viewer}: {error}")));
            }
            Err(_) => {}
        }
    }
    Err(Code::MissingTool
        .error("neither Surfer nor GTKWave is installed; `interface.viewer` can name another"))
}

fn parse(line: &str) -> Result<Command> {
    let words = shlex::split(line).unwrap_or_default();
    let (program, arguments) = words
        .split_first()
        .ok_or_else(|| Code::BadConfiguration.error(format!("`{line}` is not a command")))?;
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}
