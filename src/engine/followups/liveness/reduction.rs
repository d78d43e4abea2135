//! Liveness as safety: a larger design, in which any goal that no run reaches proves a liveness property.
//!
//! One goal of each property is a fair loop (Biere, Artho and Schuppan, 2002). Each of the others is that its
//! justice is done more than so many times (Claessen and Sörensson, FMCAD 2012), in steps that keep its stabilising
//! constraints.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Builder, Design, Edge};
use evidence::{Argument, LoopDetector, Monitor, Question, RoundCounter, Scope, Settled, Step, inherit};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::settling;

/// The counters of all properties together have about this many latches.
const COUNTER_LATCHES: usize = 2048;

/// By property, its stabilising constraints, if it has any.
pub type Stabilising = FxHashMap<usize, Vec<Settled>>;

pub struct Reduction {
    /// The goals are the properties of its design.
    pub question: Arc<Question>,
    /// By goal, the property that it speaks of. Its first goal is the loop.
    pub owners: Vec<usize>,
    /// By goal.
    monitors: Vec<Monitor>,
    /// The inherited steps.
    pub premises: Vec<Arc<Step>>,
}

/// A latch that starts false, and whose next value is made from its own.
fn latch(more: &mut Derivation, next: impl FnOnce(&mut Builder, Edge) -> Edge) -> Edge {
    let latch = more.latch(Some(false));
    let next = next(&mut more.gates, latch);
    more.connect(latch, next);
    latch
}

/// A counter that has yet to count, and that starts its round again in a step that is not calm.
pub fn rounds(more: &mut Derivation, edges: &[Edge], is_calm: Edge) -> RoundCounter {
    let latches = Vec::from_iter(edges.iter().filter(|_| edges.len() > 1).map(|_| more.latch(Some(false))));
    let mut seen = edges.to_vec();
    seen.iter_mut().zip(&latches).for_each(|(seen, &latch)| *seen = more.gates.or(latch, *seen));
    let round_ends = more.gates.all(seen.iter().copied().chain([is_calm]));
    for (&latch, &seen) in latches.iter().zip(&seen) {
        let next = more.gates.all([seen, !round_ends, is_calm]);
        more.connect(latch, next);
    }
    RoundCounter { round_ends, seen, counts: Vec::new(), settled: Vec::new() }
}

impl Reduction {
    /// A local run must keep the `unproved` assertions for ever. The ledger implies the others.
    pub fn new(
        given: &Design,
        scope: Scope,
        properties: &[usize],
        settled: &Stabilising,
        unproved: &[usize],
        ledger: &[Arc<Step>],
    ) -> Self {
        let (aig, kept) = (&given.aig, if scope == Scope::Local { unproved } else { &[] });
        let holds = given.constraints.iter().map(|constraint| constraint.holds);
        let holds = holds.chain(kept.iter().map(|&assertion| !given.properties[assertion].bad));
        let wanted = properties.iter().map(|&property| given.recurring(property)).collect_vec();
        let cone = |edges: &Vec<Edge>| {
            let matters = aig.influence(edges.iter().copied().chain(holds.clone()));
            (0..aig.latches.len()).filter(|&latch| matters[aig.latch(latch).node().index()]).collect_vec()
        };
        let cones = wanted.iter().map(cone).collect_vec();
        let compared = cones.iter().flatten().copied().sorted().dedup().collect_vec();
        let most = (COUNTER_LATCHES / wanted.len().max(1)).clamp(16, 256);
        let room = 1 + compared.len() + wanted.iter().map(|edges| 2 * edges.len() + most).sum::<usize>();
        let mut more = Derivation::extending(given, Room { inputs: 1, latches: room });

        let save = more.input();
        let is_saved = latch(&mut more, |gates, is_saved| gates.or(is_saved, save));
        let is_in_loop = more.gates.or(is_saved, save);
        let (mut copies, mut is_same) = (FxHashMap::default(), FxHashMap::default());
        for index in compared {
            let own = more.edge(aig.latch(index));
            let copy = latch(&mut more, |gates, copy| gates.choose(is_saved, copy, own));
            copies.insert(index, copy);
            is_same.insert(index, !more.gates.xor(own, copy));
        }
        let (mut goals, mut owners, mut monitors) = (Vec::new(), Vec::new(), Vec::new());
        for ((&property, edges), cone) in properties.iter().zip(wanted).zip(cones) {
            let (edges, mut seen) = (edges.into_iter().map(|edge| more.edge(edge)).collect_vec(), Vec::new());
            for &edge in &edges {
                let now = more.gates.and(edge, is_in_loop);
                seen.push(latch(&mut more, |gates, is_seen| gates.or(is_seen, now)));
            }
            let same = cone.iter().map(|latch| is_same[latch]);
            goals.push(more.gates.all([is_saved].into_iter().chain(seen.iter().copied()).chain(same)));
            let copies = cone.into_iter().map(|latch| (latch, copies[&latch])).collect();
            monitors.push(Monitor::Loop(LoopDetector { save: aig.inputs, is_saved, copies, seen }));

            let (settled, is_calm) =
                settling::place(&mut more, settled.get(&property).map_or(&[], Vec::as_slice));
            let mut counter = RoundCounter { settled, ..rounds(&mut more, &edges, is_calm) };
            for count in 0..most {
                let has_count = counter.counts.last().copied().unwrap_or(Edge::TRUE);
                let exceeds = more.gates.and(has_count, counter.round_ends);
                if (count + 1).is_power_of_two() {
                    goals.push(exceeds);
                    monitors.push(Monitor::Count(counter.clone()));
                }
                counter.counts.push(latch(&mut more, |gates, has_more| {
                    let stays = gates.and(has_more, is_calm);
                    gates.or(stays, exceeds)
                }));
            }
            owners.resize(goals.len(), property);
        }

        let further = kept.iter().map(|&assertion| more.edge(!given.properties[assertion].bad)).collect_vec();
        let (premises, watched) = (inherit(ledger, scope, &more), Arc::new(more.with_goals(goals, &further)));
        let question = Arc::new(Question { scope, kept: kept.to_vec(), inherited: ledger.len(), watched });
        Self { question, owners, monitors, premises }
    }

    /// The steps go on from the premises, and prove the goal.
    pub fn argument(&self, goal: usize, steps: Arc<[Arc<Step>]>) -> Arc<Argument> {
        let (question, monitor) = (self.question.clone(), Some(self.monitors[goal].clone()));
        Arc::new(Argument { goal: question.watched.properties[goal].bad, question, steps, monitor })
    }
}
