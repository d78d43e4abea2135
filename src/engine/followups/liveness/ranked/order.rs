//! A rank for a graph of modes: how many modes each can still reach, then a counter, and so on in turn.

use circuit::words::Gates;
use circuit::{Builder, Edge};
use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::machine::Machine;
use super::modes::{Graph, Move, Terms};
use crate::followups::ranking::Counter;

/// The weightiest comes first.
pub struct Order(Vec<Tier>);

struct Tier {
    /// By mode, how many it can reach by the moves that no earlier tier has ranked.
    reach: Vec<usize>,
    /// Each with its width, and the modes that it ranks.
    counters: Vec<(Counter, usize, Vec<usize>)>,
}

/// The moves among some modes that go round for ever, for all that their counters tell.
pub struct Knot(pub Vec<usize>);

impl Order {
    pub fn find(machine: &Machine, terms: &Terms, graph: &Graph) -> Result<Self, Knot> {
        let (mut left, mut tiers) = ((0..graph.moves.len()).collect_vec(), Vec::new());
        while !left.is_empty() {
            let reach = reach(graph.modes.len(), left.iter().map(|&own| &graph.moves[own]));
            let inner = left
                .drain(..)
                .filter(|&own| reach[graph.moves[own].to].contains(graph.moves[own].from))
                .collect_vec();
            let leader = |mode: usize| reach[mode].ones().find(|&other| reach[other].contains(mode));
            let components = inner.into_iter().into_group_map_by(|&own| leader(graph.moves[own].from));
            let mut counters = Vec::new();
            for (_, members) in components.into_iter().sorted() {
                let moves = || members.iter().map(|&own| &graph.moves[own]);
                if !moves().any(|own| own.ends_round) {
                    continue;
                }
                let mut candidates = (0..terms.words.len())
                    .cartesian_product([true, false])
                    .map(|(word, is_up)| Counter { word, is_up });
                let counter =
                    candidates.find(|counter| counter.gain(moves().map(|own| &own.changes[..])).is_some());
                let Some(counter) = counter else { return Err(Knot(members)) };
                counters.push((
                    counter,
                    machine.words[terms.words[counter.word]].len(),
                    moves().map(|own| own.from).unique().collect(),
                ));
                left.extend(members.iter().filter(|&&own| graph.moves[own].changes[counter.word].is_eq()));
            }
            tiers.push(Tier { reach: reach.iter().map(|own| own.count_ones(..)).collect(), counters });
        }
        Ok(Self(tiers))
    }

    /// In bits.
    pub fn width(&self) -> usize {
        self.0.iter().map(|tier| tier.counter_width() + tier.reach_width()).sum()
    }

    /// The rank, least significant bit first. `words` are those that are followed.
    pub fn build(&self, gates: &mut Builder, is_mode: &[Edge], words: &[Vec<Edge>]) -> Vec<Edge> {
        let mut rank = Vec::new();
        for tier in self.0.iter().rev() {
            let applies = tier
                .counters
                .iter()
                .map(|(.., modes)| gates.any(&modes.iter().map(|&mode| is_mode[mode]).collect_vec()))
                .collect_vec();
            for place in 0..tier.counter_width() {
                let each = tier.counters.iter().zip(&applies);
                let bits = each
                    .filter_map(|((own, ..), &applies)| {
                        Some(gates.and(applies, *words[own.word].get(place)? ^ own.is_up))
                    })
                    .collect_vec();
                rank.push(gates.any(&bits));
            }
            for place in 0..tier.reach_width() {
                let modes = is_mode.iter().zip(&tier.reach).filter(|&(_, count)| count >> place & 1 == 1);
                rank.push(gates.any(&modes.map(|(&own, _)| own).collect_vec()));
            }
        }
        rank
    }
}

impl Tier {
    fn counter_width(&self) -> usize {
        self.counters.iter().map(|own| own.1).max().unwrap_or(0)
    }

    fn reach_width(&self) -> usize {
        self.reach.iter().max().map_or(0, |most| most.ilog2() as usize + 1)
    }
}

/// By mode, those that it can reach, itself among them.
fn reach<'a>(count: usize, moves: impl Iterator<Item = &'a Move>) -> Vec<FixedBitSet> {
    let successors = moves.map(|own| (own.from, own.to)).unique().into_group_map();
    let from = |start: usize| {
        let (mut seen, mut stack) = (FixedBitSet::with_capacity(count), vec![start]);
        while let Some(mode) = stack.pop() {
            stack.extend(successors.get(&mode).filter(|_| !seen.contains(mode)).into_iter().flatten());
            seen.insert(mode);
        }
        seen
    };
    (0..count).map(from).collect()
}
