//! Guesses that a register equals the word of a memory at an address made of one or two others.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use sat::Interrupted;

use super::address::Address;
use super::arithmetic::{equal, mask, read};
use super::guards::Guard;
use super::guesser::Guesser;
use super::houdini::{Candidate, Sort};
use super::storage::Memory;

/// Each guess is as large as its memory.
const MOST_PER_REGISTER: usize = 3;
/// The samples that decide whether an address is worth a closer look.
const GLANCE: usize = 512;
/// A word may be written this many bits at a time.
const BYTE: usize = 8;

/// Gives the guards that it has used.
pub fn guess(guesser: &mut Guesser) -> Result<Vec<Guard>, Interrupted> {
    let mut used = Vec::new();
    let Guesser { vocabulary, samples, .. } = *guesser;
    for memory in &vocabulary.memories {
        let width = memory.width();
        let registers = vocabulary.numbers.iter().zip(&samples.numbers);
        for (register, values) in
            registers.filter(|(number, _)| number.is_register() && number.bits.len() == width)
        {
            let matches = matches(guesser, memory, values)?;
            let Guesser { gates, found, .. } = guesser;
            for addressed in matches.chunk_by(|a, b| a.0 == b.0).take(MOST_PER_REGISTER) {
                let address = addressed[0].1.build(vocabulary, gates);
                let word = read(gates, &memory.words, &address);
                for (_, _, guard, columns) in addressed {
                    let [stored, own] = [&word, &register.bits].map(|bits| {
                        (0..width).filter(|bit| columns >> bit & 1 == 1).map(|bit| bits[bit]).collect_vec()
                    });
                    used.push(Guard::clone(guard));
                    found.push(Candidate {
                        fact: guard.implies(equal(gates, &stored, &own)),
                        sort: Sort::Data,
                    });
                }
            }
        }
    }
    Ok(used)
}

/// The rank of an address, the address, a guard, and the bits that match under it.
type Match<'a> = (usize, Address, &'a Guard, u64);

/// The simplest addresses come first, and one is left out if it only explains what those do.
fn matches<'a>(
    guesser: &Guesser<'a>,
    memory: &Memory,
    values: &[u64],
) -> Result<Vec<Match<'a>>, Interrupted> {
    let Guesser { lane, vocabulary, samples, guards, .. } = *guesser;
    let width = memory.width();
    let [words, low_bytes] = [width, BYTE.min(width)]
        .map(|bits| memory.words.iter().map(|word| samples.reader(&word[..bits])).collect_vec());
    let bytes = (0..width).step_by(BYTE).map(|low| mask(BYTE) << low & mask(width));
    let columns = [mask(width)].into_iter().chain(bytes).unique().collect_vec();
    let (mut found, mut explained) =
        (Vec::new(), vec![FixedBitSet::with_capacity(samples.count()); columns.len()]);
    for (rank, address) in Address::all(vocabulary, memory).enumerate() {
        lane.poll()?;
        let word = |sample: usize| address.value(samples, sample) as usize;
        let mismatch = |sample: usize| words[word(sample)](sample) ^ values[sample];
        let seems_equal = |&sample: &usize| low_bytes[word(sample)](sample) == values[sample] & mask(BYTE);
        let glance = GLANCE.min(samples.count());
        if (0..glance).filter(seems_equal).count() <= glance / 128 {
            continue;
        }
        let mismatches = (0..samples.count()).map(mismatch).collect_vec();
        for (index, &bits) in columns.iter().enumerate() {
            for guard in guards.of(&samples.those(|sample| mismatches[sample] & bits == 0), true) {
                // A register that has not been written yet matches a memory that has not.
                let is_telling = !guard.samples.ones().map(|sample| values[sample] & bits).all_equal();
                if is_telling
                    && !guard.samples.is_subset(&explained[0])
                    && !guard.samples.is_subset(&explained[index])
                {
                    explained[index].union_with(&guard.samples);
                    found.push((rank, address, guard, bits));
                }
            }
        }
    }
    Ok(found)
}
