//! Runs a script in `tclsh`, and gives the commands that were not Tcl's own.

use std::path::{Path, PathBuf};
use std::process;

use circuit::Place;
use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;

use crate::paths::on_disk;
use crate::{Parameter, Sources, child};

const INTERPRETERS: [&str; 3] = ["tclsh", "tclsh8.6", "tclsh9.0"];

pub struct TclCommand {
    pub place: Place,
    /// Where its paths start first.
    folder: PathBuf,
    pub words: Vec<String>,
}

impl TclCommand {
    pub fn error(&self, cause: impl ToString) -> Diagnostic {
        Code::BadTcl.error(cause).in_place(Some(&self.place))
    }

    /// In the script's folder, or else in the current one.
    pub fn places(&self, name: &str) -> [PathBuf; 2] {
        let beside = shortened(&self.folder.join(name));
        // `[pwd]` gives the script's folder, where the writer may have meant the other.
        let name = on_disk(name);
        [beside, name.strip_prefix(&self.folder).unwrap_or(&name).into()]
    }
}

pub fn unknown(command: &str, option: &str) -> String {
    format!("`{command} {option}` is not known, and could change a verdict")
}

pub fn run(script: &Path, sources: &mut Sources, should_stop: &dyn Fn() -> bool) -> Result<Vec<TclCommand>> {
    sources.read(script)?;
    let tclsh = INTERPRETERS.iter().find_map(|name| child::locate(Path::new(name)));
    let tclsh = tclsh.ok_or_else(|| {
        Code::MissingTool.error("a .tcl script needs `tclsh` on the PATH; try `apt install tcl`")
    })?;
    let scratch = child::scratch_folder()?;
    let [prelude, log, answers] =
        ["prelude.tcl", "commands", "answers"].map(|name| scratch.path().join(name));
    std::fs::write(&prelude, include_str!("prelude.tcl")).map_err(|error| Code::System.error(error))?;
    std::fs::write(&answers, spell_answers(sources)).map_err(|error| Code::System.error(error))?;
    // Tcl would take the encoding from the locale. In Latin-1 it can name any file, and `on_disk` finds that.
    let is_unicode =
        |path: &Path| path.canonicalize().unwrap_or(path.into()).to_str().and(path.to_str()).is_some();
    let encoding =
        if [script, &log, Path::new(".")].into_iter().all(is_unicode) { "utf-8" } else { "iso8859-1" };
    let hex =
        |path: &Path| path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("{byte:02x}")).join("");
    let mut tclsh = process::Command::new(tclsh);
    let finished = child::run(
        tclsh.arg(&prelude).args([encoding, &hex(script), &hex(&log), &hex(&answers)]),
        should_stop,
    )?;
    let (log, mut commands) = (std::fs::read_to_string(log).unwrap_or_default(), Vec::new());
    for record in log.split_terminator('\x1e') {
        let [file, line, folder, words @ ..] = &record.split('\x1f').collect::<Vec<_>>()[..] else { break };
        let place = Place { file: shortened(Path::new(file)).into(), line: line.parse().unwrap_or(1) };
        let _ = sources.text(&place.file).is_none().then(|| sources.read(&place.file));
        let command = TclCommand {
            place,
            folder: on_disk(folder),
            words: words.iter().map(|&word| word.into()).collect(),
        };
        match words {
            // That folder changes with each load.
            ["firstfail::read", path] if child::holds_scratch_folders(Path::new(path)) => {}
            ["firstfail::read", path] => sources.note(&shortened(Path::new(path))),
            ["firstfail::expect", path] => sources.expect(&on_disk(path)),
            ["firstfail::search", folder, pattern] => alternatives(pattern)
                .iter()
                .for_each(|pattern| drop(sources.search(&on_disk(folder), pattern))),
            ["firstfail::end"] => return Ok(commands),
            ["firstfail::error", _, trace @ ..] => {
                let place = trace.first().and_then(|trace| failing_line(trace)).unwrap_or(command.place);
                let _ = sources.read(&place.file);
                // An earlier command that is refused may be the cause, and so is to be heard first.
                commands.push(TclCommand {
                    place,
                    words: command.words[..2].to_vec(),
                    folder: command.folder,
                });
                return Ok(commands);
            }
            _ => commands.push(command),
        }
    }
    Err(Code::ToolFailed.error(format!("tclsh ended early: {}", finished.last_lines())))
}

fn spell_answers(sources: &Sources) -> String {
    let rows = sources.parameters.iter().cartesian_product([("parameter", false), ("local_parameter", true)]);
    let row = |((instance, all), (kind, is_local)): ((&String, &Vec<Parameter>), (&str, bool))| {
        let own = all.iter().filter(|own| own.is_local == is_local).flat_map(|own| [&*own.name, &*own.value]);
        [instance, kind].into_iter().chain(own).join("\x1f").replace('\n', " ") + "\n"
    };
    rows.map(row).collect()
}

/// The patterns that one with `{a,b}` in it stands for.
fn alternatives(pattern: &str) -> Vec<String> {
    let innermost = pattern.split_once('}').and_then(|(start, end)| Some((start.rsplit_once('{')?, end)));
    let Some(((start, choices), end)) = innermost else { return vec![pattern.into()] };
    choices.split(',').flat_map(|choice| alternatives(&format!("{start}{choice}{end}"))).unique().collect()
}

/// The innermost `(file "…" line N)` of Tcl's trace.
fn failing_line(trace: &str) -> Option<Place> {
    let (file, line) = trace.split_once("(file \"")?.1.split_once("\" line ")?;
    Some(Place { file: shortened(Path::new(file)).into(), line: line.split_once(')')?.0.parse().ok()? })
}

/// From the current folder, if it lies there.
fn shortened(path: &Path) -> PathBuf {
    let (here, path) = (std::env::current_dir().unwrap_or_default(), &on_disk(path));
    match path.strip_prefix(here) {
        Ok(rest) if rest.as_os_str().is_empty() => ".".into(),
        rest => rest.unwrap_or(path).into(),
    }
}
