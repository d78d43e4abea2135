//! IC3's time swings widely with small choices, so searches that run side by side choose differently.

use crate::model::Model;
use crate::schedule::lane::Lane;

/// Respecting every assertion costs little in a model of this many variables,
const SMALL_MODEL: usize = 5000;
/// and too much with more assertions than this.
const MOST_STRICT: usize = 400;

#[derive(Clone, Copy, Default)]
pub struct Style {
    /// Whether lifting respects every assumed assertion from the start.
    pub strict: bool,
    /// Whether to block the states in the way of a generalisation even on easy obligations.
    pub eager: bool,
    /// Whether to push lemmas past the current level, to prove some of a group before the rest, and to be rid of those that
    /// are invariant already.
    pub looks_ahead: bool,
    pub takes_guesses: bool,
    /// After how much work of its own it tries the lemmas of other searches. They draw it their way, for better or worse.
    pub borrows_after: Option<u64>,
    pub localises: bool,
    /// Whether a constraint counts only once a candidate trace has broken it.
    pub defers_constraints: bool,
    pub ties: Ties,
}

/// The order of latches that are equally active.
#[derive(Clone, Copy, Default)]
pub enum Ties {
    #[default]
    Rising,
    Falling,
    Random(u64),
}

impl Ties {
    /// An activity for each variable, too small to outweigh one lemma.
    pub fn first_activities(self, vars: usize) -> Vec<f32> {
        let mut order: Vec<usize> = (0..vars).collect();
        match self {
            Self::Rising => order.reverse(),
            Self::Falling => {}
            Self::Random(seed) => fastrand::Rng::with_seed(seed).shuffle(&mut order),
        }
        order.into_iter().map(|rank| rank as f32 / vars as f32 / 100.0).collect()
    }
}

/// A strict step costs as much as all the assertions together. But one that fails cuts runs short,
/// and what follows it is often provable only so.
pub fn suits_strictness(lane: &Lane, model: &Model) -> bool {
    lane.phase.assumed.len() <= MOST_STRICT
        && (model.netlist.var_count() <= SMALL_MODEL || lane.board.has_local_failure())
}
