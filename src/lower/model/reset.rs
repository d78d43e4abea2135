//! The `reset` setting: an input that is held in the first cycles.

use circuit::{Constraint, Design, Edge, Role};
use diagnostic::{Code, Diagnostic};
use serde::Deserialize;

use super::logic::Logic;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    #[default]
    High,
    Low,
}

/// An input that is held active for the first cycles, during which no property counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reset {
    pub signal: String,
    pub polarity: Polarity,
    pub cycles: u16,
}

impl Reset {
    /// Constrains the input, and returns an edge that is true in the cycles in which it is held.
    pub(super) fn hold(&self, logic: &mut Logic, design: &mut Design) -> Result<Edge, Diagnostic> {
        let inputs =
            || logic.netlist.wires.iter().filter(|wire| wire.role == Role::Input && wire.bits.len() == 1);
        let Some(input) = inputs().find(|wire| wire.name == self.signal) else {
            let names: Vec<&str> = inputs().map(|wire| wire.name.as_str()).take(12).collect();
            return Err(Code::NoMatch.error(format!(
                "the reset signal `{}` is not a one-bit input of the top module, which has: {}",
                self.signal,
                names.join(", ")
            )));
        };
        let resetting =
            (0..self.cycles).fold(Edge::FALSE, |shorter, _| logic.delay("$resetting", shorter, true));
        let active = logic.edge(input.bits[0]) ^ (self.polarity == Polarity::Low);
        design.constraints.push(Constraint {
            name: format!("the reset setting ({})", self.signal),
            holds: logic.graph.gates.or(!resetting, active),
            place: None,
        });
        Ok(resetting)
    }
}
