//! Chooses what tells modes apart: the nearest flags and words, and the values at which a counter's step changes.

use circuit::{Edge, Simulator, Word};
use itertools::Itertools;
use sat::Interrupted;

use super::machine::Machine;
use super::modes::{Graph, Predicate, Terms};
use super::order::Knot;

/// How many are taken at first, and how many more each time.
const FLAGS: [usize; 2] = [5, 2];
const WORDS: [usize; 2] = [2, 1];
const THRESHOLDS: usize = 6;
/// While there are fewer modes than this, flags are tried before thresholds.
const FEW_MODES: usize = 24;
/// Thresholds are looked for around so many steps.
const SAMPLES: usize = 48;

pub fn first(machine: &Machine) -> Terms {
    let mut terms = Terms::default();
    add_flags(machine, &mut terms, FLAGS[0]);
    terms.words = (0..machine.words.len().min(WORDS[0])).collect();
    terms
}

/// Adds terms that may break up the knot, and tells whether there were any.
pub fn untie(
    machine: &Machine,
    terms: &mut Terms,
    graph: &Graph,
    Knot(knot): &Knot,
    should_stop: &dyn Fn() -> bool,
) -> Result<bool, Interrupted> {
    let size = |terms: &Terms| terms.predicates.len() + terms.words.len();
    let (before, modes) = (size(terms), knot.iter().map(|&own| graph.moves[own].from).unique().collect_vec());
    if graph.modes.len() < FEW_MODES {
        let flags = terms.predicates.len();
        add_flags(machine, terms, FLAGS[1]);
        if terms.predicates.len() > flags {
            return Ok(true);
        }
    }
    let is_moving = |place: usize| knot.iter().any(|&own| graph.moves[own].changes[place].is_ne());
    let moving = terms.words.iter().copied().enumerate().filter(|&(place, _)| is_moving(place)).collect_vec();
    // The steps that leave the knot show best where its counters end.
    let samples = graph
        .moves
        .iter()
        .filter(|own| modes.contains(&own.from))
        .sorted_by_key(|own| modes.contains(&own.to));
    let (mut simulator, mut found) = (Simulator::<1>::new(&machine.reduced.aig), Vec::new());
    for (step, &(_, word)) in samples.take(SAMPLES).cartesian_product(&moving) {
        if should_stop() {
            return Err(Interrupted);
        }
        let mut probe = Probe {
            machine,
            terms,
            simulator: &mut simulator,
            sample: step.sample.clone(),
            word: &machine.words[word],
        };
        for number in [false, true].into_iter().filter_map(|is_up| probe.threshold(is_up)) {
            let limit = (0..machine.words.len())
                .find(|&other| other != word && is_limit(&number, &machine.words[other], &step.sample));
            found.extend(limit.into_iter().flat_map(|limit| {
                [
                    Predicate::Less(word.min(limit), word.max(limit)),
                    Predicate::Less(word.max(limit), word.min(limit)),
                ]
            }));
            // Words are often zero by chance.
            found.extend(
                (limit.is_none() || !number[1..].contains(&true)).then_some(Predicate::Below(word, number)),
            );
        }
    }
    // A threshold that moves with the sample is no threshold of the design's.
    let counts = found.iter().cloned().counts();
    let thresholds = found.into_iter().unique().sorted_by_key(|own| std::cmp::Reverse(counts[own]));
    let new = thresholds.filter(|own| !terms.predicates.contains(own)).take(THRESHOLDS).collect_vec();
    add_flags(machine, terms, if new.is_empty() { FLAGS[1] } else { 1 });
    terms.predicates.extend(new);
    terms.words = (0..machine.words.len().min(terms.words.len() + WORDS[1])).collect();
    Ok(size(terms) > before)
}

/// Whether a threshold is that word's value or one more, and so probably the word and not a number.
fn is_limit(number: &[bool], word: &[Edge], sample: &[bool]) -> bool {
    let mut value = word.iter().map(|bit| bit.through(sample)).collect_vec();
    value.resize(value.len().max(number.len()), false);
    let is_same = |value: &[bool]| value.starts_with(number) && !value[number.len()..].contains(&true);
    word.len().abs_diff(number.len()) <= 1
        && (is_same(&value) || increment(&mut value).is_some() && is_same(&value))
}

/// `None` if it has no room.
fn increment(number: &mut [bool]) -> Option<()> {
    let carry = number.iter().position(|&bit| !bit)?;
    number[..=carry].iter_mut().for_each(|bit| *bit ^= true);
    Some(())
}

fn add_flags(machine: &Machine, terms: &mut Terms, count: usize) {
    let flags =
        machine.flags.iter().map(|&flag| Predicate::Flag(flag)).filter(|own| !terms.predicates.contains(own));
    terms.predicates.extend(flags.take(count).collect_vec());
}

/// Tries one step with other values of one word.
struct Probe<'a, 'm> {
    machine: &'m Machine,
    terms: &'a Terms,
    simulator: &'a mut Simulator<'m>,
    sample: Vec<bool>,
    word: &'a [Edge],
}

struct Effect {
    /// Whether the step is legal and ends a round, the next values of the flags, and which other words stay.
    control: Vec<bool>,
    /// The word's next value, and that less its present one.
    next: Vec<bool>,
    stride: Vec<bool>,
}

impl Effect {
    /// A word that counts keeps its stride, and one that is loaded its next value.
    fn differs(&self, other: &Self) -> bool {
        self.control != other.control || self.next != other.next && self.stride != other.stride
    }
}

impl Probe<'_, '_> {
    /// The least value of a range in which the step is as it was, or else the least above that range. It is found by
    /// halving, so a short range between two like ones may be missed.
    fn threshold(&mut self, is_up: bool) -> Option<Vec<bool>> {
        let mut value = self.word.iter().map(|bit| bit.through(&self.sample)).collect_vec();
        let usual = self.effect(&value);
        let place = (0..value.len()).find(|&place| {
            std::mem::replace(&mut value[place], is_up) != is_up && self.effect(&value).differs(&usual)
        })?;
        for lower in (0..place).rev() {
            value[lower] = !is_up;
            value[lower] = is_up ^ self.effect(&value).differs(&usual);
        }
        if !is_up {
            increment(&mut value)?;
        }
        Some(value)
    }

    fn effect(&mut self, value: &[bool]) -> Effect {
        let (machine, mut leaves) = (self.machine, self.sample.clone());
        self.word
            .iter()
            .zip(value)
            .for_each(|(bit, &own)| leaves[bit.node().index()] = own ^ bit.is_inverted());
        self.simulator.load(|latch| Word::splat(leaves[1 + machine.reduced.aig.inputs + latch]));
        self.simulator.evaluate(|input| Word::splat(leaves[1 + input]));
        let is_true = |edge: Edge| self.simulator.value(edge).any();
        let flags =
            self.terms.predicates.iter().filter_map(|own| {
                if let Predicate::Flag(flag) = own { Some(machine.next(*flag)) } else { None }
            });
        let (mut borrow, mut stride) = (false, Vec::new());
        for (&bit, &now) in self.word.iter().zip(value) {
            let next = is_true(machine.next(bit));
            stride.push(next ^ now ^ borrow);
            borrow = if next == now { borrow } else { now };
        }
        let stays =
            |&word: &usize| machine.words[word].iter().all(|&bit| is_true(bit) == is_true(machine.next(bit)));
        let others = self.terms.words.iter().filter(|&&word| machine.words[word] != self.word).map(stays);
        let is_legal = self.simulator.all(&machine.reduced.constraints).any();
        let control =
            flags.chain([machine.reduced.bads[0]]).map(is_true).chain(others).chain([is_legal]).collect();
        Effect { control, next: self.word.iter().map(|&bit| is_true(machine.next(bit))).collect(), stride }
    }
}
