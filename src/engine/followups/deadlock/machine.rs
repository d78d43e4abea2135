//! A register and all that can affect it.

use circuit::{Aig, Edge};

pub struct Machine {
    pub aig: Aig,
    pub state: Vec<Edge>,
    pub constraints: Vec<Edge>,
    /// The other registers, which may be counters.
    pub words: Vec<Vec<Edge>>,
}
