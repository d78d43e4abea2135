//! Draws the `App`. The only state that a view changes is where it has scrolled to.

mod bars;
mod caption;
mod coverage;
mod first;
mod names;
mod parts;
mod popup;
mod properties;
mod source;
mod statements;
mod suspects;
mod syntax;
mod trace;
mod verdict;
mod waves;
mod why;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::widgets::{Paragraph, Wrap};

use super::state::app::{App, Areas, Pane};
use super::state::topic::Showing;

const SMALLEST: (u16, u16) = (40, 12);
/// From this width on, the source has room beside the list.
const WIDE: u16 = 116;

pub fn draw(frame: &mut Frame, app: &mut App) {
    let screen = frame.area();
    app.areas = Areas {
        screen,
        first_scroll: app.areas.first_scroll,
        why_scroll: app.areas.why_scroll,
        ..Areas::default()
    };
    if screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
        let message = format!("firstfail needs at least {}x{}", SMALLEST.0, SMALLEST.1);
        return frame.render_widget(Paragraph::new(message).wrap(Wrap { trim: true }), screen);
    }
    let banner = bars::banner(app, screen);
    let [header, banner_area, body, footer] =
        Layout::vertical([Length(1), Length(banner.len() as u16), Fill(1), Length(1)]).areas(screen);
    bars::header(frame, app, header);
    frame.render_widget(Paragraph::new(banner), banner_area);
    match app.focus {
        _ if app.has_no_property() => verdict::draw(frame, app, body),
        Pane::Source if app.is_full_screen => source::draw(frame, app, body),
        Pane::Source => {
            let [upper, lower] = Layout::vertical([Fill(3), Fill(2)]).areas(body);
            source::draw(frame, app, upper);
            draw_evidence(frame, app, lower);
        }
        _ if app.is_full_screen && app.wave.is_some() => trace::draw(frame, app, body),
        _ => draw_panes(frame, app, body),
    }
    bars::footer(frame, app, footer);
    popup::draw(frame, app, body);
    app.theme.finish(frame.buffer_mut());
}

fn draw_panes(frame: &mut Frame, app: &mut App, body: Rect) {
    let has_source = app.source_text().is_some() && body.height >= 14;
    // An inquiry is about the source, and takes the room of the debugging set for it.
    let inquiry = match app.focus {
        Pane::Suspects => Some(app.suspects.ranked.len().max(1) + usize::from(suspects::DETAIL_HEIGHT)),
        _ if app.coverage.is_open && app.questions.is_empty() => Some(app.coverage.rows.len().max(5)),
        _ => app.questions.last().and_then(why::height),
    };
    let strip = match inquiry {
        _ if !has_source || body.width >= WIDE => 0,
        Some(_) if !app.coverage.is_open => (body.height / 3).clamp(3, 15),
        Some(_) => (body.height / 4).clamp(3, 9) | 1,
        None => (body.height / 6).clamp(3, 7) | 1,
    };
    let wanted = match inquiry {
        Some(lines) if body.width < WIDE => lines + 2,
        _ => (app.list.entries.len() + 3).max(if body.width < WIDE { 8 } else { 15 }),
    };
    let most = if inquiry.is_some() && !app.coverage.is_open {
        (body.height - strip) * 11 / 20
    } else {
        (body.height - strip) * 10 / 21
    };
    let upper = (wanted.min(most.into()) as u16).max(4);
    let [top, strip_area, lower] = Layout::vertical([Length(upper), Length(strip), Fill(1)]).areas(body);
    let side = match body.width {
        width @ WIDE.. if has_source => width / 2,
        width @ 70.. if inquiry.is_none() => (width * 3 / 10).clamp(24, 52),
        _ => 0,
    };
    let [left, mut right] = Layout::horizontal([Fill(1), Length(side)]).areas(top);
    match app.focus {
        Pane::Suspects => suspects::draw(frame, app, left),
        _ if app.coverage.is_open && app.questions.is_empty() => coverage::draw(frame, app, left),
        _ if app.questions.is_empty() => properties::draw(frame, app, left),
        _ => why::draw(frame, app, left),
    }
    let has_suspects = suspects::has_room_in(app);
    if strip > 0 {
        source::draw(frame, app, strip_area);
    } else if has_source {
        let members =
            app.list.first.len().max(if has_suspects { 3 } else { 1 }).min(usize::from(upper / 4).max(1));
        let height = if inquiry.is_some() { 0 } else { members as u16 + 2 };
        let [above, below] = Layout::vertical([Length(height), Fill(1)]).areas(right);
        source::draw(frame, app, below);
        right = above;
    }
    if !right.is_empty() {
        draw_findings(frame, app, right, has_suspects);
    }
    draw_evidence(frame, app, lower);
}

/// The debugging set, and the suspects beside or below it.
fn draw_findings(frame: &mut Frame, app: &mut App, area: Rect, has_suspects: bool) {
    let members = app.list.first.len().min(usize::from(area.height / 2).saturating_sub(2).max(1)) as u16;
    let [set, rest] = match () {
        () if has_suspects && area.width >= 56 => Layout::horizontal([Fill(1), Fill(1)]).areas(area),
        () if has_suspects && area.height >= 7 => {
            Layout::vertical([Length(members + 2), Fill(1)]).areas(area)
        }
        () => return first::draw(frame, app, area),
    };
    first::draw(frame, app, set);
    suspects::draw(frame, app, rest);
}

fn draw_evidence(frame: &mut Frame, app: &mut App, area: Rect) {
    let has_trace = app.wave.is_some() && app.wish.as_ref().is_some_and(Showing::stands_alone);
    if app.coverage.is_open && !has_trace {
        coverage::draw_details(frame, app, area)
    } else if app.wave.is_some() && app.list.selected_other.is_none() {
        trace::draw(frame, app, area)
    } else {
        verdict::draw(frame, app, area)
    }
}
