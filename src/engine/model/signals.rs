//! Lets lemmas speak of the gates that read only latches (Dureja et al., FMCAD 2021).
//!
//! One literal then says what takes many clauses over latches: that two words are equal, or a parity.

use circuit::Edge;
use sat::{Lit, Truth, Var};

use super::{Model, Register};

#[derive(Clone, Copy)]
pub struct Signal {
    pub register: Register,
    /// In the reduced graph.
    pub edge: Edge,
}

impl Model {
    /// The same model, in which each such gate has a next value and perhaps a reset value, as a latch does.
    pub fn with_signals(&self) -> Self {
        let mut model = self.clone();
        let mut edges = vec![None; self.netlist.var_count()];
        for (node, lit) in self.reduced.aig.nodes().zip(&self.lits) {
            lit.iter().for_each(|lit| edges[lit.var().index()] = Some(node.edge() ^ lit.is_negated()));
        }
        for (index, edge) in edges.into_iter().enumerate() {
            // The design has no node for a part of a parity, so no fact could speak of it.
            let signal = edge
                .and_then(|edge| Some(Signal { register: model.gate_as_register(Var::new(index))?, edge }));
            model.signals.push(signal);
        }
        model.netlist.seal();
        model
    }

    fn gate_as_register(&mut self, var: Var) -> Option<Register> {
        let (truth, pins) = self.netlist.definition(var)?;
        let (mut nexts, mut at_reset) = (pins, truth);
        for (n, pin) in pins.into_iter().enumerate().filter(|(_, pin)| !pin.is_constant()) {
            let Register { next, reset } = self.state(pin.var())?;
            nexts[n] = next ^ pin.is_negated();
            at_reset = reset.map_or(at_reset, |value| at_reset.fix(n, value != pin.is_negated()));
        }
        let reset = [false, true].into_iter().find(|&value| at_reset == Truth::TRUE ^ !value);
        Some(Register { next: self.netlist.gate(truth, nexts), reset })
    }

    pub fn has_signals(&self) -> bool {
        !self.signals.is_empty()
    }

    pub fn is_signal(&self, lit: Lit) -> bool {
        self.signals.get(lit.var().index()).is_some_and(Option::is_some)
    }
}
