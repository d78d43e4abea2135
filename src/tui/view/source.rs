//! The source around the line that the user is looking at.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::parts::{pane, span};
use crate::circuit::Place;
use crate::tui::state::app::App;

/// The place, and the text of its file as the revision that it belongs to read it.
pub fn excerpt(app: &App) -> Option<(Place, &str)> {
    let place = app.place()?;
    let is_error = app.view.error.as_ref().is_some_and(|error| error.place().is_some());
    let sources = if is_error { &app.view.broken_sources } else { &app.results()?.sources };
    sources.text(&place.file).map(|text| (place, text))
}

pub fn draw(frame: &mut Frame, app: &App, area: Rect) {
    let Some((place, text)) = excerpt(app) else { return };
    let name = place.file.file_name().unwrap_or_default().to_string_lossy();
    let inside = pane(frame, app, area, &format!("{name}:{}", place.line), "", false);
    let first = place.line.saturating_sub(usize::from(inside.height.saturating_sub(1) / 2)).max(1);
    let lines: Vec<String> = text
        .lines()
        .skip(first - 1)
        .take(inside.height.into())
        .map(|line| line.replace('\t', "    "))
        .collect();
    let indents = lines
        .iter()
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.len() - line.trim_start_matches(' ').len());
    let (indent, digits) = (indents.min().unwrap_or(0), (first + lines.len()).to_string().len());
    for ((number, line), row) in (first..).zip(&lines).zip(inside.rows()) {
        let line = line.get(indent..).unwrap_or_default();
        let (code, comment) = line.split_at(line.find("//").unwrap_or(line.len()));
        let (mark, margin, style) = if number == place.line {
            ("▸", app.theme.accent.bold(), Style::new().bold())
        } else {
            (" ", app.theme.faint, Style::new())
        };
        frame.render_widget(
            Line::from(vec![
                Span::styled(format!("{mark}{number:>digits$} "), margin),
                span(code, style),
                span(comment, app.theme.faint),
            ]),
            row,
        );
    }
}
