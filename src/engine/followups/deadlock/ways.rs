//! The states from which a register is known to be able to change, as gates over the state.
//!
//! A state has a *way out* if one of some fixed input sequences changes the register from there. A wait too long for that
//! has a *measure*: under one of some fixed inputs, some counters move towards their end, and so cannot go on for ever.
//!
//! Invariant: if every reachable state is `covered`, every one can change the register.

use circuit::words::Gates;
use circuit::{Builder, Edge, Kind};
use evidence::Trace;
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::machine::Machine;
use super::measure::{Measure, extended};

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

    /// Looks for inputs under which the counters progress from this state, and tells whether there are any.
    pub fn add_wait(&mut self, state: &FixedBitSet, way: Option<&Trace>) -> bool {
        let Some(new) = extended(self.machine, &self.measures, state, way.map(|way| &way.inputs[0])) else {
            return false;
        };
        self.measures.retain(|own| own.value != new.value);
        self.measures.push(new);
        true
    }

    pub fn covered(&mut self) -> Edge {
        let (machine, measures, mut covered) = (self.machine, self.measures.clone(), self.by_sequence);
        for (measure, inputs) in
            measures.iter().flat_map(|own| own.inputs.iter().map(move |inputs| (own, inputs)))
        {
            let cycles = self.unroll(&vec![inputs.clone(); 2]);
            let value = measure.value.iter().map(|&bit| Edge::FALSE ^ bit).collect_vec();
            let stays = [0, 1].map(|at| self.gates.equal(&word(&machine.state, &cycles[at]), &value));
            let [before, after] = [&cycles[0], &cycles[1]].map(|cycle| {
                let counters = measure.counters.iter().rev();
                counters
                    .flat_map(|own| {
                        machine.words[own.word].iter().map(move |bit| bit.through(cycle) ^ own.is_up)
                    })
                    .collect_vec()
            });
            let progresses = self.gates.less(&after, &before, false);
            let legal = cycles.iter().flat_map(|cycle| word(&machine.constraints, cycle));
            let counts = self.gates.all(legal.chain(stays).chain([progresses]));
            covered = self.gates.or(covered, counts);
        }
        covered
    }

    /// The bits of the measures' counters.
    pub fn counters(&self) -> Vec<Edge> {
        let counters = self.measures.iter().flat_map(|own| &own.counters);
        counters.flat_map(|own| &self.machine.words[own.word]).copied().collect()
    }

    /// Whether the latches behind these bits are as in this state.
    pub fn is_as_in(&mut self, state: &FixedBitSet, bits: &[Edge]) -> Edge {
        let aig = &self.machine.aig;
        let latches = (0..aig.latches.len())
            .filter(|&latch| bits.iter().any(|bit| bit.node() == aig.latch(latch).node()));
        self.gates.all(latches.map(|latch| aig.latch(latch) ^ !state[latch]).collect_vec())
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
