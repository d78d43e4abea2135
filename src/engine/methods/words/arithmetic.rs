//! Gates for what is guessed. Words are unsigned, and a shorter one goes on with zeros.

use circuit::{Builder, Edge};

use super::vocabulary::Bits;

pub fn mask(width: usize) -> u64 {
    u64::MAX.checked_shr(64 - width as u32).unwrap_or(0)
}

pub fn constant(value: u64) -> Bits {
    (0..64 - value.leading_zeros()).map(|bit| Edge::FALSE ^ (value >> bit & 1 == 1)).collect()
}

pub fn bit(word: &[Edge], index: usize) -> Edge {
    word.get(index).copied().unwrap_or(Edge::FALSE)
}

pub fn equal(gates: &mut Builder, a: &[Edge], b: &[Edge]) -> Edge {
    (0..a.len().max(b.len())).fold(Edge::TRUE, |all, index| {
        let differs = gates.xor(bit(a, index), bit(b, index));
        gates.and(all, !differs)
    })
}

pub fn less(gates: &mut Builder, a: &[Edge], b: &[Edge]) -> Edge {
    (0..a.len().max(b.len()))
        .fold(Edge::FALSE, |below, index| majority(gates, !bit(a, index), bit(b, index), below))
}

/// The low `width` bits of `a + b`, or of `a - b`.
pub fn add(gates: &mut Builder, a: &[Edge], b: &[Edge], subtracts: bool, width: usize) -> Bits {
    let mut carry = Edge::FALSE ^ subtracts;
    let digit = |index: usize| {
        let sum;
        (sum, carry) = full_adder(gates, bit(a, index), bit(b, index) ^ subtracts, carry);
        sum
    };
    (0..width).map(digit).collect()
}

/// Of a word that is less than four times the divisor.
pub fn remainder(gates: &mut Builder, mut word: Bits, divisor: u64) -> Bits {
    for multiple in [2 * divisor, divisor].map(constant) {
        let (is_less, rest) = (less(gates, &word, &multiple), add(gates, &word, &multiple, true, word.len()));
        word = word.iter().zip(rest).map(|(&own, rest)| gates.choose(is_less, own, rest)).collect();
    }
    word.truncate(divisor.next_power_of_two().ilog2() as usize);
    word
}

/// For each bit, a condition. The first `n` hold exactly if the low `n` bits of the rows add up to those of `total`.
///
/// No carry ripples (Cortadella and Llabería, 1992), so each reads only a few neighbouring bits.
pub fn sums_to(gates: &mut Builder, mut rows: Vec<Bits>, total: u64, width: usize) -> Bits {
    while let [.., a, b, c] = &rows[..] {
        let (sums, mut carries): (Bits, Bits) =
            (0..width).map(|index| full_adder(gates, bit(a, index), bit(b, index), bit(c, index))).unzip();
        carries.insert(0, Edge::FALSE);
        rows.truncate(rows.len() - 3);
        rows.splice(0..0, [sums, carries]);
    }
    rows.resize(2, Vec::new());
    let mut carry = Edge::FALSE;
    let condition = |index: usize| {
        let (a, b) = (bit(&rows[0], index), bit(&rows[1], index));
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
            let high = pair.get(1).map_or(&[][..], Vec::as_slice);
            pair[0]
                .iter()
                .enumerate()
                .map(|(index, &low)| gates.choose(select, bit(high, index), low))
                .collect()
        };
        level = level.chunks(2).map(choose).collect();
    }
    level.swap_remove(0)
}

fn full_adder(gates: &mut Builder, a: Edge, b: Edge, c: Edge) -> (Edge, Edge) {
    let half = gates.xor(a, b);
    (gates.xor(half, c), majority(gates, a, b, c))
}

fn majority(gates: &mut Builder, a: Edge, b: Edge, c: Edge) -> Edge {
    let (both, either) = (gates.and(a, b), gates.or(a, b));
    gates.choose(c, either, both)
}
