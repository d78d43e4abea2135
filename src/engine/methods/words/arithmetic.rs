//! Gates for what is guessed. Words are unsigned, and a shorter one goes on with zeros.

use circuit::words::{Gates, extend};
use circuit::{Builder, Edge};

use super::storage::Bits;

pub fn mask(width: usize) -> u64 {
    u64::MAX.checked_shr(64 - width as u32).unwrap_or(0)
}

pub fn constant(value: u64) -> Bits {
    (0..64 - value.leading_zeros()).map(|bit| Edge::FALSE ^ (value >> bit & 1 == 1)).collect()
}

pub fn equal(gates: &mut Builder, a: &[Edge], b: &[Edge]) -> Edge {
    let [a, b] = padded([a, b], a.len().max(b.len()));
    gates.equal(&a, &b)
}

pub fn less(gates: &mut Builder, a: &[Edge], b: &[Edge]) -> Edge {
    let [a, b] = padded([a, b], a.len().max(b.len()));
    gates.less(&a, &b, false)
}

/// The low `width` bits of `a + b`, or of `a - b`.
pub fn add(gates: &mut Builder, a: &[Edge], b: &[Edge], subtracts: bool, width: usize) -> Bits {
    let [a, b] = padded([a, b], width);
    if subtracts { gates.difference(&a, &b).0 } else { gates.sum(&a, &b, Edge::FALSE).0 }
}

/// Of a word that is less than four times the divisor.
pub fn remainder(gates: &mut Builder, mut word: Bits, divisor: u64) -> Bits {
    for multiple in [2 * divisor, divisor].map(constant) {
        let (is_less, rest) = (less(gates, &word, &multiple), add(gates, &word, &multiple, true, word.len()));
        word = gates.choose_word(is_less, &word, &rest);
    }
    word.truncate(divisor.next_power_of_two().ilog2() as usize);
    word
}

/// For each bit, a condition. The first `n` hold exactly if the low `n` bits of the rows add up to those of `total`.
///
/// No carry ripples (Cortadella and Llabería, 1992), so each reads only a few neighbouring bits.
pub fn sums_to(gates: &mut Builder, mut rows: Vec<Bits>, total: u64, width: usize) -> Bits {
    while let [.., a, b, c] = &rows[..] {
        let [a, b, c] = padded([a, b, c], width);
        let digits = (0..width).map(|index| gates.sum(&[a[index]], &[b[index]], c[index]));
        let (sums, mut carries): (Bits, Bits) = digits.map(|(sum, carry)| (sum[0], carry)).unzip();
        carries.insert(0, Edge::FALSE);
        rows.truncate(rows.len() - 3);
        rows.splice(0..0, [sums, carries]);
    }
    rows.resize(2, Vec::new());
    let ([first, second], mut carry) = (padded([&rows[0], &rows[1]], width), Edge::FALSE);
    let condition = |index: usize| {
        let (a, b) = (first[index], second[index]);
        let needed = gates.xor(a, b) ^ (total >> index & 1 == 1);
        let holds = !gates.xor(needed, carry);
        carry = if total >> index & 1 == 1 { gates.and(a, b) } else { gates.or(a, b) };
        holds
    };
    (0..width).map(condition).collect()
}

/// The word at an address, or zero beyond the last.
pub fn read(gates: &mut Builder, words: &[Bits], address: &[Edge]) -> Bits {
    let mut level = words.to_vec();
    for &select in address {
        let choose = |pair: &[Bits]| {
            let high = extend(pair.get(1).map_or(&[][..], Vec::as_slice), false, pair[0].len());
            gates.choose_word(select, &high, &pair[0])
        };
        level = level.chunks(2).map(choose).collect();
    }
    level.swap_remove(0)
}

fn padded<const N: usize>(words: [&[Edge]; N], width: usize) -> [Bits; N] {
    words.map(|word| extend(word, false, width))
}
