//! A scratch folder to run firstfail in.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_firstfail");

pub fn project_file(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).to_str().unwrap().to_owned()
}

/// The seeds of a random test: these, or those that `FIRSTFAIL_TEST_SEEDS` gives as `A..B`.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(given) = std::env::var("FIRSTFAIL_TEST_SEEDS") else { return usual };
    let (first, end) = given.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// No process that has a sandbox's cache outlives it, and one that hangs is killed and fails the test.
pub struct Sandbox {
    folder: tempfile::TempDir,
    /// Dropping the sender ends the thread, which says whether anything hung.
    watchdog: Option<(mpsc::Sender<()>, JoinHandle<bool>)>,
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        // Far longer than any run takes, even on a loaded machine.
        Self::with_patience(Duration::from_secs(240))
    }

    /// A process hangs if two looks, this far apart, both find it.
    fn with_patience(patience: Duration) -> Self {
        let (folder, (sender, ended)) = (tempfile::tempdir().unwrap(), mpsc::channel());
        let cache = folder.path().join("cache");
        let watchdog = thread::spawn(move || {
            let (mut seen, mut has_hung) = (Vec::new(), false);
            while ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                let earlier = std::mem::replace(&mut seen, users_of(&cache));
                if seen.iter().any(|process| earlier.contains(process)) {
                    has_hung = true;
                    kill_users_of(&cache);
                }
            }
            kill_users_of(&cache);
            has_hung
        });
        Self { folder, watchdog: Some((sender, watchdog)) }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// Writes a shell script that can be run, and returns its whole path.
    pub fn script(&self, name: &str, body: &str) -> String {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        self.path(name).to_str().unwrap().to_owned()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Copies a file of the project here, under its own name.
    pub fn copy(&self, path: &str) -> &Self {
        self.write(path.rsplit('/').next().unwrap(), fs::read(project_file(path)).unwrap())
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.program(BINARY, arguments)
    }

    pub fn program(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path("")).env("XDG_CACHE_HOME", self.path("cache"));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs `check` with the report on standard output.
    pub fn check(&self, arguments: &[&str]) -> Run {
        self.run(&[&["check", "--json", "-"], arguments].concat())
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        let (sender, watchdog) = self.watchdog.take().unwrap();
        drop(sender);
        assert!(!watchdog.join().unwrap() || thread::panicking(), "a process hung, and was killed");
    }
}

/// The processes that were given this cache. Children inherit it, whatever their group or session.
fn users_of(cache: &Path) -> Vec<Pid> {
    let given = format!("XDG_CACHE_HOME={}", cache.display());
    let processes = fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let variables = fs::read(entry.path().join("environ")).ok()?;
        variables.split(|&byte| byte == 0).any(|variable| variable == given.as_bytes()).then_some(pid)
    });
    processes.collect()
}

fn kill_users_of(cache: &Path) {
    eventually("its processes have ended", || {
        let left = users_of(cache);
        left.iter().for_each(|&process| _ = kill_process(process, Signal::KILL));
        left.is_empty()
    });
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().expect("it was killed: it crashed, or it hung"),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("no report: {}{}", self.stdout, self.stderr))
    }

    pub fn properties(&self) -> Vec<Value> {
        self.json()["properties"].as_array().unwrap().clone()
    }

    pub fn property(&self, name: &str) -> Value {
        self.properties()
            .into_iter()
            .find(|property| property["name"] == name)
            .unwrap_or_else(|| panic!("no {name} in {}", self.stdout))
    }

    /// A letter for each property: H, F or U.
    pub fn letters(&self, scope: &str) -> String {
        self.properties()
            .iter()
            .map(|property| property[scope].as_str().unwrap()[..1].to_uppercase())
            .collect()
    }

    pub fn warnings(&self) -> String {
        self.json()["warnings"].to_string()
    }

    /// Each name must end in `_ok` or `_unreachable`, in `_fails` or `_reached`, or in its first failing cycle.
    #[track_caller]
    pub fn assert_labels(&self, count: usize) {
        assert_eq!(self.properties().len(), count);
        for property in self.properties() {
            // A name that comes twice gets a number.
            let label = property["name"].as_str().unwrap().split(" #").next().unwrap();
            let suffix = label.rsplit_once('_').unwrap_or_default().1;
            let verdict = match (suffix, suffix.parse::<u64>()) {
                ("ok" | "unreachable", _) => "holds",
                ("fails" | "reached", _) => "fails",
                (_, Ok(cycle)) => {
                    assert_eq!(property["cycle"], cycle, "{property}");
                    "fails"
                }
                _ => panic!("the name states no verdict: {property}"),
            };
            assert_eq!(property["global"], verdict, "{property}");
        }
    }

    #[track_caller]
    pub fn assert_refused(&self, message: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        assert!(self.stderr.contains(message), "{}", self.stderr);
    }
}

/// b0 fails in cycle 0 and b1 holds. b2 fails only when a 60-bit counter is full, so no run ever
/// decides it.
pub fn endless_design() -> String {
    let (bits, mut gates, mut latches) = (60, Vec::new(), Vec::new());
    let mut and = |a: usize, b: usize| {
        let output = 2 * (2 + bits + gates.len());
        gates.push(format!("{output} {a} {b}\n"));
        output
    };
    let mut carry = 1;
    for bit in (0..bits).map(|n| 4 + 2 * n) {
        let (both, neither) = (and(bit, carry), and(bit ^ 1, carry ^ 1));
        latches.push(format!("{bit} {}\n", and(both ^ 1, neither ^ 1)));
        carry = both;
    }
    format!(
        "aag {} 1 {bits} 0 {} 3\n2\n{}2\n0\n{carry}\n{}",
        1 + bits + gates.len(),
        gates.len(),
        latches.concat(),
        gates.concat()
    )
}

/// Waits for something that must happen. The limit is only there so that a fault fails the test.
#[track_caller]
pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let began = std::time::Instant::now();
    while !condition() {
        assert!(began.elapsed().as_secs() < 60, "never happened: {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

pub fn signal(pid: u32, signal: Signal) {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
}

/// The forms in which people's editors save a text, by name.
pub fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
    };
    vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16", utf16("\u{feff}", u16::to_le_bytes)),
        ("big-endian UTF-16", utf16("\u{feff}", u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16("", u16::to_le_bytes)),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("blank lines", format!("\n{}\n", text.replace('\n', "\n\n")).into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
#[should_panic = "a process hung"]
fn a_run_that_hangs_fails_its_test() {
    let sandbox = Sandbox::with_patience(Duration::from_millis(50));
    let output = sandbox.write("d.aag", endless_design()).command(&["check", "d.aag"]).output().unwrap();
    assert_eq!(output.status.code(), None);
}

#[test]
fn no_process_outlives_its_sandbox() {
    let sandbox = Sandbox::new();
    sandbox.write("firstfail.yaml", "build: setsid sh -c 'touch building; exec sleep 600'");
    let mut child = sandbox.write("d.aag", "").command(&["check", "d.aag"]).spawn().unwrap();
    eventually("it builds", || sandbox.path("building").exists());
    let cache = sandbox.path("cache");
    assert!(users_of(&cache).len() > 1);
    drop(sandbox);
    assert_eq!((child.wait().unwrap().code(), users_of(&cache)), (None, Vec::new()));
}

#[test]
#[should_panic = "the name states no verdict"]
fn a_label_that_is_misspelt_fails_its_test() {
    Sandbox::new().write("d.aag", "aag 0 0 0 0 0 1\n0\nb0 never_okay\n").check(&["d.aag"]).assert_labels(1);
}
