//! Yosys's flip-flops and latches, as one description.

use super::json::{Bit, Cell};

/// A pin and the level, or for a clock the edge, at which it acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Control {
    pub bit: Bit,
    pub active: bool,
}

#[derive(Clone, Copy)]
pub enum Timing {
    /// Takes its data on each edge of a clock.
    Edge(Control, Bit),
    /// Takes its data in every step of the model.
    Step(Bit),
    /// Changes only through its overrides.
    Level,
}

pub struct Storage {
    pub timing: Timing,
    /// While a control is active, the output is the bit, at once. Later ones win.
    pub overrides: Vec<(Control, Bit)>,
}

impl Storage {
    /// Reads a type such as `$_DFF_PN0_`, whose letters give each control's polarity or value.
    pub fn of(cell: &Cell) -> Option<Self> {
        let name = cell.kind.strip_prefix("$_").and_then(|name| name.strip_suffix('_'))?;
        let (family, letters) = name.split_once('_').unwrap_or((name, ""));
        let letters = letters.as_bytes();
        let control = |port: &str, at: usize| Control { bit: cell.pin(port), active: letters[at] == b'P' };
        let clocked = || Timing::Edge(control("C", 0), cell.pin("D"));
        let enable = || (control("E", 0), cell.pin("D"));
        let reset = || (control("R", 1), Bit::Constant(letters[2] == b'1'));
        let set_clear = |at: usize| {
            [(control("S", at), Bit::Constant(true)), (control("R", at + 1), Bit::Constant(false))]
        };
        let (timing, overrides) = match (family, letters.len()) {
            ("FF", 0) => (Timing::Step(cell.pin("D")), vec![]),
            ("DFF", 1) => (clocked(), vec![]),
            ("DFF", 3) => (clocked(), vec![reset()]),
            ("ALDFF", 2) => (clocked(), vec![(control("L", 1), cell.pin("AD"))]),
            ("DFFSR", 3) => (clocked(), set_clear(1).into()),
            ("DLATCH", 1) => (Timing::Level, vec![enable()]),
            ("DLATCH", 3) => (Timing::Level, vec![enable(), reset()]),
            ("DLATCHSR", 3) => (Timing::Level, [enable()].into_iter().chain(set_clear(1)).collect()),
            ("SR", 2) => (Timing::Level, set_clear(0).into()),
            _ => return None,
        };
        Some(Self { timing, overrides })
    }
}
