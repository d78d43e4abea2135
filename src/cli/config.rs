//! The configuration file. Only this module and `yaml` know that it is YAML.

use std::path::{Path, PathBuf};
use std::time::Duration;

use circuit::Auto;
use diagnostic::{Code, Diagnostic, Position, Result};
use indexmap::IndexMap;
use project::{Frontend, Tools, read_text};
use serde::Deserialize;

pub use super::yaml::List;
use super::yaml::{
    automatic, bytes, depth, jobs, lines, number, or_default, percent, seconds, with_plain_comments,
};
use engine::{Lifting, Strategy};
use lower::{Polarity, Reset};

const DEFAULT_FILE: &str = "firstfail.yaml";
const FORMAT: u32 = 1;

/// Each key is described in `config.example.yaml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(deserialize_with = "number")]
    pub format: Option<u32>,
    /// As it was read.
    #[serde(skip)]
    pub text: String,
    /// Relative paths start here.
    #[serde(skip)]
    pub folder: PathBuf,
    pub design: List,
    pub expect_fail: List,
    pub only: List,

    pub top: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub define: IndexMap<String, Option<String>>,
    pub undefine: List,
    pub include: List,
    #[serde(deserialize_with = "or_default")]
    pub param: IndexMap<String, String>,
    pub target: List,
    pub cores_root: List,
    pub without: List,
    #[serde(deserialize_with = "or_default")]
    pub targets: IndexMap<String, TargetKey>,
    pub task: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub as_sby: bool,
    pub reset: Option<ResetKey>,
    pub reset_expression: List,
    pub blackbox: List,
    pub cutpoint: List,
    #[serde(deserialize_with = "or_default")]
    pub frontend: Frontend,
    pub multiclock: Option<bool>,
    pub yosys: Option<PathBuf>,
    pub python: Option<PathBuf>,

    pub build: Option<String>,
    pub watch: List,
    #[serde(deserialize_with = "seconds")]
    pub poll: Option<Duration>,

    #[serde(deserialize_with = "jobs")]
    pub jobs: Option<u16>,
    #[serde(deserialize_with = "seconds")]
    pub timeout: Option<Duration>,
    #[serde(deserialize_with = "seconds")]
    pub property_timeout: Option<Duration>,
    #[serde(deserialize_with = "depth")]
    pub depth: Option<u32>,
    #[serde(deserialize_with = "bytes")]
    pub memory_limit: Option<u64>,
    #[serde(deserialize_with = "or_default")]
    pub strategy: Strategy,
    #[serde(deserialize_with = "or_default")]
    pub lifting: Lifting,
    pub lanes: List,
    #[serde(deserialize_with = "or_default")]
    pub stats: bool,
    pub reuse: Option<bool>,
    #[serde(deserialize_with = "or_default")]
    pub global: bool,
    #[serde(deserialize_with = "or_default")]
    pub fail_vacuous: bool,
    pub certify: Option<bool>,
    pub cache: Option<bool>,
    #[serde(deserialize_with = "bytes")]
    pub cache_size: Option<u64>,

    #[serde(deserialize_with = "or_default")]
    pub coverage: bool,
    #[serde(deserialize_with = "or_default")]
    pub suggest: bool,
    #[serde(deserialize_with = "percent")]
    pub fail_under: Option<f64>,
    #[serde(deserialize_with = "or_default")]
    pub waive: Vec<WaiverKey>,

    #[serde(deserialize_with = "automatic")]
    pub auto: Vec<Auto>,
    pub against: List,
    pub against_rev: Option<String>,
    pub waive_port: List,

    pub lcov: Option<PathBuf>,
    pub json: Option<PathBuf>,
    pub junit: Option<PathBuf>,
    pub traces: Option<PathBuf>,
    #[serde(deserialize_with = "or_default")]
    pub suspects: bool,
    pub fixes: Option<PathBuf>,
    pub why: List,
    pub sarif: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub slurm_options: List,
    #[serde(deserialize_with = "seconds")]
    pub slurm_lag: Option<Duration>,

    #[serde(deserialize_with = "or_default")]
    pub interface: tui::Preferences,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ResetKey {
    signal: String,
    polarity: Option<Polarity>,
    #[serde(default, deserialize_with = "number")]
    cycles: Option<u16>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TargetKey {
    pub top: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub define: IndexMap<String, Option<String>>,
    pub undefine: List,
    #[serde(deserialize_with = "or_default")]
    pub param: IndexMap<String, String>,
    pub reset_expression: List,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WaiverKey {
    pub check: Option<String>,
    pub file: PathBuf,
    #[serde(default, deserialize_with = "lines")]
    pub line: Option<std::ops::RangeInclusive<usize>>,
    pub reason: String,
}

impl From<ResetKey> for Reset {
    fn from(key: ResetKey) -> Self {
        Self {
            signal: key.signal,
            polarity: key.polarity.unwrap_or_default(),
            cycles: key.cycles.unwrap_or(1),
        }
    }
}

impl Config {
    /// Reads the named file, or else the default one if it exists.
    pub fn read(named: Option<&Path>) -> Result<Self> {
        let path = named.unwrap_or(Path::new(DEFAULT_FILE));
        if named.is_none() && !path.exists() {
            return Ok(Self::default());
        }
        Self::read_copy(named, path)
    }

    /// Reads a copy of that file, as if it were in the original's place.
    pub fn read_copy(named: Option<&Path>, copy: &Path) -> Result<Self> {
        let text = read_text(copy)?;
        let config = Self::parse(&text).map_err(|error| error.in_file(copy))?;
        Ok(Self { folder: named.and_then(Path::parent).unwrap_or(Path::new("")).to_owned(), text, ..config })
    }

    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            #[serde(deserialize_with = "number")]
            format: Option<u32>,
        }
        let text = &with_plain_comments(text);
        if let Ok(Versioned { format: Some(format) }) = serde_yaml::from_str(text)
            && format != FORMAT
        {
            return Err(Code::BadConfiguration
                .error(format!("the file has format {format}; this version reads format {FORMAT}")));
        }
        let config: Option<Self> = serde_yaml::from_str(text).map_err(|error| {
            let message = error.to_string().replace("unknown field", "unknown key");
            let cause = message.split(" at line ").next().unwrap_or_default();
            let position = error.location().map(|location| Position::Line(location.line()));
            let mut error = Diagnostic { position, ..Code::BadConfiguration.error(cause) };
            error.quote(text);
            error
        })?;
        Ok(config.unwrap_or_default())
    }

    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        if path.as_ref() == Path::new("-") { "-".into() } else { self.folder.join(path) }
    }

    pub fn tools(&self) -> Tools {
        let [yosys, python] =
            [&self.yosys, &self.python].map(|program| Some(self.program(program.as_ref()?)));
        Tools { yosys, python, elaborated: Vec::new() }
    }

    /// A bare name is looked up on the `PATH`.
    fn program(&self, program: &Path) -> PathBuf {
        if program.components().count() == 1 {
            program.to_owned()
        } else {
            std::path::absolute(self.path(program)).unwrap_or(program.to_owned())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: &str = include_str!("../../config.example.yaml");

    fn error(text: &str) -> String {
        Config::parse(text).err().expect("an error").to_string()
    }

    #[test]
    fn the_example_reads_with_every_setting_switched_on() {
        let config = Config::parse(&EXAMPLE.replace("\n#: ", "\n")).unwrap();
        assert_eq!(
            (config.jobs, config.memory_limit, config.poll),
            (Some(4), Some(8 << 30), Some(Duration::from_millis(500)))
        );
        assert_eq!(config.define["DEPTH"].as_deref(), Some("4"));
        assert_eq!(config.reset.unwrap().cycles, Some(2));
        assert_eq!(Config::parse(EXAMPLE).unwrap().design.0, ["assets/demo/fifo.aag"]);
    }

    #[test]
    fn the_example_mentions_every_key() {
        for unknown in
            ["nonsense: 1", "interface: {nonsense: 1}", "reset: {nonsense: 1}", "waive: [{nonsense: 1}]"]
        {
            let message = error(unknown);
            let missing: Vec<_> = message
                .split('`')
                .skip(3)
                .step_by(2)
                .filter(|key| !EXAMPLE.contains(&format!("{key}:")))
                .collect();
            assert!(missing.is_empty(), "{missing:?}");
        }
    }

    #[test]
    fn errors_name_the_key_and_the_line() {
        assert!(error("jobs: 2\ntimeuot: 3\n").starts_with("line 2: unknown key `timeuot`"));
        assert_eq!(
            error("jobs: 2\ntimeout: soon\n"),
            "line 2: timeout: expected a number of seconds, such as 30 or 0.5"
        );
        assert_eq!(error("\njobs: 0\n"), "line 2: jobs: expected a number from 1 to 1024");
        assert_eq!(error("format: 2\nnew_key: 1\n"), "the file has format 2; this version reads format 1");
    }

    #[test]
    fn any_key_may_be_empty_and_any_number_quoted() {
        let keys = error("nonsense: 1");
        let empty: String = keys.split('`').skip(3).step_by(2).map(|key| format!("{key}:\n")).collect();
        assert!(empty.contains("strategy:") && Config::parse(&empty).unwrap().jobs.is_none());
        let quoted = "format: '1'\njobs: \"2\"\ndepth: '9'\nreset: {signal: r, cycles: '3', polarity: }\ninterface:\n  theme:\n  keys:\n";
        let config = Config::parse(quoted).unwrap();
        assert_eq!((config.jobs, config.depth, config.reset.unwrap().cycles), (Some(2), Some(9), Some(3)));
    }

    #[test]
    fn a_comment_in_another_encoding_spoils_nothing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            ["top: größe # ".as_bytes(), b"\x93quoted\x94 \x85\n# \x83\x65\x83\x58\njobs: 3\n"].concat(),
        )
        .unwrap();
        let config = Config::read(Some(file.path())).unwrap();
        assert_eq!((config.top.as_deref(), config.jobs), (Some("größe"), Some(3)));
    }

    #[test]
    fn an_empty_file_is_the_defaults() {
        assert!(Config::parse("# nothing\n").unwrap().design.0.is_empty());
    }
}
