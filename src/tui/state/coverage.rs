//! The list of coverage: each module with its lines, the worst first.

use std::sync::Arc;

use circuit::Place;
use coverage::{Coverage, Line, Tally};
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CoverageRow {
    Module(Arc<str>),
    Line(Place),
}

#[derive(Default)]
pub struct CoveragePane {
    /// Whether it stands in the place of the properties.
    pub is_open: bool,
    /// Each with the tally of its module.
    pub rows: Vec<(CoverageRow, Tally)>,
    /// Until the user chooses a row, the worst line is selected.
    pub chosen: Option<CoverageRow>,
    pub selected: usize,
    pub folded: Vec<Arc<str>>,
    pub scroll: usize,
}

impl CoveragePane {
    pub fn refresh(&mut self, coverage: &Coverage) {
        let modules = coverage.lines().into_group_map_by(|line| line.worst().module.clone()).into_iter();
        let tally =
            |lines: &[Line]| lines.iter().filter(|line| line.counts()).map(|line| line.status()).collect();
        let modules = modules.map(|(name, lines)| -> (_, Tally, _) { (name, tally(&lines), lines) });
        let worst_first = modules.sorted_by_key(|(name, tally, _)| {
            (tally.total() == 0, (100.0 * tally.percent()) as u32, name.clone())
        });
        self.rows.clear();
        for (name, tally, mut lines) in worst_first {
            lines.retain(|_| !self.folded.contains(&name));
            lines.sort_by_key(|line| (!line.counts(), line.status().urgency()));
            let lines = lines.into_iter().map(|line| CoverageRow::Line(line.worst().place.clone()));
            self.rows.extend([CoverageRow::Module(name)].into_iter().chain(lines).map(|row| (row, tally)));
        }
        self.selected = match &self.chosen {
            Some(chosen) => self.rows.iter().position(|(row, _)| row == chosen).unwrap_or(self.selected),
            None => 1,
        };
    }

    pub fn current(&self) -> Option<&CoverageRow> {
        self.rows.get(self.selected).or(self.rows.last()).map(|(row, _)| row)
    }

    pub fn choose(&mut self, index: usize) {
        self.selected = index.min(self.rows.len().saturating_sub(1));
        self.chosen = self.current().cloned();
    }
}
