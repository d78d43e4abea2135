//! The property list: which rows it has, in what order, and which is selected.

use super::standing::Standing;
use crate::workspace::{History, Results};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Status,
    Order,
    Name,
    Cycle,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Show {
    #[default]
    All,
    Failing,
    Open,
    Changed,
}

#[derive(Default)]
pub struct List {
    pub filter: String,
    pub sort: Sort,
    pub show: Show,
    pub rows: Vec<usize>,
    /// The debugging set, earliest failure first.
    pub first: Vec<usize>,
    /// By standing.
    pub counts: [usize; Standing::COUNT],
    pub selected: Option<usize>,
    /// Until the user chooses, the selection follows the first failure.
    pub chosen: bool,
    pub scroll: usize,
}

impl List {
    pub fn next_sort(&mut self) {
        self.sort = [Sort::Order, Sort::Name, Sort::Cycle, Sort::Status][self.sort as usize];
    }

    pub fn next_show(&mut self) {
        self.show = [Show::Failing, Show::Open, Show::Changed, Show::All][self.show as usize];
    }

    pub fn count(&self, standing: Standing) -> usize {
        self.counts[standing as usize]
    }

    pub fn position(&self) -> Option<usize> {
        self.rows.iter().position(|&property| Some(property) == self.selected)
    }

    pub fn choose(&mut self, property: usize) {
        (self.selected, self.chosen) = (Some(property), true);
    }

    pub fn step(&mut self, by: isize) {
        let position = self.position().unwrap_or(0).saturating_add_signed(by);
        if let Some(&property) = self.rows.get(position).or(self.rows.last()) {
            self.choose(property);
        }
    }

    /// Keeps the selection on the property of the same name, or else in the same place.
    pub fn carry_over(&mut self, old: &Results, new: &Results) {
        let (old, new) = (&old.findings.design.properties, &new.findings.design.properties);
        self.selected = self.selected.map(|index| {
            let same = (0..new.len()).filter(|&other| new[other].name == old[index].name);
            same.min_by_key(|other| other.abs_diff(index)).unwrap_or(index.min(new.len() - 1))
        });
    }

    pub fn refresh(&mut self, results: &Results, history: &History) {
        let (findings, properties) = (&results.findings, &results.findings.design.properties);
        let standings: Vec<Standing> =
            (0..properties.len()).map(|property| Standing::of(results, property)).collect();
        let cycle = |property: usize| {
            findings.properties[property].failure.as_ref().map_or(usize::MAX, |failure| failure.cycle)
        };
        self.counts = [0; Standing::COUNT];
        standings.iter().for_each(|&standing| self.counts[standing as usize] += 1);
        self.first = findings.debugging_set().collect();
        self.first.sort_by_key(|&property| cycle(property));

        let filter = wildmatch::WildMatch::new_case_insensitive(&format!("*{}*", self.filter));
        let is_shown = |&property: &usize| match self.show {
            _ if !self.filter.is_empty() && !filter.matches(&properties[property].name) => false,
            Show::All => true,
            Show::Failing => standings[property].is_failing(),
            Show::Open => {
                matches!(standings[property], Standing::Open | Standing::HoldsLocally | Standing::Fails)
            }
            Show::Changed => history.change(results, property).is_some(),
        };
        self.rows = (0..properties.len()).filter(is_shown).collect();
        match self.sort {
            Sort::Status => self.rows.sort_by_key(|&property| (standings[property], cycle(property))),
            Sort::Order => {}
            Sort::Name => self.rows.sort_by_key(|&property| &properties[property].name),
            Sort::Cycle => self.rows.sort_by_key(|&property| cycle(property)),
        }
        // A new revision starts with nothing decided, which must not cost the user their selection.
        let is_gone = self.position().is_none() && (findings.finished || !self.filter.is_empty());
        if !self.rows.is_empty() && (!self.chosen || is_gone) {
            self.selected = self
                .first
                .iter()
                .copied()
                .find(|first| self.rows.contains(first))
                .or(self.rows.first().copied());
        }
    }
}
