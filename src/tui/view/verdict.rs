//! The lower pane for a property without a trace: what is known of it, in words.

use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Wrap};

use super::parts::{dated, fade_if_stale, pane, span, spinner};
use crate::circuit::{Expect, plural};
use crate::engine::{Reach, Verdict};
use crate::evidence::Scope;
use crate::tui::keys::Action;
use crate::tui::state::app::App;
use crate::tui::state::standing::Standing;
use crate::workspace::Results;

const LISTED_ASSUMPTIONS: usize = 6;

pub fn draw(frame: &mut Frame, app: &App, area: Rect) {
    let (title, lines) = match app.results().zip(app.list.selected) {
        Some((results, property)) => {
            (dated(app, &results.findings.design.properties[property].name), describe(app, results, property))
        }
        None if app.view.needs_setup() => {
            let offer = format!(
                "Press {} to install it now, into a folder of firstfail's own.",
                app.keymap.key(Action::Rerun)
            );
            (String::new(), vec![(offer, app.theme.accent.bold())])
        }
        None if app.view.error.is_some() => {
            (String::new(), vec![("Waiting for a save that fixes the error above.".into(), app.theme.faint)])
        }
        None => (String::new(), vec![(format!("{} Reading the design…", spinner(app)), app.theme.faint)]),
    };
    let inside = pane(frame, app, area, &title, "", false);
    let lines: Vec<Line> = lines.iter().map(|(text, style)| span(text, *style).into()).collect();
    frame.render_widget(
        Paragraph::new(lines).wrap(Wrap { trim: true }),
        inside.inner(Margin::new(1, u16::from(inside.height > 7))),
    );
    fade_if_stale(frame, app, inside);
}

fn describe(app: &App, results: &Results, property: usize) -> Vec<(String, Style)> {
    let (theme, findings) = (&app.theme, &results.findings);
    let (finding, standing) = (&findings.properties[property], Standing::of(results, property));
    let is_cover = findings.design.properties[property].expect == Expect::Fail;
    let headline = match standing {
        _ if finding.failure.is_some() || !app.what_ifs.is_empty() => {
            return vec![("Simulating the trace…".into(), theme.faint)];
        }
        Standing::Holds if findings.vacuous == Some(true) => {
            "It holds only because the constraints admit no run."
        }
        Standing::Vacuous => "It holds only because it is never put to the test: no run triggers it.",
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
    if let Reach::Reached(cycle, _) = finding.trigger {
        lines.push((format!("A run triggers it in cycle {cycle}."), Style::new()));
    }
    let open_scope =
        [Scope::Local, Scope::Global].into_iter().find(|&scope| finding.verdict(scope) == Verdict::Unknown);
    if let Some((scope, cleared @ 1..)) = open_scope.map(|scope| (scope, finding.cleared(scope))) {
        let verb = if is_cover { "is not reached" } else { "does not fail" };
        let condition = if scope == Scope::Local { ", while the assertions hold" } else { "" };
        lines.push((format!("It {verb} within {}{condition}.", plural(cleared, "cycle")), Style::new()));
    }
    if let Some(origin) = finding.origins[0].filter(|_| finding.has_proof()) {
        let check = match () {
            () if results.certified[property] => "● An independent solver has checked the proof.",
            () if results.certifying => "The independent check is under way.",
            () => "",
        };
        let (method, depth) =
            (origin.method.name(), finding.proof.map_or(0, |step| findings.ledger[step].depth));
        let depth = if depth > 1 { format!(" at depth {depth}") } else { String::new() };
        lines.push((
            format!("Proved by {method}{depth} after {:.2} s. {check}", origin.time.as_secs_f64()),
            Style::new(),
        ));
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
