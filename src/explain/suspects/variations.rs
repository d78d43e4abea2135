//! Runs that begin as a failing trace does, and then go their own way. Some fail otherwise, and most pass.
//!
//! Assumptions leave few inputs open, so each cycle changes only some inputs of the one before, and a
//! run that breaks an assumption tries again.

use std::sync::Arc;

use circuit::{Design, Kind, Role, Simulator, Word};
use evidence::Trace;
use fastrand::Rng;
use itertools::Itertools;

use super::trial::Trial;

const WORDS: usize = 4;
type Runs = Word<WORDS>;
/// How much longer than its failing trace a run is, and how many tries it has for each of its cycles.
const FURTHER_CYCLES: usize = 10;
const TRIES: usize = 5;

pub struct Variations {
    pub failing: Vec<Arc<Trace>>,
    pub passing: Vec<Arc<Trace>>,
}

/// The inputs of one signal, which change together.
struct Group {
    inputs: Vec<usize>,
    /// A reset that comes often lets no run get far.
    is_reset: bool,
}

/// `named` has the names of the inputs, and the trial has no change.
pub fn vary(
    named: &Design,
    trial: &Trial,
    seeds: &[Arc<Trace>],
    should_stop: &dyn Fn() -> bool,
) -> Variations {
    let (design, aig, mut rng) = (&trial.design, &trial.design.aig, Rng::with_seed(1));
    let (groups, runs) = (groups(named), 0..64 * WORDS);
    let seed = |run: usize| &seeds[run % seeds.len()];
    let shared = runs.clone().map(|run| rng.usize(1..=seed(run).cycles())).collect_vec();
    let gather = |bit: &dyn Fn(usize) -> bool| {
        let mut word = Runs::ZERO;
        runs.clone().filter(|&run| bit(run)).for_each(|run| word.set(run, true));
        word
    };
    let longest = seeds.iter().map(|seed| seed.cycles()).max().unwrap_or(0) + FURTHER_CYCLES;
    let holds = design.constraints.iter().map(|constraint| constraint.holds).collect_vec();
    let goods = design.properties.iter().map(|property| !property.bad).collect_vec();
    let mut simulator = Simulator::<WORDS>::new(aig);
    simulator.load(|latch| gather(&|run| seed(run).initial.contains(latch)));
    let (mut last, mut steps) = (vec![Runs::ZERO; aig.inputs], Vec::new());
    for step in (0..TRIES * longest).take_while(|_| !should_stop()) {
        let mut inputs = propose(&last, &groups, &mut rng);
        for (place, seed) in seeds.iter().enumerate().filter(|(_, seed)| step < seed.cycles()) {
            let following = gather(&|run| run % seeds.len() == place && step < shared[run]);
            for (input, word) in inputs.iter_mut().enumerate() {
                *word = *word & !following | following & Word::splat(seed.inputs[step][input]);
            }
        }
        // Most runs leave the reset as the failure has it.
        for &input in groups.iter().filter(|group| group.is_reset).flat_map(|group| &group.inputs) {
            let calm = gather(&|run| step >= shared[run])
                & !(0..4).fold(Runs::ONES, |rare, _| rare & coin(&mut rng));
            let level = gather(&|run| seed(run).inputs[seed(run).cycles() - 1][input]);
            inputs[input] = inputs[input] & !calm | calm & level;
        }
        simulator.evaluate(|input| inputs[input]);
        let (taken, failed) = (simulator.all(&holds), !simulator.all(&goods));
        last.iter_mut().zip(&inputs).for_each(|(last, &new)| *last = *last & !taken | new & taken);
        simulator.advance_only(taken);
        steps.push((inputs, taken, failed));
    }
    let (mut failing, mut passing) = (Vec::new(), Vec::new());
    for run in runs.clone() {
        let taken = steps.iter().filter(|(_, taken, _)| taken.get(run)).take(longest).collect_vec();
        let mut trace = Trace { initial: seed(run).initial.clone(), ..Trace::quiet(aig, taken.len()) };
        for (bits, (inputs, ..)) in trace.inputs.iter_mut().zip(&taken) {
            bits.extend(inputs.iter().positions(|word| word.get(run)));
        }
        let fails = taken.iter().any(|(.., failed)| failed.get(run));
        if taken.len() > shared[run] {
            if fails { &mut failing } else { &mut passing }.push(Arc::new(trace));
        }
    }
    Variations { failing, passing }
}

fn coin(rng: &mut Rng) -> Runs {
    Word(std::array::from_fn(|_| rng.u64(..)))
}

/// Each group is drawn anew in some of the runs. A word is often 0, so that two words can be equal.
fn propose(last: &[Runs], groups: &[Group], rng: &mut Rng) -> Vec<Runs> {
    let mut inputs = last.to_vec();
    let (calm, calmer) = (coin(rng), coin(rng));
    for group in groups {
        let changes = coin(rng) & (!calm | coin(rng)) & (!calmer | coin(rng) & coin(rng));
        let (is_zero, is_small) = (coin(rng) & coin(rng), coin(rng));
        for (place, &input) in group.inputs.iter().enumerate() {
            let drawn = match (group.inputs.len(), place) {
                (1, _) => !last[input],
                (_, 0..3) => coin(rng) & !is_zero,
                _ => coin(rng) & !is_zero & !is_small,
            };
            inputs[input] = last[input] & !changes | drawn & changes;
        }
    }
    inputs
}

fn groups(design: &Design) -> Vec<Group> {
    let (mut groups, mut is_grouped) = (Vec::new(), vec![false; design.aig.inputs]);
    for signal in design.signals.iter().filter(|signal| signal.role == Role::Input) {
        let input = |edge: &circuit::Edge| {
            if let Kind::Input(input) = design.aig.kind(edge.node()) { Some(input) } else { None }
        };
        let inputs = signal
            .bits
            .iter()
            .filter_map(input)
            .filter(|&input| !std::mem::replace(&mut is_grouped[input], true));
        let name = signal.name.to_lowercase().replace("burst", "").replace("first", "");
        groups.push(Group {
            inputs: inputs.collect(),
            is_reset: signal.bits.len() == 1 && (name.contains("reset") || name.contains("rst")),
        });
    }
    let others = is_grouped.iter().positions(|is_grouped| !is_grouped);
    groups.into_iter().chain(others.map(|input| Group { inputs: vec![input], is_reset: false })).collect()
}
