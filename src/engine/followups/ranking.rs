//! Puts counters in an order in which each of some steps is progress (Bradley, Manna and Sipma, CAV 2005).

use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    pub word: usize,
    pub is_up: bool,
}

/// A step tells by word how the new value compares with the old. In each, the first of the result that changes moves its way.
pub fn lexicographic(candidates: &[Counter], steps: &[Vec<Ordering>]) -> Option<Vec<Counter>> {
    let (mut left, mut order) = (Vec::from_iter(steps), Vec::new());
    while !left.is_empty() {
        let gain = |counter: &Counter| {
            let forward = if counter.is_up { Ordering::Greater } else { Ordering::Less };
            let mut moves = left.iter().map(|step| step[counter.word]).filter(|own| own.is_ne());
            moves.try_fold(0, |count, own| (own == forward).then_some(count + 1)).filter(|&count| count > 0)
        };
        // Of equals, the last maximum is the earliest candidate.
        let (&best, _) = candidates
            .iter()
            .rev()
            .filter_map(|own| Some((own, gain(own)?)))
            .max_by_key(|&(_, gain)| gain)?;
        left.retain(|step| step[best.word].is_eq());
        order.push(best);
    }
    Some(order)
}
