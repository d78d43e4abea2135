//! Draws the `App`. The only state that a view changes is where it has scrolled to.

mod bars;
mod first;
mod parts;
mod popup;
mod properties;
mod source;
mod trace;
mod verdict;
mod waves;
mod why;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::widgets::{Paragraph, Wrap};

use super::state::app::{App, Areas};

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
    if app.is_full_screen && app.wave.is_some() {
        trace::draw(frame, app, body);
    } else {
        draw_panes(frame, app, body);
    }
    bars::footer(frame, app, footer);
    popup::draw(frame, app, body);
    app.theme.finish(frame.buffer_mut());
}

fn draw_panes(frame: &mut Frame, app: &mut App, body: Rect) {
    let has_source = source::excerpt(app).is_some() && body.height >= 14;
    let strip = if has_source && body.width < WIDE { (body.height / 6).clamp(3, 7) | 1 } else { 0 };
    let properties = app.results().map_or(0, |results| results.findings.properties.len()).min(1000) as u16;
    let wanted = (properties + 3).max(if body.width < WIDE { 8 } else { 13 });
    let upper = wanted.min((body.height - strip) * 9 / 20).max(4);
    let [top, strip_area, lower] = Layout::vertical([Length(upper), Length(strip), Fill(1)]).areas(body);
    let side = match body.width {
        ..70 => 0,
        width if width < WIDE || !has_source => (width * 3 / 10).clamp(24, 52),
        width => width * 9 / 20,
    };
    let [left, mut right] = Layout::horizontal([Fill(1), Length(side)]).areas(top);
    if app.questions.is_empty() {
        properties::draw(frame, app, left);
    } else {
        why::draw(frame, app, left);
    }
    if strip > 0 {
        source::draw(frame, app, strip_area);
    } else if has_source {
        let members = app.list.first.len().clamp(1, usize::from(upper / 4).max(1)) as u16;
        let [above, below] = Layout::vertical([Length(members + 2), Fill(1)]).areas(right);
        source::draw(frame, app, below);
        right = above;
    }
    first::draw(frame, app, right);
    if app.wave.is_some() { trace::draw(frame, app, lower) } else { verdict::draw(frame, app, lower) }
}
