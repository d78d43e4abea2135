//! The property list: which rows it has, in what order, and which is selected.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use workspace::{Change, History, Results};

use super::standing::Standing;

/// A list of more properties than this is grouped by instance.
const LARGE: usize = 30;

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

/// A line of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Property(usize),
    /// The heading of an instance, by its place among the groups.
    Group(usize),
    /// By its place among the design's assumptions.
    Assumption(usize),
}

pub struct Group {
    /// The start of its properties' names; empty for the top.
    pub instance: String,
    /// By standing.
    pub counts: [usize; Standing::COUNT],
}

#[derive(Default)]
pub struct List {
    pub filter: String,
    pub sort: Sort,
    pub show: Show,
    /// The properties that pass the filter, in order.
    pub rows: Vec<usize>,
    /// What is drawn: those, under any headings, and then the assumptions.
    pub entries: Vec<Entry>,
    pub groups: Vec<Group>,
    pub folded: FxHashSet<String>,
    /// The debugging set, earliest failure first.
    pub first: Vec<usize>,
    /// By standing.
    pub counts: [usize; Standing::COUNT],
    pub selected: Option<usize>,
    /// The line that is selected instead, if it is not a property's.
    pub selected_other: Option<Entry>,
    /// Until the user chooses, the selection follows the first failure.
    pub chosen: bool,
    /// Whether this revision has yet to show a new first failure.
    awaits_news: bool,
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

    /// The selected property's, among the rows.
    pub fn position(&self) -> Option<usize> {
        self.rows.iter().position(|&property| Some(property) == self.selected)
    }

    /// The selected one of the entries.
    pub fn line(&self) -> Option<usize> {
        let selected = self.selected_other.or(self.selected.map(Entry::Property))?;
        self.entries.iter().position(|&entry| entry == selected)
    }

    pub fn choose(&mut self, entry: Entry) {
        self.chosen = true;
        match entry {
            Entry::Property(property) => (self.selected, self.selected_other) = (Some(property), None),
            other => self.selected_other = Some(other),
        }
    }

    pub fn step(&mut self, by: isize) {
        let line = self.line().unwrap_or(0).saturating_add_signed(by);
        if let Some(&entry) = self.entries.get(line).or(self.entries.last()) {
            self.choose(entry);
        }
    }

    pub fn toggle_fold(&mut self, group: usize) {
        if !self.folded.remove(&self.groups[group].instance) {
            self.folded.insert(self.groups[group].instance.clone());
        }
    }

    /// Keeps the selection on the property of the same name, or else in the same place.
    pub fn carry_over(&mut self, old: &Results, new: &Results) {
        let (old, new) = (&old.findings.design.properties, &new.findings.design.properties);
        self.selected = self.selected.map(|index| {
            let same = (0..new.len()).filter(|&other| new[other].name == old[index].name);
            same.min_by_key(|other| other.abs_diff(index)).unwrap_or(index.min(new.len() - 1))
        });
        self.awaits_news = true;
    }

    pub fn refresh(&mut self, results: &Results, history: &History) {
        let (findings, properties) = (&results.findings, &results.findings.design.properties);
        let standings: Vec<Standing> =
            (0..properties.len()).map(|property| Standing::of(results, property)).collect();
        let cycle = |property: usize| {
            findings.properties[property].failure.as_ref().map_or(usize::MAX, |failure| failure.cycle)
        };
        self.counts = Standing::tally(standings.iter().copied());
        self.first = findings.debugging_set().collect();
        self.first.sort_by_key(|&property| cycle(property));
        self.follow_news(results, history, &standings);

        let filter = wildmatch::WildMatch::new_case_insensitive(&format!("*{}*", self.filter));
        let matches = |name: &str| self.filter.is_empty() || filter.matches(name);
        let is_shown = |&property: &usize| match self.show {
            _ if !matches(&properties[property].name) => false,
            Show::All => true,
            Show::Failing => standings[property].is_failing(),
            Show::Open => {
                matches!(standings[property], Standing::Open | Standing::HoldsLocally | Standing::Fails)
            }
            Show::Changed => history.change(results, property).is_some(),
        };
        let assumptions = findings.design.assumptions().enumerate();
        let assumptions =
            assumptions.filter(|(_, assumption)| self.show == Show::All && matches(&assumption.name));
        let assumptions: Vec<Entry> = assumptions.map(|(index, _)| Entry::Assumption(index)).collect();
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
        self.group(results, &standings);
        self.entries.extend(assumptions);
        self.selected_other.take_if(|selected_other| !self.entries.contains(selected_other));
    }

    /// Leaves a passing row for a first failure that the last save has brought.
    fn follow_news(&mut self, results: &Results, history: &History, standings: &[Standing]) {
        let is_news =
            |&&member: &&usize| history.change(results, member).is_some_and(|change| change != Change::Fixed);
        let Some((&news, selected)) =
            self.first.iter().filter(|_| self.awaits_news).find(is_news).zip(self.selected)
        else {
            return;
        };
        // One that failed before is given the time to fail again.
        if standings[selected] == Standing::Open && history.has_failed(selected) {
            return;
        }
        self.awaits_news = false;
        if !standings[selected].is_failing() || self.selected_other.is_some() {
            self.choose(Entry::Property(news));
            self.filter.clear();
        }
    }

    /// Makes the entries of the rows. A group comes where the first of its rows would.
    fn group(&mut self, results: &Results, standings: &[Standing]) {
        let mut members = IndexMap::<&str, Vec<usize>, FxBuildHasher>::default();
        let instance = |property: usize| instance_of(&results.findings.design.properties[property].name);
        if self.rows.len() > LARGE && self.sort != Sort::Cycle && self.sort != Sort::Order {
            self.rows
                .iter()
                .for_each(|&property| members.entry(instance(property)).or_default().push(property));
        }
        // Headings would only double a list in which few share an instance.
        if members.len() < 2 || 2 * members.len() > self.rows.len() {
            members.clear();
            self.entries = self.rows.iter().copied().map(Entry::Property).collect();
        } else {
            (self.rows, self.entries) = (members.values().flatten().copied().collect(), Vec::new());
        }
        match self.selected_other {
            Some(Entry::Group(old)) => {
                self.selected_other = members.get_index_of(&*self.groups[old].instance).map(Entry::Group)
            }
            _ => drop(
                self.selected
                    .filter(|_| self.selected_other.is_none())
                    .map(|shown| self.folded.remove(instance(shown))),
            ),
        }
        self.groups.clear();
        for (place, (instance, own)) in members.into_iter().enumerate() {
            let counts = Standing::tally(own.iter().map(|&property| standings[property]));
            self.groups.push(Group { instance: instance.into(), counts });
            self.entries.push(Entry::Group(place));
            self.entries
                .extend(own.into_iter().filter(|_| !self.folded.contains(instance)).map(Entry::Property));
        }
    }
}

/// The path at the start of a name, with its last dot.
pub fn instance_of(name: &str) -> &str {
    let path = &name[..name.find(['(', ' ', ':']).unwrap_or(name.len())];
    &name[..path.rfind('.').map_or(0, |dot| dot + 1)]
}
