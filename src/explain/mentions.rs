//! What the lines of a file come to: the names in them, their values, and the branches that are taken.

use std::ops::RangeInclusive;
use std::path::Path;

use itertools::Itertools;
use lower::record::Operator;

use super::page::Name;
use super::{Extent, Guide, Reading, Subject};

const NEAR_TERMS: usize = 64;

/// A variable where it is named, with any index or field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub label: String,
    pub extent: Extent,
    pub subject: Subject,
    /// Absent without a trace, and for a memory.
    pub value: Option<String>,
    pub is_dont_care: bool,
}

/// What an entry is in the wanted instance, or else in the first that has it.
fn in_instance<T: Copy>(each: &[(usize, T)], wanted: usize) -> impl Iterator<Item = T> {
    let instance = if each.iter().any(|&(own, _)| own == wanted) { wanted } else { each[0].0 };
    each.iter().filter(move |&&(own, _)| own == instance).map(|&(_, item)| item)
}

impl Guide {
    /// The names that start on some lines, with their values if a cycle of a trace is given.
    pub fn mentions(
        &self,
        file: &Path,
        lines: RangeInclusive<usize>,
        instance: usize,
        at: Option<(&Reading, usize)>,
    ) -> Vec<Mention> {
        let names = self.pages.0.get(file).map_or(&[][..], |page| &page.names);
        let first = names.partition_point(|(extent, _)| extent.start.0 < *lines.start());
        let shown = names[first..].iter().take_while(|(extent, _)| lines.contains(&extent.start.0));
        shown
            .filter_map(|(extent, each)| self.mention(extent, &in_instance(each, instance).collect_vec(), at))
            .collect()
    }

    fn mention(&self, extent: &Extent, names: &[Name], at: Option<(&Reading, usize)>) -> Option<Mention> {
        let record = &self.record;
        let reads =
            names.iter().filter_map(|&name| if let Name::Read(term) = name { Some(term) } else { None });
        // In a loop the text has a value for each round, and only the variable has one in all.
        let exact = reads
            .exactly_one()
            .ok()
            .zip(at)
            .and_then(|(term, (reading, cycle))| Some((term, reading.locate(term, cycle)?)));
        let (label, bits, value) = match exact {
            Some((term, ref bits)) => {
                (self.text(record.terms[term].span), bits.clone(), Some(record.terms[term].value.clone()))
            }
            None => {
                let variable = &record.variables[self.root(names[0])?];
                let has_value = !variable.is_temporary && self.blueprint.rtl.ty(variable.ty).packed;
                let name = variable.name.rsplit('.').next().unwrap_or_default();
                (name.into(), variable.bits.clone(), has_value.then(|| variable.bits.clone()))
            }
        };
        let past = exact.as_ref().and_then(|&(term, _)| self.past_around(term));
        let label = if past.is_some() { format!("$past({label})") } else { label };
        let at = past.map_or(at, |(ticking, ticks)| {
            at.and_then(|(reading, cycle)| {
                Some((reading, reading.ticks_before(ticking, cycle).nth(ticks - 1)?))
            })
        });
        let value = value.zip(at).and_then(|(value, (reading, cycle))| reading.show(&value, &bits, cycle));
        let value = value.or_else(|| self.rounds(names, at?));
        let is_dont_care =
            value.is_some() && at.is_some_and(|(reading, cycle)| reading.is_dont_care(&bits, cycle));
        let subject = Subject::Bits { bits, reader: exact.map(|(term, _)| term) };
        Some(Mention { label, extent: extent.clone(), subject, value, is_dont_care })
    }

    /// The ticking and the ticks of a `$past` that has this term in its first argument.
    fn past_around(&self, term: usize) -> Option<(usize, usize)> {
        let (terms, mut outer) = (&self.record.terms, term);
        // A term comes soon after its operands.
        for (index, own) in terms.iter().enumerate().skip(term).take(NEAR_TERMS) {
            match own.operator {
                Operator::Past { ticking, ticks: ticks @ 1.., reads_now: false }
                    if own.operands.first() == Some(&outer) =>
                {
                    return Some((ticking, ticks));
                }
                _ if own.operands.contains(&outer) => outer = index,
                _ => {}
            }
        }
        None
    }

    /// The first and the last value of a loop's variable.
    fn rounds(&self, names: &[Name], (reading, cycle): (&Reading, usize)) -> Option<String> {
        let value = |name: &Name| match *name {
            Name::Read(term) if let Operator::Variable(variable) = self.record.terms[term].operator => {
                reading.show(&self.record.terms[term].value, &self.record.variables[variable].bits, cycle)
            }
            _ => None,
        };
        Some([value(names.first()?)?, value(names.last()?)?].into_iter().dedup().join("…"))
    }

    fn root(&self, name: Name) -> Option<usize> {
        let term = match name {
            Name::Whole(variable) => return Some(variable),
            Name::Read(term) => &self.record.terms[term],
        };
        match term.operator {
            Operator::Variable(variable) => Some(variable),
            Operator::Field(_) | Operator::Select { .. } => self.root(Name::Read(*term.operands.first()?)),
            _ => None,
        }
    }
}

impl Reading<'_> {
    /// The arms of `if` and `case` that touch some lines, outermost first, each with whether it is taken.
    pub fn arms(
        &self,
        file: &Path,
        lines: RangeInclusive<usize>,
        instance: usize,
        cycle: usize,
    ) -> Vec<(Extent, bool)> {
        let arms = self.guide.pages.0.get(file).map_or(&[][..], |page| &page.arms).iter();
        let touching =
            arms.filter(|(extent, _)| extent.start.0 <= *lines.end() && extent.end.0 >= *lines.start());
        let is_taken = |each: &[(usize, usize)]| {
            let rounds = in_instance(each, instance)
                .map(|branch| self.bit(self.guide.record.branches[branch].is_reached, cycle));
            rounds.max()?
        };
        touching.filter_map(|(extent, each)| Some((extent.clone(), is_taken(each)?))).collect()
    }
}
