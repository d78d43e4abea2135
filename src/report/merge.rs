//! Joins the reports of shards, and draws the conclusions that no shard could draw alone.

use diagnostic::{Code, Result};
use engine::{Method, Verdict};
use itertools::Itertools;

use super::Report;
use super::json::{Entry, GlobalOrigin};
use super::lines::CoverageReport;

/// Each report comes with a name for messages. There must be at least one.
pub fn merge(reports: Vec<(String, Report)>) -> Result<Report> {
    let mut reports = reports.into_iter();
    let (first_name, mut merged) = reports.next().ok_or_else(|| Code::Usage.error("no report to merge"))?;
    let mut rankings = Vec::from_iter(merged.suspects.take());
    let mut coverages = Vec::from_iter(merged.coverage.take());
    let mut shards: Vec<_> = merged.shard.take().into_iter().collect();
    for (name, report) in reports {
        if let Some(difference) = difference(&merged, &report) {
            return Err(Code::ReportsDiffer.error(format!("{first_name} and {name} come from {difference}")));
        }
        shards.extend(report.shard);
        rankings.extend(report.suspects);
        coverages.extend(report.coverage);
        if shards.iter().any(|shard| shard.count != shards[0].count) {
            return Err(Code::ReportsDiffer.error(format!(
                "{first_name} and {name} come from different settings: the number of shards"
            )));
        }
        for (entry, other) in merged.properties.iter_mut().zip(report.properties) {
            join(entry, other).map_err(|()| {
                Code::ReportsDiffer.error(format!("{name} contradicts an earlier report on `{}`", entry.name))
            })?;
        }
        super::waivers::join(&mut merged.waivers, &report.waivers);
        merged.stats.iter_mut().zip(&report.stats).for_each(|(own, other)| own.add(other));
        merged.warn(report.diagnostics);
        merged.vacuous = merged.vacuous.max(report.vacuous);
        merged.dead_end = merged.dead_end.or(report.dead_end);
        merged.certified = both(merged.certified, report.certified);
        merged.rejected = merged.rejected.or(report.rejected);
        merged.fault = merged.fault.or(report.fault);
        merged.seconds = merged.seconds.max(report.seconds);
    }
    if let Some(count) = shards.first().map(|shard| shard.count) {
        let missing = (0..count).filter(|&index| shards.iter().all(|shard| shard.index != index));
        merged.warn(missing.take(100).map(|index| {
            Code::LostShard
                .warning(format!("shard {index}/{count} has no report, so its properties are undecided"))
        }));
    }
    if merged.assumed().all(|entry| entry.local == Verdict::Holds) {
        for entry in merged
            .properties
            .iter_mut()
            .filter(|entry| (entry.local, entry.global) == (Verdict::Holds, Verdict::Unknown))
        {
            (entry.global, entry.clear_to, entry.induction) = (Verdict::Holds, None, None);
            entry.global_origin = Some(GlobalOrigin {
                global_method: Method::Implied.name().into(),
                global_seconds: merged.seconds,
            });
        }
    }
    // Each shard has ranked the lines for its own failures, so its first choice counts as much as another's.
    let ranked =
        rankings.iter().flat_map(|ranking| ranking.iter().enumerate()).sorted_by_key(|&(rank, _)| rank);
    let suspects = ranked.map(|(_, suspect)| suspect).unique_by(|one| (&one.source.file, one.source.line));
    merged.suspects = (!rankings.is_empty()).then(|| suspects.cloned().collect());
    merged.coverage = CoverageReport::of_parts(coverages);
    merged.conclude();
    Ok(merged)
}

/// A result may come from either of two reports, so it is certified only if neither doubts it.
pub(super) fn both(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    a.into_iter().chain(b).min()
}

fn difference(a: &Report, b: &Report) -> Option<String> {
    let question = |entry: &Entry| (entry.name.clone(), entry.expect);
    if a.design.fingerprint != b.design.fingerprint
        || a.design.fingerprint.is_empty()
        || !a.properties.iter().map(question).eq(b.properties.iter().map(question))
    {
        return Some("different designs, or different --expect-fail settings".into());
    }
    let binds = [a, b].map(|report| report.binding_task());
    let (a, b) = (&a.settings, &b.settings);
    let settings = [
        ("--strategy", a.strategy != b.strategy),
        ("--lifting", a.lifting != b.lifting),
        ("--no-reuse", a.reuse != b.reuse),
        ("--global", a.global != b.global),
        ("--certify", a.certify != b.certify),
        ("--as-sby", binds[0] != binds[1]),
        ("--depth", a.depth != b.depth),
        ("--only", a.only != b.only),
        ("--fail-vacuous", a.fail_vacuous != b.fail_vacuous),
        ("--coverage", a.coverage != b.coverage),
        ("--fail-under", a.fail_under != b.fail_under),
    ];
    settings.iter().find(|setting| setting.1).map(|(option, _)| format!("different settings: {option}"))
}

/// Fails if the two contradict each other.
fn join(entry: &mut Entry, mut other: Entry) -> Result<(), ()> {
    let clash = |a: Verdict, b: Verdict| a != b && a != Verdict::Unknown && b != Verdict::Unknown;
    if clash(entry.local, other.local) || clash(entry.global, other.global) {
        return Err(());
    }
    if entry.local == Verdict::Unknown && other.local != Verdict::Unknown {
        std::mem::swap(entry, &mut other);
    }
    (entry.trigger, entry.clear_to) =
        (entry.trigger.max(other.trigger), entry.clear_to.map(|own| own.max(other.clear_to.unwrap_or(0))));
    entry.bounded |= other.bounded;
    entry.certified = both(entry.certified, other.certified);
    if entry.clear_to.is_some() {
        entry.induction = entry.induction.take().or(other.induction.take());
    }
    if entry.global == Verdict::Unknown && other.global != Verdict::Unknown {
        let Entry {
            global,
            global_origin,
            cycle,
            step,
            returns_to,
            witness,
            preceded_by,
            bounded,
            first_difference,
            why,
            ..
        } = other;
        *entry = Entry {
            global,
            global_origin,
            cycle,
            step,
            bounded,
            returns_to,
            witness,
            preceded_by,
            first_difference,
            why,
            clear_to: None,
            induction: None,
            ..entry.clone()
        };
    }
    Ok(())
}
