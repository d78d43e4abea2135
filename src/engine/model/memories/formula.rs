//! A few gates, which are copied into an unrolling with other operands each time.

use circuit::{Edge, Node};
use indexmap::IndexMap;
use sat::{Lit, Netlist, Var};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A node of the graph.
    Shared(Node),
    /// The value of the word at hand.
    Own,
    /// A bit of its address.
    Address(usize),
}

#[derive(Default)]
pub struct Formula {
    pub gates: Netlist,
    operands: IndexMap<Operand, Lit>,
    pub outputs: Vec<Lit>,
}

impl Formula {
    pub fn operand(&mut self, operand: Operand) -> Lit {
        *self.operands.entry(operand).or_insert_with(|| self.gates.free())
    }

    /// What it reads of the graph.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.operands.keys().filter_map(|operand| match operand {
            Operand::Shared(node) => Some(node.edge()),
            Operand::Own | Operand::Address(_) => None,
        })
    }

    /// Builds it in another netlist, and gives the outputs there.
    pub fn copy(&self, into: &mut Netlist, mut value: impl FnMut(Operand) -> Lit) -> Vec<Lit> {
        let mut copies = vec![Lit::FALSE; self.gates.var_count()];
        self.operands.iter().for_each(|(&operand, lit)| copies[lit.var().index()] = value(operand));
        let copy = |copies: &[Lit], lit: Lit| copies[lit.var().index()] ^ lit.is_negated();
        for index in 1..copies.len() {
            if let Some((truth, pins)) = self.gates.definition(Var::new(index)) {
                copies[index] = into.gate(truth, pins.map(|pin| copy(&copies, pin)));
            }
        }
        self.outputs.iter().map(|&output| copy(&copies, output)).collect()
    }
}
