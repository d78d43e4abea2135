//! `--reset`: the state that a design is in once its reset has been held for long enough.
//!
//! The circuit is simulated with three values. What is still unknown at the end starts at any value.

use circuit::{Aig, Edge, Kind, Place, Ternary, Trits};
use diagnostic::{Code, Result};
use rustc_hash::FxHashSet;

use crate::netlist::Netlist;
use crate::nets::{Net, Node};

const MOST_CYCLES: usize = 100;

/// `None` is unknown.
type Value = Option<bool>;

#[derive(Clone)]
pub struct Start {
    /// True during the reset.
    pub active: Vec<Edge>,
    /// The inputs that are clocks, where clocks are signals. They take turns to be low and high.
    pub(super) clocks: Vec<Edge>,
    /// The indices of the latches that keep their initial values, since they start with cycle 0.
    pub(super) fresh: FxHashSet<usize>,
    /// By latch, its value before the reset.
    pub(super) power_on: Vec<Value>,
}

impl Start {
    /// The same for a graph that is derived from the design's.
    pub fn moved(&self, moved: impl Fn(Edge) -> Edge) -> Self {
        let [active, clocks] =
            [&self.active, &self.clocks].map(|edges| edges.iter().map(|&e| moved(e)).collect());
        Self { active, clocks, ..self.clone() }
    }

    /// By node, the value that the reset holds it at. Of two active edges that conflict, the later wins.
    pub fn held(&self, aig: &Aig) -> Vec<Value> {
        let (mut held, mut implied) = (vec![None; aig.node_count()], self.active.clone());
        // The operands of gates that are false, of which one is false if the other is true.
        let mut choices: Vec<[Edge; 2]> = Vec::new();
        while let Some(edge) = implied.pop() {
            if held[edge.node().index()].is_none() {
                held[edge.node().index()] = Some(!edge.is_inverted());
                match (aig.kind(edge.node()), edge.is_inverted()) {
                    (Kind::And(operands), false) => implied.extend(operands),
                    (Kind::And([a, b]), true) => choices.extend([[a, b], [b, a]]),
                    _ => {}
                }
            }
            if implied.is_empty() && !choices.is_empty() {
                let values = Ternary::evaluate(aig, |node| Trits::splat(held[node.index()]));
                let is_true = |edge: Edge| {
                    held[edge.node().index()] == Some(!edge.is_inverted())
                        || values.value(edge).get(0) == Some(true)
                };
                implied.extend(choices.extract_if(.., |choice| is_true(choice[0])).map(|[_, other]| !other));
            }
        }
        held
    }

    /// By latch of the design, its value after the reset. `added` gives the first value of any further latch.
    pub fn state(&self, aig: &Aig, added: impl Fn(usize) -> Trits) -> Vec<Trits> {
        let (mut held, clocks) = (self.held(aig), &self.clocks);
        let first = |index| self.power_on.get(index).map_or_else(|| added(index), |&own| Trits::splat(own));
        let mut state = Vec::from_iter((0..aig.latches.len()).map(first));
        let levels: &[bool] = if clocks.is_empty() { &[false] } else { &[false, true] };
        for _ in 0..MOST_CYCLES {
            let next = levels.iter().fold(state.clone(), |state, &level| {
                clocks.iter().for_each(|clock| held[clock.node().index()] = Some(level));
                let values = Ternary::evaluate(aig, |node| match aig.kind(node) {
                    Kind::Latch(index) => Trits::splat(held[node.index()]).or(state[index]),
                    _ => Trits::splat(held[node.index()]),
                });
                aig.latches.iter().map(|latch| values.value(latch.next)).collect()
            });
            if std::mem::replace(&mut state, next) == state {
                break;
            }
        }
        let settled = |index: usize| match () {
            () if self.fresh.contains(&index) => first(index),
            // The reset may end in either half of a clock's period.
            () if clocks.iter().any(|clock| clock.node() == aig.latches[index].next.node()) => {
                Trits::splat(None)
            }
            () => state[index],
        };
        (0..self.power_on.len()).map(settled).collect()
    }
}

/// The outputs of the registers with these names. A memory's name stands for all its words.
pub(super) fn storage_of(netlist: &Netlist, names: &[(String, Place)]) -> Result<FxHashSet<Net>> {
    let mut outputs = FxHashSet::default();
    for (name, place) in names {
        let is_called =
            |own: &str| own.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('['));
        let bits = netlist.wires.iter().filter(|wire| is_called(&wire.name)).flat_map(|wire| &wire.bits);
        let bits = Vec::from_iter(bits.map(|&bit| netlist.nets.source(bit)));
        let is_stored = |&bit: &Net| !bit.is_inverted() && matches!(netlist.nets.node(bit), Node::Stored(_));
        if bits.is_empty() || !bits.iter().all(is_stored) {
            return Err(Code::NoMatch.error(format!("`{name}` is not a register")).in_place(Some(place)));
        }
        outputs.extend(bits);
    }
    Ok(outputs)
}
