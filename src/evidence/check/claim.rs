//! One claim that comes with advice, as a formula that is true where the claim fails.

use circuit::{Aig, Edge, Kind, Node};
use rustc_hash::FxHashMap;

use super::violation::{Cells, Violation, plain, push};
use crate::Advice;

/// That a fact is true in one cycle, given some clauses.
pub struct Claim<'a> {
    aig: &'a Aig,
    from_reset: bool,
    cells: Cells,
    shared: FxHashMap<[Edge; 2], Edge>,
    /// By cycle, then by node.
    copies: Vec<Vec<Option<Edge>>>,
    failure: Edge,
    /// How many cells the failure needed.
    own_cells: usize,
    premises: Vec<Edge>,
}

impl<'a> Claim<'a> {
    pub fn new(aig: &'a Aig, from_reset: bool, cycle: usize, fact: &[Edge]) -> Self {
        let mut claim = Self {
            aig,
            from_reset,
            cells: vec![None],
            shared: FxHashMap::default(),
            copies: vec![vec![None; aig.node_count()]; cycle + 1],
            failure: Edge::TRUE,
            own_cells: 0,
            premises: Vec::new(),
        };
        claim.failure = claim.none_of(cycle, fact);
        claim.own_cells = claim.cells.len();
        claim
    }

    pub fn assume(&mut self, cycle: usize, clause: &[Edge]) {
        let premise = !self.none_of(cycle, clause);
        self.premises.push(premise);
    }

    /// `None` if it was stopped.
    pub fn holds(mut self, advice: &Advice, cores: usize, should_stop: &dyn Fn() -> bool) -> Option<bool> {
        if *advice == Advice::Enumerate {
            // Each further free cell would double the work, and fewer premises prove no more.
            let mut is_far = vec![false; self.own_cells];
            for cell in &self.cells[self.own_cells..] {
                is_far.push(cell.is_none_or(|gate| gate.iter().any(|edge| is_far[edge.node().index()])));
            }
            self.premises.retain(|premise| !is_far[premise.node().index()]);
        }
        let premise = std::mem::take(&mut self.premises).into_iter().fold(Edge::TRUE, |a, b| self.and(a, b));
        let mut pivots = FxHashMap::default();
        let mut pending = vec![advice];
        while let Some(next) = pending.pop() {
            if let Advice::Split(pivot @ (cycle, node), cases) = next {
                let copy = self.copies.get(*cycle).and_then(|copies| *copies.get(node.index())?);
                pivots.extend(copy.map(|copy| (*pivot, copy)));
                pending.extend(cases.iter());
            } else if let Advice::Columns(advice) = next {
                pending.push(advice);
            }
        }
        let roots = [self.failure, premise];
        Violation { cells: self.cells, roots, pivots }.part(roots).is_false(advice, cores, should_stop)
    }

    fn none_of(&mut self, cycle: usize, clause: &[Edge]) -> Edge {
        clause.iter().fold(Edge::TRUE, |none, edge| {
            let copy = self.copy(cycle, edge.node()) ^ edge.is_inverted();
            self.and(none, !copy)
        })
    }

    fn copy(&mut self, cycle: usize, root: Node) -> Edge {
        let mut stack = vec![(cycle, root)];
        while let Some(&(cycle, node)) = stack.last() {
            let mut read = |cycle: usize, edge: Edge| {
                let copy = self.copies[cycle][edge.node().index()].map(|copy| copy ^ edge.is_inverted());
                stack.extend(copy.is_none().then_some((cycle, edge.node())));
                copy
            };
            let copy = match (self.copies[cycle][node.index()], self.aig.kind(node)) {
                (known @ Some(_), _) => known,
                (_, Kind::False) => Some(Edge::FALSE),
                (_, Kind::And([a, b])) => read(cycle, a).zip(read(cycle, b)).map(|(a, b)| self.and(a, b)),
                (_, Kind::Latch(latch)) if cycle > 0 => read(cycle - 1, self.aig.latches[latch].next),
                (_, Kind::Latch(latch)) if self.from_reset && self.aig.latches[latch].reset.is_some() => {
                    self.aig.latches[latch].reset.map(|value| Edge::FALSE ^ value)
                }
                _ => Some(push(&mut self.cells, None)),
            };
            if copy.is_some() {
                self.copies[cycle][node.index()] = copy;
                stack.pop();
            }
        }
        self.copies[cycle][root.index()].expect("the root leaves the stack last")
    }

    fn and(&mut self, a: Edge, b: Edge) -> Edge {
        let gate = [a.min(b), a.max(b)];
        plain(a, b)
            .unwrap_or_else(|| *self.shared.entry(gate).or_insert_with(|| push(&mut self.cells, Some(gate))))
    }
}
