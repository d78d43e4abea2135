//! The lines above a trace that say what it is.

use circuit::plural;
use compare::Parting;
use itertools::Itertools;
use ratatui::style::Style;

use super::parts::short_place;
use super::verdict;
use crate::analysis::reading::Exhibit;
use crate::analysis::route::Pin;
use crate::state::app::App;
use crate::state::rows::Row;
use crate::state::wave::Wave;

/// How many registers are named.
const REGISTERS: usize = 4;

/// Paragraphs, the most important first.
pub fn paragraphs(app: &App, wave: &Wave) -> Vec<(String, Style)> {
    let (theme, design, analysis) = (&app.theme, wave.design(), &wave.analysis);
    let illegal = analysis.illegal.map(|(cycle, constraint)| {
        let name = &design.constraints[constraint].name;
        (format!("✗ Not a run from cycle {cycle} on: it breaks the constraint {name}"), theme.bad.bold())
    });
    let own = match &analysis.exhibit {
        Exhibit::Failure if let (Some(parting), None) = (&analysis.parting, &illegal) => {
            return parted(app, wave, parting);
        }
        Exhibit::Failure => return Vec::from_iter(illegal.or_else(|| failure(app, wave))),
        Exhibit::Route(_) if !app.what_ifs.is_empty() => return Vec::from_iter(illegal),
        Exhibit::Route(text) if !app.pins.is_empty() => {
            let words = |pin: &Pin| {
                format!("{} @{}", pin.value.as_ref().map_or("lasts", |own| &own.words), pin.cycle)
            };
            return vec![(
                format!("◆ This run reaches `{text}`, with {}.", app.pins.iter().map(words).join(", ")),
                theme.good,
            )];
        }
        Exhibit::Route(text) => {
            return vec![(format!("◆ This run reaches `{text}` in cycle {}.", analysis.opening), theme.good)];
        }
        Exhibit::Escape { wrong, output, .. } => {
            let (row, cycle) = (analysis.catalog.find(output).map(Row::Signal), analysis.opening);
            let values = row.and_then(|row| {
                Some((wave.old_text(&app.choices, row, cycle)?, wave.text(&app.choices, row, cycle)))
            });
            let effect =
                values.map_or("differs".into(), |(wrong, right)| format!("is then {wrong}, not {right},"));
            return vec![(
                format!("≠ `{wrong}` passes every assertion. {output} {effect} in cycle {cycle}."),
                theme.warning,
            )];
        }
        Exhibit::Trigger(cycle) => (format!("▶ This run triggers it in cycle {cycle}."), Style::new()),
        Exhibit::Replay(differences) => {
            let first = differences.firsts().next().and_then(|(cycle, signal)| {
                let (row, name) = (Row::Signal(signal), &design.signals[signal].name);
                let (now, before) =
                    (wave.text(&app.choices, row, cycle), wave.old_text(&app.choices, row, cycle)?);
                Some(format!("first differ in cycle {cycle}: {name} is {now}, and was {before}"))
            });
            (
                format!("≠ The old failing inputs {}.", first.unwrap_or("give the same values".into())),
                theme.warning,
            )
        }
        Exhibit::Induction(registers) => {
            let value = |&signal: &usize| {
                format!("{}={}", design.signals[signal].name, wave.text(&app.choices, Row::Signal(signal), 0))
            };
            let others = registers.len().checked_sub(REGISTERS).filter(|&count| count > 0);
            let named = registers
                .iter()
                .take(REGISTERS)
                .map(value)
                .chain(others.map(|count| plural(count, "other")))
                .join(", ");
            let advice =
                if named.is_empty() { named } else { format!(" A helper assertion could rule out {named}.") };
            (format!("! Not a failure: cycle 0 may be unreachable.{advice}"), theme.warning.bold())
        }
    };
    let verdict = app.results().map(|results| verdict::in_brief(app, results, wave.property));
    let protected = super::coverage::protected_by(app, wave.property).map(|text| (text, Style::new()));
    [own].into_iter().chain(illegal).chain(verdict).chain(protected).collect()
}

/// Where two versions part, and the line of each.
fn parted(app: &App, wave: &Wave, parting: &Parting) -> Vec<(String, Style)> {
    let [now, before] =
        parting.signal.map(|signal| wave.text(&app.choices, Row::Signal(signal), parting.cycle));
    let name = &wave.design().signals[parting.signal[0]].name;
    let line = |side: usize, sign: char, style: Style| {
        let place = parting.lines[side].as_ref()?;
        Some((format!("{sign} {}  {}", app.results()?.sources.line(place)?, short_place(place)), style))
    };
    let heading =
        format!("≠ {name} differs first, in cycle {}: it is {now}, and was {before}", parting.cycle);
    [Some((heading, app.theme.warning)), line(1, '-', app.theme.bad), line(0, '+', app.theme.good)]
        .into_iter()
        .flatten()
        .collect()
}

fn failure(app: &App, wave: &Wave) -> Option<(String, Style)> {
    let (theme, analysis) = (&app.theme, &wave.analysis);
    if analysis.failing_cycle(wave.property).is_none() {
        return Some((
            format!("✓ {} does not fail on this trace", wave.design().properties[wave.property].name),
            theme.good,
        ));
    }
    if let Some((kind, cycle)) =
        wave.design().properties[wave.property].auto.zip(analysis.failing_cycle(wave.property))
    {
        return Some((format!("✗ In cycle {cycle}, {}", kind.failure()), theme.warning));
    }
    let lasso = analysis.lasso.map(|[start, last]| match start == last {
        true => format!("↺ Cycle {start} repeats for ever"),
        false => format!("↺ Cycles {start} to {last} repeat for ever"),
    });
    let attempt = analysis.attempt.as_ref().map(|attempt| {
        format!(
            "▶ Began in cycle {}; `{}` is {} in cycle {}",
            attempt.began, attempt.term, attempt.truth, attempt.cycle
        )
    });
    let style = if lasso.is_some() { theme.warning.bold() } else { theme.warning };
    Some((lasso.into_iter().chain(attempt).reduce(|lasso, attempt| format!("{lasso}  {attempt}"))?, style))
}
