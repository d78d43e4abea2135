//! All that can affect the end of a round, with its flags and words, the nearest first.

use std::sync::Arc;

use circuit::{Aig, Design, Edge, Kind, Role, distances};
use evidence::{Fact, Step};
use itertools::Itertools;

use crate::model::{Reduced, merges_of};

/// A word of at most so many bits may as well be a state, so its bits are flags too. The wider, the later they come.
const NARROW: usize = 4;
/// How many gates may lie between a register's bit and its latch.
const RESET_GATES: usize = 3;

pub struct Machine {
    /// Its only bad state is the end of a round.
    pub reduced: Reduced,
    /// Clauses that every run keeps.
    pub facts: Vec<Fact>,
    /// Each bit is a latch or a constant.
    pub words: Vec<Vec<Edge>>,
    pub flags: Vec<Edge>,
}

/// The latches of each named register.
pub fn registers(design: &Design) -> Vec<Vec<Edge>> {
    let registers =
        design.signals.iter().filter(|signal| signal.role == Role::Register && signal.bits.len() > 1);
    registers.filter_map(|signal| latches_of(&design.aig, &signal.bits)).collect()
}

/// An asynchronous reset puts gates before the latches. What all bits read is that reset.
fn latches_of(aig: &Aig, bits: &[Edge]) -> Option<Vec<Edge>> {
    fn near(aig: &Aig, edge: Edge, depth: usize) -> Vec<Edge> {
        match aig.kind(edge.node()) {
            Kind::And(operands) if depth > 0 => {
                operands.iter().flat_map(|&own| near(aig, own ^ edge.is_inverted(), depth - 1)).collect()
            }
            Kind::Latch(_) | Kind::False => vec![edge],
            Kind::And(_) | Kind::Input(_) => Vec::new(),
        }
    }
    let each = bits.iter().map(|&bit| near(aig, bit, RESET_GATES)).collect_vec();
    let is_shared = |edge: &Edge| each.iter().all(|own| own.iter().any(|other| other.node() == edge.node()));
    each.iter().map(|own| own.iter().find(|edge| own.len() == 1 || !is_shared(edge)).copied()).collect()
}

impl Machine {
    pub fn new(counted: &Design, premises: &[Arc<Step>], registers: &[Vec<Edge>]) -> Self {
        let reduced = Reduced::new(counted, &merges_of(&counted.aig, premises), |_| true);
        let aig = &reduced.aig;
        let facts = premises.iter().flat_map(|step| &step.facts);
        let facts = facts.filter_map(|fact| fact.iter().map(|&edge| reduced.image(edge)).collect()).collect();
        let distances = distances(aig, reduced.bads.iter().copied(), reduced.constraints.iter().copied());
        let is_latch = |edge: &Edge| matches!(aig.kind(edge.node()), Kind::Latch(_));
        // A bit that cannot affect the property is no part of its count.
        let words = registers
            .iter()
            .map(|bits| bits.iter().filter_map(|&bit| reduced.image(bit)).filter(is_latch).collect_vec());
        let words = words.filter(|word| word.len() > 1).unique();
        let words = words
            .sorted_by_cached_key(|word| word.iter().filter_map(|bit| distances[bit.node().index()]).min())
            .collect_vec();
        let mut widths = vec![0; aig.first_gate()];
        words.iter().for_each(|word| word.iter().for_each(|bit| widths[bit.node().index()] = word.len()));
        let flags = (0..aig.latches.len())
            .map(|latch| aig.latch(latch))
            .filter(|flag| widths[flag.node().index()] <= NARROW);
        let nearness = |flag: &Edge| {
            distances[flag.node().index()]
                .map(|own| own as usize + widths[flag.node().index()].saturating_sub(2))
        };
        let flags = flags.sorted_by_key(nearness).collect();
        Self { reduced, facts, words, flags }
    }

    /// What a latch or a constant is in the next cycle.
    pub fn next(&self, edge: Edge) -> Edge {
        match self.reduced.aig.kind(edge.node()) {
            Kind::Latch(latch) => self.reduced.aig.latches[latch].next ^ edge.is_inverted(),
            _ => edge,
        }
    }
}
