//! The one way to put a question to the engine: can a run of this design reach these goals?
//!
//! The design is a derived one, whose properties are all covers. Whoever asks, the work takes turns on the cores of
//! the user's run.

mod glance;
mod skim;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::Design;
use evidence::{Scope, Step, Trace};
use parking_lot::Mutex;

use crate::cores::Cores;
use crate::known::event::Event;
use crate::known::findings::Findings;
use crate::known::hints::Hints;
use crate::options::{Options, Strategy};
use crate::schedule::board::{Allowance, Board};
use crate::schedule::control::Control;
use crate::schedule::phase::Phase;
use crate::{Method, model, plan};

/// What is known of one goal.
#[derive(Clone, Debug)]
pub enum Answer {
    /// No run reaches it in so many cycles, and no more is known.
    Open { cleared: usize },
    /// The trace has been replayed. It may go on past the cycle.
    Reached { trace: Arc<Trace>, cycle: usize, method: Method },
    /// The steps go on from the premises, and prove it.
    Unreachable { steps: Arc<[Arc<Step>]>, method: Method },
}

#[derive(Clone)]
pub enum Effort {
    /// Every method, until each goal is decided.
    Decide,
    /// The same, and then the traces are made short and quiet.
    Shorten,
    /// Only BMC and plain IC3, so that a proof's steps of depth 1 are an invariant over the latches.
    Invariant,
    /// One solver and few conflicts, for the first of these cycles in which any goal is reached. It proves nothing.
    Glance(Range<usize>),
    /// The same for each goal, in so many cycles and just past any in which it reaches one.
    Skim(usize),
    /// The same from the last cycle of a run that reaches a goal, trying runs like that one first.
    SkimNear(Arc<Trace>),
}

/// On whose account a question is worked on, and for how long.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    asker: Asker<'a>,
    /// Multiplies the shares of its lanes.
    pub weight: f64,
    /// It is given up once it has decided nothing for so long.
    pub patience: Option<Duration>,
    pub deadline: Option<Instant>,
    /// Whether the answer has come from elsewhere.
    pub(crate) is_moot: &'a (dyn Fn() -> bool + Sync),
    /// Whether it is a part of one method, and so not bound by the user's choice of those.
    pub(crate) takes_any_lane: bool,
}

#[derive(Clone, Copy)]
enum Asker<'a> {
    /// It pauses and ends with the run, which hears of its faults.
    Run(&'a Board<'a>),
    Outside(&'a Cores, &'a (dyn Fn() -> bool + Sync)),
}

/// Hears each answer as it comes, with its goal, and names the goals that are then no longer wanted.
/// An open answer means that the goal has used up its time.
pub type Listener<'a> = dyn Fn(usize, Answer) -> Vec<usize> + Sync + 'a;

impl<'a> Budget<'a> {
    /// For someone who is waiting for the answer, until `should_stop` says otherwise.
    pub fn new(cores: &'a Cores, should_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            asker: Asker::Outside(cores, should_stop),
            weight: 1.0,
            patience: None,
            deadline: None,
            is_moot: &|| false,
            takes_any_lane: false,
        }
    }

    pub(crate) fn within(run: &'a Board<'a>) -> Self {
        Self {
            asker: Asker::Run(run),
            weight: 1.0,
            patience: None,
            deadline: None,
            is_moot: &|| false,
            takes_any_lane: false,
        }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline)
            || (self.is_moot)()
            || match self.asker {
                Asker::Run(run) => run.is_cancelled(),
                Asker::Outside(_, should_stop) => should_stop(),
            }
    }

    pub(crate) fn cores(&self) -> &'a Cores {
        match self.asker {
            Asker::Run(run) => &run.options.cores,
            Asker::Outside(cores, _) => cores,
        }
    }

    fn tell(&self, event: Event) {
        if let Asker::Run(run) = self.asker {
            run.say(event);
        }
    }
}

/// Gives the last answer for each goal; after a fault, all are open. The `premises` are true of the design.
pub fn ask(
    design: &Arc<Design>,
    premises: Vec<Arc<Step>>,
    effort: Effort,
    budget: Budget,
    listener: &Listener,
) -> Vec<Answer> {
    let is_plain = matches!(effort, Effort::Invariant);
    let shortens = match effort {
        Effort::Glance(cycles) => {
            return glance::run(design, cycles, &budget.cores().turn(&|| budget.is_spent()), listener);
        }
        Effort::Skim(cycles) => {
            return skim::run(design, cycles, None, &budget.cores().turn(&|| budget.is_spent()), listener);
        }
        Effort::SkimNear(run) => {
            return skim::run(
                design,
                run.cycles(),
                Some(&run),
                &budget.cores().turn(&|| budget.is_spent()),
                listener,
            );
        }
        effort => matches!(effort, Effort::Shorten),
    };
    let own_control = Control::default();
    let (control, given) = match budget.asker {
        Asker::Run(run) => (run.control, run.options.clone()),
        Asker::Outside(cores, _) => (&own_control, Options { cores: cores.clone(), ..Options::default() }),
    };
    let patience = if shortens { given.patience } else { 0 };
    let lanes = if is_plain {
        ["bmc", "ic3-apart"].map(String::from).into()
    } else if budget.takes_any_lane {
        Vec::new()
    } else {
        given.lanes.clone()
    };
    let options = Options {
        depth: None,
        stated_depth: None,
        strategy: Strategy::Auto,
        reuse: true,
        lanes,
        patience,
        selected: None,
        ..given
    };

    let (first, last_result) = (premises.len(), Mutex::new(Instant::now()));
    let gives_up = || {
        if control.is_paused() {
            *last_result.lock() = Instant::now();
        }
        budget.is_spent() || budget.patience.is_some_and(|patience| last_result.lock().elapsed() > patience)
    };
    let sink = |findings: &Findings, event: Event| {
        let (goals, answer) = match event {
            Event::Proved { properties, origin, .. } if !properties.is_empty() => (
                properties,
                Answer::Unreachable { steps: findings.ledger[first..].into(), method: origin.method },
            ),
            Event::Failed { counterexample: run, origin } => (
                vec![run.property],
                Answer::Reached { trace: run.trace, cycle: run.cycle, method: origin.method },
            ),
            Event::GaveUp { property } => {
                return listener(
                    property,
                    Answer::Open { cleared: findings.properties[property].cleared(Scope::Local) },
                );
            }
            Event::Warning(_) | Event::Fault(_) | Event::Trying { .. } => {
                budget.tell(event);
                return Vec::new();
            }
            _ => return Vec::new(),
        };
        *last_result.lock() = Instant::now();
        let mut unwanted = Vec::new();
        for goal in goals {
            if !unwanted.contains(&goal) {
                unwanted.extend(listener(goal, answer.clone()));
            }
        }
        unwanted
    };

    let (mut merges, mut start) = (model::merges_of(&design.aig, &premises), Findings::new(design.clone()));
    (start.ledger, start.vacuous) = (premises, Some(false));
    let allowance = Allowance { control, weight: budget.weight, gives_up: &gives_up, is_question: true };
    let board = Board::new(design, start, &[], &options, allowance, &sink);
    plan::run(&Phase::new(&board, Scope::Local, Vec::new()), &Hints::default(), &mut merges);
    let findings = board.into_findings();
    // A contradiction is found, not said.
    findings.fault.iter().for_each(|fault| budget.tell(Event::Fault(fault.clone())));

    let steps: Arc<[_]> = findings.ledger[first..].into();
    let answers = findings.properties.iter().map(|finding| match (finding.origins[0], &finding.failure) {
        _ if findings.fault.is_some() => Answer::Open { cleared: 0 },
        (Some(origin), Some(run)) => {
            Answer::Reached { trace: run.trace.clone(), cycle: run.cycle, method: origin.method }
        }
        (Some(origin), None) if finding.proof.is_some() => {
            Answer::Unreachable { steps: steps.clone(), method: origin.method }
        }
        _ => Answer::Open { cleared: finding.cleared(Scope::Local) },
    });
    answers.collect()
}

/// The listener of someone who wants only the last answers.
pub fn at_the_end(_: usize, _: Answer) -> Vec<usize> {
    Vec::new()
}
