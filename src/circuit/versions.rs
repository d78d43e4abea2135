//! What it takes to compare two versions of a design.

use serde::{Deserialize, Serialize};

use super::{Edge, Signal};

/// The boundary of one version. Its inputs are among its signals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ports {
    pub outputs: Vec<Signal>,
    /// If each cycle is a tick: the input that ticks, and whether it does so as it rises.
    pub clock: Option<(String, bool)>,
    pub is_multiclock: bool,
}

/// Where the old version lies in a design that has both. The new one's inputs and latches come first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Twins {
    /// The start of its names.
    pub prefix: String,
    /// What stands for each of its inputs, and then for each of its latches.
    pub leaves: Vec<Edge>,
    /// The signals that both have, by index: the new one, and the old.
    pub pairs: Vec<[usize; 2]>,
}
