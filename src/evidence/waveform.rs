//! The values of a design's signals along one trace.
//!
//! Only inputs, latches and named nodes are stored, a bit for each cycle. Any other gate is worked
//! out again on demand, for 64 cycles in one pass.

use std::cell::RefCell;
use std::sync::Arc;

use circuit::{Design, Edge, Kind, Node, Simulator, Word};
use rustc_hash::FxHashMap;

use super::Trace;

const BLOCK: usize = 64;
const NOT_STORED: u32 = u32::MAX;

pub struct Waveform {
    pub design: Arc<Design>,
    pub trace: Arc<Trace>,
    /// By node. Inputs and latches come first, under their own numbers.
    row_of: Vec<u32>,
    /// By block of 64 cycles, then by row.
    blocks: Vec<Vec<Word>>,
}

/// Every node's values in the block of 64 cycles that has some cycle.
pub struct Block<'a> {
    simulator: Simulator<'a>,
}

impl Block<'_> {
    pub fn value(&self, edge: Edge, cycle: usize) -> bool {
        self.simulator.value(edge).get(cycle % BLOCK)
    }
}

/// Gives the value of any edge, by working out just the gates behind it.
pub struct Sampler<'a> {
    waveform: &'a Waveform,
    /// By gate and block.
    known: RefCell<FxHashMap<(Node, usize), Word>>,
}

impl<'a> Sampler<'a> {
    pub fn new(waveform: &'a Waveform) -> Self {
        Self { waveform, known: RefCell::default() }
    }

    pub fn value(&self, edge: Edge, cycle: usize) -> bool {
        self.word(edge, cycle / BLOCK).get(cycle % BLOCK)
    }

    /// The latest cycle up to this one in which some edge differs from the cycle before, or else 0.
    pub fn last_change(&self, edges: &[Edge], cycle: usize) -> usize {
        let now: Vec<bool> = edges.iter().map(|&edge| self.value(edge, cycle)).collect();
        let change = |block: usize| {
            let differing =
                edges.iter().zip(&now).fold(0, |any, (&edge, &now)| any | self.word(edge ^ now, block).0[0]);
            let earlier = if block == cycle / BLOCK { (1 << (cycle % BLOCK)) - 1 } else { u64::MAX };
            Some(BLOCK * block + (differing & earlier).checked_ilog2()? as usize + 1)
        };
        (0..=cycle / BLOCK).rev().find_map(change).unwrap_or(0)
    }

    fn word(&self, edge: Edge, block: usize) -> Word {
        let (waveform, known) = (self.waveform, &mut *self.known.borrow_mut());
        let look_up = |known: &FxHashMap<_, Word>, edge: Edge| match waveform.row_of[edge.node().index()] {
            NOT_STORED => known.get(&(edge.node(), block)).map(|&word| word ^ edge.is_inverted()).ok_or(edge),
            _ => Ok(waveform.word(edge, block)),
        };
        let mut pending = Vec::new();
        loop {
            let wanted = pending.last().copied().unwrap_or(edge);
            match (look_up(known, wanted), waveform.design.aig.kind(wanted.node())) {
                (Ok(word), _) if pending.is_empty() => return word,
                (Err(_), Kind::And([a, b])) => {
                    match look_up(known, a).and_then(|a| Ok(a & look_up(known, b)?)) {
                        Ok(word) => drop(known.insert((wanted.node(), block), word)),
                        Err(operand) => pending.push(operand),
                    }
                }
                _ => drop(pending.pop()),
            }
        }
    }
}

impl Waveform {
    /// Gives `None` if stopped.
    pub fn new(design: Arc<Design>, trace: Arc<Trace>, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let aig = &design.aig;
        let mut stored: Vec<Edge> = aig.nodes().take(aig.first_gate()).map(|node| node.edge()).collect();
        let mut row_of: Vec<u32> = (0..aig.first_gate() as u32).collect();
        row_of.resize(aig.node_count(), NOT_STORED);
        let named = design.signals.iter().flat_map(|signal| signal.bits.iter().copied());
        for node in named.chain(design.roots()).map(Edge::node) {
            if row_of[node.index()] == NOT_STORED {
                row_of[node.index()] = stored.len() as u32;
                stored.push(node.edge());
            }
        }
        let mut blocks = vec![vec![Word::ZERO; stored.len()]; trace.cycles().div_ceil(BLOCK)];
        let mut simulator = Simulator::<1>::new(aig);
        simulator.load(|latch| Word::splat(trace.initial[latch]));
        for (cycle, inputs) in trace.inputs.iter().enumerate() {
            if should_stop() {
                return None;
            }
            simulator.evaluate(|input| Word::splat(inputs[input]));
            let this_cycle = Word([1 << (cycle % BLOCK)]);
            for (word, &edge) in blocks[cycle / BLOCK].iter_mut().zip(&stored) {
                *word = *word | (simulator.value(edge) & this_cycle);
            }
            simulator.advance();
        }
        Some(Self { design, trace, row_of, blocks })
    }

    pub fn cycles(&self) -> usize {
        self.trace.cycles()
    }

    /// The value of a named edge, a property's or a constraint's.
    pub fn value(&self, edge: Edge, cycle: usize) -> bool {
        self.word(edge, cycle / BLOCK).get(cycle % BLOCK)
    }

    /// Makes a named gate that is always false true in these cycles.
    pub fn set(&mut self, gate: Edge, cycles: &fixedbitset::FixedBitSet) {
        let row = self.row_of[gate.node().index()] as usize;
        cycles.ones().for_each(|cycle| self.blocks[cycle / BLOCK][row].0[0] |= 1 << (cycle % BLOCK));
    }

    /// Such an edge in the 64 cycles from `first`, which is a multiple of 64.
    pub fn run_of(&self, edge: Edge, first: usize) -> Word {
        self.word(edge, first / BLOCK)
    }

    /// The first cycle in which such an edge is true.
    pub fn first_true(&self, edge: Edge) -> Option<usize> {
        let first =
            (0..self.blocks.len()).find_map(|block| Some(BLOCK * block + self.word(edge, block).first()?));
        first.filter(|&cycle| cycle < self.cycles())
    }

    /// The first and the last cycle of a loop within the trace that violates a liveness property.
    pub fn lasso(&self, property: usize) -> Option<[usize; 2]> {
        self.design.properties[property].justice.as_ref()?;
        super::lasso::loop_within(&self.design, property, &self.trace)
    }

    /// A bit for each cycle, set where some of these edges differs from the cycle before.
    pub fn changes(&self, edges: &[Edge]) -> fixedbitset::FixedBitSet {
        let mut changes = fixedbitset::FixedBitSet::with_capacity(self.cycles());
        for block in 0..self.blocks.len() {
            let changed = edges.iter().fold(0, |changed, &edge| {
                let [now] = self.word(edge, block).0;
                changed | (now ^ (now << 1 | u64::from(self.value(edge, (BLOCK * block).saturating_sub(1)))))
            });
            let cycles = (0..BLOCK).filter(|bit| changed >> bit & 1 == 1).map(|bit| BLOCK * block + bit);
            changes.extend(cycles.filter(|&cycle| cycle < self.cycles()));
        }
        changes
    }

    pub fn block(&self, cycle: usize) -> Block<'_> {
        let (aig, words) = (&self.design.aig, &self.blocks[cycle / BLOCK]);
        let mut simulator = Simulator::new(aig);
        simulator.load(|latch| aig.latch(latch).through(words));
        simulator.evaluate(|input| aig.input(input).through(words));
        Block { simulator }
    }

    /// The blocks from the one that has `last` back to the first, each with its cycles, falling.
    pub(super) fn backwards(
        &self,
        last: usize,
    ) -> impl Iterator<Item = (Block<'_>, impl Iterator<Item = usize>)> {
        let starts = (0..=last / BLOCK).rev().map(|block| BLOCK * block);
        starts.map(move |start| (self.block(start), (start..=last.min(start + BLOCK - 1)).rev()))
    }

    fn word(&self, edge: Edge, block: usize) -> Word {
        self.blocks[block][self.row_of[edge.node().index()] as usize] ^ edge.is_inverted()
    }
}
