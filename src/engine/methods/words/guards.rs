//! The conditions under which a relation may hold: a flag, a state, a word that is not zero, an
//! index that lies between two pointers, or two of those.

use std::cmp::Reverse;

use circuit::{Builder, Edge};
use evidence::Fact;
use fixedbitset::FixedBitSet;
use itertools::{Itertools, iproduct};

use super::samples::Samples;
use super::vocabulary::Vocabulary;
use super::{address, arithmetic};

/// A guard that is true in fewer samples implies too much by chance.
const FEWEST_SAMPLES: usize = 12;
/// A word with at most so many values is taken for a state.
const MOST_STATES: usize = 12;
/// Only the first so many guards are paired.
const MOST_PAIRED: usize = 24;
/// Of the guards that do for one relation, the widest so many are kept.
const MOST_KEPT: usize = 3;
const MOST_WINDOWS: usize = 6;

#[derive(Clone)]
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
    /// Those of the guesses about data. What such a guess needs is mostly true under its own guard.
    favoured: Vec<Guard>,
}

impl Guards {
    pub fn new(vocabulary: &Vocabulary, samples: &Samples, gates: &mut Builder) -> Self {
        let mut single = vec![Guard { edges: Vec::new(), samples: samples.those(|_| true) }];
        single.extend(windows(vocabulary, samples, gates));
        for edge in vocabulary.flags.iter().flat_map(|&flag| [flag, !flag]) {
            let values = samples.column(&[edge]);
            single.push(Guard { edges: vec![edge], samples: samples.those(|sample| values[sample] == 1) });
        }
        for (number, values) in
            vocabulary.numbers.iter().zip(&samples.numbers).filter(|pair| pair.0.is_register())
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
        Self { pairs: widest_first(worthwhile(pairs)), single: widest_first(single), favoured: Vec::new() }
    }

    pub fn favouring(&self, favoured: Vec<Guard>) -> Self {
        let single = widest_first(worthwhile(self.single.iter().chain(&favoured).cloned()));
        Self { single, pairs: self.pairs.clone(), favoured: worthwhile(favoured.into_iter()) }
    }

    /// Whether a fact that `Guard::implies` has made has no guard, or a part of a favoured one.
    pub fn favours(&self, fact: &Fact) -> bool {
        fact[..fact.len() - 1]
            .iter()
            .all(|&edge| self.favoured.iter().any(|guard| guard.edges.contains(&!edge)))
    }

    /// The widest guards under which a relation held, given the samples in which it did.
    pub fn of(&self, holds: &FixedBitSet, may_pair: bool) -> Vec<&Guard> {
        let mut kept: Vec<&Guard> = Vec::new();
        // A guard that is the relation in other words must not hide those that say something.
        let may_restate = |guard: &Guard| !guard.edges.is_empty() && guard.samples == *holds;
        for guard in self.single.iter().chain(self.pairs.iter().filter(|_| may_pair)) {
            let is_new =
                || kept.iter().all(|wider| !guard.samples.is_subset(&wider.samples) || may_restate(wider));
            if kept.len() < MOST_KEPT && guard.samples.is_subset(holds) && is_new() {
                kept.push(guard);
            }
        }
        if !holds.is_full() {
            kept.extend(self.favoured.iter().filter(|guard| guard.samples.is_subset(holds)));
        }
        kept
    }
}

/// That a frozen index is among the words that a queue has: as the `n`th word is, between its write and its read.
fn windows(vocabulary: &Vocabulary, samples: &Samples, gates: &mut Builder) -> Vec<Guard> {
    let Some(memory) = vocabulary.memories.first() else { return Vec::new() };
    let (numbers, mut guards) = (&vocabulary.numbers, Vec::new());
    let (frozen, moving): (Vec<usize>, Vec<usize>) =
        address::pointers(vocabulary, memory).into_iter().partition(|&number| numbers[number].is_frozen);
    for (&index, &first, &other, is_end) in iproduct!(&frozen, &moving, &moving, [true, false]) {
        let (width, value) =
            (numbers[index].bits.len(), |number: usize, sample: usize| samples.numbers[number][sample]);
        let ahead = |number: usize, sample: usize| {
            value(number, sample).wrapping_sub(value(first, sample)) & arithmetic::mask(width)
        };
        let length = |sample: usize| if is_end { ahead(other, sample) } else { value(other, sample) };
        let fits = |number: usize| numbers[number].bits.len() == width;
        let is_queue = || (0..samples.count()).all(|sample| length(sample) <= memory.words.len() as u64);
        if first == other
            || !fits(first)
            || (is_end && !fits(other))
            || guards.len() == MOST_WINDOWS
            || !is_queue()
        {
            continue;
        }
        let mut ahead_of =
            |number: usize| arithmetic::add(gates, &numbers[number].bits, &numbers[first].bits, true, width);
        let (place, count) =
            (ahead_of(index), if is_end { ahead_of(other) } else { numbers[other].bits.clone() });
        let edges = vec![arithmetic::less(gates, &place, &count)];
        guards.push(Guard { edges, samples: samples.those(|sample| ahead(index, sample) < length(sample)) });
    }
    guards
}

fn widest_first(guards: Vec<Guard>) -> Vec<Guard> {
    guards.into_iter().sorted_by_cached_key(|guard| Reverse(guard.samples.count_ones(..))).collect()
}

fn worthwhile(guards: impl Iterator<Item = Guard>) -> Vec<Guard> {
    guards
        .filter(|guard| guard.samples.count_ones(..) >= FEWEST_SAMPLES)
        .unique_by(|guard| guard.samples.clone())
        .collect()
}
