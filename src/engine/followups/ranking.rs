//! Puts counters in an order in which each of some steps is progress (Bradley, Manna and Sipma, CAV 2005).

use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Counter {
    pub word: usize,
    pub is_up: bool,
}

impl Counter {
    /// How many of the steps move it its way, if some do and none moves it back. A step tells by word how the new value
    /// compares with the old.
    pub fn gain<'a>(&self, steps: impl Iterator<Item = &'a [Ordering]>) -> Option<usize> {
        let forward = if self.is_up { Ordering::Greater } else { Ordering::Less };
        let mut moves = steps.map(|step| step[self.word]).filter(|own| own.is_ne());
        moves.try_fold(0, |count, own| (own == forward).then_some(count + 1)).filter(|&count| count > 0)
    }
}

/// In each step, the first of the result that changes moves its way.
pub fn lexicographic(candidates: &[Counter], steps: &[Vec<Ordering>]) -> Option<Vec<Counter>> {
    let (mut left, mut order) = (Vec::from_iter(steps), Vec::new());
    while !left.is_empty() {
        let gain = |counter: &Counter| counter.gain(left.iter().map(|step| &step[..]));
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
