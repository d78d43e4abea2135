//! Guesses the helper assertions that an engineer would write, and proves the properties with them.
//!
//! The design's names say which bits form words and memories. Simulation suggests how those are related,
//! and induction keeps what is true. A wrong name or a wrong guess costs only time.

mod address;
mod affine;
mod arithmetic;
mod comparisons;
mod flush;
mod guards;
mod guesser;
mod houdini;
mod laps;
mod limits;
mod lookups;
mod neighbourhoods;
mod offsets;
pub(super) mod proof;
mod rings;
mod samples;
mod start;
mod storage;
mod vocabulary;
mod wordless;

use std::sync::Arc;

use circuit::Edge;
use circuit::derive::{Derivation, Room};
use itertools::Itertools;
use sat::Interrupted;

use crate::schedule::lane::Lane;
use crate::tuning;
use crate::{Helpers, Method};
use guards::Guards;
use guesser::Guesser;
use houdini::{Candidate, Sort};
use proof::Proof;
use samples::Samples;
use vocabulary::Vocabulary;

/// The depths to try, each with whether the properties take part. They often follow from the helpers at once.
const ATTEMPTS: [(usize, bool); 4] = [(1, false), (0, true), (1, true), (2, true)];
const LAST_ATTEMPTS: [(usize, bool); 2] = [(3, true), (4, true)];
/// Flushing is for the last so many properties, or the one that a round looks around.
const MOST_FLUSHED: usize = 4;
const MOST_UNHELPED: usize = 32;
const ROUNDS: u32 = 12;

/// `known` helped in an earlier run.
pub fn run(lane: &Lane, known: &[Arc<Helpers>]) {
    lane.may_be_shed();
    let _ = known
        .iter()
        .try_for_each(|helpers| retry(lane, helpers))
        .and_then(|()| lane.rest(tuning::HELPERS_WAIT))
        .and_then(|()| guess_locally(lane))
        .and_then(|()| (0..rounds(lane)).try_for_each(|round| guess(lane, round)));
}

fn rounds(lane: &Lane) -> u32 {
    if Vocabulary::new(lane.board.design, &lane.open()).numbers.is_empty() { 0 } else { ROUNDS }
}

fn retry(lane: &Lane, helpers: &Helpers) -> Result<(), Interrupted> {
    lane.pace.set(tuning::HELPERS_HOPEFUL);
    let mut guessed = Derivation::extending(lane.board.design, Room::default());
    guessed.gates.aig.gates.extend_from_slice(&helpers.gates);
    let vocabulary = Vocabulary::new(lane.board.design, &lane.open());
    let candidates = helpers.facts.iter().map(|fact| Candidate { fact: fact.clone(), sort: Sort::Data });
    let mut proof = Proof::new(lane, &vocabulary, lane.open(), 0, candidates.collect(), Method::Repair);
    proof.attempt(&guessed, &ATTEMPTS).and_then(|()| proof.attempt(&guessed, &LAST_ATTEMPTS))
}

/// Takes each memory with the properties about it, unless that is all there is.
fn guess_locally(lane: &Lane) -> Result<(), Interrupted> {
    let (design, open) = (lane.board.design, lane.open());
    let mut whole = None;
    for neighbourhood in neighbourhoods::of(design, &open) {
        lane.poll()?;
        let whole = whole.get_or_insert_with(|| Vocabulary::new(design, &open));
        let (own, properties) = (Vocabulary::within(design, &neighbourhood), neighbourhood.properties);
        let is_less = own.numbers.len() < whole.numbers.len() || own.memories.len() < whole.memories.len();
        if is_less && properties.iter().any(|&property| lane.is_open(property)) {
            let _usual = lane.keep_pace();
            guess_in(lane, own, 0, properties.clone(), properties, &[])?;
        }
    }
    Ok(())
}

/// Each round simulates for longer and solves harder. Every other one looks around a single property.
pub fn guess(lane: &Lane, round: u32) -> Result<(), Interrupted> {
    lane.poll()?;
    if round > 0 {
        lane.pace.set(tuning::HELPERS_DOUBTFUL);
    }
    let mut focus = lane.open();
    if round % 2 == 1 {
        focus = fastrand::Rng::with_seed(round.into()).choice(focus).into_iter().collect();
    }
    guess_in(lane, Vocabulary::new(lane.board.design, &focus), round, focus, lane.open(), &LAST_ATTEMPTS)
}

fn guess_in(
    lane: &Lane,
    mut vocabulary: Vocabulary,
    round: u32,
    mut focus: Vec<usize>,
    goals: Vec<usize>,
    last_attempts: &[(usize, bool)],
) -> Result<(), Interrupted> {
    if vocabulary.numbers.is_empty() {
        return Ok(());
    }
    // Many assertions beside a huge memory are mostly helpers that someone has written.
    let is_confident = vocabulary.has_huge_memory() && lane.board.design.properties.len() <= MOST_UNHELPED;
    let hope = |has_a_sign: bool| match round {
        0 if is_confident => lane.pace.set(tuning::HELPERS_CONFIDENT),
        0 if has_a_sign => lane.pace.set(tuning::HELPERS_HOPEFUL),
        _ => {}
    };
    hope(false);
    let (mut guessed, candidates, likeliest) = candidates(lane, &mut vocabulary, round)?;
    hope(candidates.iter().any(|candidate| matches!(candidate.sort, Sort::Data | Sort::Sum)));
    let (first, rest) = candidates.split_at(likeliest);
    let mut proof = Proof::new(lane, &vocabulary, goals, round / 2, first.to_vec(), Method::Helpers);
    if first.len() < rest.len() {
        proof.attempt(&guessed, &ATTEMPTS[..2])?;
    }
    proof.candidates.extend_from_slice(rest);
    proof.attempt(&guessed, &ATTEMPTS)?;

    focus.retain(|&property| lane.is_open(property));
    for &property in focus.iter().filter(|_| focus.len() <= MOST_FLUSHED) {
        let flushed = flush::guess(lane, &vocabulary, property, &mut guessed.gates)?;
        if !flushed.is_empty() {
            hope(true);
            let others = std::mem::replace(&mut proof.candidates, flushed);
            proof.attempt(&guessed, &ATTEMPTS[..3])?;
            proof.candidates = others;
        }
    }
    lane.pace.set(tuning::HELPERS_DOUBTFUL);
    proof.attempt(&guessed, last_attempts)
}

/// The design with the gates of some guesses, those guesses, and how many of the first are the likeliest to be needed:
/// those about data, and the others that have no guard or the same as these.
fn candidates<'a>(
    lane: &Lane<'a>,
    vocabulary: &mut Vocabulary,
    round: u32,
) -> Result<(Derivation<'a>, Vec<Candidate>, usize), Interrupted> {
    let mut samples = Samples::take(lane, vocabulary, round)?;
    let mut guessed = Derivation::extending(lane.board.design, Room::default());
    let gates = &mut guessed.gates;
    gates.share_gates();
    let found = laps::guess(vocabulary, &mut samples, gates);
    offsets::add_to(vocabulary, &mut samples, gates);
    let vocabulary = &*vocabulary;
    let guards = Guards::new(vocabulary, &samples, gates);
    let mut guesser = Guesser { lane, vocabulary, samples: &samples, guards: &guards, gates, found };
    let guards = guards.favouring(lookups::guess(&mut guesser)?);
    guesser.guards = &guards;
    [comparisons::guess, affine::guess, rings::guess].iter().try_for_each(|guess| guess(&mut guesser))?;
    let Guesser { gates, mut found, .. } = guesser;
    let is_likely = |own: &Candidate| own.sort == Sort::Data || guards.favours(&own.fact);
    let unlikely = found.iter().map(|own| !is_likely(own)).collect_vec();
    start::excuse(&gates.aig, vocabulary, &mut found);
    for candidate in &mut found {
        candidate.fact.sort_unstable();
        // Proving that a word equals what a memory gives is as costly as the property, and seldom needed.
        if round == 0 && candidate.sort == Sort::Equality {
            candidate.sort = Sort::Control;
        }
    }
    let ranked = found.into_iter().zip(unlikely.into_iter().chain(std::iter::repeat(false)));
    let ranked = ranked.filter(|(own, _)| !own.fact.contains(&Edge::TRUE)).sorted_by_key(|own| own.1);
    let (found, unlikely): (Vec<_>, Vec<_>) = ranked.unique_by(|(own, _)| own.fact.clone()).unzip();
    Ok((guessed, found, unlikely.partition_point(|&own| !own)))
}
