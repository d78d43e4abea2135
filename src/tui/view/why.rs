//! The answer to "why", in place of the property list.

use circuit::Kind;
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Paragraph, Wrap};

use super::parts::{fitted, pane, rows, short_place};
use super::statements;
use crate::state::app::App;
use crate::state::rows::Row;
use crate::state::wave::Wave;
use crate::state::why::{Question, Reply, row_of};

/// The lines that an answer in statements takes.
pub fn height(question: &Question) -> Option<usize> {
    let Reply::Statements(_, answer) = &question.reply else { return None };
    Some(statements::preface(answer).len() + question.lines())
}

pub fn draw(frame: &mut Frame, app: &mut App, area: Rect) {
    let (Some(question), Some(wave)) = (app.questions.last(), &app.wave) else { return };
    let (design, theme, Question { label, value, cycle, .. }) = (wave.design(), &app.theme, question);
    let title = match (question.row, value.as_str()) {
        (Some(Row::Property(_)), "fail") => format!("Why does {label} fail in cycle {cycle}?"),
        _ => format!("Why is {label} {value} in cycle {cycle}?"),
    };
    let path = app.questions.iter().map(|question| &question.label).join(" ← ");
    let inside = pane(frame, app, area, &title, if app.questions.len() > 1 { &path } else { "" }, true);
    let mut scroll = app.areas.why_scroll;
    let reasons = match &question.reply {
        Reply::Statements(_, answer) => {
            let body = statements::draw(frame, app, question, answer, inside, &mut scroll);
            return (app.areas.why, app.areas.why_scroll) = (body, scroll);
        }
        Reply::Gates(reasons) if reasons.is_empty() => {
            let text = format!(" {}", origin(wave, question));
            return frame.render_widget(Paragraph::new(text).wrap(Wrap { trim: false }), inside);
        }
        Reply::Gates(reasons) => reasons,
    };
    let [heading, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(inside);
    frame.render_widget(Line::styled(" Because these values force it:", theme.faint), heading);
    let name_width = (usize::from(inside.width) * 2 / 5).min(40);
    rows(frame, body, &mut scroll, reasons.len(), Some((question.selected, theme.selected)), |at| {
        let reason = &reasons[at];
        let row = row_of(wave, reason);
        let place = row.place(design).map(short_place);
        Line::from(vec![
            Span::raw(format!(" {} ", fitted(&row.label(design), name_width))),
            Span::styled(
                format!("= {}", fitted(&wave.text(&app.choices, row, reason.cycle), name_width / 4)),
                theme.accent,
            ),
            Span::styled(
                format!(" cycle {:<3} ", reason.cycle),
                if reason.cycle == question.cycle { theme.faint } else { Style::new() },
            ),
            super::parts::span(&place.unwrap_or_default(), theme.faint),
        ])
    });
    (app.areas.why, app.areas.why_scroll) = (body, scroll);
}

/// What to say of a value that nothing else forces.
fn origin(wave: &Wave, question: &Question) -> &'static str {
    let aig = &wave.design().aig;
    let kinds: Vec<Kind> = question
        .row
        .iter()
        .flat_map(|row| row.edges(wave.design()))
        .map(|edge| aig.kind(edge.node()))
        .collect();
    let is_free = |kind: &Kind| matches!(*kind, Kind::Latch(latch) if aig.latches[latch].reset.is_none());
    match () {
        () if kinds.iter().any(|kind| matches!(kind, Kind::Input(_))) => {
            "It is an input, or a value that the design leaves undefined: the trace chose it."
        }
        () if question.cycle == 0 && kinds.iter().any(is_free) => {
            "It has no initial value: the trace chose this one."
        }
        () if question.cycle == 0 && kinds.iter().any(|kind| matches!(kind, Kind::Latch(_))) => {
            "That is its initial value."
        }
        () => "The logic gives it that value whatever happens.",
    }
}
