//! The kinds of file that we write, and how a file of each is known, whichever release wrote it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use regex_lite::Regex;
use serde::Deserialize;
use serde::de::IgnoredAny;

/// How much of either end of a file is looked at.
const SAMPLE_BYTES: u64 = 1 << 16;

const JSON_START: &str = r#"^\{\s*"format": \d+,\s*"properties": \["#;
const JUNIT_START: &str = concat!(
    r#"^<\?xml [^>]*>\s*<testsuites name="[^"]*" tests="\d+" failures="\d+" errors="\d+" skipped="\d+" "#,
    r#"time="[^"]*">\s*<testsuite name="[^"]*" tests="\d+" failures="\d+" errors="\d+" skipped="\d+" time="[^"]*">"#
);
/// We always count the bad states and the constraints, name each, and end on no comment. Other writers do not.
const CIRCUIT: [&str; 2] = [r"^a[ai]g( \d+){7}( \d+ \d+)?\n", r"[bcj]\d+ [^\n]*\n$"];
const CERTIFICATE: [&str; 2] = [r"^a[ai]g( \d+){3} 0 \d+ 1 \d+\n", r"b0 invariant\n(c\d+ [^\n]*\n)*$"];
const WITNESS: [&str; 2] = [r"^1\n[bj]\d+\n[01\n]", r"\n\.\n$"];
const VCD_START: &str = r"^\$version\s+firstfail\s";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputKind {
    Json,
    Junit,
    Lcov,
    Sarif,
    Patch,
    SignalList,
    Circuit,
    Certificate,
    Witness,
    Vcd,
}

impl OutputKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "a JSON report",
            Self::Junit => "a JUnit report",
            Self::Lcov => "a tracefile",
            Self::Sarif => "a SARIF log",
            Self::Patch => "a patch",
            Self::SignalList => "a list of signals",
            Self::Circuit => "a circuit",
            Self::Certificate => "a certificate",
            Self::Witness => "a witness",
            Self::Vcd => "a VCD",
        }
    }

    /// Whether a design can be made of such a file.
    pub(super) fn can_be_source(self) -> bool {
        matches!(self, Self::Circuit | Self::Certificate)
    }

    /// Whether this is a plain file of this kind that we have written.
    pub(super) fn describes(self, path: &Path) -> bool {
        let Some([start, end]) = path.is_file().then(|| ends(path).ok()).flatten() else { return false };
        let has = |text: &str, pattern| Regex::new(pattern).expect("a valid pattern").is_match(text);
        match self {
            Self::Json => has(&start, JSON_START) || is_reformatted_report(path),
            Self::Junit => has(&start, JUNIT_START),
            Self::Lcov => start.lines().next() == Some(super::lines::TEST_NAME),
            Self::Sarif => {
                has(&start, r#"^\{\s*"\$schema": "[^"]*sarif"#)
                    && [start, end].iter().any(|own| has(own, r#""name": "firstfail""#))
            }
            Self::Patch => start.starts_with(super::HEADING),
            Self::SignalList => start.starts_with("[*] firstfail\n"),
            Self::Circuit => has(&start, CIRCUIT[0]) && has(&end, CIRCUIT[1]) && !end.contains("\nc\n"),
            // The names of many constraints can fill the sample.
            Self::Certificate => {
                has(&start, CERTIFICATE[0])
                    && (has(&end, CERTIFICATE[1]) || has(&end, r"^[^\n]*\n(c\d+ [^\n]*\n)+$"))
            }
            Self::Witness => has(&start, WITNESS[0]) && has(&end, WITNESS[1]),
            Self::Vcd => has(&start, VCD_START),
        }
    }
}

fn ends(path: &Path) -> io::Result<[String; 2]> {
    let mut file = File::open(path)?;
    let last = file.metadata()?.len().saturating_sub(SAMPLE_BYTES);
    let mut sample = |at| {
        let mut bytes = Vec::new();
        file.seek(SeekFrom::Start(at))?;
        (&mut file).take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
        io::Result::Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok([sample(0)?, sample(last)?])
}

/// As a tool such as `jq` leaves one.
fn is_reformatted_report(path: &Path) -> bool {
    #[derive(Deserialize)]
    struct Outline {
        #[serde(rename = "format")]
        _format: u32,
        #[serde(rename = "properties")]
        _properties: Vec<IgnoredAny>,
        #[serde(rename = "debugging_set")]
        _debugging_set: Vec<usize>,
    }
    File::open(path).is_ok_and(|file| serde_json::from_reader::<_, Outline>(BufReader::new(file)).is_ok())
}
