//! Repair alone, with no search to make up for what it loses.

use std::sync::Arc;

use circuit::{Builder, Design, Edge, Expect, Latch, Property};
use evidence::Scope;
use itertools::Itertools;
use proptest::prelude::*;
use testing::{config, parse, sketch};

use crate::cores::Cores;
use crate::fixtures::{assert_proved, assert_sound, solve_with};
use crate::methods::sweep;
use crate::schedule::board::{Allowance, Board};
use crate::schedule::phase::Phase;
use crate::schedule::task::{self, Task};
use crate::tests::{PACE, ic3_together, run_lanes, sweeping};
use crate::{Control, Findings, Hints, Lifting, Options, Verdict, model};

fn repair_alone(design: &Arc<Design>, scope: Scope, hints: &Hints) -> Findings {
    let (options, control) = (Options { cores: Cores::new(3), ..Options::default() }, Control::default());
    let board = Board::new(
        design,
        Findings::new(design.clone()),
        &[],
        &options,
        Allowance::new(&control),
        &|_, _| Vec::new(),
    );
    let (phase, mut merges) = (Phase::new(&board, scope, Vec::new()), model::no_merges(&design.aig));
    let first = Arc::new(phase.reduce(&merges));
    task::run(&phase, vec![Task::prover("test", PACE, |lane| sweep::run(lane, first, hints, &mut merges))]);
    board.into_findings()
}

fn holding(findings: &Findings, scope: Scope) -> Vec<usize> {
    findings.properties.iter().positions(|finding| finding.verdict(scope) == Verdict::Holds).collect()
}

/// A token that goes round a ring when told to, and the assertions that no two neighbours hold it.
/// A `leak` sets the first cell of its own accord. The first assertion, on a spare latch, holds regardless.
fn ring(cells: usize, leak: bool) -> Arc<Design> {
    let latches = (0..=cells).map(|cell| Latch { next: Edge::FALSE, reset: Some(cell == 0) });
    let mut builder = Builder::new(2, latches.collect());
    let [go, extra] = [0, 1].map(|input| builder.aig.input(input));
    let (spare, cell) = (builder.aig.latch(cells), (0..cells).map(|n| builder.aig.latch(n)).collect_vec());
    let mut bads = vec![spare];
    for n in 0..cells {
        let before = cell[(n + cells - 1) % cells];
        let moved = builder.choose(go, before, cell[n]);
        builder.aig.latches[n].next = if leak && n == 0 { builder.or(moved, extra) } else { moved };
        bads.push(builder.and(before, cell[n]));
    }
    let property = |(n, bad)| Property::new(format!("p{n}"), bad, Expect::Hold);
    let properties = bads.into_iter().enumerate().map(property).collect();
    Arc::new(Design { aig: builder.aig, properties, ..Design::default() })
}

proptest! {
    #![proptest_config(config(2500))]

    #[test]
    fn an_unchanged_design_loses_no_proof(sketch in sketch()) {
        let design = sketch.design();
        let (cold, hints) = solve_with(&design, &Options { cores: Cores::new(2), ..Options::default() }, Hints::default());
        let warm = repair_alone(&design, Scope::Local, &hints);
        assert_sound(&warm, &[]);
        prop_assert_eq!(holding(&warm, Scope::Local), holding(&cold, Scope::Local));
    }

    #[test]
    fn lemmas_survive_merges_made_after_them(sketch in sketch(), global: bool) {
        let (design, scope) = (sketch.design(), if global { Scope::Global } else { Scope::Local });
        let searched = run_lanes(&design, scope, Lifting::Strict, &[ic3_together]);
        let swept = run_lanes(&design, scope, Lifting::Strict, &[sweeping]);
        let warm = repair_alone(&design, scope, &Hints::from_findings(&searched).joined(Hints::from_findings(&swept)));
        assert_sound(&warm, &[]);
        prop_assert_eq!(holding(&warm, scope), holding(&searched, scope));
    }

    #[test]
    fn wrong_hints_prove_nothing_false(sketch in sketch(), depth in 0..4usize, global: bool) {
        let design = sketch.design();
        let lits = (0..design.aig.latches.len()).flat_map(|n| [design.aig.latch(n), !design.aig.latch(n)]);
        let hints = Hints {
            lemmas: lits.clone().array_combinations().map(|pair: [Edge; 2]| pair[..].into()).collect(),
            equalities: vec![lits.step_by(2).tuples().collect()],
            proofs: (0..design.properties.len()).map(|property| (property, depth)).collect(),
            ..Hints::default()
        };
        assert_sound(&repair_alone(&design, if global { Scope::Global } else { Scope::Local }, &hints), &[]);
    }
}

#[test]
fn several_lanes_keep_all_that_is_true_and_nothing_else() {
    const CELLS: usize = 100;
    let (sound, leaking) = (ring(CELLS, false), ring(CELLS, true));
    let apart = (0..CELLS).map(|cell| !sound.aig.latch(cell)).array_combinations();
    let hints = Hints { lemmas: apart.map(|pair: [Edge; 2]| pair[..].into()).collect(), ..Hints::default() };
    for (design, expected) in [(sound, (0..=CELLS).collect_vec()), (leaking, vec![0])] {
        let findings = repair_alone(&design, Scope::Global, &hints);
        assert_eq!(holding(&findings, Scope::Global), expected);
        assert_proved(&findings);
    }
}

#[test]
fn a_deep_equality_is_proved_again_though_its_leader_has_been_cut_away() {
    // The first failure equals the last latch, which only a gate that is always false reads.
    let latches = "2 36\n4 23\n6 5\n8 11\n10 9\n12 22\n14 8\n";
    let operands =
        "6 12,2 7,3 17,8 14,22 18,23 19,25 27,6 7,18 18,19 30,33 35,4 22,12 3,13 2,41 43,37 45,46 44,9 5";
    let gates = operands.split(',').zip(8..).map(|(pair, node)| format!("{} {pair}\n", 2 * node)).join("");
    let design = parse(&format!("aag 25 0 7 0 18 4\n{latches}18\n48\n16\n50\n{gates}"));
    let deep = |findings: &Findings| {
        Vec::from_iter(
            findings.ledger.iter().filter(|step| step.depth > 1).map(|step| step.equalities.clone()),
        )
    };
    let swept = run_lanes(&design, Scope::Global, Lifting::Strict, &[sweeping]);
    assert_eq!(deep(&swept).len(), 1);
    assert_eq!(deep(&repair_alone(&design, Scope::Global, &Hints::from_findings(&swept))), deep(&swept));
}
