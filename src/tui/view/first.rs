//! The debugging set.

use diagnostic::Code;
use engine::Verdict;
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};
use rustc_hash::FxHashMap;

use super::names::distinct;
use super::parts::{fade_if_stale, in_view, pane, rows};
use crate::state::app::App;

/// From this width on, a member's line has room for words.
const ROOMY: u16 = 44;

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let Some(findings) = app.results().map(|results| &results.findings) else {
        pane(frame, app, area, "Debugging set", "", false);
        return;
    };
    let (theme, members) = (&app.theme, &app.list.first);
    let open = findings.of_assertions().filter(|(_, finding)| finding.local == Verdict::Unknown).count();
    let title =
        if members.is_empty() { "Debugging set".into() } else { format!("Debugging set: {}", members.len()) };
    let note = if app.view.is_stale() {
        "stale".into()
    } else if open > 0 {
        format!("partial: {open} open")
    } else {
        "complete".into()
    };
    let inside = pane(frame, app, area, &title, &note, false);
    if members.is_empty() {
        let (text, style) = match findings.vacuous {
            Some(true) => ("Vacuous: the constraints admit no run.", theme.warning.bold()),
            _ if open > 0 => ("No failure so far.", theme.faint),
            _ if findings.warnings.iter().any(|own| own.code == Code::CannotBeChecked) => {
                ("Empty, but not every assertion can be checked.", theme.warning.bold())
            }
            _ => ("✓ Empty: every assertion holds.", theme.good.bold()),
        };
        frame.render_widget(
            Paragraph::new(text).style(style).wrap(Wrap { trim: true }),
            inside.inner(Margin::new(1, 0)),
        );
    }
    let mut followers: FxHashMap<usize, usize> = FxHashMap::default();
    let failures = findings.of_assertions().filter_map(|(_, finding)| finding.failure.as_ref());
    failures
        .flat_map(|failure| failure.preceded_by.iter())
        .for_each(|&cause| *followers.entry(cause).or_default() += 1);
    let selected = members.iter().position(|&member| Some(member) == app.list.selected);
    let mut scroll = app.areas.first_scroll;
    let shown = in_view(inside, &mut scroll, members.len(), selected);
    let details = |member: &usize| {
        let cycle = findings.properties[*member].failure.as_ref().map_or(0, |failure| failure.cycle);
        let follow = followers.get(member);
        match inside.width {
            ROOMY.. => format!(
                " cycle {cycle:<4} {:<13}",
                follow.map(|count| format!("precedes {count}")).unwrap_or_default()
            ),
            _ => format!(" @{cycle}{} ", follow.map(|count| format!(" ↳{count}")).unwrap_or_default()),
        }
    };
    let details: Vec<String> = members[shown.clone()].iter().map(details).collect();
    let widest = details.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let labels = Vec::from_iter(
        members[shown.clone()].iter().filter_map(|&member| Some(app.results()?.label(member))),
    );
    let names: Vec<&str> = labels.iter().map(|label| &**label).collect();
    let names = distinct(&names, usize::from(inside.width).saturating_sub(widest + 1));
    rows(frame, inside, &mut scroll, members.len(), selected.map(|at| (at, theme.resting)), |at| {
        let (name, details) = (&names[at - shown.start], details[at - shown.start].clone());
        Line::from(vec![Span::styled(format!(" {name}"), theme.bad), Span::styled(details, theme.faint)])
    });
    fade_if_stale(frame, app, inside);
    (app.areas.first, app.areas.first_scroll) = (inside, scroll);
}
