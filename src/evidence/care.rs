//! Which inputs and initial values a failure depends on.
//!
//! Invariant: whatever the others are, the constraints hold, the property first fails in the same
//! cycle, and a local failure stays local.

use std::sync::Arc;

use circuit::{Design, Edge, Kind, Node};
use fixedbitset::FixedBitSet;

use super::{Counterexample, Trace, Waveform};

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
        let roots =
            |cycle: usize| earlier.iter().filter(move |_| cycle < failure.cycle).chain(&always).copied();
        let mut mask = Self::justify(waveform, failure.cycle, roots, &mut |_, _| (), should_stop)?;
        mask.initial.extend((0..aig.latches.len()).filter(|&latch| aig.latches[latch].reset.is_some()));
        Some(Self(mask))
    }

    /// What forces one edge in one cycle, from any start and whatever the constraints.
    pub fn of_edge(
        waveform: &Waveform,
        edge: Edge,
        last: usize,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        Self::justify(waveform, last, |cycle| (cycle == last).then_some(edge), &mut |_, _| (), should_stop)
            .map(Self)
    }

    /// Walks back from the roots of each cycle.
    fn justify<R: IntoIterator<Item = Edge>>(
        waveform: &Waveform,
        last: usize,
        roots: impl Fn(usize) -> R,
        visit: &mut impl FnMut(Node, usize),
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Trace> {
        let aig = &waveform.design.aig;
        let mut mask = Trace::quiet(aig, last + 1);
        mask.initial.clear();
        let (mut needed, mut stack) = (FixedBitSet::with_capacity(aig.node_count()), Vec::<Edge>::new());
        for (block, cycles) in waveform.backwards(last) {
            for cycle in cycles {
                if should_stop() {
                    return None;
                }
                stack.extend(mask.initial.ones().map(|latch| aig.latches[latch].next).chain(roots(cycle)));
                needed.clear();
                mask.initial.clear();
                while let Some(node) = stack.pop().map(Edge::node) {
                    visit(node, cycle);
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
        Some(mask)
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

/// The nodes on the way to an edge's value in one cycle. No other node alone can change that value.
pub struct Slice {
    ever: FixedBitSet,
    /// By how many cycles before that one; of a long trace, only the last are kept.
    lately: Vec<FixedBitSet>,
}

impl Slice {
    const KEPT_CYCLES: usize = 256;

    /// `None` if stopped.
    pub fn new(waveform: &Waveform, edge: Edge, last: usize, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let mut ever = FixedBitSet::with_capacity(waveform.design.aig.node_count());
        let mut lately = vec![ever.clone(); Self::KEPT_CYCLES.min(last + 1)];
        let mut visit = |node: Node, cycle: usize| {
            lately
                .get_mut(last - cycle)
                .into_iter()
                .chain([&mut ever])
                .for_each(|nodes| nodes.insert(node.index()));
        };
        Care::justify(waveform, last, |cycle| (cycle == last).then_some(edge), &mut visit, should_stop)?;
        Some(Self { ever, lately })
    }

    pub fn has(&self, node: Node) -> bool {
        self.ever[node.index()]
    }

    /// Whether the node may be on the way so many cycles before the last.
    pub fn has_before(&self, node: Node, cycles: usize) -> bool {
        self.lately.get(cycles).unwrap_or(&self.ever)[node.index()]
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
