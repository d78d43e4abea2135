//! A chain of "why" questions, from a failure down towards the inputs.
//!
//! The source answers where slang has read it, and otherwise the gates do.

use circuit::Edge;
use explain::{Answer, Clause, Side, Subject};

use super::rows::{Choices, Row};
use super::wave::Wave;

pub struct Question {
    /// Absent for what has no row, such as the argument of a function.
    pub row: Option<Row>,
    pub label: String,
    pub value: String,
    pub cycle: usize,
    pub reply: Reply,
    /// A line of the reply.
    pub selected: usize,
}

pub enum Reply {
    Gates(Vec<evidence::Reason>),
    Statements((Side, Subject), Answer),
}

/// A line of an answer in statements. A clause has one for each of its reasons, and at least one.
pub struct Point<'a> {
    pub clause: &'a Clause,
    pub place: usize,
    pub reason: Option<&'a explain::Reason>,
}

impl Question {
    /// About a whole row, at the cursor.
    pub fn about_selection(wave: &Wave, choices: &Choices) -> Self {
        let (row, analysis) = (wave.selected(), &wave.analysis);
        let (explainer, edges) = (analysis.catalog.explainer(), row.edges(wave.design()));
        let reply = match (row.subject(&analysis.catalog), row) {
            (Some(subject), _) => {
                Reply::statements(wave, (row.side(&analysis.catalog), subject), wave.cursor)
            }
            (_, Row::Property(_)) => {
                Reply::Gates(explainer.why_unnamed(&analysis.waveform, edges[0], wave.cursor))
            }
            _ => Reply::Gates(explainer.why(&analysis.waveform, edges, wave.cursor)),
        };
        Self::of_row(wave, choices, row, wave.cursor, reply)
    }

    pub fn about_name(
        wave: &Wave,
        (side, subject): (Side, &Subject),
        label: &str,
        value: &str,
        cycle: usize,
    ) -> Self {
        let row = wave.analysis.catalog.signal_of(side, subject).map(Row::Signal);
        let reply = Reply::statements(wave, (side, subject.clone()), cycle);
        let twins = wave.design().twins.as_ref().filter(|_| side == Side::Old);
        let label = format!("{}{label}", twins.map_or("", |twins| &twins.prefix));
        Self { row, label, value: value.into(), cycle, reply, selected: 0 }
    }

    fn of_row(wave: &Wave, choices: &Choices, row: Row, cycle: usize, reply: Reply) -> Self {
        let (label, value) = (row.label(wave.design()), wave.text(choices, row, cycle));
        Self { row: Some(row), label, value, cycle, reply, selected: 0 }
    }

    /// The question about the selected reason.
    pub fn next(&self, wave: &Wave, choices: &Choices) -> Option<Self> {
        let reason = match &self.reply {
            Reply::Gates(reasons) => reasons.get(self.selected)?,
            Reply::Statements((side, _), _) => {
                let reason = self.point()?.reason?;
                return Some(Self::about_name(
                    wave,
                    (*side, &reason.subject),
                    &reason.label,
                    &reason.value,
                    reason.cycle,
                ));
            }
        };
        let (row, catalog) = (row_of(wave, reason), &wave.analysis.catalog);
        // A comparison of two outputs has no statement, but each of them has.
        if let Some(subject) = row.subject(catalog) {
            return Some(Self::of_row(
                wave,
                choices,
                row,
                reason.cycle,
                Reply::statements(wave, (row.side(catalog), subject), reason.cycle),
            ));
        }
        let edges: Vec<Edge> =
            reason.bits.iter().map(|&bit| wave.design().signals[reason.signal].bits[bit]).collect();
        let reasons = wave.analysis.catalog.explainer().why(&wave.analysis.waveform, &edges, reason.cycle);
        Some(Self::of_row(wave, choices, row, reason.cycle, Reply::Gates(reasons)))
    }

    /// Answers again, now that more is known of the trace.
    pub fn refresh(&mut self, wave: &Wave) {
        if let Reply::Statements(subject, _) = &self.reply {
            self.reply = Reply::statements(wave, subject.clone(), self.cycle);
            self.step(0);
        }
    }

    pub fn lines(&self) -> usize {
        match &self.reply {
            Reply::Gates(reasons) => reasons.len(),
            Reply::Statements(..) => self.points().count(),
        }
    }

    pub fn step(&mut self, by: isize) {
        self.selected = self.selected.saturating_add_signed(by).min(self.lines().saturating_sub(1));
    }

    pub fn points(&self) -> impl Iterator<Item = Point<'_>> {
        let clauses = if let Reply::Statements(_, answer) = &self.reply { &answer.clauses[..] } else { &[] };
        clauses.iter().flat_map(|clause| {
            (0..clause.reasons.len().max(1)).map(move |place| Point {
                clause,
                place,
                reason: clause.reasons.get(place),
            })
        })
    }

    pub fn point(&self) -> Option<Point<'_>> {
        self.points().nth(self.selected)
    }

    /// The cycle in which the selected line has its values.
    pub fn cursor(&self) -> usize {
        self.point().map_or(self.cycle, |point| point.clause.cycle)
    }
}

impl Reply {
    fn statements(wave: &Wave, subject: (Side, Subject), cycle: usize) -> Self {
        let answer = wave.reading(subject.0).map(|reading| reading.why(&subject.1, cycle));
        Self::Statements(subject, answer.unwrap_or_default())
    }
}

/// A reason that is one bit of a bus is shown as that bit.
pub fn row_of(wave: &Wave, reason: &evidence::Reason) -> Row {
    match reason.bits[..] {
        [bit] if wave.design().signals[reason.signal].bits.len() > 1 => Row::Bit(reason.signal, bit),
        _ => Row::Signal(reason.signal),
    }
}
