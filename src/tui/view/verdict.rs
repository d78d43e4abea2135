//! The lower pane for a property without a trace: what is known of it, in words.

use circuit::{Expect, plural};
use diagnostic::Code;
use engine::{Method, Reach, Verdict};
use evidence::Scope;
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Wrap};
use workspace::Results;

use super::parts::{dated, fade_if_stale, pane, span, spinner};
use crate::keys::Action;
use crate::state::app::App;
use crate::state::list::Entry;
use crate::state::standing::Standing;
use crate::state::topic::Showing;

const LISTED_ASSUMPTIONS: usize = 6;

pub fn draw(frame: &mut Frame, app: &App, area: Rect) {
    let (title, lines) = match app.results().zip(app.list.selected) {
        _ if app.has_no_property() => ("No assertions".into(), offers(app)),
        Some((results, _)) if app.list.selected_other.is_some() => aside(app, results),
        Some(_) if matches!(app.wish, Some(Showing::Route(_))) => {
            let searching =
                || format!("Searching for such a run… {} gives up.", app.keymap.key(Action::Close));
            (
                "The run asked for".into(),
                vec![(app.no_trace.clone().unwrap_or_else(searching), Style::new().bold())],
            )
        }
        Some((results, property)) => {
            let protected = super::coverage::protected_by(app, property).map(|text| (text, Style::new()));
            let lines = describe(app, results, property).into_iter().chain(protected).collect();
            (dated(app, &results.findings.design.properties[property].name), lines)
        }
        None if app.view.has_error(Code::NeedsSetup) => {
            let offer = format!(
                "Press {} to install it now, into a folder of firstfail's own.",
                app.keymap.key(Action::Rerun)
            );
            (String::new(), vec![(offer, app.theme.accent.bold())])
        }
        None if app.view.has_error(Code::NoTask) => (
            String::new(),
            vec![(
                format!("Press {} to choose a task.", app.keymap.key(Action::Tasks)),
                app.theme.accent.bold(),
            )],
        ),
        None if app.view.error.is_some() => {
            (String::new(), vec![("Waiting for a save that fixes the error above.".into(), app.theme.faint)])
        }
        None => (String::new(), vec![(format!("{} Reading the design…", spinner(app)), app.theme.faint)]),
    };
    let inside = pane(frame, app, area, &title, &other_run(app), false);
    let lines: Vec<Line> = lines.iter().map(|(text, style)| span(text, *style).into()).collect();
    frame.render_widget(
        Paragraph::new(lines).wrap(Wrap { trim: true }),
        inside.inner(Margin::new(1, u16::from(inside.height > 7))),
    );
    fade_if_stale(frame, app, inside);
}

/// What can be checked without any.
fn offers(app: &App) -> Vec<(String, Style)> {
    let offers = [
        (
            Action::Automatic,
            "looks for an index out of range, a division by zero, a broken `unique`, an unknown output, contention on a bus and a deadlock.",
        ),
        (Action::Compare, "keeps this version, and tells on each save whether any output has changed."),
    ];
    let lines = offers
        .into_iter()
        .flat_map(|(action, text)| [format!("{} {text}", app.keymap.key(action)), String::new()]);
    lines.map(|line| (line, app.theme.accent)).collect()
}

/// What the key for another run would show.
pub fn other_run(app: &App) -> String {
    let Some((results, topic)) =
        app.results().zip(app.topic.as_ref()).filter(|_| app.list.selected_other.is_none())
    else {
        return String::new();
    };
    let next = app.next_showing(results, topic);
    next.map(|next| format!("{}: {}", app.keymap.key(Action::OtherRun), next.name())).unwrap_or_default()
}

/// The methods at work, if the property is waiting for them.
pub fn trying(app: &App, property: usize) -> Option<String> {
    let results = app.results().filter(|results| app.is_busy() && results.selected[property])?;
    let (findings, finding) = (&results.findings, &results.findings.properties[property]);
    // The lanes of one method differ in a second word.
    let is_tried = |method: &Method| {
        findings.trying.iter().any(|lane| lane.split(' ').any(|word| word == method.name()))
    };
    let names = Method::ALL.into_iter().filter(is_tried).map(Method::name).join(", ");
    let is_waiting = finding.global == Verdict::Unknown && !finding.gave_up && !names.is_empty();
    is_waiting.then(|| format!("trying {names} ({} explains)", app.keymap.key(Action::Help)))
}

/// The verdict as one paragraph, for above a trace.
pub fn in_brief(app: &App, results: &Results, property: usize) -> (String, Style) {
    let lines = verdict(app, results, property, true);
    (lines.iter().map(|(text, _)| text.trim_end()).join(" "), lines[0].1.not_bold())
}

/// The title and the words for a line of the list that is not a property's.
fn aside(app: &App, results: &Results) -> (String, Vec<(String, Style)>) {
    let findings = &results.findings;
    let Some(Entry::Assumption(index)) = app.list.selected_other else {
        let hint = format!(
            "The properties of one instance. {} folds and unfolds them.",
            app.keymap.key(Action::Select)
        );
        return (String::new(), vec![(hint, app.theme.faint)]);
    };
    let headline = match index < findings.design.constraints.len() {
        true => "⊢ An assumption: only runs that keep it count.",
        false => "⊢ An assumption of fairness: only endless runs that keep it count.",
    };
    let blocked = findings
        .properties
        .iter()
        .zip(&findings.design.properties)
        .filter(|(finding, _)| finding.blocked_by.contains(&index));
    let blocked =
        Some(blocked.map(|(_, property)| &property.name).join(", ")).filter(|names| !names.is_empty());
    let blocked = blocked
        .map(|names| (format!("Because of it, no run triggers or reaches {names}."), app.theme.warning));
    let name = findings.design.assumptions().nth(index).map(|assumption| assumption.name.clone());
    (name.unwrap_or_default(), [(headline.into(), Style::new().bold())].into_iter().chain(blocked).collect())
}

fn describe(app: &App, results: &Results, property: usize) -> Vec<(String, Style)> {
    if results.findings.properties[property].failure.is_some() || !app.what_ifs.is_empty() {
        return vec![(app.no_trace.clone().unwrap_or("Simulating the trace…".into()), app.theme.faint)];
    }
    let cause = app.no_trace.clone().filter(|cause| !cause.is_empty());
    verdict(app, results, property, false)
        .into_iter()
        .chain(cause.map(|cause| (cause, app.theme.faint)))
        .collect()
}

fn verdict(app: &App, results: &Results, property: usize, is_brief: bool) -> Vec<(String, Style)> {
    let (theme, findings) = (&app.theme, &results.findings);
    let (finding, standing) = (&findings.properties[property], Standing::of(results, property));
    let is_cover = findings.design.properties[property].expect == Expect::Fail;
    let headline = match standing {
        _ if finding.failure.is_some() => "It fails.",
        Standing::Holds if findings.vacuous == Some(true) => {
            "It holds only because the constraints admit no run."
        }
        Standing::Vacuous => "It holds only because it is never put to the test: no run triggers it.",
        Standing::Holds if findings.design.properties[property].is_deadlock() => {
            "From every reachable state, some inputs change it."
        }
        Standing::Holds
            if findings.design.twins.is_some() && findings.design.properties[property].auto.is_none() =>
        {
            "Both versions give this output the same value in every run."
        }
        Standing::Holds => "It holds in every run.",
        Standing::HoldsLocally => {
            "It holds locally: it never fails unless another assertion has failed earlier."
        }
        Standing::Unreachable => "No run reaches this cover.",
        Standing::Skipped => "It was left out of this run.",
        _ if is_cover && finding.local == Verdict::Holds => {
            "No run reaches this cover unless an assertion has failed earlier."
        }
        _ if finding.gave_up || findings.finished => "It was not decided.",
        _ => "It is still open.",
    };
    let (mark, style) = standing.look(theme);
    let mut lines = vec![(format!("{mark} {headline}"), style.bold())];
    let causes =
        finding.blocked_by.iter().map(|&index| &findings.design.constraints[index]).map(|constraint| {
            constraint
                .place
                .as_ref()
                .map_or(constraint.name.clone(), |place| format!("{} ({place})", constraint.name))
        });
    lines.extend(
        (!finding.blocked_by.is_empty())
            .then(|| (format!("That is because of {}.", { causes }.join(" and ")), style)),
    );
    if let (Reach::Reached(cycle, _), false) = (&finding.trigger, is_brief) {
        lines.push((format!("A run triggers it in cycle {cycle}."), Style::new()));
    }
    let open_scope =
        [Scope::Local, Scope::Global].into_iter().find(|&scope| finding.verdict(scope) == Verdict::Unknown);
    if let Some((scope, cleared @ 1..)) = open_scope.map(|scope| (scope, finding.cleared(scope))) {
        let verb = if is_cover { "is not reached" } else { "does not fail" };
        let condition = if scope == Scope::Local { ", while the assertions hold" } else { "" };
        lines.push((format!("It {verb} within {}{condition}.", plural(cleared, "cycle")), Style::new()));
    }
    lines.extend(
        trying(app, property).filter(|_| !is_brief).map(|trying| (format!("Now {trying}."), Style::new())),
    );
    if let Some(origin) = finding.origins[0].filter(|_| finding.has_proof()) {
        let check = match () {
            () if results.is_certified(property) == Some(true) => {
                "● An independent solver has checked the proof."
            }
            () if results.certifying => "The independent check is under way.",
            () => "",
        };
        let (method, depth) =
            (origin.method.name(), finding.proof.map_or(0, |step| findings.ledger[step].depth));
        let depth = if depth > 1 { format!(" at depth {depth}") } else { String::new() };
        lines.extend((!check.is_empty()).then(|| (check.into(), Style::new())));
        let (seconds, meaning) = (origin.time.as_secs_f64(), origin.method.meaning());
        lines.push((format!("Proved after {seconds:.2} s by {method}{depth}: {meaning}."), Style::new()));
        lines.extend(finding.proof.map(|_| (assumptions(app, results), Style::new())));
    }
    lines
}

fn assumptions(app: &App, results: &Results) -> String {
    let Some(assumed) = &app.assumed else {
        return "Working out what the proof assumed…".into();
    };
    let names = assumed
        .iter()
        .take(LISTED_ASSUMPTIONS)
        .map(|&other| &results.findings.design.properties[other].name)
        .join(", ");
    match assumed.len() {
        0 => "The proof assumed no other assertion.".into(),
        1..=LISTED_ASSUMPTIONS => format!("The proof assumed, in earlier cycles: {names}."),
        count => format!(
            "The proof assumed {count} assertions in earlier cycles: {names}, … ({} lists them).",
            app.keymap.key(Action::Related)
        ),
    }
}
