//! The ruler and the waves, drawn a column at a time so that any zoom costs the same.

use std::ops::Range;

use circuit::Expect;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::analysis::reading::Exhibit;
use crate::state::app::App;
use crate::state::rows::Row;
use crate::state::wave::Wave;

type Cell = (char, Style);

/// A bus while it keeps its value.
const RAILS: char = '═';

/// The area's first line is the ruler.
pub fn draw(buffer: &mut Buffer, app: &App, wave: &Wave, rows: &[Row], area: Rect) {
    let columns: Vec<Range<usize>> = (0..area.width.into())
        .map(|column| wave.viewport.cycles_in(column))
        .take_while(|cycles| !cycles.is_empty())
        .collect();
    let lines = std::iter::once(ruler(app, wave, &columns, area.width.into()))
        .chain(rows.iter().map(|&row| cells(app, wave, row, &columns)));
    for (y, line) in (area.top()..area.bottom()).zip(lines) {
        for (column, (glyph, style)) in line.into_iter().enumerate().take(area.width.into()) {
            // The cursor keeps a wave's own colour, and gives plain text one that reads on it.
            let is_cursor = y > area.top() && wave.viewport.columns_of(wave.cursor).contains(&column);
            buffer[(area.x + column as u16, y)].set_char(glyph).set_style(if is_cursor {
                app.theme.cursor.patch(style)
            } else {
                style
            });
        }
    }
}

fn ruler(app: &App, wave: &Wave, columns: &[Range<usize>], width: usize) -> Vec<Cell> {
    let (theme, viewport) = (&app.theme, &wave.viewport);
    let mut cells = vec![(' ', Style::new()); width];
    // Labels are written most important first, and only where there is still room.
    let mut write = |cycle: usize, text: String, style: Style| {
        let start = viewport.columns_of(cycle).start;
        let from = start.min(width.saturating_sub(text.chars().count()));
        let around = from.saturating_sub(1)..(from + text.chars().count() + 1).min(width);
        if start < width && cells[around].iter().all(|cell| cell.0 == ' ') {
            cells[from..].iter_mut().zip(text.chars()).for_each(|(cell, glyph)| *cell = (glyph, style));
        }
    };
    let failing = wave.analysis.failing_cycle(wave.property);
    let is_cover = wave.design().properties[wave.property].expect == Expect::Fail;
    let (mark, mark_style) = if is_cover { ('◆', theme.good.bold()) } else { ('✗', theme.bad.bold()) };
    let began = match wave.analysis.exhibit {
        Exhibit::Trigger(cycle) => Some(cycle),
        _ => wave.analysis.attempt.as_ref().map(|attempt| attempt.began),
    };
    let marks = |cycle| {
        [
            (wave.marker, '▼'),
            (began, '▶'),
            (wave.analysis.lasso.map(|[start, _]| start), '↺'),
            (failing, mark),
        ]
        .into_iter()
        .filter(move |&(at, _)| at == Some(cycle))
        .map(|(_, mark)| mark)
        .collect::<String>()
    };
    write(
        wave.cursor,
        format!("[{}]{}", wave.cursor, marks(wave.cursor)),
        if failing == Some(wave.cursor) { mark_style } else { theme.accent.bold() },
    );
    failing.into_iter().for_each(|cycle| write(cycle, format!("{cycle}{}", marks(cycle)), mark_style));
    wave.analysis
        .lasso
        .into_iter()
        .for_each(|[start, _]| write(start, format!("{start}↺"), theme.warning.bold()));
    began
        .into_iter()
        .for_each(|cycle| write(cycle, format!("{cycle}{}", marks(cycle)), theme.warning.bold()));
    wave.marker.into_iter().for_each(|cycle| write(cycle, format!("{cycle}▼"), theme.warning.bold()));
    let label_cycles = (wave.cycles().to_string().len() + 2).div_ceil(viewport.columns_per_cycle())
        * viewport.cycles_per_column();
    let round = (0..12)
        .flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)))
        .find(|&round| round >= label_cycles)
        .unwrap_or(1);
    for cycle in columns
        .iter()
        .map(|cycles| cycles.start.next_multiple_of(round))
        .filter(|&cycle| cycle < wave.cycles())
    {
        write(cycle, cycle.to_string(), theme.faint);
    }
    if let Some([start, last]) = wave.analysis.lasso {
        let looped =
            cells.iter_mut().zip(columns).filter(|(_, cycles)| (start..=last).contains(&cycles.start));
        looped.filter(|(cell, _)| cell.0 == ' ').for_each(|(cell, _)| *cell = ('═', theme.warning));
    }
    cells
}

fn cells(app: &App, wave: &Wave, row: Row, columns: &[Range<usize>]) -> Vec<Cell> {
    let (theme, waveform, edges) = (&app.theme, &wave.analysis.waveform, row.edges(wave.design()));
    let changes = waveform.changes(edges);
    let per_cycle = wave.viewport.columns_per_cycle();
    let mut cells = Vec::new();
    // The digits of a bus's value that are still to be written.
    let mut digits: Vec<char> = Vec::new();
    for (column, cycles) in columns.iter().enumerate() {
        let (starts_cycle, cycle) = (column % per_cycle == 0, cycles.end - 1);
        let edge_count = if starts_cycle { changes.count_ones(cycles.clone()) } else { 0 };
        let is_free = |cycle| wave.is_dont_care(row, cycle);
        let follows_free = starts_cycle && cycles.start > 0 && is_free(cycles.start - 1);
        let is_high = waveform.value(edges[0], cycle);
        cells.push(match (row, edges.len()) {
            (Row::Property(property), _) if wave.design().properties[property].is_liveness() => {
                if is_high {
                    ('▆', theme.bad)
                } else {
                    ('─', theme.faint)
                }
            }
            (Row::Property(property), _) => {
                match (is_high || edge_count > 1, wave.design().properties[property].expect) {
                    (true, Expect::Hold) => (if starts_cycle { '✗' } else { '─' }, theme.bad.bold()),
                    (true, Expect::Fail) => (if starts_cycle { '◆' } else { '─' }, theme.good.bold()),
                    (false, _) => ('─', theme.faint),
                }
            }
            _ if cycles.clone().all(is_free) => ('░', theme.faint),
            _ if edge_count > 1 => ('▓', theme.good),
            // A line at the top of one row would merge with one at the bottom of the row above.
            (_, 1) => (if is_high { '▆' } else { '▁' }, theme.good),
            _ if edge_count == 1 || column == 0 || follows_free => {
                let ends = |&next: &usize| {
                    next % per_cycle == 0
                        && (changes.count_ones(columns[next].clone()) > 0 || is_free(columns[next].start))
                };
                let room = (column + 1..columns.len()).find(ends).unwrap_or(columns.len()) - column - 1;
                let text = wave.text(&app.choices, row, cycle);
                digits = value_label(
                    &text,
                    room,
                    wave.names(&app.choices, row).iter().any(|(name, _)| *name == text),
                );
                (if edge_count == 1 || follows_free { '╳' } else { RAILS }, theme.good)
            }
            _ => digits.pop().map_or((RAILS, theme.good), |digit| (digit, Style::new())),
        });
    }
    let differing = row.signal().zip(wave.differences()).and_then(|(signal, all)| all.cycles(signal));
    for (cell, cycles) in cells.iter_mut().zip(columns) {
        if differing.is_some_and(|differing| differing.contains_any_in_range(cycles.clone())) {
            cell.1 = theme.warning.bold().underlined();
        }
    }
    cells
}

/// A value for `room` columns, last character first. A number that is cut keeps its low digits.
fn value_label(text: &str, room: usize, is_name: bool) -> Vec<char> {
    match text.len() {
        length if length + 2 < room => [' '].into_iter().chain(text.chars().rev()).chain([' ']).collect(),
        length if length <= room => text.chars().rev().collect(),
        _ if is_name => super::parts::fitted(text, room).chars().rev().collect(),
        _ => text.chars().rev().take(room.saturating_sub(1)).chain(['…']).collect(),
    }
}
