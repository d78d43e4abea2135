//! Circuits for operations on words. A word is its bits, lowest first.

use super::gates::{Gates, ONE, ZERO};
use crate::load::netlist::json::Bit;

/// The word at another width, and whether it is negative.
pub fn extend(word: &[Bit], signed: bool, width: usize) -> (Vec<Bit>, Bit) {
    let sign = word.last().copied().filter(|_| signed).unwrap_or(ZERO);
    (word.iter().copied().chain(std::iter::repeat(sign)).take(width).collect(), sign)
}

/// The sum of two words of one width and a carry, and the carry out.
pub fn add(gates: &mut Gates, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
    let digit = |(&a, &b): (&Bit, &Bit)| {
        let differs = gates.xor(a, b);
        let digit = gates.xor(differs, carry);
        let (made, passed) = (gates.and(a, b), gates.and(differs, carry));
        carry = gates.or(made, passed);
        digit
    };
    (a.iter().zip(b).map(digit).collect(), carry)
}

/// The difference of two words of one width, and whether the second is no larger, without signs.
pub fn subtract(gates: &mut Gates, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
    let opposite: Vec<Bit> = b.iter().map(|&bit| gates.not(bit)).collect();
    add(gates, a, &opposite, ONE)
}

/// Negating turns every bit above the lowest one.
pub fn negate_if(gates: &mut Gates, condition: Bit, word: &[Bit]) -> Vec<Bit> {
    let mut turns = ZERO;
    let bit_of = |&bit: &Bit| {
        let result = gates.xor(bit, turns);
        turns = gates.choose(bit, condition, turns);
        result
    };
    word.iter().map(bit_of).collect()
}

/// Long division of unsigned words of one width. Gives the quotient and the remainder.
pub fn divide(gates: &mut Gates, dividend: &[Bit], divisor: &[Bit]) -> (Vec<Bit>, Vec<Bit>) {
    // A remainder is below the divisor, so it has no one where the divisor can have none.
    let room = divisor.iter().rposition(|&bit| bit != ZERO).map_or(0, |highest| highest + 1);
    let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
    for &next in dividend.iter().rev() {
        remainder.insert(0, next);
        let (low, high) = divisor.split_at(remainder.len());
        let ((difference, low_fits), is_high) = (subtract(gates, &remainder, low), gates.any(high));
        let fits = gates.choose(is_high, ZERO, low_fits);
        quotient.insert(0, fits);
        let pairs = difference.into_iter().zip(remainder).take(room);
        remainder = pairs.map(|(lessened, kept)| gates.choose(fits, lessened, kept)).collect();
    }
    remainder.resize(dividend.len(), ZERO);
    (quotient, remainder)
}

/// `width` bits of `word`, from bit `index` up: a barrel shifter, longest shift first.
///
/// Each bit travels with whether it lies inside the word; one that does not is `x`.
pub fn read(gates: &mut Gates, word: &[Bit], index: &[Bit], signed: bool, width: usize) -> Vec<Bit> {
    let stages = word.len().max(width).next_power_of_two().ilog2() as usize;
    let (index, sign) = extend(index, signed, stages.max(index.len()));
    let is_near = index[stages..].iter().fold(ONE, |near, &bit| {
        let differs = gates.xor(bit, sign);
        gates.choose(differs, ZERO, near)
    });
    let at = |place: Option<usize>| {
        place.and_then(|place| word.get(place)).map_or((ZERO, ZERO), |&bit| (ONE, bit))
    };
    let mut choose = |select: Bit, then: (Bit, Bit), otherwise: (Bit, Bit)| {
        let value = match (then.0, otherwise.0) {
            (ZERO, _) => otherwise.1,
            (_, ZERO) => then.1,
            _ => gates.choose(select, then.1, otherwise.1),
        };
        (gates.choose(select, then.0, otherwise.0), value)
    };
    let places = |stage: usize| 0..width + (1 << stage) - 1;
    let mut bits: Vec<_> = places(stages)
        .map(|place| choose(sign, at(place.checked_sub(1 << stages)), at(Some(place))))
        .collect();
    for stage in (0..stages).rev() {
        bits = places(stage)
            .map(|place| choose(index[stage], bits[place + (1 << stage)], bits[place]))
            .collect();
    }
    let bits: Vec<_> = bits.into_iter().map(|bit| choose(is_near, bit, (ZERO, ZERO))).collect();
    bits.into_iter().map(|(is_inside, value)| gates.choose(is_inside, value, Bit::Unknown)).collect()
}
