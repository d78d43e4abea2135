//! Ranks suspects and then searches for fixes, on a thread of its own so that no trace waits for it.

use std::sync::Arc;

use explain::{Inquiry, Suspect};
use fixes::Fix;
use project::Sources;

use super::worker::Errand;

pub struct Job {
    pub inquiry: Inquiry,
    /// The sources before the last edit, and now.
    pub edit: Option<[Arc<Sources>; 2]>,
    pub fixes: Option<fixes::Request>,
}

/// All that is known so far.
#[derive(Default)]
pub struct Ranked {
    pub suspects: Vec<Suspect>,
    pub fixes: Vec<Fix>,
    pub is_searching: bool,
}

/// No job only stops the one before it.
pub fn rank(job: Option<Job>, Errand { should_stop, reply }: Errand<Ranked>) {
    let Some(Job { mut inquiry, edit, fixes }) = job else { return };
    inquiry.edited.extend(edit.iter().flat_map(|[old, new]| new.edited_since(old)));
    let ranking = &inquiry.rank(should_stop).unwrap_or_default();
    let mut tell = |fixes: Vec<Fix>, is_searching| {
        let mut suspects = ranking.suspects.clone();
        fixes::promote(&mut suspects, &fixes);
        reply(Ranked { suspects, fixes, is_searching })
    };
    tell(Vec::new(), fixes.is_some());
    let (Some(request), (sender, news)) = (fixes, crossbeam_channel::unbounded()) else { return };
    std::thread::scope(|threads| {
        let search = threads
            .spawn(move || fixes::search(&request, ranking, should_stop, &|found| drop(sender.send(found))));
        news.iter().for_each(|found| tell(found, true));
        tell(search.join().unwrap_or_default(), false);
    });
}
