//! Decides whether one step of the model may stand for one clock cycle.
//!
//! That is sound only when a single edge of a single input clocks everything. Otherwise clocks are
//! modelled as signals, and a step is any moment at which one may change.

use diagnostic::{Code, Diagnostic};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::Names;
use crate::netlist::Clock;
use crate::nets::Net;

#[derive(Default)]
pub struct Clocks {
    /// A net for each different edge, which is its rise.
    pub edges: Vec<Net>,
    /// The input behind the edge, if there is one edge and it is an input's.
    pub input: Option<Net>,
    /// Whether that edge is the fall of the input.
    pub falls: bool,
    /// The clocks that cannot be modelled, such as a test bench's, each with its fault.
    pub faulty: FxHashMap<Net, usize>,
    /// The clocks that are constants.
    pub still: Vec<Net>,
    /// Whether treating every edge as one step could prove something false.
    pub several: bool,
}

impl Clocks {
    pub fn only(&self) -> Option<Net> {
        self.edges.first().copied()
    }

    /// Whether it never ticks, even where all others are taken to tick together.
    pub fn is_still(&self, clock: Clock) -> bool {
        matches!(clock, Clock::Rise(net) if self.still.contains(&net))
    }

    pub fn fault(&self, clock: Clock, multiclock: bool) -> Option<usize> {
        match clock {
            Clock::Rise(net) => self.faulty.get(&net).copied(),
            Clock::Only(fault) => (multiclock && self.edges.len() > 1).then_some(fault as usize),
            Clock::Step => None,
        }
    }

    pub fn warning(&self, names: &Names, multiclock: Option<bool>) -> Option<Diagnostic> {
        let effect = match multiclock {
            _ if !self.several => return None,
            Some(true) => return None,
            None => "each cycle is a step in which any clock may change",
            Some(false) => "all are taken to tick together, since `multiclock` is off",
        };
        let describe = |&net: &Net| match (names.exactly(net), names.exactly(!net)) {
            (Some(name), _) => format!("posedge {name}"),
            (_, Some(name)) => format!("negedge {name}"),
            _ => "an edge of a derived clock".into(),
        };
        let edges = self.edges.iter().take(4).map(describe).join(", ");
        Some(Code::SeveralClocks.warning(format!("the design is not on one plain clock ({edges}): {effect}")))
    }
}
