//! Coverage in a report: its lines, what they come to, and their lcov tracefile.

use std::io::{self, Write};
use std::path::PathBuf;

use circuit::Design;
use coverage::{Coverage, Status, Tally};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::source::{Assumption, Source};
use super::waivers::WaiverEntry;

/// The first line of our tracefiles.
pub const TEST_NAME: &str = "TN:firstfail";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CoverageReport {
    /// Of the lines that count, those that are checked.
    pub percent: f64,
    /// How many assignments feed only checks.
    pub left_out: usize,
    pub lines: Vec<LineEntry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LineEntry {
    #[serde(flatten)]
    pub source: Source,
    pub status: Status,
    pub caught_by: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bits_open: bool,
    /// Those of its catchers that are proved to be the only one of some assignment on it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<String>,
    pub module: String,
    /// The assignment that gives the line its status. What follows is about that one.
    pub text: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unchecked_bits: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocked_by: Vec<Assumption>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub escape: Option<EscapeEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suggestions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waiver: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub not_built: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EscapeEntry {
    /// A version of the assignment that passes every assertion.
    pub wrong: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<usize>,
    /// Whether it is proved that no output differs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub hidden: bool,
    /// The runs of the design and of the wrong version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vcds: Option<[PathBuf; 2]>,
}

impl LineEntry {
    pub fn counts(&self) -> bool {
        self.waiver.is_none() && !self.not_built
    }
}

impl CoverageReport {
    pub(super) fn new(coverage: &Coverage, design: &Design) -> Self {
        let name = |property: usize| design.properties[property].name.clone();
        let lines = coverage.lines().map(|line| {
            let own = line.worst();
            let escape = own.wrong.clone().map(|wrong| EscapeEntry {
                wrong,
                output: own.escape.as_ref().map(|escape| escape.output.clone()),
                cycle: own.escape.as_ref().map(|escape| escape.trace.cycles() - 1),
                hidden: own.is_hidden,
                vcds: None,
            });
            LineEntry {
                source: (&own.place).into(),
                status: own.status,
                caught_by: line.caught_by().into_iter().map(name).collect(),
                bits_open: line.bits_open(),
                rests_on: line.rests_on().map(name).collect(),
                module: own.module.to_string(),
                text: own.text.to_string(),
                unchecked_bits: own.unchecked_bits.clone(),
                blocked_by: own.blocked_by.iter().map(|&index| (&design.constraints[index]).into()).collect(),
                escape,
                suggestions: own.suggestions.iter().map(|suggestion| suggestion.text.clone()).collect(),
                waiver: own.waiver.as_deref().map(String::from),
                not_built: !own.is_built,
            }
        });
        Self::of(lines.collect(), coverage.left_out)
    }

    fn of(lines: Vec<LineEntry>, left_out: usize) -> Self {
        let this = Self { percent: 0.0, left_out, lines };
        Self { percent: (this.tally().percent() * 100.0).floor() / 100.0, ..this }
    }

    pub fn tally(&self) -> Tally {
        self.lines.iter().filter(|line| line.counts()).map(|line| line.status).collect()
    }

    /// Of shards, each of which leaves the others' lines unknown.
    pub(super) fn of_parts(parts: impl IntoIterator<Item = Self>) -> Option<Self> {
        Self::joined(parts, |line| line.status as usize)
    }

    /// Of tasks: a line is as well checked as any of them has it.
    pub(super) fn of_tasks(tasks: impl IntoIterator<Item = Self>) -> Option<Self> {
        use Status::*;
        let rank = |status| {
            [Checked, Partly, Unknown, Unchecked, Blocked, Dead].iter().position(|&own| own == status)
        };
        Self::joined(tasks, |line| rank(line.status).unwrap_or(0))
    }

    fn joined(reports: impl IntoIterator<Item = Self>, rank: impl Fn(&LineEntry) -> usize) -> Option<Self> {
        let reports = reports.into_iter().collect_vec();
        let left_out = reports.iter().map(|report| report.left_out).max()?;
        let lines = reports.into_iter().flat_map(|report| report.lines);
        let lines = lines.sorted_by_cached_key(|own| {
            (own.source.file.clone(), own.source.line, rank(own), own.not_built, own.bits_open)
        });
        Some(Self::of(lines.dedup_by(|a, b| a.source == b.source).collect(), left_out))
    }

    pub(super) fn waivers(&self) -> impl Iterator<Item = WaiverEntry> {
        self.lines.iter().filter_map(|line| {
            Some(WaiverEntry {
                check: coverage::CHECK.into(),
                name: None,
                source: Some(line.source.clone()),
                reason: line.waiver.clone()?,
            })
        })
    }

    /// A line is hit if it is checked.
    pub fn write_lcov(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{TEST_NAME}")?;
        for (file, lines) in
            &self.lines.iter().filter(|line| line.counts()).chunk_by(|line| &line.source.file)
        {
            let lines =
                lines.map(|own| (own.source.line, usize::from(own.status == Status::Checked))).collect_vec();
            writeln!(out, "SF:{}", std::path::absolute(file)?.display())?;
            lines.iter().try_for_each(|(line, hits)| writeln!(out, "DA:{line},{hits}"))?;
            let hit: usize = lines.iter().map(|own| own.1).sum();
            writeln!(out, "LF:{}\nLH:{hit}\nend_of_record", lines.len())?;
        }
        Ok(())
    }
}
