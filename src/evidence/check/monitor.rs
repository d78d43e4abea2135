//! Shows that a monitor cannot miss a run in which some edges are true again and again.
//!
//! It does not matter how the monitor is built. A few rules must hold of any two cycles in a row, from any state.
//! One that counts rounds may begin late, so it need keep them only once the run has settled.

use std::iter::once;

use circuit::Edge;

use super::embedding::Embedding;
use super::encoding::Encoding;
use crate::{Fact, LoopDetector, Monitor, Rank, RoundCounter, Settled};

const NOW: usize = 0;
const NEXT: usize = 1;

/// Where all of `given` are true, `then` is true in that cycle or in the next.
struct Rule {
    given: Vec<Edge>,
    when: usize,
    then: Edge,
}

fn rule(given: impl Into<Vec<Edge>>, when: usize, then: Edge) -> Rule {
    Rule { given: given.into(), when, then }
}

/// Whether, if the design has an endless run in which all of `recurring` recur, one of its runs makes the goal true.
/// The `facts` are true in each cycle of such a run.
pub fn is_watchful(
    embedding: &Embedding,
    monitor: &Monitor,
    goal: Edge,
    recurring: &[Edge],
    facts: impl Iterator<Item = Fact>,
) -> bool {
    let recurring: Vec<Edge> = recurring.iter().map(|&edge| embedding.edge(edge)).collect();
    let mut encoding = Encoding::new(embedding.outer, false, Default::default());
    if let Monitor::Count(rounds) | Monitor::Rank(Rank { rounds, .. }) = monitor
        && !rounds.settled.is_empty()
    {
        itertools::iproduct!(facts, [NOW, NEXT]).for_each(|(fact, cycle)| encoding.assume(cycle, &fact));
        let mut settled = rounds.settled.iter();
        if !settled.all(|&own| embedding.has(own.edge()) && settles(&mut encoding, own, &recurring)) {
            return false;
        }
    }
    match monitor {
        Monitor::Loop(detector) => detects(&mut encoding, embedding, detector, goal, &recurring),
        Monitor::Count(counter) => counts(&mut encoding, embedding, counter, goal, &recurring),
        Monitor::Rank(rank) => ranks(&mut encoding, embedding, rank, goal, &recurring),
    }
}

/// Whether such a run comes to keep the constraint, which is then assumed.
fn settles(encoding: &mut Encoding, settled: Settled, recurring: &[Edge]) -> bool {
    let edge = settled.edge();
    let mut holds = |when, then| all_hold(encoding, &[rule([edge], when, then)]);
    let is_shown = holds(NEXT, edge)
        && (settled == Settled::Steady(edge) || recurring.iter().any(|&wanted| holds(NOW, !wanted)));
    let [now, next] = [NOW, NEXT].map(|cycle| encoding.lit(cycle, edge));
    match settled {
        Settled::Steady(_) => encoding.assume_lits(&[now, !next]),
        Settled::False(_) => encoding.assume_lits(&[!next]),
    }
    is_shown
}

/// Such a run has two cycles with the same state, and each edge true from the first to before the second. With `save`
/// true in the first alone, these rules make the goal true in the second.
fn detects(
    encoding: &mut Encoding,
    embedding: &Embedding,
    &LoopDetector { save, is_saved, ref copies, ref seen }: &LoopDetector,
    goal: Edge,
    recurring: &[Edge],
) -> bool {
    let Embedding { inner, outer } = embedding;
    let mut named = copies.iter().map(|copy| &copy.1).chain(seen).chain([&is_saved, &goal]);
    if !(inner.inputs..outer.inputs).contains(&save)
        || seen.len() != recurring.len()
        || copies.iter().any(|&(latch, _)| latch >= inner.latches.len())
        || !named.all(|&edge| embedding.has(edge))
    {
        return false;
    }
    let save = outer.input(save);
    let mut rules = vec![
        rule([!is_saved, !save], NEXT, !is_saved),
        rule([save], NEXT, is_saved),
        rule([is_saved], NEXT, is_saved),
    ];
    for (&(latch, copy), invert) in itertools::iproduct!(copies, [false, true]) {
        rules.push(rule([!is_saved, save, outer.latch(latch) ^ invert], NEXT, copy ^ invert));
        rules.push(rule([is_saved, !save, copy ^ invert], NEXT, copy ^ invert));
    }
    for (&edge, &seen) in recurring.iter().zip(seen) {
        rules.extend([[save, edge], [is_saved, edge], [is_saved, seen]].map(|given| rule(given, NEXT, seen)));
    }
    let mut start = Encoding::new(outer, true, Default::default());
    let starts_unsaved = start.lit(NOW, !is_saved);
    if !start.implies(&[starts_unsaved]) || !all_hold(encoding, &rules) {
        return false;
    }
    for &(latch, copy) in copies {
        encoding.assume(NOW, &[!outer.latch(latch), copy]);
        encoding.assume(NOW, &[outer.latch(latch), !copy]);
    }
    all_hold(encoding, &[rule([&seen[..], &[is_saved]].concat(), NOW, goal)])
}

/// Whether rounds end again and again on such a run.
fn ends_rounds(
    encoding: &mut Encoding,
    embedding: &Embedding,
    &RoundCounter { round_ends, ref seen, .. }: &RoundCounter,
    recurring: &[Edge],
) -> bool {
    let mut rules = vec![rule(&seen[..], NOW, round_ends)];
    for (&edge, &seen) in recurring.iter().zip(seen) {
        rules.extend([edge, seen].map(|cause| rule([cause, !round_ends], NEXT, seen)));
    }
    seen.len() == recurring.len()
        && seen.iter().chain([&round_ends]).all(|&edge| embedding.has(edge))
        && all_hold(encoding, &rules)
}

/// With enough rounds, these rules reach the goal.
fn counts(
    encoding: &mut Encoding,
    embedding: &Embedding,
    counter: &RoundCounter,
    goal: Edge,
    recurring: &[Edge],
) -> bool {
    let (&RoundCounter { round_ends, ref counts, .. }, mut rules) = (counter, Vec::new());
    for (fewer, &count) in once(Edge::TRUE).chain(counts.iter().copied()).zip(counts) {
        rules.extend([rule([fewer, round_ends], NEXT, count), rule([count], NEXT, count)]);
    }
    rules.push(rule([counts.last().copied().unwrap_or(Edge::TRUE), round_ends], NOW, goal));
    counts.iter().chain([&goal]).all(|&edge| embedding.has(edge))
        && ends_rounds(encoding, embedding, counter, recurring)
        && all_hold(encoding, &rules)
}

/// No number can fall again and again without ever rising.
fn ranks(
    encoding: &mut Encoding,
    embedding: &Embedding,
    Rank { rounds, rank }: &Rank,
    goal: Edge,
    recurring: &[Edge],
) -> bool {
    if !rank.iter().chain([&goal]).all(|&edge| embedding.has(edge))
        || !ends_rounds(encoding, embedding, rounds, recurring)
    {
        return false;
    }
    // Whether the bits so far are wrong: higher, or the same at the end of a round.
    let mut is_wrong = encoding.lit(NOW, rounds.round_ends);
    for &bit in rank {
        let [now, next] = [NOW, NEXT].map(|cycle| encoding.lit(cycle, bit));
        let (rises, falls) = (encoding.and(!now, next), encoding.and(now, !next));
        let stays_wrong = encoding.and(is_wrong, !falls);
        is_wrong = !encoding.and(!rises, !stays_wrong);
    }
    let fires = encoding.lit(NEXT, goal);
    encoding.implies(&[!is_wrong, fires])
}

fn all_hold(encoding: &mut Encoding, rules: &[Rule]) -> bool {
    rules.iter().all(|Rule { given, when, then }| {
        let mut clause: Vec<_> = given.iter().map(|&edge| encoding.lit(NOW, !edge)).collect();
        clause.push(encoding.lit(*when, *then));
        encoding.implies(&clause)
    })
}
