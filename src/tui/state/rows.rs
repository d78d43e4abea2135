//! Which signals a waveform shows. Choices are kept by name, so they survive a rerun.

use rustc_hash::{FxHashMap, FxHashSet};

use super::radix::Radix;
use crate::circuit::{Design, Edge, Expect, Place};
use crate::tui::analysis::analyst::Analysis;

/// How many of the assertions that fail earlier get a row.
const EARLIER_FAILURES: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    Property(usize),
    Signal(usize),
    /// One bit of an expanded bus.
    Bit(usize, usize),
}

impl Row {
    pub fn signal(self) -> Option<usize> {
        match self {
            Self::Property(_) => None,
            Self::Signal(signal) | Self::Bit(signal, _) => Some(signal),
        }
    }

    pub fn edges(self, design: &Design) -> &[Edge] {
        match self {
            Self::Property(property) => std::slice::from_ref(design.properties[property].alarm()),
            Self::Signal(signal) => &design.signals[signal].bits,
            Self::Bit(signal, bit) => &design.signals[signal].bits[bit..=bit],
        }
    }

    pub fn label(self, design: &Design) -> String {
        match self {
            Self::Property(property) => design.properties[property].name.clone(),
            Self::Signal(signal) => design.signals[signal].label(),
            Self::Bit(signal, bit) => design.signals[signal].bit_label(bit),
        }
    }

    pub fn place(self, design: &Design) -> Option<&Place> {
        match self {
            Self::Property(property) => design.properties[property].place.as_ref(),
            Self::Signal(signal) | Self::Bit(signal, _) => design.signals[signal].place.as_ref(),
        }
    }
}

/// Signals are named by their catalog keys.
#[derive(Default)]
pub struct Choices {
    /// By property name, once the user has changed what its trace opened with.
    signals: FxHashMap<String, Vec<String>>,
    pinned: Vec<String>,
    expanded: FxHashSet<String>,
    radixes: FxHashMap<String, Radix>,
}

impl Choices {
    /// The property, any assertions that fail before it, the pinned signals, then its own.
    pub fn rows(&self, analysis: &Analysis, property: usize) -> Vec<Row> {
        let (catalog, design) = (&analysis.catalog, &analysis.waveform.design);
        let own_cycle = analysis.failing_cycle(property).unwrap_or(usize::MAX);
        let earlier = analysis
            .breaks
            .iter()
            .filter(|&&(cycle, other)| cycle < own_cycle && design.properties[other].expect == Expect::Hold);
        let mut rows = vec![Row::Property(property)];
        rows.extend(earlier.take(EARLIER_FAILURES).map(|&(_, other)| Row::Property(other)));
        let own = self.own(analysis, property).into_iter().filter(|key| !self.pinned.contains(key));
        for (signal, key) in
            self.pinned.iter().cloned().chain(own).filter_map(|key| Some((catalog.find(&key)?, key)))
        {
            rows.push(Row::Signal(signal));
            let width = design.signals[signal].bits.len();
            rows.extend(
                (0..width)
                    .rev()
                    .filter(|_| width > 1 && self.expanded.contains(&key))
                    .map(|bit| Row::Bit(signal, bit)),
            );
        }
        rows
    }

    pub fn add(&mut self, analysis: &Analysis, property: usize, key: &str) {
        if !self.is_pinned(key) && !self.own(analysis, property).iter().any(|own| own == key) {
            self.own_mut(analysis, property).push(key.to_owned());
        }
    }

    pub fn remove(&mut self, analysis: &Analysis, property: usize, key: &str) {
        self.pinned.retain(|pinned| pinned != key);
        self.own_mut(analysis, property).retain(|own| own != key);
    }

    /// Swaps the signal with its neighbour on the screen, among the pinned or among the others.
    pub fn shift(&mut self, analysis: &Analysis, property: usize, key: &str, by: isize) {
        let hidden = if self.is_pinned(key) { Vec::new() } else { self.pinned.clone() };
        let keys = if self.is_pinned(key) { &mut self.pinned } else { self.own_mut(analysis, property) };
        let shown: Vec<usize> = (0..keys.len())
            .filter(|&at| !hidden.contains(&keys[at]) && analysis.catalog.find(&keys[at]).is_some())
            .collect();
        let from = shown.iter().position(|&at| keys[at] == key);
        if let Some((from, &to)) =
            from.and_then(|from| Some((shown[from], shown.get(from.checked_add_signed(by)?)?)))
        {
            keys.swap(from, to);
        }
    }

    pub fn is_pinned(&self, key: &str) -> bool {
        self.pinned.iter().any(|pinned| pinned == key)
    }

    pub fn toggle_pin(&mut self, analysis: &Analysis, property: usize, key: &str) {
        if self.is_pinned(key) {
            self.pinned.retain(|pinned| pinned != key);
            self.add(analysis, property, key);
        } else {
            self.pinned.push(key.to_owned());
        }
    }

    pub fn toggle_expanded(&mut self, key: &str) {
        if !self.expanded.remove(key) {
            self.expanded.insert(key.to_owned());
        }
    }

    pub fn radix(&self, key: &str) -> Radix {
        self.radixes.get(key).copied().unwrap_or_default()
    }

    pub fn next_radix(&mut self, key: &str) -> Radix {
        self.radixes.insert(key.to_owned(), self.radix(key).next());
        self.radix(key)
    }

    fn own(&self, analysis: &Analysis, property: usize) -> Vec<String> {
        let chosen = self.signals.get(&analysis.waveform.design.properties[property].name).cloned();
        chosen.unwrap_or_else(|| {
            analysis.causes.iter().map(|&signal| analysis.catalog.keys[signal].clone()).collect()
        })
    }

    fn own_mut(&mut self, analysis: &Analysis, property: usize) -> &mut Vec<String> {
        let own = self.own(analysis, property);
        self.signals.entry(analysis.waveform.design.properties[property].name.clone()).or_insert(own)
    }
}
