//! The free choices of one run: where it starts and what the inputs do.

use circuit::Aig;
use fixedbitset::FixedBitSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trace {
    /// A bit for each latch.
    pub initial: FixedBitSet,
    /// For each cycle, a bit for each input.
    pub inputs: Vec<FixedBitSet>,
}

impl Trace {
    /// The run in which every free choice is 0.
    pub fn quiet(aig: &Aig, cycles: usize) -> Self {
        let mut initial = FixedBitSet::with_capacity(aig.latches.len());
        initial.extend((0..aig.latches.len()).filter(|&n| aig.latches[n].reset == Some(true)));
        Self { initial, inputs: vec![FixedBitSet::with_capacity(aig.inputs); cycles] }
    }

    pub fn cycles(&self) -> usize {
        self.inputs.len()
    }

    /// The first `cycles` cycles; any that it lacks repeat the inputs of its last.
    pub fn resized(&self, cycles: usize) -> Self {
        let inputs = self.inputs.iter().chain(self.inputs.last().into_iter().cycle());
        Self { initial: self.initial.clone(), inputs: inputs.take(cycles).cloned().collect() }
    }

    pub fn starts_in_reset(&self, aig: &Aig) -> bool {
        aig.latches
            .iter()
            .enumerate()
            .all(|(n, latch)| latch.reset.is_none_or(|value| self.initial[n] == value))
    }
}
