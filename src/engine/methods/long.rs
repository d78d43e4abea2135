//! Runs that begin at random and then hold their inputs, for failures that only waiting brings about.
//!
//! With its inputs held a run soon repeats itself, unless something counts. So a round is short on most
//! designs, and on the others goes as far as the counter does.

use itertools::Itertools;

use super::stimulus::Stimulus;
use crate::circuit::{Edge, Simulator, Word};
use crate::engine::Method;
use crate::engine::model::Reduced;
use crate::engine::schedule::lane::{Lane, Pace};
use crate::evidence::Trace;
use crate::sat::Interrupted;

const PARTS: usize = 2;
type Runs = Word<PARTS>;

/// The inputs of a round change until this cycle, or one of the next.
const OPENINGS: [usize; 4] = [0, 2, 8, 40];
/// Evaluations of a gate in the first round, which later ones double, and between two polls.
const FIRST_BUDGET: usize = 1 << 24;
const POLL_INTERVAL: usize = 1 << 14;
const MOST_CYCLES: usize = 1 << 22;
/// Where a run has counted for so many cycles, a longer one is worth more time.
const TELLING_CYCLES: usize = 1 << 15;
const COUNTING: Pace = Pace { share: 2.0, patience: 0.3, least: 0.05 };

pub fn run(lane: &Lane) {
    lane.may_be_shed();
    let mut seeds = 0u64..;
    lane.on_each_model(|model| seeds.try_for_each(|seed| round(lane, &model.reduced, seed)));
}

pub fn round(lane: &Lane, reduced: &Reduced, seed: u64) -> Result<(), Interrupted> {
    let (pass, opening) = (seed as usize / OPENINGS.len(), OPENINGS[seed as usize % OPENINGS.len()]);
    let cycles = (FIRST_BUDGET << (pass + 1).trailing_zeros().min(16)) / reduced.aig.node_count();
    Plan { stimulus: Stimulus { seed }, opening }.simulate(lane, reduced, cycles.min(MOST_CYCLES))
}

struct Plan {
    stimulus: Stimulus,
    opening: usize,
}

impl Plan {
    fn simulate(&self, lane: &Lane, reduced: &Reduced, cycles: usize) -> Result<(), Interrupted> {
        let aig = &reduced.aig;
        let assumed: Vec<Edge> = lane.phase.assumed.iter().map(|&property| !reduced.bads[property]).collect();
        let (mut simulator, mut open) = (Simulator::<PARTS>::new(aig), lane.open());
        simulator.reset(|latch| self.stimulus.initial(latch));
        let (mut alive, mut inputs, mut saved) = (Runs::ONES, Vec::new(), Vec::new());
        let between_polls = POLL_INTERVAL.div_ceil(aig.node_count());
        for cycle in 0..cycles {
            if cycle % between_polls == 0 {
                lane.poll()?;
            }
            if cycle == TELLING_CYCLES {
                lane.pace.set(COUNTING);
            }
            if cycle <= self.opening {
                inputs = (0..aig.inputs).map(|input| self.stimulus.input(input, cycle)).collect_vec();
            }
            simulator.evaluate(|input| inputs[input]);
            alive = alive & simulator.all(&reduced.constraints);
            let mut failing = Vec::new();
            open.retain(|&property| {
                let run = (simulator.value(reduced.bads[property]) & alive).first();
                failing.extend(run.filter(|_| lane.is_open(property)));
                run.is_none()
            });
            if !failing.is_empty() {
                let traces =
                    failing.into_iter().unique().map(|run| self.trace(lane, reduced, run, cycle + 1));
                lane.submit(traces.collect(), Method::Simulation);
            }
            alive = alive & simulator.all(&assumed);
            // Brent's test: a run that is back in the state of the last power of two shows nothing new.
            let state = (0..aig.latches.len()).map(|latch| simulator.value(aig.latch(latch)));
            if !saved.is_empty() {
                alive = alive
                    & state
                        .clone()
                        .zip(&saved)
                        .fold(Runs::ZERO, |differs, (now, &then)| differs | (now ^ then));
            }
            if cycle > self.opening && cycle.is_power_of_two() {
                saved = state.collect();
            }
            if !alive.any() {
                break;
            }
            simulator.advance();
        }
        Ok(())
    }

    fn trace(&self, lane: &Lane, reduced: &Reduced, run: usize, cycles: usize) -> Trace {
        let steps = (0..cycles.min(self.opening + 1)).collect_vec();
        self.stimulus.trace(lane.board.design, reduced, run, &steps).resized(cycles)
    }
}
