//! The conditions under which a relation may hold: a flag, a state, a word that is not zero, or two of those.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::arithmetic;
use super::samples::Samples;
use super::vocabulary::Vocabulary;
use crate::circuit::{Builder, Edge};
use crate::evidence::Fact;

/// A guard that is true in fewer samples implies too much by chance.
const FEWEST_SAMPLES: usize = 12;
/// A word with at most so many values is taken for a state.
const MOST_STATES: usize = 12;
/// Only the first so many guards are paired.
const MOST_PAIRED: usize = 24;
/// Of the guards that do for one relation, the widest so many are kept.
const MOST_KEPT: usize = 3;

pub struct Guard {
    /// It holds where all of these do.
    edges: Vec<Edge>,
    pub samples: FixedBitSet,
}

impl Guard {
    pub fn implies(&self, edge: Edge) -> Fact {
        self.edges.iter().map(|&own| !own).chain([edge]).collect()
    }
}

/// Each list has its widest guard first.
pub struct Guards {
    /// The first of them always holds.
    pub single: Vec<Guard>,
    pairs: Vec<Guard>,
}

impl Guards {
    pub fn new(vocabulary: &Vocabulary, samples: &Samples, gates: &mut Builder) -> Self {
        let mut single = vec![Guard { edges: Vec::new(), samples: samples.those(|_| true) }];
        for edge in vocabulary.flags.iter().flat_map(|&flag| [flag, !flag]) {
            let values = samples.column(&[edge]);
            single.push(Guard { edges: vec![edge], samples: samples.those(|sample| values[sample] == 1) });
        }
        for (number, values) in
            vocabulary.numbers.iter().zip(&samples.numbers).filter(|pair| pair.0.is_register)
        {
            let states = values.iter().copied().unique().take(MOST_STATES + 1).collect_vec();
            for &state in states.iter().filter(|_| states.len() <= MOST_STATES) {
                let edges = vec![arithmetic::equal(gates, &number.bits, &arithmetic::constant(state))];
                single.push(Guard { edges, samples: samples.those(|sample| values[sample] == state) });
            }
            let edges = vec![!arithmetic::equal(gates, &number.bits, &[])];
            single.push(Guard { edges, samples: samples.those(|sample| values[sample] != 0) });
        }
        let single = worthwhile(single.into_iter());
        let pairs = single.iter().skip(1).take(MOST_PAIRED).array_combinations().map(|[a, b]| Guard {
            edges: [&a.edges[..], &b.edges].concat(),
            samples: &a.samples & &b.samples,
        });
        let widest_first = |guards: Vec<Guard>| {
            guards.into_iter().sorted_by_cached_key(|guard| Reverse(guard.samples.count_ones(..))).collect()
        };
        Self { pairs: widest_first(worthwhile(pairs)), single: widest_first(single) }
    }

    /// The widest guards under which a relation held, given the samples in which it did.
    pub fn of(&self, holds: &FixedBitSet, may_pair: bool) -> Vec<&Guard> {
        let mut kept: Vec<&Guard> = Vec::new();
        for guard in self.single.iter().chain(self.pairs.iter().filter(|_| may_pair)) {
            let is_new = || kept.iter().all(|wider| !guard.samples.is_subset(&wider.samples));
            if kept.len() < MOST_KEPT && guard.samples.is_subset(holds) && is_new() {
                kept.push(guard);
            }
        }
        kept
    }
}

fn worthwhile(guards: impl Iterator<Item = Guard>) -> Vec<Guard> {
    guards
        .filter(|guard| guard.samples.count_ones(..) >= FEWEST_SAMPLES)
        .unique_by(|guard| guard.samples.clone())
        .collect()
}
