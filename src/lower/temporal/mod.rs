//! Monitors for temporal properties, with the meaning of IEEE 1800, Annex F.
//!
//! What is left of a property after a tick is again a property: its derivative (Antimirov, 1996). Written
//! as a conjunction of clauses, it gives an automaton whose states are the clauses. An attempt fails when
//! it reaches the empty clause, so attempts in one state have one future and can share a latch.

mod ages;
mod automaton;
mod guard;
mod monitor;
mod property;
mod sequence;
mod step;

use std::collections::BTreeMap;

use super::{Net, Netlist};
use crate::Word;
pub use monitor::Monitor;
pub use property::Property;
pub use sequence::{LocalTerm, Sequence};

/// A local variable, by any number that tells it from the others.
pub type Variable = usize;
pub type Values = BTreeMap<Variable, Word>;

/// A move of a monitor, by which a failure is traced back to the start of its attempt.
pub struct Transition {
    /// `None` where no attempt is under way.
    pub from: Option<usize>,
    /// `None` where the attempt fails.
    pub to: Option<usize>,
    pub when: Net,
    pub is_taken: Net,
}

/// What a monitor is built in.
pub trait Host {
    fn netlist(&mut self) -> &mut Netlist;

    /// The value of the formula with this number, given the local variables that it reads.
    fn evaluate(&mut self, formula: usize, values: &Values) -> Word;

    /// Is told of each monitor as it is built.
    fn note(&mut self, _: &mut dyn Iterator<Item = Transition>) {}
}

/// A netlist alone hosts the properties that have no local variables.
impl Host for Netlist {
    fn netlist(&mut self) -> &mut Netlist {
        self
    }

    fn evaluate(&mut self, _: usize, _: &Values) -> Word {
        unreachable!("there is no formula")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TooLarge;
