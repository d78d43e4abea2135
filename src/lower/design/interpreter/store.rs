//! What a process has written so far, with a log to undo a branch.
//!
//! A branch costs only what it writes, however many bits the process has.

use std::ops::Range;

use circuit::words::Gates;
use itertools::Itertools;

use crate::{Net, Nets, ONE, ZERO};

/// The value has no meaning where the bit is not written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub written: Net,
    pub value: Net,
}

impl Cell {
    pub const EMPTY: Self = Self { written: ZERO, value: ZERO };

    pub fn holding(value: Net) -> Self {
        Self { written: ONE, value }
    }

    pub fn choose(nets: &mut Nets, select: Net, then: Self, otherwise: Self) -> Self {
        let value = match (then.written, otherwise.written) {
            (ZERO, _) => otherwise.value,
            (_, ZERO) => then.value,
            _ => nets.choose(select, then.value, otherwise.value),
        };
        // A branch that no value takes needs no latch, even if an unknown condition merges it.
        let select = Some(nets.undoubted(select)).filter(|bare| bare.constant().is_some()).unwrap_or(select);
        Self { written: nets.choose(select, then.written, otherwise.written), value }
    }
}

/// A key is a bit for its blocking assignments. Those of non-blocking ones and of flags follow.
pub type Key = usize;
pub type Changes = Vec<(Key, Cell)>;

/// If the condition holds, these bits of a value go to a slot's, from `bit` up.
#[derive(Clone)]
pub struct Piece {
    pub condition: Net,
    pub from: Range<usize>,
    pub slot: usize,
    pub bit: usize,
}

impl Piece {
    /// The part of it within a window on the value, counted from the window's start.
    pub fn within(&self, offset: i64, width: usize) -> Option<Self> {
        let start = offset.max(self.from.start as i64);
        let end = (offset + width as i64).min(self.from.end as i64);
        let bit = self.bit + (start - self.from.start as i64) as usize;
        (start < end).then(|| Self { from: (start - offset) as usize..(end - offset) as usize, bit, ..*self })
    }

    pub fn moved(self, offset: usize) -> Self {
        Self { from: self.from.start + offset..self.from.end + offset, ..self }
    }
}

/// One arm of an `if` or a `case`.
pub struct Arm {
    /// It runs if this is true and no earlier arm runs. For the last arm it is true.
    pub matches: Net,
    /// Whether it runs.
    pub runs: Net,
    pub changes: Changes,
}

#[derive(Default)]
pub struct Store {
    bits: usize,
    /// By key, its cell and the depth of the innermost open branch that has logged it.
    cells: Vec<(Cell, usize)>,
    log: Vec<(Key, (Cell, usize))>,
    /// Where each open branch starts in the log.
    starts: Vec<usize>,
}

impl Store {
    pub fn new(bits: usize) -> Self {
        Self { bits, cells: vec![(Cell::EMPTY, 0); 2 * bits], ..Self::default() }
    }

    pub fn key(&self, bit: usize, blocking: bool) -> Key {
        if blocking { bit } else { self.bits + bit }
    }

    pub fn flag(&mut self, number: usize) -> Key {
        let key = 2 * self.bits + number;
        self.cells.resize(self.cells.len().max(key + 1), (Cell::EMPTY, 0));
        key
    }

    pub fn get(&self, key: Key) -> Cell {
        self.cells[key].0
    }

    pub fn set(&mut self, key: Key, cell: Cell) {
        let old = std::mem::replace(&mut self.cells[key], (cell, self.starts.len()));
        if old.1 != self.starts.len() {
            self.log.push((key, old));
        }
    }

    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn open(&mut self) {
        self.starts.push(self.log.len());
    }

    /// Takes back what the innermost branch has written, and returns it.
    pub fn undo(&mut self) -> Changes {
        let start = self.starts.pop().expect("a branch is open");
        self.log
            .drain(start..)
            .map(|(key, old)| (key, std::mem::replace(&mut self.cells[key], old).0))
            .collect()
    }

    /// Writes what one of the arms has written, whichever runs.
    pub fn merge(&mut self, nets: &mut Nets, arms: &[Arm]) {
        let each = arms.iter().flat_map(|arm| arm.changes.iter().map(move |&(key, cell)| (key, arm, cell)));
        let writes: Vec<_> = each.sorted_by_key(|write| write.0).collect();
        for writes in writes.chunk_by(|a, b| a.0 == b.0) {
            // Where every arm writes, the old value must drop out, or a latch would seem to be needed.
            let (key, is_in_all) = (writes[0].0, writes.len() == arms.len());
            let merged = writes.iter().rfold(self.get(key), |otherwise, &(_, arm, cell)| {
                Cell::choose(nets, if is_in_all { arm.matches } else { arm.runs }, cell, otherwise)
            });
            self.set(key, merged);
        }
    }

    /// Ends a process, and gives what it leaves in each bit, in order. A non-blocking assignment wins.
    pub fn finish(&mut self, nets: &mut Nets) -> Vec<(usize, Cell)> {
        let (bits, mut changes) = (self.bits, self.undo());
        changes.retain(|&(key, _)| key < 2 * bits);
        changes.sort_by_key(|&(key, _)| (key % bits, key));
        let last = |writes: &[(Key, Cell)]| match *writes {
            [(bit, early), (_, late)] => {
                (bit, Cell::choose(nets, late.written, Cell::holding(late.value), early))
            }
            _ => (writes[0].0 % bits, writes[0].1),
        };
        changes.chunk_by(|a, b| a.0 % bits == b.0 % bits).map(last).collect()
    }
}
