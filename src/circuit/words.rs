//! Circuits for operations on words, out of any kind of gates. A word is its bits, lowest first.

use std::ops::{BitXor, Not, Range};

use itertools::Itertools;

use super::{Builder, Edge};

/// The output of a gate, or its inverse.
pub trait Bit: Copy + Ord + Not<Output = Self> + BitXor<bool, Output = Self> {
    const ZERO: Self;
    const ONE: Self;

    fn constant(self) -> Option<bool> {
        (self == Self::ZERO || self == Self::ONE).then_some(self == Self::ONE)
    }
}

pub fn number<B: Bit>(value: i64, width: usize) -> Vec<B> {
    (0..width).map(|bit| B::ZERO ^ (value >> bit.min(63) & 1 == 1)).collect()
}

/// The value of a word without open bits, or the nearest that is far from overflowing.
pub fn constant<B: Bit>(word: &[B], signed: bool) -> Option<i64> {
    let top = -i64::from(sign(word, signed).constant()?);
    word.iter()
        .try_rfold(top, |value, bit| Some((2 * value + i64::from(bit.constant()?)).clamp(-1 << 40, 1 << 40)))
}

/// The word at another width.
pub fn extend<B: Bit>(word: &[B], signed: bool, width: usize) -> Vec<B> {
    word.iter().copied().chain(std::iter::repeat(sign(word, signed))).take(width).collect()
}

/// Whether the word is negative.
pub fn sign<B: Bit>(word: &[B], signed: bool) -> B {
    word.last().copied().filter(|_| signed).unwrap_or(B::ZERO)
}

pub fn invert<B: Bit>(word: &[B]) -> Vec<B> {
    word.iter().map(|&bit| !bit).collect()
}

/// What builds single gates, and so words. Words that meet in one operation have one width.
pub trait Gates<B: Bit>: Sized {
    fn and(&mut self, a: B, b: B) -> B;

    fn xor(&mut self, a: B, b: B) -> B;

    fn choose(&mut self, select: B, then: B, otherwise: B) -> B;

    /// A new `x`.
    fn unknown(&mut self) -> B;

    fn or(&mut self, a: B, b: B) -> B {
        !self.and(!a, !b)
    }

    fn all(&mut self, bits: &[B]) -> B {
        if bits.contains(&B::ZERO) {
            return B::ZERO;
        }
        bits.iter().copied().filter(|&bit| bit != B::ONE).tree_reduce(|a, b| self.and(a, b)).unwrap_or(B::ONE)
    }

    fn any(&mut self, bits: &[B]) -> B {
        if bits.contains(&B::ONE) {
            return B::ONE;
        }
        bits.iter()
            .copied()
            .filter(|&bit| bit != B::ZERO)
            .tree_reduce(|a, b| self.or(a, b))
            .unwrap_or(B::ZERO)
    }

    fn bitwise(&mut self, a: &[B], b: &[B], gate: fn(&mut Self, B, B) -> B) -> Vec<B> {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    fn choose_word(&mut self, select: B, then: &[B], otherwise: &[B]) -> Vec<B> {
        then.iter().zip(otherwise).map(|(&then, &otherwise)| self.choose(select, then, otherwise)).collect()
    }

    fn equal(&mut self, a: &[B], b: &[B]) -> B {
        if a.iter().zip(b).any(|(&a, &b)| a == !b) {
            return B::ZERO;
        }
        let differences = self.bitwise(a, b, Self::xor);
        !self.any(&differences)
    }

    fn less(&mut self, a: &[B], b: &[B], signed: bool) -> B {
        let top = a.len().saturating_sub(1);
        a.iter().zip(b).enumerate().fold(B::ZERO, |less, (place, (&a, &b))| {
            // Between signed words, the one with the higher top bit is the lower.
            let (a, b) = if signed && place == top { (b, a) } else { (a, b) };
            let (lower, higher) = (self.and(!a, b), self.and(a, !b));
            let stays = self.and(less, !higher);
            self.or(lower, stays)
        })
    }

    /// The sum of two words and a carry, and the carry out.
    fn sum(&mut self, a: &[B], b: &[B], mut carry: B) -> (Vec<B>, B) {
        let digit = |(&a, &b): (&B, &B)| {
            let differs = self.xor(a, b);
            let digit = self.xor(differs, carry);
            let (made, passed) = (self.and(a, b), self.and(differs, carry));
            carry = self.or(made, passed);
            digit
        };
        (a.iter().zip(b).map(digit).collect(), carry)
    }

    /// The difference, and whether the second word is no larger, without signs.
    fn difference(&mut self, a: &[B], b: &[B]) -> (Vec<B>, B) {
        self.sum(a, &invert(b), B::ONE)
    }

    fn product(&mut self, a: &[B], b: &[B]) -> Vec<B> {
        // A constant as the multiplier makes a row only for each of its ones.
        let rows = |word: &[B]| word.iter().filter(|&&bit| bit != B::ZERO).count();
        let (a, b) = if (rows(a), a) < (rows(b), b) { (b, a) } else { (a, b) };
        let mut total = vec![B::ZERO; a.len()];
        for (place, &digit) in b.iter().enumerate().filter(|&(_, &digit)| digit != B::ZERO) {
            let row: Vec<B> = a[..a.len() - place].iter().map(|&bit| self.and(bit, digit)).collect();
            let sum = self.sum(&total[place..], &row, B::ZERO).0;
            total[place..].copy_from_slice(&sum);
        }
        total
    }

    /// A negative power is 0, unless the base is 1 or -1, or 0, which gives `x`.
    fn power(&mut self, base: &[B], signed: bool, exponent: &[B], exponent_signed: bool) -> Vec<B> {
        let (width, is_negative) = (base.len(), sign(exponent, exponent_signed));
        let (mut result, mut square) = (number(1, width), base.to_vec());
        let used = exponent.iter().rposition(|&bit| bit != B::ZERO).map_or(0, |highest| highest + 1);
        for (place, &bit) in exponent[..used].iter().enumerate() {
            if place > 0 {
                square = self.product(&square, &square);
            }
            if bit != B::ZERO {
                let multiplied = self.product(&result, &square);
                result = self.choose_word(bit, &multiplied, &result);
            }
        }
        if is_negative == B::ZERO {
            return result;
        }
        let units = [self.equal(base, &number(1, width)), if signed { self.all(base) } else { B::ZERO }];
        let (is_unit, is_nonzero) = (self.any(&units), self.any(base));
        let (is_kept, is_defined) = (self.or(!is_negative, is_unit), self.or(!is_negative, is_nonzero));
        let bit_of = |bit: B| {
            let bit = self.and(bit, is_kept);
            self.unless_unknown(is_defined, bit)
        };
        result.into_iter().map(bit_of).collect()
    }

    fn shift_right(&mut self, word: &[B], amount: &[B], fill: B) -> Vec<B> {
        let (near, far) = amount.split_at(amount.len().min(word.len().next_power_of_two().ilog2() as usize));
        let shifted = near.iter().enumerate().fold(word.to_vec(), |word, (stage, &bit)| {
            let moved: Vec<B> =
                (0..word.len()).map(|place| *word.get(place + (1 << stage)).unwrap_or(&fill)).collect();
            self.choose_word(bit, &moved, &word)
        });
        let is_far = self.any(far);
        self.choose_word(is_far, &vec![fill; word.len()], &shifted)
    }

    fn shift_left(&mut self, word: &[B], amount: &[B]) -> Vec<B> {
        let mirrored: Vec<B> = word.iter().rev().copied().collect();
        self.shift_right(&mirrored, amount, B::ZERO).into_iter().rev().collect()
    }

    fn parity(&mut self, word: &[B]) -> B {
        word.iter().copied().tree_reduce(|a, b| self.xor(a, b)).unwrap_or(B::ZERO)
    }

    fn count_ones(&mut self, word: &[B]) -> Vec<B> {
        let add = |a: Vec<B>, b: Vec<B>| {
            let width = 1 + a.len().max(b.len());
            self.sum(&extend(&a, false, width), &extend(&b, false, width), B::ZERO).0
        };
        word.iter().map(|&bit| vec![bit]).tree_reduce(add).unwrap_or_default()
    }

    /// Each value in the range that a signed word can have, with the bit that is true when it does.
    fn decode(&mut self, word: &[B], range: Range<i64>) -> Vec<(i64, B)> {
        if let Some(value) = constant(word, true) {
            return Vec::from_iter(range.contains(&value).then_some((value, B::ONE)));
        }
        let stages = range.end.max(-range.start).max(1).ilog2() as usize + 1;
        let (word, sign) = (extend(word, true, word.len().max(stages)), sign(word, true));
        let is_near = self.equal(&word[stages..], &vec![sign; word.len() - stages]);
        let mut row = vec![(-1 << stages, self.and(is_near, sign)), (0, self.and(is_near, !sign))];
        for stage in (0..stages).rev() {
            let halves = row
                .into_iter()
                .flat_map(|(low, is_it)| [(low, is_it, false), (low + (1 << stage), is_it, true)]);
            row = halves
                .filter(|&(low, ..)| low < range.end && low + (1 << stage) > range.start)
                .map(|(low, is_it, is_set)| (low, self.and(is_it, word[stage] ^ !is_set)))
                .filter(|&(_, is_it)| is_it != B::ZERO)
                .collect();
        }
        row
    }

    /// Negating turns every bit above the lowest one.
    fn negate_if(&mut self, condition: B, word: &[B]) -> Vec<B> {
        let mut turns = B::ZERO;
        let bit_of = |&bit: &B| {
            let result = self.xor(bit, turns);
            turns = self.choose(bit, condition, turns);
            result
        };
        word.iter().map(bit_of).collect()
    }

    /// The quotient and the remainder, which are `x` where the divisor is zero.
    fn divide(&mut self, a: &[B], b: &[B], signed: bool) -> [Vec<B>; 2] {
        let (a_sign, b_sign) = (sign(a, signed), sign(b, signed));
        let (dividend, divisor) = (self.negate_if(a_sign, a), self.negate_if(b_sign, b));
        let (quotient, remainder) = long_division(self, &dividend, &divisor);
        let is_defined = self.any(b);
        [(self.xor(a_sign, b_sign), quotient), (a_sign, remainder)].map(|(sign, size)| {
            let values = self.negate_if(sign, &size);
            values.into_iter().map(|value| self.unless_unknown(is_defined, value)).collect()
        })
    }

    /// The value where it is defined, and elsewhere `x`.
    fn unless_unknown(&mut self, is_defined: B, value: B) -> B {
        if is_defined == B::ONE {
            return value;
        }
        let unknown = self.unknown();
        self.choose(is_defined, value, unknown)
    }

    /// `count` of the elements, from the one at `index` up: a barrel shifter, longest shift first.
    ///
    /// Each element travels with whether it lies inside the array; one that does not is `x`.
    fn read(&mut self, elements: &[&[B]], index: &[B], signed: bool, count: usize) -> Vec<Vec<B>> {
        let stages = elements.len().max(count).next_power_of_two().ilog2() as usize;
        let (index, sign) = (extend(index, signed, stages.max(index.len())), sign(index, signed));
        let is_near = self.equal(&index[stages..], &vec![sign; index.len() - stages]);
        let at = |place: Option<usize>| {
            place
                .and_then(|place| elements.get(place))
                .map_or((B::ZERO, Vec::new()), |word| (B::ONE, word.to_vec()))
        };
        let places = |stage: usize| 0..count + (1 << stage) - 1;
        let mut row: Vec<_> = places(stages)
            .map(|place| choose_inside(self, sign, &at(place.checked_sub(1 << stages)), &at(Some(place))))
            .collect();
        for stage in (0..stages).rev() {
            row = places(stage)
                .map(|place| choose_inside(self, index[stage], &row[place + (1 << stage)], &row[place]))
                .collect();
        }
        let width = elements.first().map_or(0, |word| word.len());
        let finish = |(is_inside, word): (B, Vec<B>)| {
            let is_defined = self.and(is_inside, is_near);
            extend(&word, false, width).into_iter().map(|bit| self.unless_unknown(is_defined, bit)).collect()
        };
        row.into_iter().map(finish).collect()
    }
}

fn long_division<B: Bit>(gates: &mut impl Gates<B>, dividend: &[B], divisor: &[B]) -> (Vec<B>, Vec<B>) {
    // A remainder is below the divisor, so it has no one where the divisor can have none.
    let room = divisor.iter().rposition(|&bit| bit != B::ZERO).map_or(0, |highest| highest + 1);
    let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
    for &next in dividend.iter().rev() {
        remainder.insert(0, next);
        let (low, high) = divisor.split_at(remainder.len());
        let ((difference, low_fits), is_high) = (gates.difference(&remainder, low), gates.any(high));
        let fits = gates.and(!is_high, low_fits);
        quotient.push(fits);
        remainder.truncate(room);
        remainder = gates.choose_word(fits, &difference, &remainder);
    }
    quotient.reverse();
    remainder.resize(dividend.len(), B::ZERO);
    (quotient, remainder)
}

fn choose_inside<B: Bit>(
    gates: &mut impl Gates<B>,
    select: B,
    then: &(B, Vec<B>),
    otherwise: &(B, Vec<B>),
) -> (B, Vec<B>) {
    let word = match (then.0.constant(), otherwise.0.constant()) {
        (Some(false), _) => otherwise.1.clone(),
        (_, Some(false)) => then.1.clone(),
        _ => gates.choose_word(select, &then.1, &otherwise.1),
    };
    (gates.choose(select, then.0, otherwise.0), word)
}

impl Bit for Edge {
    const ZERO: Self = Self::FALSE;
    const ONE: Self = Self::TRUE;
}

impl Gates<Edge> for Builder {
    fn and(&mut self, a: Edge, b: Edge) -> Edge {
        self.and(a, b)
    }

    fn xor(&mut self, a: Edge, b: Edge) -> Edge {
        self.xor(a, b)
    }

    fn choose(&mut self, select: Edge, then: Edge, otherwise: Edge) -> Edge {
        self.choose(select, then, otherwise)
    }

    /// The graph has no `x`, so it counts as 0. That is for guesses, on which no verdict rests.
    fn unknown(&mut self) -> Edge {
        Edge::FALSE
    }
}
