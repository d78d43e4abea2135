//! Single bits and the gates between them, before clocks have a meaning.
//!
//! A wire may be read before it is driven, so the order of the source does not matter. Constants are
//! folded as gates are made: that unrolls loops, and keeps a word that reads its own other bits from
//! looking like a loop.

use std::ops::{BitXor, Not};

use circuit::words::{Bit, Gates};
use rustc_hash::FxHashMap;

/// A node or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Net(u32);

pub const ZERO: Net = Net(0);
pub const ONE: Net = Net(1);

impl Net {
    pub fn index(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn plain(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == ONE)
    }
}

impl Not for Net {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl BitXor<bool> for Net {
    type Output = Self;

    fn bitxor(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    False,
    And(Net, Net),
    Xor(Net, Net),
    /// The select, the value if it is set, and the value if not.
    Choice(Net, Net, Net),
    /// Another name for its driver.
    Wire(Option<Net>),
    /// The same value, except that it never floats.
    Buffer(Net),
    /// The same value, at a place of its own. Only a circuit for ranking suspects has these.
    Tap(Net),
    /// A bit of an input of the top module.
    Input,
    /// Any value, afresh in each cycle, that counts as known: a cutpoint, an output of a black box, a choice.
    Free,
    /// The value of the first, which counts as unknown just where the second does.
    Doubted(Net, Net),
    /// True where the net is `x` or `z`. `unknowns` works these out.
    IsUnknown(Net),
    /// `x`: any value, afresh in each cycle.
    Unknown,
    /// `z`: as `x`, unless something else drives the same net.
    Floating,
    /// True in cycle 0 only.
    FirstCycle,
    /// True while the `reset` setting holds its input.
    Resetting,
    /// The value of the step before.
    Previous(Net),
    /// True in a step in which the clock with this index among the netlist's `ticks` has just ticked.
    Ticks(u32),
    /// The output of the netlist's storage with this index.
    Stored(u32),
    /// A value that the model cannot give, because of the netlist's fault with this index.
    Faulty(u32),
}

impl Node {
    /// What a gate reads. Anything else reads nothing.
    pub fn operands(self) -> impl Iterator<Item = Net> {
        let (operands, count) = match self {
            Self::Buffer(a) | Self::Tap(a) | Self::IsUnknown(a) => ([a; 3], 1),
            Self::And(a, b) | Self::Xor(a, b) | Self::Doubted(a, b) => ([a, b, b], 2),
            Self::Choice(select, then, otherwise) => ([select, then, otherwise], 3),
            _ => ([ZERO; 3], 0),
        };
        operands.into_iter().take(count)
    }
}

/// Lowest bit first.
pub type Word = Vec<Net>;

pub struct Nets {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Net>,
    /// Whether anything asks if a bit is known.
    pub(crate) tracks_unknowns: bool,
}

impl Default for Nets {
    fn default() -> Self {
        Self { nodes: vec![Node::False], known: FxHashMap::default(), tracks_unknowns: false }
    }
}

impl Nets {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Each node as a net. Unless there are wires, it comes after its operands.
    pub fn each(&self) -> impl Iterator<Item = Net> + use<> {
        (0..self.nodes.len() as u32).map(|index| Net(2 * index))
    }

    pub fn node(&self, net: Net) -> Node {
        self.nodes[net.index()]
    }

    /// A node that is shared with no other, as each `x` must be.
    pub fn add(&mut self, node: Node) -> Net {
        self.nodes.push(node);
        Net(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn shared(&mut self, node: Node) -> Net {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Net(2 * (self.nodes.len() as u32 - 1))
        })
    }

    pub fn wire(&mut self) -> Net {
        self.add(Node::Wire(None))
    }

    pub fn drive(&mut self, wire: Net, value: Net) {
        debug_assert!(matches!(self.node(wire), Node::Wire(_)));
        self.nodes[wire.index()] = Node::Wire(Some(value ^ wire.is_inverted()));
    }

    /// Gives a node another meaning, wherever it is read.
    pub fn replace(&mut self, net: Net, node: Node) {
        self.nodes[net.index()] = node;
    }

    /// The same gate over other operands.
    pub fn rebuilt(&mut self, net: Net, operands: &[Net]) -> Net {
        let plain = match (self.node(net), operands) {
            (Node::And(..), &[a, b]) => self.and(a, b),
            (Node::Xor(..), &[a, b]) => self.xor(a, b),
            (Node::Choice(..), &[select, then, otherwise]) => self.choose(select, then, otherwise),
            (Node::Doubted(..), &[value, cause]) => self.doubted(value, cause),
            (Node::IsUnknown(_), &[only]) => self.is_unknown(only),
            (_, &[only]) => only,
            _ => net.plain(),
        };
        plain ^ net.is_inverted()
    }

    /// Whether it is an `x` or a `z` itself, and not only by way of a wire or a gate.
    pub fn is_undefined(&self, net: Net) -> bool {
        matches!(self.node(net), Node::Unknown | Node::Floating)
    }

    pub fn is_unknown(&mut self, net: Net) -> Net {
        match self.node(net) {
            Node::False | Node::Input | Node::Free => ZERO,
            Node::Unknown | Node::Floating => ONE,
            _ => self.shared(Node::IsUnknown(net.plain())),
        }
    }

    pub fn doubted(&mut self, value: Net, cause: Net) -> Net {
        let value = self.undoubted(value);
        if value.constant().is_some() && cause.constant().is_some() {
            return value;
        }
        self.shared(Node::Doubted(value.plain(), cause.plain())) ^ value.is_inverted()
    }

    pub fn undoubted(&self, net: Net) -> Net {
        if let Node::Doubted(value, _) = self.node(net) { value ^ net.is_inverted() } else { net }
    }

    /// The net that a wire stands for. It takes one step once the nets are settled.
    pub fn source(&self, net: Net) -> Net {
        match self.node(net) {
            Node::Wire(Some(driver)) => driver ^ net.is_inverted(),
            _ => net,
        }
    }

    /// Points each wire straight at a node that is no wire. One that nothing drives becomes `x`.
    pub fn settle(&mut self) {
        let (mut chain, mut seen) = (Vec::new(), vec![false; self.nodes.len()]);
        for start in 0..seen.len() as u32 {
            let mut net = Net(2 * start);
            while let Node::Wire(driver) = self.node(net) {
                if seen[net.index()] {
                    // A ring of wires has no driver either; one that inverts is a loop, for `model` to name.
                    match chain.iter().find(|earlier: &&Net| earlier.plain() == net.plain()) {
                        Some(&earlier) if earlier == net => self.nodes[net.index()] = Node::Unknown,
                        Some(_) => self.nodes[net.index()] = Node::Buffer(!net.plain()),
                        None => net = self.source(net),
                    }
                    break;
                }
                seen[net.index()] = true;
                chain.push(net);
                match driver {
                    Some(_) => net = self.source(net),
                    None => self.nodes[net.index()] = Node::Unknown,
                }
            }
            for wire in chain.drain(..).filter(|wire| wire.plain() != net.plain()) {
                self.drive(wire, net);
            }
        }
    }
}

impl Bit for Net {
    const ZERO: Self = ZERO;
    const ONE: Self = ONE;
}

impl Gates<Net> for Nets {
    fn and(&mut self, a: Net, b: Net) -> Net {
        match (a.min(b), a.max(b)) {
            (low, high) if low == ZERO || low == !high => ZERO,
            (low, high) if low == ONE || low == high => high,
            (low, high) => self.shared(Node::And(low, high)),
        }
    }

    fn xor(&mut self, a: Net, b: Net) -> Net {
        let inverted = a.is_inverted() != b.is_inverted();
        let plain = match (a.min(b).plain(), a.max(b).plain()) {
            (low, high) if low == high => ZERO,
            (ZERO, high) => high,
            (low, high) => self.shared(Node::Xor(low, high)),
        };
        plain ^ inverted
    }

    fn choose(&mut self, select: Net, then: Net, otherwise: Net) -> Net {
        if let Some(select) = select.constant() {
            return if select { then } else { otherwise };
        }
        if select.is_inverted() {
            return self.choose(!select, otherwise, then);
        }
        let given = |value: Net, selected: Net| {
            if value.plain() == select { selected ^ value.is_inverted() } else { value }
        };
        match (given(then, ONE), given(otherwise, ZERO)) {
            (then, otherwise) if then == otherwise => then,
            (ONE, ZERO) => select,
            (ZERO, ONE) => !select,
            (then, otherwise) => self.shared(Node::Choice(select, then, otherwise)),
        }
    }

    fn unknown(&mut self) -> Net {
        self.add(Node::Unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settling_follows_chains_and_ends_rings() {
        let mut nets = Nets::default();
        let [a, b, c, open, ring, other, odd] = [(); 7].map(|()| nets.wire());
        let input = nets.add(Node::Input);
        for (wire, value) in [(a, !b), (b, !input), (c, !a), (ring, other), (other, ring), (odd, !odd)] {
            nets.drive(wire, value);
        }
        nets.settle();
        assert_eq!([a, b, c].map(|wire| nets.source(wire)), [input, !input, !input]);
        assert_eq!([open, ring, other].map(|wire| nets.node(nets.source(wire))), [Node::Unknown; 3]);
        assert_eq!(nets.node(odd), Node::Buffer(!odd));
    }
}
