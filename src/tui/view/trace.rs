//! The trace pane: names, values at the cursor, and what the trace shows.

use circuit::{Expect, plural, printable};
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};
use unicode_width::UnicodeWidthStr;

use super::names::distinct;
use super::parts::{clipped, dated, fade_if_stale, fitted, in_view, pane, rows, short_place};
use super::{caption, verdict, waves};
use crate::analysis::reading::Exhibit;
use crate::keys::Action;
use crate::state::app::{App, Pane};
use crate::state::radix::Radix;
use crate::state::rows::Row;
use crate::state::topic::Showing;
use crate::state::wave::Wave;

const VALUES_WIDTH: u16 = 28;

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let Some(mut wave) = app.wave.take() else { return };
    let [area, values_area] = Layout::horizontal([
        Fill(1),
        Length(if app.shows_values { VALUES_WIDTH.min(area.width / 3) } else { 0 }),
    ])
    .areas(area);
    let focused = app.focus == Pane::Trace && app.questions.is_empty();
    let inside = pane(
        frame,
        app,
        area,
        &dated(app, &title(app, &wave)),
        &story(app, &wave, area.width.into()),
        focused,
    );
    let caption = caption_lines(app, &wave, inside);
    let [caption_area, ruler, body] =
        Layout::vertical([Length(caption.len() as u16), Length(1), Fill(1)]).areas(inside);
    frame.render_widget(Paragraph::new(caption), caption_area);

    let longest = wave.rows.iter().map(|&row| name(&wave, row).width()).max().unwrap_or(0);
    let name_width = longest.clamp(8, usize::from(inside.width / 4).max(8));
    let widest = |&row: &Row| {
        let names = wave.names(&app.choices, row).iter().map(|(name, _)| name.len());
        names.max().unwrap_or_else(|| wave.radix(&app.choices, row).widest(row.edges(wave.design()).len()))
    };
    let value_width =
        wave.rows.iter().map(widest).max().unwrap_or(0).clamp(4, usize::from(inside.width / 8).max(4));
    let [labels, waves_area] =
        Layout::horizontal([Length((name_width + value_width + 3) as u16), Fill(1)]).areas(body);
    wave.viewport.fit(waves_area.width.into(), wave.cycles(), wave.cursor);

    let highlight = if focused { app.theme.selected } else { app.theme.resting };
    let mut scroll = wave.scroll;
    let shown = in_view(labels, &mut scroll, wave.rows.len(), Some(wave.row));
    let names = wave.rows[shown.clone()].iter().map(|&row| name(&wave, row)).collect_vec();
    let names = distinct(&names.iter().map(String::as_str).collect_vec(), name_width);
    rows(frame, labels, &mut scroll, wave.rows.len(), Some((wave.row, highlight)), |at| {
        label(app, &wave, wave.rows[at], names[at - shown.start].clone(), value_width)
    });
    let waves_area = Rect { y: ruler.y, height: waves_area.height + ruler.height, ..waves_area };
    waves::draw(frame.buffer_mut(), app, &wave, &wave.rows[scroll..], waves_area);
    let below = wave.rows.len().saturating_sub(scroll + usize::from(body.height));
    let more = [(scroll, "↑"), (below, "↓")]
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, arrow)| format!(" {arrow}{count}"));
    frame.render_widget(
        Line::styled(more.collect::<String>(), app.theme.faint),
        Rect { width: labels.width, ..ruler },
    );
    fade_if_stale(frame, app, inside);
    if app.shows_values {
        values(frame, app, &wave, values_area);
    }
    (wave.scroll, app.areas.rows, app.areas.waves) = (scroll, body, waves_area);
    app.wave = Some(wave);
}

fn title(app: &App, wave: &Wave) -> String {
    if let Some(Showing::Escape(place)) = app.wish.as_ref().filter(|_| app.what_ifs.is_empty()) {
        return format!("Escape: {} · cycle {} of {}", short_place(place), wave.cursor, wave.cycles() - 1);
    }
    let name = &wave.design().properties[wave.property].name;
    let finding = app.results().and_then(|results| results.findings.properties.get(wave.property));
    let changes = app.what_ifs.len() - usize::from(app.witness.is_some());
    let is_failure = matches!(wave.analysis.exhibit, Exhibit::Failure);
    let kind = match () {
        () if changes > 0 => {
            Some(format!("what if: {} ({} undoes)", plural(changes, "change"), app.keymap.key(Action::Undo)))
        }
        () if app.witness.is_some() => app.witness.clone(),
        () if !is_failure => app.topic.as_ref().and_then(|topic| Some(topic.showing.as_ref()?.name().into())),
        () => finding
            .filter(|finding| {
                finding.has_shortest_failure()
                    && finding.failure.as_ref().is_some_and(|failure| failure.cycle + 1 == wave.cycles())
            })
            .map(|_| "shortest".into()),
    };
    let marker = wave.marker.map(|marker| format!("marker {:+}", wave.cursor as i64 - marker as i64));
    [
        Some(if is_failure { format!("Trace: {name}") } else { name.clone() }),
        Some(format!("cycle {} of {}", wave.cursor, wave.cycles() - 1)),
        marker,
        kind,
    ]
    .into_iter()
    .flatten()
    .join(" · ")
}

/// The assertions that break along the trace, in order, as far as they fit.
fn story(app: &App, wave: &Wave, width: usize) -> String {
    match wave.analysis.exhibit {
        Exhibit::Failure => {}
        Exhibit::Escape { .. } => {
            return app
                .covered_line()
                .and_then(|line| super::coverage::offer(app, line.worst()))
                .unwrap_or_default();
        }
        Exhibit::Route(_) => {
            let [pin, longer, keep, close] =
                [Action::Change, Action::RunOn, Action::KeepCover, Action::Close]
                    .map(|own| app.keymap.key(own));
            return format!("{pin} pins a value · {longer} lengthens · {keep} keeps it · {close} closes it");
        }
        _ => return verdict::trying(app, wave.property).unwrap_or_else(|| verdict::other_run(app)),
    }
    let properties = &wave.design().properties;
    let breaks: Vec<_> = wave
        .analysis
        .breaks
        .iter()
        .filter(|&&(_, property)| properties[property].expect == Expect::Hold)
        .collect();
    let mut story = String::from(if breaks.is_empty() { "no assertion breaks" } else { "breaks" });
    for (n, &&(cycle, property)) in breaks.iter().enumerate() {
        let joint = if n == 0 {
            ":"
        } else if breaks[n - 1].0 == cycle {
            ","
        } else {
            " →"
        };
        let part = format!("{joint} {} @{cycle}", properties[property].name);
        if n > 0 && story.width() + part.width() + 16 > width {
            return format!("{story} +{} more", breaks.len() - n);
        }
        story += &part;
    }
    story
}

/// As much of the caption as leaves the waves their room.
fn caption_lines(app: &App, wave: &Wave, area: Rect) -> Vec<Line<'static>> {
    let (width, most) = (
        usize::from(area.width).saturating_sub(2).max(1),
        usize::from(area.height.saturating_sub(3) * 2 / 3).max(1),
    );
    let mut lines = Vec::new();
    for (text, style) in caption::paragraphs(app, wave).into_iter().take(most) {
        let wrapped = textwrap::wrap(&printable(&text), width).into_iter().map(String::from).collect_vec();
        let room = if matches!(wave.analysis.exhibit, Exhibit::Failure) { 1 } else { most - lines.len() };
        let (whole, rest) = wrapped.split_at(room.saturating_sub(1).min(wrapped.len()));
        let last = (room > 0 && !rest.is_empty()).then(|| clipped(&rest.join(" "), width));
        lines.extend(whole.iter().cloned().chain(last).map(|line| Line::styled(format!(" {line}"), style)));
    }
    lines
}

fn name(wave: &Wave, row: Row) -> String {
    format!("{}{}", if matches!(row, Row::Bit(..)) { " " } else { "" }, row.label(wave.design()))
}

fn label(app: &App, wave: &Wave, row: Row, name: String, value_width: usize) -> Line<'static> {
    let is_pinned =
        matches!(row, Row::Signal(_)) && wave.key(row).is_some_and(|key| app.choices.is_pinned(key));
    let differs = wave.old_text(&app.choices, row, wave.cursor).is_some();
    let value = fitted(&wave.text(&app.choices, row, wave.cursor), value_width);
    let (name_style, value_style) = match row {
        Row::Property(_) if value.starts_with("fail") || value.starts_with("wait") => {
            (Style::new().bold(), app.theme.bad.bold())
        }
        Row::Property(_) => (Style::new().bold(), app.theme.good),
        _ if differs => (app.theme.warning, app.theme.warning.bold()),
        _ if wave.is_dont_care(row, wave.cursor) => (Style::new(), app.theme.faint),
        _ => (Style::new(), app.theme.accent),
    };
    Line::from(vec![
        if differs {
            Span::styled("≠", app.theme.warning)
        } else {
            Span::styled(if is_pinned { "●" } else { " " }, app.theme.accent)
        },
        Span::styled(name, name_style),
        Span::styled(format!(" {:>value_width$}", value.trim_end()), value_style),
    ])
}

/// The selected row at the cursor in every radix, and its value in the cycles around.
fn values(frame: &mut Frame, app: &App, wave: &Wave, area: Rect) {
    let row = wave.selected();
    let inside = pane(frame, app, area, &row.label(wave.design()), "", false);
    let bits = wave.bits(row, wave.cursor);
    let at = |cycle: usize| {
        wave.text(&app.choices, row, cycle) + if wave.is_dont_care(row, cycle) { " (don't care)" } else { "" }
    };
    let mut entries = vec![(format!("cycle {}", wave.cursor), at(wave.cursor))];
    entries.extend(
        Radix::ALL.iter().filter(|_| bits.len() > 1).map(|radix| (radix.name().into(), radix.format(&bits))),
    );
    let other = match wave.analysis.exhibit {
        Exhibit::Escape { .. } => "if wrong",
        Exhibit::Replay(_) => "pre-edit",
        _ => "its twin",
    };
    entries.extend(wave.old_text(&app.choices, row, wave.cursor).map(|old| (other.into(), old)));
    entries.extend(wave.cursor.checked_sub(1).map(|cycle| ("before".into(), at(cycle))));
    entries.extend(
        wave.marker.filter(|&marker| marker < wave.cycles()).map(|marker| ("marker".into(), at(marker))),
    );
    let lines = entries.into_iter().map(|(name, value): (String, String)| {
        Line::from(vec![Span::styled(format!(" {name:<9} "), app.theme.faint), Span::raw(value)])
    });
    frame.render_widget(Paragraph::new(lines.collect_vec()).wrap(Wrap { trim: false }), inside);
}
