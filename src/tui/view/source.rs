//! The source around the line in sight, with its values at the cursor and the branches that are taken.

use circuit::{Place, printable};
use explain::{Extent, Mention};
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Clear;

use super::parts::{fitted, pane, span};
use super::syntax::{self, Kind};
use crate::state::app::{App, Pane};
use crate::state::source::{Sight, columns};

/// The focused pane keeps so many lines in view around the one in sight.
const MARGIN: usize = 2;
/// No more of a line than this is looked at.
const LONGEST_LINE: usize = 4096;

/// What is known of the lines that are drawn.
struct Page<'a> {
    app: &'a App,
    /// The text to pick out.
    meant: Option<Extent>,
    /// Outermost first, each with whether it is taken.
    arms: Vec<(Extent, bool)>,
    names: Vec<Mention>,
}

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let Some((sight, text)) = app.source.sight.as_ref().zip(app.source_text()) else { return };
    let focused = app.focus == Pane::Source;
    let selected = app.selected_name().filter(|_| focused);
    let note = selected.as_ref().and_then(|name| Some(format!("{} = {}", name.label, name.value.as_ref()?)));
    let inside = pane(frame, app, area, &title(app, sight), &note.unwrap_or_default(), focused);
    let (height, line) = (usize::from(inside.height), sight.place.line.max(1));
    let margin = MARGIN.min(height.saturating_sub(1) / 2);
    let top = app.source.top.filter(|_| focused).unwrap_or(line.saturating_sub(height.div_ceil(2)));
    let top = top.min(line.saturating_sub(margin + 1)).max((line + margin).saturating_sub(height));
    let start = text.split_inclusive('\n').take(top).map(str::len).sum();
    let lines = text[start..]
        .lines()
        .take(height)
        .map(|line| &line[..line.floor_char_boundary(LONGEST_LINE)])
        .collect_vec();

    let shown = top + 1..=top + lines.len();
    let arms = app
        .reading()
        .map(|(reading, cycle)| reading.arms(&sight.place.file, shown.clone(), sight.instance, cycle));
    let meant = selected.map(|name| name.extent).or(sight.extent.clone());
    let page = Page { app, meant, arms: arms.unwrap_or_default(), names: app.mentions(shown.clone()) };

    let coverage = app.covered().filter(|_| !app.shows_broken_source());
    let digits = (top + lines.len()).to_string().len();
    let gutter = digits as u16 + 2 + 2 * u16::from(coverage.is_some());
    let code = Rect { x: inside.x + gutter, width: inside.width.saturating_sub(gutter), ..inside };
    // A pane that only follows has no use for the indentation that its lines share.
    let indents = lines.iter().filter_map(|line| columns(line).find(|(.., c)| !c.is_whitespace()));
    let left =
        if focused { app.source.left } else { indents.map(|(_, column, _)| column).min().unwrap_or(0) };
    let mut in_comment = syntax::ends_in_comment(&text[..start]);
    for ((number, text), row) in shown.zip(&lines).zip(inside.rows()) {
        let kinds = syntax::kinds(text, &mut in_comment);
        let (mark, style) =
            if number == line { ("▸", app.theme.accent.bold()) } else { (" ", app.theme.faint) };
        let margin = Span::styled(format!("{mark}{number:>digits$}"), style);
        let status = coverage.map(|coverage| {
            let line = coverage.line(&Place { line: number, ..sight.place.clone() });
            [
                Span::raw(" "),
                line.map_or(Span::raw(" "), |line| super::coverage::mark(&app.theme, line.worst())),
            ]
        });
        let branch = Span::styled(if page.is_taken(number, text) { "┃" } else { " " }, app.theme.good);
        frame.render_widget(
            Line::from_iter([margin].into_iter().chain(status.into_iter().flatten()).chain([branch])),
            row,
        );
        page.draw_line(
            frame,
            Rect { y: row.y, height: 1, ..code },
            (number, text, &kinds),
            left,
            number == line,
        );
    }
    (app.source.top, app.areas.code, app.areas.code_corner) = (Some(top), code, (top + 1, left));
}

fn title(app: &App, sight: &Sight) -> String {
    let file = sight.place.file.file_name().unwrap_or_default().to_string_lossy();
    let guide = app.guide();
    let instance =
        guide.map(|guide| guide.instance_name(sight.instance).to_owned()).filter(|name| !name.is_empty());
    let cycle = guide.and(app.wave.as_ref()).map(|wave| format!("cycle {}", wave.cursor));
    [Some(format!("{file}:{}", sight.place.line)), instance, cycle].into_iter().flatten().join(" · ")
}

impl Page<'_> {
    /// Whether the innermost arm that has a place is taken.
    fn arm_at(&self, at: (usize, usize)) -> Option<bool> {
        self.arms.iter().rfind(|(extent, _)| extent.contains(&at)).map(|&(_, is_taken)| is_taken)
    }

    fn is_taken(&self, number: usize, text: &str) -> bool {
        let code = text.split("//").next().unwrap_or_default().trim_end();
        !code.is_empty() && self.arm_at((number, code.len() - 1)) == Some(true)
    }

    fn draw_line(
        &self,
        frame: &mut Frame,
        row: Rect,
        (number, text, kinds): (usize, &str, &[Kind]),
        left: usize,
        is_marked: bool,
    ) {
        let (theme, width) = (&self.app.theme, usize::from(row.width));
        // The code has the first claim on the room, and then the values before any comment.
        let mut end = 0;
        for (byte, column, c) in columns(text).filter(|&(_, column, c)| column >= left && c != '\t') {
            let style = match kinds[byte] {
                _ if self.meant.as_ref().is_some_and(|meant| meant.contains(&(number, byte))) => {
                    theme.selected
                }
                _ if self.arm_at((number, byte)) == Some(false) => theme.faint.dim(),
                Kind::Plain => Style::new(),
                Kind::Keyword => theme.keyword,
                Kind::Literal => theme.literal,
                Kind::Comment => theme.faint,
            };
            let (at, c) = (
                column - left,
                if printable(c.encode_utf8(&mut [0; 4])).len() > c.len_utf8() { '?' } else { c },
            );
            end = if kinds[byte] == Kind::Comment || c == ' ' { end } else { at + 1 };
            if at < width {
                let style = if is_marked { style.bold() } else { style };
                frame.buffer_mut().set_stringn(row.x + at as u16, row.y, c.to_string(), width - at, style);
            }
        }
        // The value of a name that is meant is worth the end of its line.
        let least = if is_marked && self.meant.is_some() { width / 4 } else { 0 };
        let values = self.values(number, width.saturating_sub(end + 1).max(least));
        let taken = values.width().min(width) as u16;
        let place = Rect { x: row.right() - taken, width: taken, ..row };
        frame.render_widget(Clear, place);
        frame.render_widget(values, place);
        if end > width - usize::from(taken) && taken < row.width {
            frame.buffer_mut().set_string(place.x - 1, row.y, "…", theme.faint);
        }
    }

    /// As many of a line's values as fit. That of the name which is meant is never left out.
    fn values(&self, number: usize, room: usize) -> Line<'static> {
        let theme = &self.app.theme;
        let names = self.names.iter().filter(|name| name.extent.start.0 == number);
        let names = names
            .sorted_by_key(|name| Some(&name.extent) != self.meant.as_ref())
            .unique_by(|name| &name.label);
        let mut line = Line::default();
        for (name, value) in names.filter_map(|name| Some((name, name.value.as_ref()?))) {
            let left = room.saturating_sub(line.width() + value.len() + 3);
            if left >= name.label.len() || line.spans.is_empty() && left > 3 {
                let style = if name.is_dont_care { theme.faint } else { theme.accent };
                line.push_span(Span::styled(
                    format!(" {}=", fitted(&name.label, left).trim_end()),
                    theme.faint,
                ));
                line.extend([span(value, style), Span::raw(" ")]);
            }
        }
        line
    }
}
