//! The answer to "why" in the terms of the source: the code on the left, and its reasons on the right.

use explain::{Answer, Clause, ClauseKind, Origin};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::parts::{fitted, rows, short_place};
use crate::state::app::App;
use crate::state::why::{Point, Question};

/// The lines before the first point.
pub fn preface(answer: &Answer) -> Vec<String> {
    let through = answer.through.last().map(|name| format!("Through a port, it is {name}."));
    let origin = answer.origin.map(|origin| match origin {
        Origin::Input => "It is an input: the trace chose it.",
        Origin::Start => "It has kept the value that it started with.",
        Origin::Reset => "It has kept the value that the reset gave it.",
        Origin::Undriven => "Nothing drives it: the trace chose it.",
    });
    let origin =
        origin.or(answer.clauses.is_empty().then_some("The logic gives it that value whatever happens."));
    through.into_iter().chain(origin.map(String::from)).collect()
}

/// Returns where the points are.
pub fn draw(
    frame: &mut Frame,
    app: &App,
    question: &Question,
    answer: &Answer,
    area: Rect,
    scroll: &mut usize,
) -> Rect {
    let (theme, preface) = (&app.theme, preface(answer));
    for (text, row) in preface.iter().zip(area.rows()) {
        frame.render_widget(
            Line::raw(format!(" {}", fitted(text, usize::from(area.width).saturating_sub(1)))),
            row,
        );
    }
    let skipped = area.height.min(preface.len() as u16);
    let body = Rect { y: area.y + skipped, height: area.height - skipped, ..area };
    let points: Vec<Point> = question.points().collect();
    let file = |clause: &Clause| clause.spot.as_ref().map(|spot| spot.place.file.clone());
    let is_one_file = answer.clauses.iter().all(|clause| file(clause) == file(&answer.clauses[0]));
    let place = |clause: &Clause| match &clause.spot {
        Some(spot) if is_one_file => spot.place.line.to_string(),
        spot => spot.as_ref().map(|spot| short_place(&spot.place)).unwrap_or_default(),
    };
    let when = |cycle: usize| if cycle == question.cycle { String::new() } else { format!(" @{cycle}") };
    let value = |point: &Point| match point.reason {
        Some(reason) => format!(" = {}{}", reason.value, when(reason.cycle)),
        None => when(point.clause.cycle),
    };
    let label = |point: &Point| point.reason.map_or(String::new(), |reason| reason.label.clone());
    let widest = |text: &dyn Fn(&Point) -> String, most: usize| {
        points.iter().map(|point| text(point).width()).max().unwrap_or(0).min(most)
    };
    let width = usize::from(body.width);
    let (places, labels, values) = (
        widest(&|point| place(point.clause), width / 5),
        widest(&label, width / 4),
        widest(&value, width / 5),
    );
    let room = width.saturating_sub(places + labels + values + 5).max(1);
    rows(frame, body, scroll, points.len(), Some((question.selected, theme.selected)), |at| {
        let point = &points[at];
        let is_aside = matches!(point.clause.kind, ClauseKind::Hold | ClauseKind::Obstacle(_));
        Line::from(vec![
            Span::styled(
                format!(
                    " {} ",
                    fitted(&if point.place == 0 { place(point.clause) } else { String::new() }, places)
                ),
                theme.faint,
            ),
            Span::styled(fitted(&code(point, room), room), if is_aside { theme.faint } else { Style::new() }),
            Span::raw(format!("  {}", fitted(&label(point), labels))),
            Span::styled(fitted(&value(point), values), theme.accent),
        ])
    });
    body
}

/// The part of a clause that goes on one of its lines.
fn code(point: &Point, room: usize) -> String {
    let Clause { kind, text, reasons, .. } = point.clause;
    let whole = match kind {
        ClauseKind::Assignment => text.clone(),
        ClauseKind::Hold => format!("kept by {text}"),
        ClauseKind::Test(outcome) => format!("{text} {outcome}"),
        ClauseKind::Obstacle(outcome) => format!("and {text} {outcome}"),
    };
    let (lines, last) = (textwrap::wrap(&whole, room), reasons.len().saturating_sub(1));
    match point.place < last {
        true => lines.get(point.place).map(|line| line.to_string()).unwrap_or_default(),
        false => lines.get(last..).unwrap_or_default().join(" "),
    }
}
