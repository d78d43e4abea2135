//! The configuration file. This is the only module that knows it is YAML.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};

use super::values;
use crate::engine::{Lifting, Strategy};
use crate::load::{Frontend, LoadError, Position, read_text};
use crate::lower::Reset;
use crate::tui;

const DEFAULT_FILE: &str = "firstfail.yaml";
const FORMAT: u32 = 1;

/// Each key is described in `config.example.yaml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub format: Option<u32>,
    /// Relative paths start here.
    #[serde(skip)]
    pub folder: PathBuf,
    pub design: List,
    pub expect_fail: List,
    pub only: List,

    pub top: Option<String>,
    pub define: IndexMap<String, Option<String>>,
    pub undefine: List,
    pub include: List,
    pub param: IndexMap<String, String>,
    pub task: Option<String>,
    pub reset: Option<Reset>,
    pub reset_expression: Option<String>,
    pub blackbox: List,
    pub cutpoint: List,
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
    #[serde(deserialize_with = "bytes")]
    pub memory_limit: Option<u64>,
    pub strategy: Strategy,
    pub lifting: Lifting,
    pub reuse: Option<bool>,
    pub global: bool,
    pub fail_vacuous: bool,
    pub certify: Option<bool>,
    pub cache: Option<bool>,
    #[serde(deserialize_with = "bytes")]
    pub cache_size: Option<u64>,

    pub json: Option<PathBuf>,
    pub junit: Option<PathBuf>,
    pub traces: Option<PathBuf>,
    pub suspects: bool,
    pub certificate: Option<PathBuf>,
    pub slurm_options: List,

    pub interface: tui::Preferences,
}

impl Config {
    /// Reads the named file, or else the default one if it exists.
    pub fn read(named: Option<&Path>) -> Result<Self, LoadError> {
        let path = named.unwrap_or(Path::new(DEFAULT_FILE));
        if named.is_none() && !path.exists() {
            return Ok(Self::default());
        }
        let config = Self::parse(&read_text(path)?).map_err(|error| error.in_file(path))?;
        Ok(Self { folder: path.parent().unwrap_or(Path::new("")).to_owned(), ..config })
    }

    pub fn parse(text: &str) -> Result<Self, LoadError> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        if let Ok(Versioned { format }) = serde_yaml::from_str(text)
            && format != FORMAT
        {
            return Err(LoadError::new(format!(
                "the file has format {format}; this version reads format {FORMAT}"
            )));
        }
        let config: Option<Self> = serde_yaml::from_str(text).map_err(|error| {
            let message = error.to_string().replace("unknown field", "unknown key");
            let cause = message.split(" at line ").next().unwrap_or_default();
            LoadError {
                position: error.location().map(|location| Position::Line(location.line())),
                ..LoadError::new(cause)
            }
        })?;
        Ok(config.unwrap_or_default())
    }

    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        if path.as_ref() == Path::new("-") { "-".into() } else { self.folder.join(path) }
    }

    /// A bare name is looked up on the `PATH`.
    pub fn program(&self, program: &Path) -> PathBuf {
        if program.components().count() == 1 {
            program.to_owned()
        } else {
            std::path::absolute(self.path(program)).unwrap_or(program.to_owned())
        }
    }
}

/// One string or several.
#[derive(Default)]
pub struct List(pub Vec<String>);

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for List {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a string or a list of strings")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(vec![text.into()]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Self)
    }
}

/// Parses a scalar while the reader is still on it, so that an error names its key and line.
struct Parsed<T>(fn(&str) -> Result<T, String>);

impl<T> Visitor<'_> for Parsed<T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Option<T>, E> {
        if ["", "~", "null"].contains(&text) { Ok(None) } else { self.0(text).map(Some).map_err(E::custom) }
    }
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    deserializer.deserialize_str(Parsed(values::seconds))
}

fn bytes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    deserializer.deserialize_str(Parsed(values::bytes))
}

fn jobs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u16>, D::Error> {
    deserializer.deserialize_str(Parsed(|text| {
        text.parse()
            .ok()
            .filter(|jobs| (1..=1024).contains(jobs))
            .ok_or("expected a number from 1 to 1024".into())
    }))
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
        assert_eq!(config.reset.unwrap().cycles, 2);
        assert_eq!(Config::parse(EXAMPLE).unwrap().design.0, ["assets/demo/fifo.aag"]);
    }

    #[test]
    fn the_example_mentions_every_key() {
        for unknown in ["nonsense: 1", "interface: {nonsense: 1}", "reset: {nonsense: 1}"] {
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
    fn an_empty_file_is_the_defaults() {
        assert!(Config::parse("# nothing\n").unwrap().design.0.is_empty());
    }
}
