//! The kinds of automatic check.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Auto {
    Index,
    Divide,
    Unique,
    Known,
    Bus,
    Deadlock,
}

impl Auto {
    pub const ALL: [Self; 6] =
        [Self::Index, Self::Divide, Self::Unique, Self::Known, Self::Bus, Self::Deadlock];

    pub fn name(self) -> &'static str {
        match self {
            Self::Index => "index",
            Self::Divide => "divide",
            Self::Unique => "unique",
            Self::Known => "known",
            Self::Bus => "bus",
            Self::Deadlock => "deadlock",
        }
    }

    /// What has happened when it fails.
    pub fn failure(self) -> &'static str {
        match self {
            Self::Index => "the select is out of range",
            Self::Divide => "the divisor is zero",
            Self::Unique => "several branches match, or none does",
            Self::Known => "the output is unknown",
            Self::Bus => "two drivers drive the net at once",
            Self::Deadlock => "no inputs can ever leave this state",
        }
    }
}
