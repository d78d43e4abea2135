//! What each revision changed.

use std::collections::VecDeque;

use circuit::Expect;
use engine::{Finding, Verdict};
use rustc_hash::FxHashMap;

use super::{Results, View};

const REMEMBERED_REVISIONS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Fixed,
    NewlyFailing,
    /// It was a consequence, and now fails first.
    NewlyFirst,
    Added,
}

/// The local and the global verdict.
type Verdicts = (Verdict, Verdict);

#[derive(Default)]
pub struct History {
    /// By property of the current results, what was last known of it; `None` for a new one.
    before: Vec<Option<Verdicts>>,
    /// The names of the properties that the last revision had and this one lacks.
    pub removed: Vec<String>,
    /// Earlier revisions and their summaries, newest first.
    pub past: VecDeque<(u64, String)>,
}

impl History {
    /// To be called when a revision begins, with the view as the last one left it.
    pub fn close_revision(&mut self, view: &View) {
        if let Some(summary) = self.summary(view) {
            self.past.push_front((view.revision, summary));
            self.past.truncate(REMEMBERED_REVISIONS);
        }
    }

    /// To be called when `new` is about to replace `old`.
    pub fn compare(&mut self, old: &Results, new: &Results) {
        let (old_properties, new_properties) =
            (&old.findings.design.properties, &new.findings.design.properties);
        let mut by_name: FxHashMap<&str, VecDeque<usize>> = FxHashMap::default();
        old_properties
            .iter()
            .enumerate()
            .for_each(|(index, property)| by_name.entry(&property.name).or_default().push_back(index));
        let last_known = |index: usize| {
            let finding = &old.findings.properties[index];
            // A run that was cut short says nothing new about the properties that it did not reach.
            let earlier = self.before.get(index).copied().flatten();
            let earlier = earlier.filter(|&(local, _)| {
                finding.global == Verdict::Unknown && [Verdict::Unknown, local].contains(&finding.local)
            });
            earlier.unwrap_or((finding.local, finding.global))
        };
        self.before = new_properties
            .iter()
            .map(|property| by_name.get_mut(&*property.name)?.pop_front().map(last_known))
            .collect();
        let mut removed: Vec<usize> = by_name.into_values().flatten().collect();
        removed.sort_unstable();
        self.removed = removed.into_iter().map(|index| old_properties[index].name.clone()).collect();
    }

    pub fn change(&self, results: &Results, property: usize) -> Option<Change> {
        let Some(before) = *self.before.get(property)? else {
            return Some(Change::Added);
        };
        compare(
            results.findings.design.properties[property].expect,
            before,
            &results.findings.properties[property],
        )
    }

    /// Whether the property failed when it last had a verdict.
    pub fn has_failed(&self, property: usize) -> bool {
        self.before.get(property).copied().flatten().is_some_and(|(_, global)| global == Verdict::Fails)
    }

    /// One line on the view's revision, once it has loaded or failed to.
    pub fn summary(&self, view: &View) -> Option<String> {
        if let Some(error) = &view.error {
            return Some(format!("does not load: {}", error.message));
        }
        let results = view.results.as_ref().filter(|_| !view.is_stale())?;
        let changes: Vec<Change> =
            (0..self.before.len()).filter_map(|property| self.change(results, property)).collect();
        let count = |wanted: Change| changes.iter().filter(|&&change| change == wanted).count();
        let counts = [
            (count(Change::Fixed), "fixed"),
            (count(Change::NewlyFailing), "newly failing"),
            (count(Change::NewlyFirst), "newly first"),
            (count(Change::Added), "added"),
            (self.removed.len(), "removed"),
        ];
        let parts: Vec<String> = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}"))
            .collect();
        let changes = match () {
            () if self.before.is_empty() => "first run".into(),
            () if !parts.is_empty() => parts.join(", "),
            () if results.unchanged => "same logic, results kept".into(),
            () => "no verdict changed".into(),
        };
        let findings = &results.findings;
        let state = match findings.debugging_set().count() {
            _ if findings.of_assertions().all(|(_, finding)| finding.local == Verdict::Holds) => {
                "every assertion holds".into()
            }
            1 => "1 fails first".into(),
            first => format!("{first} fail first"),
        };
        let open = findings.of_assertions().any(|(_, finding)| finding.local == Verdict::Unknown);
        Some(format!("{changes}; {state}{}", if open { " so far" } else { "" }))
    }
}

fn compare(expect: Expect, before: Verdicts, now: &Finding) -> Option<Change> {
    use Verdict::{Fails, Holds, Unknown};
    match (expect, before, (now.local, now.global)) {
        (Expect::Fail, (_, Holds), (_, Fails)) => Some(Change::Fixed),
        (Expect::Fail, (_, Fails), (_, Holds)) => Some(Change::NewlyFailing),
        (Expect::Fail, ..) => None,
        (_, (Holds, Fails), (Fails, _)) => Some(Change::NewlyFirst),
        (_, (Holds, _), (Fails, _)) | (_, (_, Holds), (_, Fails)) => Some(Change::NewlyFailing),
        (_, (_, Fails), (_, Holds)) | (_, (Fails, _), (Holds, Unknown)) => Some(Change::Fixed),
        _ => None,
    }
}
