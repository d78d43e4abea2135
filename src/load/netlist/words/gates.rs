//! Makes simple gates on new nets, as Yosys would list them.
//!
//! Constants are folded, so that an output depends only on the bits that can reach it. Otherwise a
//! word that reads its own other bits would look like a loop.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::load::netlist::json::{Bit, Cell};

pub const ZERO: Bit = Bit::Constant(false);
pub const ONE: Bit = Bit::Constant(true);

pub struct Gates {
    last_net: u32,
    /// Multiplexers: the select, its two choices, and the output.
    made: Vec<[Bit; 4]>,
    known: FxHashMap<[Bit; 3], Bit>,
}

impl Gates {
    pub fn after(used: impl Iterator<Item = Bit>) -> Self {
        let last_net = used.map(|bit| if let Bit::Net(net) = bit { net } else { 0 }).max().unwrap_or(0);
        Self { last_net, made: Vec::new(), known: FxHashMap::default() }
    }

    pub fn choose(&mut self, select: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (select, then, otherwise) {
            (ONE, ..) => then,
            (ZERO, ..) => otherwise,
            (_, ONE, ZERO) => select,
            _ if then == otherwise => then,
            // Each `x` has a value of its own, so a gate that reads one is never shared.
            _ if [select, then, otherwise].contains(&Bit::Unknown) => self.make([select, then, otherwise]),
            _ => {
                let pins = [select, then, otherwise];
                let output = self.known.get(&pins).copied().unwrap_or_else(|| self.make(pins));
                self.known.insert(pins, output);
                output
            }
        }
    }

    pub fn not(&mut self, a: Bit) -> Bit {
        self.choose(a, ZERO, ONE)
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        self.choose(a, b, ZERO)
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        self.choose(a, ONE, b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let opposite = self.not(b);
        self.choose(a, opposite, b)
    }

    pub fn xnor(&mut self, a: Bit, b: Bit) -> Bit {
        let opposite = self.not(b);
        self.choose(a, b, opposite)
    }

    pub fn all(&mut self, bits: &[Bit]) -> Bit {
        bits.iter().copied().tree_reduce(|a, b| self.and(a, b)).unwrap_or(ONE)
    }

    pub fn any(&mut self, bits: &[Bit]) -> Bit {
        bits.iter().copied().tree_reduce(|a, b| self.or(a, b)).unwrap_or(ZERO)
    }

    /// Gives a net that exists already the value of another.
    pub fn drive(&mut self, net: Bit, value: Bit) {
        self.made.push([ZERO, ZERO, value, net]);
    }

    /// The gates made since the last call, as parts of a cell.
    pub fn take_cells(&mut self, whole: &Cell) -> impl Iterator<Item = Cell> {
        self.made.drain(..).map(|[select, then, otherwise, output]| {
            whole.part("$_MUX_", &[("S", select), ("B", then), ("A", otherwise)], ("Y", output))
        })
    }

    fn make(&mut self, [select, then, otherwise]: [Bit; 3]) -> Bit {
        self.last_net += 1;
        self.made.push([select, then, otherwise, Bit::Net(self.last_net)]);
        Bit::Net(self.last_net)
    }
}
