//! `--suspects` and `--fixes`.

use std::time::Duration;

use diagnostic::{Code, Result};
use explain::{Inquiry, Purpose, Ranking, Suspect};
use fixes::Fix;
use itertools::Itertools;
use report::{FixEntry, HEADING, OutputKind, Report, prepare};
use workspace::Results;

use super::deadline::Deadline;
use super::outputs::Outputs;

/// The most characters of an expression in a note.
const LONGEST_TEXT: usize = 60;
/// Without `--fixes`, the search for them only serves the ranking.
const BRIEF_SEARCH: Duration = Duration::from_secs(3);

/// Fails if a patch cannot be written.
pub fn add(report: &mut Report, results: &Results, files: &Outputs, deadline: &Deadline) -> Result<()> {
    let (effort, should_stop) = (deadline.began.elapsed(), || deadline.is_signalled());
    let inquiry = results
        .blueprint
        .clone()
        .map(|blueprint| Inquiry::new(blueprint, &results.findings, effort, results.cores.clone()));
    let ranking = match inquiry {
        None | Some(None) if report.debugging_set.is_empty() => Ok(Ranking::default()),
        None => Err("they need sources that slang has read"),
        Some(None) if results.findings.design.twins.is_some() => {
            Err("a comparison names the lines that differ instead")
        }
        Some(None) => Err("only deadlocks fail"),
        Some(Some(inquiry)) => {
            inquiry.rank(&should_stop).ok_or("the failures could not be traced to the source")
        }
    };
    report.warn(
        ranking
            .as_ref()
            .err()
            .map(|cause| Code::OutputLeftOut.warning(format!("no suspects were ranked: {cause}"))),
    );
    let mut ranking = ranking.unwrap_or_default();
    let request = results.for_fixes(
        effort.saturating_sub(results.load_time),
        if files.fixes.is_some() { fixes::TIME } else { BRIEF_SEARCH },
    );
    // A shard does not know the verdicts that a fix must keep.
    let request = request.filter(|_| !ranking.distances.is_empty() && report.shard.is_none());
    let found =
        request.map(|request| fixes::search(&request, &ranking, &should_stop, &|_| ())).unwrap_or_default();
    fixes::promote(&mut ranking.suspects, &found);
    report.suspects = Some(ranking.suspects.iter().map(|suspect| entry(suspect, &found)).collect());

    let (own, others): (Vec<_>, Vec<_>) = found.iter().partition(|fix| fix.purpose == Purpose::Design);
    let as_entry = |fix: &&Fix| FixEntry::new(fix, &results.findings.design);
    report.proposals = others.iter().map(as_entry).collect();
    for ((fix, entry), number) in
        own.iter().zip(report.fixes.insert(own.iter().map(as_entry).collect())).zip(1..)
    {
        let Some(path) = files.patch(number) else { break };
        let patch = project::patch(&fix.place.file, &fix.old, &fix.new)?;
        prepare(&path)?;
        files.guard.write(&path, OutputKind::Patch, |out| {
            writeln!(out, "{HEADING}: {}.\n", entry.standing()).and_then(|()| out.write_all(&patch))
        })?;
        entry.patch = Some(path);
    }
    Ok(())
}

fn entry(suspect: &Suspect, fixes: &[Fix]) -> report::Suspect {
    let kept = suspect.text.floor_char_boundary(LONGEST_TEXT);
    let text = format!("`{}{}`", &suspect.text[..kept], if kept < suspect.text.len() { "…" } else { "" });
    let has_fix = fixes.iter().any(|fix| fix.purpose == Purpose::Design && fix.place == suspect.spot.place);
    let remark = if has_fix { Some("it has a fix") } else { suspect.remark() };
    let note = [[text].into_iter().chain(suspect.values()).join(" ")]
        .into_iter()
        .chain(suspect.warning.clone())
        .chain(remark.map(String::from))
        .join("; ");
    report::Suspect { source: (&suspect.spot.place).into(), note }
}
