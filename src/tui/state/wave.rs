//! The trace on the screen: its rows, its cursor, and the user's changes to it.

use std::sync::Arc;

use circuit::{Design, Expect, Kind};
use evidence::{Care, Trace};
use explain::{Reading, Side};

use super::radix::Radix;
use super::rows::{Choices, Row};
use super::viewport::Viewport;
use crate::analysis::differences::Differences;
use crate::analysis::reading::Analysis;

pub struct Wave {
    pub property: usize,
    pub analysis: Analysis,
    /// Present, once worked out, for a counterexample that the user has not changed.
    pub care: Option<Care>,
    pub rows: Vec<Row>,
    pub row: usize,
    pub scroll: usize,
    pub cursor: usize,
    pub marker: Option<usize>,
    pub viewport: Viewport,
}

impl Wave {
    pub fn new(analysis: Analysis, property: usize, choices: &Choices) -> Self {
        let cursor = analysis.opening;
        let rows = choices.rows(&analysis, property);
        Self {
            property,
            analysis,
            care: None,
            rows,
            row: 0,
            scroll: 0,
            cursor,
            marker: None,
            viewport: Viewport::default(),
        }
    }

    /// Shows another trace of the same property, from the same point of view.
    pub fn replace(&mut self, mut analysis: Analysis, choices: &Choices) {
        let key = |signal: &usize| analysis.catalog.find(&self.analysis.catalog.keys[*signal]);
        analysis.causes = self.analysis.causes.iter().filter_map(key).collect();
        let grew = analysis.waveform.cycles() > self.cycles();
        (self.analysis, self.care) = (analysis, None);
        self.go_to(if grew { usize::MAX } else { self.cursor });
        self.refresh_rows(choices, self.selected());
    }

    pub fn design(&self) -> &Arc<Design> {
        &self.analysis.waveform.design
    }

    /// The trace in the terms of the source, if slang has read that.
    pub fn reading(&self, side: Side) -> Option<Reading<'_>> {
        Some(Reading::new(self.analysis.catalog.guide(side)?, &self.analysis.waveform, self.care.as_ref()))
    }

    pub fn differences(&self) -> Option<&Differences> {
        self.analysis.exhibit.differences().or(self.analysis.twins.as_ref())
    }

    /// What a signal's row has in the version that is compared, if that was something else.
    pub fn old_text(&self, choices: &Choices, row: Row, cycle: usize) -> Option<String> {
        let Row::Signal(signal) = row else { return None };
        Some(self.text_of(choices, row, &self.differences()?.was(signal, cycle)?))
    }

    /// The names that a row shows its values by.
    pub fn names(&self, choices: &Choices, row: Row) -> &[(String, Vec<bool>)] {
        match (row, self.key(row)) {
            (Row::Signal(signal), Some(key)) if choices.shows_names(key) => {
                self.design().signals[signal].value_names()
            }
            _ => &[],
        }
    }

    pub fn cycles(&self) -> usize {
        self.analysis.waveform.cycles()
    }

    pub fn selected(&self) -> Row {
        self.rows[self.row]
    }

    pub fn key(&self, row: Row) -> Option<&str> {
        Some(&self.analysis.catalog.keys[row.signal()?])
    }

    /// Rebuilds the rows and selects `wanted`, or its bus, or what took its place.
    pub fn refresh_rows(&mut self, choices: &Choices, wanted: Row) {
        self.rows = choices.rows(&self.analysis, self.property);
        if matches!(wanted, Row::Property(_)) && !self.rows.contains(&wanted) {
            self.rows.insert(1, wanted);
        }
        let position = |row: Row| self.rows.iter().position(|&other| other == row);
        self.row = position(wanted)
            .or_else(|| position(Row::Signal(wanted.signal()?)))
            .unwrap_or(self.row.min(self.rows.len() - 1));
    }

    /// Selects a row, adding it if need be.
    pub fn reveal(&mut self, choices: &mut Choices, row: Row) {
        if let Some(key) = self.key(row) {
            choices.add(&self.analysis, self.property, key);
        }
        self.refresh_rows(choices, row);
    }

    pub fn step_row(&mut self, by: isize) {
        self.row = self.row.saturating_add_signed(by).min(self.rows.len() - 1);
    }

    pub fn go_to(&mut self, cycle: usize) {
        self.cursor = cycle.min(self.cycles() - 1);
    }

    /// The nearest cycle on one side of the cursor in which the selected row changes.
    pub fn edge(&self, later: bool) -> Option<usize> {
        let changes = self.analysis.waveform.changes(self.selected().edges(self.design()));
        if later {
            changes.ones().find(|&cycle| cycle > self.cursor)
        } else {
            changes.ones().rfind(|&cycle| cycle < self.cursor)
        }
    }

    pub fn bits(&self, row: Row, cycle: usize) -> Vec<bool> {
        row.edges(self.design()).iter().map(|&edge| self.analysis.waveform.value(edge, cycle)).collect()
    }

    pub fn radix(&self, choices: &Choices, row: Row) -> Radix {
        self.key(row).map(|key| choices.radix(key)).unwrap_or_default()
    }

    pub fn text(&self, choices: &Choices, row: Row, cycle: usize) -> String {
        self.text_of(choices, row, &self.bits(row, cycle))
    }

    fn text_of(&self, choices: &Choices, row: Row, bits: &[bool]) -> String {
        if let Some((name, _)) = self.names(choices, row).iter().find(|(_, own)| own == bits) {
            return name.clone();
        }
        match (row, bits) {
            (Row::Property(property), &[bad])
                if self.design().properties[property].expect == Expect::Fail =>
            {
                if bad { "hit" } else { "-" }.into()
            }
            (Row::Property(property), &[waits]) if self.design().properties[property].is_liveness() => {
                if waits { "wait" } else { "-" }.into()
            }
            (Row::Property(_), &[bad]) => if bad { "fail" } else { "ok" }.into(),
            (_, &[bit]) => u8::from(bit).to_string(),
            (_, bits) => self.radix(choices, row).format(bits),
        }
    }

    /// Whether the failure would happen with any value of this row in this cycle.
    pub fn is_dont_care(&self, row: Row, cycle: usize) -> bool {
        let is_free = |care: &Care| {
            row.edges(self.design()).iter().all(|edge| care.is_free(self.design(), edge.node(), cycle))
        };
        row.signal().is_some() && self.care.as_ref().is_some_and(is_free)
    }

    /// The trace with the selected row set to `bits` at the cursor, if the row is a free choice there.
    pub fn with_value(&self, trace: &Trace, bits: &[bool]) -> Option<Trace> {
        let (aig, mut trace) = (&self.design().aig, trace.clone());
        self.selected().signal()?;
        for (edge, &bit) in self.selected().edges(self.design()).iter().zip(bits) {
            match aig.kind(edge.node()) {
                Kind::Input(input) => {
                    trace.inputs.get_mut(self.cursor)?.set(input, bit != edge.is_inverted())
                }
                Kind::Latch(latch) if self.cursor == 0 && aig.latches[latch].reset.is_none() => {
                    trace.initial.set(latch, bit != edge.is_inverted())
                }
                _ => return None,
            }
        }
        Some(trace)
    }
}
