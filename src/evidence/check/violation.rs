//! A formula without latches, and the ways to show that it is never true.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use circuit::{Aig, Edge, Node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::Encoding;
use crate::Advice;

/// A narrower disjunction is not taken apart.
const FEWEST_WAYS: usize = 8;
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// Each cell is the conjunction of two lower ones, or else free. Cell 0 is false.
pub type Cells = Vec<Option<[Edge; 2]>>;

/// The bits of a block count through the values of the first nine free cells.
type Block = [u64; 8];

/// It is true where both roots are.
pub struct Violation {
    pub cells: Cells,
    /// That the claim fails, and that its premises hold.
    pub roots: [Edge; 2],
    /// What the nodes that the advice names have become.
    pub pivots: FxHashMap<(usize, Node), Edge>,
}

impl Violation {
    /// `None` if it was stopped.
    pub fn is_false(&self, advice: &Advice, cores: usize, should_stop: &dyn Fn() -> bool) -> Option<bool> {
        match advice {
            _ if should_stop() => None,
            _ if self.roots.contains(&Edge::FALSE) => Some(true),
            Advice::Solve => Some(self.is_refuted()),
            Advice::Enumerate => self.is_always_false(should_stop),
            Advice::Columns(advice) => self.has_false_columns(advice, cores, should_stop),
            Advice::Split(pivot, cases) => {
                let Some(&pivot) = self.pivots.get(pivot) else {
                    return self.is_false(&cases[0], cores, should_stop);
                };
                let case = |value: bool, cores: usize, should_stop: &dyn Fn() -> bool| {
                    self.given(pivot ^ !value).is_false(&cases[usize::from(value)], cores, should_stop)
                };
                if cores > 1 && cases.iter().all(|case| matches!(case, Advice::Split(..))) {
                    return both(&|value, should_stop| case(value, cores / 2, should_stop), should_stop);
                }
                Some(case(false, cores, should_stop)? && case(true, cores, should_stop)?)
            }
        }
    }

    /// With these roots, and without the cells that they do not read.
    pub fn part(&self, roots: [Edge; 2]) -> Self {
        let mut is_read = vec![false; self.cells.len()];
        roots.iter().chain([&Edge::FALSE]).for_each(|root| is_read[root.node().index()] = true);
        for (index, cell) in self.cells.iter().enumerate().rev() {
            if let (true, Some(gate)) = (is_read[index], cell) {
                gate.iter().for_each(|operand| is_read[operand.node().index()] = true);
            }
        }
        let (mut cells, mut map) = (Vec::new(), vec![Edge::FALSE; self.cells.len()]);
        for index in (0..self.cells.len()).filter(|&index| is_read[index]) {
            map[index] = push(&mut cells, self.cells[index].map(|gate| gate.map(|edge| edge.through(&map))));
        }
        let pivots = self.pivots.iter().filter(|(_, edge)| is_read[edge.node().index()]);
        let pivots = pivots.map(|(&pivot, edge)| (pivot, edge.through(&map))).collect();
        Self { cells, roots: roots.map(|root| root.through(&map)), pivots }
    }

    /// A formula that can be true exactly if this one can be where the edge is.
    fn given(&self, edge: Edge) -> Self {
        let (mut cells, mut map, mut is_so) = (vec![None], vec![Edge::FALSE], edge);
        for (index, cell) in self.cells.iter().enumerate().skip(1) {
            let mut copy = match cell {
                Some([a, b]) => and(&mut cells, a.through(&map), b.through(&map)),
                None => push(&mut cells, None),
            };
            if index == edge.node().index() {
                (is_so, copy) = (copy ^ edge.is_inverted(), Edge::TRUE ^ edge.is_inverted());
            }
            map.push(copy);
        }
        let [failure, premise] = self.roots.map(|root| root.through(&map));
        let roots = [failure, and(&mut cells, premise, is_so)];
        let pivots = self.pivots.iter().map(|(&pivot, edge)| (pivot, edge.through(&map))).collect();
        Self { cells, roots, pivots }.part(roots)
    }

    /// Refutes each way to fail with some of the premises. Which of them are left out cannot make that unsound.
    fn has_false_columns(
        &self,
        advice: &Advice,
        cores: usize,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<bool> {
        let mut whole = Self { cells: self.cells.clone(), roots: self.roots, pivots: self.pivots.clone() };
        let failures = whole.ways(self.roots[0]);
        let breaches =
            self.conjuncts(self.roots[1]).into_iter().flat_map(|premise| whole.ways(!premise)).collect_vec();
        let mut readers = vec![0u128; whole.cells.len()];
        let flags = (0..u128::BITS).cycle().map(|shift| 1 << shift);
        failures
            .iter()
            .zip(flags.clone())
            .for_each(|(failure, flag)| readers[failure.node().index()] |= flag);
        for (index, gate) in whole.cells.iter().enumerate().rev() {
            gate.iter().flatten().for_each(|operand| readers[operand.node().index()] |= readers[index]);
        }
        // By cell, the failures for which it reads something that only other failures do.
        let mut foreign: Vec<u128> = Vec::new();
        for (cell, readers) in whole.cells.iter().zip(readers) {
            let own = if readers == 0 { 0 } else { !readers };
            foreign.push(cell.map_or(own, |[a, b]| foreign[a.node().index()] | foreign[b.node().index()]));
        }
        let mut refuted = FxHashSet::default();
        for (failure, flag) in failures.into_iter().zip(flags) {
            let kept = breaches.iter().filter(|breach| foreign[breach.node().index()] & flag == 0);
            let premise = kept.fold(Edge::TRUE, |all, &breach| and(&mut whole.cells, all, !breach));
            let column = whole.part([failure, premise]);
            whole.cells.truncate(foreign.len());
            if refuted.insert((column.cells.clone(), column.roots))
                && !column.is_false(advice, cores, should_stop)?
            {
                return Some(false);
            }
        }
        Some(true)
    }

    /// The edge as a disjunction, by distributing it over the widest one that it contains.
    fn ways(&mut self, edge: Edge) -> Vec<Edge> {
        let parts = self.conjuncts(edge);
        let widest = parts.iter().copied().max_by_key(|&part| self.conjuncts(!part).len()).unwrap_or(edge);
        let opposites = self.conjuncts(!widest);
        if opposites.len() < FEWEST_WAYS {
            return vec![edge];
        }
        let others = parts.into_iter().filter(|&part| part != widest);
        let context = others.fold(Edge::TRUE, |all, part| and(&mut self.cells, all, part));
        opposites.into_iter().map(|opposite| and(&mut self.cells, context, !opposite)).collect()
    }

    fn conjuncts(&self, edge: Edge) -> Vec<Edge> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![edge], FxHashSet::default());
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                match self.cells[next.node().index()].filter(|_| !next.is_inverted()) {
                    Some(operands) => pending.extend(operands),
                    None => found.push(next),
                }
            }
        }
        found
    }

    fn is_refuted(&self) -> bool {
        let empty = Aig::default();
        let mut encoding = Encoding::new(&empty, false, Default::default());
        let mut lits = vec![!encoding.truth];
        for cell in &self.cells[1..] {
            lits.push(match cell {
                Some([a, b]) => encoding.and(a.through(&lits), b.through(&lits)),
                None => encoding.free(),
            });
        }
        encoding.refutes(&self.roots.map(|root| root.through(&lits)))
    }

    fn is_always_false(&self, should_stop: &dyn Fn() -> bool) -> Option<bool> {
        let free = self.cells.iter().positions(Option::is_none).skip(1).collect_vec();
        let (inner, outer) = free.split_at(free.len().min(9));
        let mut values: Vec<Block> = vec![[0; 8]; self.cells.len()];
        for ((digit, &cell), row) in inner.iter().enumerate().cartesian_product(0..512) {
            values[cell][row / 64] |= (row as u64 >> digit & 1) << (row % 64);
        }
        let Some(blocks) = 1u64.checked_shl(outer.len() as u32) else { return Some(self.is_refuted()) };
        for block in 0..blocks {
            for (digit, &cell) in outer.iter().enumerate() {
                values[cell] = [(block >> digit & 1).wrapping_neg(); 8];
            }
            evaluate(&self.cells, &mut values);
            let [failure, premise] = self.roots.map(|root| read(&values, root));
            if failure.into_iter().zip(premise).any(|(fails, is_allowed)| fails & is_allowed != 0) {
                return Some(false);
            }
            if should_stop() {
                return None;
            }
        }
        Some(true)
    }
}

/// Shows one of two cases, unless it is stopped.
type Branch<'a> = dyn Fn(bool, &dyn Fn() -> bool) -> Option<bool> + Sync + 'a;

/// Shows two cases side by side.
fn both(case: &Branch, should_stop: &dyn Fn() -> bool) -> Option<bool> {
    let (is_over, waiting) = (AtomicBool::new(false), thread::current());
    thread::scope(|threads| {
        let second = || {
            let holds = case(true, &|| is_over.load(Relaxed));
            waiting.unpark();
            holds
        };
        let Ok(second) = thread::Builder::new().spawn_scoped(threads, second) else {
            return Some(case(false, should_stop)? && case(true, should_stop)?);
        };
        let first = case(false, should_stop);
        while first == Some(true) && !second.is_finished() && !should_stop() {
            thread::park_timeout(POLL_INTERVAL);
        }
        is_over.store(true, Relaxed);
        let second = second.join().unwrap_or_else(|panic| resume_unwind(panic));
        Some(first? && second?)
    })
}

#[inline(always)]
fn read(values: &[Block], edge: Edge) -> Block {
    values[edge.node().index()].map(|part| part ^ u64::from(edge.is_inverted()).wrapping_neg())
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn evaluate(cells: &[Option<[Edge; 2]>], values: &mut [Block]) {
    for (index, cell) in cells.iter().enumerate() {
        if let Some([a, b]) = *cell {
            let (a, b) = (read(values, a), read(values, b));
            values[index] = std::array::from_fn(|part| a[part] & b[part]);
        }
    }
}

/// The conjunction, if it needs no gate.
pub fn plain(a: Edge, b: Edge) -> Option<Edge> {
    match (a.min(b), a.max(b)) {
        (low, high) if low == Edge::FALSE || low == !high => Some(Edge::FALSE),
        (low, high) if low == Edge::TRUE || low == high => Some(high),
        _ => None,
    }
}

pub fn push(cells: &mut Cells, cell: Option<[Edge; 2]>) -> Edge {
    cells.push(cell);
    Node::new(cells.len() - 1).edge()
}

fn and(cells: &mut Cells, a: Edge, b: Edge) -> Edge {
    plain(a, b).unwrap_or_else(|| push(cells, Some([a, b])))
}
