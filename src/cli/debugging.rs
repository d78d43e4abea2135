//! What `check` adds to its report once the verdicts are in: suspects, where versions part, escapes, and counterexamples to induction.

use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::Design;
use compare::Parting;
use diagnostic::{Code, Result};
use engine::{Inductions, Verdict};
use evidence::Waveform;
use explain::{Guides, Induction, Inquiry};
use itertools::Itertools;
use report::{Difference, Report, TraceFolder};
use workspace::Results;

use super::deadline::Deadline;

/// A run with undecided properties has mostly used up its time, so this comes on top of that.
const INDUCTION_TIME: Duration = Duration::from_millis(700);
const MOST_INDUCTIONS: usize = 20;
/// The most characters of an expression in a note.
const LONGEST_TEXT: usize = 60;

pub fn add_suspects(report: &mut Report, results: &Results, deadline: &Deadline) {
    let inquiry = results.blueprint.clone().map(|blueprint| {
        Inquiry::new(blueprint, &results.findings, deadline.began.elapsed(), results.cores.clone())
    });
    let ranking = match inquiry {
        _ if report.debugging_set.is_empty() => Ok(Vec::new()),
        None => Err("they need sources that slang has read"),
        Some(None) if results.findings.design.twins.is_some() => {
            Err("a comparison names the lines that differ instead")
        }
        Some(None) => Err("only liveness properties or deadlocks fail"),
        Some(Some(inquiry)) => {
            inquiry.rank(&|| deadline.is_signalled()).ok_or("the failures could not be traced to the source")
        }
    };
    report.warn(
        ranking
            .as_ref()
            .err()
            .map(|cause| Code::OutputLeftOut.warning(format!("no suspects were ranked: {cause}"))),
    );
    let entries = ranking.unwrap_or_default().into_iter().map(|suspect| {
        let kept = suspect.text.floor_char_boundary(LONGEST_TEXT);
        let text = format!("`{}{}`", &suspect.text[..kept], if kept < suspect.text.len() { "…" } else { "" });
        let note = format!("{}: {}", [text].into_iter().chain(suspect.values()).join(" "), suspect.advice);
        report::Suspect { source: (&suspect.spot.place).into(), note }
    });
    report.suspects = Some(entries.collect());
}

pub fn add_partings(report: &mut Report, results: &Results, deadline: &Deadline) {
    let design = &results.findings.design;
    let blueprints = [results.blueprint.clone(), results.old_blueprint.clone()];
    let guides = std::cell::LazyCell::new(|| {
        let guides = Guides::new(design, blueprints, &|| deadline.is_signalled());
        (Arc::new(Design { aig: guides.aig.clone(), ..Design::clone(design) }), guides)
    });
    for (entry, finding) in report.properties.iter_mut().zip(&results.findings.properties) {
        let failure = finding.failure.as_ref().filter(|_| design.twins.is_some() && entry.auto.is_none());
        let parting = failure.and_then(|failure| {
            let waveform =
                Waveform::new(guides.0.clone(), failure.trace.clone(), &|| deadline.is_signalled())?;
            Parting::find(&guides.1, &waveform, failure.property, failure.cycle)
        });
        entry.first_difference = parting.map(|parting| Difference::new(&parting, design, &results.sources));
    }
}

pub fn add_inductions(
    report: &mut Report,
    results: &Results,
    traces: &TraceFolder,
    deadline: &Deadline,
) -> Result<()> {
    let (design, began) = (&results.findings.design, Instant::now());
    let should_stop = || deadline.is_signalled() || began.elapsed() > INDUCTION_TIME;
    let inductions = std::cell::LazyCell::new(|| Inductions::new(&results.findings, &should_stop));
    let wants_global = report.settings.global;
    let open = report.properties.iter_mut().filter(|entry| {
        entry.clear_to.is_some()
            && !entry.bounded
            && results.selected[entry.index]
            && (wants_global || entry.local == Verdict::Unknown)
    });
    for entry in open.take(MOST_INDUCTIONS) {
        let found = inductions
            .as_ref()
            .and_then(|inductions| Induction::find(inductions, design, entry.index, &should_stop));
        let Some(Induction { trace, registers }) = found else { continue };
        let Some(waveform) = Waveform::new(design.clone(), trace, &|| false) else { continue };
        let registers = registers.into_iter().map(|signal| design.signals[signal].name.clone()).collect();
        entry.induction = Some(report::Induction {
            vcd: traces.add_induction(&waveform, entry.index)?.to_string_lossy().into_owned().into(),
            registers,
        });
    }
    Ok(())
}

pub fn add_escapes(report: &mut Report, results: &Results, traces: &TraceFolder) -> Result<()> {
    let (given, lines) =
        (&results.findings.design, results.coverage.iter().flat_map(|coverage| coverage.lines()));
    for (index, (line, entry)) in
        lines.zip(report.coverage.iter_mut().flat_map(|own| &mut own.lines)).enumerate()
    {
        let (Some(escape), Some(entry), place) =
            (&line.worst().escape, &mut entry.escape, &line.worst().place)
        else {
            continue;
        };
        let right = Waveform::new(given.clone(), escape.run_of(given), &|| false);
        if let Some((right, wrong)) =
            right.zip(Waveform::new(escape.design.clone(), escape.trace.clone(), &|| false))
        {
            let name =
                format!("{index}-{}-{}", place.file.file_stem().unwrap_or_default().display(), place.line);
            let paths = traces.add_escape(&name, [&right, &wrong])?;
            entry.vcds = Some(paths.map(|path| path.to_string_lossy().into_owned().into()));
        }
    }
    Ok(())
}
