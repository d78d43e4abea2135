//! What a variable holds where the process at hand has not written it.
//!
//! That is its wire, with two exceptions. An `initial` block sees the value from before it ran. And a static variable
//! of a subroutine keeps what the last call left, which is known only if one process makes all the calls.

use circuit::words::Gates;
use rtl::Lifetime;
use rustc_hash::FxHashMap;

use super::store::Cell;
use crate::design::layout::Layout;
use crate::design::stop::Locate;
use crate::{Net, Netlist, Nets, Storage, Ticking};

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

/// When a pass runs.
#[derive(Clone)]
pub enum Runs {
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

    /// A wire for what the bit held as this pass began.
    pub fn held(&mut self, nets: &mut Nets, bit: usize) -> Net {
        *self.held.entry(bit).or_insert_with(|| nets.wire())
    }

    /// The writes are in order.
    pub fn end_pass(&mut self, layout: &Layout, nets: &mut Nets, runs: &Runs, writes: &[(usize, Cell)]) {
        let mut held = Vec::from_iter(self.held.drain());
        held.sort_unstable();
        for (bit, wire) in held {
            let left =
                writes.binary_search_by_key(&bit, |write| write.0).map_or(Cell::EMPTY, |at| writes[at].1);
            if layout.slot_at(bit).signal.lifetime != Lifetime::Local {
                let unset = layout.unset(nets, bit);
                let value = nets.choose(left.written, unset, layout.wires[bit]);
                nets.drive(wire, value);
                continue;
            }
            self.kept.push(Kept { bit, wire, runs: runs.clone(), left });
        }
    }

    /// To be called once every process has run.
    pub fn resolve(self, layout: &Layout, netlist: &mut Netlist, initial: &FxHashMap<usize, Net>) {
        for Kept { bit, wire, runs, left } in self.kept {
            let (slot, initial) = (layout.slot_of_bit(bit), initial.get(&bit).copied());
            let (is_alone, signal) =
                (matches!(self.callers.get(&slot), Some(Some(_))), layout.slots[slot].signal);
            let value = match (runs, initial) {
                (Runs::Once, Some(first)) if is_alone => first,
                (Runs::At(ticking), _) if is_alone => {
                    let writes = ticking.writes(netlist.nets.and(left.written, ticking.gate), left.value);
                    let (variable, place) = (Some(layout.states(bit)), layout.design.place(signal.span));
                    netlist.store(Storage { writes, initial, variable, place, ..Storage::default() })
                }
                _ if signal.initializer.is_some() => {
                    let cause = "a static variable that keeps its value between calls cannot be modelled, unless one \
                        clocked process makes them all; make it `automatic`";
                    let fault = netlist.fault(layout.design.refusal(signal.span, cause), false);
                    netlist.nets.add(fault)
                }
                _ => layout.unset(&mut netlist.nets, bit),
            };
            netlist.nets.drive(wire, value);
        }
    }
}
