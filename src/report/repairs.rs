//! In a report, the fixes that were proved.

use std::path::PathBuf;

use circuit::Design;
use explain::Purpose;
use fixes::{Checked, Fix};
use serde::{Deserialize, Serialize};

use super::source::Source;

/// The first line of our patches, which `patch` passes over.
pub const HEADING: &str = "A fix from firstfail";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FixEntry {
    #[serde(flatten)]
    pub source: Source,
    /// Under `--fixes`, its file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch: Option<PathBuf>,
    pub checked: Checked,
    /// The lines that go and those that come, each after its `-` or `+`.
    pub diff: Vec<String>,
    /// The properties that it leaves as they are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leaves: Vec<String>,
    /// For one that is no fix of the design.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Changes>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Changes {
    Checks,
    Assumptions,
}

impl FixEntry {
    pub fn new(fix: &Fix, design: &Design) -> Self {
        Self {
            source: (&fix.place).into(),
            patch: None,
            checked: fix.checked,
            diff: fix.diff().into_iter().map(|(sign, line)| format!("{sign} {line}")).collect(),
            leaves: fix.leaves.iter().map(|&own| design.properties[own].name.clone()).collect(),
            changes: match fix.purpose {
                Purpose::Design => None,
                Purpose::Checker | Purpose::Assertion => Some(Changes::Checks),
                Purpose::Input => Some(Changes::Assumptions),
            },
        }
    }

    /// What is known of it, in words.
    pub fn standing(&self) -> String {
        let checked = if self.checked == Checked::Proved { "proved" } else { "searched to a bound" };
        if self.leaves.is_empty() {
            checked.into()
        } else {
            format!("{checked}, but leaves {}", self.leaves.join(", "))
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = String> {
        let patch = self.patch.as_ref().map(|path| format!("  {}", path.display())).unwrap_or_default();
        [format!("{}  {}{patch}", self.source, self.standing())]
            .into_iter()
            .chain(self.diff.iter().map(|line| format!("  {line}")))
    }
}
