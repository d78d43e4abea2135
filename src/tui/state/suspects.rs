//! The lines that could be at fault, and which of them is selected.

use std::sync::Arc;

use explain::Suspect;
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
    /// The properties whose failures were last ranked from.
    pub members: Vec<usize>,
    /// The sources before the last change of logic.
    pub before: Option<Arc<Sources>>,
}

impl Suspects {
    pub fn current(&self) -> Option<&Suspect> {
        self.ranked.get(self.selected)
    }
}
