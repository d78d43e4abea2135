//! The part of the summary that tells of coverage.

use circuit::plural;
use coverage::Status;
use itertools::Itertools;

use super::Report;
use super::lines::{CoverageReport, EscapeEntry, LineEntry};

const LISTED: usize = 20;
const LISTED_ASSERTIONS: usize = 8;
const LONGEST_TEXT: usize = 70;

pub fn headline(coverage: &CoverageReport) -> String {
    let tally = coverage.tally();
    let count = |test: fn(&LineEntry) -> bool, words: &str| {
        Some(coverage.lines.iter().filter(|line| test(line)).count())
            .filter(|&n| n > 0)
            .map(|n| format!("{n} {words}"))
    };
    let remarks = [
        Some(tally.gaps()).filter(|gaps| !gaps.is_empty()),
        count(|line| line.bits_open, "with bits undecided"),
        count(|line| line.waiver.is_some(), "waived"),
        count(|line| line.not_built && line.waiver.is_none(), "not built"),
    ];
    let (checked, lines) = (tally.count(Status::Checked), plural(tally.total(), "line"));
    let share = format!("{checked} of {lines} checked ({}%)", tally.percent().floor());
    [share].into_iter().chain(remarks.into_iter().flatten()).join(", ")
}

/// Each with its title.
pub fn sections(report: &Report, coverage: &CoverageReport) -> Vec<(String, Vec<String>)> {
    let within = report.settings.depth.map(|depth| format!(" within depth {depth}")).unwrap_or_default();
    let is_listed = |line: &&LineEntry| {
        line.counts()
            && line.status != Status::Checked
            && (line.status != Status::Unknown || report.shard.is_none())
    };
    let gaps =
        coverage.lines.iter().filter(is_listed).sorted_by_key(|line| line.status.urgency()).collect_vec();
    let mut rows = Vec::new();
    for line in gaps.iter().take(LISTED) {
        rows.push(format!("{:<9}  {}  {}", line.status.name(), line.source, short(&line.text)));
        rows.extend(details(line).map(|detail| format!("{:<11}{detail}", "")));
    }
    rows.extend(more(gaps.len(), LISTED));
    if gaps.iter().take(LISTED).any(|line| !line.suggestions.is_empty()) {
        rows.push(
            "A suggestion says what the design does, not what it should do. Read it before you add it."
                .into(),
        );
    }

    let alone = report.properties.iter().filter(|entry| !entry.only_protects.is_empty()).collect_vec();
    let protected = alone.iter().take(LISTED_ASSERTIONS).map(|entry| {
        let files = entry.only_protects.chunk_by(|a, b| a.file == b.file);
        let mut files =
            files.map(|own| format!("{}:{}", own[0].file, own.iter().map(|one| one.line).join(", ")));
        format!("{}  {}", short(&entry.name), files.join("; "))
    });
    let others = [(
        "Lines that only one assertion protects:",
        protected.chain(more(alone.len(), LISTED_ASSERTIONS)).collect_vec(),
    )];
    let others =
        others.into_iter().filter(|(_, rows)| !rows.is_empty()).map(|(title, rows)| (title.into(), rows));
    [(format!("Coverage{within}: {}", headline(coverage)), rows)].into_iter().chain(others).collect()
}

fn details(line: &LineEntry) -> impl Iterator<Item = String> {
    let escape = line.escape.as_ref().map(|EscapeEntry { wrong, output, cycle, hidden, .. }| {
        let effect = match output.as_ref().zip(*cycle) {
            Some((output, cycle)) => format!(", though {output} differs in cycle {cycle}"),
            None if *hidden => ", and no output ever differs".into(),
            None => String::new(),
        };
        format!("`{}` passes too{effect}", short(wrong))
    });
    let blame =
        (!line.blocked_by.is_empty()).then(|| format!("because of {}", line.blocked_by.iter().join(" and ")));
    escape.into_iter().chain(blame).chain(line.suggestions.iter().map(|text| format!("suggestion: {text}")))
}

fn more(count: usize, listed: usize) -> Option<String> {
    (count > listed).then(|| format!("and {} more; --json lists them all", count - listed))
}

fn short(text: &str) -> String {
    let kept = text.floor_char_boundary(LONGEST_TEXT);
    format!("{}{}", &text[..kept], if kept < text.len() { "…" } else { "" })
}
