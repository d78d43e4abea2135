//! Compares searches that deepen frame by frame on the same properties, by their solver work.
//!
//! The one that clears frames for the least work is the likeliest to end first. Depth alone would only tell which has had
//! the most time.

use std::thread::{self, ThreadId};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::tuning;

/// The work of one search from its start.
#[derive(Clone, Default)]
pub struct Splits {
    /// To the end of each frame.
    pub cleared: Vec<u64>,
    /// To the last verdict of any lane.
    pub at_last_verdict: u64,
    pub so_far: u64,
}

impl Splits {
    /// What divides the share of a search that has long had neither a frame nor a verdict.
    pub fn dragging(&self) -> f64 {
        let since = self.cleared.last().copied().unwrap_or(0).max(self.at_last_verdict);
        tuning::penalty(self.so_far.saturating_sub(since), tuning::LONG_FRAME, tuning::MOST_DRAGGING)
    }

    /// How many times as much work a rival has needed, as far as both can be compared.
    fn lead_over(&self, rival: &Self) -> f64 {
        if self.cleared.len() < rival.cleared.len() {
            return rival.lead_over(self).recip();
        }
        let (frames, ratio) = (rival.cleared.len(), |own: u64, theirs: u64| {
            (theirs + tuning::RACE_NOISE) as f64 / (own + tuning::RACE_NOISE) as f64
        });
        let behind = rival.cleared.last().map_or(1.0, |&theirs| ratio(self.cleared[frames - 1], theirs));
        // The rival's present frame will cost it at least what it has spent.
        self.cleared.get(frames).map_or(behind, |&own| behind.max(ratio(own, rival.so_far)))
    }
}

/// The present search of each lane that takes part.
#[derive(Default)]
pub struct Race(Mutex<FxHashMap<ThreadId, Splits>>);

impl Race {
    /// Enters this thread's search in place of its last, and gives its mean lead over the others.
    pub fn enter(&self, own: &Splits) -> f64 {
        let mut searches = self.0.lock();
        searches.remove(&thread::current().id());
        let lead: f64 = searches.values().map(|rival| own.lead_over(rival).ln()).sum();
        let mean = (lead / searches.len().max(1) as f64).exp();
        searches.insert(thread::current().id(), own.clone());
        mean.clamp(tuning::MOST_LEAD.recip(), tuning::MOST_LEAD)
    }

    pub fn leave(&self) {
        self.0.lock().remove(&thread::current().id());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In multiples of the noise.
    fn splits(cleared: &[u64], so_far: u64) -> Splits {
        let cleared = cleared.iter().map(|work| work * tuning::RACE_NOISE).collect();
        Splits { cleared, so_far: so_far * tuning::RACE_NOISE, at_last_verdict: 0 }
    }

    #[test]
    fn a_lead_is_in_work_for_the_same_frame_and_not_in_depth() {
        let (deep, thrifty) = (splits(&[1, 7, 20, 40], 50), splits(&[1, 3], 4));
        assert_eq!((thrifty.lead_over(&deep), deep.lead_over(&thrifty)), (2.0, 0.5));
        assert_eq!(deep.lead_over(&splits(&[1, 3], 41)), 2.0);
        assert_eq!([deep.lead_over(&deep), deep.lead_over(&Splits::default())], [1.0; 2]);
    }

    #[test]
    fn a_lead_has_limits_and_needs_a_rival() {
        let (race, fast, slow) = (Race::default(), splits(&[0], 0), splits(&[999], 999));
        assert_eq!(race.enter(&slow), 1.0);
        let rival = || (race.enter(&fast), race.leave()).0;
        assert_eq!(thread::scope(|threads| threads.spawn(rival).join().unwrap()), tuning::MOST_LEAD);
        assert_eq!(race.enter(&fast), 1.0);
    }

    #[test]
    fn a_frame_or_a_verdict_ends_the_dragging() {
        let stuck = Splits { so_far: tuning::LONG_FRAME / 2, ..Splits::default() };
        assert_eq!(stuck.dragging(), 1.25);
        assert_eq!(Splits { so_far: 100 * stuck.so_far, ..stuck.clone() }.dragging(), tuning::MOST_DRAGGING);
        assert_eq!(Splits { cleared: vec![stuck.so_far], ..stuck.clone() }.dragging(), 1.0);
        assert_eq!(Splits { at_last_verdict: stuck.so_far, ..stuck }.dragging(), 1.0);
    }
}
