//! The random inputs that drive a batch of programs.
//!
//! All inputs are 0 at first. Then each step sets them, lets the program settle and samples `out`. With one
//! clock, a pulse of it follows.

use fastrand::Rng;

use crate::program::Timing;

const CYCLES: usize = 40;
const STEPS: usize = 120;

#[derive(Clone, Copy, Default)]
pub struct Step {
    pub clk: u8,
    pub input: u64,
}

pub struct Stimulus {
    cycles: Vec<Step>,
    steps: Vec<Step>,
}

impl Stimulus {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut cycles: Vec<_> = (0..CYCLES).map(|_| Step { clk: 0, input: word(&mut rng) }).collect();
        (cycles[CYCLES / 2].input, cycles[CYCLES / 2 + 1].input) = (0, u64::MAX);
        // The second step changes `in`, which wakes every `always @*` before any clock ticks.
        let mut steps = vec![Step::default(), Step { clk: 0, input: u64::MAX }];
        while steps.len() < STEPS {
            let Step { clk, input } = steps[steps.len() - 1];
            steps.push(match rng.u8(..10) {
                // Only bits 2 and 3 ever change together: programs derive no clock from those.
                pick @ ..7 => Step { clk: clk ^ [1, 1, 1, 2, 4, 8, 12][usize::from(pick)], input },
                _ => Step { clk, input: word(&mut rng) },
            });
        }
        Self { cycles, steps }
    }

    pub fn steps(&self, timing: Timing) -> &[Step] {
        match timing {
            Timing::Cycles => &self.cycles,
            Timing::Steps => &self.steps,
        }
    }
}

/// Sparse and dense words reach the corners that even ones miss.
fn word(rng: &mut Rng) -> u64 {
    match rng.u8(..4) {
        0 => rng.u64(..) & rng.u64(..) & rng.u64(..),
        1 => rng.u64(..) | rng.u64(..) | rng.u64(..),
        _ => rng.u64(..),
    }
}
