//! Large memories, found by the shape of their gates, so that an unrolling can leave their words out.
//!
//! A read then goes back through the writes of the earlier cycles (Ganai, Gupta and Ashar, CAV 2004), at a cost that
//! does not depend on the number of words. Nothing is approximated: gates of any other shape stay as they are.

mod column;
mod contents;
mod formula;
#[cfg(test)]
mod tests;
mod trees;

use std::cmp::Reverse;

use circuit::{Aig, Edge, Kind, Node};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::Lit;

use column::Column;
pub use contents::Contents;
use formula::{Formula, Operand};
use trees::Choice;

/// A tree that reads a memory has at least so many levels. With fewer words, their own gates are about as good.
const LOWEST_TREE: usize = 4;
/// Every read is compared with every other.
const MOST_READS: usize = 12;

#[derive(Default)]
pub struct Memories {
    columns: Vec<Column>,
    pub reads: Vec<Read>,
}

/// A node whose value is that of some word of a column.
pub struct Read {
    /// Not inverted against the word.
    pub edge: Edge,
    column: usize,
    /// Its outputs are the word's address.
    address: Formula,
}

/// By node, the column of which it is one word or a choice of words, and whether it is inverted against those.
type Sources = Vec<Option<(usize, bool)>>;

impl Memories {
    /// `roots` are all that is read of the graph, beside what its latches take.
    pub fn find(aig: &Aig, roots: impl Iterator<Item = Edge>) -> Self {
        let trees = trees::tall(aig, LOWEST_TREE);
        if trees.is_empty() {
            return Self::default();
        }
        let (mut columns, mut sources) = (Vec::new(), vec![None; aig.node_count()]);
        let shapes = column::shapes(aig, trees.iter().flatten());
        for words in trees.into_iter().sorted_by_key(|words| Reverse(words.len())) {
            if words.iter().all(|word| sources[word.index()].is_none())
                && let Some(column) = Column::of(aig, words, &shapes)
            {
                column.words.iter().for_each(|word| sources[word.index()] = Some((columns.len(), false)));
                columns.push(column);
            }
        }
        for node in aig.nodes() {
            if let Some(Choice { then, otherwise, .. }) = Choice::inverted_by(aig, node) {
                let [a, b] = [then, otherwise].map(|edge| source_of(&sources, !edge));
                sources[node.index()] = a.filter(|_| a == b);
            }
        }
        let others =
            (0..aig.latches.len()).filter(|&latch| sources[aig.latch(latch).node().index()].is_none());
        let written = columns.iter().flat_map(|column| column.update.edges());
        let roots = roots.chain(others.map(|latch| aig.latches[latch].next)).chain(written);
        let nodes = read_nodes(aig, &sources, roots);
        let counts = nodes.iter().counts_by(|&(_, column)| column);
        let few = nodes.into_iter().filter(|(_, column)| counts[column] <= MOST_READS);
        let reads =
            few.map(|(edge, column)| Read { edge, column, address: address(aig, &columns[column], edge) });
        Self { reads: reads.collect(), columns }
    }

    /// The latches that are seen only through the reads.
    pub fn words(&self) -> impl Iterator<Item = Node> {
        self.reads
            .iter()
            .map(|read| read.column)
            .unique()
            .flat_map(|own| self.columns[own].words.iter().copied())
    }

    /// All that an unrolling needs of the rest of the graph.
    pub fn operands(&self) -> impl Iterator<Item = Edge> {
        let formulas = self.reads.iter().flat_map(|read| [&read.address, &self.columns[read.column].update]);
        formulas.flat_map(Formula::edges).unique()
    }
}

fn source_of(sources: &Sources, edge: Edge) -> Option<(usize, bool)> {
    sources[edge.node().index()].map(|(column, is_inverted)| (column, is_inverted != edge.is_inverted()))
}

/// The edges through which the roots see the columns, each with its column.
fn read_nodes(aig: &Aig, sources: &Sources, roots: impl Iterator<Item = Edge>) -> Vec<(Edge, usize)> {
    let [mut is_read, mut is_inner] = [(); 2].map(|()| vec![false; aig.node_count()]);
    roots.for_each(|root| is_read[root.node().index()] = true);
    let mut reads = Vec::new();
    for node in aig.nodes().rev() {
        let index = node.index();
        match (sources[index], aig.kind(node)) {
            (Some((column, is_inverted)), _) if is_read[index] || is_inner[index] => {
                reads.extend(is_read[index].then_some((node.edge() ^ is_inverted, column)));
                if let Some(Choice { select, then, otherwise }) = Choice::inverted_by(aig, node) {
                    is_read[select.node().index()] = true;
                    [then, otherwise].iter().for_each(|edge| is_inner[edge.node().index()] = true);
                }
            }
            (None, Kind::And(operands)) if is_read[index] => {
                operands.iter().for_each(|edge| is_read[edge.node().index()] = true)
            }
            _ => {}
        }
    }
    reads
}

/// The read's own tree, with each word's address in place of its value.
fn address(aig: &Aig, column: &Column, read: Edge) -> Formula {
    let bits =
        |address: u64| (0..column.width).map(|bit| Lit::FALSE ^ (address >> bit & 1 == 1)).collect_vec();
    let mut known: FxHashMap<Node, Vec<Lit>> =
        column.words.iter().zip(&column.addresses).map(|(&word, &address)| (word, bits(address))).collect();
    let (mut formula, mut stack) = (Formula::default(), vec![read.node()]);
    while let Some(&node) = stack.last() {
        if known.contains_key(&node) {
            stack.pop();
            continue;
        }
        let Choice { select, then, otherwise } = Choice::inverted_by(aig, node).expect("a read only chooses");
        let (Some(then), Some(otherwise)) = (known.get(&then.node()), known.get(&otherwise.node())) else {
            stack.extend([then.node(), otherwise.node()]);
            continue;
        };
        let select = formula.operand(Operand::Shared(select.node())) ^ select.is_inverted();
        let chosen = then.iter().zip(otherwise).map(|(&a, &b)| formula.gates.choose(select, a, b)).collect();
        known.insert(node, chosen);
    }
    formula.outputs = known.remove(&read.node()).unwrap_or_default();
    formula
}
