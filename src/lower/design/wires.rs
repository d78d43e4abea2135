//! The signals as a waveform shows them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::circuit::{Place, Role};
use crate::lower::{Net, Node, Wire};
use crate::rtl::{Shape, TypeId};

impl Lowering<'_> {
    /// Inputs in the order declared, then the others by name, outermost first.
    pub(super) fn named_wires(&self) -> Vec<Wire> {
        let nets = &self.netlist.nets;
        let is_shown = |&slot: &usize| {
            let slot = &self.slots[slot];
            // The counter of a loop has no value of its own between runs of its block.
            !(slot.is_temporary() || slot.is_counter && slot.bits.len() >= 32)
        };
        let rank = |(slot, name): &(usize, String)| {
            (
                if self.slots[*slot].is_input { *slot } else { usize::MAX },
                name.matches('.').count(),
                name.clone(),
            )
        };
        let shown = (0..self.slots.len()).filter(is_shown).map(|slot| (slot, self.name(slot)));
        // A port is driven where the signal that it carries is.
        let source = |slot: usize| nets.source(self.wires[self.slots[slot].bits.start]);
        let assigned = (0..self.slots.len())
            .rev()
            .filter_map(|slot| Some((source(slot), self.slots[slot].assigned_at?)));
        let assigned: FxHashMap<Net, _> = assigned.filter(|(net, _)| net.constant().is_none()).collect();
        let mut wires = Vec::new();
        for (index, name) in shown.sorted_by_cached_key(rank) {
            let slot = &self.slots[index];
            let at =
                slot.assigned_at.or_else(|| assigned.get(&source(index)).copied()).filter(|_| !slot.is_input);
            let place = self.place(at.unwrap_or(slot.signal.span));
            self.split(
                name,
                slot.signal.ty,
                &self.wires[slot.bits.clone()],
                (slot.is_input, &place),
                &mut wires,
            );
        }
        wires
    }

    /// Each word of a memory and each field of an unpacked struct is a wire of its own.
    fn split(
        &self,
        name: String,
        id: TypeId,
        bits: &[Net],
        about: (bool, &Option<Place>),
        wires: &mut Vec<Wire>,
    ) {
        let (ty, nets) = (self.design.ty(id), &self.netlist.nets);
        match &ty.shape {
            Shape::Other(_) => {}
            Shape::Array(dimension, element) if !ty.packed => {
                let width = self.design.ty(*element).width;
                for index in (dimension.low()..).take(dimension.count()) {
                    let word = &bits[dimension.position(index) as usize * width..][..width];
                    self.split(format!("{name}[{index}]"), *element, word, about, wires);
                }
            }
            Shape::Struct(fields) | Shape::Union(fields) if !ty.packed => {
                for (place, (field, field_type)) in fields.iter().enumerate() {
                    let word = &bits[self.design.offset(id, place)..][..self.design.ty(*field_type).width];
                    self.split(format!("{name}.{field}"), *field_type, word, about, wires);
                }
            }
            _ => {
                let mut nodes = bits
                    .iter()
                    .map(|&bit| nets.source(bit))
                    .filter(|bit| bit.constant().is_none())
                    .peekable();
                let is_stored = |bit: Net| !bit.is_inverted() && matches!(nets.node(bit), Node::Stored(_));
                let role = match about.0 {
                    true => Role::Input,
                    false if nodes.peek().is_some() && nodes.all(is_stored) => Role::Register,
                    false => Role::Wire,
                };
                let declared = self.design.dimension(id);
                let range = if declared.count() == bits.len() {
                    (declared.left, declared.right)
                } else {
                    (bits.len() as i64 - 1, 0)
                };
                wires.push(Wire {
                    name,
                    role,
                    bits: bits.to_vec(),
                    range: Some(range).filter(|&range| range != (0, 0)),
                    place: about.1.clone(),
                });
            }
        }
    }
}
