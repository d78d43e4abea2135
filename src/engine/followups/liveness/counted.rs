//! A design that tells when a round ends, and the proof that a rank bounds those rounds.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::words::Gates;
use circuit::{Design, Edge};
use evidence::{Argument, Monitor, Question, Rank, RoundCounter, Scope, Step, inherit};
use itertools::Itertools;

use super::reduction::rounds;
use crate::ask::{Answer, Budget, Effort, ask, at_the_end};

pub struct Counted {
    /// Its one goal is the end of a round. The given inputs and latches keep their indices.
    pub design: Design,
    /// What the ledger says of it.
    pub premises: Vec<Arc<Step>>,
    counter: RoundCounter,
    scope: Scope,
    kept: Vec<usize>,
    inherited: usize,
}

impl Counted {
    /// A local run must keep the `unproved` assertions for ever. The ledger implies the others.
    pub fn new(
        given: &Design,
        scope: Scope,
        property: usize,
        unproved: &[usize],
        ledger: &[Arc<Step>],
    ) -> Self {
        let (recurring, kept) =
            (given.recurring(property), if scope == Scope::Local { unproved } else { &[] });
        let mut more = Derivation::extending(given, Room { inputs: 0, latches: recurring.len() });
        let recurring = recurring.into_iter().map(|edge| more.edge(edge)).collect_vec();
        let counter = rounds(&mut more, &recurring, Edge::TRUE);
        let further = kept.iter().map(|&assertion| more.edge(!given.properties[assertion].bad)).collect_vec();
        let premises = inherit(ledger, scope, &more);
        let design = more.with_goals([counter.round_ends], &further);
        Self { design, premises, counter, scope, kept: kept.to_vec(), inherited: ledger.len() }
    }

    /// Has the engine prove that a rank never rises, and that each round lowers it. `build` gives at most `width` bits,
    /// lowest first, and an edge that is true in the states for which the rank is not meant.
    pub fn prove(
        &self,
        width: usize,
        build: impl FnOnce(&mut Derivation) -> (Vec<Edge>, Edge),
        budget: Budget,
    ) -> Option<Argument> {
        let mut more = Derivation::extending(&self.design, Room { inputs: 0, latches: width + 2 });
        let (rank, is_stray) = build(&mut more);
        let seen = self.counter.seen.iter().map(|&own| more.edge(own)).collect();
        let rounds =
            RoundCounter { round_ends: more.edge(self.counter.round_ends), seen, ..self.counter.clone() };
        let mut delayed = |edge: Edge| {
            let latch = more.latch(Some(false));
            more.connect(latch, edge);
            latch
        };
        let before = rank.iter().map(|&bit| delayed(bit)).collect_vec();
        let (has_begun, has_ended, gates) =
            (delayed(Edge::TRUE), delayed(rounds.round_ends), &mut more.gates);
        let (rises, falls) = (gates.less(&before, &rank, false), gates.less(&rank, &before, false));
        // With the strays in it, the goal is false by induction.
        let wrongs = [gates.and(has_begun, rises), gates.and(has_ended, !falls), is_stray];
        let goal = gates.any(&wrongs);

        let (premises, watched) =
            (inherit(&self.premises, self.scope, &more), Arc::new(more.with_goals([goal], &[])));
        let Answer::Unreachable { steps, .. } =
            ask(&watched, premises, Effort::Decide, budget, &at_the_end).remove(0)
        else {
            return None;
        };
        let question =
            Question { scope: self.scope, kept: self.kept.clone(), inherited: self.inherited, watched };
        Some(Argument {
            question: question.into(),
            steps,
            goal,
            monitor: Some(Monitor::Rank(Rank { rounds, rank })),
        })
    }
}
