//! Liveness and triggers against the explicit-state oracle.

use std::sync::Arc;

use circuit::words::Gates;
use circuit::{Aig, Builder, Constraint, Design, Edge, Expect, Latch, Node, Property, Role, Signal, Trigger};
use diagnostic::Code;
use evidence::{
    Argument, ArgumentChecker, Checker, Counterexample, Monitor, Question, QuestionSetting, Rank, Scope,
    Settled,
};
use itertools::{Itertools, iproduct};
use proptest::collection::vec;
use proptest::prelude::*;
use testing::{config, has_fair_loop, oracle, parse, sketch, step};

use super::{Counted, Outcome, Reduction, Stabilising, lassos, ranked, settling, shoals};
use crate::ask::{Answer, Budget, Effort, ask, at_the_end};
use crate::fixtures::{assert_proved, solve, solve_with};
use crate::{Cores, Findings, Hints, Options, Reach, Verdict};

fn edge(design: &Design, pick: u16) -> Edge {
    Node::new(usize::from(pick / 2) % design.aig.node_count()).edge() ^ (pick % 2 == 1)
}

fn assert_lasso(design: &Design, failure: &Counterexample) {
    let (lasso, aig) = (failure.lasso.unwrap(), &design.aig);
    let number = |bits: &fixedbitset::FixedBitSet| bits.ones().map(|bit| 1 << bit).sum::<u32>();
    let (mut states, mut cycles) = (vec![number(&failure.trace.initial)], Vec::new());
    for inputs in &failure.trace.inputs[..=failure.cycle] {
        let value = step(aig, states[cycles.len()], number(inputs));
        states.push(aig.latches.iter().enumerate().map(|(n, latch)| u32::from(value(latch.next)) << n).sum());
        cycles.push(value);
    }
    assert!(
        failure.trace.starts_in_reset(aig) && lasso.is_whole && states.last() == Some(&states[lasso.start])
    );
    assert!(cycles.iter().all(|value| design.constraints.iter().all(|constraint| value(constraint.holds))));
    assert!(
        design
            .recurring(failure.property)
            .iter()
            .all(|&edge| cycles[lasso.start..].iter().any(|value| value(edge)))
    );
    let breaks = cycles.iter().any(|value| design.assertions().any(|(_, assertion)| value(assertion.bad)));
    assert_eq!(failure.is_local(), !breaks);
}

fn is_accepted(findings: &Findings, property: usize, argument: &Argument) -> bool {
    let design = &findings.design;
    let mut checker = Checker::new(design, &|| false);
    findings.ledger.iter().for_each(|step| checker.accept(step).unwrap());
    QuestionSetting::new(design, &checker, &argument.question).is_ok_and(|setting| {
        ArgumentChecker::new(&setting, &|| false).shows_no_recurrence(argument, &design.recurring(property))
            == Ok(true)
    })
}

/// The engine truly proves the goals of each faulty reduction, so only the check of the monitor stands in the way.
#[test]
fn no_fault_in_the_reduction_proves_a_property_that_fails() {
    // Two latches count to four, and the property fails because each is true again and again.
    let design = parse("aag 5 0 2 0 3 0 0 1\n2 3\n4 10\n2\n2\n4\n6 2 4\n8 3 5\n10 7 9\n");
    assert!(has_fair_loop(&design, &design.recurring(0), false));
    let reduction = Reduction::new(&design, Scope::Global, &[0], &Stabilising::default(), &[], &[]);
    let mut sound = Design::clone(&reduction.question.watched);
    sound.properties.truncate(4);
    let mut faulty = Vec::new();
    let mut add = |fault: &dyn Fn(&mut Aig)| {
        faulty.push(sound.clone());
        fault(&mut faulty.last_mut().unwrap().aig);
    };
    for latch in 0..13 {
        add(&|aig| aig.latches[latch].reset = Some(true));
        add(&|aig| aig.latches[latch].next = !aig.latches[latch].next);
        add(&|aig| aig.latches[latch].next = Edge::FALSE);
        add(&|aig| aig.latches[latch].next = Edge::TRUE);
    }
    for (gate, operand) in iproduct!(0..45, 0..2) {
        add(&|aig| aig.gates[gate][operand] = !aig.gates[gate][operand]);
        add(&|aig| aig.gates[gate][operand] = Edge::FALSE);
    }
    let mut forgeries = [0; 2];
    for watched in faulty.into_iter().map(Arc::new) {
        let asked = solve_with(
            &watched,
            &Options { cores: Cores::new(1), patience: 0, ..Options::default() },
            Hints::default(),
        )
        .0;
        let question = Arc::new(Question { scope: Scope::Global, kept: Vec::new(), inherited: 0, watched });
        for (goal, _) in asked.proved() {
            let argument = Argument {
                question: question.clone(),
                ..Argument::clone(&reduction.argument(goal, asked.ledger[..].into()))
            };
            assert!(!is_accepted(&Findings::new(design.clone()), 0, &argument), "{:?}", argument.monitor);
            forgeries[usize::from(goal > 0)] += 1;
        }
    }
    assert!(forgeries.iter().all(|&count| count >= 20), "{forgeries:?}");
}

/// Its first latches are one word, and its last property fails if these edges recur.
fn with_justice(design: &Design, justice: Vec<Edge>) -> Design {
    let mut design = design.clone();
    let bits = (0..design.aig.latches.len().min(4)).map(|latch| design.aig.latch(latch)).collect();
    design.signals = vec![Signal { bits, ..Signal::bit("all".into(), Role::Register, Edge::FALSE) }];
    design
        .properties
        .push(Property { justice: Some(justice), ..Property::new(String::new(), Edge::FALSE, Expect::Hold) });
    design
}

fn rank(design: &Design, scope: Scope) -> Option<Argument> {
    let (cores, assertions) = (Cores::new(1), design.assertions().map(|(index, _)| index).collect_vec());
    ranked::prove(
        design,
        scope,
        design.properties.len() - 1,
        &assertions,
        &[],
        Budget::new(&cores, &|| false),
    )
}

#[test]
fn a_rank_that_its_monitor_does_not_watch_is_rejected() {
    // Two latches count to three and stay there, and the property is that they get there.
    let design = parse("aag 4 0 2 0 2 1\n2 7\n4 9\n0\n6 2 5\n8 3 5\n");
    let design = with_justice(&design, vec![!design.aig.latch(1)]);
    let (findings, sound) = (Findings::new(Arc::new(design.clone())), rank(&design, Scope::Global).unwrap());
    let Some(Monitor::Rank(own)) = sound.monitor.clone() else { panic!("no rank") };
    assert!(is_accepted(&findings, 1, &sound));
    let beyond = Node::new(sound.question.watched.aig.node_count()).edge();
    let never = evidence::RoundCounter { round_ends: Edge::FALSE, ..own.rounds.clone() };
    let ranks = [Vec::new(), own.rank.iter().map(|&bit| !bit).collect(), [&own.rank[..], &[beyond]].concat()];
    for forged in ranks
        .map(|rank| Rank { rank, ..own.clone() })
        .into_iter()
        .chain([Rank { rounds: never, ..own.clone() }])
    {
        assert!(!is_accepted(
            &findings,
            1,
            &Argument { monitor: Some(Monitor::Rank(forged)), ..sound.clone() }
        ));
    }
}

/// The proof that no round ends in the steps that keep the constraints of the last property, if there is one.
fn by_settling(design: &Design, amend: impl Fn(&mut Vec<Settled>)) -> Option<Arc<Argument>> {
    let (property, cores) = (design.properties.len() - 1, Cores::new(1));
    let holds = design.constraints.iter().map(|constraint| constraint.holds).collect_vec();
    let mut settled =
        settling::find(design, &[design.recurring(property)], &holds, &[], &|| false).unwrap().remove(0);
    amend(&mut settled);
    let reduction = Reduction::new(
        design,
        Scope::Global,
        &[property],
        &[(property, settled)].into_iter().collect(),
        &[],
        &[],
    );
    let mut asked = Design::clone(&reduction.question.watched);
    asked.properties = vec![asked.properties.remove(1)];
    match ask(&Arc::new(asked), Vec::new(), Effort::Decide, Budget::new(&cores, &|| false), &at_the_end)
        .remove(0)
    {
        Answer::Unreachable { steps, .. } => Some(reduction.argument(1, steps)),
        _ => None,
    }
}

#[test]
fn a_timer_without_a_name_expires_at_any_width_unless_it_wraps() {
    for (width, wraps) in [(3, false), (48, false), (3, true)] {
        let mut gates = Builder::new(0, vec![Latch { next: Edge::FALSE, reset: Some(false) }; width]);
        let bits = (0..width).map(|latch| gates.aig.latch(latch)).collect_vec();
        let is_running = !gates.all(bits.iter().copied());
        let mut carry = gates.any(&[is_running, Edge::FALSE ^ wraps]);
        for (latch, &bit) in bits.iter().enumerate() {
            gates.aig.latches[latch].next = gates.xor(bit, carry);
            carry = gates.and(bit, carry);
        }
        let design = with_justice(&Design { aig: gates.aig, ..Design::default() }, vec![is_running]);
        let findings = Findings::new(Arc::new(design.clone()));
        assert_eq!(
            by_settling(&design, |_| {}).map(|proof| is_accepted(&findings, 0, &proof)),
            (!wraps).then_some(true)
        );
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn ranks_and_long_runs_agree_with_the_oracle(sketch in sketch(), justice in vec(any::<u16>(), 0..3)) {
        let design = sketch.design();
        let design = with_justice(&design, justice.into_iter().map(|pick| edge(&design, pick)).collect());
        let (property, findings) = (design.properties.len() - 1, Findings::new(Arc::new(design.clone())));
        for scope in [Scope::Local, Scope::Global] {
            let argument = rank(&design, scope);
            prop_assert!(argument.iter().all(|argument| is_accepted(&findings, property, argument)));
            // With so few latches each state comes to be a mode of its own, so the method is complete.
            prop_assert_eq!(argument.is_none(), has_fair_loop(&design, &design.recurring(property), scope == Scope::Local));
        }
        let holds = design.constraints.iter().map(|constraint| constraint.holds).collect_vec();
        let trace = lassos::find(&design, property, &holds, 1 << 14, &|| false);
        prop_assert!(trace.is_none() || has_fair_loop(&design, &design.recurring(property), false));
    }

    #[test]
    fn stabilising_constraints_are_accepted_as_found_and_no_forged_one_hides_a_loop(
        sketch in sketch(),
        justice in vec(any::<u16>(), 0..3),
        forged in vec(any::<(u16, bool)>(), 1..4),
    ) {
        let design = sketch.design();
        let design = with_justice(&design, justice.into_iter().map(|pick| edge(&design, pick)).collect());
        let (property, findings) = (design.properties.len() - 1, Findings::new(Arc::new(design.clone())));
        let fails = has_fair_loop(&design, &design.recurring(property), false);
        let found = by_settling(&design, |_| {});
        prop_assert!(found.is_none_or(|proof| !fails && is_accepted(&findings, property, &proof)));
        let forged = forged.iter().map(|&(pick, is_steady)| if is_steady { Settled::Steady } else { Settled::False }(edge(&design, pick)));
        let proof = by_settling(&design, |settled| settled.extend(forged.clone()));
        prop_assert!(!(fails && proof.is_some_and(|proof| is_accepted(&findings, property, &proof))));
    }

    #[test]
    fn rlive_gives_the_oracles_verdict_with_evidence(sketch in sketch(), justice in vec(any::<u16>(), 0..3), local: bool) {
        let design = sketch.design();
        let design = with_justice(&design, justice.into_iter().map(|pick| edge(&design, pick)).collect());
        let (property, findings) = (design.properties.len() - 1, Findings::new(Arc::new(design.clone())));
        let (scope, unproved) = (if local { Scope::Local } else { Scope::Global }, findings.unproved_assertions());
        let (counted, cores) = (Counted::new(&design, scope, property, &unproved, &[]), Cores::new(2));
        match shoals::decide(&counted, Budget::new(&cores, &|| false), &|| 1.0).unwrap() {
            Outcome::Holds(argument) => {
                prop_assert!(!has_fair_loop(&design, &design.recurring(property), local));
                prop_assert!(is_accepted(&findings, property, &argument));
            }
            Outcome::Loops(trace) => {
                let failure = evidence::find_lasso(&design, property, &trace.fitted(&design.aig), &unproved).unwrap();
                prop_assert!(failure.scope() <= scope);
                assert_lasso(&design, &failure);
            }
        }
    }

    #[test]
    fn liveness_gets_the_oracles_verdicts_with_evidence(
        sketch in sketch(),
        justice in vec(vec(any::<u16>(), 0..3), 1..4),
        fairness in vec(any::<u16>(), 0..3),
    ) {
        let mut design = Design::clone(&sketch.design());
        let first = design.properties.len();
        for picks in justice {
            let justice = Some(picks.into_iter().map(|pick| edge(&design, pick)).collect());
            design.properties.push(Property { justice, ..Property::new(String::new(), Edge::FALSE, Expect::Hold) });
        }
        let fair = |pick| Constraint { name: String::new(), holds: edge(&design, pick), place: None };
        design.fairness = fairness.into_iter().map(fair).collect();
        let findings = solve(&Arc::new(design.clone()));
        prop_assert!(findings.warnings.iter().all(|warning| warning.code == Code::DeadEnd), "{:?}", findings.warnings);
        assert_proved(&findings);
        for (property, finding) in findings.properties.iter().enumerate().skip(first) {
            for scope in [Scope::Local, Scope::Global] {
                let fails = has_fair_loop(&design, &design.recurring(property), scope == Scope::Local);
                prop_assert_eq!(finding.verdict(scope), if fails { Verdict::Fails } else { Verdict::Holds });
            }
            prop_assert_eq!(finding.failure.is_some(), finding.global == Verdict::Fails);
            prop_assert_eq!(finding.argument.is_some(), finding.local == Verdict::Holds);
            finding.failure.iter().for_each(|failure| assert_lasso(&design, failure));
            prop_assert!(finding.argument.iter().all(|argument| is_accepted(&findings, property, argument)));
        }
    }

    #[test]
    fn triggers_are_decided_and_the_fewest_constraints_blamed(
        sketch in sketch(),
        triggers in vec(any::<u16>(), 6),
        more in vec(any::<u16>(), 0..4),
    ) {
        let mut design = Design::clone(&sketch.design());
        let constraints = more.iter().map(|&pick| Constraint { name: String::new(), holds: edge(&design, pick), place: None });
        design.constraints = design.constraints.iter().cloned().chain(constraints).collect();
        for (property, &pick) in triggers.iter().enumerate().take(design.properties.len()) {
            design.properties[property].trigger = Some(Trigger { edge: edge(&design, pick), is_stated: true });
        }
        let findings = solve(&Arc::new(design.clone()));
        for (property, finding) in design.properties.iter().zip(&findings.properties) {
            if finding.local != Verdict::Holds || findings.vacuous == Some(true) {
                continue;
            }
            let target = if property.expect == Expect::Hold { property.trigger.unwrap().edge } else { property.bad };
            let is_reached = |kept: &[usize]| {
                let constraints = kept.iter().map(|&index| design.constraints[index].clone()).collect();
                let properties = vec![Property::new(String::new(), target, Expect::Fail)];
                oracle(&Design { properties, constraints, ..design.clone() }).0[0].global.is_some()
            };
            let fewest = (0..design.constraints.len()).powerset().find(|kept| !is_reached(kept));
            if property.expect == Expect::Hold {
                prop_assert_eq!(matches!(finding.trigger, Reach::Reached(..)), fewest.is_none());
                prop_assert_eq!(finding.is_vacuous(), fewest.is_some());
            }
            prop_assert_eq!(finding.blocked_by.len(), fewest.as_ref().map_or(0, Vec::len));
            prop_assert!(fewest.is_none() || !is_reached(&finding.blocked_by));
        }
    }
}
