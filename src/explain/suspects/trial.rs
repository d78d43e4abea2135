//! Runs many changed designs at once: they are one circuit, with a latch that turns each change on.
//!
//! This is the mutant schema of Untch, Offutt and Harrold (1993). Each run of the simulator has its own
//! change and its own trace.

use std::sync::Arc;

use circuit::derive::Derivation;
use circuit::{Design, Edge, Node, Simulator, Word};
use evidence::Trace;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Candidate, Mutator};
use crate::sketch::Sketch;

const WORDS: usize = 8;
pub const RUNS: usize = 64 * WORDS;
type Runs = Word<WORDS>;

pub struct Trial {
    /// Its goals are the failures of the assertions. Every switch is on at reset.
    pub design: Design,
    switches: usize,
    /// The edges that were asked for.
    pub watched: Vec<Edge>,
    first_switch: usize,
    /// The traces of liveness failures, each with what is true at its end if it is still one.
    endings: Vec<(Arc<Trace>, Edge)>,
}

/// What came of one change on one trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunResult {
    Passes,
    Fails,
    /// It breaks an assumption before anything fails.
    Illegal,
}

/// The design with each change under a latch that starts so and stays, and those latches.
pub fn switched<'a>(
    mutator: &Mutator<'a>,
    candidates: &[&Candidate],
    reset: Option<bool>,
) -> (Derivation<'a>, Vec<Edge>) {
    let (mut changed, mut switches) = (mutator.plain.clone(), Vec::new());
    let mut changes: FxHashMap<Node, Vec<(Edge, Edge)>> = FxHashMap::default();
    for candidate in candidates {
        let switch = changed.latch(reset);
        switches.push(switch);
        for copy in &mutator.sites.all[candidate.site].copies {
            let mut sketch = Sketch::default();
            let Some(value) = mutator.apply(candidate.change, copy, &mut sketch) else { continue };
            let value = sketch.fold(&value, |edge| mutator.plain.edge(edge), |a, b| changed.gates.and(a, b));
            for (&node, bit) in copy.nodes.iter().zip(value) {
                changes.entry(node).or_default().push((switch, bit));
            }
        }
    }
    changed.rewire(|gates, node, own| {
        changes
            .get(&node)
            .into_iter()
            .flatten()
            .fold(own, |own, &(switch, bit)| gates.choose(switch, bit, own))
    });
    (changed, switches)
}

impl Trial {
    /// Takes at most `RUNS` candidates, and keeps the `watched` edges of the design with taps.
    pub fn new(mutator: &Mutator, candidates: &[&Candidate], watched: &[Edge]) -> Self {
        let (tapped, (changed, _)) = (&mutator.annotated.design, switched(mutator, candidates, Some(true)));
        let assertions = tapped.properties.iter().filter(|one| one.is_safety_assertion());
        let bads = assertions.map(|one| changed.edge(one.bad)).collect_vec();
        let watched = watched.iter().map(|&edge| changed.edge(edge)).collect();
        let (switches, first_switch) = (candidates.len(), tapped.aig.latches.len());
        let endings =
            mutator.endings.iter().map(|(trace, edge)| (trace.clone(), changed.edge(*edge))).collect();
        Self { endings, design: changed.with_goals(bads, &[]), switches, watched, first_switch }.pruned()
    }

    /// Without the gates that nothing needs.
    fn pruned(mut self) -> Self {
        let is_needed = self.design.aig.influence(
            self.design
                .roots()
                .chain(self.watched.iter().copied())
                .chain(self.endings.iter().map(|own| own.1)),
        );
        let aig = &mut self.design.aig;
        let (first_gate, gates) = (aig.first_gate(), std::mem::take(&mut aig.gates));
        let mut moved = aig.nodes().map(Node::edge).collect_vec();
        for (gate, &is_needed) in gates.into_iter().zip(&is_needed[first_gate..]) {
            aig.gates.extend(is_needed.then(|| gate.map(|edge| edge.through(&moved))));
            moved.push(if is_needed { Node::new(aig.node_count() - 1).edge() } else { Edge::FALSE });
        }
        aig.latches.iter_mut().for_each(|latch| latch.next = latch.next.through(&moved));
        self.design.move_edges(|edge| edge.through(&moved));
        self.watched
            .iter_mut()
            .chain(self.endings.iter_mut().map(|own| &mut own.1))
            .for_each(|edge| *edge = edge.through(&moved));
        self
    }

    /// Each change on each trace, of which there are at most `RUNS` pairs; the changes vary fastest.
    /// `watch` sees each cycle, with the runs that have not ended. `None` if stopped.
    pub fn run(
        &self,
        traces: &[Arc<Trace>],
        mut watch: impl FnMut(&Simulator<WORDS>, Runs),
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<RunResult>> {
        let (aig, count) = (&self.design.aig, self.switches.max(1));
        let runs_of = |runs: &mut dyn Iterator<Item = usize>| {
            let mut word = Runs::ZERO;
            runs.for_each(|run| word.set(run, true));
            word
        };
        let masks =
            (0..traces.len()).map(|trace| runs_of(&mut (trace * count..(trace + 1) * count))).collect_vec();
        let spread = |width: usize, row: &dyn Fn(&Trace) -> Option<&fixedbitset::FixedBitSet>| {
            let mut words = vec![Runs::ZERO; width];
            for (trace, &mask) in traces.iter().zip(&masks) {
                row(trace)
                    .into_iter()
                    .flat_map(|row| row.ones())
                    .for_each(|bit| words[bit] = words[bit] | mask);
            }
            words
        };
        let mut initial = spread(aig.latches.len(), &|trace| Some(&trace.initial));
        for place in 0..self.switches {
            initial[self.first_switch + place] =
                runs_of(&mut (0..traces.len()).map(|trace| trace * count + place));
        }
        let (mut simulator, holds) =
            (Simulator::new(aig), self.design.constraints.iter().map(|one| one.holds).collect_vec());
        let goods = self.design.properties.iter().map(|property| !property.bad).collect_vec();
        simulator.load(|latch| initial[latch]);
        let (mut failed, mut illegal) = (Runs::ZERO, Runs::ZERO);
        for cycle in 0.. {
            let lasting = traces.iter().zip(&masks).filter(|(trace, _)| cycle < trace.cycles());
            let going = lasting.fold(Runs::ZERO, |all, (_, &mask)| all | mask) & !failed & !illegal;
            if !going.any() {
                break;
            }
            if should_stop() {
                return None;
            }
            let inputs = spread(aig.inputs, &|trace| trace.inputs.get(cycle));
            simulator.evaluate(|input| inputs[input]);
            illegal = illegal | going & !simulator.all(&holds);
            failed = failed | going & !illegal & !simulator.all(&goods);
            for (trace, &mask) in traces.iter().zip(&masks).filter(|(trace, _)| cycle + 1 == trace.cycles()) {
                let endings = self.endings.iter().filter(|own| Arc::ptr_eq(&own.0, trace));
                failed = endings
                    .fold(failed, |failed, own| failed | going & !illegal & mask & simulator.value(own.1));
            }
            watch(&simulator, going & !illegal & !failed);
            simulator.advance();
        }
        let outcome = |run: usize| match (failed.get(run), illegal.get(run)) {
            (true, _) => RunResult::Fails,
            (_, true) => RunResult::Illegal,
            _ => RunResult::Passes,
        };
        Some((0..count * traces.len()).map(outcome).collect())
    }
}
