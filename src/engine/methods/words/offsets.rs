//! How far one counter is ahead of another. That is a place in a queue whose own pointers wrap at another size.

use circuit::Builder;
use itertools::iproduct;

use super::arithmetic::{add, mask};
use super::samples::Samples;
use super::vocabulary::{Number, Source, Vocabulary};

const MOST_OFFSETS: usize = 4;

/// Adds those that could count the words of the nearest memory, and those from a frozen index.
pub fn add_to(vocabulary: &mut Vocabulary, samples: &mut Samples, gates: &mut Builder) {
    let Some(memory) = vocabulary.memories.first() else { return };
    let (numbers, values, width) = (&vocabulary.numbers, &samples.numbers, memory.address_width() + 1);
    let wide =
        (0..numbers.len()).filter(|&own| numbers[own].is_register() && numbers[own].bits.len() >= width);
    let ahead = |a: usize, b: usize, width: usize| {
        Vec::from_iter(values[a].iter().zip(&values[b]).map(|(a, b)| a.wrapping_sub(*b) & mask(width)))
    };
    let is_alike = |&(a, b): &(usize, usize)| a != b && numbers[a].bits.len() == numbers[b].bits.len();
    let counts_words = |&(a, b): &(usize, usize)| {
        let most = ahead(a, b, numbers[a].bits.len()).into_iter().max();
        most.is_some_and(|most| (1..=memory.words.len() as u64).contains(&most))
    };
    // Where a pointer is the low bits of a counter, it serves as it is.
    let is_pointer = |own: usize| {
        let mut others = (0..numbers.len()).filter(|&other| other != own && numbers[other].is_register());
        memory.words.len().is_power_of_two()
            && (numbers[own].bits.len() == width
                || others.any(|other| ahead(own, other, width - 1).iter().all(|&value| value == 0)))
    };
    let counts = iproduct!(wide.clone(), wide.clone()).filter(is_alike).filter(counts_words);
    let pairs = counts.filter(|&(_, behind)| !is_pointer(behind)).flat_map(|(a, behind)| {
        let frozen = wide.clone().filter(|&own| numbers[own].is_frozen).map(move |own| (own, behind));
        [(a, behind)].into_iter().chain(frozen.filter(is_alike))
    });
    let offset = |(a, b): (usize, usize)| {
        let bits = add(gates, &numbers[a].bits, &numbers[b].bits, true, width);
        (Number { bits, source: Source::Offset, is_frozen: false }, ahead(a, b, width))
    };
    let (offsets, values): (Vec<_>, Vec<_>) = pairs.take(MOST_OFFSETS).map(offset).unzip();
    vocabulary.numbers.extend(offsets);
    samples.numbers.extend(values);
}
