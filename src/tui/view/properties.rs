//! The property list.

use circuit::Expect;
use engine::Verdict;
use evidence::{Counterexample, Scope};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;
use workspace::{Change, Results};

use super::names::distinct;
use super::parts::{dated, fade_if_stale, fitted, in_view, pane, rows, spinner};
use crate::state::app::{App, Pane};
use crate::state::list::{Entry, Group, Show, Sort, instance_of};
use crate::state::standing::Standing;

const VERDICT: usize = 8;
const CYCLE: usize = 5;
const NOTE: usize = 10;

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let summary = app
        .history
        .summary(&app.view)
        .filter(|_| app.view.revision > 1 && app.view.error.is_none())
        .unwrap_or_default();
    let inside = pane(frame, app, area, &dated(app, &title(app)), &summary, app.focus == Pane::List);
    let Some(results) = app.results() else { return };
    let [heading, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(inside);
    let has_notes = app.view.revision > 1;
    let room = usize::from(inside.width)
        .saturating_sub(4 + 2 * (VERDICT + 1) + CYCLE + if has_notes { NOTE } else { 0 })
        .max(8);
    let longest =
        results.findings.design.properties.iter().map(|property| property.name.len()).max().unwrap_or(0);
    let name = room.min(longest.max(20) + 1);
    let titles =
        format!("   {} {:VERDICT$} {:VERDICT$} {:>CYCLE$}", fitted("name", name), "local", "global", "cycle");
    frame.render_widget(Line::styled(titles, app.theme.faint), heading);

    let highlight = if app.focus == Pane::List { app.theme.selected } else { app.theme.resting };
    let (list, mut scroll) = (&app.list, app.list.scroll);
    let (design, line) = (&results.findings.design, list.line());
    let shown = in_view(body, &mut scroll, list.entries.len(), line);
    let name_of = |entry: &Entry| match *entry {
        Entry::Property(property) => {
            let (name, label) = (&design.properties[property].name, results.label(property));
            // The heading has the rest, for as long as it is in view.
            let is_headed = |other: &Entry| matches!(*other, Entry::Group(group) if list.groups[group].instance == instance_of(name));
            label[if list.entries[shown.clone()].iter().any(is_headed) {
                instance_of(name).len()
            } else {
                0
            }..]
                .to_owned()
        }
        Entry::Assumption(index) => {
            design.assumptions().nth(index).map(|assumption| assumption.name.clone()).unwrap_or_default()
        }
        Entry::Group(_) => String::new(),
    };
    let names = Vec::from_iter(list.entries[shown.clone()].iter().map(name_of));
    let names = distinct(&Vec::from_iter(names.iter().map(String::as_str)), name);
    rows(frame, body, &mut scroll, list.entries.len(), line.map(|at| (at, highlight)), |at| {
        let name = names[at - shown.start].clone();
        match list.entries[at] {
            Entry::Property(property) => row(app, results, property, name),
            Entry::Group(group) => group_heading(app, &list.groups[group], usize::from(body.width) / 2),
            Entry::Assumption(_) => Line::styled(format!(" ⊢ {name} assumed"), app.theme.faint),
        }
    });
    if list.entries.is_empty() {
        frame.render_widget(Line::styled("   no property matches", app.theme.faint), body);
    }
    fade_if_stale(frame, app, inside);
    (app.list.scroll, app.areas.list) = (scroll, body);
}

fn title(app: &App) -> String {
    let list = &app.list;
    let position =
        list.position().filter(|_| list.rows.len() > 5).map(|at| format!("{}/{}", at + 1, list.rows.len()));
    let show = (list.show != Show::All).then(|| format!("{:?} only", list.show).to_lowercase());
    let sort = (list.sort != Sort::Status).then(|| format!("by {:?}", list.sort).to_lowercase());
    let filter = (!list.filter.is_empty()).then(|| format!("/{}", list.filter));
    [Some("Properties".into()), position, filter, show, sort]
        .into_iter()
        .flatten()
        .collect::<Vec<String>>()
        .join(" · ")
}

fn group_heading(app: &App, group: &Group, width: usize) -> Line<'static> {
    let mark = if app.list.folded.contains(&group.instance) { "▸" } else { "▾" };
    let name = Some(group.instance.trim_end_matches('.')).filter(|name| !name.is_empty()).unwrap_or("top");
    let counts = Standing::ALL.into_iter().zip(group.counts).filter(|&(_, count)| count > 0).map(
        |(standing, count)| {
            let (mark, style) = standing.look(&app.theme);
            Span::styled(format!(" {mark}{count}"), style)
        },
    );
    let name = Span::styled(format!("{mark} {} ", fitted(name, width).trim_end()), app.theme.accent.bold());
    [name].into_iter().chain(counts).collect()
}

fn row(app: &App, results: &Results, property: usize, name: String) -> Line<'static> {
    let (theme, finding) = (&app.theme, &results.findings.properties[property]);
    let standing = Standing::of(results, property);
    let (mark, style) = standing.look(theme);
    let is_worked_on = app.is_busy() && standing == Standing::Open && !finding.gave_up;
    let cycle = |failure: &Counterexample| {
        format!("{}{}", if failure.lasso.is_some() { "↺" } else { "" }, failure.cycle)
    };
    let cycle = finding.failure.as_ref().map(cycle).unwrap_or_default();
    let (note, note_style) = match app.history.change(results, property) {
        Some(Change::Fixed) => ("fixed", theme.good.bold()),
        Some(Change::NewlyFailing) => ("new fail", theme.bad.bold()),
        Some(Change::NewlyFirst) => ("now first", theme.bad.bold()),
        Some(Change::Added) => ("added", theme.accent),
        None => ("", Style::new()),
    };
    Line::from(vec![
        Span::styled(format!(" {} ", if is_worked_on { spinner(app) } else { mark }), style),
        Span::styled(name + " ", if standing == Standing::FailsFirst { style.bold() } else { Style::new() }),
        verdict(app, results, property, Scope::Local),
        verdict(app, results, property, Scope::Global),
        Span::raw(format!("{cycle:>CYCLE$} ")),
        Span::styled(note, note_style),
    ])
}

fn verdict(app: &App, results: &Results, property: usize, scope: Scope) -> Span<'static> {
    let (theme, findings) = (&app.theme, &results.findings);
    let (finding, is_cover) =
        (&findings.properties[property], findings.design.properties[property].expect == Expect::Fail);
    // The mark goes on the verdict that the checked proof gives.
    let is_certified = results.is_certified(property) == Some(true)
        && (scope == Scope::Global || finding.global != Verdict::Holds);
    let certified = if is_certified { " ●" } else { "" };
    let (text, style) = match finding.verdict(scope) {
        Verdict::Fails if is_cover => ("reached".into(), theme.good),
        Verdict::Holds if is_cover && scope == Scope::Global => ("unreachable".into(), theme.bad),
        Verdict::Holds if is_cover => ("never".into(), theme.faint),
        Verdict::Fails => ("fails".into(), Standing::of(results, property).look(theme).1),
        Verdict::Holds if finding.is_vacuous() && scope == Scope::Global => ("vacuous".into(), theme.warning),
        Verdict::Holds => (format!("holds{certified}"), theme.good),
        Verdict::Unknown if !results.selected[property] => ("skipped".into(), theme.faint),
        Verdict::Unknown if finding.gave_up || findings.finished => ("unknown".into(), theme.faint),
        Verdict::Unknown
            if findings.working_on != Some(scope) || findings.design.properties[property].is_liveness() =>
        {
            ("·".into(), theme.faint)
        }
        Verdict::Unknown => match finding.cleared(scope) {
            depth @ ..100 => (format!("depth {depth}"), theme.faint),
            depth => (format!("d {depth}"), theme.faint),
        },
    };
    // An unreachable cover has no cycle, so its long word can run on into that column.
    Span::styled(format!("{text}{}", " ".repeat((VERDICT + 1).saturating_sub(text.width()))), style)
}
