//! The lines that could be at fault, and which of them is selected.

use std::sync::Arc;

use explain::{Purpose, Suspect};
use fixes::Fix;
use project::Sources;

#[derive(Default)]
pub struct Suspects {
    /// Likeliest first.
    pub ranked: Vec<Suspect>,
    pub selected: usize,
    pub scroll: usize,
    /// Counts requests, so that a late answer is dropped.
    pub ticket: u64,
    pub is_ranking: bool,
    /// Best first.
    pub fixes: Vec<Fix>,
    pub is_searching: bool,
    /// The fix that was last applied, until it is taken back.
    pub applied: Option<Fix>,
    /// The properties whose failures were last ranked from.
    pub members: Vec<usize>,
    /// Whether the verdicts were in by then.
    pub was_settled: bool,
    /// The sources before the last change of logic.
    pub before: Option<Arc<Sources>>,
}

impl Suspects {
    pub fn current(&self) -> Option<&Suspect> {
        self.ranked.get(self.selected)
    }

    /// The best one on a suspect's line. A new assumption stands on no line of an input.
    pub fn fix_of(&self, suspect: &Suspect) -> Option<&Fix> {
        let is_assumption = |fix: &Fix| fix.purpose == Purpose::Input && suspect.purpose == Purpose::Input;
        self.fixes.iter().find(|fix| fix.place == suspect.spot.place || is_assumption(fix))
    }
}
