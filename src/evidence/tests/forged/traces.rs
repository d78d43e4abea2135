//! Random traces show exactly what a plain simulation of each shows.

use std::sync::Arc;

use circuit::{Design, Edge, Node};
use evidence::{Rejection, Scope, Trace, Visit, confirm_visits, find_lasso, is_endless, replay};
use fastrand::Rng;
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use proptest::prelude::*;
use testing::{config, parse, step, temporal};

use crate::next_state;

/// Now and then it starts where no run does.
fn random_trace(rng: &mut Rng, design: &Design) -> Arc<Trace> {
    let mut trace = Trace::quiet(&design.aig, rng.usize(..9));
    for (n, latch) in design.aig.latches.iter().enumerate() {
        trace.initial.set(n, latch.reset.filter(|_| rng.u8(..50) > 0).unwrap_or_else(|| rng.bool()));
    }
    trace.inputs.iter_mut().for_each(|row| row.extend((0..design.aig.inputs).filter(|_| rng.bool())));
    Arc::new(trace)
}

fn number(bits: &FixedBitSet) -> u32 {
    bits.ones().map(|bit| 1 << bit).sum()
}

/// The state and the values in each cycle, for as long as the inputs make a run.
fn run<'a>(
    design: &Design,
    initial: &FixedBitSet,
    inputs: impl IntoIterator<Item = &'a FixedBitSet>,
) -> Vec<(u32, impl Fn(Edge) -> bool)> {
    let (aig, mut state) = (&design.aig, number(initial));
    let is_reset = aig.latches.iter().enumerate().all(|(n, latch)| latch.reset != Some(!initial[n]));
    let cycles = inputs.into_iter().map(|inputs| {
        let value = step(aig, state, number(inputs));
        (std::mem::replace(&mut state, next_state(aig, &value)), value)
    });
    cycles
        .take_while(|(_, value)| is_reset && design.constraints.iter().all(|one| value(one.holds)))
        .collect()
}

/// The first cycle in which assumed assertions fail, and those.
fn first_failures(design: &Design, run: &[(u32, impl Fn(Edge) -> bool)]) -> (usize, Vec<usize>) {
    let failing = run.iter().map(|(_, value)| design.assertions().filter(|one| value(one.1.bad)));
    let mut failing = failing.map(|all| all.map(|one| one.0).collect_vec()).enumerate();
    failing.find(|(_, all)| !all.is_empty()).unwrap_or((usize::MAX, Vec::new()))
}

/// Whether the trace comes back to a state, with each edge true on the way.
fn closes_a_loop(design: &Design, trace: &Trace, recurring: &[Edge]) -> bool {
    let run = run(design, &trace.initial, &trace.inputs);
    (0..run.len()).flat_map(|last| (0..=last).map(move |first| (first, last))).any(|(first, last)| {
        run[first].0 == next_state(&design.aig, &run[last].1)
            && recurring.iter().all(|&edge| run[first..=last].iter().any(|(_, value)| value(edge)))
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_replay_gives_each_first_failure_and_what_came_before(design in temporal(), seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let traces = (0..70).map(|_| random_trace(rng, &design)).collect_vec();
        for (trace, replay) in traces.iter().zip_eq(replay(&design, &traces, &|| false)) {
            let run = run(&design, &trace.initial, &trace.inputs);
            let (first, causes) = first_failures(&design, &run);
            let failures = design.properties.iter().enumerate().filter_map(|(index, property)| {
                let cycle = run.iter().position(|(_, value)| value(property.bad))?;
                let (causes, scope) = if cycle > first { (&causes[..], Scope::Global) } else { (&[][..], Scope::Local) };
                Some((cycle, index, causes, scope, trace))
            });
            let found = replay.failures.iter().map(|one| (one.cycle, one.property, &one.preceded_by[..], one.scope(), &one.trace));
            prop_assert_eq!(found.collect_vec(), failures.sorted_by_key(|failure| failure.0).collect_vec());
            let is_cut = run.len() < trace.cycles() && trace.starts_in_reset(&design.aig);
            prop_assert_eq!(replay.broken.map(|broken| broken.0), is_cut.then_some(run.len()));
        }
        prop_assert!(replay(&design, &traces, &|| true).iter().all(|replay| replay.failures.is_empty()));
    }

    #[test]
    fn a_visit_is_confirmed_exactly_if_it_is_made(design in temporal(), seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let mut made = Vec::new();
        for trace in (0..8).map(|_| random_trace(rng, &design)).collect_vec() {
            let run = run(&design, &trace.initial, &trace.inputs);
            for cycle in 0..=trace.cycles() {
                let edge = Node::new(rng.usize(..design.aig.node_count())).edge() ^ rng.bool();
                let is_made = run.get(..=cycle).is_some_and(|run| run.iter().any(|(_, value)| value(edge)));
                made.push(Visit { trace: trace.clone(), cycle, edge });
                prop_assert_eq!(confirm_visits(&design, &made, &|| true), Err(Rejection::Stopped));
                prop_assert_eq!(confirm_visits(&design, &made, &|| false), is_made.then_some(()).ok_or(Rejection::NoRun));
                made.pop_if(|_| !is_made);
            }
        }
    }

    #[test]
    fn a_lasso_goes_on_for_ever_and_is_local_only_if_no_assertion_ever_fails(design in temporal(), seed: u64) {
        let rng = &mut Rng::with_seed(seed);
        let (unproved, fairness) = (design.assertions().map(|one| one.0).collect_vec(), design.fairness.iter().map(|one| one.holds).collect_vec());
        let liveness = design.properties.iter().positions(|property| property.is_liveness()).collect_vec();
        for trace in (0..10).map(|_| random_trace(rng, &design)).collect_vec() {
            prop_assert!(is_endless(&design, &trace) || !closes_a_loop(&design, &trace, &fairness));
            prop_assert!(!is_endless(&design, &trace) || testing::has_fair_loop(&design, &fairness, false));
            for &property in &liveness {
                let recurring = design.recurring(property);
                let Some(failure) = find_lasso(&design, property, &trace, &unproved) else {
                    prop_assert!(!closes_a_loop(&design, &trace, &recurring));
                    continue;
                };
                let (lasso, trace) = (failure.lasso.unwrap(), &failure.trace);
                let run = run(&design, &trace.initial, &trace.inputs);
                prop_assert_eq!((run.len(), lasso.is_whole), (failure.cycle + 1, true));
                prop_assert_eq!(run[lasso.start].0, next_state(&design.aig, &run[failure.cycle].1));
                prop_assert!(recurring.iter().all(|&edge| run[lasso.start..].iter().any(|(_, value)| value(edge))));
                let causes = first_failures(&design, &run).1;
                prop_assert_eq!((failure.is_local(), &failure.preceded_by[..]), (causes.is_empty(), &causes[..]));
            }
        }
    }
}

#[test]
fn a_loop_beside_a_long_count_is_local_only_if_no_open_assertion_reads_the_count() {
    // The justice is always true. A counter of 20 bits comes round too late for a whole loop, and b0 fails in the end.
    let mut design = Design::clone(&parse("aag 0 0 0 0 0 1 0 1\n0\n1\n1\n"));
    let (aig, mut carry) = (&mut design.aig, Edge::TRUE);
    aig.latches = crate::latches(20, Some(false));
    for bit in (0..20).map(|n| (n, aig.latch(n))).collect_vec() {
        aig.latches[bit.0].next = crate::choose(aig, carry, !bit.1, bit.1);
        carry = crate::and(aig, carry, bit.1);
    }
    design.properties[0].bad = carry;
    let outcomes = [&[0][..], &[]].map(|unproved| {
        let failure = find_lasso(&design, 1, &Trace::quiet(&design.aig, 3), unproved).unwrap();
        (failure.is_local(), failure.lasso.unwrap().is_whole, failure.cycle)
    });
    assert_eq!(outcomes, [(false, false, 0), (true, false, 0)]);
}
