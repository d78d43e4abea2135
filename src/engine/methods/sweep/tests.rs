//! Sweeping alone, on equalities that take several cycles to show.

use std::sync::Arc;

use circuit::words::{Gates, invert};
use circuit::{Builder, Design, Edge, Expect, Latch, Property};
use evidence::Scope;
use itertools::Itertools;

use super::{Candidates, Correspondence, Hypothesis};
use crate::fixtures::{assert_certified, assert_proved, assert_sound};
use crate::schedule::lane::Lane;
use crate::tests::{run_lanes, sweeping};
use crate::{Findings, Hints, Lifting, Method, Verdict, model};

/// Two lines of latches are never fed at once, and the assertion is that their ends are never both set.
/// If they are `loaded`, the first latch of each starts with any value.
fn lines(length: usize, loaded: bool) -> Arc<Design> {
    let latch = |index| Latch { next: Edge::FALSE, reset: Some(false).filter(|_| !loaded || index >= 2) };
    let mut gates = Builder::new(2, (0..2 * length).map(latch).collect());
    let [first, other] = [0, 1].map(|input| gates.aig.input(input));
    let mut ends = [first, gates.and(other, !first)];
    for index in 0..2 * length {
        let latch = gates.aig.latch(index);
        gates.aig.latches[index].next = std::mem::replace(&mut ends[index % 2], latch);
    }
    let properties = vec![Property::new(String::new(), gates.and(ends[0], ends[1]), Expect::Hold)];
    Arc::new(Design { aig: gates.aig, properties, ..Design::default() })
}

fn swept(design: &Arc<Design>) -> Findings {
    run_lanes(design, Scope::Global, Lifting::Relaxed, &[sweeping])
}

#[test]
fn an_equality_is_proved_at_the_least_depth_that_is_tried_and_has_a_certificate() {
    for (length, depth) in [(1, 1), (2, 2), (3, 4), (4, 4)] {
        let findings = swept(&lines(length, false));
        assert_eq!((findings.properties[0].global, findings.ledger[0].depth), (Verdict::Holds, depth));
        assert_proved(&findings);
        assert_certified(&findings);
    }
    assert_eq!(swept(&lines(5, false)).properties[0].global, Verdict::Unknown);
}

#[test]
fn one_that_is_false_in_any_cycle_of_the_base_is_not_proved_from_a_hint_either() {
    for length in 1..=4 {
        let hinted = |lane: &Lane| {
            let design = lane.board.design;
            let equalities = vec![vec![(design.properties[0].bad, Edge::FALSE)]];
            let mut merges = model::no_merges(&design.aig);
            let first = Arc::new(lane.phase.reduce(&merges));
            super::run(lane, first, &Hints { equalities, ..Default::default() }, &mut merges);
        };
        let run = |loaded| run_lanes(&lines(length, loaded), Scope::Global, Lifting::Relaxed, &[hinted]);
        let (sound, loaded) = (run(false), run(true));
        assert_eq!(sound.properties[0].origins[1].map(|origin| origin.method), Some(Method::Repair));
        assert_eq!(loaded.properties[0].global, Verdict::Unknown);
        [sound, loaded].iter().for_each(|findings| assert_sound(findings, &[]));
    }
}

#[test]
fn an_easy_hint_outlasts_one_that_has_become_hard_but_not_two() {
    const WIDTH: usize = 16;
    let check = |lane: &Lane| {
        let mut gates = Builder::new(2 * WIDTH, Vec::new());
        let [a, b] =
            [0, WIDTH].map(|first| (first..first + WIDTH).map(|input| gates.aig.input(input)).collect_vec());
        // a * b + !a * b + b is 0.
        let [first, second] = [invert(&a), a].map(|factor| gates.product(&factor, &b));
        let (both, _) = gates.sum(&first, &second, Edge::FALSE);
        let pairs =
            gates.sum(&both, &b, Edge::FALSE).0.into_iter().map(|bit| (bit, Edge::FALSE)).collect_vec();
        let easy = *pairs.iter().find(|pair| pair.0 != pair.1).unwrap();
        for (hard, is_kept) in [(1, true), (2, false)] {
            let hints = [&[easy], &pairs[WIDTH - hard..]].concat();
            let classes = Correspondence::find(
                lane,
                &gates.aig,
                &[],
                &[],
                Candidates::Pairs(&hints),
                Hypothesis::Merged,
            );
            assert_eq!(classes.unwrap().members(), Vec::from_iter(is_kept.then(|| easy.0.node())));
        }
    };
    assert_eq!(run_lanes(&lines(1, false), Scope::Global, Lifting::Relaxed, &[check]).fault, None);
}
