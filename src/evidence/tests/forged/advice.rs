//! Claims that are large enough for advice to take them apart, and false in one part only.

use std::sync::Arc;

use circuit::{Aig, Design, Edge};
use evidence::{Advice, Checker, Rejection, Step};
use itertools::{Itertools, iproduct};

use crate::{all, and, choose, constraint, design, latches, units};

fn check(design: &Design, step: Step, advice: &Advice) -> Result<(), Rejection> {
    let advice = (0..=step.depth).map(|cycle| ((0, cycle), advice.clone())).collect();
    Checker::new(design, &|| false).accept(&Arc::new(Step { advice, ..step }))
}

/// Splits on each of these in the first cycle.
fn split(pivots: &[Edge], last: &Advice) -> Advice {
    let split =
        |inner: Advice, pivot: &Edge| Advice::Split((0, pivot.node()), Box::new([inner.clone(), inner]));
    pivots.iter().fold(last.clone(), split)
}

#[test]
fn no_advice_misses_the_one_value_on_which_a_claim_fails() {
    // Enumeration takes nine inputs at once, and counts through the rest.
    let inputs = 12;
    let one_hot = (0..inputs).flat_map(|bit| [1 << bit, 0xfff ^ 1 << bit]);
    for needle in [0, 0xfff, 0xa55].into_iter().chain(one_hot) {
        let mut aig = Aig { inputs, ..Aig::default() };
        let bits = (0..inputs).map(|bit| aig.input(bit) ^ (needle >> bit & 1 == 0)).collect_vec();
        let halves = [&bits[..6], &bits[6..]].map(|half| all(&mut aig, half.iter().copied()));
        let (bad, again) = (all(&mut aig, halves), all(&mut aig, bits.iter().rev().copied()));
        let pivots = [bits[0], bits[11], halves[0]];
        let splits = [Advice::Solve, Advice::Enumerate].map(|last| split(&pivots, &last));
        for advice in [Advice::Solve, Advice::Enumerate].iter().chain(&splits) {
            let given = |holds| Design { constraints: vec![constraint(holds)], ..design(aig.clone(), &[]) };
            let outcomes = [halves[1], !again].map(|holds| check(&given(holds), units(0, &[!bad]), advice));
            assert_eq!(outcomes, [Err(Rejection::Induction(0)), Ok(())], "{needle:x} {advice:?}");
        }
    }
}

/// Two registers that load one word, and the edge that says that they are equal. One bit of the second may be
/// flawed. The last latch says that the flaw has had a chance to show.
fn twins(width: usize, flaw: Option<usize>) -> (Aig, Edge) {
    let mut aig = Aig { inputs: width + 2, latches: latches(2 * width + 1, Some(false)), gates: Vec::new() };
    let (load, rare, mut agreements) = (aig.input(width), aig.input(width + 1), Vec::new());
    for bit in 0..width {
        let (data, a, b) = (aig.input(bit), aig.latch(bit), aig.latch(width + bit));
        let kept = if flaw == Some(bit) { and(&mut aig, b, !rare) } else { b };
        aig.latches[bit].next = choose(&mut aig, load, data, a);
        aig.latches[width + bit].next = choose(&mut aig, !load, kept, data);
        agreements.push(choose(&mut aig, a, b, !b));
    }
    let (equal, spoilt) = (all(&mut aig, agreements), aig.latch(2 * width));
    aig.latches[2 * width].next = !and(&mut aig, !spoilt, !rare);
    (aig, equal)
}

#[test]
fn no_wrong_column_passes_for_one_that_was_checked() {
    // Columns are told apart by 128 flags, which then come round again.
    let flaws = (0..9).map(|bit| (9, bit)).chain([(130, 0), (130, 129)]);
    let cases = flaws.map(|(width, bit)| (width, Some(bit))).chain([(9, None), (130, None)]);
    for ((width, flaw), last) in iproduct!(cases, [Advice::Solve, Advice::Enumerate]) {
        let (aig, equal) = twins(width, flaw);
        let advice = Advice::Columns(Box::new(split(&[aig.input(width)], &last)));
        let expected = flaw.map_or(Ok(()), |_| Err(Rejection::Induction(0)));
        assert_eq!(check(&design(aig, &[]), units(1, &[equal]), &advice), expected, "{width} {flaw:?}");
    }
}

#[test]
fn a_column_keeps_the_condition_under_which_the_words_are_equal() {
    let (mut aig, equal) = twins(9, Some(4));
    let spoilt = aig.latch(18);
    let claims = [!spoilt, spoilt].map(|condition| !and(&mut aig, condition, !equal));
    let (design, advice) = (design(aig, &[]), Advice::Columns(Box::new(Advice::Solve)));
    let outcomes = claims.map(|claim| check(&design, units(1, &[claim]), &advice));
    assert_eq!(outcomes, [Ok(()), Err(Rejection::Induction(0))]);
}
