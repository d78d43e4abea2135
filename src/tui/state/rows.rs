//! Which signals a waveform shows. Choices are kept by name, so they survive a rerun.
//!
//! They are also stored, so a change to their fields needs a new format in `terminal/lists.rs`.

use std::collections::{BTreeMap, BTreeSet};

use circuit::{Design, Edge, Expect, Place};
use explain::{Side, Subject};
use serde::{Deserialize, Serialize};

use super::radix::Radix;
use crate::analysis::catalog::Catalog;
use crate::analysis::reading::{Analysis, Exhibit};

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

    pub fn side(self, catalog: &Catalog) -> Side {
        self.signal().map_or(Side::New, |signal| catalog.side_of(signal))
    }

    /// What it is in the source.
    pub fn subject(self, catalog: &Catalog) -> Option<Subject> {
        match self {
            Self::Property(property) => catalog.claim(property),
            Self::Signal(signal) => catalog.subject(signal, 0..catalog.design.signals[signal].bits.len()),
            Self::Bit(signal, bit) => catalog.subject(signal, bit..bit + 1),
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
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Choices {
    /// By the name of a trace, once the user has changed what it opened with.
    signals: BTreeMap<String, Vec<String>>,
    pinned: Vec<String>,
    expanded: BTreeSet<String>,
    /// A signal without one shows the names of its values, or else hex.
    radixes: BTreeMap<String, Radix>,
    /// Those that the user has typed, each of which is a signal under its own text.
    pub expressions: Vec<String>,
}

impl Choices {
    /// The property, any assertions that fail before it, the pinned signals, then its own.
    pub fn rows(&self, analysis: &Analysis, property: usize) -> Vec<Row> {
        let (catalog, design) = (&*analysis.catalog, &analysis.waveform.design);
        let own_cycle = analysis.failing_cycle(property).unwrap_or(usize::MAX);
        let earlier = analysis
            .breaks
            .iter()
            .filter(|&&(cycle, other)| cycle < own_cycle && design.properties[other].expect == Expect::Hold);
        let is_escape = matches!(analysis.exhibit, Exhibit::Escape { .. });
        let mut rows = vec![Row::Property(property)];
        rows.extend(earlier.take(EARLIER_FAILURES).map(|&(_, other)| Row::Property(other)));
        let own = self.own(analysis, property).into_iter().filter(|key| !self.pinned.contains(key));
        for signal in self.pinned.iter().cloned().chain(own).filter_map(|key| catalog.find(&key)) {
            self.unfold(catalog, signal, &mut rows);
        }
        // An escape is about no property.
        rows.split_off(usize::from(is_escape && rows.len() > 1))
    }

    /// Adds a signal's row, and if it is expanded those of its parts, or else of its bits.
    fn unfold(&self, catalog: &Catalog, signal: usize, rows: &mut Vec<Row>) {
        let (parts, width) = (catalog.parts(signal), catalog.design.signals[signal].bits.len());
        // A part may have had a row already, by itself.
        rows.retain(|row| !catalog.is_part(signal) || row.signal() != Some(signal));
        rows.push(Row::Signal(signal));
        if self.expanded.contains(&catalog.keys[signal]) {
            rows.extend(
                (0..width).rev().filter(|_| width > 1 && parts.is_empty()).map(|bit| Row::Bit(signal, bit)),
            );
            parts.for_each(|part| self.unfold(catalog, part, rows));
        }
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

    pub fn shows_names(&self, key: &str) -> bool {
        !self.radixes.contains_key(key)
    }

    /// Returns the name of the new one. Names come before the first radix, if the signal has any.
    pub fn next_radix(&mut self, key: &str, has_names: bool) -> &'static str {
        let next = if has_names && self.shows_names(key) { Radix::default() } else { self.radix(key).next() };
        if has_names && next == Radix::default() && self.radixes.remove(key).is_some() {
            return "names";
        }
        self.radixes.insert(key.to_owned(), next);
        next.name()
    }

    fn own(&self, analysis: &Analysis, property: usize) -> Vec<String> {
        let chosen = self.signals.get(&trace_name(analysis, property)).cloned();
        chosen.unwrap_or_else(|| {
            analysis.causes.iter().map(|&signal| analysis.catalog.keys[signal].clone()).collect()
        })
    }

    fn own_mut(&mut self, analysis: &Analysis, property: usize) -> &mut Vec<String> {
        let own = self.own(analysis, property);
        self.signals.entry(trace_name(analysis, property)).or_insert(own)
    }
}

/// Traces that open on signals of their own keep their own choices.
fn trace_name(analysis: &Analysis, property: usize) -> String {
    let name = &analysis.waveform.design.properties[property].name;
    match &analysis.exhibit {
        Exhibit::Failure | Exhibit::Trigger(_) => name.clone(),
        Exhibit::Replay(_) => format!("{name}\0replay"),
        Exhibit::Induction(_) => format!("{name}\0induction"),
        Exhibit::Escape { wrong, .. } => format!("\0{wrong}"),
        Exhibit::Route(text) => format!("\0{text}"),
    }
}
