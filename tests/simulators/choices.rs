//! The random choices behind a program, as a tree.
//!
//! The generator makes a well-formed program of any tree: a choice that is missing counts as 0, the
//! simplest. So a program is shrunk by editing its tree, and never stops being well-formed or free of races.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use fastrand::Rng;

#[derive(Clone, Default)]
pub struct Choices {
    /// One part can stand in for another of its kind.
    pub kind: &'static str,
    pub numbers: Vec<usize>,
    pub parts: Vec<Choices>,
    /// Whether it is struck from its list. It keeps its place, so that the paths to others stay the same.
    pub is_dropped: bool,
}

/// The kind of a part whose own parts are as many as one likes.
pub const LIST: &str = "list";

#[derive(Default)]
struct Level {
    numbers: VecDeque<usize>,
    parts: VecDeque<Choices>,
    made: Choices,
}

impl Level {
    fn new(kind: &'static str, given: Choices) -> Self {
        let parts = given.parts.into_iter().filter(|part| !part.is_dropped).collect();
        Self { numbers: given.numbers.into(), parts, made: Choices { kind, ..Choices::default() } }
    }
}

/// Makes choices, at random or as given, and records them.
pub struct Dice {
    rng: Option<Rng>,
    level: Level,
    outer: Vec<Level>,
}

impl Dice {
    pub fn random(seed: u64) -> Self {
        Self { rng: Some(Rng::with_seed(seed)), level: Level::default(), outer: Vec::new() }
    }

    pub fn loaded(choices: Choices) -> Self {
        Self { rng: None, level: Level::new("", choices), outer: Vec::new() }
    }

    pub fn below(&mut self, end: usize) -> usize {
        let number = match &mut self.rng {
            Some(rng) => rng.usize(..end),
            None => self.level.numbers.pop_front().unwrap_or(0) % end,
        };
        self.level.made.numbers.push(number);
        number
    }

    /// How many parts the list has that was just entered.
    pub fn length(&mut self, range: RangeInclusive<usize>) -> usize {
        match &mut self.rng {
            Some(rng) => rng.usize(range),
            None => self.level.parts.len().clamp(*range.start(), *range.end()),
        }
    }

    pub fn enter(&mut self, kind: &'static str) {
        let given = self.level.parts.pop_front().unwrap_or_default();
        self.outer.push(std::mem::replace(&mut self.level, Level::new(kind, given)));
    }

    pub fn leave(&mut self) {
        let inner = std::mem::replace(&mut self.level, self.outer.pop().unwrap());
        self.level.made.parts.push(inner.made);
    }

    pub fn finish(self) -> Choices {
        self.level.made
    }
}
