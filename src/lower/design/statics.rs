//! What a variable holds where the process at hand has not written it.
//!
//! That is its wire, with two exceptions. An `initial` block sees the value from before it ran. And a static variable
//! of a subroutine keeps what the last call left, which is known only if one process makes all the calls.

use rtl::Lifetime;
use rustc_hash::FxHashMap;

use super::Lowering;
use super::stop::Locate;
use super::store::Cell;
use crate::{Net, Storage, Ticking};

#[derive(Default)]
pub struct Statics {
    /// Counts the runs through a process or an assignment.
    pass: usize,
    /// By slot, the one pass that has called its subroutine; `None` if there are several.
    callers: FxHashMap<usize, Option<usize>>,
    /// By bit, a wire for what it held as this pass began.
    held: FxHashMap<usize, Net>,
    kept: Vec<Kept>,
}

/// A bit of a subroutine's variable that a pass has read before writing it.
struct Kept {
    bit: usize,
    wire: Net,
    runs: Runs,
    left: Cell,
}

enum Runs {
    Once,
    At(Ticking),
    /// As often as the simulator likes.
    Anyhow,
}

impl Statics {
    pub fn begin_pass(&mut self) {
        self.pass += 1;
        self.held.clear();
    }

    /// `is_own` unless the call is made beside the process, as one in a property is.
    pub fn note_call(&mut self, slot: usize, is_own: bool) {
        let pass = is_own.then_some(self.pass);
        self.callers.entry(slot).and_modify(|only| *only = only.filter(|_| *only == pass)).or_insert(pass);
    }
}

impl Lowering<'_> {
    pub(super) fn before_pass(&mut self, slot: usize, bit: usize) -> Net {
        let is_set = self.run.is_initial && self.run.sets.contains(&slot);
        match self.initial.get(&bit) {
            Some(&value) if is_set || self.run.is_declaring => value,
            _ if is_set || self.layout.slots[slot].signal.lifetime == Lifetime::Local => {
                *self.statics.held.entry(bit).or_insert_with(|| self.netlist.nets.wire())
            }
            _ => self.just_after_edge(self.layout.wires[bit]),
        }
    }

    /// The writes are in order.
    pub(super) fn end_pass(&mut self, writes: &[(usize, Cell)]) {
        let mut held = Vec::from_iter(self.statics.held.drain());
        held.sort_unstable();
        for (bit, wire) in held {
            let left =
                writes.binary_search_by_key(&bit, |write| write.0).map_or(Cell::EMPTY, |at| writes[at].1);
            if self.layout.slot_at(bit).signal.lifetime != Lifetime::Local {
                let unset = self.layout.unset(&mut self.netlist.nets, bit);
                let value = self.netlist.nets.choose(left.written, unset, self.layout.wires[bit]);
                self.netlist.nets.drive(wire, value);
                continue;
            }
            let runs = match &self.run.ticking {
                _ if self.run.is_initial => Runs::Once,
                Some(ticking) if !self.run.triggers.is_forcing() => Runs::At(ticking.clone()),
                _ => Runs::Anyhow,
            };
            self.statics.kept.push(Kept { bit, wire, runs, left });
        }
    }

    /// To be called once every process has run.
    pub(super) fn resolve_statics(&mut self) {
        for Kept { bit, wire, runs, left } in std::mem::take(&mut self.statics.kept) {
            let (slot, initial) = (self.layout.slot_of_bit(bit), self.initial.get(&bit).copied());
            let (is_alone, signal) =
                (matches!(self.statics.callers.get(&slot), Some(Some(_))), self.layout.slots[slot].signal);
            let value = match (runs, initial) {
                (Runs::Once, Some(first)) if is_alone => first,
                (Runs::At(ticking), _) if is_alone => {
                    let writes =
                        ticking.writes(self.netlist.nets.and(left.written, ticking.gate), left.value);
                    let (variable, place) = (Some(self.layout.states(bit)), self.design.place(signal.span));
                    self.netlist.store(Storage { writes, initial, variable, place, ..Storage::default() })
                }
                _ if signal.initializer.is_some() => {
                    let cause = "a static variable that keeps its value between calls cannot be modelled, unless one \
                        clocked process makes them all; make it `automatic`";
                    let fault = self.netlist.fault(self.design.refusal(signal.span, cause), false);
                    self.netlist.nets.add(fault)
                }
                _ => self.layout.unset(&mut self.netlist.nets, bit),
            };
            self.netlist.nets.drive(wire, value);
        }
    }
}
