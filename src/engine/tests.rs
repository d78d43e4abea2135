//! The engine against an explicit-state oracle, in every mode, with its evidence checked.

use std::sync::Arc;

use circuit::{Builder, Design, Edge, Expect, Latch, Property};
use evidence::{Scope, Step, Trace};
use itertools::iproduct;
use proptest::prelude::*;
use testing::{config, oracle, parse, sketch};

use super::cores::Cores;
use super::methods::{bmc, ic3, induction, sweep};
use super::schedule::board::{Allowance, Board};
use super::schedule::lane::Lane;
use super::schedule::phase::Phase;
use super::schedule::task::{self, Task};
use super::{
    Control, Event, Findings, Hints, Lifting, Options, Strategy as Method, Verdict, assumed_by, model, run,
};
use crate::fixtures::{assert_proved, assert_sound, solve, solve_with};
use crate::tuning::Pace;

pub(super) const PACE: Pace = Pace { share: 1.0, patience: 1.0, least: 1.0 };

/// Runs just some lanes. In a whole run, the cheapest method would decide a small circuit alone.
pub(super) fn run_lanes(
    design: &Arc<Design>,
    scope: Scope,
    lifting: Lifting,
    lanes: &[fn(&Lane)],
) -> Findings {
    let (options, control) =
        (Options { lifting, cores: Cores::new(2), ..Options::default() }, Control::default());
    let board = Board::new(
        design,
        Findings::new(design.clone()),
        &[],
        &options,
        Allowance::new(&control),
        &|_, _| Vec::new(),
    );
    let phase = Phase::new(&board, scope, Vec::new());
    let reduced = Arc::new(phase.reduce(&model::no_merges(&design.aig)));
    phase.publish(Arc::new(model::Model::new(reduced, &|| Ok(())).unwrap()));
    task::run(&phase, lanes.iter().map(|&lane| Task::prover("test", PACE, lane)).collect());
    board.into_findings()
}

pub(super) fn ic3_together(lane: &Lane) {
    ic3::groups::together(lane, ic3::groups::Terms::Latches, &Default::default());
}

/// The sweeping lane, from no merges and with no hints.
pub(super) fn sweeping(lane: &Lane) {
    let mut merges = model::no_merges(&lane.board.design.aig);
    sweep::run(lane, Arc::new(lane.phase.reduce(&merges)), &Hints::default(), &mut merges);
}

/// Ends the phase once the other lanes have had a fair chance.
fn patience(lane: &Lane) {
    let is_deep = || lane.open_with_cleared().iter().all(|&(_, cleared)| cleared > 600);
    let _ = lane.idle_until(is_deep);
    lane.phase.abandon();
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn the_default_gives_the_oracles_verdicts_and_shortest_traces(sketch in sketch()) {
        let design = sketch.design();
        let findings = solve(&design);
        assert_sound(&findings, &[Scope::Local, Scope::Global]);
        let (truths, vacuous) = oracle(&design);
        prop_assert_eq!(findings.vacuous, Some(vacuous));
        for (finding, truth) in findings.properties.iter().zip(truths) {
            prop_assert_eq!(finding.failure.as_ref().map(|failure| failure.cycle), truth.local.or(truth.global));
        }
    }

    #[test]
    fn ic3_alone_decides_each_scope(sketch in sketch()) {
        for (scope, lifting) in iproduct!([Scope::Local, Scope::Global], [Lifting::Relaxed, Lifting::Strict]) {
            assert_sound(&run_lanes(&sketch.design(), scope, lifting, &[ic3_together]), &[scope]);
        }
    }

    #[test]
    fn sweeping_proves_only_what_is_true(sketch in sketch()) {
        assert_sound(&run_lanes(&sketch.design(), Scope::Global, Lifting::Relaxed, &[sweeping]), &[]);
    }

    #[test]
    fn a_proof_needs_only_the_assertions_that_it_is_said_to_assume(sketch in sketch()) {
        let design = sketch.design();
        let (findings, _) = solve_with(&design, &Options::default(), Hints::default());
        for (property, _) in findings.proved() {
            let assumed = assumed_by(&findings, property, &|| false).unwrap();
            let mut weaker = Design::clone(&design);
            for (other, entry) in weaker.properties.iter_mut().enumerate() {
                if other != property && !assumed.contains(&other) {
                    entry.expect = Expect::Fail;
                }
            }
            prop_assert_eq!(oracle(&weaker).0[property].local, None);
        }
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn every_strategy_reports_only_what_is_true(sketch in sketch(), jobs in 1..4usize) {
        let strategies = [Method::Auto, Method::Ja, Method::Separate, Method::Joint];
        for (strategy, lifting, reuse, global) in iproduct!(strategies, [Lifting::Relaxed, Lifting::Strict], [true, false], [true, false]) {
            let options = Options { strategy, lifting, reuse, global, cores: Cores::new(jobs), ..Options::default() };
            assert_sound(&solve_with(&sketch.design(), &options, Hints::default()).0, &options.scopes().collect::<Vec<_>>());
        }
    }

    #[test]
    fn bmc_finds_every_failure_and_induction_proves_no_false_one(sketch in sketch(), global: bool) {
        let scope = if global { Scope::Global } else { Scope::Local };
        let findings = run_lanes(&sketch.design(), scope, Lifting::Relaxed, &[bmc::run, |lane| induction::run(lane, induction::Portion { index: 0, of: 2 }), |lane| induction::run(lane, induction::Portion { index: 1, of: 2 }), patience]);
        assert_sound(&findings, &[]);
        for (finding, truth) in findings.properties.iter().zip(oracle(&findings.design).0) {
            prop_assert_eq!(finding.verdict(scope) == Verdict::Fails, if global { truth.global } else { truth.local }.is_some());
        }
    }

    #[test]
    fn induction_at_a_stated_depth_proves_only_what_is_true(sketch in sketch(), depth in 1..5usize) {
        let stated: [fn(&Lane); 4] = [
            |lane| induction::stated::run(lane, 1),
            |lane| induction::stated::run(lane, 2),
            |lane| induction::stated::run(lane, 3),
            |lane| induction::stated::run(lane, 4),
        ];
        let lanes = [bmc::run, stated[depth - 1], patience];
        assert_sound(&run_lanes(&sketch.design(), Scope::Local, Lifting::Relaxed, &lanes), &[]);
    }

    #[test]
    fn on_one_core_the_verdicts_depend_on_no_other_search(sketch in sketch()) {
        let design = sketch.design();
        let outline = |strategy, hints| {
            let (findings, _) = solve_with(&design, &Options { strategy, cores: Cores::new(1), patience: 20, ..Options::default() }, hints);
            assert_sound(&findings, &[Scope::Local]);
            findings.properties.iter().map(|one| (one.local, one.global, one.failure.as_ref().map(|failure| failure.cycle))).collect::<Vec<_>>()
        };
        let cold = outline(Method::Auto, Hints::default());
        prop_assert_eq!(&outline(Method::Auto, Hints::from_findings(&solve(&design))), &cold);
        prop_assert_eq!(&outline(Method::Ja, Hints::default()), &cold);
    }

    #[test]
    fn unselected_properties_stay_unknown_but_are_assumed(sketch in sketch(), mask: u8) {
        let design = sketch.design();
        let selected: Vec<bool> = (0..design.properties.len()).map(|n| mask >> n & 1 == 1).collect();
        let (findings, _) = solve_with(&design, &Options { selected: Some(selected.clone()), ..Options::default() }, Hints::default());
        assert_sound(&findings, &[]);
        prop_assert_eq!(findings.properties.iter().map(|finding| finding.local != Verdict::Unknown).collect::<Vec<_>>(), selected);
    }
}

#[test]
fn a_reader_of_the_events_ends_with_the_engines_findings() {
    let design = parse(include_str!("../../assets/demo/fifo.aag"));
    let read = parking_lot::Mutex::new(Findings::new(design.clone()));
    let options = Options { global: true, ..Options::default() };
    let (own, _) = run(Findings::new(design), Hints::default(), &options, &Control::default(), &|event| {
        read.lock().apply(&event)
    });
    let summary = |findings: &Findings| {
        findings
            .properties
            .iter()
            .map(|f| (f.local, f.global, f.failure.clone(), f.proof))
            .collect::<Vec<_>>()
    };
    assert_eq!(summary(&read.lock()), summary(&own));
    assert_eq!(own.debugging_set().collect::<Vec<_>>(), [0]);
}

#[test]
fn on_one_core_a_lucky_trace_or_sweep_gives_no_global_verdict() {
    // b0 is the input. b1 is at the end of a line of 100 latches behind it, and b2 at its start. b3 is a latch that
    // stays false, which takes a sweep to see, and b4 is false.
    let line: String = (2..102).map(|latch| format!("{} {}\n", 2 * latch, 2 * latch - 2)).collect();
    let design = parse(&format!("aag 102 1 101 0 0 5\n2\n{line}204 204\n2\n202\n4\n204\n0\n"));
    let mut lucky = Trace::quiet(&design.aig, 101);
    lucky.inputs[0].insert(0);
    let global = |jobs: usize, traces: Vec<Arc<Trace>>| {
        let (findings, _) = solve_with(
            &design,
            &Options { cores: Cores::new(jobs), ..Options::default() },
            Hints { traces, ..Hints::default() },
        );
        assert_proved(&findings);
        findings.properties.iter().map(|finding| finding.global).collect::<Vec<_>>()
    };
    use Verdict::{Fails, Holds, Unknown};
    assert_eq!(global(2, vec![Arc::new(lucky.clone())])[1], Fails);
    for traces in [vec![], vec![Arc::new(lucky)]] {
        assert_eq!(global(1, traces), [Fails, Unknown, Fails, Unknown, Holds]);
    }
}

#[test]
fn a_cancelled_run_claims_nothing_and_still_finishes() {
    let (design, control) = (parse(include_str!("../../assets/counter.aag")), Control::default());
    control.cancel();
    let (findings, _) = run(Findings::new(design), Hints::default(), &Options::default(), &control, &|_| {});
    assert!(findings.finished && findings.properties.iter().all(|finding| finding.local == Verdict::Unknown));
}

#[test]
fn a_worker_that_panics_is_a_fault_but_costs_no_verdict_of_the_others() {
    let design = parse(include_str!("../../assets/counter.aag"));
    let findings =
        run_lanes(&design, Scope::Local, Lifting::Relaxed, &[|_| panic!("on purpose"), ic3_together]);
    assert_eq!(findings.fault.as_deref(), Some("the test worker crashed: on purpose"));
    assert_eq!(
        findings.properties.iter().map(|finding| finding.local).collect::<Vec<_>>(),
        [Verdict::Fails, Verdict::Holds]
    );
}

#[test]
fn a_run_that_only_waits_is_no_dead_end_and_one_that_must_end_is() {
    // A delay line of three latches fills from its input, or from true, and must never be full.
    let line = |source: u32| parse(&format!("aag 4 1 3 0 0 1 1\n2\n4 {source}\n6 4\n8 6\n0\n9\n"));
    assert_eq!(Vec::from_iter(solve(&line(2)).warnings.iter().map(ToString::to_string)), [""; 0]);
    assert_eq!(
        Vec::from_iter(solve(&line(1)).warnings.iter().map(ToString::to_string)),
        ["the constraints end every run after cycle 2: c0 cannot be kept"]
    );
}

#[test]
fn a_dead_end_names_a_smallest_conflict() {
    // c0 and c1 conflict, and so does c2 alone, all in cycle 2, where a delay line of two latches becomes true.
    let design = parse("aag 7 1 2 0 4 1 3\n2\n4 1\n6 4\n0\n9\n11\n15\n8 6 2\n10 6 3\n12 4 4\n14 6 12\n");
    assert_eq!(
        Vec::from_iter(solve(&design).warnings.iter().map(ToString::to_string)),
        ["the constraints end every run after cycle 1: c2 cannot be kept"]
    );
    let events = parking_lot::Mutex::new(Vec::new());
    let vacuous = parse("aag 1 1 0 0 0 1 3\n2\n1\n2\n1\n3\n");
    run(Findings::new(vacuous), Hints::default(), &Options::default(), &Control::default(), &|event| {
        if let Event::DeadEnd(dead_end) = event {
            events.lock().push((dead_end.cycle, dead_end.constraints));
        }
    });
    assert_eq!(events.into_inner(), [(0, vec![0, 2])]);
}

#[test]
fn a_trace_that_does_not_replay_is_a_fault() {
    let forge = |lane: &Lane| {
        let trace = Trace::quiet(&lane.board.design.aig, 1);
        lane.test_candidate(lane.scope, trace, 0, super::Method::Bmc);
    };
    let findings = run_lanes(&parse("aag 1 1 0 0 0 1\n2\n2\n"), Scope::Local, Lifting::Relaxed, &[forge]);
    assert!(findings.fault.is_some_and(|fault| fault.ends_with("does not replay")));
}

#[test]
fn a_proof_and_a_counterexample_of_one_property_are_a_fault_in_either_order() {
    let design = parse("aag 1 1 0 0 0 1\n2\n2\n");
    let finding = solve(&design).properties.remove(0);
    let origin = finding.origins[0].unwrap();
    let failed = Event::Failed { counterexample: finding.failure.unwrap(), origin };
    let proved = |scope| Event::Proved {
        step: Arc::new(Step::new(scope, 1, Vec::new())),
        properties: vec![0],
        origin,
    };
    let cleared = Event::Cleared { scope: Scope::Global, properties: vec![0], cycles: 1 };
    for claim in [proved(Scope::Local), proved(Scope::Global), cleared] {
        for events in [[&failed, &claim], [&claim, &failed]] {
            let mut findings = Findings::new(design.clone());
            events.into_iter().for_each(|event| findings.apply(event));
            assert_eq!(
                findings.fault.as_deref(),
                Some("a proof and a counterexample contradict each other on b0")
            );
            assert_eq!(findings.properties[0].local, Verdict::Fails);
        }
    }
}

#[test]
fn a_global_verdict_does_not_wait_for_a_hard_local_one() {
    // b0 is the input, and b1 follows it. b2 needs a counter of 60 bits to be full.
    let mut gates = Builder::new(1, vec![Latch { next: Edge::from_code(2), reset: Some(false) }; 62]);
    let (mut carry, sticky) = (Edge::TRUE, gates.aig.latch(61));
    for index in 1..61 {
        let bit = gates.aig.latch(index);
        (gates.aig.latches[index].next, carry) = (gates.xor(bit, carry), gates.and(bit, carry));
    }
    // b3 can fail only a cycle after b1 has. So it holds locally, and only the global phase finds its failure.
    let (first, is_late) = (gates.aig.latch(0), gates.aig.latch(4));
    let next = gates.and(first, is_late);
    gates.aig.latches[61].next = next;
    let bads = [gates.aig.input(0), first, carry, sticky];
    let properties = bads.map(|bad| Property::new(String::new(), bad, Expect::Hold)).to_vec();
    let design = Arc::new(Design { aig: gates.aig, properties, ..Design::default() });
    let (control, options) =
        (Control::default(), Options { global: true, cores: Cores::new(2), ..Options::default() });
    let (findings, _) = run(Findings::new(design), Hints::default(), &options, &control, &|event| {
        if matches!(event, Event::Failed { counterexample, .. } if counterexample.property == 3) {
            control.cancel();
        }
    });
    assert_eq!(
        (findings.properties[2].local, findings.properties[3].global),
        (Verdict::Unknown, Verdict::Fails)
    );
}

#[test]
fn a_phase_with_nothing_to_decide_still_shortens_a_late_failure_unless_it_is_long_and_of_an_earlier_run() {
    let check = |lane: &Lane| {
        let (design, board) = (lane.board.design, lane.board);
        let late = |input: usize, cycle: usize| {
            let mut trace = Trace::quiet(&design.aig, cycle + 2);
            trace.inputs[cycle].insert(input);
            vec![trace]
        };
        board.submit(late(0, 100), crate::Method::Simulation);
        board.submit(late(1, 10), crate::Method::Replay);
        board.submit(late(2, 100), crate::Method::Replay);
        crate::plan::shorten_only(lane.phase, &model::no_merges(&design.aig));
    };
    // Each property is a latch that follows an input.
    let design = parse("aag 6 3 3 0 0 3\n2\n4\n6\n8 2\n10 4\n12 6\n8\n10\n12\n");
    let findings = run_lanes(&design, Scope::Global, Lifting::Relaxed, &[check]);
    let cycles = findings.properties.iter().map(|finding| finding.failure.as_ref().unwrap().cycle);
    assert_eq!(Vec::from_iter(cycles), [1, 1, 101]);
}

#[test]
fn deep_bmc_proves_a_property_that_reads_no_latch_but_not_under_a_constraint_that_does() {
    let search = |lane: &Lane| super::methods::deep::bmc(lane, 1);
    // Two inputs are never both true, by a constraint. In the second design it binds only in the first cycle.
    let always = parse("aag 3 2 0 0 1 1 1\n2\n4\n6\n7\n6 2 4\n");
    let at_first = parse("aag 5 2 1 0 2 1 1\n2\n4\n6 1\n8\n11\n8 2 4\n10 8 7\n");
    for design in [always, at_first] {
        assert_sound(&run_lanes(&design, Scope::Global, Lifting::Relaxed, &[search]), &[Scope::Global]);
    }
}
