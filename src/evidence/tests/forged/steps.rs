//! Whatever steps a checker is offered, and in whatever order, it accepts only true ones.

use std::sync::Arc;

use circuit::{Aig, Design, Edge, Expect, Node, Property};
use evidence::{Advice, Basis, Checker, Detour, Fact, Rejection, Scope, Step, witness_circuit};
use fastrand::Rng;
use itertools::{Itertools, iproduct};
use proptest::prelude::*;
use testing::{config, oracle, parse, sketch, step};

use crate::{all, and, design, latches, units};

fn random_advice(rng: &mut Rng, nodes: usize, cycle: usize) -> Advice {
    match rng.u8(..5) {
        0 | 1 => Advice::Solve,
        2 => Advice::Enumerate,
        3 => Advice::Columns(Box::new(random_advice(rng, nodes, cycle))),
        _ => Advice::Split(
            (rng.usize(..=cycle), Node::new(rng.usize(..nodes))),
            Box::new([(); 2].map(|()| random_advice(rng, nodes, cycle))),
        ),
    }
}

fn random_step(rng: &mut Rng, design: &Design) -> Step {
    let (aig, depth) = (&design.aig, rng.usize(..3));
    // Latches and properties make the facts that are nearly inductive.
    let edge = |rng: &mut Rng| match rng.u8(..4) {
        0 => !rng.choice(&design.properties).unwrap().bad,
        1 => Node::new(rng.usize(..aig.node_count())).edge() ^ rng.bool(),
        _ => Node::new(rng.usize(..aig.first_gate())).edge() ^ rng.bool(),
    };
    let facts = (0..rng.u8(1..3)).map(|_| (0..rng.u8(1..3)).map(|_| edge(rng)).collect()).collect();
    let mut step = Step::new(if rng.bool() { Scope::Local } else { Scope::Global }, depth, facts);
    match (rng.u8(..3), edge(rng), edge(rng)) {
        (0, a, b) if a.node() != b.node() => {
            step.equalities.push((a.max(b).node(), a.min(b)));
            step.facts.truncate(rng.usize(..2));
        }
        (1, ..) => {
            for (fact, cycle) in iproduct!(0..step.facts.len(), 0..=depth) {
                let advice = random_advice(rng, aig.node_count(), cycle);
                step.advice.extend(rng.bool().then_some(((fact, cycle), advice)));
            }
        }
        _ => {}
    }
    step
}

fn is_true(design: &Design, step: &Step) -> bool {
    let equalities =
        step.equalities.iter().flat_map(|&(node, edge)| [[node.edge(), !edge], [!node.edge(), edge]]);
    let mut asked = design.clone();
    for clause in step.facts.iter().map(|fact| fact.to_vec()).chain(equalities.map(Vec::from)) {
        let is_false = all(&mut asked.aig, clause.into_iter().map(|edge| !edge));
        asked.properties.push(Property::new(String::new(), is_false, Expect::Fail));
    }
    let truths = oracle(&asked).0.split_off(design.properties.len());
    truths.iter().all(|truth| if step.scope == Scope::Local { truth.local } else { truth.global }.is_none())
}

fn accept(design: &Design, step: Step) -> Result<(), Rejection> {
    Checker::new(design, &|| false).accept(&Arc::new(step))
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn only_true_steps_are_accepted_also_after_a_rejection(sketch in sketch(), seed: u64) {
        let (design, mut rng) = (sketch.design(), Rng::with_seed(seed));
        let (mut checker, mut accepted) = (Checker::new(&design, &|| false), 0);
        for _ in 0..25 {
            let step = Arc::new(random_step(&mut rng, &design));
            // A claim that was left behind would pass the second time.
            if checker.accept(&step).is_ok() || checker.accept(&step).is_ok() {
                prop_assert!(is_true(&design, &step), "{step:?}");
                accepted += 1;
            }
        }
        prop_assert_eq!(checker.steps(), accepted);
        for (property, truth) in oracle(&design).0.into_iter().enumerate() {
            prop_assert!(truth.local.is_none() || checker.confirm([(property, Scope::Local)]).is_err());
            prop_assert!(truth.global.is_none() || checker.confirm([(property, Scope::Global)]).is_err());
        }
    }
}

/// Two latches that keep their first values, which are false.
const STILL: &str = "aag 2 0 2 0 0 1\n2 2\n4 4\n2\n";

#[test]
fn a_step_that_breaks_the_form_is_rejected_though_it_is_true() {
    let design = parse(STILL);
    let [a, b] = [0, 1].map(|latch| design.aig.latch(latch));
    let equal = |equalities: &[_]| Step { equalities: equalities.into(), ..units(1, &[!a]) };
    let advised = |step: Step, at| Step { advice: [(at, Advice::Solve)].into_iter().collect(), ..step };
    let detour = |step: Step, gate| {
        let steps = vec![Arc::new(units(1, &[!a]))];
        Step { basis: Basis::Detour(Arc::new(Detour { gates: vec![gate], steps })), ..step }
    };
    let (sound, beyond) = (equal(&[(b.node(), a)]), Node::new(3));
    for step in [sound.clone(), advised(equal(&[]), (0, 1)), detour(equal(&[]), [a, b])] {
        assert_eq!(accept(&design, step), Ok(()));
    }
    let malformed = [
        units(1, &[beyond.edge()]),
        equal(&[(beyond, a)]),
        equal(&[(b.node(), b)]),
        equal(&[(b.node(), a), (b.node(), Edge::FALSE)]),
        // Neither advice nor a detour checks equalities.
        advised(sound.clone(), (0, 1)),
        detour(sound, [a, b]),
        advised(equal(&[]), (1, 1)),
        advised(equal(&[]), (0, 2)),
        detour(equal(&[]), [a, beyond.edge()]),
    ];
    for step in malformed {
        assert_eq!(accept(&design, step.clone()), Err(Rejection::Malformed(0)), "{step:?}");
    }
}

#[test]
fn one_false_fact_among_many_is_found_on_any_core() {
    let mut aig = Aig { inputs: 1, latches: latches(80, Some(false)), gates: Vec::new() };
    let facts = (0..80).map(|latch| !aig.latch(latch)).collect_vec();
    (0..80).for_each(|latch| aig.latches[latch].next = aig.latch(latch));
    assert_eq!(accept(&design(aig.clone(), &[]), units(1, &facts)), Ok(()));
    for wrong in [0, 1, 40, 78, 79] {
        let mut flawed = aig.clone();
        flawed.latches[wrong].next = aig.input(0);
        assert_eq!(accept(&design(flawed, &[]), units(1, &facts)), Err(Rejection::Induction(0)));
    }
}

#[test]
fn a_check_that_is_stopped_accepts_nothing() {
    let design = parse(STILL);
    let (fact, equal) = (!design.aig.latch(0), (design.aig.latch(1).node(), Edge::FALSE));
    let advice = [0, 1].map(|cycle| ((0, cycle), Advice::Enumerate)).into_iter().collect();
    let detour = Arc::new(Detour { gates: Vec::new(), steps: vec![Arc::new(units(1, &[fact]))] });
    let steps = [
        units(0, &[Edge::TRUE]),
        units(1, &[fact]),
        Step { advice, ..units(1, &[fact]) },
        Step { equalities: vec![equal], ..units(1, &[]) },
        Step { basis: Basis::Detour(detour), ..units(1, &[fact]) },
    ];
    let mut checker = Checker::new(&design, &|| true);
    for step in steps {
        assert_eq!(accept(&design, step.clone()), Ok(()));
        assert_eq!(checker.accept(&Arc::new(step)), Err(Rejection::Stopped));
    }
    assert_eq!(checker.confirm_clear(Scope::Global, &[0], 1), Err(Rejection::Stopped));
    assert_eq!(checker.confirm([(0, Scope::Global)]), Err(Rejection::Unproved(0)));
}

/// An outside checker believes a witness only as far as it is the design, and its property implies the design's.
#[test]
fn a_witness_circuit_keeps_the_design_and_passes_for_no_false_ledger() {
    // The first input runs through three latches if the constraint lets it. A fourth latch takes runs out of reset.
    let mut aig = Aig { inputs: 2, latches: latches(4, Some(false)), gates: Vec::new() };
    let (input, other, last) = (aig.input(0), aig.input(1), aig.latch(2));
    let nexts = [and(&mut aig, input, !last), aig.latch(0), aig.latch(1), !aig.latch(3)];
    aig.latches.iter_mut().zip(nexts).for_each(|(latch, next)| latch.next = next);
    let [shut, open] = [!input, input].map(|wanted| and(&mut aig, wanted, other));
    for (holds, depth) in iproduct!([shut, open], 1..5) {
        let given = Design { constraints: vec![crate::constraint(holds)], ..design(aig.clone(), &[last]) };
        let inner = vec![Arc::new(units(depth, &[!last]))];
        let basis = Basis::Detour(Arc::new(Detour { gates: Vec::new(), steps: inner.clone() }));
        for ledger in [inner, vec![Arc::new(Step { basis, ..units(0, &[!last]) })]] {
            let witness = witness_circuit(&given, &ledger);
            let invariant =
                Step::new(Scope::Global, 1, vec![Fact::from_slice(&[!witness.properties[0].bad])]);
            assert_eq!(accept(&witness, invariant).is_ok(), holds == shut && depth >= 3);
            for (state, inputs) in iproduct!(0..16, 0..4) {
                let (own, copied) = (step(&aig, state, inputs), step(&witness.aig, state, inputs));
                assert_eq!(own(holds), copied(witness.constraints[0].holds));
                let mut pairs = aig.latches.iter().zip(&witness.aig.latches);
                assert!(pairs.all(|(a, b)| own(a.next) == copied(b.next) && a.reset == b.reset));
            }
        }
    }
}
