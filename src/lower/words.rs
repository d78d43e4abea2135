//! Circuits for operations on words. A word is its bits, lowest first.

use std::ops::Range;

use itertools::Itertools;

use super::nets::{Net, Nets, ONE, ZERO};

pub type Word = Vec<Net>;

pub fn number(value: i64, width: usize) -> Word {
    (0..width).map(|bit| ZERO ^ (value >> bit.min(63) & 1 == 1)).collect()
}

/// The value of a word without open bits, or the nearest that is far from overflowing.
pub fn constant(word: &[Net], signed: bool) -> Option<i64> {
    let top = -i64::from(sign(word, signed).constant()?);
    word.iter()
        .try_rfold(top, |value, bit| Some((2 * value + i64::from(bit.constant()?)).clamp(-1 << 40, 1 << 40)))
}

/// The word at another width.
pub fn extend(word: &[Net], signed: bool, width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(sign(word, signed))).take(width).collect()
}

/// Whether the word is negative.
pub fn sign(word: &[Net], signed: bool) -> Net {
    word.last().copied().filter(|_| signed).unwrap_or(ZERO)
}

pub fn invert(word: &[Net]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

/// Words that meet in one operation have one width.
impl Nets {
    pub fn bitwise(&mut self, a: &[Net], b: &[Net], gate: fn(&mut Self, Net, Net) -> Net) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose_word(&mut self, select: Net, then: &[Net], otherwise: &[Net]) -> Word {
        then.iter().zip(otherwise).map(|(&then, &otherwise)| self.choose(select, then, otherwise)).collect()
    }

    pub fn equal(&mut self, a: &[Net], b: &[Net]) -> Net {
        if a.iter().zip(b).any(|(&a, &b)| a == !b) {
            return ZERO;
        }
        let differences = self.bitwise(a, b, Self::xor);
        !self.any(&differences)
    }

    pub fn less(&mut self, a: &[Net], b: &[Net], signed: bool) -> Net {
        let top = a.len().saturating_sub(1);
        a.iter().zip(b).enumerate().fold(ZERO, |less, (place, (&a, &b))| {
            // Between signed words, the one with the higher top bit is the lower.
            let (a, b) = if signed && place == top { (b, a) } else { (a, b) };
            let (lower, higher) = (self.and(!a, b), self.and(a, !b));
            let stays = self.and(less, !higher);
            self.or(lower, stays)
        })
    }

    /// The sum of two words and a carry, and the carry out.
    pub fn sum(&mut self, a: &[Net], b: &[Net], mut carry: Net) -> (Word, Net) {
        let digit = |(&a, &b): (&Net, &Net)| {
            let differs = self.xor(a, b);
            let digit = self.xor(differs, carry);
            let (made, passed) = (self.and(a, b), self.and(differs, carry));
            carry = self.or(made, passed);
            digit
        };
        (a.iter().zip(b).map(digit).collect(), carry)
    }

    /// The difference, and whether the second word is no larger, without signs.
    pub fn difference(&mut self, a: &[Net], b: &[Net]) -> (Word, Net) {
        self.sum(a, &invert(b), ONE)
    }

    pub fn product(&mut self, a: &[Net], b: &[Net]) -> Word {
        // A constant as the multiplier makes a row only for each of its ones.
        let rows = |word: &[Net]| word.iter().filter(|&&bit| bit != ZERO).count();
        let (a, b) = if (rows(a), a) < (rows(b), b) { (b, a) } else { (a, b) };
        let mut total = vec![ZERO; a.len()];
        for (place, &digit) in b.iter().enumerate().filter(|&(_, &digit)| digit != ZERO) {
            let row: Word = a[..a.len() - place].iter().map(|&bit| self.and(bit, digit)).collect();
            let sum = self.sum(&total[place..], &row, ZERO).0;
            total[place..].copy_from_slice(&sum);
        }
        total
    }

    /// A negative power is 0, unless the base is 1 or -1, or 0, which gives `x`.
    pub fn power(&mut self, base: &[Net], signed: bool, exponent: &[Net], exponent_signed: bool) -> Word {
        let (width, is_negative) = (base.len(), sign(exponent, exponent_signed));
        let (mut result, mut square) = (number(1, width), base.to_vec());
        let used = exponent.iter().rposition(|&bit| bit != ZERO).map_or(0, |highest| highest + 1);
        for (place, &bit) in exponent[..used].iter().enumerate() {
            if place > 0 {
                square = self.product(&square, &square);
            }
            if bit != ZERO {
                let multiplied = self.product(&result, &square);
                result = self.choose_word(bit, &multiplied, &result);
            }
        }
        if is_negative == ZERO {
            return result;
        }
        let units = [self.equal(base, &number(1, width)), if signed { self.all(base) } else { ZERO }];
        let (is_unit, is_nonzero) = (self.any(&units), self.any(base));
        let (is_kept, is_defined) = (self.or(!is_negative, is_unit), self.or(!is_negative, is_nonzero));
        let bit_of = |bit: Net| {
            let bit = self.and(bit, is_kept);
            self.unless_unknown(is_defined, bit)
        };
        result.into_iter().map(bit_of).collect()
    }

    pub fn shift_right(&mut self, word: &[Net], amount: &[Net], fill: Net) -> Word {
        let (near, far) = amount.split_at(amount.len().min(word.len().next_power_of_two().ilog2() as usize));
        let shifted = near.iter().enumerate().fold(word.to_vec(), |word, (stage, &bit)| {
            let moved: Word =
                (0..word.len()).map(|place| *word.get(place + (1 << stage)).unwrap_or(&fill)).collect();
            self.choose_word(bit, &moved, &word)
        });
        let is_far = self.any(far);
        self.choose_word(is_far, &vec![fill; word.len()], &shifted)
    }

    pub fn shift_left(&mut self, word: &[Net], amount: &[Net]) -> Word {
        let mirrored: Word = word.iter().rev().copied().collect();
        self.shift_right(&mirrored, amount, ZERO).into_iter().rev().collect()
    }

    pub fn parity(&mut self, word: &[Net]) -> Net {
        word.iter().copied().tree_reduce(|a, b| self.xor(a, b)).unwrap_or(ZERO)
    }

    pub fn count_ones(&mut self, word: &[Net]) -> Word {
        let add = |a: Word, b: Word| {
            let width = 1 + a.len().max(b.len());
            self.sum(&extend(&a, false, width), &extend(&b, false, width), ZERO).0
        };
        word.iter().map(|&bit| vec![bit]).tree_reduce(add).unwrap_or_default()
    }

    /// Each value in the range that a signed word can have, with the net that is true when it does.
    pub fn decode(&mut self, word: &[Net], range: Range<i64>) -> Vec<(i64, Net)> {
        if let Some(value) = constant(word, true) {
            return Vec::from_iter(range.contains(&value).then_some((value, ONE)));
        }
        let stages = range.end.max(-range.start).max(1).ilog2() as usize + 1;
        let (word, sign) = (extend(word, true, word.len().max(stages)), sign(word, true));
        let is_near = self.equal(&word[stages..], &vec![sign; word.len() - stages]);
        let mut row = vec![(-1 << stages, self.and(is_near, sign)), (0, self.and(is_near, !sign))];
        for stage in (0..stages).rev() {
            let halves =
                row.into_iter().flat_map(|(low, net)| [(low, net, false), (low + (1 << stage), net, true)]);
            row = halves
                .filter(|&(low, ..)| low < range.end && low + (1 << stage) > range.start)
                .map(|(low, net, is_set)| (low, self.and(net, word[stage] ^ !is_set)))
                .filter(|&(_, net)| net != ZERO)
                .collect();
        }
        row
    }

    /// Negating turns every bit above the lowest one.
    pub fn negate_if(&mut self, condition: Net, word: &[Net]) -> Word {
        let mut turns = ZERO;
        let bit_of = |&bit: &Net| {
            let result = self.xor(bit, turns);
            turns = self.choose(bit, condition, turns);
            result
        };
        word.iter().map(bit_of).collect()
    }

    /// The quotient and the remainder, which are `x` where the divisor is zero.
    pub fn divide(&mut self, a: &[Net], b: &[Net], signed: bool) -> [Word; 2] {
        let (a_sign, b_sign) = (sign(a, signed), sign(b, signed));
        let (dividend, divisor) = (self.negate_if(a_sign, a), self.negate_if(b_sign, b));
        let (quotient, remainder) = self.long_division(&dividend, &divisor);
        let is_defined = self.any(b);
        [(self.xor(a_sign, b_sign), quotient), (a_sign, remainder)].map(|(sign, size)| {
            let values = self.negate_if(sign, &size);
            values.into_iter().map(|value| self.unless_unknown(is_defined, value)).collect()
        })
    }

    fn long_division(&mut self, dividend: &[Net], divisor: &[Net]) -> (Word, Word) {
        // A remainder is below the divisor, so it has no one where the divisor can have none.
        let room = divisor.iter().rposition(|&bit| bit != ZERO).map_or(0, |highest| highest + 1);
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        for &next in dividend.iter().rev() {
            remainder.insert(0, next);
            let (low, high) = divisor.split_at(remainder.len());
            let ((difference, low_fits), is_high) = (self.difference(&remainder, low), self.any(high));
            let fits = self.and(!is_high, low_fits);
            quotient.push(fits);
            remainder.truncate(room);
            remainder = self.choose_word(fits, &difference, &remainder);
        }
        quotient.reverse();
        remainder.resize(dividend.len(), ZERO);
        (quotient, remainder)
    }

    /// The value where it is defined, and elsewhere `x`.
    pub fn unless_unknown(&mut self, is_defined: Net, value: Net) -> Net {
        if is_defined == ONE {
            return value;
        }
        let unknown = self.unknown();
        self.choose(is_defined, value, unknown)
    }

    /// `count` of the elements, from the one at `index` up: a barrel shifter, longest shift first.
    ///
    /// Each element travels with whether it lies inside the array; one that does not is `x`.
    pub fn read(&mut self, elements: &[&[Net]], index: &[Net], signed: bool, count: usize) -> Vec<Word> {
        let stages = elements.len().max(count).next_power_of_two().ilog2() as usize;
        let (index, sign) = (extend(index, signed, stages.max(index.len())), sign(index, signed));
        let is_near = self.equal(&index[stages..], &vec![sign; index.len() - stages]);
        let at = |place: Option<usize>| {
            place
                .and_then(|place| elements.get(place))
                .map_or((ZERO, Vec::new()), |word| (ONE, word.to_vec()))
        };
        let places = |stage: usize| 0..count + (1 << stage) - 1;
        let mut row: Vec<_> = places(stages)
            .map(|place| self.choose_inside(sign, &at(place.checked_sub(1 << stages)), &at(Some(place))))
            .collect();
        for stage in (0..stages).rev() {
            row = places(stage)
                .map(|place| self.choose_inside(index[stage], &row[place + (1 << stage)], &row[place]))
                .collect();
        }
        let width = elements.first().map_or(0, |word| word.len());
        let finish = |(is_inside, word): (Net, Word)| {
            let is_defined = self.and(is_inside, is_near);
            extend(&word, false, width).into_iter().map(|bit| self.unless_unknown(is_defined, bit)).collect()
        };
        row.into_iter().map(finish).collect()
    }

    fn choose_inside(&mut self, select: Net, then: &(Net, Word), otherwise: &(Net, Word)) -> (Net, Word) {
        let word = match (then.0, otherwise.0) {
            (ZERO, _) => otherwise.1.clone(),
            (_, ZERO) => then.1.clone(),
            _ => self.choose_word(select, &then.1, &otherwise.1),
        };
        (self.choose(select, then.0, otherwise.0), word)
    }
}
