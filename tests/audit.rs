//! True results are confirmed and forged ones are not, as the explicit-state oracle judges them.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Edge, Expect, Property};
use engine::fixtures::solve;
use engine::{
    Claim, Control, Cores, DeadEnd, Event, Findings, Hints, Method, Options, Origin, Reach, Verdict,
};
use evidence::Rejection;
use evidence::{Argument, Question, Scope, Step, Trace};
use itertools::{Itertools, iproduct};
use proptest::collection::vec;
use proptest::prelude::*;
use report::{Report, Status, merge};
use testing::{config, has_fair_loop, longest_run, oracle, parse, sketch, temporal};
use workspace::{Message, Project, Results, Update, View, audit};

const SCOPES: [Scope; 2] = [Scope::Local, Scope::Global];
const ORIGIN: Origin = Origin { method: Method::Ic3, time: Duration::ZERO };
/// Three latches in a row behind a constant true. b0 says that the last is never set, which fails in cycle 3.
const DELAY_LINE: &str = "aag 3 0 3 0 0 1\n2 1\n4 2\n6 4\n6\n";

fn thorough() -> Options {
    Options { global: true, cores: Cores::new(2), needs_triggers: true, patience: 20, ..Options::default() }
}

fn events(design: &Arc<Design>, options: &Options) -> Vec<Event> {
    let said = parking_lot::Mutex::new(Vec::new());
    let sink = |event| said.lock().push(event);
    engine::run(Findings::new(design.clone()), Hints::default(), options, &Control::default(), &sink);
    said.into_inner()
}

/// What a reader knows after the events, and after all that an audit of them says.
fn audited(start: Findings, events: &[Event], should_stop: &dyn Fn() -> bool) -> Results {
    let empty = Results::empty(start.design.clone(), vec![true; start.properties.len()]);
    let view =
        RefCell::new(View { results: Some(Results { findings: start.clone(), ..empty }), ..View::default() });
    let tell = |update| view.borrow_mut().apply(Message { revision: 0, update });
    let (sender, receiver) = crossbeam_channel::unbounded();
    for event in events {
        tell(Update::Engine(event.clone()));
        sender.send(event.clone()).unwrap();
    }
    drop(sender);
    if let (Err(rejection), false) = (audit(start, &receiver, should_stop, &tell), should_stop()) {
        tell(Update::Rejected(rejection));
    }
    view.into_inner().results.unwrap()
}

fn is_confirmed(design: &Arc<Design>, events: &[Event]) -> bool {
    let results = audited(Findings::new(design.clone()), events, &|| false);
    assert_eq!(results.is_wholly_certified(), results.rejection.is_none());
    results.rejection.is_none()
}

fn bound(scope: Scope, property: usize, cycles: usize) -> [Event; 2] {
    [Event::Bounded(cycles), Event::Cleared { scope, properties: vec![property], cycles }]
}

fn first_cycle(design: &Design, edge: Edge) -> Option<usize> {
    let properties = vec![Property::new(String::new(), edge, Expect::Fail)];
    oracle(&Design { properties, ..design.clone() }).0[0].global
}

fn is_true(findings: &Findings, claim: Claim) -> bool {
    let design = &findings.design;
    let trigger = |property: usize| design.properties[property].trigger.map_or(Edge::TRUE, |one| one.edge);
    let is_endless =
        || has_fair_loop(design, &design.fairness.iter().map(|one| one.holds).collect_vec(), false);
    match claim {
        Claim::Global(property) => holds(design, property, Scope::Global),
        Claim::Clear(property, scope) => first_failure(design, property, scope) >= findings.depth.unwrap(),
        Claim::Triggered(property) => first_cycle(design, trigger(property)).is_some(),
        Claim::Vacuous(property) => {
            first_cycle(design, trigger(property)).is_none()
                || design.properties[property].is_liveness() && !is_endless()
        }
        Claim::Run => longest_run(design, 1) == 1,
        Claim::DeadEnd => findings.dead_end.iter().all(|end| longest_run(design, end.cycle + 1) == end.cycle),
        Claim::Endless => matches!(findings.endless, Reach::Reached(..)) == is_endless(),
    }
}

fn first_failure(design: &Design, property: usize, scope: Scope) -> usize {
    let truth = oracle(design).0[property];
    if scope == Scope::Local { truth.local } else { truth.global }.unwrap_or(usize::MAX)
}

fn holds(design: &Design, property: usize, scope: Scope) -> bool {
    if design.properties[property].is_liveness() {
        !has_fair_loop(design, &design.recurring(property), scope == Scope::Local)
    } else {
        first_failure(design, property, scope) == usize::MAX
    }
}

/// Audits each result alone, since a rejection ends an audit. Only the steps of the ledger come before it.
fn assert_only_truths_pass(design: &Arc<Design>, events: &[Event]) {
    let steps = events.iter().filter_map(|event| match event {
        Event::Proved { step, origin, .. } => {
            Some(Event::Proved { step: step.clone(), properties: vec![], origin: *origin })
        }
        _ => None,
    });
    let is_result = |event: &&Event| {
        use Event::*;
        matches!(event, Lives { .. } | Triggered { .. } | Endless(_) | RunExists(_) | DeadEnd(_))
    };
    for result in events.iter().filter(is_result) {
        let events = steps.clone().chain([result.clone()]).collect_vec();
        let results = audited(Findings::new(design.clone()), &events, &|| false);
        assert!(results.confirmed.iter().all(|&claim| is_true(&results.findings, claim)), "{result:?}");
        let mut certified = results.certified.iter().positions(|&is_certified| is_certified);
        assert!(certified.all(|property| holds(design, property, Scope::Local)), "{result:?}");
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_result_of_a_run_is_true_and_confirmed(design in temporal(), depth in proptest::option::of(1..6usize), global: bool) {
        let events = events(&design, &Options { depth, global, ..thorough() });
        let results = audited(Findings::new(design.clone()), &events, &|| false);
        prop_assert_eq!((&results.rejection, &results.findings.fault), (&None, &None));
        prop_assert!(results.is_wholly_certified() && !results.findings.needs_endless_run());
        prop_assert!(results.findings.claims().all(|claim| is_true(&results.findings, claim)));
        // So are the results that are kept when an edit leaves the logic as it was.
        let kept = audited(results.findings.renamed(design), &Vec::from_iter(depth.map(Event::Bounded)), &|| false);
        prop_assert!(kept.is_wholly_certified());
    }

    #[test]
    fn the_results_of_one_design_pass_for_another_only_where_they_are_true(design in temporal(), picks in vec(any::<[usize; 3]>(), 4)) {
        let events = events(&design, &thorough());
        for [kind, place, code] in picks {
            let mut other = Design::clone(&design);
            let (edge, count) = (Edge::from_code((code % (2 * other.aig.node_count())) as u32), other.properties.len());
            match kind % 7 {
                0 => other.constraints.iter_mut().take(1 + place % 2).for_each(|one| one.holds = edge),
                1 => other.fairness.iter_mut().for_each(|one| one.holds = edge),
                2 => other.properties.iter_mut().flat_map(|one| &mut one.trigger).for_each(|one| one.edge = edge),
                3 => other.properties.iter_mut().flat_map(|one| one.justice.iter_mut().flatten()).for_each(|one| *one = edge),
                4 => other.properties[place % count].expect = Expect::Fail,
                5 => other.aig.latches.iter_mut().skip(place % 4).take(1).for_each(|one| one.next = edge),
                _ => other.aig.latches.iter_mut().for_each(|one| one.reset = None),
            }
            assert_only_truths_pass(&Arc::new(other), &events);
        }
    }

    #[test]
    fn an_argument_may_assume_only_what_its_scope_allows(design in temporal()) {
        let widened = |argument: &Argument, keeps: bool| {
            let Question { ref kept, inherited, ref watched, .. } = *argument.question;
            let kept = if keeps { kept.clone() } else { Vec::new() };
            let question = Question { scope: Scope::Global, kept, inherited, watched: watched.clone() };
            Arc::new(Argument { question: Arc::new(question), ..argument.clone() })
        };
        let mut events = events(&design, &thorough());
        for (event, keeps) in iproduct!(events.clone(), [false, true]) {
            if let Event::Lives { property, argument, origin } = event {
                events.push(Event::Lives { property, argument: widened(&argument, keeps), origin });
            }
        }
        assert_only_truths_pass(&design, &events);
    }

    #[test]
    fn a_bound_is_confirmed_exactly_if_it_is_true(sketch in sketch(), has_ledger: bool) {
        let design = sketch.design();
        let steps = events(&design, &thorough()).into_iter().filter_map(|event| match event {
            Event::Proved { step, origin, .. } if has_ledger => Some(Event::Proved { step, properties: vec![], origin }),
            _ => None,
        }).collect_vec();
        for (property, scope) in iproduct!(0..design.properties.len(), SCOPES) {
            let first = first_failure(&design, property, scope);
            for depth in [1, first.min(6), first.min(6) + 1] {
                prop_assert_eq!(is_confirmed(&design, &[&steps[..], &bound(scope, property, depth)].concat()), depth <= first);
            }
        }
    }

    #[test]
    fn no_run_and_no_dead_end_is_confirmed_that_is_not_one(design in temporal(), cycle in 0..4usize, bits: [u8; 5]) {
        let mut trace = Trace::quiet(&design.aig, cycle + usize::from(bits[4] % 2));
        for (inputs, bits) in trace.inputs.iter_mut().zip(bits) {
            inputs.extend((0..design.aig.inputs).filter(|input| bits >> input & 1 == 1));
        }
        let (trace, constraints) = (Arc::new(trace), (0..design.constraints.len()).collect());
        let reach = Reach::Reached(cycle, trace.clone());
        let forged = [
            Event::RunExists(trace.clone()),
            Event::DeadEnd(DeadEnd { cycle, constraints, longest: trace }),
            Event::Triggered { property: 0, reach: reach.clone() },
            Event::Endless(reach),
        ];
        assert_only_truths_pass(&design, &forged);
    }
}

#[test]
fn a_trigger_that_only_a_failure_leads_to_is_not_vacuous() {
    // b0 is the input, and the latch follows it. While b0 holds, the latch is never set.
    let mut design = Design::clone(&parse("aag 2 1 1 0 0 2\n2\n4 2\n2\n0\n"));
    let (latch, is_stated) = (design.aig.latch(0), true);
    design.properties[1].trigger = Some(circuit::Trigger { edge: latch, is_stated });
    let step = Arc::new(Step::new(Scope::Local, 1, vec![[!latch].into_iter().collect()]));
    let design = Arc::new(design);
    for scope in SCOPES {
        let question = Arc::new(Question { scope, kept: Vec::new(), inherited: 1, watched: design.clone() });
        let argument = Argument { question, steps: Arc::new([]), goal: latch, monitor: None };
        let proved = Event::Proved { step: step.clone(), properties: Vec::new(), origin: ORIGIN };
        let vacuous = Event::Triggered { property: 1, reach: Reach::Unreachable(Arc::new(argument)) };
        assert!(
            is_confirmed(&design, std::slice::from_ref(&proved))
                && !is_confirmed(&design, &[proved, vacuous])
        );
    }
}

fn report(design: &str, depth: Option<usize>, events: &[Event], is_late: bool) -> Report {
    let project =
        Project { certify: true, options: Options { depth, ..Options::default() }, ..Project::default() };
    Report::new(&project, &audited(Findings::new(parse(design)), events, &|| is_late), 0.0, |_| None)
}

#[test]
fn a_bounded_pass_needs_its_check_in_every_shard() {
    let bounded = |depth, is_late| report(DELAY_LINE, Some(depth), &bound(Scope::Local, 0, depth), is_late);
    let outline = |report: &Report| {
        (report.status(), report.properties[0].bounded, report.properties[0].certified, report.certified)
    };
    let (checked, late) = (bounded(3, false), bounded(3, true));
    assert_eq!(outline(&checked), (Status::Pass, true, Some(true), Some(true)));
    assert_eq!(outline(&late), (Status::Undecided, true, Some(false), Some(false)));
    assert_eq!(outline(&bounded(4, false)), (Status::Rejected, false, None, Some(false)));

    let idle = report(DELAY_LINE, Some(3), &[], false);
    for (own, is_first) in iproduct!([checked, late], [false, true]) {
        let mut shards = vec![(String::new(), idle.clone()), (String::new(), own.clone())];
        shards.rotate_left(usize::from(is_first));
        assert_eq!(outline(&merge(shards).unwrap()), outline(&own));
    }
}

#[test]
fn a_pass_needs_a_checked_run() {
    // b0 is false, and the constraint is the input.
    let text = "aag 1 1 0 0 0 1 1\n2\n0\n2\n";
    let mut events = events(&parse(text), &thorough());
    let honest = report(text, None, &events, false);
    assert_eq!(honest.status(), Status::Pass);
    assert_eq!(Report { certified: Some(false), ..honest }.status(), Status::Undecided);
    events.retain(|event| !matches!(event, Event::RunExists(_)));
    events.push(Event::RunExists(Arc::new(Trace::quiet(&parse(text).aig, 1))));
    let forged = report(text, None, &events, false);
    assert_eq!((forged.status(), forged.vacuous), (Status::Rejected, None));
}

#[test]
fn where_vacuity_fails_a_pass_of_liveness_needs_an_endless_run() {
    // The justice is false, so the property holds. Fairness asks for the input.
    let design = parse("aag 1 1 0 0 0 0 0 1 1\n2\n1\n0\n2\n");
    let status = |events: &[Event]| {
        let project = Project { certify: true, options: thorough(), ..Project::default() };
        Report::new(&project, &audited(Findings::new(design.clone()), events, &|| false), 0.0, |_| None)
            .status()
    };
    let mut events = events(&design, &thorough());
    assert_eq!(status(&events), Status::Pass);
    events.retain(|event| !matches!(event, Event::Endless(_)));
    assert_eq!(status(&events), Status::Undecided);
    events.push(Event::Endless(Reach::Reached(1, Arc::new(Trace::quiet(&design.aig, 2)))));
    assert_eq!(status(&events), Status::Rejected);
}

#[test]
fn a_checked_local_proof_does_not_certify_a_global_one() {
    let design = parse(include_str!("cases/aiger/cause_effect.aag"));
    let proved = |scope| {
        let step = Step::new(scope, 1, vec![[!design.properties[1].bad].into_iter().collect()]);
        Event::Proved { step: Arc::new(step), properties: vec![1], origin: ORIGIN }
    };
    let mut results = audited(Findings::new(design.clone()), &[proved(Scope::Local)], &|| false);
    assert_eq!(results.is_certified(1), Some(true));
    results.findings.apply(&proved(Scope::Global));
    assert_eq!(
        (results.findings.properties[1].global, results.is_certified(1)),
        (Verdict::Holds, Some(false))
    );
}

const HOLDS: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";

#[test]
fn a_rejected_proof_is_taken_back_and_is_never_a_pass() {
    let design = parse(HOLDS);
    let results = Results { findings: solve(&design), ..Results::empty(design, vec![true]) };
    let mut view = View { results: Some(results), ..View::default() };
    let report =
        |view: &View| Report::new(&Project::default(), view.results.as_ref().unwrap(), 0.0, |_| None);
    assert_eq!(report(&view).status(), Status::Pass);
    view.apply(Message { revision: 0, update: Update::Rejected(Rejection::Induction(0)) });
    let rejected = report(&view);
    assert_eq!(
        (rejected.status(), rejected.properties[0].local, rejected.properties[0].global),
        (Status::Rejected, Verdict::Unknown, Verdict::Unknown)
    );
}

#[test]
fn a_fault_or_a_crash_of_the_checker_is_never_a_pass() {
    let updates = [
        (Update::Engine(Event::Fault("the bmc worker crashed".into())), "the bmc worker crashed"),
        (Update::Rejected(Rejection::Crashed("no room".into())), "the checker crashed: no room"),
    ];
    for (update, cause) in updates {
        let results = Results { findings: solve(&parse(HOLDS)), ..Results::empty(parse(HOLDS), vec![true]) };
        let mut view = View { results: Some(results), ..View::default() };
        view.apply(Message { revision: 0, update });
        let report = Report::new(&Project::default(), view.results.as_ref().unwrap(), 0.0, |_| None);
        assert_eq!(report.status(), Status::Rejected);
        assert!(report.internal_error().is_some_and(|error| error.message.contains(cause)));
    }
}
