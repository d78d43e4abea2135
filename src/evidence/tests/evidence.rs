//! Tampered evidence is rejected, and explanations are true.

use std::collections::BTreeSet;
use std::sync::Arc;

use circuit::{Design, Edge, Expect, Kind, Node};
use engine::Verdict;
use engine::fixtures::solve;
use evidence::{
    Advice, Basis, Care, Checker, Detour, Explainer, Fact, Rejection, Scope, Step, Trace, Waveform,
    in_strides, replay, witness_circuit,
};
use fixedbitset::FixedBitSet;
use itertools::iproduct;
use proptest::prelude::*;
use testing::{config, oracle, parse, sketch, step};

/// Three latches in a row behind a constant false. b0 says the last is never set.
const DELAY_LINE: &str = "aag 3 0 3 0 0 1\n2 0\n4 2\n6 4\n6\n";

fn unit(code: u32) -> Fact {
    Fact::from_slice(&[Edge::from_code(code)])
}

fn check(design: &Design, ledger: &[Step], claims: &[(usize, Scope)]) -> Result<(), Rejection> {
    let mut checker = Checker::new(design, &|| false);
    ledger.iter().try_for_each(|step| checker.accept(&Arc::new(step.clone())))?;
    checker.confirm(claims.iter().copied())
}

/// By node, its value where the known ones force it.
fn forced(design: &Design, known: impl Fn(Node) -> Option<bool>) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::new();
    for node in design.aig.nodes() {
        values.push(known(node).or(match design.aig.kind(node) {
            Kind::False => Some(false),
            Kind::And(operands) => {
                match operands.map(|edge| values[edge.node().index()].map(|value| value ^ edge.is_inverted()))
                {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [a, b] => a.and(b),
                }
            }
            _ => None,
        }));
    }
    values
}

#[test]
fn a_proof_with_anything_missing_is_rejected() {
    let (design, claim) = (parse(DELAY_LINE), [(0, Scope::Global)]);
    let global =
        |depth, codes: &[u32]| Step::new(Scope::Global, depth, codes.iter().copied().map(unit).collect());
    assert_eq!(check(&design, &[global(1, &[3, 5, 7])], &claim), Ok(()));
    assert_eq!(check(&design, &[global(3, &[7])], &claim), Ok(()));
    assert_eq!(check(&design, &[global(2, &[7])], &claim), Err(Rejection::Induction(0)));
    assert_eq!(check(&design, &[global(1, &[3, 7])], &claim), Err(Rejection::Induction(0)));
    assert_eq!(check(&design, &[global(1, &[3, 5])], &claim), Err(Rejection::Unproved(0)));
    assert_eq!(check(&design, &[global(1, &[2])], &claim), Err(Rejection::Base { step: 0, cycle: 0 }));
    assert_eq!(check(&design, &[global(1, &[99])], &claim), Err(Rejection::Malformed(0)));
    let upwards = Step { equalities: vec![(Node::new(1), Edge::from_code(4))], ..global(1, &[]) };
    assert_eq!(check(&design, &[upwards], &[]), Err(Rejection::Malformed(0)));
}

#[test]
fn a_local_proof_does_not_pass_for_a_global_one() {
    let design = parse(include_str!("../../../tests/cases/aiger/cause_effect.aag"));
    let local = [Step::new(Scope::Local, 1, vec![unit(5)])];
    assert_eq!(check(&design, &local, &[(1, Scope::Local)]), Ok(()));
    assert_eq!(check(&design, &local, &[(1, Scope::Global)]), Err(Rejection::Unproved(1)));
    let laundered = [local[0].clone(), Step::new(Scope::Global, 0, vec![unit(5)])];
    assert_eq!(check(&design, &laundered, &[(1, Scope::Global)]), Err(Rejection::Induction(1)));
}

#[test]
fn a_tampered_trace_shows_no_failure() {
    // The latch follows the input and is bad; a second input must stay low.
    let design = parse("aag 3 2 1 0 0 1 1\n2\n4\n6 2\n6\n5\n");
    let failures = |tamper: fn(&mut Trace)| {
        let mut trace = Trace::quiet(&design.aig, 2);
        trace.inputs[0].insert(0);
        tamper(&mut trace);
        replay(&design, &[Arc::new(trace)], &|| false).remove(0).failures.len()
    };
    assert_eq!(failures(|_| {}), 1);
    assert_eq!(failures(|trace| trace.inputs[0].clear()), 0);
    assert_eq!(failures(|trace| trace.inputs[1].insert(1)), 0);
    assert_eq!(failures(|trace| trace.initial.insert(0)), 0);
    assert_eq!(failures(|trace| trace.inputs.truncate(1)), 0);
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn no_tampered_ledger_proves_what_is_false(sketch in sketch(), codes in any::<[u32; 2]>(), depth in 0..4usize, global: bool) {
        let design = sketch.design();
        let scope = if global { Scope::Global } else { Scope::Local };
        let [a, b] = codes.map(|code| Edge::from_code(code % (2 * design.aig.node_count() as u32)));
        let honest: Vec<Step> = solve(&design).ledger.iter().map(|step| Step::clone(step)).collect();
        for (property, truth) in oracle(&design).0.iter().enumerate().filter(|(_, truth)| if global { truth.global } else { truth.local }.is_some()) {
            let claim = Fact::from_slice(&[!design.properties[property].bad]);
            let forgeries = [Step::new(scope, depth, vec![claim.clone(), Fact::from_slice(&[a, b])]), Step { equalities: vec![(a.max(b).node(), a.min(b))], ..Step::new(scope, depth, vec![claim]) }];
            for forgery in forgeries {
                prop_assert!(check(&design, &[honest.clone(), vec![forgery]].concat(), &[(property, scope)]).is_err(), "{truth:?}");
            }
        }
    }

    #[test]
    fn no_advice_and_no_detour_gets_a_step_accepted_that_fails_without(sketch in sketch(), picks in any::<[usize; 4]>(), depth in 0..3usize, global: bool) {
        let design = sketch.design();
        let scope = if global { Scope::Global } else { Scope::Local };
        let split = |pick: usize, cases| Advice::Split((pick % (depth + 1), Node::new(pick / 4 % design.aig.node_count())), Box::new(cases));
        let tree = split(picks[0], [split(picks[1], [Advice::Solve, Advice::Solve]), split(picks[2], [Advice::Solve, Advice::Solve])]);
        for property in &design.properties {
            let plain = Step::new(scope, depth, vec![Fact::from_slice(&[!property.bad])]);
            let is_accepted = |step: Step| check(&design, &[step], &[]).is_ok();
            let expected = is_accepted(plain.clone());
            for advice in [Advice::Solve, Advice::Enumerate, tree.clone(), Advice::Columns(Box::new(tree.clone()))] {
                let advised = Step { advice: (0..=depth).map(|cycle| ((0, cycle), advice.clone())).collect(), ..plain.clone() };
                prop_assert!(expected || !is_accepted(advised.clone()), "{advice:?}");
                prop_assert!(advice != Advice::Solve || is_accepted(advised) == expected);
            }
            let detour = |steps| Step { basis: Basis::Detour(Arc::new(Detour { gates: vec![[property.bad, Edge::TRUE]], steps })), ..plain.clone() };
            let own = Step::new(scope, depth, vec![Fact::from_slice(&[!Node::new(design.aig.node_count()).edge()])]);
            let repeated = Step { depth: 0, ..plain.clone() };
            prop_assert_eq!(is_accepted(detour(vec![Arc::new(own), Arc::new(repeated)])), expected);
            let local = Arc::new(Step { scope: Scope::Local, ..plain.clone() });
            prop_assert!(!is_accepted(detour(Vec::new())) && is_accepted(detour(vec![local])) == (expected && !global));
        }
    }

    #[test]
    fn an_exhaustive_step_is_accepted_just_if_it_is_true_and_every_run_ends(sketch in sketch(), depth in 0..5usize, global: bool) {
        let design = sketch.design();
        let (aig, scope) = (&design.aig, if global { Scope::Global } else { Scope::Local });
        let is_reset = |state: &u32| aig.latches.iter().enumerate().all(|(n, latch)| latch.reset.is_none_or(|value| value == (state >> n & 1 == 1)));
        let mut states = BTreeSet::from_iter((0..1 << aig.latches.len()).filter(is_reset));
        let (mut fails, mut goes_on) = (vec![false; design.properties.len()], false);
        for cycle in 0..=depth {
            for (state, inputs) in iproduct!(std::mem::take(&mut states), 0..1 << aig.inputs) {
                let value = step(aig, state, inputs);
                if design.constraints.iter().all(|constraint| value(constraint.holds)) {
                    goes_on |= cycle == depth;
                    fails.iter_mut().zip(&design.properties).for_each(|(fails, property)| *fails |= value(property.bad));
                    let next = aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum();
                    states.extend((global || design.assertions().all(|(_, own)| !value(own.bad))).then_some::<u32>(next));
                }
            }
        }
        for (property, fails) in design.properties.iter().zip(fails) {
            let claim = Step { basis: Basis::Exhaustion, ..Step::new(scope, depth, vec![Fact::from_slice(&[!property.bad])]) };
            prop_assert_eq!(check(&design, &[claim], &[]).is_ok(), !fails && !goes_on);
        }
    }

    #[test]
    fn no_steps_in_strides_prove_what_is_false(sketch in sketch(), cycles in 0..4usize, depth in 0..3usize, global: bool) {
        let (design, scope) = (sketch.design(), if global { Scope::Global } else { Scope::Local });
        let strided = Arc::new(in_strides(&design, cycles.max(1)));
        let honest = solve(&strided);
        for (property, truth) in oracle(&design).0.iter().enumerate() {
            let claim = |design: &Design| Step::new(scope, depth, vec![Fact::from_slice(&[!design.properties[property].bad])]);
            let is_accepted = |steps| check(&design, &[Step { basis: Basis::Strides(cycles, steps), ..claim(&design) }], &[]).is_ok();
            if if global { truth.global } else { truth.local }.is_some() {
                prop_assert!(!is_accepted(honest.ledger.clone()) && !is_accepted([&honest.ledger[..], &[Arc::new(claim(&strided))]].concat()));
            } else if honest.properties[property].proof.is_some_and(|step| honest.ledger[step].scope.serves(scope)) {
                prop_assert_eq!(is_accepted(honest.ledger.clone()), cycles > 0);
            }
        }
    }

    #[test]
    fn a_witness_circuit_is_inductive_in_one_step_and_implies_the_assertions(sketch in sketch(), depth in 1..4usize) {
        let mut design = Design::clone(&sketch.design());
        let truths = oracle(&design).0;
        design.properties.iter_mut().zip(truths).filter(|(_, truth)| truth.global.is_some()).for_each(|(property, _)| property.expect = Expect::Fail);
        let findings = solve(&Arc::new(design));
        prop_assert!(findings.all_assertions_hold());
        // A true step stays true at a greater depth, and makes the witness remember more cycles.
        let ledger = [findings.ledger.clone(), vec![Arc::new(Step::new(Scope::Local, depth, Vec::new()))]].concat();
        let witness = witness_circuit(&findings.design, &ledger);
        let invariant = Step::new(Scope::Global, 1, vec![Fact::from_slice(&[!witness.properties[0].bad])]);
        prop_assert_eq!(check(&witness, &[invariant], &[(0, Scope::Global)]), Ok(()));
        for (state, inputs) in iproduct!(0..1 << findings.design.aig.latches.len(), 0..1 << witness.aig.inputs).filter(|_| witness.aig.latches.len() <= 32) {
            let (original, stronger) = (step(&findings.design.aig, state, inputs), step(&witness.aig, state, inputs));
            prop_assert!(stronger(witness.properties[0].bad) || findings.design.assertions().all(|(_, assertion)| !original(assertion.bad)));
        }
    }

    #[test]
    fn every_filling_of_the_dont_cares_still_fails(sketch in sketch(), seed: u64) {
        let (design, mut random) = (sketch.design(), fastrand::Rng::with_seed(seed));
        for finding in solve(&design).properties {
            let Some(failure) = finding.failure else { continue };
            let care = Care::new(&Waveform::new(design.clone(), failure.trace.clone(), &|| false).unwrap(), &failure, &|| false).unwrap();
            let leaves = iproduct!(0..=failure.cycle, design.aig.nodes().take(design.aig.first_gate()));
            let free: Vec<(usize, Node)> = leaves.filter(|&(cycle, node)| care.is_free(&design, node, cycle)).collect();
            // Every filling where there are few, and a sample where there are many.
            let fillings = (0..1u64 << free.len().min(10)).map(|low| {
                let (mut trace, bits) = (failure.trace.resized(failure.cycle + 1), low | random.u64(..) << 10);
                for (n, &(cycle, node)) in free.iter().enumerate() {
                    match design.aig.kind(node) {
                        Kind::Input(input) => trace.inputs[cycle].set(input, bits >> (n % 64) & 1 == 1),
                        Kind::Latch(latch) => trace.initial.set(latch, bits >> (n % 64) & 1 == 1),
                        _ => unreachable!(),
                    }
                }
                Arc::new(trace)
            });
            for replay in replay(&design, &fillings.collect::<Vec<_>>(), &|| false) {
                let same = replay.failures.iter().find(|other| (other.property, other.cycle) == (failure.property, failure.cycle));
                prop_assert!(same.is_some_and(|same| same.is_local() || finding.local != Verdict::Fails));
            }
        }
    }

    #[test]
    fn each_answer_to_why_forces_its_value(sketch in sketch(), seed: u64) {
        let (design, mut random) = (sketch.design(), fastrand::Rng::with_seed(seed));
        let aig = &design.aig;
        let mut trace = Trace::quiet(aig, 70);
        trace.inputs.fill_with(|| FixedBitSet::with_capacity_and_blocks(aig.inputs, [random.usize(..1 << aig.inputs)]));
        let (waveform, explainer) = (Waveform::new(design.clone(), Arc::new(trace), &|| false).unwrap(), Explainer::new(&design));
        let named = design.signals.iter().map(|signal| (signal.bits[0], true));
        for ((edge, is_named), cycle) in iproduct!(named.chain(design.properties.iter().map(|property| (property.bad, false))), [0, 1, 2, 64]) {
            let reasons = if is_named { explainer.why(&waveform, &[edge], cycle) } else { explainer.why_unnamed(&waveform, edge, cycle) };
            let (target, at) = match aig.kind(edge.node()) {
                Kind::Latch(latch) if is_named && cycle > 0 => (aig.latches[latch].next ^ edge.is_inverted(), cycle - 1),
                Kind::Latch(_) | Kind::Input(_) if is_named => {
                    prop_assert!(reasons.is_empty());
                    continue;
                }
                _ => (edge, cycle),
            };
            let given: Vec<Node> = reasons.iter().map(|reason| design.signals[reason.signal].bits[0].node()).collect();
            prop_assert!(reasons.iter().all(|reason| reason.cycle == at) && !(is_named && at == cycle && given.contains(&edge.node())));
            let values = forced(&design, |node| given.contains(&node).then(|| waveform.value(node.edge(), at)));
            prop_assert_eq!(values[target.node().index()].map(|value| value ^ target.is_inverted()), Some(waveform.value(edge, cycle)));
        }
    }
}

#[test]
fn a_false_equality_cannot_hide_behind_a_constraint() {
    // The constraint and the bad state are both the input, which the step claims is never true.
    let design = parse("aag 1 1 0 0 0 1 1\n2\n2\n2\n");
    for depth in 0..3 {
        let forged = Step {
            equalities: vec![(Node::new(1), Edge::FALSE)],
            ..Step::new(Scope::Global, depth, vec![unit(3)])
        };
        assert!(check(&design, &[forged], &[(0, Scope::Global)]).is_err());
    }
}

#[test]
fn only_an_input_that_a_constraint_plainly_gives_a_value_may_be_tied_to_it() {
    // The constraints are that the first input and the latch are set, and that the first two inputs are not both set.
    let design = parse("aag 6 3 1 0 2 1 2\n2\n4\n6\n8 8 1\n6\n10\n13\n10 8 2\n12 4 2\n");
    for (node, code) in iproduct!(1..7, 0..4) {
        let equalities = vec![(Node::new(node), Edge::from_code(code))];
        let tie = Step { basis: Basis::Constraints, equalities, ..Step::new(Scope::Global, 0, Vec::new()) };
        assert_eq!(check(&design, std::slice::from_ref(&tie), &[]).is_ok(), (node, code) == (1, 1));
        assert!(check(&design, &[Step { facts: vec![unit(7)], ..tie }], &[]).is_err());
    }
}
