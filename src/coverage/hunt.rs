//! Decides for many mutants whether each is caught, by the cheapest means first.
//!
//! Seeds, random runs and a shallow search catch most. What is left is proved together, starting from the proof of
//! the design. A failure there catches one more, and a proof that takes too long is split in two.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use engine::{Answer, Effort, Findings, Stimulus, Until, ask};
use evidence::{Scope, Trace};
use itertools::Itertools;
use parking_lot::Mutex;

use crate::freed::{Catch, Drift, Flips, Freed, Mutant};
use crate::memory::Stage;
use crate::proof::{Halt, Means, join_all, passing};
use crate::simulate::{self, RUNS};
use crate::subject::Subject;

/// The steps of a round of random runs.
const STEPS: usize = 24;
/// The cycles that a shallow search looks at, unless it finds something near their end.
const SHALLOW: usize = 5;
/// A seed that a solver has found is tried on so many mutants, those of the nearest lines first.
const NEIGHBOURS: usize = 128;
/// Several runs of a whole assignment name more of its catchers.
const RUNS_PER_UNIT: usize = 3;
/// Fewer mutants than this do not pay for a search of their own.
const LEAST_PART: usize = 8;
/// One attempt at a proof may take this part of the patience.
const ATTEMPTS: u32 = 4;

pub enum Fate {
    Caught(Catch),
    Spared,
}

pub type Listener<'a> = dyn Fn(Mutant, &Fate) + Sync + 'a;

pub struct Hunt<'a> {
    /// Has the mutants that can reach a catcher.
    pub model: Freed<'a>,
    stage: Stage,
    means: Means<'a>,
    /// Hears of each mutant's fate, and may hear of a catch again.
    listener: &'a Listener<'a>,
    names: Vec<String>,
    is_open: Mutex<Vec<bool>>,
    last_result: Mutex<Instant>,
    /// How many seeds in a row have caught no mutant but their own.
    lone_seeds: AtomicUsize,
}

impl<'a> Hunt<'a> {
    pub fn new(
        subject: &'a Subject,
        mutants: Vec<Mutant>,
        stage: Stage,
        means: Means<'a>,
        listener: &'a Listener,
    ) -> Self {
        // A change that reaches only the assumptions may still admit new runs.
        let roots = subject.design.roots().filter(|_| !subject.design.properties.is_empty());
        let cone = subject.design.aig.influence(roots);
        let (near, far): (Vec<Mutant>, Vec<Mutant>) =
            mutants.iter().partition(|mutant| mutant.taps(subject).any(|(_, tap)| cone[tap.index()]));
        far.into_iter().for_each(|mutant| listener(mutant, &Fate::Spared));
        Self {
            names: near.iter().map(|mutant| mutant.name(subject)).collect(),
            is_open: Mutex::new(vec![true; near.len()]),
            model: Freed::new(subject, near),
            last_result: Mutex::new(Instant::now()),
            lone_seeds: AtomicUsize::new(0),
            stage,
            means,
            listener,
        }
    }

    /// The mutants of the model that are undecided.
    pub fn open(&self) -> Vec<usize> {
        self.is_open.lock().iter().positions(|&is_open| is_open).collect()
    }

    /// For a mutant that is known by other means to be spared.
    pub fn close(&self, mutant: usize) {
        self.is_open.lock()[mutant] = false;
    }

    /// Catches what is easy to catch.
    pub fn search(&self) -> Result<(), Halt> {
        let recall = self.means.recall;
        {
            let _turn = self.means.cores.turn(self.means.should_stop);
            let seed = |name: &str| recall.seeds.lock().get(name).cloned();
            self.attempt(self.open(), Flips::Same, |mutant| seed(&self.names[mutant]))?;
            let of_unit = |mutant: usize| seed(&Mutant::name_of_whole(&self.names[mutant]));
            for flips in [Flips::Wider, Flips::Always] {
                self.attempt(self.unsettled(), flips, of_unit)?;
            }
        }
        self.simulate()?;
        let (mutants, cycles) =
            (self.unsettled(), SHALLOW.min(self.model.subject.depth.unwrap_or(usize::MAX)));
        let parts = mutants.chunks(mutants.len().div_ceil(self.means.cores.jobs()).max(LEAST_PART));
        let skim = |part| move || self.skim(&self.model_of(part), part, None, Effort::Skim(cycles));
        std::thread::scope(|threads| join_all(parts.map(|part| threads.spawn(skim(part))).collect()))
    }

    /// Decides the rest, for as long as that leads anywhere. `meanwhile` runs while the proofs are checked.
    pub fn prove(&self, meanwhile: impl FnOnce() -> Result<(), Halt>) -> Result<(), Halt> {
        std::thread::scope(|threads| {
            let mut checks = Vec::new();
            let check = |findings: Findings, group: Vec<usize>| {
                checks.push(threads.spawn(move || {
                    self.means.confirm(&findings, &(0..findings.properties.len()).collect_vec())?;
                    group.into_iter().for_each(|mutant| self.settle(mutant, Fate::Spared));
                    Ok(())
                }));
            };
            let outcome = self.find_proofs(check).and_then(|()| meanwhile());
            join_all(checks).and(outcome)
        })
    }

    fn find_proofs(&self, mut check: impl FnMut(Findings, Vec<usize>)) -> Result<(), Halt> {
        let (subject, means) = (self.model.subject, self.means);
        let (mut groups, mut is_retry) = (VecDeque::from([self.open()]), false);
        *self.last_result.lock() = Instant::now();
        while let Some(mut group) =
            groups.pop_front().filter(|_| self.last_result.lock().elapsed() < means.patience)
        {
            group.retain(|&mutant| self.is_open.lock()[mutant]);
            if group.is_empty() {
                continue;
            }
            let model = self.model_of(&group);
            // One that is alone has nothing to gain from a split.
            let time = means.patience / if groups.is_empty() && group.len() == 1 { 1 } else { ATTEMPTS };
            let findings =
                means.recheck(self.stage, &model.design, (subject.depth, Until::Failure), time, is_retry)?;
            let failures = findings.properties.iter().filter_map(|finding| finding.failure.as_ref());
            let failures = failures.collect_vec();
            for failure in &failures {
                let mutant = group[model.selected(&failure.trace).ok_or(Drift)?];
                let seed = model.seed(&failure.trace, failure.cycle);
                match failure.lasso {
                    Some(_) => self.settle(
                        mutant,
                        Fate::Caught(Catch { seed, failures: vec![(failure.property, failure.cycle)] }),
                    ),
                    None => self.spread(mutant, &seed)?,
                }
            }
            is_retry = !failures.is_empty();
            let passing = passing(&findings, Scope::Local);
            if let Some(failure) = failures.first() {
                if failure.lasso.is_none() && group.iter().any(|&mutant| self.is_open.lock()[mutant]) {
                    self.skim(
                        &model,
                        &group,
                        Some(failure.property),
                        Effort::SkimNear(failure.trace.resized(failure.cycle + 1).into()),
                    )?;
                }
                groups.push_front(group);
            } else if passing.len() == findings.properties.len() {
                *self.last_result.lock() = Instant::now();
                check(findings, group);
            } else if group.len() > 1 {
                groups.extend(group.chunks(group.len().div_ceil(2)).map(<[usize]>::to_vec));
            }
        }
        means.poll()
    }

    /// The open mutants that an earlier revision has not spared.
    fn unsettled(&self) -> Vec<usize> {
        let spared = self.means.recall.spared.lock();
        self.open().into_iter().filter(|&mutant| !spared.contains(&self.names[mutant])).collect()
    }

    fn model_of(&self, mutants: &[usize]) -> Freed<'a> {
        Freed::new(self.model.subject, mutants.iter().map(|&mutant| self.model.mutants[mutant]).collect())
    }

    fn settle(&self, mutant: usize, fate: Fate) {
        let (name, recall) = (&self.names[mutant], self.means.recall);
        match &fate {
            Fate::Caught(catch) if self.is_open.lock()[mutant] => {
                recall.spared.lock().remove(name);
                recall.seeds.lock().insert(name.clone(), catch.seed.clone());
            }
            Fate::Caught(_) => {}
            Fate::Spared => {
                recall.seeds.lock().remove(name);
                recall.spared.lock().insert(name.clone());
            }
        }
        self.close(mutant);
        *self.last_result.lock() = Instant::now();
        (self.listener)(self.model.mutants[mutant], &fate);
    }

    fn judge(&self, runs: &[Arc<Trace>]) -> Result<(), Drift> {
        let caught = self.model.judge(runs, self.means.should_stop)?;
        caught.into_iter().for_each(|(mutant, catch)| self.settle(mutant, Fate::Caught(catch)));
        Ok(())
    }

    fn attempt(
        &self,
        mutants: Vec<usize>,
        flips: Flips,
        seed: impl Fn(usize) -> Option<Arc<Trace>>,
    ) -> Result<(), Drift> {
        let runs =
            mutants.into_iter().filter_map(|mutant| Some(self.model.run_of(mutant, &*seed(mutant)?, flips)));
        runs.chunks(RUNS).into_iter().try_for_each(|runs| self.judge(&runs.collect_vec()))
    }

    /// Tries a mutant's seed on it, and then on others.
    fn spread(&self, mutant: usize, seed: &Arc<Trace>) -> Result<(), Drift> {
        self.attempt(vec![mutant], Flips::Same, |_| Some(seed.clone()))?;
        // Where each mutant needs data of its own, this is tried ever less often.
        let (lone, before) = (self.lone_seeds.fetch_add(1, Relaxed), self.open().len());
        for flips in [Flips::Wider, Flips::Always].into_iter().filter(|_| lone < 4 || lone.is_power_of_two())
        {
            let nearest =
                self.open().into_iter().k_smallest_by_key(NEIGHBOURS, |other| other.abs_diff(mutant));
            self.attempt(nearest.collect(), flips, |_| Some(seed.clone()))?;
        }
        if self.open().len() < before {
            self.lone_seeds.store(0, Relaxed);
        }
        Ok(())
    }

    /// Goes on while the rounds catch enough to pay for themselves.
    fn simulate(&self) -> Result<(), Halt> {
        let turn = self.means.cores.turn(self.means.should_stop);
        let most = if self.stage == Stage::Whole { RUNS_PER_UNIT } else { 1 };
        for round in 0.. {
            let open = self.unsettled();
            for mutants in open.chunks(RUNS) {
                let stimulus = Stimulus { seed: (open.len() + round) as u64 };
                self.judge(&simulate::round(&self.model, mutants, stimulus, STEPS, most, &turn))?;
                self.means.poll()?;
            }
            if open.len() - self.unsettled().len() <= open.len() / RUNS {
                break;
            }
        }
        Ok(())
    }

    /// The model is that of these mutants.
    fn skim(
        &self,
        model: &Freed,
        mutants: &[usize],
        catcher: Option<usize>,
        effort: Effort,
    ) -> Result<(), Halt> {
        let outcome = Mutex::new(Ok(()));
        let is_stuck = || {
            (self.means.should_stop)() || self.last_result.lock().elapsed() > self.means.patience / ATTEMPTS
        };
        let budget = engine::Budget::new(self.means.cores, &is_stuck);
        *self.last_result.lock() = Instant::now();
        ask(&Arc::new(model.as_goals(catcher)), Vec::new(), effort, budget, &|goal, answer| {
            if let Answer::Reached { trace, cycle, .. } = answer
                && self.is_open.lock()[mutants[goal]]
                && let Err(drift) = self.spread(mutants[goal], &model.seed(&trace, cycle))
            {
                *outcome.lock() = Err(drift);
            }
            let is_open = self.is_open.lock();
            mutants.iter().positions(|&mutant| !is_open[mutant]).collect()
        });
        outcome.into_inner()?;
        self.means.poll()
    }
}
