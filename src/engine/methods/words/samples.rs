//! States that random runs reach.

use circuit::{Edge, Node, Simulator, Word};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sat::Interrupted;

use super::start;
use super::vocabulary::Vocabulary;
use crate::methods::stimulus::Stimulus;
use crate::schedule::lane::Lane;

const PARTS: usize = 4;
type Runs = Word<PARTS>;

/// Evaluations of a gate in the first round, within these bounds on the cycles.
const FIRST_BUDGET: usize = 1 << 22;
const CYCLES: (usize, usize) = (24, 4096);
/// The first so many cycles are all looked at, and later ones ever more seldom.
const LOOKS: usize = 8;
/// How often in a run its inputs change their leanings.
const MOODS: usize = 4;
/// The bits of a small word.
const SMALL: usize = 6;

pub struct Samples {
    /// By node of the vocabulary, its position in a look.
    positions: FxHashMap<Node, usize>,
    looks: Vec<Vec<Runs>>,
    /// By sample, its look and run.
    samples: Vec<(usize, usize)>,
    /// By number of the vocabulary, then by sample.
    pub numbers: Vec<Vec<u64>>,
}

impl Samples {
    pub fn take(lane: &Lane, vocabulary: &Vocabulary, round: u32) -> Result<Self, Interrupted> {
        let design = lane.board.design;
        let words = vocabulary
            .numbers
            .iter()
            .map(|number| &number.bits)
            .chain(vocabulary.memories.iter().flat_map(|memory| &memory.words));
        let nodes = words.flatten().chain(&vocabulary.flags).map(|bit| bit.node()).unique().collect_vec();
        let positions = nodes.iter().copied().zip(0..).collect();
        let mut taken = Self { positions, looks: Vec::new(), samples: Vec::new(), numbers: Vec::new() };

        let constraints = design.constraints.iter().map(|constraint| constraint.holds).collect_vec();
        let assumed =
            lane.phase.assumed.iter().map(|&property| !design.properties[property].bad).collect_vec();
        let cycles = (FIRST_BUDGET / design.aig.node_count()).clamp(CYCLES.0, CYCLES.1) << (round / 2);
        let (mut simulator, mut random) =
            (Simulator::<PARTS>::new(&design.aig), fastrand::Rng::with_seed(round.into()));
        // In half of the runs a word starts small, so that a counter soon comes to it.
        let high: FxHashSet<Node> = vocabulary
            .numbers
            .iter()
            .flat_map(|number| number.bits.iter().skip(SMALL))
            .map(|bit| bit.node())
            .collect();
        let is_high = |latch: usize| high.contains(&design.aig.latch(latch).node());
        simulator.reset(|latch| {
            coins(&mut random) & (Word([0, u64::MAX, 0, u64::MAX]) | Runs::splat(!is_high(latch)))
        });
        let has_started = start::marks(&design.aig).into_iter().map(|mark| !mark).collect_vec();
        for cycle in 0..cycles {
            lane.poll()?;
            let stimulus = Stimulus { seed: u64::from(round) << 8 | (MOODS * cycle / cycles) as u64 };
            let mut inputs = (0..design.aig.inputs).map(|input| stimulus.input(input, cycle)).collect_vec();
            choose_words(vocabulary, &simulator, &mut inputs, &mut random);
            simulator.evaluate(|input| inputs[input]);
            let legal = simulator.all(&constraints);
            if random.usize(..=cycle) < LOOKS {
                let shown = legal & simulator.all(&has_started);
                taken.samples.extend(
                    (0..64 * PARTS).filter(|&run| shown.get(run)).map(|run| (taken.looks.len(), run)),
                );
                taken.looks.push(nodes.iter().map(|node| simulator.value(node.edge())).collect());
            }
            simulator.advance_only(legal & simulator.all(&assumed));
        }
        random.shuffle(&mut taken.samples);
        taken.numbers = vocabulary.numbers.iter().map(|number| taken.column(&number.bits)).collect();
        Ok(taken)
    }

    pub fn count(&self) -> usize {
        self.samples.len()
    }

    /// The samples that pass a test.
    pub fn those(&self, test: impl Fn(usize) -> bool) -> FixedBitSet {
        let block = |first: usize| {
            (first..self.count().min(first + usize::BITS as usize))
                .rev()
                .fold(0, |block, sample| block << 1 | usize::from(test(sample)))
        };
        FixedBitSet::with_capacity_and_blocks(
            self.count(),
            (0..self.count()).step_by(usize::BITS as usize).map(block),
        )
    }

    pub fn column(&self, bits: &[Edge]) -> Vec<u64> {
        let reader = self.reader(bits);
        (0..self.count()).map(reader).collect()
    }

    /// Gives the value of some bits of the vocabulary in any sample.
    pub fn reader(&self, bits: &[Edge]) -> impl Fn(usize) -> u64 + use<'_> {
        let places =
            bits.iter().rev().map(|bit| (self.positions[&bit.node()], bit.is_inverted())).collect_vec();
        move |sample| {
            let (look, run) = self.samples[sample];
            places.iter().fold(0, |value, &(at, invert)| {
                value << 1 | u64::from(self.looks[look][at].get(run) != invert)
            })
        }
    }
}

/// Makes words differ in most runs, which tells data apart, and now and then repeat a register, as addresses must.
fn choose_words(
    vocabulary: &Vocabulary,
    simulator: &Simulator<PARTS>,
    inputs: &mut [Runs],
    random: &mut fastrand::Rng,
) {
    // The other runs keep their leanings, which a tight constraint may need.
    let lively = Word([0, u64::MAX, u64::MAX, u64::MAX]);
    for word in vocabulary.inputs.iter().filter(|word| word.len() > 2) {
        let alike = vocabulary
            .numbers
            .iter()
            .filter(|number| number.is_register() && number.bits.len() == word.len());
        let (model, repeats) = (random.choice(alike.collect_vec()), coins(random) & coins(random));
        for (bit, &input) in word.iter().enumerate() {
            let fresh = (coins(random) & lively) | (inputs[input] & !lively);
            inputs[input] = model
                .map_or(fresh, |model| (simulator.value(model.bits[bit]) & repeats) | (fresh & !repeats));
        }
    }
}

fn coins(random: &mut fastrand::Rng) -> Runs {
    Word(std::array::from_fn(|_| random.u64(..)))
}
