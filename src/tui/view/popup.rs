//! The picker, over the panes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Clear;

use super::parts::{fitted, pane, rows, span};
use crate::state::app::App;
use crate::state::picker::Target;

const WIDEST: u16 = 80;

pub fn draw(frame: &mut Frame, app: &mut App, body: Rect) {
    let Some(picker) = &app.picker else { return };
    let query_height = u16::from(picker.query.is_some());
    let height = picker.items.len().clamp(1, 1000) as u16 + 2 + query_height;
    let area = body.centered(Constraint::Length(WIDEST.min(body.width - 4)), Constraint::Length(height));
    frame.render_widget(Clear, area);
    let room = usize::from(area.height.saturating_sub(2 + query_height));
    let hidden = picker.shown.len().saturating_sub(picker.scroll + room);
    let inside = pane(
        frame,
        app,
        area,
        &picker.title,
        &if hidden > 0 { format!("↓ {hidden} more") } else { String::new() },
        true,
    );
    let [query_area, list] =
        Layout::vertical([Constraint::Length(query_height), Constraint::Fill(1)]).areas(inside);
    if let Some(query) = &picker.query {
        let line = Line::from(vec![Span::styled(" / ", app.theme.accent), span(query, Style::new())]);
        frame.set_cursor_position((
            query_area.x + line.width().min(query_area.width.into()) as u16,
            query_area.y,
        ));
        frame.render_widget(line, query_area);
    }
    let selected = (!picker.is_text()).then_some((picker.selected, app.theme.selected));
    let mut scroll = picker.scroll;
    rows(frame, list, &mut scroll, picker.shown.len(), selected, |at| {
        let item = &picker.items[picker.shown[at]];
        let (indent, style) = if item.target == Target::Heading {
            (" ", app.theme.accent.bold())
        } else {
            ("  ", Style::new())
        };
        let text = fitted(&item.text, usize::from(list.width).saturating_sub(item.detail.len() + 3));
        Line::from(vec![Span::styled(format!("{indent}{text}"), style), span(&item.detail, app.theme.faint)])
    });
    app.areas.picker = list;
    app.picker.iter_mut().for_each(|picker| picker.scroll = scroll);
}
