//! The rare states that runs have come to: those after a cycle in which some gate had a value for the first time.

use circuit::{Design, Edge, Simulator, Word};
use evidence::Trace;
use fixedbitset::FixedBitSet;

use crate::methods::stimulus::Stimulus;
use crate::model::Reduced;

pub const PARTS: usize = 2;
pub const RUNS: usize = 64 * PARTS;
pub type Runs = Word<PARTS>;

/// No run goes on from a state that is further than this from reset.
pub const MOST_CYCLES: usize = 1 << 21;
/// For the states of all stops together.
const MOST_BITS: usize = 1 << 28;

/// The way that one run took.
pub struct Leg {
    /// The stop where it began, unless that was at reset.
    from: Option<usize>,
    stimulus: Stimulus,
    run: usize,
    /// Those of the stimulus that it took. Then it repeats the last `period`, until it has so many cycles.
    steps: Vec<usize>,
    period: usize,
    cycles: usize,
}

impl Leg {
    pub fn new(run: usize, steps: Vec<usize>) -> Self {
        Self { from: None, stimulus: Stimulus { seed: 0 }, run, cycles: steps.len(), period: 1, steps }
    }

    pub fn repeating(self, period: usize, cycles: usize) -> Self {
        Self { period, cycles, ..self }
    }

    pub fn after(self, from: Option<usize>, stimulus: Stimulus) -> Self {
        Self { from, stimulus, ..self }
    }
}

struct Stop {
    state: FixedBitSet,
    leg: Leg,
    /// From reset.
    cycles: usize,
}

pub struct Stops<'a> {
    reduced: &'a Reduced,
    stops: Vec<Stop>,
    /// The edges that no run has made true.
    unseen: Vec<Edge>,
    random: fastrand::Rng,
}

impl<'a> Stops<'a> {
    pub fn new(reduced: &'a Reduced) -> Self {
        let nodes = reduced.aig.nodes().skip(1 + reduced.aig.inputs);
        let unseen = nodes.flat_map(|node| [node.edge(), !node.edge()]).collect();
        Self { reduced, stops: Vec::new(), unseen, random: fastrand::Rng::with_seed(0) }
    }

    /// A stop to start from, or reset. Each doubling of the age is as likely, so the newest are likeliest.
    pub fn choose(&mut self) -> Option<usize> {
        let age = ((self.stops.len() + 2) as f64).powf(self.random.f64()) as usize;
        self.stops.len().checked_sub(age).filter(|_| self.random.usize(..8) > 0)
    }

    /// With a start for each run.
    pub fn simulator_at(&self, starts: &[Option<usize>], stimulus: Stimulus) -> Simulator<'a, PARTS> {
        let aig = &self.reduced.aig;
        let (mut are_fresh, mut words) = (Runs::ZERO, vec![Runs::ZERO; aig.latches.len()]);
        for (run, start) in starts.iter().enumerate() {
            match *start {
                Some(stop) => self.stops[stop].state.ones().for_each(|latch| words[latch].set(run, true)),
                None => are_fresh.set(run, true),
            }
        }
        let at_reset =
            |latch: usize| aig.latches[latch].reset.map_or_else(|| stimulus.initial(latch), Word::splat);
        let mut simulator = Simulator::new(aig);
        simulator.load(|latch| words[latch] | (are_fresh & at_reset(latch)));
        simulator
    }

    /// A few runs that between them make true every edge which is so for the first time.
    pub fn novel_runs(&mut self, simulator: &Simulator<PARTS>, among: Runs) -> Vec<usize> {
        let (mut runs, mut chosen) = (Vec::new(), Runs::ZERO);
        self.unseen.retain(|&edge| {
            let hits = simulator.value(edge) & among;
            if hits.any() && !(hits & chosen).any() {
                runs.extend(hits.first().inspect(|&run| chosen.set(run, true)));
            }
            !hits.any()
        });
        runs
    }

    /// The simulator must be in the state that the leg leads to.
    pub fn add(&mut self, simulator: &Simulator<PARTS>, leg: Leg) {
        let aig = &self.reduced.aig;
        let cycles = leg.cycles + leg.from.map_or(0, |stop| self.stops[stop].cycles);
        if cycles <= MOST_CYCLES && self.stops.len() * aig.latches.len() < MOST_BITS {
            let ones = (0..aig.latches.len()).filter(|&latch| simulator.value(aig.latch(latch)).get(leg.run));
            self.stops.push(Stop { state: ones.collect(), leg, cycles });
        }
    }

    /// From reset to the end of a leg.
    pub fn trace(&self, design: &Design, last: &Leg) -> Trace {
        let legs: Vec<&Leg> =
            std::iter::successors(Some(last), |leg| Some(&self.stops[leg.from?].leg)).collect();
        let traces = legs.into_iter().rev().map(|leg| {
            let mut trace = leg.stimulus.trace(design, self.reduced, leg.run, &leg.steps);
            (leg.steps.len()..leg.cycles)
                .for_each(|cycle| trace.inputs.push(trace.inputs[cycle - leg.period].clone()));
            trace
        });
        let join = |mut earlier: Trace, later: Trace| {
            earlier.inputs.extend(later.inputs);
            earlier
        };
        traces.reduce(join).expect("there is a last leg")
    }
}
