//! Random runs that go on from rare states, for failures that lie too deep for any other method.
//!
//! Some rounds *roam*, with new inputs in each cycle, and get through protocols. Others *wait*, with inputs
//! that repeat. Such a run soon repeats itself, unless something counts: it goes as far as a timer does.

mod stops;

use circuit::{Edge, Simulator, Word};
use itertools::Itertools;
use sat::{Interrupted, luby};

use super::stimulus::Stimulus;
use crate::Method;
use crate::model::Reduced;
use crate::schedule::lane::Lane;
use crate::tuning;
use stops::{Leg, RUNS, Runs, Stops};

/// The inputs of a wait change until one of these steps, and then repeat with one of these periods.
const OPENINGS: [usize; 4] = [0, 2, 8, 40];
const PERIODS: [usize; 3] = [1, 2, 1];
/// Evaluations of a gate in the first wait, which later ones double, and between two polls.
const FIRST_BUDGET: usize = 1 << 24;
const POLL_INTERVAL: usize = 1 << 14;
const SHORTEST_ROAM: usize = 32;
const LONGEST_ROAM: usize = 2048;
/// A roam ends when no run has advanced for this many steps.
const STALL_STEPS: usize = 8;
/// Where a run has counted for so many cycles, a longer one is worth more time.
const TELLING_CYCLES: usize = 1 << 15;

pub fn run(lane: &Lane) {
    lane.may_be_shed();
    let mut rounds = 0u64..;
    lane.on_each_model(|model| {
        let mut explorer = Explorer::new(lane, &model.reduced);
        rounds.try_for_each(|round| explorer.round(round))
    });
}

pub struct Explorer<'a> {
    lane: &'a Lane<'a>,
    reduced: &'a Reduced,
    assumed: Vec<Edge>,
    stops: Stops<'a>,
    roams: u64,
}

/// Runs under way.
struct RunBatch<'a> {
    simulator: Simulator<'a, { stops::PARTS }>,
    stimulus: Stimulus,
    starts: Vec<Option<usize>>,
    open: Vec<usize>,
}

impl<'a> Explorer<'a> {
    pub fn new(lane: &'a Lane, reduced: &'a Reduced) -> Self {
        let assumed = lane.phase.assumed.iter().map(|&property| !reduced.bads[property]).collect();
        Self { lane, reduced, assumed, stops: Stops::new(reduced), roams: 0 }
    }

    /// A wait, and then roams that take a part of its time.
    pub fn round(&mut self, number: u64) -> Result<(), Interrupted> {
        let (pass, opening) = (number as usize / OPENINGS.len(), OPENINGS[number as usize % OPENINGS.len()]);
        let budget = (FIRST_BUDGET << (pass + 1).trailing_zeros().min(16)) / self.reduced.aig.node_count();
        let period = PERIODS[number as usize % PERIODS.len()];
        let waited = self.wait(Stimulus { seed: number }, opening, period, budget.min(stops::MOST_CYCLES))?;
        let mut roamed = 0;
        while roamed <= waited / 16 {
            self.roams += 1;
            roamed += self.roam(Stimulus { seed: !self.roams }, SHORTEST_ROAM * luby(self.roams) as usize)?;
        }
        Ok(())
    }

    /// A run whose inputs break an assumption stays in its state, and tries others. Gives the steps taken.
    fn roam(&mut self, stimulus: Stimulus, steps: usize) -> Result<usize, Interrupted> {
        let (mut batch, mut advanced) = (self.batch(stimulus), Vec::<Runs>::new());
        for step in 0..steps.min(LONGEST_ROAM) {
            self.lane.poll()?;
            batch.simulator.evaluate(|input| stimulus.input(input, step));
            let leg = |run: usize| {
                let earlier = (0..step).filter(|&earlier| advanced[earlier].get(run));
                Leg::new(run, earlier.chain([step]).collect())
            };
            let kept = self.step(&mut batch, Runs::ONES, leg);
            advanced.push(kept);
            if step >= STALL_STEPS && !advanced[step - STALL_STEPS..].iter().any(|runs| runs.any()) {
                break;
            }
        }
        Ok(advanced.len())
    }

    /// Gives the cycles taken.
    fn wait(
        &mut self,
        stimulus: Stimulus,
        opening: usize,
        period: usize,
        most: usize,
    ) -> Result<usize, Interrupted> {
        let (aig, mut batch) = (&self.reduced.aig, self.batch(stimulus));
        let (mut alive, mut inputs, mut saved) = (Runs::ONES, vec![Vec::new(); period], Vec::new());
        let between_polls = POLL_INTERVAL.div_ceil(aig.node_count());
        for cycle in 0..most {
            if cycle % between_polls == 0 {
                self.lane.poll()?;
            }
            if cycle == TELLING_CYCLES {
                self.lane.pace.set(tuning::LONG_RUNS_COUNTING);
            }
            if cycle < opening + period {
                inputs[cycle % period] = (0..aig.inputs).map(|input| stimulus.input(input, cycle)).collect();
            }
            batch.simulator.evaluate(|input| inputs[cycle % period][input]);
            let leg = |run: usize| {
                Leg::new(run, (0..=cycle.min(opening + period - 1)).collect()).repeating(period, cycle + 1)
            };
            alive = self.step(&mut batch, alive, leg);
            // Brent's test: a run that is back in the state of the last power of two shows nothing new.
            let state = (0..aig.latches.len()).map(|latch| batch.simulator.value(aig.latch(latch)));
            if !saved.is_empty() && cycle % period == 0 {
                let differences = state.clone().zip(&saved).map(|(now, &then)| now ^ then);
                alive = alive & differences.fold(Word::ZERO, |any, differs| any | differs);
            }
            if cycle > opening + 1 && cycle.is_power_of_two() {
                saved = state.collect();
            }
            if !alive.any() {
                return Ok(cycle);
            }
        }
        Ok(most)
    }

    fn batch(&mut self, stimulus: Stimulus) -> RunBatch<'a> {
        let starts = (0..RUNS).map(|_| self.stops.choose()).collect_vec();
        RunBatch {
            simulator: self.stops.simulator_at(&starts, stimulus),
            stimulus,
            starts,
            open: self.lane.open(),
        }
    }

    /// Reports the failures in the cycle just evaluated, and advances those of the runs that may go on. Gives those.
    fn step(&mut self, batch: &mut RunBatch, runs: Runs, leg: impl Fn(usize) -> Leg) -> Runs {
        let RunBatch { simulator, stimulus, starts, open } = batch;
        let (lane, legal) = (self.lane, runs & simulator.all(&self.reduced.constraints));
        let leg = |run: usize| leg(run).after(starts[run], *stimulus);
        let mut failing = Vec::new();
        open.retain(|&property| {
            let run = (simulator.value(self.reduced.bads[property]) & legal).first();
            failing.extend(run.filter(|_| lane.is_open(property)));
            run.is_none()
        });
        if !failing.is_empty() {
            let traces =
                failing.into_iter().unique().map(|run| self.stops.trace(lane.board.design, &leg(run)));
            lane.submit(traces.collect(), Method::Simulation);
        }
        let kept = legal & simulator.all(&self.assumed);
        let novel = self.stops.novel_runs(simulator, kept);
        simulator.advance_only(kept);
        novel.into_iter().for_each(|run| self.stops.add(simulator, leg(run)));
        kept
    }
}
