//! In a report, where two versions part.

use circuit::{Design, Place};
use compare::Parting;
use itertools::Itertools;
use project::Sources;
use serde::{Deserialize, Serialize};

use super::source::Source;

/// Of the registers and outputs that both versions have, the one that parts first and leads to a failure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Difference {
    pub signal: String,
    pub cycle: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    pub cause: Cause,
}

/// The same of all signals, with the line that gives it its value in each version.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    pub signal: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old: Option<Line>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new: Option<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    #[serde(flatten)]
    pub source: Source,
    pub text: String,
}

impl Difference {
    pub fn new(parting: &Parting, design: &Design, sources: &Sources) -> Self {
        let line = |place: &Place| Line {
            source: place.into(),
            text: sources.line(place).unwrap_or_default().into(),
        };
        let [new, old] = parting.lines.each_ref().map(|place| place.as_ref().map(line));
        let [signal, cause] =
            [parting.signal, parting.cause].map(|[own, _]| design.signals[own].name.clone());
        Self {
            signal,
            cycle: parting.cycle,
            source: parting.place.as_ref().map(Source::from),
            cause: Cause { signal: cause, old, new },
        }
    }
}

/// For each cause of these differences, a heading and the two lines.
pub fn rows<'a>(differences: impl Iterator<Item = &'a Difference>, most: usize) -> Vec<String> {
    let differences = differences.unique_by(|own| &own.cause.signal).take(most);
    let rows = differences.flat_map(|Difference { signal, cycle, cause, .. }| {
        let through =
            if cause.signal == *signal { String::new() } else { format!(", through {}", cause.signal) };
        let lines = [('-', &cause.old), ('+', &cause.new)].map(|(sign, line)| Some((sign, line.as_ref()?)));
        let width = lines
            .iter()
            .flatten()
            .map(|(_, line)| line.source.to_string().chars().count())
            .max()
            .unwrap_or(0);
        let lines = lines
            .into_iter()
            .flatten()
            .map(move |(sign, line)| format!("  {sign} {:width$}  {}", line.source.to_string(), line.text));
        [format!("{signal} differs in cycle {cycle}{through}")].into_iter().chain(lines)
    });
    rows.collect()
}
