//! Guesses that one pointer is the sum of two others, where they wrap at a size that is no power of two.

use sat::Interrupted;

use super::address::{Address, pointers};
use super::arithmetic::{constant, equal, less};
use super::guesser::Guesser;
use super::houdini::{Candidate, Sort};

pub fn guess(guesser: &mut Guesser) -> Result<(), Interrupted> {
    let Guesser { lane, vocabulary, samples, gates, found, .. } = guesser;
    for memory in vocabulary.memories.iter().filter(|memory| !memory.words.len().is_power_of_two()) {
        let (pointers, size) = (pointers(vocabulary, memory), memory.words.len() as u64);
        let mut offer =
            |edge| found.push(Candidate { fact: [edge].into_iter().collect(), sort: Sort::Control });
        for (&pointer, bound) in itertools::iproduct!(&pointers, [size, size + 1]) {
            if samples.numbers[pointer].iter().all(|&value| value < bound) {
                offer(less(gates, &vocabulary.numbers[pointer].bits, &constant(bound)));
            }
        }
        for sum in Address::all(vocabulary, memory).filter(|sum| matches!(sum.other, Some((_, false)))) {
            lane.poll()?;
            for &pointer in
                pointers.iter().filter(|&&pointer| pointer != sum.base && sum.other != Some((pointer, false)))
            {
                if samples.numbers[pointer]
                    .iter()
                    .enumerate()
                    .all(|(sample, &value)| sum.value(samples, sample) == value)
                {
                    let sum = sum.build(vocabulary, gates);
                    offer(equal(gates, &sum, &vocabulary.numbers[pointer].bits));
                }
            }
        }
    }
    Ok(())
}
