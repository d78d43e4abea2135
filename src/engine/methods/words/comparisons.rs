//! Guesses that compare: one flag with another, a word with a constant, or two words.

use circuit::{Builder, Edge};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use sat::Interrupted;

use super::arithmetic::{add, constant, equal, less, mask};
use super::guesser::{Guesser, Term};
use super::houdini::{Candidate, Sort};
use super::limits;

const MOST_DIFFERENCES: usize = 20;

pub fn guess(guesser: &mut Guesser) -> Result<(), Interrupted> {
    let vocabulary = guesser.vocabulary;
    let numbers = vocabulary.numbers.iter().zip(&guesser.samples.numbers);
    let mut terms =
        numbers.map(|(number, values)| Term::new(number.bits.clone(), values.clone())).collect_vec();
    let named = terms.len();
    terms.extend(differences(guesser, &terms));
    for flag in vocabulary.flags.iter().flat_map(|&flag| [flag, !flag]) {
        guesser.flag(flag);
    }
    let limits = limits::of(&guesser.lane.board.design.aig, &vocabulary.numbers);
    for (index, term) in terms.iter().enumerate() {
        guesser.lane.poll()?;
        guesser.bounds(term, limits.get(index).map_or(&[], Vec::as_slice));
        for other in &terms[..index] {
            guesser.relate(term, other, index < named);
        }
    }
    Ok(())
}

/// How far one register is ahead of another, where that stays small or they could count the words of a memory.
fn differences(guesser: &mut Guesser, terms: &[Term]) -> Vec<Term> {
    let Guesser { vocabulary, gates, found, .. } = guesser;
    let registers =
        terms.iter().zip(&vocabulary.numbers).filter(|pair| pair.1.is_register()).map(|pair| pair.0);
    let is_pointer = |width: usize| {
        vocabulary.memories.iter().any(|memory| {
            // A wider register than an address with its wrap bit is a count, unless it is as wide as the data.
            let address = memory.address_width();
            width >= address && (width <= address + 1 || width != memory.width())
        })
    };
    let mut differences: Vec<Term> = Vec::new();
    for (a, b) in registers.clone().cartesian_product(registers) {
        let width = a.bits.len().min(b.bits.len());
        if std::ptr::eq(a, b)
            || a.bits.len().abs_diff(b.bits.len()) > 1
            || differences.len() == MOST_DIFFERENCES
        {
            continue;
        }
        let values =
            a.values.iter().zip(&b.values).map(|(a, b)| a.wrapping_sub(*b) & mask(width)).collect_vec();
        let is_small = values.iter().all(|&value| value <= mask(width) / 4 * 3);
        if !is_small && !is_pointer(width) {
            continue;
        }
        let bits = add(gates, &a.bits, &b.bits, true, width);
        match terms.iter().chain(&differences).find(|term| term.values == values) {
            Some(same) => found.push(Candidate {
                fact: [equal(gates, &bits, &same.bits)].into_iter().collect(),
                sort: Sort::Control,
            }),
            None => differences.push(Term::new(bits, values)),
        }
    }
    differences
}

impl Guesser<'_> {
    fn flag(&mut self, flag: Edge) {
        let values = self.samples.column(&[flag]);
        let holds = self.samples.those(|sample| values[sample] == 1);
        for guard in self.guards.single.iter().filter(|guard| guard.samples.is_subset(&holds)) {
            let fact = guard.implies(flag);
            if !fact.contains(&!flag) {
                self.found.push(Candidate { fact, sort: Sort::Control });
            }
        }
    }

    fn bounds(&mut self, term: &Term, limits: &[u64]) {
        let Term { bits, values, most } = term;
        let (least, top) = (values.iter().copied().min().unwrap_or(0), mask(bits.len()));
        // Simulation may not have come to the true bound, which is often a power of two.
        let power = most.checked_next_power_of_two().unwrap_or(top);
        let limits = limits.iter().flat_map(|&limit| [limit - 1, limit]);
        for bound in [0, most.saturating_sub(1), *most, power - 1, power, top / 2 + 1]
            .into_iter()
            .chain(limits)
            .unique()
        {
            let holds = self.samples.those(|sample| values[sample] <= bound);
            self.offer(&holds, Sort::Control, |gates| !less(gates, &constant(bound), bits));
        }
        for bound in [1, least, *most].into_iter().unique() {
            let holds = self.samples.those(|sample| values[sample] >= bound);
            self.offer(&holds, Sort::Control, |gates| !less(gates, bits, &constant(bound)));
        }
        if bits.len() > 2 {
            let holds = self.samples.those(|sample| values[sample].count_ones() <= 1);
            self.offer(&holds, Sort::Control, |gates| {
                let count = |(any, several), &bit| {
                    let again = gates.and(any, bit);
                    (gates.or(any, bit), gates.or(several, again))
                };
                !bits.iter().fold((Edge::FALSE, Edge::FALSE), count).1
            });
        }
    }

    fn relate(&mut self, a: &Term, b: &Term, are_named: bool) {
        let same = self.samples.those(|sample| a.values[sample] == b.values[sample]);
        let widths = a.bits.len().abs_diff(b.bits.len());
        if widths <= 1 && are_named {
            self.offer(&same, Sort::Equality, |gates| equal(gates, &a.bits, &b.bits));
            // Wide words differ by chance.
            if same.count_ones(..) > self.samples.count() / 64 {
                let differs = self.samples.those(|sample| !same[sample]);
                self.offer(&differs, Sort::Control, |gates| !equal(gates, &a.bits, &b.bits));
            }
        }
        for (low, high) in
            [(a, b), (b, a)].into_iter().filter(|(low, high)| widths <= 2 || low.most >= high.most / 2)
        {
            let below = self.samples.those(|sample| low.values[sample] < high.values[sample]);
            if !below.is_clear() {
                self.offer(&below, Sort::Control, |gates| less(gates, &low.bits, &high.bits));
                self.offer(&(&below | &same), Sort::Control, |gates| !less(gates, &high.bits, &low.bits));
            }
        }
    }

    fn offer(&mut self, holds: &FixedBitSet, sort: Sort, build: impl FnOnce(&mut Builder) -> Edge) {
        let guards = self.guards.of(holds, sort == Sort::Equality);
        if !guards.is_empty() {
            let edge = build(self.gates);
            self.found.extend(guards.into_iter().map(|guard| Candidate { fact: guard.implies(edge), sort }));
        }
    }
}
