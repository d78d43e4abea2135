//! Bit-parallel simulation: each bit of a word belongs to a run of its own.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::{Aig, Edge};

/// One signal in `64 * N` runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word<const N: usize = 1>(pub [u64; N]);

impl<const N: usize> Word<N> {
    pub const ZERO: Self = Self([0; N]);
    pub const ONES: Self = Self([u64::MAX; N]);

    pub fn splat(value: bool) -> Self {
        Self::ZERO ^ value
    }

    pub fn any(self) -> bool {
        self != Self::ZERO
    }

    pub fn get(self, run: usize) -> bool {
        self.0[run / 64] >> (run % 64) & 1 == 1
    }

    pub fn set(&mut self, run: usize, value: bool) {
        self.0[run / 64] ^= u64::from(self.get(run) != value) << (run % 64);
    }

    /// The lowest run in which the signal is true.
    pub fn first(self) -> Option<usize> {
        let part = self.0.iter().position(|&bits| bits != 0)?;
        Some(64 * part + self.0[part].trailing_zeros() as usize)
    }
}

macro_rules! bitwise {
    ($operator:ident, $method:ident) => {
        impl<const N: usize> $operator for Word<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|n| self.0[n].$method(other.0[n])))
            }
        }
    };
}
bitwise!(BitAnd, bitand);
bitwise!(BitOr, bitor);
bitwise!(BitXor, bitxor);

impl<const N: usize> BitXor<bool> for Word<N> {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, invert: bool) -> Self {
        self ^ Self([u64::from(invert).wrapping_neg(); N])
    }
}

impl<const N: usize> Not for Word<N> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ true
    }
}

/// Call `reset`, then `evaluate` and `advance` in turn, reading values between the two.
pub struct Simulator<'a, const N: usize = 1> {
    aig: &'a Aig,
    values: Vec<Word<N>>,
    next: Vec<Word<N>>,
}

impl<'a, const N: usize> Simulator<'a, N> {
    pub fn new(aig: &'a Aig) -> Self {
        Self { aig, values: vec![Word::ZERO; aig.node_count()], next: Vec::new() }
    }

    /// Enters a reset state; `free` gives the latches that have no reset value.
    pub fn reset(&mut self, mut free: impl FnMut(usize) -> Word<N>) {
        let aig = self.aig;
        self.load(|index| aig.latches[index].reset.map_or_else(|| free(index), Word::splat));
    }

    /// Enters any state.
    pub fn load(&mut self, mut latch: impl FnMut(usize) -> Word<N>) {
        for (index, value) in self.state().iter_mut().enumerate() {
            *value = latch(index);
        }
    }

    pub fn evaluate(&mut self, mut input: impl FnMut(usize) -> Word<N>) {
        for index in 0..self.aig.inputs {
            self.values[1 + index] = input(index);
        }
        evaluate_gates(&self.aig.gates, &mut self.values);
    }

    pub fn advance(&mut self) {
        self.advance_only(Word::ONES);
    }

    /// Takes some runs to their next state. The others stay, to try other inputs.
    pub fn advance_only(&mut self, runs: Word<N>) {
        let mut next = std::mem::take(&mut self.next);
        next.clear();
        next.extend(self.aig.latches.iter().map(|latch| self.value(latch.next)));
        for (value, &next) in self.state().iter_mut().zip(&next) {
            *value = (next & runs) | (*value & !runs);
        }
        self.next = next;
    }

    pub fn value(&self, edge: Edge) -> Word<N> {
        edge.through(&self.values)
    }

    /// The runs in which every edge is true.
    pub fn all(&self, edges: &[Edge]) -> Word<N> {
        edges.iter().fold(Word::ONES, |runs, &edge| runs & self.value(edge))
    }

    fn state(&mut self) -> &mut [Word<N>] {
        &mut self.values[1 + self.aig.inputs..self.aig.first_gate()]
    }
}

/// Compiled once for each vector width; the processor's widest is chosen at run time.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn evaluate_gates<const N: usize>(gates: &[[Edge; 2]], values: &mut [Word<N>]) {
    let first = values.len() - gates.len();
    for (n, [a, b]) in gates.iter().enumerate() {
        values[first + n] = a.through(values) & b.through(values);
    }
}
