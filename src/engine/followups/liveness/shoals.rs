//! rlive (Xia et al., CAV 2024): a depth-first search from the end of one round to the next, each by a question of safety.
//!
//! A state that comes twice closes a loop. One from which no round ends gives an invariant, a *shoal*, which all later
//! runs stay out of. Once the reset states are in a shoal, the number of the first shoal that a state is in is a rank.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Aig, Builder, Design, Edge, Kind, Simulator, Word};
use evidence::{Argument, Fact, Trace};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use sat::{Interrupted, Lit, Query, Solver};

use super::counted::Counted;
use crate::ask::{Answer, Budget, Effort, ask, at_the_end};
use crate::model::{Model, Reduced, no_merges};

pub enum Outcome {
    Holds(Argument),
    /// A trace of the counted design.
    Loops(Trace),
}

/// The run from the end of one round to the end of the next, and the state after it.
struct Leg {
    trace: Trace,
    state: FixedBitSet,
}

/// `weight` multiplies that of the budget, for each question anew.
pub fn decide(counted: &Counted, budget: Budget, weight: &dyn Fn() -> f64) -> Option<Outcome> {
    let (design, aig) = (&counted.design, &counted.design.aig);
    let round_ends = design.properties[0].bad;
    let matters = aig.influence(design.constraints.iter().map(|own| own.holds).chain([round_ends]));
    let (mut more, mut shoals) = (Derivation::extending(design, Room::default()), Vec::<Vec<Fact>>::new());
    let (mut legs, mut is_aground, mut runs_aground) = (Vec::<Leg>::new(), Edge::FALSE, Edge::FALSE);
    loop {
        let mut asked = more.clone();
        let goal = asked.gates.and(round_ends, !runs_aground);
        let mut asked: Design = asked.with_goals([goal], &[!is_aground]);
        if let Some(Leg { state, .. }) = legs.last() {
            asked
                .aig
                .latches
                .iter_mut()
                .enumerate()
                .for_each(|(index, latch)| latch.reset = Some(state[index]));
        }
        let (asked, mut budget) = (Arc::new(asked), budget);
        budget.weight *= weight();
        match ask(&asked, counted.premises.clone(), Effort::Invariant, budget, &at_the_end).remove(0) {
            Answer::Reached { trace, cycle, .. } => {
                let trace = trace.resized(cycle + 1);
                let state = state_after(aig, &trace);
                let is_same = |leg: &Leg| {
                    leg.state
                        .symmetric_difference(&state)
                        .all(|latch| !matters[aig.latch(latch).node().index()])
                };
                let is_closed = legs.iter().any(is_same);
                legs.push(Leg { trace, state });
                if is_closed {
                    let initial = legs[0].trace.initial.clone();
                    return Some(Outcome::Loops(Trace {
                        initial,
                        inputs: legs.into_iter().flat_map(|leg| leg.trace.inputs).collect(),
                    }));
                }
            }
            Answer::Unreachable { steps, .. } => {
                let shoal = steps
                    .iter()
                    .filter(|step| step.depth > 0)
                    .flat_map(|step| step.facts.clone())
                    .collect_vec();
                let shoal = needed(&asked, &shoal, &budget.cores().turn(&|| budget.is_spent()))
                    .ok()?
                    .unwrap_or(shoal);
                let next = |edge: Edge| match aig.kind(edge.node()) {
                    Kind::Latch(latch) => aig.latches[latch].next ^ edge.is_inverted(),
                    _ => edge,
                };
                is_aground = widened(&mut more.gates, is_aground, &shoal, |edge| edge);
                runs_aground = widened(&mut more.gates, runs_aground, &shoal, next);
                shoals.push(shoal);
                if legs.pop().is_none() {
                    return prove(counted, &shoals, budget).map(Outcome::Holds);
                }
            }
            Answer::Open { .. } => return None,
        }
    }
}

/// The clauses of an invariant that its proof of the design's goal needs. The fewer they are, the wider is the shoal.
fn needed(
    asked: &Design,
    invariant: &[Fact],
    should_stop: &dyn Fn() -> bool,
) -> Result<Option<Vec<Fact>>, Interrupted> {
    let model = Model::unless_stopped(Reduced::new(asked, &no_merges(&asked.aig), |_| true), should_stop)?;
    let mut solver = Solver::new(model.netlist.clone(), should_stop);
    model.constraints.iter().for_each(|&lit| solver.add_clause([lit]));
    let mut clauses = Vec::new();
    for fact in invariant.iter().sorted_by_key(|fact| fact.len()) {
        let Some(clause) =
            model.clause(fact).filter(|own| own.iter().all(|lit| model.register(lit.var()).is_some()))
        else {
            return Ok(None);
        };
        let holds = !clause.iter().fold(Lit::TRUE, |none, &lit| solver.netlist_mut().and(none, !lit));
        clauses.push((holds, clause.iter().map(|&lit| !model.next(lit)).collect_vec(), fact));
    }
    let (mut kept, mut ruled_out) = (0, vec![vec![model.bads[0]]]);
    while let Some(goal) = ruled_out.pop() {
        // Those that are kept come first, so the refutation leans on them.
        let given = goal.into_iter().chain(clauses.iter().map(|own| own.0)).collect_vec();
        if solver.solve(&Query { background: &model.constraints, ..Query::new(&given) })?
            != sat::Answer::Unsat
        {
            return Ok(None);
        }
        let others = kept..clauses.len();
        for at in others {
            if solver.is_blamed(clauses[at].0) {
                ruled_out.push(clauses[at].1.clone());
                clauses.swap(kept, at);
                kept += 1;
            }
        }
    }
    Ok(Some(clauses[..kept].iter().map(|own| own.2.clone()).collect()))
}

fn state_after(aig: &Aig, trace: &Trace) -> FixedBitSet {
    let mut simulator = Simulator::<1>::new(aig);
    simulator.load(|latch| Word::splat(trace.initial[latch]));
    for inputs in &trace.inputs {
        simulator.evaluate(|input| Word::splat(inputs[input]));
        simulator.advance();
    }
    let mut state = FixedBitSet::with_capacity(aig.latches.len());
    state.extend((0..aig.latches.len()).filter(|&latch| simulator.value(aig.latch(latch)).any()));
    state
}

/// True where `earlier` is, and where all clauses of the shoal are.
fn widened(gates: &mut Builder, earlier: Edge, shoal: &[Fact], read: impl Fn(Edge) -> Edge) -> Edge {
    let clauses = shoal.iter().map(|fact| !gates.all(fact.iter().map(|&edge| !read(edge)))).collect_vec();
    let is_within = gates.all(clauses);
    gates.or(earlier, is_within)
}

/// The rank has a bit for each shoal: that neither it nor an earlier one has the state.
fn prove(counted: &Counted, shoals: &[Vec<Fact>], budget: Budget) -> Option<Argument> {
    let build = |more: &mut Derivation| {
        let (places, mut is_aground) = (more.clone(), Edge::FALSE);
        let mut is_beyond = |shoal: &Vec<Fact>| {
            is_aground = widened(&mut more.gates, is_aground, shoal, |edge| places.edge(edge));
            !is_aground
        };
        (shoals.iter().map(&mut is_beyond).collect(), !is_aground)
    };
    counted.prove(shoals.len(), build, budget)
}
