//! A circuit together with what is asked of it and what its parts are called.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Aig, Edge, Role, Signal};

/// A line of a source file, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub file: Arc<Path>,
    pub line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.line)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Expect {
    /// An assertion: assumed in earlier cycles by every local verdict.
    Hold,
    /// A cover: its failure is the state to reach, and it is never assumed.
    Fail,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    /// Identifies the property across revisions.
    pub name: String,
    /// True in a cycle that violates the property.
    pub bad: Edge,
    pub expect: Expect,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    pub name: String,
    /// True in every cycle of a run, the last included.
    pub holds: Edge,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Design {
    pub aig: Aig,
    pub properties: Vec<Property>,
    pub constraints: Vec<Constraint>,
    pub signals: Vec<Signal>,
    /// What the reader skipped or doubted.
    pub warnings: Vec<String>,
}

impl Design {
    /// Whether both ask the same questions of the same circuit, whatever its parts are called.
    pub fn has_same_logic(&self, other: &Self) -> bool {
        let question = |property: &Property| (property.bad, property.expect);
        self.aig == other.aig
            && self.properties.iter().map(question).eq(other.properties.iter().map(question))
            && self.constraints.iter().map(|c| c.holds).eq(other.constraints.iter().map(|c| c.holds))
    }

    /// By node, a name for each input and latch; empty where there is none.
    pub fn leaf_names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.aig.first_gate()];
        for signal in self.signals.iter().filter(|signal| signal.role != Role::Wire) {
            for (bit, edge) in signal.bits.iter().enumerate().filter(|(_, edge)| edge.node().index() > 0) {
                if let Some(name) = names.get_mut(edge.node().index()).filter(|name| name.is_empty()) {
                    *name = signal.bit_label(bit);
                }
            }
        }
        names
    }

    /// The properties that local verdicts assume, with their indices.
    pub fn assertions(&self) -> impl Iterator<Item = (usize, &Property)> {
        self.properties.iter().enumerate().filter(|(_, property)| property.expect == Expect::Hold)
    }
}
