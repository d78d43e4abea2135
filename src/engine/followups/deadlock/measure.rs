//! Finds counters that move towards their end while a register waits.

use std::cmp::Ordering;

use circuit::{Edge, Simulator, Word};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::machine::Machine;
use crate::Stimulus;
use crate::followups::ranking::{Counter, lexicographic};

const RUNS: usize = 64;

/// While the register has this value, the counters progress under one of these inputs.
#[derive(Clone, Default)]
pub struct Measure {
    pub value: Vec<bool>,
    pub inputs: Vec<FixedBitSet>,
    /// The slowest comes first.
    pub counters: Vec<Counter>,
    /// Those that have been seen to move by one.
    candidates: Vec<Counter>,
    /// The steps that it must rank: by word, how its new value compares with the old.
    steps: Vec<Vec<Ordering>>,
}

/// The measure for this state's value of the register, so that it also ranks a step from here. `hint` is tried early.
pub fn extended(
    machine: &Machine,
    measures: &[Measure],
    state: &FixedBitSet,
    hint: Option<&FixedBitSet>,
) -> Option<Measure> {
    let known = measures.iter().flat_map(|own| &own.inputs).chain(hint).take(RUNS / 2).collect_vec();
    let input = |input: usize| {
        let mut word: Word = Stimulus { seed: 0 }.input(input, 0);
        known.iter().enumerate().for_each(|(run, inputs)| word.set(run, inputs[input]));
        word
    };
    let [mut now, mut next] = [(); 2].map(|()| Simulator::<1>::new(&machine.aig));
    for simulator in [&mut now, &mut next] {
        simulator.load(|latch| Word::splat(state[latch]));
        simulator.evaluate(input);
    }
    next.advance();
    next.evaluate(input);
    let legal = now.all(&machine.constraints) & next.all(&machine.constraints);
    (0..RUNS).filter(|&run| legal.get(run)).find_map(|run| {
        let read = |word: &[Edge]| {
            [&now, &next].map(|simulator| word.iter().map(|&bit| simulator.value(bit).get(run)).collect_vec())
        };
        let ([value, later], words) =
            (read(&machine.state), machine.words.iter().map(|word| read(word)).collect_vec());
        let mut measure = measures
            .iter()
            .find(|own| own.value == value)
            .cloned()
            .unwrap_or(Measure { value, ..Measure::default() });
        let all =
            (0..words.len()).cartesian_product([true, false]).map(|(word, is_up)| Counter { word, is_up });
        let moving = all.filter(|own| is_step(&words[own.word], own.is_up) && measure.value == later);
        measure.candidates = measure.candidates.into_iter().chain(moving).unique().collect();
        measure
            .steps
            .push(words.iter().map(|[before, after]| after.iter().rev().cmp(before.iter().rev())).collect());
        measure.counters =
            lexicographic(&measure.candidates, &measure.steps).filter(|_| measure.value == later)?;
        let mut inputs = FixedBitSet::with_capacity(machine.aig.inputs);
        inputs.extend((0..machine.aig.inputs).filter(|&own| input(own).get(run)));
        measure.inputs.extend((!measure.inputs.contains(&inputs)).then_some(inputs));
        Some(measure)
    })
}

/// Whether the second word is the first plus or minus one, without wrapping round.
fn is_step([before, after]: &[Vec<bool>; 2], is_up: bool) -> bool {
    let Some(carry) = before.iter().position(|&bit| bit != is_up) else { return false };
    before.iter().zip(after).enumerate().all(|(place, (a, b))| (a != b) == (place <= carry))
}
