//! A scratch folder to run firstfail in.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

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

pub struct Sandbox(tempfile::TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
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
        let mut command = Command::new(BINARY);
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

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().expect("an exit status"),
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

    /// A label ends in `_ok`, in `_fails` or `_reached`, or in its first failing cycle.
    #[track_caller]
    pub fn assert_labels(&self, count: usize) {
        assert_eq!(self.properties().len(), count);
        for property in self.properties() {
            let suffix = property["name"].as_str().unwrap().rsplit_once('_').unwrap_or_default().1;
            match (suffix, suffix.parse::<u64>()) {
                ("ok", _) => assert_eq!(property["global"], "holds", "{property}"),
                ("fails" | "reached", _) => assert_eq!(property["global"], "fails", "{property}"),
                (_, Ok(cycle)) => assert_eq!(property["cycle"], cycle, "{property}"),
                _ => {}
            }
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
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

pub fn signal(pid: u32, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_raw(pid as i32).unwrap(), signal).unwrap();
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
