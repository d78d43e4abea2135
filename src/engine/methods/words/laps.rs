//! Pointers that follow one another round a ring, some in Gray code, as those of a queue between two clocks do.
//!
//! They wrap, so only their lags behind the leader have an order.

use circuit::{Builder, Edge};
use evidence::Fact;
use itertools::Itertools;

use super::arithmetic::{add, constant, equal, less, mask};
use super::guesser::Term;
use super::houdini::{Candidate, Sort};
use super::samples::Samples;
use super::storage::Bits;
use super::vocabulary::Vocabulary;

const NARROWEST: usize = 3;
/// The samples that decide whether one pointer is a copy of another.
const GLANCE: usize = 512;
/// A register with fewer values fits any ring.
const FEWEST_VALUES: usize = 5;

/// A register, read as it is or as a Gray code.
struct Pointer {
    /// In the vocabulary.
    number: usize,
    is_gray: bool,
    /// As they are stored.
    bits: Bits,
    values: Vec<u64>,
}

/// Guesses the order within each ring. Its Gray codes then leave the vocabulary, since they mean nothing as numbers.
pub fn guess(vocabulary: &mut Vocabulary, samples: &mut Samples, gates: &mut Builder) -> Vec<Candidate> {
    let (mut pointers, mut facts, mut codes) = (pointers(vocabulary, samples), Vec::new(), Vec::new());
    let flags = vocabulary.flags.iter().map(|&flag| (flag, samples.column(&[flag]))).collect_vec();
    while let Some(ring) = largest_ring(&pointers) {
        facts.extend(order(&ring, &flags, gates));
        codes.extend(ring.iter().filter(|own| own.is_gray).map(|own| own.number));
        let taken = ring.iter().map(|own| own.number).collect_vec();
        pointers.retain(|own| !taken.contains(&own.number));
    }
    for number in codes.into_iter().sorted().rev() {
        vocabulary.numbers.remove(number);
        samples.numbers.remove(number);
    }
    facts.into_iter().map(|fact| Candidate { fact, sort: Sort::Sum }).collect()
}

fn pointers(vocabulary: &Vocabulary, samples: &Samples) -> Vec<Pointer> {
    let mut pointers = Vec::new();
    for (number, (own, values)) in vocabulary.numbers.iter().zip(&samples.numbers).enumerate() {
        let moves = || !own.is_frozen && values.iter().unique().nth(FEWEST_VALUES - 1).is_some();
        if own.is_register() && own.bits.len() >= NARROWEST && moves() {
            let decode = |gray: &u64| (0..own.bits.len()).fold(0, |value, shift| value ^ gray >> shift);
            for (is_gray, values) in [(false, values.clone()), (true, values.iter().map(decode).collect())] {
                pointers.push(Pointer { number, is_gray, bits: own.bits.clone(), values });
            }
        }
    }
    pointers
}

/// The leader, and then the others by their lag. None is more than half a lap behind, and some are Gray codes.
fn largest_ring(pointers: &[Pointer]) -> Option<Vec<&Pointer>> {
    let ring = |leader| {
        let follows = |other: &&Pointer| other.follows(leader);
        let others = pointers
            .iter()
            .filter(follows)
            .sorted_by_cached_key(|own| own.lags(leader).map(u128::from).sum::<u128>());
        [leader].into_iter().chain(others).unique_by(|own| own.number).collect_vec()
    };
    let rings = has_code(&pointers.iter().collect_vec()).then(|| pointers.iter().rev().map(ring))?;
    rings.filter(|ring| has_code(ring)).max_by_key(Vec::len)
}

/// Before a pointer has wrapped, any smaller number seems to follow it. A true code is also often a copy of a plain pointer.
fn has_code(pointers: &[&Pointer]) -> bool {
    pointers.iter().cartesian_product(pointers).any(|(code, plain)| {
        // Below 2, a code is its own value.
        let pairs = code.values.iter().zip(&plain.values).take(GLANCE).filter(|(own, _)| **own >= 2);
        (code.is_gray && !plain.is_gray && code.number != plain.number && code.bits.len() == plain.bits.len())
            && 4 * pairs.clone().filter(|(own, other)| own == other).count() > pairs.count()
    })
}

/// Each lags no less than the nearest before it that always leads it, and the last no more than it has been seen to.
/// A flag such as "not full" may rule out that either is just so much.
fn order(ring: &[&Pointer], flags: &[(Edge, Vec<u64>)], gates: &mut Builder) -> Vec<Fact> {
    let (leader, width) = (ring[0], ring[0].bits.len());
    let places = ring.iter().map(|own| own.place(gates)).collect_vec();
    let lag = |(own, place): (&&Pointer, &Bits)| {
        Term::new(add(gates, &places[0], place, true, width), own.lags(leader).collect())
    };
    let (lags, mut facts) = (ring.iter().zip(&places).map(lag).collect_vec(), Vec::new());
    let mut at_most = |gates: &mut Builder, low: &Term, high: &Term, is_same: Edge| {
        let is_within = if low.values == high.values { is_same } else { !less(gates, &high.bits, &low.bits) };
        facts.push(Fact::from_slice(&[is_within]));
        let ties = low.values.iter().zip(&high.values).positions(|(low, high)| low == high).collect_vec();
        for (flag, values) in flags {
            let rules_out = |own: &u64| values.contains(own) && ties.iter().all(|&tie| values[tie] != *own);
            let ruled_out = [0, 1].into_iter().filter(rules_out);
            facts.extend(ruled_out.map(|own| Fact::from_slice(&[*flag ^ (own == 1), !is_same])));
        }
    };
    for (at, own) in lags.iter().enumerate().skip(1) {
        let leads = |other: &Term| other.values.iter().zip(&own.values).all(|(less, more)| less <= more);
        let before = lags[..at].iter().rposition(leads).unwrap_or(0);
        let is_same = equal(gates, &places[before], &places[at]);
        at_most(gates, &lags[before], own, is_same);
    }
    let last = &lags[lags.len() - 1];
    for bound in [last.most, 1 << (width - 1)].into_iter().unique() {
        let bound = Term::new(constant(bound), vec![bound; last.values.len()]);
        let is_same = equal(gates, &last.bits, &bound.bits);
        at_most(gates, last, &bound, is_same);
    }
    facts
}

impl Pointer {
    fn follows(&self, leader: &Self) -> bool {
        self.bits.len() == leader.bits.len() && self.lags(leader).all(|lag| lag <= 1 << (self.bits.len() - 1))
    }

    /// By sample.
    fn lags(&self, leader: &Self) -> impl Iterator<Item = u64> {
        let pairs = leader.values.iter().zip(&self.values);
        pairs.map(|(ahead, behind)| ahead.wrapping_sub(*behind) & mask(self.bits.len()))
    }

    /// Its value, in gates.
    fn place(&self, gates: &mut Builder) -> Bits {
        let (mut bits, mut above) = (self.bits.clone(), Edge::FALSE);
        for bit in bits.iter_mut().rev().filter(|_| self.is_gray) {
            above = gates.xor(above, *bit);
            *bit = above;
        }
        bits
    }
}
