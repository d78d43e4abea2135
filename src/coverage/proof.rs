//! Has the engine decide a derived design, and the independent checker confirm what it proves.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::ScopedJoinHandle;
use std::time::{Duration, Instant};

use circuit::Design;
use engine::{Budget, Cores, Findings, Recheck, Until, Verdict};
use evidence::{ArgumentChecker, Checker, QuestionSetting, Rejection, Scope};
use itertools::Itertools;

use crate::freed::Drift;
use crate::memory::{Recall, Stage};

/// Why the work cannot go on.
pub enum Halt {
    Stopped,
    Drift,
    Fault(String),
}

impl From<Drift> for Halt {
    fn from(_: Drift) -> Self {
        Self::Drift
    }
}

impl From<Rejection> for Halt {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Stopped => Self::Stopped,
            _ => Self::Fault(format!("a proof of coverage was rejected ({rejection})")),
        }
    }
}

/// What the work has at its disposal.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub cores: &'a Cores,
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
    pub recall: &'a Recall,
    /// How long a stage may go on without deciding anything.
    pub patience: Duration,
}

impl<'a> Means<'a> {
    pub fn poll(&self) -> Result<(), Halt> {
        if (self.should_stop)() { Err(Halt::Stopped) } else { Ok(()) }
    }

    pub fn budget(&self, time: Duration) -> Budget<'a> {
        let mut budget = Budget::new(self.cores, self.should_stop);
        budget.deadline = Some(Instant::now() + time);
        budget
    }

    /// `is_retry` says that the last design of the stage had a failure, and that this one is to take its place.
    pub fn recheck(
        &self,
        stage: Stage,
        design: &Arc<Design>,
        (depth, until): (Option<usize>, Until),
        time: Duration,
        is_retry: bool,
    ) -> Result<Findings, Halt> {
        let recheck = Recheck { hints: self.recall.hints(stage, design), depth, until };
        let (findings, hints) = recheck.run(design, self.budget(time));
        self.poll()?;
        self.recall.keep(stage, design, hints, is_retry);
        findings.fault.clone().map_or(Ok(findings), |fault| Err(Halt::Fault(fault)))
    }

    /// Checks that the properties hold locally, or do not fail within the depth.
    pub fn confirm(&self, findings: &Findings, properties: &[usize]) -> Result<(), Halt> {
        if properties.is_empty() {
            return Ok(());
        }
        let (design, turn) = (&findings.design, self.cores.turn(self.should_stop));
        let mut checker = Checker::new(design, &turn).on_cores(self.cores.jobs());
        findings.ledger.iter().try_for_each(|step| checker.accept(step))?;
        let (proved, bounded): (Vec<usize>, Vec<usize>) =
            properties.iter().partition(|&&property| findings.properties[property].local == Verdict::Holds);
        for property in proved {
            let Some(argument) = &findings.properties[property].argument else {
                checker.confirm([(property, Scope::Local)])?;
                continue;
            };
            let setting = QuestionSetting::new(design, &checker, &argument.question)?;
            if !ArgumentChecker::new(&setting, &turn)
                .shows_no_recurrence(argument, &design.recurring(property))?
            {
                return Err(Rejection::Unproved(property).into());
            }
        }
        findings
            .depth
            .into_iter()
            .try_for_each(|depth| checker.confirm_clear(Scope::Local, &bounded, depth))?;
        Ok(())
    }
}

/// Waits for every thread, and gives the first reason to halt.
pub fn join_all(threads: Vec<ScopedJoinHandle<Result<(), Halt>>>) -> Result<(), Halt> {
    let outcomes =
        threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
    outcomes.collect_vec().into_iter().collect()
}

/// The properties that hold in the scope, or do not fail within the depth.
pub fn passing(findings: &Findings, scope: Scope) -> Vec<usize> {
    let both = findings.properties.iter().zip(&findings.design.properties);
    both.positions(|(finding, property)| {
        let is_clear = findings.depth.is_some_and(|depth| finding.cleared(scope) >= depth);
        finding.verdict(scope) == Verdict::Holds || is_clear && !property.is_liveness()
    })
    .collect_vec()
}
