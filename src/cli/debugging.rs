//! What `check` adds to its report once the verdicts are in: chains of causes, where versions part, escapes, and counterexamples to induction.

use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::Design;
use compare::Parting;
use diagnostic::{Code, Result};
use engine::{Inductions, Verdict};
use evidence::{Care, Waveform};
use explain::{Guides, Induction, Reading, Side};
use report::{Difference, Report, TraceFolder, why};
use workspace::{Project, Results};

use super::deadline::Deadline;

/// A run with undecided properties has mostly used up its time, so this comes on top of that.
const INDUCTION_TIME: Duration = Duration::from_millis(700);
const MOST_INDUCTIONS: usize = 20;

pub fn add_chains(report: &mut Report, project: &Project, results: &Results, deadline: &Deadline) {
    let (findings, should_stop) = (&results.findings, || deadline.is_signalled());
    let guides = std::cell::LazyCell::new(|| guides_of(results, deadline));
    for (index, property) in
        findings.design.properties.iter().enumerate().filter(|(_, own)| project.asks_why(own))
    {
        let Some(failure) = &findings.properties[index].failure else {
            let is_named = project.why.contains(&property.name);
            report.warn(is_named.then(|| {
                Code::NoEffect
                    .warning(format!("--why has nothing to explain: {} has no failure", property.name))
            }));
            continue;
        };
        let Some(waveform) =
            Waveform::new(guides.0.clone(), Arc::new(failure.trace.resized(failure.cycle + 1)), &should_stop)
        else {
            return;
        };
        let care = failure.lasso.is_none().then(|| Care::new(&waveform, failure, &should_stop)).flatten();
        let claim = guides.1.of(Side::New).and_then(|guide| Some((guide, guide.claim(&property.name)?)));
        report.properties[index].why = match claim {
            Some((guide, claim)) => why::of_statements(
                &findings.design,
                index,
                failure.cycle,
                Reading::new(guide, &waveform, care.as_ref()).chain(&claim, failure.cycle),
            ),
            None => why::of_gates(&waveform, index, failure.cycle),
        };
    }
}

/// With the design on which they read a trace.
fn guides_of(results: &Results, deadline: &Deadline) -> (Arc<Design>, Guides) {
    let (design, blueprints) =
        (&results.findings.design, [results.blueprint.clone(), results.old_blueprint.clone()]);
    let guides = Guides::new(design, blueprints, &|| deadline.is_signalled());
    (Arc::new(Design { aig: guides.aig.clone(), ..Design::clone(design) }), guides)
}

pub fn add_partings(report: &mut Report, results: &Results, deadline: &Deadline) {
    let design = &results.findings.design;
    let guides = std::cell::LazyCell::new(|| guides_of(results, deadline));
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
