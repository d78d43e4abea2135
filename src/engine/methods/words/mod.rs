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
mod limits;
mod lookups;
pub(super) mod proof;
mod rings;
mod samples;
mod start;
mod vocabulary;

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
const ROUNDS: u32 = 12;

/// `known` helped in an earlier run.
pub fn run(lane: &Lane, known: &[Arc<Helpers>]) {
    lane.may_be_shed();
    let _ = known
        .iter()
        .try_for_each(|helpers| retry(lane, helpers))
        .and_then(|()| lane.rest(tuning::HELPERS_WAIT))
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
    let mut proof = Proof::new(lane, &vocabulary, 0, candidates.collect(), Method::Repair);
    proof.attempt(&guessed, &ATTEMPTS).and_then(|()| proof.attempt(&guessed, &LAST_ATTEMPTS))
}

/// Each round simulates for longer and solves harder. Every other one looks around a single property.
pub fn guess(lane: &Lane, round: u32) -> Result<(), Interrupted> {
    lane.poll()?;
    if round > 0 {
        lane.pace.set(tuning::HELPERS_DOUBTFUL);
    }
    let (design, mut focus) = (lane.board.design, lane.open());
    if round % 2 == 1 {
        focus = fastrand::Rng::with_seed(round.into()).choice(focus).into_iter().collect();
    }
    let vocabulary = Vocabulary::new(design, &focus);
    if vocabulary.numbers.is_empty() {
        return Ok(());
    }
    let hope = |has_a_sign: bool| match round {
        0 if vocabulary.has_huge_memory() => lane.pace.set(tuning::HELPERS_CONFIDENT),
        0 if has_a_sign => lane.pace.set(tuning::HELPERS_HOPEFUL),
        _ => {}
    };
    hope(false);
    let (mut guessed, candidates) = candidates(lane, &vocabulary, round)?;
    hope(candidates.iter().any(|candidate| matches!(candidate.sort, Sort::Data | Sort::Sum)));
    let mut proof = Proof::new(lane, &vocabulary, round / 2, candidates, Method::Helpers);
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
    proof.attempt(&guessed, &LAST_ATTEMPTS)
}

/// What simulation suggests, and the design with the gates that this speaks of.
fn candidates<'a>(
    lane: &Lane<'a>,
    vocabulary: &Vocabulary,
    round: u32,
) -> Result<(Derivation<'a>, Vec<Candidate>), Interrupted> {
    let samples = Samples::take(lane, vocabulary, round)?;
    let mut guessed = Derivation::extending(lane.board.design, Room::default());
    let gates = &mut guessed.gates;
    gates.share_gates();
    let guards = Guards::new(vocabulary, &samples, gates);
    let mut guesser =
        Guesser { lane, vocabulary, samples: &samples, guards: &guards, gates, found: Vec::new() };
    let guards = guards.favouring(lookups::guess(&mut guesser)?);
    guesser.guards = &guards;
    [comparisons::guess, affine::guess, rings::guess].iter().try_for_each(|guess| guess(&mut guesser))?;
    let Guesser { gates, mut found, .. } = guesser;
    start::excuse(&gates.aig, vocabulary, &mut found);
    for candidate in &mut found {
        candidate.fact.sort_unstable();
        // Proving that a word equals what a memory gives is as costly as the property, and seldom needed.
        if round == 0 && candidate.sort == Sort::Equality {
            candidate.sort = Sort::Control;
        }
    }
    found.retain(|candidate| !candidate.fact.contains(&Edge::TRUE));
    Ok((guessed, found.into_iter().unique_by(|candidate| candidate.fact.clone()).collect()))
}
