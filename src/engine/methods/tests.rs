//! Each method forced on alone, against the oracle. Any but IC3 may leave a property open.

use std::sync::Arc;

use circuit::Design;
use evidence::{Checker, Scope, Step};
use itertools::iproduct;
use proptest::prelude::*;
use testing::{config, oracle, ram, sketch, tiny_fifo};

use super::ic3::groups::{self, Terms};
use super::{bmc, cases, deep, explore, words};
use crate::fixtures::{assert_certified, assert_proved, assert_sound};
use crate::schedule::lane::Lane;
use crate::tests::run_lanes;
use crate::{Findings, Lifting, Method, Verdict};

const SCOPES: [Scope; 2] = [Scope::Local, Scope::Global];

fn alone(design: &Arc<Design>, scope: Scope, lanes: &[fn(&Lane)]) -> Findings {
    run_lanes(design, scope, Lifting::Relaxed, lanes)
}

/// Ends the phase once every state of a small circuit has had time to be reached.
fn until_deep(lane: &Lane) {
    let _ = lane.idle_until(|| lane.open_with_cleared().iter().all(|&(_, cleared)| cleared > 300));
    lane.phase.abandon();
}

fn together(lane: &Lane, terms: Terms) {
    groups::together(lane, terms, &Default::default());
}

fn helpers(lane: &Lane) {
    let _ = words::guess(lane, 0).and_then(|()| words::guess(lane, 1));
}

/// As in a run whose proofs will all be checked.
fn advised_helpers(lane: &Lane) {
    lane.board.control.set_audited();
    helpers(lane);
}

fn long_runs(lane: &Lane) {
    lane.on_each_model(|model| {
        let mut explorer = explore::Explorer::new(lane, &model.reduced);
        (0..4).try_for_each(|round| explorer.round(round))
    });
}

fn verdicts(findings: &Findings) -> Vec<Verdict> {
    findings.properties.iter().map(|finding| finding.local).collect()
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn ic3_decides_each_scope_with_few_latches_and_with_signals(sketch in sketch()) {
        let lanes: [fn(&Lane); 2] = [|lane| together(lane, Terms::FewLatches), |lane| together(lane, Terms::Signals)];
        for (scope, lane) in iproduct!(SCOPES, lanes) {
            assert_sound(&alone(&sketch.design(), scope, &[lane]), &[scope]);
        }
    }

    #[test]
    fn deep_bmc_finds_every_failure_at_any_stride_and_deep_induction_proves_no_false_one(sketch in sketch(), global: bool, wide: bool) {
        let search: fn(&Lane) = if wide { |lane| deep::bmc(lane, 16) } else { |lane| deep::bmc(lane, 1) };
        let scope = SCOPES[usize::from(global)];
        let findings = alone(&sketch.design(), scope, &[search, deep::induction, until_deep]);
        assert_sound(&findings, &[]);
        for (finding, truth) in findings.properties.iter().zip(oracle(&findings.design).0) {
            prop_assert_eq!(finding.verdict(scope) == Verdict::Fails, if global { truth.global } else { truth.local }.is_some());
        }
    }

    #[test]
    fn enumeration_and_long_runs_report_only_what_is_true(sketch in sketch()) {
        let lanes: [fn(&Lane); 2] = [|lane| cases::enumeration::run(lane, 0), long_runs];
        for (scope, lane) in iproduct!(SCOPES, lanes) {
            assert_sound(&alone(&sketch.design(), scope, &[lane]), &[]);
        }
    }
}

#[test]
fn on_a_fifo_with_counters_and_a_memory_each_method_reports_only_what_is_true() {
    for seed in 0..12 {
        let (design, scope) = (tiny_fifo(seed), SCOPES[seed as usize % 2]);
        let other: &[fn(&Lane)] = match seed % 3 {
            0 => &[|lane| together(lane, Terms::FewLatches)],
            1 => &[|lane| together(lane, Terms::Signals)],
            _ => &[
                long_runs,
                |lane| deep::bmc(lane, 4),
                deep::induction,
                bmc::run,
                |lane| {
                    let _ =
                        lane.idle_until(|| lane.open_with_cleared().iter().all(|&(_, cleared)| cleared > 8));
                    lane.phase.abandon();
                },
            ],
        };
        let guessed = alone(&design, scope, &[helpers]);
        // With no bug, the pointers meet when it is empty. That is not inductive without a helper.
        assert!(!seed.is_multiple_of(5) || guessed.properties[1].local == Verdict::Holds, "seed {seed}");
        assert_sound(&guessed, &[]);
        assert_sound(&alone(&design, scope, other), &[]);
    }
}

#[test]
fn helpers_prove_a_ram_and_their_certificate_is_inductive() {
    let findings = alone(&ram(None), Scope::Local, &[helpers]);
    assert_eq!(findings.properties[0].origins[0].map(|origin| origin.method), Some(Method::Helpers));
    assert_proved(&findings);
    assert_certified(&findings);
}

#[test]
fn one_wrong_bit_of_a_ram_escapes_neither_the_search_nor_the_checker() {
    let proof = alone(&ram(None), Scope::Local, &[advised_helpers]).ledger;
    assert!(proof[0].detour().iter().flat_map(|detour| &detour.steps).any(|step| !step.advice.is_empty()));
    for flaw in [(0, 0), (37, 5), (63, 7), (32, 1)] {
        let flawed = ram(Some(flaw));
        assert_eq!(flawed.aig.node_count(), ram(None).aig.node_count());
        assert!(Checker::new(&flawed, &|| false).accept(&proof[0]).is_err(), "{flaw:?}");
        for lane in [helpers, advised_helpers] {
            assert_eq!(verdicts(&alone(&flawed, Scope::Local, &[lane])), [Verdict::Unknown]);
        }
    }
}

#[test]
fn a_false_proof_through_helpers_is_a_fault_even_where_nothing_is_certified() {
    let of_the_sound_ram = |lane: &Lane| {
        let proof = alone(&ram(None), Scope::Local, &[advised_helpers]).ledger.remove(0);
        let step = Step { facts: Vec::new(), ..Step::clone(&proof) };
        if words::proof::check(lane, &[], step.clone(), &[0]).is_ok() {
            lane.prove_by(step, &[0], Method::Helpers);
        }
    };
    assert_eq!(verdicts(&alone(&ram(None), Scope::Local, &[of_the_sound_ram])), [Verdict::Holds]);
    let flawed = alone(&ram(Some((37, 5))), Scope::Local, &[of_the_sound_ram]);
    assert_eq!(verdicts(&flawed), [Verdict::Unknown]);
    assert!(flawed.fault.is_some_and(|fault| fault.starts_with("a proof through helpers was rejected")));
}
