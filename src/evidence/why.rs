//! Answers "why does this signal have this value here?"
//!
//! Invariant: the reasons' bits, at their values on the trace, force the bits asked about, whatever
//! every other signal is.

use std::collections::VecDeque;

use circuit::{Design, Edge, Kind, Node, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Waveform;
use super::waveform::Block;

/// Some bits of a named signal in one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub signal: usize,
    pub bits: Vec<usize>,
    pub cycle: usize,
}

pub struct Explainer {
    /// By node, the signal and bit that best names it. A waveform may have further gates, which have no names.
    names: Vec<Option<(u32, u32)>>,
}

impl Explainer {
    pub fn new(design: &Design) -> Self {
        // A node has many aliases: prefer the thing itself to a wire, then the outermost name.
        let mut order: Vec<usize> = (0..design.signals.len()).collect();
        order.sort_by_cached_key(|&index| {
            let signal = &design.signals[index];
            (signal.is_internal(), signal.role == Role::Wire, signal.name.matches('.').count())
        });
        let mut names = vec![None; design.aig.node_count()];
        for signal in order {
            for (bit, edge) in
                design.signals[signal].bits.iter().enumerate().filter(|(_, edge)| edge.node().index() > 0)
            {
                names[edge.node().index()].get_or_insert((signal as u32, bit as u32));
            }
        }
        Self { names }
    }

    /// The nearest named signals that force these edges. An input or an initial value has none.
    pub fn why(&self, waveform: &Waveform, edges: &[Edge], cycle: usize) -> Vec<Reason> {
        let aig = &waveform.design.aig;
        let (mut now, mut before, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
        for edge in edges {
            match aig.kind(edge.node()) {
                Kind::And(_) => now.push(edge.node()),
                Kind::Latch(latch) if cycle > 0 => before.push(aig.latches[latch].next.node()),
                _ => {}
            }
        }
        if !now.is_empty() {
            self.justify(waveform, &now, &now.iter().copied().collect(), cycle, &mut reasons);
        }
        if !before.is_empty() {
            self.justify(waveform, &before, &FxHashSet::default(), cycle - 1, &mut reasons);
        }
        reasons
    }

    /// Like `why`, but an edge that a signal carries unchanged is explained by that signal.
    pub fn why_unnamed(&self, waveform: &Waveform, edge: Edge, cycle: usize) -> Vec<Reason> {
        let mut reasons = Vec::new();
        self.justify(waveform, &[edge.node()], &FxHashSet::default(), cycle, &mut reasons);
        reasons
    }

    /// Up to `most` signals behind a property's edge, nearest first.
    pub fn causes(&self, waveform: &Waveform, bad: Edge, cycle: usize, most: usize) -> Vec<usize> {
        let mut queue = VecDeque::from(self.why_unnamed(waveform, bad, cycle));
        let (mut signals, mut asked) = (Vec::new(), FxHashSet::default());
        while let Some(Reason { signal, bits, cycle }) = queue.pop_front() {
            if signals.len() == most || asked.len() > 8 * most {
                break;
            }
            if !signals.contains(&signal) {
                signals.push(signal);
            }
            if asked.insert((signal, cycle)) {
                let edges: Vec<Edge> =
                    bits.iter().map(|&bit| waveform.design.signals[signal].bits[bit]).collect();
                queue.extend(self.why(waveform, &edges, cycle));
            }
        }
        signals
    }

    /// Walks down from `roots` to named nodes other than those in `asked`.
    fn justify(
        &self,
        waveform: &Waveform,
        roots: &[Node],
        asked: &FxHashSet<Node>,
        cycle: usize,
        reasons: &mut Vec<Reason>,
    ) {
        let name =
            |node: Node| self.names.get(node.index()).copied().flatten().filter(|_| !asked.contains(&node));
        let mut walk = Walk { waveform, block: waveform.block(cycle), cycle, costs: FxHashMap::default() };
        roots.iter().for_each(|&root| walk.price(root, &|node| name(node).is_some()));
        let mut queue: VecDeque<Node> = roots.iter().copied().collect();
        let mut seen: FxHashSet<Node> = FxHashSet::default();
        let mut reason_of = FxHashMap::default();
        while let Some(node) = queue.pop_front() {
            if !seen.insert(node) {
                continue;
            }
            if let Some((signal, bit)) = name(node) {
                let index = *reason_of.entry(signal).or_insert_with(|| {
                    reasons.push(Reason { signal: signal as usize, bits: Vec::new(), cycle });
                    reasons.len() - 1
                });
                reasons[index].bits.push(bit as usize);
            } else {
                let (operands, all) = walk.operands(node);
                let cheapest =
                    operands.iter().min_by_key(|operand| (!seen.contains(operand), walk.costs[operand]));
                queue.extend(operands.iter().filter(|&operand| all || Some(operand) == cheapest));
            }
        }
        reasons.iter_mut().for_each(|reason| reason.bits.sort_unstable());
        // An input is the end of a trail, so the others are the ones to follow.
        reasons.sort_by_key(|reason| waveform.design.signals[reason.signal].role == Role::Input);
    }
}

struct Walk<'a> {
    waveform: &'a Waveform,
    block: Block<'a>,
    cycle: usize,
    /// About how many named bits it takes to force each node.
    costs: FxHashMap<Node, u32>,
}

impl Walk<'_> {
    /// The operands that can force a gate, and whether it takes all of them or any one.
    fn operands(&self, node: Node) -> (smallvec::SmallVec<[Node; 2]>, bool) {
        let Kind::And(operands) = self.waveform.design.aig.kind(node) else {
            return Default::default();
        };
        let value = self.block.value(node.edge(), self.cycle);
        (
            operands
                .into_iter()
                .filter(|&edge| self.block.value(edge, self.cycle) == value)
                .map(Edge::node)
                .collect(),
            value,
        )
    }

    fn price(&mut self, root: Node, is_named: &dyn Fn(Node) -> bool) {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let (operands, all) = if is_named(node) { Default::default() } else { self.operands(node) };
            if let Some(&unpriced) = operands.iter().find(|operand| !self.costs.contains_key(operand)) {
                stack.push(unpriced);
                continue;
            }
            let costs = operands.iter().map(|operand| self.costs[operand]);
            let cost = if all { costs.fold(0, u32::saturating_add) } else { costs.min().unwrap_or(1) };
            self.costs.insert(node, cost);
            stack.pop();
        }
    }
}
