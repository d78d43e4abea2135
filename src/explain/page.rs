//! An index of the names and the arms in each file.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use lower::record::{Operator, Pass, Record};
use rtl::{self, Span};
use rustc_hash::FxHashMap;

use super::{Extent, Spot};

/// Some text, and what it is in each instance and each round of a loop.
type Entry<T> = (Extent, Vec<(usize, T)>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Name {
    /// By its term.
    Read(usize),
    /// A target or a declaration, by its variable.
    Whole(usize),
}

/// Both lists are in the order of the text.
#[derive(Default)]
pub struct Page {
    pub names: Vec<Entry<Name>>,
    pub arms: Vec<Entry<usize>>,
}

pub struct Pages(pub FxHashMap<Arc<Path>, Page>);

impl Pages {
    pub fn new(rtl: &rtl::Design, record: &Record) -> Self {
        let is_shown = |pass: usize| !matches!(record.passes[pass], Pass::Reset(_));
        let reads = record.terms.iter().enumerate().filter(|(_, term)| {
            let is_name =
                matches!(term.operator, Operator::Variable(_) | Operator::Field(_) | Operator::Select { .. });
            is_name && !term.value.is_empty() && is_shown(term.pass)
        });
        let reads = reads.map(|(index, term)| (term.span, (term.instance, Name::Read(index))));
        let declared =
            record.variables.iter().enumerate().map(|(index, one)| (one.span, one.instance, index));
        let wholes = record.targets.iter().copied().unique().chain(declared);
        let names =
            reads.chain(wholes.map(|(span, instance, variable)| (span, (instance, Name::Whole(variable)))));
        let arms = record.branches.iter().enumerate().filter(|(_, branch)| is_shown(branch.pass));
        let arms = arms.map(|(index, branch)| (branch.span, (branch.instance, index)));
        let mut pages: FxHashMap<Arc<Path>, Page> = FxHashMap::default();
        entries(rtl, names).for_each(|(file, entry)| pages.entry(file).or_default().names.push(entry));
        entries(rtl, arms).for_each(|(file, entry)| pages.entry(file).or_default().arms.push(entry));
        Self(pages)
    }
}

fn entries<T>(
    rtl: &rtl::Design,
    all: impl Iterator<Item = (Span, (usize, T))>,
) -> impl Iterator<Item = (Arc<Path>, Entry<T>)> {
    let located = all.into_group_map().into_iter().filter_map(|(span, each)| {
        let Spot { place, extent, .. } = Spot::new(rtl, span, 0)?;
        Some((place.file, (extent, each)))
    });
    located.sorted_by_key(|(_, (extent, _))| (extent.start, std::cmp::Reverse(extent.end)))
}
