//! Coverage: the list of lines, what is known of one, and its mark beside the source.

use circuit::plural;
use coverage::{Assignment, Coverage, Status, Tally};
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};

use super::parts::{clipped, dated, fade_if_stale, fitted, pane, rows, short_place, span};
use crate::keys::Action;
use crate::state::app::{App, Pane};
use crate::state::coverage::CoverageRow;
use crate::theme::Theme;

const BAR_WIDTH: usize = 10;
/// How many assertions or lines are named in a sentence.
const NAMED: usize = 6;

pub fn mark(theme: &Theme, own: &Assignment) -> Span<'static> {
    let (glyph, style) = match own.status {
        _ if own.waiver.is_some() => ("·", theme.faint),
        _ if !own.is_built => ("∅", theme.faint),
        Status::Checked => ("✓", theme.good),
        Status::Partly => ("◐", theme.warning),
        Status::Unchecked => ("✗", theme.bad),
        Status::Blocked => ("⊢", theme.warning),
        Status::Dead => ("∅", theme.warning),
        Status::Unknown => ("?", theme.faint),
    };
    Span::styled(glyph, style)
}

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let (theme, list, focused) = (&app.theme, &app.coverage, app.focus == Pane::List);
    let coverage = app.covered().filter(|own| !own.assignments.is_empty());
    let within = app
        .results()
        .and_then(|results| results.findings.depth)
        .map(|depth| format!(" within depth {depth}"));
    let tally = coverage.map(Coverage::tally);
    let share = tally
        .map(|own| format!(": {} of {} checked", own.count(Status::Checked), plural(own.total(), "line")));
    let title = dated(app, &format!("Coverage{}{}", within.unwrap_or_default(), share.unwrap_or_default()));
    let inside = pane(frame, app, area, &title, &tally.map(|own| own.gaps()).unwrap_or_default(), focused);
    let Some(coverage) = coverage else {
        let is_done = app.covered().is_some_and(|own| own.finished);
        let text =
            if is_done { " The design has no assignment to check." } else { " Waiting for the verdicts…" };
        return frame.render_widget(Line::styled(text, theme.faint), inside);
    };
    let width = usize::from(inside.width);
    let longest = coverage.assignments.iter().map(|own| short_place(&own.place).len()).max();
    let (place_width, mut scroll) = (longest.unwrap_or(0).min(width / 3), list.scroll);
    let selected = (
        list.selected.min(list.rows.len().saturating_sub(1)),
        if focused { theme.selected } else { theme.resting },
    );
    rows(frame, inside, &mut scroll, list.rows.len(), Some(selected), |at| match &list.rows[at] {
        (CoverageRow::Module(name), tally) => module(theme, name, *tally, list.folded.contains(name), width),
        (CoverageRow::Line(place), _) => {
            let Some(own) = coverage.line(place).map(|line| line.worst()) else { return Line::default() };
            let (mark, word) = (mark(theme, own), word(own));
            let place = Span::styled(format!(" {} ", fitted(&short_place(place), place_width)), theme.faint);
            let text = Span::raw(clipped(&own.text, width.saturating_sub(place_width + 17)));
            let word = Span::styled(format!(" {word:>9}"), mark.style);
            Line::from(vec![Span::raw("   "), mark, place, text, word])
        }
    });
    fade_if_stale(frame, app, inside);
    (app.coverage.scroll, app.areas.coverage) = (scroll, inside);
}

fn word(own: &Assignment) -> &'static str {
    match () {
        () if own.waiver.is_some() => "waived",
        () if !own.is_built => "not built",
        () => own.status.name(),
    }
}

fn module(theme: &Theme, name: &str, tally: Tally, is_folded: bool, width: usize) -> Line<'static> {
    let filled = BAR_WIDTH * tally.count(Status::Checked) / tally.total().max(1);
    let name = fitted(name, width.saturating_sub(BAR_WIDTH + 10));
    Line::from(vec![
        Span::styled(format!(" {} {name} ", if is_folded { "▸" } else { "▾" }), Style::new().bold()),
        Span::styled("█".repeat(filled), theme.good),
        Span::styled("░".repeat(BAR_WIDTH - filled), theme.faint),
        Span::raw(format!(" {:>3}%", tally.percent().floor())),
    ])
}

/// The lower pane for a row that has no escape to show.
pub fn draw_details(frame: &mut Frame, app: &App, area: Rect) {
    let (title, paragraphs) = match (app.covered_line(), app.coverage.rows.get(app.coverage.selected)) {
        (Some(line), _) => (short_place(&line.worst().place), describe(app, line)),
        (None, Some((CoverageRow::Module(name), tally))) => {
            let share =
                format!("{} of {} checked", tally.count(Status::Checked), plural(tally.total(), "line"));
            let words = [share, tally.gaps()].into_iter().filter(|own| !own.is_empty()).join(", ");
            let hint = format!("{} folds and unfolds them.", app.keymap.key(Action::Select));
            (name.to_string(), vec![(format!("{words}."), Style::new().bold()), (hint, app.theme.faint)])
        }
        _ => Default::default(),
    };
    let inside = pane(frame, app, area, &title, "", false);
    let lines = paragraphs.iter().map(|(text, style)| Line::from(span(text, *style))).collect_vec();
    let room = inside.inner(Margin::new(1, u16::from(inside.height > 7)));
    frame.render_widget(Paragraph::new(lines).wrap(Wrap { trim: true }), room);
}

fn describe(app: &App, line: coverage::Line) -> Vec<(String, Style)> {
    let (own, Some(results)) = (line.worst(), app.results()) else { return Vec::new() };
    let (design, is_done) = (&results.findings.design, app.covered().is_some_and(|own| own.finished));
    let catchers = named(line.caught_by().into_iter().map(|index| design.properties[index].name.clone()));
    let blamed = own.blocked_by.iter().map(|&index| &design.constraints[index]).map(|one| match &one.place {
        Some(place) => format!("{} ({})", one.name, short_place(place)),
        None => one.name.clone(),
    });
    let headline = match own.status {
        _ if !own.is_built => {
            "Not built: the parameters leave out its generate block. It does not count.".into()
        }
        Status::Checked if line.bits_open() => {
            format!("Checked as a whole, by {catchers}. Some bits are undecided.")
        }
        Status::Checked => format!("Checked: a wrong value is caught by {catchers}."),
        Status::Partly => {
            format!("Partly checked, by {catchers}. No assertion notices bits {}.", own.unchecked_ranges())
        }
        Status::Unchecked => "Unchecked: it could write anything, and every assertion would pass.".into(),
        Status::Blocked => format!("Blocked: it never runs, because of {}.", named(blamed)),
        Status::Dead => "Dead: it never runs, even without the assumptions.".into(),
        Status::Unknown if is_done => "Undecided: it does not count as checked.".into(),
        Status::Unknown => "Working on it…".into(),
    };
    let (mark, plain) = (mark(&app.theme, own), Style::new());
    let alone = line.rests_on().map(|index| format!("Only {} protects it.", design.properties[index].name));
    let effect = if own.is_hidden { ", and no output ever differs" } else { "" };
    let wrong = own.wrong.iter().map(|wrong| format!("`{wrong}` passes too{effect}."));
    let waiver = own.waiver.iter().map(|reason| format!("Waived: {reason}"));
    let others = alone.chain(wrong).chain(waiver).map(|text| (text, plain));
    let offer = offer(app, own).map(|text| (text, app.theme.accent));
    [(format!("{} {headline}", mark.content), mark.style.bold())]
        .into_iter()
        .chain(others)
        .chain(offer)
        .collect()
}

/// The key that shows its suggestions, if it has any.
pub fn offer(app: &App, own: &Assignment) -> Option<String> {
    let (key, count) = (app.keymap.key(Action::Suggestions), own.suggestions.len());
    (count > 0).then(|| format!("{key}: {} that would catch it", plural(count, "assertion")))
}

/// The lines that no other assertion would keep checked.
pub fn protected_by(app: &App, property: usize) -> Option<String> {
    let lines = app.covered()?.lines().filter(|line| line.rests_on().contains(&property));
    let places = named(lines.map(|line| short_place(&line.worst().place)));
    (!places.is_empty()).then(|| format!("Only it protects {places}."))
}

fn named(names: impl Iterator<Item = String>) -> String {
    let mut names = names.collect_vec();
    let others = names.drain(NAMED.min(names.len())..).count();
    names.into_iter().chain((others > 0).then(|| plural(others, "other"))).join(", ")
}
