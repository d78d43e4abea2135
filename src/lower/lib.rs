//! From a design's words and processes to the circuit. Nothing here does I/O.
//!
//! Each front end makes a [`Netlist`], and [`model`] makes the circuit of that. So an adder, a clock
//! and an unknown value each have one meaning.

mod blueprint;
mod design;
mod marks;
mod model;
mod netlist;
mod nets;
mod operators;
pub mod record;
pub mod temporal;
mod unknowns;

pub use blueprint::{Annotated, Blueprint, on_deep_stack};
pub use design::{GLOBAL_CLOCK, Options, limits, netlist};
pub use model::{Beat, Mode, Polarity, Reset, Rules, Settings, Start, Switch, Switching, model};
pub use netlist::{Check, Clock, Flavor, Hazard, Netlist, States, Storage, Ticking, Trigger, Wire, Write};
pub use nets::{Net, Nets, Node, ONE, Word, ZERO};
pub use operators::Operators;
