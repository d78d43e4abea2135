//! Liveness as safety: a larger design, in which any goal that no run reaches proves a liveness property.
//!
//! One goal of each property is a fair loop (Biere, Artho and Schuppan, 2002). Each of the others is that its
//! justice is done more than so many times (Claessen and Sörensson, FMCAD 2012).

use std::sync::Arc;

use circuit::{Builder, Constraint, Design, Edge, Expect, Kind, Latch, Node, Property};
use evidence::{Argument, LoopDetector, Monitor, Question, RoundCounter, Scope, Step, Trace};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The counters of all properties together have about this many latches.
const COUNTER_LATCHES: usize = 2048;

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

/// A graph that gains latches as it is built.
struct Extension {
    gates: Builder,
    latches: usize,
}

impl Extension {
    /// A latch that starts false, and whose next value is made from its own.
    fn latch(&mut self, next: impl FnOnce(&mut Builder, Edge) -> Edge) -> Edge {
        let latch = self.gates.aig.latch(self.latches);
        self.gates.aig.latches[self.latches].next = next(&mut self.gates, latch);
        self.latches += 1;
        latch
    }

    /// A counter that has yet to count.
    fn rounds(&mut self, edges: &[Edge]) -> RoundCounter {
        if let [only] = edges {
            return RoundCounter { round_ends: *only, seen: vec![*only], counts: Vec::new() };
        }
        let first = self.latches;
        let seen =
            (first..).zip(edges).map(|(index, &edge)| (self.gates.aig.latch(index), edge)).collect_vec();
        let seen = seen.into_iter().map(|(latch, edge)| self.gates.or(latch, edge)).collect_vec();
        let round = self.gates.all(seen.iter().copied());
        for &seen in &seen {
            self.latch(|gates, _| gates.and(seen, !round));
        }
        RoundCounter { round_ends: round, seen, counts: Vec::new() }
    }
}

impl Reduction {
    /// A local run must keep the `unproved` assertions for ever. The ledger implies the others.
    pub fn new(
        given: &Design,
        scope: Scope,
        properties: &[usize],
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
        let moved = |edge: Edge| {
            let shift = match aig.kind(edge.node()) {
                Kind::False | Kind::Input(_) => 0,
                Kind::Latch(_) => 1,
                Kind::And(_) => 1 + room,
            };
            Node::new(edge.node().index() + shift).edge() ^ edge.is_inverted()
        };
        let old = aig.latches.iter().map(|latch| Latch { next: moved(latch.next), ..*latch });
        let new = std::iter::repeat_n(Latch { next: Edge::FALSE, reset: Some(false) }, room);
        let mut more = Extension {
            gates: Builder::new(aig.inputs + 1, old.chain(new).collect()),
            latches: aig.latches.len(),
        };
        more.gates.aig.gates = aig.gates.iter().map(|gate| gate.map(moved)).collect();

        let save = more.gates.aig.input(aig.inputs);
        let is_saved = more.latch(|gates, is_saved| gates.or(is_saved, save));
        let is_in_loop = more.gates.or(is_saved, save);
        let (mut copies, mut is_same) = (FxHashMap::default(), FxHashMap::default());
        for index in compared {
            let latch = moved(aig.latch(index));
            let copy = more.latch(|gates, copy| gates.choose(is_saved, copy, latch));
            copies.insert(index, copy);
            is_same.insert(index, !more.gates.xor(latch, copy));
        }
        let (mut goals, mut owners, mut monitors) = (Vec::new(), Vec::new(), Vec::new());
        for ((&property, edges), cone) in properties.iter().zip(wanted).zip(cones) {
            let (edges, mut seen) = (edges.into_iter().map(moved).collect_vec(), Vec::new());
            for &edge in &edges {
                let now = more.gates.and(edge, is_in_loop);
                seen.push(more.latch(|gates, is_seen| gates.or(is_seen, now)));
            }
            let same = cone.iter().map(|latch| is_same[latch]);
            goals.push(more.gates.all([is_saved].into_iter().chain(seen.iter().copied()).chain(same)));
            let copies = cone.into_iter().map(|latch| (latch, copies[&latch])).collect();
            monitors.push(Monitor::Loop(LoopDetector { save: aig.inputs, is_saved, copies, seen }));

            let mut counter = more.rounds(&edges);
            for count in 0..most {
                let has_count = counter.counts.last().copied().unwrap_or(Edge::TRUE);
                let exceeds = more.gates.and(has_count, counter.round_ends);
                if (count + 1).is_power_of_two() {
                    goals.push(exceeds);
                    monitors.push(Monitor::Count(counter.clone()));
                }
                counter.counts.push(more.latch(|gates, has_more| gates.or(has_more, exceeds)));
            }
            owners.resize(goals.len(), property);
        }

        let design = Design {
            aig: more.gates.aig,
            properties: goals
                .into_iter()
                .map(|goal| Property::new(String::new(), goal, Expect::Fail))
                .collect(),
            constraints: holds
                .map(|holds| Constraint { name: String::new(), holds: moved(holds), place: None })
                .collect(),
            ..Design::default()
        };
        let premises = ledger.iter().filter(|step| step.scope.serves(scope));
        let question =
            Question { scope, kept: kept.to_vec(), inherited: ledger.len(), watched: Arc::new(design) };
        Self {
            question: Arc::new(question),
            owners,
            monitors,
            premises: premises.map(|step| Arc::new(renumbered(step, moved))).collect(),
        }
    }

    /// `ledger` goes on from the premises, and proves the goal.
    pub fn argument(&self, goal: usize, ledger: &[Arc<Step>]) -> Arc<Argument> {
        Arc::new(Argument {
            question: self.question.clone(),
            steps: ledger[self.premises.len()..].into(),
            goal: self.question.watched.properties[goal].bad,
            monitor: Some(self.monitors[goal].clone()),
        })
    }

    /// The part of a trace of the larger design that belongs to the given one.
    pub fn project(given: &Design, trace: &Trace) -> Trace {
        let mut part = Trace::quiet(&given.aig, trace.cycles());
        part.initial.extend(trace.initial.ones().filter(|&latch| latch < given.aig.latches.len()));
        for (part, whole) in part.inputs.iter_mut().zip(&trace.inputs) {
            part.extend(whole.ones().filter(|&input| input < given.aig.inputs));
        }
        part
    }
}

/// The same claims, of a design whose nodes have other numbers in the same order.
fn renumbered(step: &Step, moved: impl Fn(Edge) -> Edge) -> Step {
    let facts = step.facts.iter().map(|fact| fact.iter().map(|&edge| moved(edge)).collect());
    let equalities = step.equalities.iter().map(|&(node, edge)| (moved(node.edge()).node(), moved(edge)));
    Step { equalities: equalities.collect(), ..Step::new(step.scope, step.depth, facts.collect()) }
}
