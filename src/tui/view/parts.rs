//! Small pieces that the views share.

use std::ops::Range;

use circuit::{Place, printable};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::state::app::App;

const SPINNER: [&str; 10] = ["⠋", "⠙", "⠹", "⠸", "⠼", "⠴", "⠦", "⠧", "⠇", "⠏"];

/// Text from a design, made safe to print.
pub fn span(text: &str, style: Style) -> Span<'static> {
    Span::styled(printable(text).into_owned(), style)
}

/// The text in exactly `width` columns. A long name keeps both ends, since either may tell it apart.
pub fn fitted(text: &str, width: usize) -> String {
    let mut text = printable(text).into_owned();
    if text.width() > width {
        let take = |chars: &mut dyn Iterator<Item = char>, mut room: usize| -> Vec<char> {
            chars
                .take_while(|c| room.checked_sub(c.width().unwrap_or(0)).map(|left| room = left).is_some())
                .collect()
        };
        let tail = width.saturating_sub(1) / 2;
        let (head, tail) =
            (take(&mut text.chars(), width.saturating_sub(1 + tail)), take(&mut text.chars().rev(), tail));
        text = head.into_iter().chain((width > 0).then_some('…')).chain(tail.into_iter().rev()).collect();
    }
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// Prose or code in exactly `width` columns, cut at its end.
pub fn clipped(text: &str, width: usize) -> String {
    let (text, mut room) = (printable(text), width.saturating_sub(1));
    let fits = |c: &char| room.checked_sub(c.width().unwrap_or(0)).map(|left| room = left).is_some();
    fitted(
        &if text.width() > width {
            text.chars().take_while(fits).chain(['…']).collect()
        } else {
            text.into_owned()
        },
        width,
    )
}

/// The file's name without its folder, and the line.
pub fn short_place(place: &Place) -> String {
    format!("{}:{}", place.file.file_name().unwrap_or_default().to_string_lossy(), place.line)
}

/// Draws a frame with a title above and a note below, and returns the room inside.
pub fn pane(frame: &mut Frame, app: &App, area: Rect, title: &str, note: &str, focused: bool) -> Rect {
    let (border, title_style) = if focused {
        (app.theme.accent, app.theme.accent.bold())
    } else {
        (app.theme.faint, Style::reset().bold())
    };
    let room = usize::from(area.width.saturating_sub(4));
    let label = |text: &str, style| {
        Line::styled(
            if text.is_empty() { String::new() } else { format!(" {} ", fitted(text, room).trim_end()) },
            style,
        )
    };
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(border)
        .title(label(title, title_style))
        .title_bottom(label(note, Style::reset()).right_aligned());
    let inside = block.inner(area);
    frame.render_widget(block, area);
    inside
}

/// The lines of a list that are in view, after scrolling just enough to show the selected one.
pub fn in_view(area: Rect, scroll: &mut usize, count: usize, selected: Option<usize>) -> Range<usize> {
    let height = usize::from(area.height);
    if let Some(selected) = selected {
        *scroll = (*scroll).min(selected).max((selected + 1).saturating_sub(height));
    }
    *scroll = (*scroll).min(count.saturating_sub(height));
    *scroll..count.min(*scroll + height)
}

/// Draws those lines.
pub fn rows(
    frame: &mut Frame,
    area: Rect,
    scroll: &mut usize,
    count: usize,
    selected: Option<(usize, Style)>,
    line: impl Fn(usize) -> Line<'static>,
) {
    for (index, row) in in_view(area, scroll, count, selected.map(|(at, _)| at)).zip(area.rows()) {
        frame.render_widget(line(index), row);
        if let Some((_, style)) = selected.filter(|&(selected, _)| selected == index) {
            frame.buffer_mut().set_style(row, style);
        }
    }
}

pub fn spinner(app: &App) -> &'static str {
    SPINNER[(app.elapsed.as_millis() / 80) as usize % SPINNER.len()]
}

/// The title, marked if what the pane shows is from an earlier revision.
pub fn dated(app: &App, title: &str) -> String {
    if app.view.is_stale() { format!("{title} (stale)") } else { title.to_owned() }
}

/// Fades a pane that shows an earlier revision.
pub fn fade_if_stale(frame: &mut Frame, app: &App, area: Rect) {
    if app.view.error.is_some() {
        frame.buffer_mut().set_style(area, Style::new().dim());
    }
}
