//! A bounded search for each of many goals that share most of their logic. It asks for any that is left, again and again.

use std::sync::Arc;

use circuit::{Design, Kind};
use evidence::{Trace, replay};
use itertools::Itertools;
use sat::{Interrupted, Lit, Var};

use super::{Answer, Listener};
use crate::Method;
use crate::model::{ClausalUnrolling, Model, Reduced, Start, no_merges};

const CONFLICT_LIMIT: u64 = 1500;
/// How far it goes on past a cycle in which it has reached a goal.
const FURTHER: usize = 1;

pub fn run(
    design: &Design,
    cycles: usize,
    near: Option<&Trace>,
    should_stop: &dyn Fn() -> bool,
    listener: &Listener,
) -> Vec<Answer> {
    let mut answers = vec![Answer::Open { cleared: 0 }; design.properties.len()];
    let mut search = || {
        let model =
            Model::unless_stopped(Reduced::new(design, &no_merges(&design.aig), |_| true), should_stop)?;
        let (mut clausal, mut open) =
            (ClausalUnrolling::new(&model, Start::Reset, should_stop), model.bads.clone());
        let (mut cycle, mut end, first) = (0, cycles, near.map_or(0, |near| near.cycles() - 1));
        while cycle < end && !clausal.is_full() {
            model.constraints.iter().try_for_each(|&lit| clausal.assume(cycle, &[lit]))?;
            if let Some(near) = near.filter(|_| cycle == first) {
                follow(&mut clausal, &model, design, near)?;
            }
            while cycle >= first && open.iter().any(|&goal| goal != Lit::FALSE) {
                let goals = open.iter().filter(|&&goal| goal != Lit::FALSE);
                let goals: Vec<Lit> = goals.map(|&goal| clausal.unrolling.at(cycle, goal)).try_collect()?;
                let read = |own: &mut ClausalUnrolling| {
                    model.trace(design, cycle + 1, own.unrolling.origins_of(own.solver.support()))
                };
                let Some(found) = clausal.any_within(&goals, &[], CONFLICT_LIMIT, read)? else {
                    return Ok(());
                };
                let Some(trace) = found else { break };
                let mut failures = replay(design, &[Arc::new(trace)], should_stop).remove(0).failures;
                failures.retain(|run| open[run.property] != Lit::FALSE);
                if failures.is_empty() {
                    return Ok(());
                }
                for run in failures {
                    let answer = Answer::Reached { trace: run.trace, cycle: run.cycle, method: Method::Bmc };
                    answers[run.property] = answer.clone();
                    let closed = listener(run.property, answer).into_iter().chain([run.property]);
                    closed.for_each(|goal| open[goal] = Lit::FALSE);
                }
                end = end.max(cycle + 1 + FURTHER);
            }
            cycle += 1;
        }
        Ok::<_, Interrupted>(())
    };
    // What was reached before an interruption still counts.
    let _ = search();
    answers
}

/// Has the solver find this very run. It then tries those values first, and so soon finds the runs that are like it.
fn follow(
    clausal: &mut ClausalUnrolling,
    model: &Model,
    design: &Design,
    run: &Trace,
) -> Result<(), Interrupted> {
    let (aig, last) = (&model.reduced.aig, run.cycles() - 1);
    let goals: Vec<Lit> = model.bads.iter().map(|&goal| clausal.unrolling.at(last, goal)).try_collect()?;
    let mut values = Vec::new();
    for (cycle, leaf) in itertools::iproduct!(0..=last, aig.nodes().take(aig.first_gate())) {
        let original = model.reduced.original(leaf.edge());
        let value = match design.aig.kind(original.node()) {
            Kind::Input(input) => run.inputs[cycle][input],
            Kind::Latch(latch) if cycle == 0 => run.initial[latch],
            _ => continue,
        };
        values.push(
            clausal.unrolling.at(cycle, Var::new(leaf.index()).lit() ^ (value == original.is_inverted()))?,
        );
    }
    clausal.any_within(&goals, &values, CONFLICT_LIMIT, |_| ()).map(drop)
}
