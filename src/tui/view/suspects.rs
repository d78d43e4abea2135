//! The lines that could be at fault: in brief beside the list, and in full when the pane has the focus.

use explain::Suspect;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};

use super::parts::{clipped, fade_if_stale, fitted, pane, rows, short_place, span};
use crate::keys::Action;
use crate::state::app::{App, Pane};

/// The lines under the list that tell of the selected suspect.
pub const DETAIL_HEIGHT: u16 = 2;

pub fn has_room_in(app: &App) -> bool {
    !app.list.first.is_empty() && app.results().is_some_and(|results| results.blueprint.is_some())
}

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let (theme, suspects, focused) = (&app.theme, &app.suspects, app.focus == Pane::Suspects);
    let note = match suspects.current() {
        Some(_) if focused => format!("{} of {}", suspects.selected + 1, suspects.ranked.len()),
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
        let evidence = if focused { evidence(suspect) } else { String::new() };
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
    let values = current.values().map(|values| format!("It {values}: "));
    let doubt = if current.is_unrefuted || current.mends[0] == 0 {
        ""
    } else {
        ", though other runs would still fail"
    };
    let words = Line::from(vec![
        span(&values.unwrap_or_default(), Style::new()),
        span(&current.advice, theme.accent.bold()),
        span(doubt, theme.faint),
    ]);
    let detail = Rect { x: detail.x + 1, width: detail.width.saturating_sub(2), ..detail };
    frame.render_widget(Paragraph::new(words).wrap(Wrap { trim: true }), detail);
    fade_if_stale(frame, app, inside);
    (app.suspects.scroll, app.areas.suspects) = (scroll, list);
}

fn evidence(suspect: &Suspect) -> String {
    let [mended, tried] = suspect.mends;
    let edited = if suspect.is_edited { "edited, " } else { "" };
    format!("  {edited}mends {mended} of {tried}")
}
