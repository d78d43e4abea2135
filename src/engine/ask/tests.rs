//! Derived designs and the answers about them, against the explicit-state oracle.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use circuit::derive::{self, Placement};
use circuit::{Aig, Design, Edge, Kind, Node};
use evidence::{Checker, Scope, Trace, replay};
use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;
use testing::{config, oracle, parse, sketch, step};

use super::{Answer, Budget, Effort, ask, at_the_end};
use crate::Cores;

fn edge(aig: &Aig, pick: u16) -> Edge {
    Node::new(usize::from(pick / 2) % aig.node_count()).edge() ^ (pick % 2 == 1)
}

fn answers(design: &Design, effort: Effort) -> (Arc<Design>, Vec<Answer>) {
    let (goals, holds) =
        (design.properties.iter().map(|one| one.bad), design.constraints.iter().map(|one| one.holds));
    let asked = Arc::new(Design::of_goals(design.aig.clone(), goals, holds));
    let answers = ask(&asked, Vec::new(), effort, Budget::new(&Cores::new(2), &|| false), &at_the_end);
    (asked, answers)
}

/// Each goal is decided as the oracle has it, with a trace or a proof that is accepted.
fn assert_decided(design: &Design) {
    let (asked, answers) = answers(design, Effort::Decide);
    for (goal, (answer, truth)) in answers.into_iter().zip_eq(oracle(design).0).enumerate() {
        match (answer, truth.global) {
            (Answer::Reached { trace, cycle, .. }, Some(_)) => {
                let failures = replay(&asked, &[trace], &|| false).remove(0).failures;
                assert!(failures.iter().any(|failure| (failure.property, failure.cycle) == (goal, cycle)));
            }
            (Answer::Unreachable { steps, .. }, None) => {
                let mut checker = Checker::new(&asked, &|| false);
                steps.iter().for_each(|step| checker.accept(step).unwrap());
                checker.confirm([(goal, Scope::Local)]).unwrap();
            }
            wrong => panic!("goal {goal}: {wrong:?}"),
        }
    }
}

/// What a design says outside its gates: the next state, and then its names, properties and constraints.
fn meaning(design: &Design) -> [Vec<Edge>; 4] {
    [
        design.aig.latches.iter().map(|latch| latch.next).collect(),
        design.signals.iter().flat_map(|signal| signal.bits.clone()).collect(),
        design.properties.iter().map(|property| property.bad).collect(),
        design.constraints.iter().map(|constraint| constraint.holds).collect(),
    ]
}

/// A design, where it lies in a derived one, and the values that it should have.
type Piece<'a> = (&'a Design, &'a Placement, &'a dyn Fn(Edge) -> bool);

/// In one cycle, the derived design has the values of its parts: at each of their nodes, and in all that it says.
fn assert_made_of(derived: &Design, value: impl Fn(Edge) -> bool, parts: &[Piece]) {
    for (part, places, own) in parts {
        assert!(part.aig.nodes().all(|node| value(places.edge(node.edge())) == own(node.edge())));
    }
    for (kind, edges) in meaning(derived).into_iter().enumerate() {
        let expected = parts
            .iter()
            .flat_map(|(part, _, own)| meaning(part)[kind].iter().map(|&edge| own(edge)).collect_vec());
        assert_eq!(edges.into_iter().map(&value).collect_vec(), expected.collect_vec());
    }
    let resets = |design: &Design| design.aig.latches.iter().map(|latch| latch.reset).collect_vec();
    assert_eq!(resets(derived), parts.iter().flat_map(|part| resets(part.0)).collect_vec());
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn a_freed_bit_is_an_input_to_all_that_reads_it(sketch in sketch(), picks in vec(any::<u16>(), 0..4), cycles in vec(any::<[u32; 2]>(), 16)) {
        let (given, aig) = (sketch.design(), &sketch.design().aig);
        let bits = picks.iter().map(|&pick| edge(aig, pick)).collect_vec();
        let (freed, places) = derive::free(&given, &bits);
        let nodes = bits.iter().map(|bit| bit.node()).filter(|node| node.index() > 0).sorted().dedup().collect_vec();
        prop_assert_eq!(freed.aig.inputs, aig.inputs + nodes.len());
        for [state, inputs] in cycles {
            let (plain, mut values) = (step(aig, state, inputs), Vec::<bool>::new());
            for node in aig.nodes() {
                values.push(match (nodes.binary_search(&node), aig.kind(node)) {
                    (Ok(place), _) => inputs >> (aig.inputs + place) & 1 == 1,
                    (_, Kind::And([a, b])) => a.through(&values) && b.through(&values),
                    _ => plain(node.edge()),
                });
            }
            assert_made_of(&freed, step(&freed.aig, state, inputs), &[(&given, &places, &|edge| edge.through(&values))]);
        }
        assert_decided(&freed);
    }

    #[test]
    fn a_joined_design_runs_as_its_parts_do(
        sketches in [sketch(), sketch()],
        picks in any::<[Option<u16>; 4]>(),
        cycles in vec(any::<[u32; 2]>(), 16),
    ) {
        let [given, other] = sketches.map(|sketch| sketch.design());
        let bound = picks[..other.aig.inputs].iter().map(|pick| Some(edge(&given.aig, (*pick)?))).collect_vec();
        let (joined, places) = derive::join(&given, &other, &bound);
        for [state, inputs] in cycles {
            let (first, mut free) = (step(&given.aig, state, inputs), (given.aig.inputs..).map(|input| inputs >> input & 1 == 1));
            let driven = bound.iter().enumerate().map(|(n, edge)| u32::from(edge.map_or_else(|| free.next().unwrap(), &first)) << n);
            let second = step(&other.aig, state >> given.aig.latches.len(), driven.sum());
            assert_made_of(&joined, step(&joined.aig, state, inputs), &[(&given, &places[0], &first), (&other, &places[1], &second)]);
        }
        assert_decided(&joined);

        let mut trace = Trace::quiet(&given.aig, 2);
        trace.inputs[1].insert_range(..);
        let padded = trace.fitted(&joined.aig);
        prop_assert!(padded.starts_in_reset(&joined.aig) && padded.inputs[1].len() == joined.aig.inputs);
        prop_assert_eq!(padded.fitted(&given.aig), trace);
    }

    #[test]
    fn a_glance_finds_the_earliest_goal_or_clears_its_cycles(sketch in sketch(), cycles in 0..6usize) {
        let design = sketch.design();
        let truths = oracle(&design).0;
        let earliest = truths.iter().filter_map(|truth| truth.global).min().filter(|&cycle| cycle < cycles);
        let (_, answers) = answers(&design, Effort::Glance(0..cycles));
        prop_assert_eq!(answers.iter().any(|answer| matches!(answer, Answer::Reached { .. })), earliest.is_some());
        for (answer, truth) in answers.into_iter().zip(truths) {
            match answer {
                Answer::Reached { cycle, .. } => prop_assert_eq!((Some(cycle), Some(cycle)), (earliest, truth.global)),
                Answer::Open { cleared } => prop_assert_eq!(cleared, earliest.unwrap_or(cycles)),
                Answer::Unreachable { .. } => prop_assert!(false, "a glance proves nothing"),
            }
        }
    }
}

#[test]
fn a_question_is_answered_only_on_a_core_that_another_has_let_go() {
    let design = parse("aag 1 1 0 0 0 1\n2\n2\n");
    let design = Arc::new(Design::of_goals(design.aig.clone(), [design.properties[0].bad], []));
    for effort in [Effort::Decide, Effort::Glance(0..1)] {
        let (cores, is_held) = (Cores::new(1), AtomicBool::new(true));
        let listener = |_, _| {
            assert!(!is_held.load(Relaxed));
            Vec::new()
        };
        let turn = cores.turn(&|| false);
        let answers = std::thread::scope(|threads| {
            let asker =
                threads.spawn(|| ask(&design, Vec::new(), effort, Budget::new(&cores, &|| false), &listener));
            while !cores.is_awaited() && !asker.is_finished() {
                std::thread::yield_now();
            }
            is_held.store(asker.is_finished(), Relaxed);
            drop(turn);
            asker.join().unwrap()
        });
        assert!(matches!(answers[..], [Answer::Reached { cycle: 0, .. }]) && !is_held.load(Relaxed));
    }
}
