//! Guesses the helper assertions that an engineer would write, and proves the properties with them.
//!
//! The design's names say which bits form words and memories. Simulation suggests how those are related,
//! and induction keeps what is true. A wrong name or a wrong guess costs only time.

mod affine;
mod arithmetic;
mod comparisons;
mod guards;
mod guesser;
mod houdini;
mod lookups;
mod samples;
mod vocabulary;

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use crate::circuit::{Builder, Edge};
use crate::engine::schedule::lane::{Lane, Pace};
use crate::engine::{Helpers, Method};
use crate::evidence::{Detour, Fact, Step};
use crate::sat::Interrupted;
use guards::Guards;
use guesser::Guesser;
use houdini::{Candidate, Houdini, Sort};
use samples::Samples;
use vocabulary::Vocabulary;

/// Most designs are decided sooner than guessing would take.
const WAIT: Duration = Duration::from_millis(50);
/// The depths to try, each with whether the properties take part. They often follow from the helpers at once.
const ATTEMPTS: [(usize, bool); 6] = [(1, false), (0, true), (1, true), (2, true), (3, true), (4, true)];
const ROUNDS: u32 = 12;
/// For a first round that has found a huge memory, a word in one or a sum, and for helpers that did well before.
const HOPEFUL: Pace = Pace { share: 6.0, patience: 0.5, least: 0.1 };
/// For later rounds.
const DOUBTFUL: Pace = Pace { share: 0.15, patience: 1.0, least: 0.03 };

/// `known` helped in an earlier run.
pub fn run(lane: &Lane, known: &[Arc<Helpers>]) {
    lane.may_be_shed();
    let _ = known
        .iter()
        .try_for_each(|helpers| retry(lane, helpers))
        .and_then(|()| lane.rest(WAIT))
        .and_then(|()| (0..rounds(lane)).try_for_each(|round| guess(lane, round)));
}

fn rounds(lane: &Lane) -> u32 {
    if Vocabulary::new(lane.board.design, &lane.open()).numbers.is_empty() { 0 } else { ROUNDS }
}

fn retry(lane: &Lane, helpers: &Helpers) -> Result<(), Interrupted> {
    lane.pace.set(HOPEFUL);
    let mut aig = lane.board.design.aig.clone();
    aig.gates.extend_from_slice(&helpers.gates);
    let vocabulary = Vocabulary::new(lane.board.design, &lane.open());
    let candidates = helpers.facts.iter().map(|fact| Candidate { fact: fact.clone(), sort: Sort::Data });
    prove(Houdini::new(lane, &aig, &vocabulary, 0), candidates.collect(), Method::Repair)
}

/// Each round simulates for longer and solves harder. Every other one looks around a single property.
pub fn guess(lane: &Lane, round: u32) -> Result<(), Interrupted> {
    lane.poll()?;
    if round > 0 {
        lane.pace.set(DOUBTFUL);
    }
    let (design, mut focus) = (lane.board.design, lane.open());
    if round % 2 == 1 {
        focus = fastrand::Rng::with_seed(round.into()).choice(focus).into_iter().collect();
    }
    let vocabulary = Vocabulary::new(design, &focus);
    if vocabulary.numbers.is_empty() {
        return Ok(());
    }
    if round == 0 && vocabulary.has_huge_memory() {
        lane.pace.set(HOPEFUL);
    }
    let (samples, mut gates) =
        (Samples::take(lane, &vocabulary, round)?, Builder::extending(design.aig.clone()));
    let guards = Guards::new(&vocabulary, &samples, &mut gates);
    let mut guesser = Guesser {
        lane,
        vocabulary: &vocabulary,
        samples: &samples,
        guards: &guards,
        gates,
        found: Vec::new(),
    };
    [comparisons::guess, affine::guess, lookups::guess].iter().try_for_each(|guess| guess(&mut guesser))?;
    let Guesser { gates, found: mut candidates, .. } = guesser;
    if round == 0 && candidates.iter().any(|candidate| matches!(candidate.sort, Sort::Data | Sort::Sum)) {
        lane.pace.set(HOPEFUL);
    }
    for candidate in &mut candidates {
        candidate.fact.sort_unstable();
        // Proving that a word equals what a memory gives is as costly as the property, and seldom needed.
        if round == 0 && candidate.sort == Sort::Equality {
            candidate.sort = Sort::Control;
        }
    }
    candidates.retain(|candidate| !candidate.fact.contains(&Edge::TRUE));
    let candidates = candidates.into_iter().unique_by(|candidate| candidate.fact.clone()).collect();
    prove(Houdini::new(lane, &gates.aig, &vocabulary, round / 2), candidates, Method::Helpers)
}

/// Proves what it can at each depth, and reports the properties among that.
fn prove(mut houdini: Houdini, mut candidates: Vec<Candidate>, method: Method) -> Result<(), Interrupted> {
    let (lane, mut steps) = (houdini.lane, Vec::new());
    let design = lane.board.design;
    let claim = |property: usize| Fact::from_slice(&[!design.properties[property].bad]);
    for (depth, has_goals) in ATTEMPTS {
        if depth > 2 {
            lane.pace.set(DOUBTFUL);
        }
        let open = if has_goals { lane.open() } else { Vec::new() };
        let goals = open.iter().map(|&property| Candidate { fact: claim(property), sort: Sort::Data });
        let all = goals
            .chain(candidates.iter().filter(|_| depth > 0).cloned())
            .unique_by(|candidate| candidate.fact.clone());
        let step = houdini.step(depth, all.collect())?;
        let facts: rustc_hash::FxHashSet<&Fact> = step.facts.iter().collect();
        candidates.retain(|candidate| !facts.contains(&candidate.fact));
        let proved = open.into_iter().filter(|&property| facts.contains(&claim(property))).collect_vec();
        if !step.facts.is_empty() {
            steps.push(Arc::new(step));
        }
        if proved.iter().any(|&property| lane.is_open(property)) {
            let detour =
                Detour { gates: houdini.aig.gates[design.aig.gates.len()..].to_vec(), steps: steps.clone() };
            lane.prove_by(
                Step { detour: Some(Arc::new(detour)), ..Step::new(lane.scope, depth, Vec::new()) },
                &proved,
                method,
            );
        }
        lane.poll()?;
    }
    Ok(())
}
