//! A program under test: a module `dut` with the ports `clk`, `in` and `out`, and whatever it needs.
//!
//! Every global name starts with `dut`, so that many programs can be compiled together.

use std::collections::BTreeSet;

use crate::choices::Choices;
use crate::gaps::Gap;
use crate::tools::Simulator;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Timing {
    /// One clock. A step is a cycle of it.
    #[default]
    Cycles,
    /// `clk` has four bits, for clocks, resets and the enables of latches. A step changes either it or `in`.
    Steps,
}

impl Timing {
    pub const ALL: [Self; 2] = [Self::Cycles, Self::Steps];

    pub fn clock_port(self) -> &'static str {
        match self {
            Self::Cycles => "input clk",
            Self::Steps => "input [3:0] clk",
        }
    }
}

/// What an `x` or a `z` from Icarus at `out` says of our value.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Unknowns {
    /// There should be none.
    #[default]
    Absent,
    /// It was only moved about, so ours must be free too.
    Exact,
    /// Nothing: it went through operators, and `x * 0` is `x` there and 0 here.
    Spread,
}

#[derive(Clone, Default)]
pub struct Program {
    pub text: String,
    pub theme: &'static str,
    pub timing: Timing,
    pub unknowns: Unknowns,
    pub gaps: BTreeSet<Gap>,
    pub choices: Choices,
}

impl Program {
    /// A comment such as `// Not for Icarus` keeps it from that simulator.
    pub fn from_text(text: String) -> Self {
        let timing = if text.contains(Timing::Steps.clock_port()) { Timing::Steps } else { Timing::Cycles };
        Self { text, timing, unknowns: Unknowns::Spread, ..Self::default() }
    }

    pub fn suits(&self, simulator: Simulator) -> bool {
        self.gaps.iter().all(|gap| gap.simulator() != simulator)
            && !self.text.contains(&format!("// Not for {simulator:?}"))
    }

    pub fn numbered(&self, number: usize) -> String {
        self.text.replace("dut", &format!("dut{number}"))
    }
}
