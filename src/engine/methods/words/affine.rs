//! Guesses that some multiples of words add up to a constant, modulo a power of two.
//!
//! The relations that all samples keep form a module (Müller-Olm and Seidl, ESOP 2005). Each sample
//! that breaks some of its generators is cancelled from them with the one that it breaks in the lowest bit.

use circuit::{Builder, Edge, Node};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use sat::Interrupted;

use super::arithmetic::{mask, sums_to};
use super::guesser::{Guesser, Term};
use super::houdini::{Candidate, Sort};
use super::storage::{self, Bits};

/// A relation that takes more rows than this to add up is likely to be chance.
const MOST_ROWS: usize = 8;
const MOST_SAMPLES: usize = 2048;
const MOST_FLAGS: usize = 12;
/// IC3 does well enough on a relation of fewer bits.
const WIDE: usize = 8;

/// A factor for each word.
type Relation = Vec<u64>;

pub fn guess(guesser: &mut Guesser) -> Result<(), Interrupted> {
    let Guesser { lane, vocabulary, samples, guards, gates, found } = guesser;
    let registers = vocabulary.numbers.iter().zip(&samples.numbers).filter(|pair| pair.0.is_register());
    let mut operands =
        registers.map(|(number, values)| Term::new(number.bits.clone(), values.clone())).collect_vec();
    let widths = operands.iter().map(|operand| operand.bits.len()).sorted().rev().dedup().collect_vec();
    let stored: FxHashSet<Node> =
        storage::registers(lane.board.design).flat_map(|own| &own.bits).map(|bit| bit.node()).collect();
    let is_own = |flag: &&Edge| {
        stored.contains(&flag.node())
            && vocabulary.numbers.iter().flat_map(|number| &number.bits).all(|bit| bit.node() != flag.node())
    };
    let flags = vocabulary.flags.iter().filter(is_own).take(MOST_FLAGS);
    operands.extend(flags.map(|&flag| Term::new(vec![flag], samples.column(&[flag]))));

    let mut always = FxHashSet::default();
    for (index, guard) in guards.single.iter().enumerate() {
        let chosen = guard.samples.ones().take(MOST_SAMPLES).collect_vec();
        for &width in &widths {
            lane.poll()?;
            for relation in kernel(&operands, &chosen, width) {
                let Some((relation, width)) = simplest(relation, width) else { continue };
                let total = |sample: usize| value(&relation, &operands, sample) & mask(width);
                // Few samples under a guard leave relations that the others refute.
                if always.contains(&(relation.clone(), width)) || !guard.samples.ones().map(total).all_equal()
                {
                    continue;
                }
                let is_sum =
                    index == 0 && width >= WIDE && relation.iter().filter(|&&factor| factor != 0).count() > 2;
                let sort = if is_sum { Sort::Sum } else { Sort::Control };
                let conditions = build(gates, &relation, &operands, total(chosen[0]), width);
                found.extend(conditions.into_iter().map(|bit| Candidate { fact: guard.implies(bit), sort }));
                always.extend((index == 0).then_some((relation, width)));
            }
        }
    }
    Ok(())
}

fn value(relation: &Relation, operands: &[Term], sample: usize) -> u64 {
    let terms =
        relation.iter().zip(operands).map(|(factor, operand)| factor.wrapping_mul(operand.values[sample]));
    terms.fold(0, u64::wrapping_add)
}

/// Generators of the relations that have the same value in all these samples.
fn kernel(operands: &[Term], samples: &[usize], width: usize) -> Vec<Relation> {
    let unit = |own: usize| (0..operands.len()).map(|other| u64::from(own == other)).collect();
    let mut relations: Vec<Relation> = (0..operands.len()).map(unit).collect();
    for &sample in samples {
        let change = |relation: &Relation| {
            value(relation, operands, sample).wrapping_sub(value(relation, operands, samples[0]))
                & mask(width)
        };
        let changes = relations.iter().map(change).collect_vec();
        let broken = changes.iter().enumerate().filter(|pair| *pair.1 != 0);
        let Some((pivot, &own)) = broken.min_by_key(|pair| pair.1.trailing_zeros()) else { continue };
        let (shift, row) = (own.trailing_zeros(), relations[pivot].clone());
        for (index, (relation, change)) in relations.iter_mut().zip(changes).enumerate() {
            // What is left of the pivot's own relation is the multiple that does not notice the change.
            let kept = 1u64.checked_shl(width as u32 - shift).unwrap_or(0);
            let times = if index == pivot {
                1u64.wrapping_sub(kept)
            } else {
                (change >> shift).wrapping_mul(inverse(own >> shift))
            };
            for (factor, other) in relation.iter_mut().zip(&row) {
                *factor = factor.wrapping_sub(times.wrapping_mul(*other)) & mask(width);
            }
        }
        relations.retain(|relation| relation.iter().any(|&factor| factor != 0));
    }
    relations
}

/// The multiple of a relation that is cheapest to add up, with the width that it is then about.
fn simplest(relation: Relation, width: usize) -> Option<(Relation, usize)> {
    let shift = relation.iter().map(|factor| factor.trailing_zeros()).min()?;
    let width = width - shift as usize;
    let scaled = |by: u64| {
        relation.iter().map(|factor| (factor >> shift).wrapping_mul(by) & mask(width)).collect_vec()
    };
    let rows =
        |relation: &Relation| relation.iter().map(|&factor| digits(factor, width).len()).sum::<usize>();
    let odd = relation.iter().map(|factor| factor >> shift).filter(|factor| factor % 2 == 1);
    let best = odd.map(|factor| scaled(inverse(factor))).min_by_key(rows)?;
    (rows(&best) <= MOST_ROWS).then_some((best, width))
}

/// The fewest powers of two that make up a factor, each with whether it is subtracted.
fn digits(mut factor: u64, width: usize) -> Vec<(usize, bool)> {
    let mut digits = Vec::new();
    while factor & mask(width) != 0 {
        let shift = factor.trailing_zeros() as usize;
        let subtracts = factor >> shift & 3 == 3;
        digits.push((shift, subtracts));
        factor = if subtracts { factor.wrapping_add(1 << shift) } else { factor - (1 << shift) };
    }
    digits
}

fn build(gates: &mut Builder, relation: &Relation, operands: &[Term], mut total: u64, width: usize) -> Bits {
    let mut rows = Vec::new();
    for (&factor, operand) in relation.iter().zip(operands) {
        for (shift, subtracts) in digits(factor, width) {
            // With its bits inverted, a word is its greatest value less itself.
            total = total.wrapping_add(if subtracts { mask(operand.bits.len()) << shift } else { 0 });
            let bits = operand.bits.iter().map(|&bit| bit ^ subtracts);
            rows.push(std::iter::repeat_n(Edge::FALSE, shift).chain(bits).collect());
        }
    }
    sums_to(gates, rows, total, width)
}

/// Of an odd number, modulo 2^64, by Newton's method.
fn inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |guess, _| guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess))))
}
