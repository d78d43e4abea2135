//! Arguments for liveness whose proofs are honest, and whose monitors or graphs are not.

use std::collections::BTreeSet;
use std::sync::Arc;

use circuit::{Aig, Design, Edge, Node};
use evidence::{
    Argument, ArgumentChecker, Checker, Fact, LoopDetector, Monitor, Question, QuestionSetting, Rejection,
    RoundCounter, Scope, Step,
};
use itertools::{Itertools, iproduct};
use testing::{has_fair_loop, parse, step};

use crate::{all, and, choose, design, latches, next_state, units};

/// Two latches that count to four, and an idle input. If `stops`, they stay at three.
fn counter(inputs: usize, added: usize, stops: bool) -> Aig {
    let mut aig = Aig { inputs, latches: latches(2 + added, Some(false)), gates: Vec::new() };
    let (low, high) = (aig.latch(0), aig.latch(1));
    let stays = all(&mut aig, [low, high, Edge::FALSE ^ stops]);
    aig.latches[0].next = !and(&mut aig, low, !stays);
    let carry = and(&mut aig, low, !stays);
    aig.latches[1].next = choose(&mut aig, carry, !high, high);
    aig
}

/// Each is true again and again, unless the counter stops.
fn recurring(aig: &Aig) -> [Edge; 2] {
    [!aig.latch(0), aig.latch(1)]
}

#[derive(Clone)]
struct Watched {
    aig: Aig,
    goal: Edge,
    monitor: Monitor,
}

fn with_detector(stops: bool) -> Watched {
    let mut aig = counter(2, 5, stops);
    let (save, is_saved) = (aig.input(1), aig.latch(2));
    let (copies, seen) = (vec![(0, aig.latch(3)), (1, aig.latch(4))], vec![aig.latch(5), aig.latch(6)]);
    let (watches, mut closes) = (!and(&mut aig, !is_saved, !save), vec![is_saved]);
    aig.latches[2].next = watches;
    for (n, edge) in recurring(&aig).into_iter().enumerate() {
        let (own, copy) = (aig.latch(n), copies[n].1);
        aig.latches[3 + n].next = choose(&mut aig, is_saved, copy, own);
        let shows = and(&mut aig, watches, edge);
        aig.latches[5 + n].next = !and(&mut aig, !seen[n], !shows);
        closes.extend([seen[n], choose(&mut aig, own, copy, !copy)]);
    }
    let goal = all(&mut aig, closes);
    Watched { aig, goal, monitor: Monitor::Loop(LoopDetector { save: 1, is_saved, copies, seen }) }
}

fn with_round_counter(stops: bool) -> Watched {
    let mut aig = counter(1, 4, stops);
    let (seen, counts) = (vec![aig.latch(2), aig.latch(3)], vec![aig.latch(4), aig.latch(5)]);
    let round_ends = all(&mut aig, seen.clone());
    for (n, edge) in recurring(&aig).into_iter().enumerate() {
        let shown = !and(&mut aig, !seen[n], !edge);
        aig.latches[2 + n].next = and(&mut aig, shown, !round_ends);
        let rises = and(&mut aig, round_ends, [Edge::TRUE, counts[0]][n]);
        aig.latches[4 + n].next = !and(&mut aig, !counts[n], !rises);
    }
    let goal = and(&mut aig, counts[1], round_ends);
    Watched {
        aig,
        goal,
        monitor: Monitor::Count(RoundCounter { round_ends, seen, counts, settled: Vec::new() }),
    }
}

/// A step that lists the unreachable states and denies the goal, if that is indeed never true.
fn proof(aig: &Aig, goal: Edge) -> Option<Step> {
    let first = aig.latches.iter().enumerate().map(|(n, latch)| u32::from(latch.reset.unwrap()) << n).sum();
    let (mut reached, mut pending) = (BTreeSet::from([first]), vec![first]);
    while let Some(state) = pending.pop() {
        for value in (0..1 << aig.inputs).map(|inputs| step(aig, state, inputs)) {
            let next = (!value(goal)).then(|| next_state(aig, &value))?;
            pending.extend(reached.insert(next).then_some(next));
        }
    }
    let bits = 0..aig.latches.len();
    let is_not = |state: u32| bits.clone().map(|n| aig.latch(n) ^ (state >> n & 1 == 1)).collect::<Fact>();
    let mut step = units(1, &[!goal]);
    step.facts.extend((0..1 << bits.end).filter(|state| !reached.contains(state)).map(is_not));
    Some(step)
}

fn is_accepted(stops: bool, Watched { aig, goal, monitor }: Watched, proof: Step) -> Result<bool, Rejection> {
    let (given, watched) = (Arc::new(design(counter(1, 0, stops), &[])), Arc::new(design(aig, &[])));
    assert_eq!(has_fair_loop(&given, &recurring(&given.aig), false), !stops);
    let question = Arc::new(Question { scope: Scope::Global, kept: Vec::new(), inherited: 0, watched });
    let setting = QuestionSetting::new(&given, &Checker::new(&given, &|| false), &question)?;
    let argument = Argument { question, steps: [Arc::new(proof)].into(), goal, monitor: Some(monitor) };
    ArgumentChecker::new(&setting, &|| false).shows_no_recurrence(&argument, &recurring(&given.aig))
}

#[test]
fn no_one_flaw_in_a_graph_hides_a_loop() {
    for make in [with_detector, with_round_counter] {
        let (lives, sound, mut flawed) = (make(true), make(false), Vec::new());
        let honest = proof(&lives.aig, lives.goal).unwrap();
        assert_eq!(is_accepted(true, lives.clone(), honest.clone()), Ok(true));
        assert_eq!(is_accepted(true, lives.clone(), units(1, &[])), Ok(false));
        assert_eq!(is_accepted(false, lives, honest), Err(Rejection::Question));
        let mut add = |flaw: &dyn Fn(&mut Aig)| {
            flawed.push(sound.clone());
            flaw(&mut flawed.last_mut().unwrap().aig);
        };
        let leaves = (0..2 * sound.aig.first_gate() as u32).map(Edge::from_code);
        for (latch, edge) in iproduct!(0..sound.aig.latches.len(), leaves.clone()) {
            add(&|aig| aig.latches[latch].next = edge);
            // A latch that is wrong only at times.
            add(&|aig| aig.latches[latch].next = and(aig, aig.latches[latch].next, edge));
            add(&|aig| aig.latches[latch].next = !and(aig, !aig.latches[latch].next, edge));
        }
        (0..sound.aig.latches.len()).for_each(|latch| add(&|aig| aig.latches[latch].reset = Some(true)));
        for (gate, operand, edge) in iproduct!(0..sound.aig.gates.len(), 0..2, leaves) {
            add(&|aig| aig.gates[gate][operand] = edge);
        }
        let forged =
            flawed.into_iter().filter_map(|one| Some((proof(&one.aig, one.goal)?, one))).collect_vec();
        assert!(forged.len() > 100, "{}", forged.len());
        for (proof, watched) in forged {
            assert_ne!(is_accepted(false, watched.clone(), proof), Ok(true), "{:?}", watched.aig);
        }
    }
}

#[test]
fn a_monitor_that_breaks_the_form_is_rejected_though_the_property_holds() {
    for sound in [with_detector(true), with_round_counter(true)] {
        let beyond = Node::new(sound.aig.node_count()).edge();
        let longer = |edges: &[Edge], last| [edges, &[last]].concat();
        let monitors = match &sound.monitor {
            Monitor::Loop(one) => Vec::from(
                [
                    LoopDetector { seen: longer(&one.seen, Edge::TRUE), ..one.clone() },
                    LoopDetector { is_saved: beyond, ..one.clone() },
                    LoopDetector { save: 2, ..one.clone() },
                    LoopDetector { copies: [&one.copies[..], &[(7, Edge::TRUE)]].concat(), ..one.clone() },
                ]
                .map(Monitor::Loop),
            ),
            Monitor::Count(one) => Vec::from(
                [
                    RoundCounter { seen: longer(&one.seen, Edge::TRUE), ..one.clone() },
                    RoundCounter { counts: longer(&one.counts, beyond), ..one.clone() },
                ]
                .map(Monitor::Count),
            ),
            Monitor::Rank(_) => Vec::new(),
        };
        for monitor in monitors {
            let (proof, said) = (proof(&sound.aig, sound.goal).unwrap(), format!("{monitor:?}"));
            assert_eq!(is_accepted(true, Watched { monitor, ..sound.clone() }, proof), Ok(false), "{said}");
        }
    }
}

/// The design's own input could be one that the assumptions keep false.
#[test]
fn a_detector_may_not_take_an_input_of_the_design_for_its_own() {
    let Watched { aig, goal, monitor } = with_detector(false);
    let watched = Arc::new(design(aig.clone(), &[]));
    let constraints = vec![crate::constraint(!aig.input(1))];
    let given = Arc::new(Design { constraints, ..design(counter(2, 0, false), &[]) });
    let question = Arc::new(Question { scope: Scope::Global, kept: Vec::new(), inherited: 0, watched });
    let setting = QuestionSetting::new(&given, &Checker::new(&given, &|| false), &question).unwrap();
    let steps = [Arc::new(units(1, &[!aig.latch(2), !goal]))].into();
    let (argument, mut inquiry) = (
        Argument { question, steps, goal, monitor: Some(monitor) },
        ArgumentChecker::new(&setting, &|| false),
    );
    assert_eq!(inquiry.shows_never(&argument, Edge::TRUE), Ok(false));
    assert_eq!(inquiry.shows_no_recurrence(&argument, &recurring(&given.aig)), Ok(false));
}

#[test]
fn a_question_needs_a_circuit_around_the_design_and_may_assume_only_what_is_given() {
    // An input, a latch that follows it, an assertion and then a cover.
    let mut given = Design::clone(&parse("aag 2 1 1 0 0 2\n2\n4 2\n4\n2\n"));
    given.properties[1].expect = circuit::Expect::Fail;
    let given = Arc::new(given);
    let is_allowed = |scope, kept: &[usize], inherited, larger: &dyn Fn(&mut Aig)| {
        let mut aig = given.aig.clone();
        larger(&mut aig);
        let question = Question { scope, kept: kept.into(), inherited, watched: Arc::new(design(aig, &[])) };
        QuestionSetting::new(&given, &Checker::new(&given, &|| false), &question).is_ok()
    };
    let (global, local, added) = (Scope::Global, Scope::Local, |index| Node::new(index).edge());
    assert!(is_allowed(local, &[0], 0, &|aig| aig.gates.push([added(2); 2])));
    for (scope, kept, inherited) in [(global, 0, 0), (local, 1, 0), (local, 2, 0), (local, 0, 1)] {
        assert!(!is_allowed(scope, &[kept], inherited, &|_| {}), "{scope:?} {kept} {inherited}");
    }
    assert!(!is_allowed(global, &[], 0, &|aig| aig.gates.push([added(3); 2])));
    assert!(!is_allowed(global, &[], 0, &|aig| aig
        .latches
        .push(circuit::Latch { next: added(4), reset: None })));
    assert!(!is_allowed(global, &[], 0, &|aig| aig.inputs = 0));
    assert!(!is_allowed(global, &[], 0, &|aig| aig.latches.clear()));
}
