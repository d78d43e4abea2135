//! A bounded search for any goal, cheap enough to make for each of many designs.

use std::ops::Range;
use std::sync::Arc;

use circuit::Design;
use evidence::replay;
use sat::{Interrupted, Lit, Query};

use super::{Answer, Listener};
use crate::Method;
use crate::model::{Model, Reduced, Start, Unrolling, no_merges};

const CONFLICT_LIMIT: u64 = 2000;

pub fn run(
    design: &Design,
    cycles: Range<usize>,
    should_stop: &dyn Fn() -> bool,
    listener: &Listener,
) -> Vec<Answer> {
    let (mut cleared, mut failures) = (0, Vec::new());
    let search = || {
        let reduced = Reduced::new(design, &no_merges(&design.aig), |_| true);
        let model = Model::unless_stopped(reduced, should_stop)?;
        let mut unrolling = Unrolling::new(&model, Start::Reset, should_stop);
        for cycle in cycles {
            match any_goal(&model, &mut unrolling, cycle)? {
                sat::Answer::Unsat => cleared += usize::from(cleared == cycle),
                sat::Answer::Unknown => break,
                sat::Answer::Sat => return Ok(Some(Arc::new(unrolling.trace(design, cycle + 1)))),
            }
        }
        Ok::<_, Interrupted>(None)
    };
    if let Ok(Some(trace)) = search() {
        failures = replay(design, &[trace], should_stop).remove(0).failures;
    }
    let mut answers = vec![Answer::Open { cleared }; design.properties.len()];
    for run in failures {
        answers[run.property] = Answer::Reached { trace: run.trace, cycle: run.cycle, method: Method::Bmc };
        listener(run.property, answers[run.property].clone());
    }
    answers
}

fn any_goal(model: &Model, unrolling: &mut Unrolling, last: usize) -> Result<sat::Answer, Interrupted> {
    let mut goal = Vec::new();
    for (cycle, &constraint) in itertools::iproduct!(0..=last, &model.constraints) {
        goal.push(unrolling.at(cycle, constraint)?);
    }
    goal.retain(|&lit| lit != Lit::TRUE);
    let bads: Vec<Lit> = model.bads.iter().map(|&bad| unrolling.at(last, bad)).collect::<Result<_, _>>()?;
    let netlist = unrolling.solver.netlist_mut();
    goal.push(!bads.into_iter().fold(Lit::TRUE, |none, bad| netlist.and(none, !bad)));
    unrolling.solver.solve(&Query { conflict_limit: CONFLICT_LIMIT, ..Query::new(&goal) })
}
