//! The checks that have been found: their names and their order.

mod tally;

use itertools::Itertools;
use rtl::ScopeName;

use super::layout::{Layout, TOP};
use crate::{Check, Net};
pub use tally::Tally;

/// A check that is yet to get its name.
pub struct Found {
    pub check: Check,
    pub site: usize,
    pub instance: usize,
    pub scope: usize,
    pub is_concurrent: bool,
}

impl Found {
    /// Notes the asynchronous resets of its process.
    pub fn runs_on(&mut self, resets: &[Net]) {
        if !self.is_concurrent {
            self.check.resets = resets.to_vec();
        }
    }
}

/// A name is the instance's path and the label, or else the statement's text. The generate block or
/// the checker comes between them only where that is needed to tell labels apart.
///
/// Returns the checks in the order of the report, each with its place among those found.
pub fn list_checks(checks: Vec<Found>, layout: &Layout) -> (Vec<usize>, Vec<Check>) {
    let label = |found: &Found| layout.design.sites[found.site].label.as_deref();
    let scopes = checks.iter().map(|found| (found.instance, label(found), found.scope)).unique();
    let scopes = scopes.counts_by(|(instance, label, _)| (instance, label));
    let mut listed = Vec::new();
    for (serial, found) in checks.into_iter().enumerate() {
        let (site, prefixes) = (&layout.design.sites[found.site], &layout.instances[found.instance].prefixes);
        let in_checker = layout.inherited(found.instance, found.scope, |scope| {
            matches!(scope.name, ScopeName::Checker { .. }).then_some(())
        });
        let is_repeated = site.label.is_some() && scopes[&(found.instance, site.label.as_deref())] > 1;
        let path = &prefixes[if is_repeated || in_checker.is_some() { found.scope } else { 0 }];
        let name = format!("{path}{}", site.label.as_ref().unwrap_or(&site.text));
        let order = match site.label {
            Some(_) if is_repeated => (None, None, prefixes[0].clone(), serial),
            Some(_) => (None, None, name.clone(), serial),
            None => ((found.instance != TOP).then(|| path.clone()), Some(serial), String::new(), 0),
        };
        let path = site.label.as_ref().map(|label| layout.full_prefix(found.instance, found.scope) + label);
        let path = path.filter(|path| *path != name);
        listed.push(((found.check.is_error, site.order, order), serial, Check { name, path, ..found.check }));
    }
    listed.sort_by(|a, b| a.0.cmp(&b.0));
    listed.into_iter().map(|(_, serial, check)| (serial, check)).unzip()
}
