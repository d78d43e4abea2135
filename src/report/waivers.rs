//! In a report, what the user has chosen not to be told of.

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use workspace::Waived;

use super::source::Source;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WaiverEntry {
    pub check: String,
    /// That of an automatic check or a port.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(flatten)]
    pub source: Option<Source>,
    pub reason: String,
}

impl From<&Waived> for WaiverEntry {
    fn from(Waived { check, name, place, reason }: &Waived) -> Self {
        Self {
            check: (*check).into(),
            name: name.clone(),
            source: place.as_ref().map(Source::from),
            reason: reason.clone(),
        }
    }
}

impl WaiverEntry {
    pub fn row(&self) -> String {
        [self.name.clone(), self.source.as_ref().map(Source::to_string), Some(self.reason.clone())]
            .into_iter()
            .flatten()
            .join("  ")
    }
}

/// Adds those that are not there yet.
pub fn join(own: &mut Vec<WaiverEntry>, others: &[WaiverEntry]) {
    own.extend(others.iter().filter(|other| !own.contains(other)).cloned().collect_vec());
}
