//! Runs the engine again, beside a phase, on the design in strides of its own clock.
//!
//! A failure there may come just after another one in the same stride. The phase then decides that property itself.

use std::sync::Arc;
use std::time::Instant;

use circuit::{Aig, Edge, Kind};
use evidence::{Basis, Fact, Scope, Step, in_strides};
use itertools::Itertools;
use parking_lot::Mutex;

use super::Milestones;
use crate::methods::ternary::period;
use crate::model::{merges_of, no_merges};
use crate::schedule::board::{Allowance, Board};
use crate::schedule::phase::Phase;
use crate::{Event, Findings, Hints, Options, plan, tuning};

/// `ended` counts the phase once it is over. The guesses are lemmas over latches, from an earlier run and for a later one.
pub fn run(phase: &Phase, guesses: &[Fact], ended: &Milestones) -> Vec<Fact> {
    let (board, is_over) = (phase.board, || phase.is_over());
    let size = board.design.aig.node_count() as f64 / 40_000.0;
    if ended.wait_for(1, tuning::STRIDES_WAIT.mul_f64(1.0 + size * size.sqrt())) {
        return Vec::new();
    }
    let cycles = {
        let (turn, began) = (board.options.cores.turn(&is_over), Instant::now());
        let ledger = board.findings().ledger.clone();
        let reduced = phase.reduce(&merges_of(&board.design.aig, &ledger));
        let Some((cycles, aig)) = period::find(&reduced, &turn) else { return Vec::new() };
        phase.note_pass(&format!("strides of {cycles} cycles"), began.elapsed(), [&reduced.aig, &aig]);
        cycles
    };
    solve(phase, cycles, guesses)
}

fn solve(phase: &Phase, cycles: usize, guesses: &[Fact]) -> Vec<Fact> {
    let (board, is_over) = (phase.board, || phase.is_over());
    let (given, design) = (&board.design.aig, Arc::new(in_strides(board.design, cycles)));
    let moved = |fact: &Fact, from: &Aig, to: &Aig| -> Option<Fact> {
        let edge = |edge: &Edge| match from.kind(edge.node()) {
            Kind::Latch(latch) if latch < given.latches.len() => Some(to.latch(latch) ^ edge.is_inverted()),
            _ => None,
        };
        fact.iter().map(edge).collect()
    };
    let selected =
        (0..design.properties.len()).map(|property| board.is_open(phase.scope, property)).collect();
    let options =
        Options { selected: Some(selected), patience: 0, stated_depth: None, ..board.options.clone() };
    let relay = Relay { board, scope: phase.scope, cycles, state: Mutex::default() };
    let sink = |findings: &Findings, event| relay.tell(findings, event);
    let weight = tuning::STRIDES_WEIGHT * board.allowance.weight;
    let allowance = Allowance { weight, gives_up: &is_over, is_question: true, ..board.allowance };
    let mut start = Findings::new(design.clone());
    start.vacuous = Some(false);
    let inner = Board::new(&design, start, &[], &options, allowance, &sink);
    let guesses = guesses.iter().filter_map(|guess| moved(guess, given, &design.aig)).collect();
    plan::run(&Phase::new(&inner, phase.scope, guesses), &Hints::default(), &mut no_merges(&design.aig));
    let findings = inner.into_findings();
    // A contradiction is found, not said.
    findings.fault.iter().for_each(|fault| board.say(Event::Fault(fault.clone())));
    findings
        .ledger
        .iter()
        .flat_map(|step| &step.facts)
        .filter_map(|fact| moved(fact, &design.aig, given))
        .collect()
}

/// Tells the phase's board what is found in strides.
struct Relay<'a> {
    board: &'a Board<'a>,
    scope: Scope,
    cycles: usize,
    /// How many steps have been passed on, and how many properties were open at the last look.
    state: Mutex<(usize, usize)>,
}

impl Relay<'_> {
    /// Gives the properties that the phase has decided meanwhile.
    fn tell(&self, findings: &Findings, event: Event) -> Vec<usize> {
        let (board, (passed, open)) = (self.board, &mut *self.state.lock());
        match event {
            Event::Proved { step, mut properties, origin } => {
                properties.retain(|&property| board.is_open(self.scope, property));
                if !properties.is_empty() {
                    let steps = findings.ledger[std::mem::replace(passed, findings.ledger.len())..].to_vec();
                    let own = Step::new(step.scope, self.cycles * step.depth.max(1), Vec::new());
                    board.prove(
                        Step { basis: Basis::Strides(self.cycles, steps), ..own },
                        &properties,
                        origin.method,
                    );
                }
            }
            Event::Failed { counterexample: run, origin }
                if run.scope() <= self.scope && board.is_open(self.scope, run.property) =>
            {
                board.submit(vec![run.trace.in_single_cycles(board.design, self.cycles)], origin.method);
            }
            Event::Cleared { scope, properties, cycles } => {
                board.clear(scope, properties, self.cycles * cycles)
            }
            Event::Warning(_) | Event::Fault(_) | Event::Trying { .. } => board.say(event),
            _ => {}
        }
        if std::mem::replace(open, board.open_count(self.scope)) == *open {
            return Vec::new();
        }
        findings
            .properties
            .iter()
            .enumerate()
            .positions(|(property, own)| !own.gave_up && !board.is_open(self.scope, property))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use circuit::{Builder, Design, Expect, Latch, Property};
    use proptest::prelude::*;
    use testing::{config, oracle, sketch};

    use super::*;
    use crate::fixtures::{assert_certified, assert_sound};
    use crate::{Control, Cores, Verdict};

    fn on_phase(design: &Arc<Design>, scope: Scope, work: impl FnOnce(&Phase) -> Vec<Fact>) -> Findings {
        let (options, control) = (Options { cores: Cores::new(2), ..Options::default() }, Control::default());
        let start = Findings::new(design.clone());
        let board = Board::new(design, start, &[], &options, Allowance::new(&control), &|_, _| Vec::new());
        work(&Phase::new(&board, scope, Vec::new()));
        board.into_findings()
    }

    fn alone(design: &Arc<Design>, scope: Scope, cycles: usize) -> Findings {
        on_phase(design, scope, |phase| solve(phase, cycles, &[]))
    }

    /// A clock, and a line of latches that take turns to load by it if they `wait`, and else by the input.
    /// The assertion is that a one never comes out with the clock set.
    fn line(waits: bool) -> Arc<Design> {
        let mut gates = Builder::new(1, vec![Latch { next: Edge::FALSE, reset: Some(false) }; 9]);
        let (clock, input) = (gates.aig.latch(0), gates.aig.input(0));
        gates.aig.latches[0].next = !clock;
        let mut last = input;
        for latch in 1..9 {
            let (own, enable) =
                (gates.aig.latch(latch), if waits { clock ^ (latch % 2 == 1) } else { input });
            gates.aig.latches[latch].next = gates.choose(enable, last, own);
            last = own;
        }
        let properties = vec![Property::new(String::new(), gates.and(last, clock), Expect::Hold)];
        Arc::new(Design { aig: gates.aig, properties, ..Design::default() })
    }

    #[test]
    fn strides_are_taken_only_where_the_latches_wait_for_the_clock() {
        for waits in [true, false] {
            let findings =
                on_phase(&line(waits), Scope::Local, |phase| run(phase, &[], &Milestones::default()));
            assert_eq!(findings.properties[0].local, if waits { Verdict::Fails } else { Verdict::Unknown });
            assert_sound(&findings, &[]);
        }
    }

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn strides_of_any_length_decide_all_global_verdicts_and_give_no_wrong_local_one(sketch in sketch(), cycles in 2..5usize) {
            assert_sound(&alone(&sketch.design(), Scope::Global, cycles), &[Scope::Global]);
            assert_sound(&alone(&sketch.design(), Scope::Local, cycles), &[]);
        }

        #[test]
        fn a_proof_in_strides_has_a_certificate(sketch in sketch(), cycles in 2..5usize) {
            let mut design = Design::clone(&sketch.design());
            let truths = oracle(&design).0;
            design.properties.iter_mut().zip(truths).filter(|(_, truth)| truth.global.is_some()).for_each(|(property, _)| property.expect = Expect::Fail);
            let findings = alone(&Arc::new(design), Scope::Local, cycles);
            prop_assert!(findings.properties.iter().all(|finding| finding.local != Verdict::Unknown));
            assert_certified(&findings);
        }
    }
}
