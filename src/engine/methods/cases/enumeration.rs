//! Induction by trying every value, for properties that read few inputs and latches.

use std::time::{Duration, Instant};

use circuit::{Aig, Edge, Kind, Node, Simulator, Word};
use evidence::{Advice, Step, Trace};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sat::Interrupted;

use super::{Subproblem, Window};
use crate::Method;
use crate::model::Start;
use crate::schedule::lane::Lane;
use crate::tuning;

/// A cone that costs less than this is no trouble to a solver either.
pub const WORTHWHILE: u64 = 1 << 16;
/// While more properties than this are open, the solvers are left to thin them out, but not for ever.
const FEW: usize = 100;
const LONGEST_WAIT: Duration = Duration::from_secs(4);
const DEEPEST: usize = 6;
const MOST_LEAVES: usize = 36;
/// The first round takes on properties that need so many evaluations of a gate on one block.
const FIRST_BUDGET: u64 = 1 << 24;
const ROUNDS: usize = 6;
/// A block holds every value of this many leaves.
const IN_BLOCK: usize = 9;
type Block = Word<8>;
/// Once so many scattered blocks have no failure there is hardly one, so the end is in sight,
const CONVINCING: u64 = 256;
/// if all of them take at most so many evaluations of a gate.
const IN_SIGHT: u64 = 1 << 33;

enum Tried {
    Never,
    /// These edges of the window make the property fail.
    Fails(Vec<Edge>),
    TooMany,
}

/// Leaves alone the properties that cost less than `least`.
pub fn run(lane: &Lane, least: u64) {
    let _ = prove(lane, least);
}

fn prove(lane: &Lane, least: u64) -> Result<(), Interrupted> {
    lane.may_be_shed();
    let end = Instant::now() + LONGEST_WAIT;
    lane.idle_until(|| lane.board.open_count(lane.scope) <= FEW || Instant::now() > end)?;
    let mut refuted = FxHashSet::default();
    for budget in (0..ROUNDS).map(|round| FIRST_BUDGET << (3 * round)) {
        let mut is_short = false;
        for depth in 0..=DEEPEST {
            let mut step = LastCycle::new(lane, Start::Anywhere, depth);
            for property in lane
                .open()
                .into_iter()
                .filter(|&property| !refuted.contains(&(property, depth)))
                .collect_vec()
            {
                lane.poll()?;
                let Some(cost) = step.cost(property).filter(|&cost| cost >= least) else { continue };
                is_short |= cost > budget;
                if cost <= budget
                    && lane.working_on(property, || step.attempt(property, budget))? == Some(false)
                {
                    refuted.insert((property, depth));
                }
            }
        }
        if !is_short {
            break;
        }
    }
    Ok(())
}

/// The last cycle of a window: one of the base, or the induction.
struct LastCycle<'a> {
    lane: &'a Lane<'a>,
    start: Start,
    window: Window<'a>,
    premises: Option<Vec<Edge>>,
}

impl<'a> LastCycle<'a> {
    fn new(lane: &'a Lane, start: Start, last: usize) -> Self {
        Self { lane, start, window: Window::new(&lane.board.design.aig, start, last), premises: None }
    }

    /// False if the property cannot be proved at this depth with any budget.
    fn attempt(&mut self, property: usize, budget: u64) -> Result<bool, Interrupted> {
        let (lane, depth) = (self.lane, self.window.last());
        let is_inductive = matches!(self.try_all(property, budget)?, Tried::Never);
        let mut advice = FxHashMap::from_iter([((0, depth), Advice::Enumerate)]);
        // One that is not inductive may fail, which the same few values show from reset.
        for cycle in if is_inductive { 0..depth } else { depth..depth + 1 } {
            let mut base = LastCycle::new(lane, Start::Reset, cycle);
            match base.try_all(property, budget)? {
                Tried::Never => drop(advice.insert((0, cycle), Advice::Enumerate)),
                Tried::Fails(values) => {
                    lane.submit(vec![base.trace(&values)], Method::Enumeration);
                    return Ok(false);
                }
                Tried::TooMany if lane.board.findings().properties[property].cleared(lane.scope) > cycle => {}
                Tried::TooMany => return Ok(is_inductive),
            }
        }
        if is_inductive {
            lane.prove_by(
                Step { advice, ..Step::new(lane.scope, depth, Vec::new()) },
                &[property],
                Method::Enumeration,
            );
        }
        Ok(is_inductive)
    }

    fn failure(&mut self, property: usize) -> Edge {
        self.window.at(self.window.last(), self.lane.board.design.properties[property].bad)
    }

    fn cost(&mut self, property: usize) -> Option<u64> {
        let (design, last) = (self.lane.board.design, self.window.last());
        if self.start == Start::Anywhere && reads_many(&design.aig, design.properties[property].bad, last) {
            return None;
        }
        let failure = self.failure(property);
        let (leaves, size) = leaves_of(&self.window.gates.aig, failure, |count, _| count < MOST_LEAVES)?;
        Some((size as u64) << leaves.len().saturating_sub(IN_BLOCK))
    }

    fn try_all(&mut self, property: usize, budget: u64) -> Result<Tried, Interrupted> {
        if self.cost(property).is_none_or(|cost| cost > budget) {
            return Ok(Tried::TooMany);
        }
        let (lane, failure) = (self.lane, self.failure(property));
        let premises = self.premises.get_or_insert_with(|| self.window.premises(lane, &[]));
        let aig = &self.window.gates.aig;
        let (own, _) = leaves_of(aig, failure, |_, _| true).unwrap_or_default();
        let is_near = |premise: &Edge| leaves_of(aig, *premise, |_, leaf| own.contains(&leaf)).is_some();
        let near = premises.iter().copied().filter(is_near).collect_vec();
        let premise = self.window.gates.all(near);
        first_model(lane, &Subproblem::new(&self.window.gates.aig, failure, premise))
    }

    fn trace(&self, values: &[Edge]) -> Trace {
        let aig = &self.lane.board.design.aig;
        let mut trace = Trace::quiet(aig, self.window.last() + 1);
        let ones = values.iter().filter(|edge| !edge.is_inverted());
        for (cycle, node) in ones.filter_map(|edge| self.window.origin(edge.node())) {
            match aig.kind(node) {
                Kind::Input(input) => trace.inputs[cycle].insert(input),
                Kind::Latch(latch) => trace.initial.insert(latch),
                _ => {}
            }
        }
        trace
    }
}

/// Whether too many leaves lie behind an edge in some cycle. It ends long before a large cone could be built.
fn reads_many(aig: &Aig, root: Edge, cycle: usize) -> bool {
    let (mut seen, mut leaves, mut stack) = (FxHashSet::default(), 0, vec![(cycle, root)]);
    while let Some((cycle, edge)) = stack.pop().filter(|_| leaves <= 2 * MOST_LEAVES) {
        match aig.kind(edge.node()) {
            _ if !seen.insert((cycle, edge.node())) => {}
            Kind::And(operands) => stack.extend(operands.map(|operand| (cycle, operand))),
            Kind::Latch(latch) if cycle > 0 => stack.push((cycle - 1, aig.latches[latch].next)),
            _ => leaves += 1,
        }
    }
    leaves > 2 * MOST_LEAVES
}

/// The leaves behind an edge and the size of its cone, unless `admits` refuses one, given the count so far.
fn leaves_of(aig: &Aig, root: Edge, admits: impl Fn(usize, Node) -> bool) -> Option<(Vec<Node>, usize)> {
    let (mut seen, mut leaves, mut stack) = (FxHashSet::default(), Vec::new(), vec![root]);
    while let Some(edge) = stack.pop() {
        match aig.kind(edge.node()) {
            _ if !seen.insert(edge.node()) => {}
            Kind::And(operands) => stack.extend(operands),
            Kind::False => {}
            _ => leaves.push(admits(leaves.len(), edge.node()).then_some(edge.node())?),
        }
    }
    Some((leaves, seen.len()))
}

fn first_model(lane: &Lane, subproblem: &Subproblem) -> Result<Tried, Interrupted> {
    let aig = &subproblem.aig;
    let mut counting = [Block::ZERO; IN_BLOCK];
    for (digit, row) in (0..IN_BLOCK).cartesian_product(0..1 << IN_BLOCK) {
        counting[digit].set(row, row >> digit & 1 == 1);
    }
    let (mut simulator, blocks) = (Simulator::new(aig), 1u64 << aig.inputs.saturating_sub(IN_BLOCK));
    let _usual = lane.keep_pace();
    for count in 0..blocks {
        lane.poll()?;
        if count == CONVINCING && blocks * aig.gates.len() as u64 <= IN_SIGHT {
            lane.pace.set(tuning::ENUMERATION_FINISHING);
        }
        // An odd factor permutes the values of the low bits.
        let block = count.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let outer = |input: usize| Block::splat(block >> (input - IN_BLOCK) & 1 == 1);
        simulator.evaluate(|input| counting.get(input).copied().unwrap_or_else(|| outer(input)));
        if let Some(row) = simulator.all(&[subproblem.failure, subproblem.premise]).first() {
            let value =
                |leaf: Edge| subproblem.names[leaf.node().index()].edge() ^ !simulator.value(leaf).get(row);
            return Ok(Tried::Fails((0..aig.inputs).map(|input| value(aig.input(input))).collect()));
        }
    }
    Ok(Tried::Never)
}
