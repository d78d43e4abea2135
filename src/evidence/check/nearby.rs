//! Tries to show a claim with a solver of its own, which has only the premises that lie near it.
//!
//! Among thousands of small claims, a solver that has them all spends its time on the others.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed};

use circuit::{Aig, Edge, Kind, Node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Encoding, Equal, resolve};
use crate::Fact;

/// The most nodes behind a claim, and behind a premise.
const LARGEST_CLAIM: usize = 4000;
const LARGEST_PREMISE: usize = 400;
/// A leaf that more premises read says little about which of them matter.
const MOST_READERS: usize = 24;
/// The rest of a step's claims are not tried, once so many more have failed here than not.
const MOST_MISSES: isize = 16;
const CLAIMS_PER_THREAD: usize = 16;

struct Premise {
    fact: Fact,
    leaves: Vec<Node>,
    /// The first step that may assume it in its last cycle. Any may in the cycles before.
    lasts_from: usize,
}

/// The premises of one scope.
pub struct Nearby<'a> {
    aig: &'a Aig,
    equal: Arc<Equal>,
    premises: Vec<Premise>,
    known: FxHashMap<Fact, usize>,
    /// By leaf, the premises that read it, and those of which it is the highest leaf.
    readers: FxHashMap<Node, [Vec<usize>; 2]>,
    /// How many steps of the ledger have been added.
    pub steps: usize,
    cores: usize,
}

impl<'a> Nearby<'a> {
    pub fn new(aig: &'a Aig, equal: Arc<Equal>, cores: usize) -> Self {
        Self {
            aig,
            equal,
            premises: Vec::new(),
            known: FxHashMap::default(),
            readers: FxHashMap::default(),
            steps: 0,
            cores,
        }
    }

    pub fn add(&mut self, fact: &[Edge], lasts_from: usize) {
        if let Some(&index) = self.known.get(fact) {
            self.premises[index].lasts_from = lasts_from.min(self.premises[index].lasts_from);
        } else if let Some(cone) = self.cone(0, fact, LARGEST_PREMISE) {
            let (leaves, index) =
                (cone.into_iter().map(|leaf| leaf.1).sorted().collect_vec(), self.premises.len());
            leaves.iter().for_each(|&leaf| self.readers.entry(leaf).or_default()[0].push(index));
            leaves.last().into_iter().for_each(|&leaf| self.readers.entry(leaf).or_default()[1].push(index));
            self.known.insert(fact.into(), index);
            self.premises.push(Premise { fact: fact.into(), leaves, lasts_from });
        }
    }

    /// The facts that could not be shown in the last cycle of a step's induction. They may still be true.
    pub fn not_shown<'f>(
        &self,
        facts: &[&'f Fact],
        step: usize,
        depth: usize,
        should_stop: &dyn Fn() -> bool,
    ) -> Vec<&'f Fact> {
        let (next, misses) = (AtomicUsize::new(0), AtomicIsize::new(0));
        let work = |should_stop: &dyn Fn() -> bool| {
            let mut shown = Vec::new();
            while misses.load(Relaxed) < MOST_MISSES {
                let at = next.fetch_add(if should_stop() { facts.len() } else { 1 }, Relaxed);
                let Some(fact) = facts.get(at) else { break };
                let is_shown = self.shows(fact, step, depth);
                misses.fetch_add(if is_shown { -1 } else { 1 }, Relaxed);
                shown.extend(is_shown.then_some(at));
            }
            shown
        };
        let shown: FxHashSet<usize> = std::thread::scope(|threads| {
            let start = |_| std::thread::Builder::new().spawn_scoped(threads, || work(&|| false)).ok();
            let helpers =
                (1..self.cores.min(facts.len() / CLAIMS_PER_THREAD)).filter_map(start).collect_vec();
            let own = work(should_stop);
            let others =
                helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            others.flatten().chain(own).collect()
        });
        facts.iter().enumerate().filter(|(at, _)| !shown.contains(at)).map(|(_, &fact)| fact).collect()
    }

    fn shows(&self, fact: &[Edge], step: usize, depth: usize) -> bool {
        let Some(leaves) = self.cone(depth, fact, LARGEST_CLAIM) else { return false };
        let mut encoding = Encoding::new(self.aig, false, self.equal.clone());
        let (claim, mut assumed) = (encoding.clause(depth, fact), FxHashSet::default());
        // First the premises that read nothing else, then those that read anything that it does.
        [false, true].into_iter().any(|is_wider| {
            for &(cycle, leaf) in &leaves {
                let Some([all, highest]) = self.readers.get(&leaf) else { continue };
                let is_wider = is_wider && all.len() <= MOST_READERS;
                for &index in if is_wider { all } else { highest } {
                    let premise = &self.premises[index];
                    let is_near =
                        is_wider || premise.leaves.iter().all(|&other| leaves.contains(&(cycle, other)));
                    if is_near
                        && (cycle < depth || premise.lasts_from <= step)
                        && assumed.insert((cycle, index))
                    {
                        encoding.assume(cycle, &premise.fact);
                    }
                }
            }
            encoding.implies(&claim)
        })
    }

    /// The inputs and latches behind a clause, each with its cycle, unless more than `most` nodes are.
    fn cone(&self, cycle: usize, fact: &[Edge], most: usize) -> Option<FxHashSet<(usize, Node)>> {
        let (mut seen, mut stack) =
            (FxHashSet::default(), fact.iter().map(|&edge| (cycle, edge)).collect_vec());
        while let Some((cycle, edge)) = stack.pop() {
            let node = resolve(&self.equal, edge).node();
            match self.aig.kind(node) {
                _ if seen.len() > most => return None,
                _ if !seen.insert((cycle, node)) => {}
                Kind::And(operands) => stack.extend(operands.map(|operand| (cycle, operand))),
                Kind::Latch(latch) if cycle > 0 => stack.push((cycle - 1, self.aig.latches[latch].next)),
                _ => {}
            }
        }
        seen.retain(|&(_, node)| matches!(self.aig.kind(node), Kind::Input(_) | Kind::Latch(_)));
        Some(seen)
    }
}
