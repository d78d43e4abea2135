//! Addresses made of one or two pointers.

use circuit::Builder;
use itertools::{Itertools, iproduct};

use super::arithmetic::{add, constant, mask, remainder};
use super::samples::Samples;
use super::storage::{Bits, Memory};
use super::vocabulary::{Source, Vocabulary};

const MOST_POINTERS: usize = 10;

/// A number of the vocabulary, plus or minus another, plus a constant, and all that modulo a memory's size.
#[derive(Clone, Copy)]
pub struct Address {
    pub base: usize,
    /// With whether it is subtracted.
    pub other: Option<(usize, bool)>,
    offset: i64,
    words: u64,
}

impl Address {
    /// The simplest come first.
    pub fn all(vocabulary: &Vocabulary, memory: &Memory) -> impl Iterator<Item = Self> + use<> {
        let (pointers, words) = (pointers(vocabulary, memory), memory.words.len() as u64);
        let alone = iproduct!([0, -1, 1], pointers.clone()).map(|(offset, base)| (offset, base, None));
        let pairs = iproduct!([0, -1, 1], [false, true], pointers.clone(), pointers)
            .filter(|&(_, subtracts, a, b)| a < b || (subtracts && a != b))
            .map(|(offset, subtracts, base, other)| (offset, base, Some((other, subtracts))));
        alone.chain(pairs).map(move |(offset, base, other)| Self { base, other, offset, words })
    }

    pub fn value(self, samples: &Samples, sample: usize) -> u64 {
        let value = |number: usize| samples.numbers[number][sample];
        let other = self.other.map_or(
            0,
            |(other, subtracts)| if subtracts { value(other).wrapping_neg() } else { value(other) },
        );
        let sum = value(self.base).wrapping_add(other).wrapping_add(self.constant()) & mask(self.sum_width());
        if self.words.is_power_of_two() { sum } else { sum % self.words }
    }

    pub fn build(self, vocabulary: &Vocabulary, gates: &mut Builder) -> Bits {
        let (width, bits) = (self.sum_width(), |number: usize| &vocabulary.numbers[number].bits[..]);
        let (other, subtracts) =
            self.other.map_or((&[][..], false), |(other, subtracts)| (bits(other), subtracts));
        let sum = add(gates, bits(self.base), other, subtracts, width);
        let sum = add(gates, &sum, &constant(self.constant()), false, width);
        if self.words.is_power_of_two() { sum } else { remainder(gates, sum, self.words) }
    }

    /// The offset, and as many rounds of the memory as keep the sum from being negative.
    fn constant(self) -> u64 {
        let rounds =
            u64::from(self.offset < 0) + u64::from(self.other.is_some_and(|(_, subtracts)| subtracts));
        (rounds * self.words).wrapping_add_signed(self.offset)
    }

    fn sum_width(self) -> usize {
        self.words.next_power_of_two().ilog2() as usize + if self.words.is_power_of_two() { 0 } else { 2 }
    }
}

/// The registers and offsets that could address a memory, narrowest first.
pub fn pointers(vocabulary: &Vocabulary, memory: &Memory) -> Vec<usize> {
    let numbers = &vocabulary.numbers;
    let wide = numbers
        .iter()
        .positions(|number| number.source != Source::Wire && number.bits.len() >= memory.address_width());
    wide.sorted_by_key(|&number| numbers[number].bits.len()).take(MOST_POINTERS).collect()
}
