//! Stabilising constraints (Claessen and Sörensson, FMCAD 2012): what a run that violates a property keeps in the end.
//!
//! A signal that can only rise stops changing. Once it has, others may do the same, as the bits of a counter do from the
//! top down. That needs no names for the words.

use std::sync::Arc;

use circuit::derive::Derivation;
use circuit::{Design, Edge, Kind};
use evidence::{Settled, Step};
use itertools::{Itertools, iproduct};
use sat::{Answer, Interrupted, Lit, Query, Solver, Var};

use crate::model::{Model, Reduced, Start, Unrolling, no_merges};

const CONFLICT_LIMIT: u64 = 200;
/// The solver's work on what the properties share, on all of the rest, and at least on each.
const WORK: [u64; 3] = [2_000_000, 6_000_000, 20_000];

/// A latch, or a gate that reads only latches.
#[derive(Clone, Copy)]
struct Candidate {
    edge: Edge,
    now: Lit,
    next: Lit,
    is_steady: bool,
    /// Whether a model of the present constraints has made it fall, and rise.
    moves: [bool; 2],
}

/// For each list of recurring edges, its constraints. The runs keep `holds` and the premises.
pub fn find(
    design: &Design,
    wanted: &[Vec<Edge>],
    holds: &[Edge],
    premises: &[Arc<Step>],
    should_stop: &dyn Fn() -> bool,
) -> Result<Vec<Vec<Settled>>, Interrupted> {
    let cone = Design::of_goals(design.aig.clone(), wanted.concat(), holds.iter().copied());
    let model = Model::unless_stopped(Reduced::new(&cone, &no_merges(&cone.aig), |_| true), should_stop)?;
    let (vars, model) = (model.netlist.var_count(), model.with_signals());
    let (mut unrolling, mut background) = (Unrolling::new(&model, Start::Anywhere, should_stop), Vec::new());
    for cycle in 0..2 {
        for fact in premises.iter().flat_map(|step| step.clauses()).filter_map(|fact| model.clause(&fact)) {
            let clause: Vec<Lit> = fact.iter().map(|&lit| unrolling.at(cycle, lit)).try_collect()?;
            unrolling.solver.add_clause(clause);
        }
        for &lit in &model.constraints {
            background.push(unrolling.at(cycle, lit)?);
        }
    }
    background.iter().for_each(|&unit| unrolling.solver.add_clause([unit]));
    let mut candidates = Vec::new();
    for lit in (1..vars).map(|index| Var::new(index).lit()) {
        if model.register(lit.var()).is_some() || model.is_signal(lit) {
            let (edge, now, next) =
                (model.fact_against(&[!lit])[0], unrolling.at(0, lit)?, unrolling.at(1, lit)?);
            candidates.push(Candidate { edge, now, next, is_steady: false, moves: [false; 2] });
        }
    }
    let mut recurring: Vec<Lit> = model.bads.iter().map(|&lit| unrolling.at(0, lit)).try_collect()?;
    let (solver, mut shared) =
        (&mut unrolling.solver, Search { background, candidates, ..Search::default() });
    shared.run(solver, WORK[0])?;
    let settle = |edges: &Vec<Edge>| {
        let mut search = Search { recurring: recurring.drain(..edges.len()).collect(), ..shared.clone() };
        let context = solver.fork();
        solver.select(context);
        search.run(solver, (WORK[1] / wanted.len() as u64).max(WORK[2]))?;
        solver.discard(context);
        Ok(search.settled)
    };
    wanted.iter().map(settle).collect()
}

#[derive(Clone, Default)]
struct Search {
    /// The design's constraints, and then ours.
    background: Vec<Lit>,
    recurring: Vec<Lit>,
    candidates: Vec<Candidate>,
    settled: Vec<Settled>,
}

impl Search {
    fn run(&mut self, solver: &mut Solver, work: u64) -> Result<(), Interrupted> {
        let until = solver.work() + work;
        // Those that are steady already are the likeliest to end false.
        self.candidates.sort_by_key(|own| !own.is_steady);
        loop {
            let before = self.settled.len();
            for index in 0..self.candidates.len() {
                if solver.work() > until {
                    return Ok(());
                }
                solver.refocus();
                self.steady(solver, index)?;
                self.falsify(solver, self.candidates[index])?;
            }
            if self.settled.len() == before || self.is_refuted(solver, &[])? {
                return Ok(());
            }
            // Each pass goes the other way, since nothing tells which end of a counter is its top.
            self.candidates.reverse();
        }
    }

    fn steady(&mut self, solver: &mut Solver, index: usize) -> Result<(), Interrupted> {
        let Candidate { edge, now, next, is_steady, .. } = self.candidates[index];
        if is_steady {
            return Ok(());
        }
        let mut never = |to: bool| {
            Ok(!self.candidates[index].moves[usize::from(to)]
                && self.is_refuted(solver, &[now ^ to, next ^ !to])?)
        };
        let (never_falls, never_rises) = (never(false)?, never(true)?);
        self.candidates[index].is_steady = never_falls || never_rises;
        if never_falls != never_rises {
            let is_same = solver.netlist_mut().choose(now, next, !next);
            self.keep(solver, Settled::Steady(edge ^ never_rises), is_same);
        }
        Ok(())
    }

    fn falsify(
        &mut self,
        solver: &mut Solver,
        Candidate { edge, now, next, is_steady, .. }: Candidate,
    ) -> Result<(), Interrupted> {
        for (invert, index) in iproduct!([false, true], 0..self.recurring.len()).filter(|_| is_steady) {
            if self.is_refuted(solver, &[now ^ invert, self.recurring[index]])? {
                if !self.is_refuted(solver, &[now ^ invert])? {
                    let is_false = solver.netlist_mut().and(!now ^ invert, !next ^ invert);
                    self.keep(solver, Settled::False(edge ^ invert), is_false);
                }
                break;
            }
        }
        Ok(())
    }

    fn keep(&mut self, solver: &mut Solver, settled: Settled, holds: Lit) {
        solver.add_clause([holds]);
        self.background.push(holds);
        self.settled.push(settled);
        self.candidates.iter_mut().for_each(|own| own.moves = [false; 2]);
    }

    fn is_refuted(&mut self, solver: &mut Solver, lits: &[Lit]) -> Result<bool, Interrupted> {
        let query =
            Query { background: &self.background, conflict_limit: CONFLICT_LIMIT, ..Query::new(lits) };
        let answer = solver.solve(&query)?;
        if answer == Answer::Sat {
            for Candidate { now, next, moves, .. } in &mut self.candidates {
                moves[0] |= solver.is_true(*now) && solver.is_false(*next);
                moves[1] |= solver.is_false(*now) && solver.is_true(*next);
            }
            solver.spend(self.candidates.len() as u64 / 8)?;
        }
        Ok(answer == Answer::Unsat)
    }
}

/// The constraints as those of the derived design, and an edge that is true in the steps that keep them all.
pub fn place(more: &mut Derivation, settled: &[Settled]) -> (Vec<Settled>, Edge) {
    let aig = &more.given.aig;
    let is_read = aig.cone(&settled.iter().map(|own| own.edge()).collect_vec());
    // An input that is read here makes no difference.
    let mut next = vec![Edge::FALSE; aig.node_count()];
    for node in aig.nodes().filter(|node| is_read[node.index()]) {
        next[node.index()] = match aig.kind(node) {
            Kind::False | Kind::Input(_) => Edge::FALSE,
            Kind::Latch(latch) => more.edge(aig.latches[latch].next),
            Kind::And([a, b]) => more.gates.and(a.through(&next), b.through(&next)),
        };
    }
    let (mut placed, mut is_calm) = (Vec::new(), Edge::TRUE);
    for own in settled {
        let (now, next) = (more.edge(own.edge()), own.edge().through(&next));
        let (own, breaks) = match own {
            Settled::Steady(_) => (Settled::Steady(now), more.gates.xor(now, next)),
            Settled::False(_) => (Settled::False(now), more.gates.or(now, next)),
        };
        placed.push(own);
        is_calm = more.gates.and(is_calm, !breaks);
    }
    (placed, is_calm)
}
