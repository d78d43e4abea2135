//! The meaning of the verdicts, by visiting every state. It shares no code with the engine.

use std::collections::BTreeSet;

use circuit::{Aig, Design, Edge};

/// The first cycle in which a property can fail, if any, locally and globally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Truth {
    pub local: Option<usize>,
    pub global: Option<usize>,
}

/// The value of every edge in one cycle. States and inputs are bit sets.
pub fn step(aig: &Aig, state: u32, inputs: u32) -> impl Fn(Edge) -> bool + use<> {
    let mut values = vec![false];
    values.extend((0..aig.inputs).map(|n| inputs >> n & 1 == 1));
    values.extend((0..aig.latches.len()).map(|n| state >> n & 1 == 1));
    for [a, b] in &aig.gates {
        values.push(a.through(&values) && b.through(&values));
    }
    move |edge| edge.through(&values)
}

/// Each property's truth, and whether the constraints admit no run.
pub fn oracle(design: &Design) -> (Vec<Truth>, bool) {
    let assertions: Vec<Edge> = design.assertions().map(|(_, assertion)| assertion.bad).collect();
    let ((local, _), (global, has_run)) = (explore(design, &assertions), explore(design, &[]));
    (local.into_iter().zip(global).map(|(local, global)| Truth { local, global }).collect(), !has_run)
}

/// Whether an endless run has each edge true again and again, and if `is_local` violates no assertion.
pub fn has_fair_loop(design: &Design, recurring: &[Edge], is_local: bool) -> bool {
    let aig = &design.aig;
    // Each step from a reachable state: from where, to where, and which of the edges are true in it.
    let mut steps: BTreeSet<(u32, u32, Vec<bool>)> = BTreeSet::new();
    let mut pending = reset_states(aig);
    let mut seen = BTreeSet::from_iter(pending.iter().copied());
    while let Some(state) = pending.pop() {
        for value in (0..1 << aig.inputs).map(|inputs| step(aig, state, inputs)) {
            let breaks = is_local && design.assertions().any(|(_, assertion)| value(assertion.bad));
            if !breaks && design.constraints.iter().all(|constraint| value(constraint.holds)) {
                let next =
                    aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum();
                steps.insert((
                    state,
                    next,
                    recurring.iter().map(|&edge| value(edge)).chain([true]).collect(),
                ));
                pending.extend(seen.insert(next).then_some(next));
            }
        }
    }
    // Drops the steps that cannot lead to one of each kind, until none goes.
    loop {
        let before = steps.len();
        for kind in 0..=recurring.len() {
            let mut leading: BTreeSet<u32> =
                steps.iter().filter(|step| step.2[kind]).map(|step| step.0).collect();
            while let Some(step) =
                steps.iter().find(|step| leading.contains(&step.1) && !leading.contains(&step.0))
            {
                leading.insert(step.0);
            }
            steps.retain(|step| leading.contains(&step.1));
        }
        if steps.len() == before {
            return before > 0;
        }
    }
}

/// The most cycles that a run has, up to a limit.
pub fn longest_run(design: &Design, limit: usize) -> usize {
    let (aig, mut states) = (&design.aig, BTreeSet::from_iter(reset_states(&design.aig)));
    let goes_on = |_: &usize| {
        let steps = itertools::iproduct!(&states, 0..1 << aig.inputs)
            .map(|(&state, inputs)| step(aig, state, inputs));
        states = steps
            .filter(|value| design.constraints.iter().all(|constraint| value(constraint.holds)))
            .map(|value| {
                aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum()
            })
            .collect();
        !states.is_empty()
    };
    (0..limit).take_while(goes_on).count()
}

fn reset_states(aig: &Aig) -> Vec<u32> {
    let is_reset = |state: &u32| {
        aig.latches.iter().enumerate().all(|(n, latch)| latch.reset != Some(state >> n & 1 == 0))
    };
    (0..1 << aig.latches.len()).filter(is_reset).collect()
}

/// A run does not go on past a cycle in which one of `ending` is true.
fn explore(design: &Design, ending: &[Edge]) -> (Vec<Option<usize>>, bool) {
    let aig = &design.aig;
    let mut frontier = reset_states(aig);
    let mut seen = BTreeSet::from_iter(frontier.iter().copied());
    let (mut first, mut has_run, mut cycle) = (vec![None; design.properties.len()], false, 0);
    while !frontier.is_empty() {
        for (state, inputs) in itertools::iproduct!(std::mem::take(&mut frontier), 0..1 << aig.inputs) {
            let value = step(aig, state, inputs);
            if !design.constraints.iter().all(|constraint| value(constraint.holds)) {
                continue;
            }
            has_run = true;
            for (first, _) in
                first.iter_mut().zip(&design.properties).filter(|(_, property)| value(property.bad))
            {
                first.get_or_insert(cycle);
            }
            let next =
                aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum();
            if !ending.iter().any(|&bad| value(bad)) && seen.insert(next) {
                frontier.push(next);
            }
        }
        cycle += 1;
    }
    (first, has_run)
}
