//! Random inputs that can be produced again from their seed, so no run needs recording.

use circuit::{Design, Word};
use evidence::Trace;

use crate::model::Reduced;

#[derive(Clone, Copy)]
pub struct Stimulus {
    pub seed: u64,
}

impl Stimulus {
    pub fn input<const N: usize>(self, input: usize, step: usize) -> Word<N> {
        Word(std::array::from_fn(|part| self.bits(input, step, part)))
    }

    pub fn initial<const N: usize>(self, latch: usize) -> Word<N> {
        self.input(latch, usize::MAX)
    }

    /// One run of the reduced graph as a trace of the design, with a cycle for each of these steps.
    pub(crate) fn trace(self, design: &Design, reduced: &Reduced, run: usize, steps: &[usize]) -> Trace {
        let (aig, mut trace) = (&reduced.aig, reduced.quiet(design, steps.len()));
        let value = |leaf: usize, step: usize| self.bits(leaf, step, run / 64) >> (run % 64) & 1 == 1;
        for latch in (0..aig.latches.len()).filter(|&latch| aig.latches[latch].reset.is_none()) {
            reduced.record(design, &mut trace, 0, aig.latch(latch) ^ !value(latch, usize::MAX));
        }
        for (cycle, &step) in steps.iter().enumerate() {
            for input in (0..aig.inputs).filter(|&input| value(input, step)) {
                reduced.record(design, &mut trace, cycle, aig.input(input));
            }
        }
        trace
    }

    /// Runs `64 * part` and up of one input. Each input keeps a bias of its own in each run: a
    /// reset that is true half the time, or an enable that is, would never let a design get far.
    fn bits(self, input: usize, step: usize, part: usize) -> u64 {
        let key = mix(mix(self.seed) ^ ((input as u64) << 8 | part as u64));
        let (biased, stuck, towards) = (key, key.rotate_left(21) & key.rotate_left(43), mix(key));
        let coin = mix(towards ^ step as u64);
        let rare = mix(coin) & coin & coin.rotate_left(13) & coin.rotate_left(29) & coin.rotate_left(47);
        (!biased & coin) | (biased & (towards ^ (rare & !stuck)))
    }
}

/// The SplitMix64 finaliser.
fn mix(mut bits: u64) -> u64 {
    bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
