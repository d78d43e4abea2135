//! Takes away the verdicts of an earlier run before this one starts, so that however this one ends, CI cannot
//! read a pass that is not its own.
//!
//! A JSON report, a SARIF log, a tracefile and a certificate are removed, since a script could take any stand-in for a pass. A JUnit
//! report becomes one error, since CI tends to overlook a missing one.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use diagnostic::{Code, Diagnostic, Result};
use project::read_text;
use report::{Batch, Guard, OutputKind, Status, write_batch_junit};

use super::config::Config;
use super::yaml::salvage;

pub const CONFIG_FILE: &str = "firstfail.yaml";
const UNFINISHED: &str = "the run has not finished: it is still going, or it was killed";
/// By the name of the option, which is also that of the key.
const VERDICTS: [(&str, OutputKind); 5] = [
    ("json", OutputKind::Json),
    ("junit", OutputKind::Junit),
    ("lcov", OutputKind::Lcov),
    ("sarif", OutputKind::Sarif),
    ("certificate", OutputKind::Certificate),
];

/// What stands in the place of the earlier verdicts.
pub struct Withdrawn {
    guard: Guard,
    junit: Option<PathBuf>,
}

impl Withdrawn {
    /// Deals with every file, even if one fails.
    pub fn of<'a>(
        outputs: impl IntoIterator<Item = (&'a Path, OutputKind)>,
        guard: &Guard,
    ) -> (Self, Result<()>) {
        let (mut junit, mut outcome) = (None, Ok(()));
        for (path, kind) in outputs {
            outcome = outcome.and(match kind {
                OutputKind::Json | OutputKind::Lcov | OutputKind::Sarif | OutputKind::Certificate => {
                    guard.remove(path, kind)
                }
                OutputKind::Junit if guard.finds_earlier(path, kind) => {
                    junit = Some(path.to_owned());
                    guard.write(path, kind, |out| {
                        out.write_all(&stand_in(&Code::Interrupted.error(UNFINISHED)))
                    })
                }
                _ => Ok(()),
            });
        }
        (Self { guard: guard.clone(), junit }, outcome)
    }

    /// Tells why there is no report, unless there is one by now.
    pub fn explain(&self, cause: &Diagnostic) {
        let is_unfinished = |path: &&PathBuf| {
            std::fs::read(path).is_ok_and(|now| now == stand_in(&Code::Interrupted.error(UNFINISHED)))
        };
        if let Some(path) = self.junit.as_ref().filter(is_unfinished) {
            // The file says "error" either way.
            let _ = self.guard.write(path, OutputKind::Junit, |out| out.write_all(&stand_in(cause)));
        }
    }
}

fn stand_in(cause: &Diagnostic) -> Vec<u8> {
    let tasks = vec![("check".into(), Err((Status::BadInput, cause.clone())))];
    let mut bytes = Vec::new();
    write_batch_junit(&mut bytes, &Batch { name: "firstfail".into(), tasks, fail_under: None })
        .expect("memory takes any write");
    bytes
}

/// For a command line or a configuration that is refused: withdraws the outputs that can still be made out.
pub fn withdraw_after_refusal(cause: &Diagnostic) {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let Some((command, words)) = words.split_first() else { return };
    let (options, others) = split_options(words);
    let given = |name: &str| options.iter().rfind(|(own, _)| *own == name).map(|(_, path)| path.clone());
    // A job of the farm leaves the user's reports to the process that has submitted it.
    if command != "check" && command != "merge" || given("farm-report").is_some() {
        return;
    }
    let file = given("config").unwrap_or(CONFIG_FILE.into());
    let text = (command == "check" && file.is_file()).then(|| read_text(&file).ok()).flatten();
    let config = Config { folder: file.parent().unwrap_or(Path::new("")).into(), ..Config::default() };
    let configured = |key| {
        Vec::from_iter(salvage(text.as_deref().unwrap_or_default(), key).iter().map(|path| config.path(path)))
    };
    let guard = Guard::default();
    guard.protect(others.iter().chain(&configured("design")).map(PathBuf::as_path));
    let outputs = VERDICTS.map(|(name, kind)| Some((given(name).or(configured(name).pop())?, kind)));
    let outputs = outputs.iter().flatten().map(|(path, kind)| (path.as_path(), *kind));
    Withdrawn::of(outputs, &guard).0.explain(cause);
}

/// The options that say where outputs go, and every other word, which may name an input.
fn split_options(words: &[OsString]) -> (Vec<(&'static str, PathBuf)>, Vec<PathBuf>) {
    let (mut options, mut others, mut words) = (Vec::new(), Vec::new(), words.iter());
    while let Some(word) = words.next() {
        let names = VERDICTS.iter().map(|(name, _)| *name).chain(["config", "farm-report"]);
        let option = names.into_iter().find_map(|name| {
            match word.as_bytes().strip_prefix(b"--")?.strip_prefix(name.as_bytes())? {
                [] => Some((name, words.next()?.into())),
                [b'=', value @ ..] => Some((name, std::ffi::OsStr::from_bytes(value).into())),
                _ => None,
            }
        });
        match option {
            Some(option) => options.push(option),
            None => others.push(word.into()),
        }
    }
    (options, others)
}
