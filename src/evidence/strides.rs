//! A design that takes several cycles in one: phase abstraction (Bjesse and Kukula, ICCAD 2005).
//!
//! Where a clock is itself a latch, most latches hold still in every other cycle. In strides of its period it is a constant.
//!
//! Invariant: a run of the design that violates a property, cut into strides and filled up with any inputs, is a run here
//! that violates it in its last stride. If no assertion fails before, none does in an earlier stride.

use circuit::{Builder, Design, Edge, Expect, Kind, Latch};
use itertools::Itertools;

use super::Trace;

/// It has the design's inputs for one cycle after another, and the design's latches and properties in their order. One more
/// latch says that the last stride broke a constraint after its first cycle, so that the run ended there.
pub fn in_strides(design: &Design, cycles: usize) -> Design {
    let (aig, latches) = (&design.aig, design.aig.latches.len());
    let has_ended = Latch { next: Edge::FALSE, reset: Some(false) };
    let mut gates = Builder::new(cycles * aig.inputs, [&aig.latches[..], &[has_ended]].concat());
    let mut state = (0..latches).map(|latch| gates.aig.latch(latch)).collect_vec();
    let (mut bads, mut constraints, mut goes_on) =
        (vec![Edge::FALSE; design.properties.len()], Vec::new(), Edge::TRUE);
    for cycle in 0..cycles {
        let inputs = (0..aig.inputs).map(|input| gates.aig.input(cycle * aig.inputs + input)).collect_vec();
        let edges = gates.copy(aig, |node| match aig.kind(node) {
            Kind::Latch(latch) => state[latch],
            _ => inputs[node.index() - 1],
        });
        let kept = design.constraints.iter().map(|constraint| constraint.holds.through(&edges));
        if cycle == 0 {
            constraints.extend(kept);
        } else {
            goes_on = gates.all(kept.chain([goes_on]));
        }
        for (bad, property) in bads.iter_mut().zip(&design.properties) {
            let fails = gates.and(goes_on, property.bad.through(&edges));
            *bad = gates.or(*bad, fails);
        }
        state = aig.latches.iter().map(|latch| latch.next.through(&edges)).collect();
    }
    gates
        .aig
        .latches
        .iter_mut()
        .zip(state.into_iter().chain([!goes_on]))
        .for_each(|(latch, next)| latch.next = next);
    constraints.extend((goes_on != Edge::TRUE).then(|| !gates.aig.latch(latches)));
    let mut strided = Design::of_goals(gates.aig, bads, constraints);
    for (own, _) in
        strided.properties.iter_mut().zip(&design.properties).filter(|(_, given)| given.is_assumed())
    {
        own.expect = Expect::Hold;
    }
    strided
}

impl Trace {
    /// The trace of the design that a trace of its strides stands for.
    pub fn in_single_cycles(&self, design: &Design, cycles: usize) -> Self {
        let (aig, mut trace) = (&design.aig, Self::quiet(&design.aig, cycles * self.cycles()));
        (0..aig.latches.len()).for_each(|latch| trace.initial.set(latch, self.initial[latch]));
        for (stride, inputs) in self.inputs.iter().enumerate() {
            inputs.ones().for_each(|input| {
                trace.inputs[cycles * stride + input / aig.inputs].insert(input % aig.inputs)
            });
        }
        trace
    }
}
