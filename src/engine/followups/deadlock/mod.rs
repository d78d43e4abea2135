//! Decides whether a state register can reach a state that no inputs ever leave.
//!
//! It asks for a reachable state that has no known way out, and then for a way out of that one. Either a way is added, or
//! the state is proved to have none. Both kinds of proof are checked before they are reported.

mod machine;
mod measure;
mod ways;

use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::derive::{Derivation, Room};
use circuit::words::Gates;
use circuit::{Design, Edge, Kind, Role, Signal, Simulator, Word};
use evidence::{Checker, Rejection, Scope, Step, Trace, replay};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::ask::{Answer, Budget, Effort, ask, at_the_end};
use crate::model::{Reduced, no_merges};
use crate::schedule::board::Board;
use crate::{Event, Method, Verdict};
use machine::Machine;
use ways::Ways;

/// The time for each register in a first round, and in a second for all that are still open.
const TIMES: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(30)];
/// The search for a way out may take this part of it, before a measure is tried.
const PARTS: u32 = 24;
/// A longer way out is taken for a wait.
const LONGEST_SEQUENCE: usize = 40;
/// Ways out of any state, reachable or not, are looked for this deep, and so many times.
const SHORT: usize = 4;
const MOST_SHORT: usize = 24;
const MOST_WAITS: usize = 24;
/// The time to show that a state which may be unreachable is dead.
const GLIMPSE: Duration = Duration::from_millis(20);
const MOST_GATES: usize = 2_000_000;

enum Ending {
    Recovers,
    /// A run of the machine that ends in a state with no way out.
    Stuck(Trace),
}

struct Prober<'a> {
    board: &'a Board<'a>,
    ways: Ways<'a>,
    budget: Budget<'a>,
}

pub fn run(board: &Board, properties: &[usize]) {
    let times = board.options.property_timeout.map_or(TIMES.to_vec(), |limit| vec![limit]);
    let is_open = |&property: &usize| {
        board.findings().properties[property].global == Verdict::Unknown && !board.is_cancelled()
    };
    for (round, time) in times.into_iter().enumerate() {
        let open = properties.iter().copied().filter(is_open).collect_vec();
        let each = if round == 0 { time } else { time / open.len().max(1) as u32 };
        open.into_iter()
            .filter(|_| round == 0 || each > TIMES[0])
            .filter(is_open)
            .for_each(|property| decide(board, property, each));
    }
    properties.iter().copied().filter(is_open).for_each(|property| board.say(Event::GaveUp { property }));
}

fn decide(board: &Board, property: usize, time: Duration) {
    let (design, own) = (&**board.design, &board.design.properties[property]);
    let cone = Design::of_goals(
        design.aig.clone(),
        own.state.iter().copied(),
        design.constraints.iter().map(|one| one.holds),
    );
    let reduced = Reduced::new(&cone, &no_merges(&cone.aig), |_| true);
    let registers =
        design.signals.iter().filter(|signal| signal.role == Role::Register && signal.bits.len() > 1);
    let words = registers
        .filter_map(|signal| signal.bits.iter().map(|&bit| reduced.image(bit)).collect::<Option<Vec<_>>>());
    let machine = Machine {
        aig: reduced.aig.clone(),
        state: reduced.bads.clone(),
        constraints: reduced.constraints.clone(),
        words: words.filter(|word| *word != reduced.bads).unique().collect(),
    };
    let mut budget = Budget::within(board);
    budget.deadline = Some(Instant::now() + time);
    let outcome = Prober { board, ways: Ways::new(&machine), budget }.run(time / PARTS);
    let origin = board.origin(Method::Induction);
    match outcome {
        None => {}
        Some(Ending::Recovers) => board.say(Event::Recovers { property, origin }),
        Some(Ending::Stuck(run)) => {
            let (aig, mut trace) = (&reduced.aig, Trace::quiet(&design.aig, run.cycles()));
            (0..aig.latches.len()).for_each(|latch| {
                reduced.record(design, &mut trace, 0, aig.latch(latch) ^ !run.initial[latch])
            });
            for (cycle, inputs) in run.inputs.iter().enumerate() {
                inputs.ones().for_each(|input| reduced.record(design, &mut trace, cycle, aig.input(input)));
            }
            for mark in design.aig.conjuncts(own.bad) {
                if let Kind::Input(input) = design.aig.kind(mark.node()) {
                    trace.inputs[run.cycles() - 1].set(input, !mark.is_inverted());
                }
            }
            let failures = replay(design, &[Arc::new(trace)], &|| board.is_cancelled()).remove(0).failures;
            for counterexample in failures.into_iter().filter(|failure| failure.property == property) {
                board.say(Event::Failed { counterexample, origin });
            }
        }
    }
}

impl Prober<'_> {
    fn run(&mut self, slice: Duration) -> Option<Ending> {
        let machine = self.ways.machine;
        self.add_short_ways();
        while self.ways.gates.aig.gates.len() < MOST_GATES {
            let goal = !self.ways.covered();
            let mut lost =
                Design::of_goals(self.ways.gates.aig.clone(), [goal], machine.constraints.iter().copied());
            // The helpers guess the bounds of counters from these.
            let named = |(n, bits): (usize, &Vec<Edge>)| Signal {
                bits: bits.clone(),
                ..Signal::bit(format!("w{n}"), Role::Register, Edge::FALSE)
            };
            lost.signals = machine.words.iter().chain([&machine.state]).enumerate().map(named).collect();
            let Some(run) = self.settle(lost, Effort::Shorten, self.budget)? else {
                return Some(Ending::Recovers);
            };
            let state = last_state(machine, &run);
            let mut brief = self.budget;
            brief.patience = Some(slice);
            let way = match self.settle(self.leaving(Some(&state), Edge::FALSE), Effort::Shorten, brief) {
                Some(None) => None,
                Some(Some(way)) if way.cycles() <= LONGEST_SEQUENCE => Some(way),
                way if self.ways.add_wait(&state, way.as_ref().and_then(Option::as_ref)) => {
                    self.add_short_ways();
                    self.add_later_waits();
                    continue;
                }
                way => way.or_else(|| {
                    self.settle(self.leaving(Some(&state), Edge::FALSE), Effort::Decide, self.budget)
                })?,
            };
            let Some(way) = way else { return Some(Ending::Stuck(run)) };
            (way.cycles() * machine.aig.gates.len() < MOST_GATES)
                .then(|| self.ways.add_sequence(&way.inputs))?;
        }
        None
    }

    /// A run to the design's goal, or none if a checked proof says so. `None` if it stays open.
    fn settle(&self, design: Design, effort: Effort, budget: Budget) -> Option<Option<Trace>> {
        let design = Arc::new(design);
        match ask(&design, Vec::new(), effort, budget, &at_the_end).remove(0) {
            Answer::Open { .. } => None,
            Answer::Reached { trace, cycle, .. } => Some(Some(trace.resized(cycle + 1))),
            Answer::Unreachable { steps, .. } => self.is_confirmed(&design, &steps).then_some(None),
        }
    }

    fn is_confirmed(&self, design: &Design, steps: &[Arc<Step>]) -> bool {
        let (cores, should_stop) = (&self.board.options.cores, || self.board.is_cancelled());
        let turn = cores.turn(&should_stop);
        let mut checker = Checker::new(design, &turn).on_cores(1);
        let outcome = steps
            .iter()
            .try_for_each(|step| checker.accept(step))
            .and_then(|()| checker.confirm([(0, Scope::Local)]));
        if let Some(rejection) = outcome.as_ref().err().filter(|&rejection| *rejection != Rejection::Stopped)
        {
            self.board.say(Event::Fault(format!("a proof about a deadlock was rejected ({rejection})")));
        }
        outcome.is_ok()
    }

    /// Its goal is that the register changes, from this state or else from any that is not `excluded`.
    fn leaving(&self, state: Option<&FixedBitSet>, excluded: Edge) -> Design {
        let machine = self.ways.machine;
        let mut aig = if state.is_some() { machine.aig.clone() } else { self.ways.gates.aig.clone() };
        aig.latches
            .iter_mut()
            .enumerate()
            .for_each(|(index, latch)| latch.reset = state.map(|state| state[index]));
        let given = Design::of_goals(aig, [], machine.constraints.iter().copied());
        let mut model = Derivation::extending(&given, Room { inputs: 0, latches: 1 + machine.state.len() });
        let now = machine.state.iter().map(|&bit| model.edge(bit)).chain([Edge::TRUE]).collect_vec();
        let before = now.iter().map(|_| model.latch(Some(false))).collect_vec();
        before.iter().zip(&now).for_each(|(&latch, &next)| model.connect(latch, next));
        let (has_begun, is_same) = (before[now.len() - 1], model.gates.equal(&now, &before));
        let excluded = model.edge(excluded);
        let (goal, holds) = (model.gates.and(has_begun, !is_same), model.gates.or(has_begun, !excluded));
        model.with_goals([goal], &[holds])
    }

    /// No search could reach the states at the end of a long wait, so this takes them whether or not they are reachable.
    fn add_short_ways(&mut self) {
        for _ in 0..MOST_SHORT {
            let covered = self.ways.covered();
            let Some(Some(way)) =
                self.settle(self.leaving(None, covered), Effort::Glance(1..SHORT), self.budget)
            else {
                return;
            };
            self.ways.add_sequence(&way.inputs);
        }
    }

    /// Nor could it reach the waits that follow one, or the step of a slower counter.
    fn add_later_waits(&mut self) {
        let mut brief = self.budget;
        brief.patience = Some(GLIMPSE);
        let (machine, mut tried) = (self.ways.machine, Edge::FALSE);
        for _ in 0..MOST_WAITS {
            let covered = self.ways.covered();
            let goal = self.ways.gates.and(!covered, !tried);
            let mut aig = self.ways.gates.aig.clone();
            aig.latches.iter_mut().for_each(|latch| latch.reset = None);
            let design = Design::of_goals(aig, [goal], machine.constraints.iter().copied());
            let Some(Some(Trace { initial: state, .. })) =
                self.settle(design, Effort::Glance(0..1), self.budget)
            else {
                return;
            };
            // A counter that runs on in a dead state would put off finding that until it wraps.
            let alike = match self.settle(self.leaving(Some(&state), Edge::FALSE), Effort::Decide, brief) {
                Some(None) => machine.state.clone(),
                way if self.ways.add_wait(&state, way.as_ref().and_then(Option::as_ref)) => continue,
                _ => [machine.state.clone(), self.ways.counters()].concat(),
            };
            let is_alike = self.ways.is_as_in(&state, &alike);
            tried = self.ways.gates.or(tried, is_alike);
        }
    }
}

fn last_state(machine: &Machine, run: &Trace) -> FixedBitSet {
    let (aig, mut simulator) = (&machine.aig, Simulator::<1>::new(&machine.aig));
    simulator.load(|latch| Word::splat(run.initial[latch]));
    for inputs in &run.inputs[..run.cycles() - 1] {
        simulator.evaluate(|input| Word::splat(inputs[input]));
        simulator.advance();
    }
    let mut state = FixedBitSet::with_capacity(aig.latches.len());
    state.extend((0..aig.latches.len()).filter(|&latch| simulator.value(aig.latch(latch)).any()));
    state
}
