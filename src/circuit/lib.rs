//! The and-inverter graph, its properties and names, and simulation. Nothing here does I/O.

mod aig;
mod auto;
mod builder;
pub mod derive;
mod design;
mod distances;
mod edge;
mod form;
mod resets;
mod signal;
mod simulator;
mod ternary;
mod text;
mod versions;
pub mod words;

pub use aig::{Aig, Kind, Latch};
pub use auto::Auto;
pub use builder::Builder;
pub use design::{Constraint, Design, Expect, Property, Trigger};
pub use diagnostic::{Place, printable};
pub use distances::distances;
pub use edge::{Edge, Node};
pub use form::{Form, Member};
pub use signal::{Role, Signal, join_buses, split_index};
pub use simulator::{Simulator, Word};
pub use ternary::{Ternary, Trits};
pub use text::{file_stem, plural};
pub use versions::{Ports, Twins};
