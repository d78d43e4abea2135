//! What every kind of guess starts from, and where the guesses gather.

use circuit::Builder;

use super::guards::Guards;
use super::houdini::Candidate;
use super::samples::Samples;
use super::storage::Bits;
use super::vocabulary::Vocabulary;
use crate::schedule::lane::Lane;

pub struct Guesser<'a> {
    pub lane: &'a Lane<'a>,
    pub vocabulary: &'a Vocabulary,
    pub samples: &'a Samples,
    pub guards: &'a Guards,
    /// The design, and after it the gates of the guesses.
    pub gates: &'a mut Builder,
    pub found: Vec<Candidate>,
}

/// A word, and its value in each sample.
pub struct Term {
    pub bits: Bits,
    pub values: Vec<u64>,
    pub most: u64,
}

impl Term {
    pub fn new(bits: Bits, values: Vec<u64>) -> Self {
        Self { bits, most: values.iter().copied().max().unwrap_or(0), values }
    }
}
