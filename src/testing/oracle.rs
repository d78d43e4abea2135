//! The meaning of the verdicts, by visiting every state. It shares no code with the engine.

use std::collections::BTreeSet;

use crate::circuit::{Aig, Design, Edge, Expect};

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
    let assertions: Vec<Edge> =
        design.properties.iter().filter(|p| p.expect == Expect::Hold).map(|p| p.bad).collect();
    let ((local, _), (global, has_run)) = (explore(design, &assertions), explore(design, &[]));
    (local.into_iter().zip(global).map(|(local, global)| Truth { local, global }).collect(), !has_run)
}

/// A run does not go on past a cycle in which one of `ending` is true.
fn explore(design: &Design, ending: &[Edge]) -> (Vec<Option<usize>>, bool) {
    let aig = &design.aig;
    let is_reset = |state: &u32| {
        aig.latches.iter().enumerate().all(|(n, latch)| latch.reset != Some(state >> n & 1 == 0))
    };
    let mut frontier: Vec<u32> = (0..1 << aig.latches.len()).filter(is_reset).collect();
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
