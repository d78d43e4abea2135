//! Which inputs and initial values a failure depends on.
//!
//! Invariant: whatever the others are, the constraints hold, the property first fails in the same
//! cycle, and a local failure stays local.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{Counterexample, Trace, Waveform};
use crate::circuit::{Design, Edge, Kind, Node};

/// A mask in the shape of a trace: a bit is set where the value matters.
pub struct Care(Trace);

impl Care {
    /// The waveform must be of the counterexample's trace. Gives `None` if stopped.
    pub fn new(
        waveform: &Waveform,
        failure: &Counterexample,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (design, aig) = (&*waveform.design, &waveform.design.aig);
        let always: Vec<Edge> = design
            .constraints
            .iter()
            .map(|c| c.holds)
            .chain([design.properties[failure.property].bad])
            .collect();
        let earlier: Vec<Edge> =
            design.assertions().filter(|_| failure.is_local()).map(|(_, assertion)| assertion.bad).collect();
        let mut mask = Trace::quiet(aig, failure.cycle + 1);
        mask.initial.clear();
        let (mut needed, mut stack) = (FixedBitSet::with_capacity(aig.node_count()), Vec::<Edge>::new());
        for (block, cycles) in waveform.backwards(failure.cycle) {
            for cycle in cycles {
                if should_stop() {
                    return None;
                }
                stack.extend(earlier.iter().filter(|_| cycle < failure.cycle));
                stack.extend(
                    mask.initial.ones().map(|latch| aig.latches[latch].next).chain(always.iter().copied()),
                );
                needed.clear();
                mask.initial.clear();
                while let Some(node) = stack.pop().map(Edge::node) {
                    match aig.kind(node) {
                        _ if needed.put(node.index()) => {}
                        Kind::False => {}
                        Kind::Input(input) => mask.inputs[cycle].insert(input),
                        Kind::Latch(latch) => mask.initial.insert(latch),
                        Kind::And(operands) => {
                            // One false operand is enough: best one that is needed anyway, else a shallow one.
                            let falses = operands.into_iter().filter(|&edge| !block.value(edge, cycle));
                            match falses.min_by_key(|edge| (!needed[edge.node().index()], edge.node())) {
                                Some(operand) => stack.push(operand),
                                None => stack.extend(operands),
                            }
                        }
                    }
                }
            }
        }
        mask.initial.extend((0..aig.latches.len()).filter(|&latch| aig.latches[latch].reset.is_some()));
        Some(Self(mask))
    }

    /// Whether the node is an input, or a latch in cycle 0, that could have had either value.
    pub fn is_free(&self, design: &Design, node: Node, cycle: usize) -> bool {
        match design.aig.kind(node) {
            Kind::Input(input) => self.0.inputs.get(cycle).is_some_and(|inputs| !inputs[input]),
            Kind::Latch(latch) => cycle == 0 && !self.0.initial[latch],
            Kind::False | Kind::And(_) => false,
        }
    }
}

/// The counterexample's trace, cut at the failure, with 0 wherever the value does not matter.
pub fn quieten(
    design: &Arc<Design>,
    failure: &Counterexample,
    should_stop: &dyn Fn() -> bool,
) -> Option<Trace> {
    let trace = Arc::new(failure.trace.resized(failure.cycle + 1));
    let waveform = Waveform::new(design.clone(), trace.clone(), should_stop)?;
    let Care(mut quiet) = Care::new(&waveform, failure, should_stop)?;
    quiet.initial &= &trace.initial;
    quiet.inputs.iter_mut().zip(&trace.inputs).for_each(|(mask, values)| *mask &= values);
    Some(quiet)
}
