//! Ranks suspects, on a thread of its own so that no trace waits for it.

use std::sync::Arc;

use explain::{Inquiry, Suspect};
use project::Sources;

use super::worker::Errand;

pub struct Job {
    pub inquiry: Inquiry,
    /// The sources before the last edit, and now.
    pub edit: Option<[Arc<Sources>; 2]>,
}

/// No job only stops the one before it.
pub fn rank(job: Option<Job>, errand: Errand<Vec<Suspect>>) {
    let Some(Job { mut inquiry, edit }) = job else { return };
    inquiry.edited.extend(edit.iter().flat_map(|[old, new]| new.edited_since(old)));
    (errand.reply)(inquiry.rank(errand.should_stop).unwrap_or_default());
}
