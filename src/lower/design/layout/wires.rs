//! The signals as a waveform shows them.

use std::sync::Arc;

use circuit::{Form, Place, Role};
use itertools::Itertools;
use rtl::{Direction, Reference, Shape, TypeId};
use rustc_hash::FxHashMap;

use super::forms::Forms;
use super::{Layout, TOP};
use crate::design::stop::Locate;
use crate::{Net, Nets, Node, Wire};

/// What the wires of one signal have in common.
struct Whole<'a> {
    nets: &'a Nets,
    is_input: bool,
    place: Option<Place>,
    /// The names of its values, if it is a state.
    state: Option<Arc<Form>>,
}

impl Layout<'_> {
    /// Inputs in the order declared, then the others by name, outermost first.
    pub fn named_wires(&self, nets: &Nets) -> Vec<Wire> {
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
        let (mut forms, mut wires) = (Forms::new(self.design), Vec::new());
        let state = |slot: usize| {
            let instance = &self.instances[self.slots[slot].instance];
            forms.of_state(Reference { module: instance.module, index: (slot - instance.first_slot) as u32 })
        };
        // And it has that signal's names for its values.
        let carried = |slot: usize| (source(slot), self.slots[slot].bits.len());
        let states = (0..self.slots.len()).filter_map(|slot| state(slot).map(|form| (carried(slot), form)));
        let states: FxHashMap<_, _> = states.filter(|((net, _), _)| net.constant().is_none()).collect();
        for (index, name) in shown.sorted_by_cached_key(rank) {
            let slot = &self.slots[index];
            let at =
                slot.assigned_at.or_else(|| assigned.get(&source(index)).copied()).filter(|_| !slot.is_input);
            let place = self.design.place(at.unwrap_or(slot.signal.span));
            let whole =
                Whole { nets, is_input: slot.is_input, place, state: states.get(&carried(index)).cloned() };
            self.split(name, slot.signal.ty, &self.wires[slot.bits.clone()], &whole, &mut forms, &mut wires);
        }
        wires
    }

    /// The slots that the top module drives for the world outside.
    pub fn outputs(&self) -> Vec<usize> {
        let ports = self
            .module(TOP)
            .ports
            .iter()
            .filter(|port| port.0 != Direction::In)
            .filter_map(|port| port.1.as_ref());
        let of_interfaces =
            self.slots.iter().positions(|slot| slot.outside == Some(Node::Input) && !slot.is_input);
        let slots = ports.flat_map(|port| self.slots_of(TOP, port)).chain(of_interfaces);
        slots.filter(|&slot| !self.slots[slot].bits.is_empty()).unique().collect()
    }

    pub fn output_wires(&self) -> Vec<Wire> {
        let wire = |index: usize| {
            let slot = &self.slots[index];
            let (bits, place) = (self.wires[slot.bits.clone()].to_vec(), self.design.place(slot.signal.span));
            Wire { name: self.name(index), role: Role::Wire, bits, range: None, place, form: None }
        };
        self.outputs().into_iter().map(wire).collect()
    }

    /// Each word of a memory and each field of an unpacked struct is a wire of its own.
    fn split(
        &self,
        name: String,
        id: TypeId,
        bits: &[Net],
        whole: &Whole,
        forms: &mut Forms,
        wires: &mut Vec<Wire>,
    ) {
        let (ty, nets) = (self.design.ty(id), whole.nets);
        match &ty.shape {
            Shape::Other(_) => {}
            Shape::Array(dimension, element) if !ty.packed => {
                let width = self.design.ty(*element).width;
                for index in (dimension.low()..).take(dimension.count()) {
                    let word = &bits[dimension.position(index) as usize * width..][..width];
                    self.split(format!("{name}[{index}]"), *element, word, whole, forms, wires);
                }
            }
            Shape::Struct(fields) | Shape::Union(fields) if !ty.packed => {
                for (place, (field, field_type)) in fields.iter().enumerate() {
                    let word = &bits[self.design.offset(id, place)..][..self.design.ty(*field_type).width];
                    self.split(format!("{name}.{field}"), *field_type, word, whole, forms, wires);
                }
            }
            _ => {
                let mut nodes = bits
                    .iter()
                    .map(|&bit| nets.source(bit))
                    .filter(|bit| bit.constant().is_none())
                    .peekable();
                let is_stored = |bit: Net| !bit.is_inverted() && matches!(nets.node(bit), Node::Stored(_));
                let role = match whole.is_input {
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
                    place: whole.place.clone(),
                    form: forms.of_type(id).or_else(|| whole.state.clone()),
                });
            }
        }
    }
}
