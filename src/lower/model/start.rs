//! `--reset`: the state that a design is in once its reset has been held for long enough.
//!
//! The circuit is simulated with three values. What is still unknown at the end starts at any value.

use circuit::{Aig, Edge, Kind};
use rustc_hash::FxHashSet;

const MOST_CYCLES: usize = 100;

/// `None` is unknown.
type Value = Option<bool>;

pub struct Start {
    /// True during the reset.
    pub active: Vec<Edge>,
    /// The inputs that are clocks, where clocks are signals. They take turns to be low and high.
    pub clocks: Vec<Edge>,
    /// The latches that keep their initial values, since they start with cycle 0.
    pub fresh: FxHashSet<Edge>,
}

impl Start {
    pub fn apply(&self, aig: &mut Aig) {
        let mut held: Vec<Value> = vec![None; aig.node_count()];
        let mut implied = self.active.clone();
        while let Some(edge) = implied.pop() {
            if held[edge.node().index()].replace(!edge.is_inverted()).is_none()
                && let (Kind::And(operands), false) = (aig.kind(edge.node()), edge.is_inverted())
            {
                implied.extend(operands);
            }
        }
        let mut state: Vec<Value> = aig.latches.iter().map(|latch| latch.reset).collect();
        let levels: &[bool] = if self.clocks.is_empty() { &[false] } else { &[false, true] };
        for _ in 0..MOST_CYCLES {
            let next = levels.iter().fold(state.clone(), |state, &level| {
                self.clocks.iter().for_each(|clock| held[clock.node().index()] = Some(level));
                step(aig, &state, &held)
            });
            if std::mem::replace(&mut state, next) == state {
                break;
            }
        }
        for (index, value) in state.into_iter().enumerate() {
            if !self.fresh.contains(&aig.latch(index)) {
                // The reset may end in either half of a clock's period.
                let latch = &mut aig.latches[index];
                let is_phase = self.clocks.iter().any(|clock| clock.node() == latch.next.node());
                latch.reset = value.filter(|_| !is_phase);
            }
        }
    }
}

fn step(aig: &Aig, state: &[Value], held: &[Value]) -> Vec<Value> {
    let mut values: Vec<Value> = Vec::with_capacity(held.len());
    let of =
        |values: &[Value], edge: Edge| values[edge.node().index()].map(|value| value != edge.is_inverted());
    for node in aig.nodes() {
        let own = match aig.kind(node) {
            Kind::False => Some(false),
            Kind::Input(_) => held[node.index()],
            Kind::Latch(index) => held[node.index()].or(state[index]),
            Kind::And(operands) => {
                held[node.index()].or(match operands.map(|operand| of(&values, operand)) {
                    [Some(false), _] | [_, Some(false)] => Some(false),
                    [Some(true), Some(true)] => Some(true),
                    _ => both_ways(aig, operands, |edge| of(&values, edge)),
                })
            }
        };
        values.push(own);
    }
    aig.latches.iter().map(|latch| of(&values, latch.next)).collect()
}

/// A multiplexer whose select is unknown still gives the value that both its inputs have.
fn both_ways(aig: &Aig, operands: [Edge; 2], of: impl Fn(Edge) -> Value) -> Value {
    let [Kind::And(a), Kind::And(b)] = operands.map(|operand| aig.kind(operand.node())) else { return None };
    let is_choice = |(left, right): (usize, usize)| {
        a[left] == !b[right] && of(a[1 - left]) == Some(true) && of(b[1 - right]) == Some(true)
    };
    let is_either = operands.iter().all(|operand| operand.is_inverted())
        && itertools::iproduct!(0..2, 0..2).any(is_choice);
    is_either.then_some(false)
}
