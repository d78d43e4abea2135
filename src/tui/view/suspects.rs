//! The lines that could be at fault: in brief beside the list, and in full when the pane has the focus.

use explain::{Purpose, Suspect};
use fixes::{Checked, Fix};
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};

use super::parts::{clipped, fade_if_stale, fitted, pane, rows, short_place, span};
use crate::keys::Action;
use crate::state::app::{App, Pane};
use crate::state::suspects::Suspects;

/// The lines under the list that tell of the selected suspect.
pub const DETAIL_HEIGHT: u16 = 3;

pub fn has_room_in(app: &App) -> bool {
    !(app.list.first.is_empty() && app.suspects.members.is_empty())
        && app.results().is_some_and(|results| results.blueprint.is_some())
}

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let (theme, suspects, focused) = (&app.theme, &app.suspects, app.focus == Pane::Suspects);
    let note = match suspects.current() {
        Some(_) if focused && suspects.is_searching => "searching for fixes…".into(),
        Some(_) if focused => format!("{} of {}", suspects.selected + 1, suspects.ranked.len()),
        Some(_) if suspects.fixes.iter().any(|fix| fix.purpose == Purpose::Design) => {
            format!("{} shows a fix", app.keymap.key(Action::ApplyFix))
        }
        Some(_) => format!("{} opens", app.keymap.key(Action::Suspects)),
        None => String::new(),
    };
    let inside = pane(frame, app, area, "Suspects", &note, focused);
    let [list, detail] =
        Layout::vertical([Fill(1), Length(if focused { DETAIL_HEIGHT } else { 0 })]).areas(inside);
    let Some(current) = suspects.current() else {
        let text = if suspects.is_ranking || suspects.members.is_empty() {
            " Ranking…"
        } else {
            " None were found."
        };
        return frame.render_widget(Line::styled(text, theme.faint), inside);
    };
    let width = usize::from(inside.width);
    let longest = suspects.ranked.iter().map(|suspect| short_place(&suspect.spot.place).len()).max();
    let place_width = longest.unwrap_or(0).min(width.saturating_sub(2)).min(28);
    let mut scroll = if focused { suspects.scroll } else { 0 };
    let selected = focused.then_some((suspects.selected, theme.selected));
    rows(frame, list, &mut scroll, suspects.ranked.len(), selected, |at| {
        let suspect = &suspects.ranked[at];
        let evidence = if focused { evidence(suspects, suspect) } else { String::new() };
        let room = width.saturating_sub(place_width + evidence.len() + 4);
        Line::from(vec![
            Span::styled(
                format!(" {}  ", fitted(&short_place(&suspect.spot.place), place_width)),
                theme.warning,
            ),
            Span::raw(if room < 12 { String::new() } else { clipped(&suspect.text, room) }),
            Span::styled(evidence, theme.faint),
        ])
    });
    let words = match suspects.fix_of(current) {
        Some(fix) => diff(app, fix, width.saturating_sub(2)),
        None => {
            let values = current.values().map(|values| format!("It {values}."));
            let remark = current.remark().map(|own| format!("{}{}.", own[..1].to_uppercase(), &own[1..]));
            let warning = current.warning.as_ref().map(|own| format!("slang warns: {own}."));
            vec![span(&values.into_iter().chain(warning).chain(remark).join(" "), Style::new()).into()]
        }
    };
    let detail = Rect { x: detail.x + 1, width: detail.width.saturating_sub(2), ..detail };
    frame.render_widget(Paragraph::new(words).wrap(Wrap { trim: true }), detail);
    fade_if_stale(frame, app, inside);
    (app.suspects.scroll, app.areas.suspects) = (scroll, list);
}

/// What a fix is, and its lines.
fn diff(app: &App, fix: &Fix, width: usize) -> Vec<Line<'static>> {
    let (theme, design) = (&app.theme, app.results().map(|results| &results.findings.design));
    let what = match fix.purpose {
        Purpose::Design => "With this fix",
        Purpose::Checker | Purpose::Assertion => "With this change to the checks",
        Purpose::Input => "With this assumption",
    };
    let outcome = match (
        fix.leaves.iter().filter_map(|&own| Some(&design?.properties[own].name)).join(", "),
        fix.checked,
    ) {
        (left, _) if !left.is_empty() => format!("all is well but {left}"),
        (_, Checked::Proved) => "every assertion is proved".into(),
        (_, Checked::Bounded) => "a search finds no failure".into(),
    };
    let heading = format!("{what}, {outcome}. {} applies it.", app.keymap.key(Action::ApplyFix));
    let lines = fix
        .diff()
        .into_iter()
        .map(|(sign, line)| (format!("{sign} {line}"), if sign == '-' { theme.bad } else { theme.good }));
    [(heading, theme.accent.bold())]
        .into_iter()
        .chain(lines)
        .map(|(text, style)| span(clipped(&text, width).trim_end(), style).into())
        .collect()
}

fn evidence(suspects: &Suspects, suspect: &Suspect) -> String {
    let fix = suspects
        .fix_of(suspect)
        .map(|fix| if fix.purpose == Purpose::Design { "  fix" } else { "  proposal" });
    suspect.is_edited.then_some("  edited").into_iter().chain(fix).collect()
}
