//! Liveness as safety: a larger design, in which any goal that no run reaches proves a liveness property.
//!
//! One goal of each property is a fair loop (Biere, Artho and Schuppan, 2002). Each of the others is that its
//! justice is done more than so many times (Claessen and Sörensson, FMCAD 2012).

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lasso::loop_latches;
use super::{Scope, Step, Trace};
use crate::circuit::{Builder, Constraint, Design, Edge, Expect, Kind, Latch, Node, Property};

/// The counters of all properties together have about this many latches.
const COUNTER_LATCHES: usize = 2048;

#[derive(Debug, PartialEq, Eq)]
pub struct Question {
    pub scope: Scope,
    pub properties: Vec<usize>,
    /// The assertions that a run must keep for ever. None in the global scope.
    pub kept: Vec<usize>,
    /// How many steps of the design's ledger may be assumed, where they serve the scope.
    pub inherited: usize,
}

/// Steps that prove a goal of the question's reduction.
#[derive(Debug)]
pub struct Argument {
    pub question: Arc<Question>,
    pub steps: Vec<Arc<Step>>,
    pub goal: usize,
}

pub struct Reduction {
    /// Its properties are the goals. The first inputs and latches are those of the given design.
    pub design: Arc<Design>,
    /// By goal, the property that it speaks of. Its first goal is the loop.
    pub owners: Vec<usize>,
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

    /// True in each cycle in which the last of the edges has been true since the time before.
    fn rounds(&mut self, edges: &[Edge]) -> Edge {
        if let [only] = edges {
            return *only;
        }
        let first = self.latches;
        let seen =
            (first..).zip(edges).map(|(index, &edge)| (self.gates.aig.latch(index), edge)).collect_vec();
        let seen = seen.into_iter().map(|(latch, edge)| self.gates.or(latch, edge)).collect_vec();
        let round = self.gates.all(seen.iter().copied());
        for seen in seen {
            self.latch(|gates, _| gates.and(seen, !round));
        }
        round
    }
}

impl Reduction {
    pub fn new(given: &Design, question: &Question, ledger: &[Arc<Step>]) -> Self {
        let (aig, kept) = (&given.aig, if question.scope == Scope::Local { &question.kept[..] } else { &[] });
        let wanted = question.properties.iter().map(|&property| given.recurring(property)).collect_vec();
        let cones =
            question.properties.iter().map(|&property| loop_latches(given, property, kept)).collect_vec();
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
        let mut is_same = FxHashMap::default();
        for index in compared {
            let latch = moved(aig.latch(index));
            let copy = more.latch(|gates, copy| gates.choose(is_saved, copy, latch));
            is_same.insert(index, !more.gates.xor(latch, copy));
        }
        let (mut goals, mut owners) = (Vec::new(), Vec::new());
        for ((&property, edges), cone) in question.properties.iter().zip(wanted).zip(cones) {
            let edges = edges.into_iter().map(moved).collect_vec();
            let mut closes = vec![is_saved];
            for &edge in &edges {
                let now = more.gates.and(edge, is_in_loop);
                closes.push(more.latch(|gates, is_seen| gates.or(is_seen, now)));
            }
            goals.push(more.gates.all(closes.into_iter().chain(cone.iter().map(|latch| is_same[latch]))));
            let (round, mut has_count) = (more.rounds(&edges), Edge::TRUE);
            for count in 0..most {
                let exceeds = more.gates.and(has_count, round);
                goals.extend((count + 1).is_power_of_two().then_some(exceeds));
                has_count = more.latch(|gates, has_more| gates.or(has_more, exceeds));
            }
            owners.resize(goals.len(), property);
        }

        let holds = given.constraints.iter().map(|constraint| constraint.holds);
        let holds = holds.chain(kept.iter().map(|&assertion| !given.properties[assertion].bad));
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
        let premises = ledger[..question.inherited].iter().filter(|step| step.scope.serves(question.scope));
        Self {
            design: Arc::new(design),
            owners,
            premises: premises.map(|step| Arc::new(step.moved(moved))).collect(),
        }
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
