//! The states from which a register is known to be able to change, as gates over the state.
//!
//! A state has a *way out* if one of some fixed input sequences changes the register from there. A wait too long for that
//! has a *measure*: under one fixed input, some counters move towards their end, and so cannot go on for ever.
//!
//! Invariant: if every reachable state is `covered`, every one can change the register.

use circuit::words::Gates;
use circuit::{Aig, Builder, Edge, Kind};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

/// A register and all that can affect it.
pub struct Machine {
    pub aig: Aig,
    pub state: Vec<Edge>,
    pub constraints: Vec<Edge>,
    /// The other registers, which may be counters.
    pub words: Vec<Vec<Edge>>,
}

/// While the register has this value and the inputs are held, the counters progress in lexicographic order.
pub struct Measure {
    pub value: Vec<bool>,
    pub inputs: FixedBitSet,
    /// Each a word and whether it counts up. The slowest comes first.
    pub counters: Vec<(usize, bool)>,
}

pub struct Ways<'a> {
    pub machine: &'a Machine,
    /// The machine with further gates.
    pub gates: Builder,
    by_sequence: Edge,
    /// At most one for each value.
    pub measures: Vec<Measure>,
}

impl<'a> Ways<'a> {
    pub fn new(machine: &'a Machine) -> Self {
        let mut gates = Builder::new(machine.aig.inputs, machine.aig.latches.clone());
        gates.aig.gates.clone_from(&machine.aig.gates);
        gates.share_gates();
        Self { machine, gates, by_sequence: Edge::FALSE, measures: Vec::new() }
    }

    pub fn add_sequence(&mut self, inputs: &[FixedBitSet]) {
        let (machine, cycles) = (self.machine, self.unroll(inputs));
        let mut is_run = Edge::TRUE;
        for cycle in &cycles {
            is_run = self.gates.all(word(&machine.constraints, cycle).into_iter().chain([is_run]));
            let is_same = self.gates.equal(&word(&machine.state, &cycles[0]), &word(&machine.state, cycle));
            let leaves = self.gates.and(is_run, !is_same);
            self.by_sequence = self.gates.or(self.by_sequence, leaves);
        }
    }

    pub fn covered(&mut self) -> Edge {
        let (machine, mut covered) = (self.machine, self.by_sequence);
        for measure in std::mem::take(&mut self.measures) {
            let cycles = self.unroll(&vec![measure.inputs.clone(); 2]);
            let value = measure.value.iter().map(|&bit| Edge::FALSE ^ bit).collect_vec();
            let stays = [0, 1].map(|at| self.gates.equal(&word(&machine.state, &cycles[at]), &value));
            let [before, after] = [&cycles[0], &cycles[1]].map(|cycle| {
                let counters = measure.counters.iter().rev();
                counters
                    .flat_map(|&(own, is_up)| {
                        machine.words[own].iter().map(move |bit| bit.through(cycle) ^ is_up)
                    })
                    .collect_vec()
            });
            let progresses = self.gates.less(&after, &before, false);
            let legal = cycles.iter().flat_map(|cycle| word(&machine.constraints, cycle));
            let counts = self.gates.all(legal.chain(stays).chain([progresses]));
            covered = self.gates.or(covered, counts);
            self.measures.push(measure);
        }
        covered
    }

    /// By cycle, what stands for each node of the machine, as it runs on from the present state.
    fn unroll(&mut self, inputs: &[FixedBitSet]) -> Vec<Vec<Edge>> {
        let (aig, mut cycles) = (&self.machine.aig, Vec::<Vec<Edge>>::new());
        for inputs in inputs {
            let cycle = self.gates.copy(aig, |node| match (aig.kind(node), cycles.last()) {
                (Kind::Input(input), _) => Edge::FALSE ^ inputs[input],
                (Kind::Latch(latch), Some(before)) => aig.latches[latch].next.through(before),
                _ => node.edge(),
            });
            cycles.push(cycle);
        }
        cycles
    }
}

fn word(bits: &[Edge], cycle: &[Edge]) -> Vec<Edge> {
    bits.iter().map(|bit| bit.through(cycle)).collect()
}
