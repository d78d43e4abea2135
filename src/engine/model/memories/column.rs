//! One bit of each word of a memory: latches whose next values have the same gates, but for some inversions.
//!
//! The patterns of those inversions are the bits of a word's address, as a decoder sees them.

use std::hash::BuildHasher;

use circuit::{Aig, Edge, Kind, Latch, Node};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sat::Lit;

use super::formula::{Formula, Operand};
use super::trees::Choice;

/// In the part of a next value that differs from word to word.
const MOST_GATES: usize = 400;

pub struct Column {
    pub words: Vec<Node>,
    /// By word; no two are the same.
    pub addresses: Vec<u64>,
    /// Of an address.
    pub width: usize,
    /// Its output is the next value of the word at an address.
    pub update: Formula,
    /// The reset value, if all words have the same or all have none.
    pub reset: Option<Option<bool>>,
}

/// By node, a hash that is blind to inversions, and to which of the `stored` latches a gate reads.
pub fn shapes<'a>(aig: &Aig, stored: impl Iterator<Item = &'a Node>) -> Vec<u64> {
    let mut shapes = Vec::from_iter(0..aig.first_gate() as u64);
    stored.for_each(|word| shapes[word.index()] = u64::MAX);
    for gate in &aig.gates {
        let [a, b] = gate.map(|edge| shapes[edge.node().index()]);
        shapes.push(FxBuildHasher.hash_one((a.min(b), a.max(b))));
    }
    shapes
}

impl Column {
    /// The shapes only suggest which operand of one word's gate goes with which of another's.
    pub fn of(aig: &Aig, words: Vec<Node>, shapes: &[u64]) -> Option<Self> {
        let latch = |word: &Node| -> Latch { aig.latches[word.index() - 1 - aig.inputs] };
        let (update, patterns, known) = Default::default();
        let mut matcher = Matcher { aig, shapes, words: &words, update, patterns, known, gates: 0 };
        let next = matcher.edges(&words.iter().map(|word| latch(word).next).collect_vec())?;
        let Matcher { mut update, patterns, .. } = matcher;
        update.outputs = vec![next];
        let address =
            |word: usize| patterns.iter().rev().fold(0, |high, own| high << 1 | u64::from(own[word]));
        let addresses = (0..words.len()).map(address).collect_vec();
        let reset = words.iter().map(|word| latch(word).reset).all_equal_value().ok();
        (patterns.len() <= u64::BITS as usize && addresses.iter().all_unique()).then_some(Self {
            addresses,
            width: patterns.len(),
            update,
            reset,
            words,
        })
    }
}

/// Each of its methods takes something for every word, and gives what equals that at the word's address.
struct Matcher<'a> {
    aig: &'a Aig,
    shapes: &'a [u64],
    words: &'a [Node],
    update: Formula,
    /// By bit of the address, then by word.
    patterns: IndexSet<Vec<bool>, FxBuildHasher>,
    known: FxHashMap<Vec<Node>, Lit>,
    gates: usize,
}

impl Matcher<'_> {
    fn edges(&mut self, edges: &[Edge]) -> Option<Lit> {
        let plain = self.nodes(edges.iter().map(|edge| edge.node()).collect())? ^ edges[0].is_inverted();
        let pattern = edges.iter().map(|edge| edge.is_inverted() != edges[0].is_inverted()).collect_vec();
        if !pattern.contains(&true) {
            return Some(plain);
        }
        let inverts = self.update.operand(Operand::Address(self.patterns.insert_full(pattern).0));
        Some(self.update.gates.choose(inverts, !plain, plain))
    }

    fn nodes(&mut self, nodes: Vec<Node>) -> Option<Lit> {
        if nodes.iter().all_equal() {
            return Some(self.update.operand(Operand::Shared(nodes[0])));
        } else if nodes == self.words {
            return Some(self.update.operand(Operand::Own));
        } else if let Some(&known) = self.known.get(&nodes) {
            return Some(known);
        }
        self.gates += 1;
        let lit =
            (self.gates <= MOST_GATES).then(|| self.choices(&nodes).or_else(|| self.gates(&nodes)))??;
        self.known.insert(nodes, lit);
        Some(lit)
    }

    /// One gate for the three of a multiplexer.
    fn choices(&mut self, nodes: &[Node]) -> Option<Lit> {
        let each: Vec<Choice> =
            nodes.iter().map(|&node| Choice::inverted_by(self.aig, node)).collect::<Option<_>>()?;
        let mut part = |part: fn(&Choice) -> Edge| self.edges(&each.iter().map(part).collect_vec());
        let (select, then, otherwise) =
            (part(|own| own.select)?, part(|own| own.then)?, part(|own| own.otherwise)?);
        Some(!self.update.gates.choose(select, then, otherwise))
    }

    fn gates(&mut self, nodes: &[Node]) -> Option<Lit> {
        let operands = |node: &Node| {
            let Kind::And([a, b]) = self.aig.kind(*node) else { return None };
            Some(if self.shapes[a.node().index()] <= self.shapes[b.node().index()] { (a, b) } else { (b, a) })
        };
        let (left, right): (Vec<Edge>, Vec<Edge>) = nodes.iter().map(operands).collect::<Option<_>>()?;
        let (left, right) = (self.edges(&left)?, self.edges(&right)?);
        Some(self.update.gates.and(left, right))
    }
}
