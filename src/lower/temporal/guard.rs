//! The conditions under which an automaton moves.
//!
//! They stay lists of nets for as long as that is cheap, so that a contradiction is seen and the state
//! behind it is never made.

use circuit::words::Gates;
use itertools::Itertools;
use smallvec::SmallVec;

use crate::{Net, Nets, ONE, ZERO};

/// More ways than this to one result become a single net.
const MOST_WAYS: usize = 6;

/// All of these are true.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guard(SmallVec<[Net; 4]>);

pub type Guarded<T> = Vec<(Guard, T)>;

impl Guard {
    /// `None` if both cannot be true.
    pub fn with(&self, net: Net) -> Option<Self> {
        if net == ZERO || self.0.contains(&!net) {
            return None;
        }
        let mut nets = self.0.clone();
        if let (Err(place), false) = (nets.binary_search(&net), net == ONE) {
            nets.insert(place, net);
        }
        Some(Self(nets))
    }

    pub fn and(&self, other: &Self) -> Option<Self> {
        other.0.iter().try_fold(self.clone(), |guard, &net| guard.with(net))
    }

    /// The ways for it to be false, of which no two hold at once.
    pub fn opposites(&self) -> impl Iterator<Item = Self> {
        (0..self.0.len()).filter_map(|first| Self(self.0[..first].into()).with(!self.0[first]))
    }

    pub fn net(&self, nets: &mut Nets) -> Net {
        nets.all(&self.0)
    }
}

/// The same, with few ways to each result.
pub fn merged<T: Clone + Ord>(nets: &mut Nets, mut all: Guarded<T>) -> Guarded<T> {
    all.sort_by(|a, b| (&a.1, &a.0).cmp(&(&b.1, &b.0)));
    all.dedup();
    let mut few = Vec::new();
    for ways in all.chunk_by(|a, b| a.1 == b.1) {
        match ways {
            [(first, _), ..] if first.0.is_empty() => few.push(ways[0].clone()),
            _ if ways.len() <= MOST_WAYS => few.extend_from_slice(ways),
            _ => {
                let each = ways.iter().map(|way| way.0.net(nets)).collect_vec();
                few.extend(Guard::default().with(nets.any(&each)).map(|guard| (guard, ways[0].1.clone())));
            }
        }
    }
    few
}
