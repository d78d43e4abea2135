//! Simulates an AIGER circuit 64 times at once, each time with other values for whatever it leaves free.
//!
//! A bit on which the runs part is unknown. One that depends on a free value only rarely may look known.

use fastrand::Rng;

use super::Sample;
use crate::stimulus::Step;

#[derive(Clone, Copy)]
enum Input {
    Clock(u32),
    Data(u32),
    Free,
}

pub struct Circuit {
    variables: usize,
    inputs: Vec<(usize, Input)>,
    /// The rows of the file: a latch, its next value and its first; a gate and its operands.
    latches: Vec<[usize; 3]>,
    gates: Vec<[usize; 3]>,
    /// The program, the bit of its `out`, and the literal.
    outputs: Vec<(usize, u32, usize)>,
}

impl Circuit {
    pub fn parse(text: &str) -> Self {
        let mut lines = text.lines();
        let sizes: Vec<usize> =
            lines.next().unwrap().split(' ').skip(1).map(|n| n.parse().unwrap()).collect();
        let row = |line: &str| {
            let mut numbers = line.split(' ').map(|number| number.parse().unwrap());
            [(); 3].map(|()| numbers.next().unwrap_or(0))
        };
        let rows = |count| lines.by_ref().take(count).map(row).collect::<Vec<[usize; 3]>>();
        let [inputs, latches, wires, _, gates] =
            [sizes[1], sizes[2], sizes[3], sizes[5] + sizes[6], sizes[4]].map(rows);
        let mut inputs: Vec<_> = inputs.iter().map(|row| (row[0], Input::Free)).collect();
        let mut outputs = Vec::new();
        for (symbol, name) in lines.filter_map(|line| line.split_once(' ')) {
            let Some((word, bit)) = name.strip_suffix(']').and_then(|name| name.split_once('[')) else {
                continue;
            };
            let (Ok(index), Ok(bit)) = (symbol[1..].parse::<usize>(), bit.parse()) else { continue };
            match (&symbol[..1], word, word.strip_prefix("out").map(str::parse)) {
                ("i", "clk", _) => inputs[index].1 = Input::Clock(bit),
                ("i", "in", _) => inputs[index].1 = Input::Data(bit),
                ("o", _, Some(Ok(program))) if bit < 64 => outputs.push((program, bit, wires[index][0])),
                _ => {}
            }
        }
        Self { variables: sizes[0] + 1, inputs, latches, gates, outputs }
    }

    pub fn simulate(&self, steps: &[Step], programs: usize) -> Vec<Vec<Sample>> {
        assert_eq!(self.outputs.len(), 64 * programs, "every bit of every `out` is an output");
        let (mut rng, mut values) = (Rng::with_seed(0), vec![0; self.variables]);
        let everywhere = |bit: u64| (bit & 1).wrapping_neg();
        let of = |values: &[u64], literal: usize| values[literal / 2] ^ everywhere(literal as u64);
        for &[latch, _, first] in &self.latches {
            values[latch / 2] = if first < 2 { everywhere(first as u64) } else { rng.u64(..) };
        }
        let mut samples = vec![vec![Sample::default(); steps.len()]; programs];
        for (number, step) in steps.iter().enumerate() {
            for &(literal, input) in &self.inputs {
                values[literal / 2] = match input {
                    Input::Clock(bit) => everywhere(u64::from(step.clk) >> bit),
                    Input::Data(bit) => everywhere(step.input >> bit),
                    Input::Free => rng.u64(..),
                };
            }
            self.gates.iter().for_each(|&[gate, a, b]| values[gate / 2] = of(&values, a) & of(&values, b));
            for &(program, bit, literal) in &self.outputs {
                let (runs, sample) = (of(&values, literal), &mut samples[program][number]);
                sample.value |= u64::from(runs == u64::MAX) << bit;
                sample.unknown |= u64::from(runs != 0 && runs != u64::MAX) << bit;
            }
            let next: Vec<u64> = self.latches.iter().map(|latch| of(&values, latch[1])).collect();
            self.latches.iter().zip(next).for_each(|(latch, value)| values[latch[0] / 2] = value);
        }
        samples
    }
}
