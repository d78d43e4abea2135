//! A run on another design, for a question that the given one raises. It shares the cores of the main run.

pub mod bounded;

use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::Design;
use evidence::{Scope, Step};
use parking_lot::Mutex;

use crate::plan;
use crate::schedule::board::{Board, Shared, Sink};
use crate::schedule::phase::Phase;
use crate::{Event, Findings, Hints, Options, Strategy, model};

#[derive(Clone, Copy)]
pub struct Aside<'a> {
    pub board: &'a Board<'a>,
    /// Multiplies the shares of its lanes.
    pub weight: f64,
    /// It is given up once it has decided nothing for so long.
    pub patience: Option<Duration>,
    pub deadline: Option<Instant>,
}

impl Aside<'_> {
    pub fn is_late(&self) -> bool {
        self.board.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    /// Decides whether runs reach the properties of a design that has only covers. The steps are true of it.
    pub fn run(&self, design: &Arc<Design>, steps: Vec<Arc<Step>>, shortens: bool, sink: &Sink) -> Findings {
        let (main, last_result) = (self.board, Mutex::new(Instant::now()));
        let gives_up = || {
            if main.control.is_paused() {
                *last_result.lock() = Instant::now();
            }
            self.is_late() || self.patience.is_some_and(|patience| last_result.lock().elapsed() > patience)
        };
        let listener = |findings: &Findings, event: Event| {
            match &event {
                Event::Warning(_) | Event::Fault(_) | Event::Trying { .. } => main.say(event.clone()),
                Event::Proved { properties, .. } if properties.is_empty() => {}
                Event::Proved { .. } | Event::Failed { .. } => *last_result.lock() = Instant::now(),
                _ => {}
            }
            sink(findings, event)
        };
        let patience = if shortens { main.options.patience } else { 0 };
        let options = Options {
            depth: None,
            strategy: Strategy::Auto,
            reuse: true,
            patience,
            selected: None,
            ..main.options.clone()
        };
        let mut merges = model::merges_of(&design.aig, &steps);
        let mut start = Findings::new(design.clone());
        (start.ledger, start.vacuous) = (steps, Some(false));
        let shared = Shared { weight: self.weight, gives_up: &gives_up, ..main.shared };
        let board = Board::new(design, start, &[], &options, shared, &listener);
        plan::run(&Phase::new(&board, Scope::Local, Vec::new()), &Hints::default(), &mut merges);
        let findings = board.into_findings();
        // A contradiction is found, not said.
        findings.fault.iter().for_each(|fault| main.say(Event::Fault(fault.clone())));
        findings
    }
}
