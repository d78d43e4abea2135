//! Ways to throw the dice.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::Writer;
use crate::choices::LIST;

impl Writer {
    pub(super) fn below(&mut self, end: usize) -> usize {
        self.dice.below(end)
    }

    pub(super) fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() + 1 - range.start())
    }

    pub(super) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub(super) fn choose<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }

    /// One of some words. `_` is the empty one.
    pub(super) fn pick(&mut self, words: &'static str) -> &'static str {
        Some(self.choose(&words.split(' ').collect_vec())).filter(|&word| word != "_").unwrap_or_default()
    }

    /// Shrinking keeps, simplifies or replaces the choices of a part together.
    pub(super) fn part<T>(&mut self, kind: &'static str, write: impl FnOnce(&mut Self) -> T) -> T {
        self.dice.enter(kind);
        let written = write(self);
        self.dice.leave();
        written
    }

    pub(super) fn some<T>(
        &mut self,
        count: RangeInclusive<usize>,
        mut write: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        self.part(LIST, |this| (0..this.dice.length(count)).map(|_| this.part("item", &mut write)).collect())
    }
}
