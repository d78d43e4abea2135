//! What the memories of one unrolling hold, as far as it has been read.

use circuit::Edge;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::{Lit, Netlist, Var};

use super::column::Column;
use super::formula::Operand;
use super::{Memories, Read};
use crate::model::{Model, Start};

/// Runs from reset are long, and a read costs more than the words once it goes back through as many cycles.
const FEWEST_FROM_RESET: usize = 64;

/// A word that was looked up in cycle 0.
struct Lookup {
    address: Vec<Lit>,
    /// Its value, unless an earlier lookup has the same address.
    free: Lit,
    value: Lit,
}

pub struct Contents<'a> {
    memories: &'a Memories,
    start: Start,
    /// By the model's variable, with whether that is negated against the word.
    reads: FxHashMap<Var, (&'a Read, bool)>,
    /// By column.
    lookups: Vec<Vec<Lookup>>,
}

impl<'a> Contents<'a> {
    pub fn new(model: &'a Model, start: Start) -> Self {
        let memories = &*model.memories;
        // A table of first values is as large as the words themselves.
        let is_plain = |read: &&Read| {
            let Column { words, reset, .. } = &memories.columns[read.column];
            start == Start::Anywhere || (reset.is_some() && words.len() >= FEWEST_FROM_RESET)
        };
        let placed =
            |read: &'a Read| (model.root(read.edge).var(), (read, model.root(read.edge).is_negated()));
        // A read that the mapping has merged with one of its own selects would wait for itself.
        let is_ordered = |read: &Read| {
            read.address.edges().all(|edge| model.root(edge).var() < model.root(read.edge).var())
        };
        let reads = if memories.reads.iter().all(is_ordered) { &memories.reads[..] } else { &[] };
        let reads = reads.iter().filter(is_plain).map(placed).collect();
        Self { memories, start, reads, lookups: memories.columns.iter().map(|_| Vec::new()).collect() }
    }

    /// If a variable of the model is a read, the edges that its copy in a cycle needs, each with its cycle.
    pub fn needs(&self, var: Var, cycle: usize) -> Option<impl Iterator<Item = (usize, Edge)>> {
        let (read, _) = self.reads.get(&var)?;
        let update = &self.memories.columns[read.column].update;
        let written = (0..cycle).rev().flat_map(|earlier| update.edges().map(move |edge| (earlier, edge)));
        Some(read.address.edges().map(move |edge| (cycle, edge)).chain(written))
    }

    /// Builds that copy, given those of all that it needs.
    pub fn read(
        &mut self,
        var: Var,
        cycle: usize,
        gates: &mut Netlist,
        copy: impl Fn(usize, Edge) -> Lit,
    ) -> Lit {
        let (read, is_negated) = self.reads[&var];
        let column = &self.memories.columns[read.column];
        let address = read.address.copy(gates, |operand| match operand {
            Operand::Shared(node) => copy(cycle, node.edge()),
            Operand::Own | Operand::Address(_) => unreachable!("an address is made of the tree's selects"),
        });
        let first = match self.start.value(column.reset.flatten()) {
            Some(value) => Lit::FALSE ^ value,
            None => look_up(&mut self.lookups[read.column], &address, gates),
        };
        let written = |own: Lit, earlier: usize| {
            column.update.copy(gates, |operand| match operand {
                Operand::Shared(node) => copy(earlier, node.edge()),
                Operand::Own => own,
                Operand::Address(bit) => address[bit],
            })[0]
        };
        (0..cycle).fold(first, written) ^ is_negated
    }

    /// The values in cycle 0 of the words that were looked up, where these free literals are true and the others false.
    pub fn first_values(&self, gates: &Netlist, chosen: &[Lit]) -> Vec<Edge> {
        if self.lookups.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        let values = gates.evaluate(chosen);
        let is_true = |lit: &Lit| values[lit.var().index()] != lit.is_negated();
        let mut words = Vec::new();
        for (column, lookups) in self.memories.columns.iter().zip(&self.lookups) {
            for Lookup { address, value, .. } in lookups {
                let address = address.iter().rev().fold(0, |high, bit| high << 1 | u64::from(is_true(bit)));
                let word =
                    column.addresses.iter().position(|&own| own == address).expect("a read takes a word");
                words.push(column.words[word].edge() ^ !is_true(value));
            }
        }
        words
    }
}

fn look_up(lookups: &mut Vec<Lookup>, address: &[Lit], gates: &mut Netlist) -> Lit {
    if let Some(same) = lookups.iter().find(|lookup| lookup.address == address) {
        return same.value;
    }
    let free = gates.free();
    let value = lookups.iter().rev().fold(free, |later, lookup| {
        let bits = address.iter().zip(&lookup.address).map(|(&a, &b)| gates.choose(a, b, !b)).collect_vec();
        let is_same = bits.into_iter().fold(Lit::TRUE, |all, bit| gates.and(all, bit));
        gates.choose(is_same, lookup.free, later)
    });
    lookups.push(Lookup { address: address.to_vec(), free, value });
    value
}
