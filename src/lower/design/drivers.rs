//! Joins each wire to what drives it. Two drivers are a fault, unless all but one can float or they
//! are write ports of a memory.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::lower::{Net, Node, ONE, States, Storage, ZERO};
use crate::rtl::{Lifetime, NetKind, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Value(Net),
    /// As `Value`, but if the net has other drivers, both sides of the port are one net.
    Port(Net),
    /// The output of storage that is yet to get its initial value.
    Stored(Net),
    /// A process that never comes to write it.
    Held,
    /// The input that an `inout` port of the top module has where nothing drives it.
    Outside(Net),
    /// How the net is resolved.
    Kind(NetKind),
    /// A cutpoint or a fault, which wins over all others.
    Forced(Net),
}

#[derive(Clone, Copy)]
pub struct Driver {
    bit: usize,
    source: Source,
    span: Span,
}

/// Bits that are one net, and all their drivers.
#[derive(Default)]
struct Group {
    bits: Vec<usize>,
    drivers: Vec<Driver>,
}

impl Lowering<'_> {
    pub(super) fn drive(&mut self, bit: usize, source: Source, span: Span) {
        self.drivers.push(Driver { bit, source, span });
    }

    pub(super) fn resolve_drivers(&mut self) {
        let mut drivers = std::mem::take(&mut self.drivers);
        drivers.retain(|driver| !self.slots[self.slot_of_bit(driver.bit)].is_cut);
        for slot in &self.slots {
            for (bit, node) in slot.bits.clone().filter_map(|bit| Some((bit, slot.forced?))) {
                drivers.push(Driver {
                    bit,
                    source: Source::Forced(self.netlist.nets.add(node)),
                    span: slot.signal.span,
                });
            }
        }
        drivers.sort_by_key(|driver| driver.bit);
        let mut by_bit: Vec<&[Driver]> = vec![&[]; self.wires.len()];
        drivers.chunk_by(|a, b| a.bit == b.bit).for_each(|own| by_bit[own[0].bit] = own);
        let (groups, is_grouped) = self.groups(&by_bit);
        for slot in 0..self.slots.len() {
            let bits = self.slots[slot].bits.clone();
            // A word of a memory keeps its value even if nothing writes it.
            let is_kept = |bit: usize| {
                self.initial.contains_key(&bit)
                    || by_bit[bit].iter().any(|d| matches!(d.source, Source::Stored(_)))
            };
            let keeps = self.is_memory(slot) && bits.clone().any(is_kept);
            for bit in bits.filter(|&bit| !is_grouped[bit]) {
                let value =
                    self.only_driver(slot, bit, by_bit[bit].first().map(|driver| driver.source), keeps);
                value.into_iter().for_each(|value| self.netlist.nets.drive(self.wires[bit], value));
            }
        }
        let (mut floats, mut faults) = Default::default();
        for group in groups {
            let value = self.resolve(&group, &mut floats, &mut faults);
            group.bits.iter().for_each(|&bit| self.netlist.nets.drive(self.wires[bit], value));
        }
    }

    fn is_memory(&self, slot: usize) -> bool {
        let signal = self.slots[slot].signal;
        signal.lifetime == Lifetime::Static && self.word_type(signal.ty) != signal.ty
    }

    /// The nets that take more than following one driver, and by bit whether it is in one.
    fn groups(&self, by_bit: &[&[Driver]]) -> (Vec<Group>, Vec<bool>) {
        let joined = self.joined.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).into_group_map();
        let is_plain = |bit: usize| match by_bit[bit] {
            [] => true,
            [only] => !matches!(only.source, Source::Kind(_) | Source::Outside(_)),
            _ => false,
        };
        let mut group_of: FxHashMap<usize, usize> = FxHashMap::default();
        let mut groups: Vec<Group> = Vec::new();
        for start in (0..by_bit.len()).filter(|&bit| !is_plain(bit) || joined.contains_key(&bit)) {
            let (mut group, mut pending) = (Group::default(), vec![start]);
            while let Some(bit) = pending.pop() {
                match group_of.insert(bit, groups.len()) {
                    Some(own) if own == groups.len() => {}
                    Some(earlier) => {
                        let earlier = std::mem::take(&mut groups[earlier]);
                        group_of.extend(earlier.bits.iter().map(|&bit| (bit, groups.len())));
                        group.bits.extend(earlier.bits);
                        group.drivers.extend(earlier.drivers);
                    }
                    None => {
                        group.bits.push(bit);
                        pending.extend(joined.get(&bit).into_iter().flatten());
                        for driver in by_bit[bit] {
                            match self.across_port(driver) {
                                Some(other) => pending.push(other),
                                None => group.drivers.push(*driver),
                            }
                        }
                    }
                }
            }
            groups.push(group);
        }
        groups.retain(|group| !group.bits.is_empty());
        let mut is_grouped = vec![false; by_bit.len()];
        group_of.into_keys().for_each(|bit| is_grouped[bit] = true);
        (groups, is_grouped)
    }

    /// The bit of a net on the other side of a port.
    fn across_port(&self, driver: &Driver) -> Option<usize> {
        let Source::Port(value) = driver.source else { return None };
        let bit = self.wires.binary_search(&value).ok()?;
        let slot = &self.slots[self.slot_of_bit(bit)];
        (matches!(slot.signal.lifetime, Lifetime::Net(_)) && !slot.is_cut).then_some(bit)
    }

    /// `None` leaves the bit undriven.
    fn only_driver(&mut self, slot: usize, bit: usize, source: Option<Source>, keeps: bool) -> Option<Net> {
        let initial = || self.initial.get(&bit).copied();
        let is_known = |net: &Net| !matches!(self.netlist.nets.node(*net), Node::Unknown | Node::Floating);
        let variable = Some(if self.design.ty(self.slots[slot].signal.ty).four_state {
            States::Four
        } else {
            States::Two
        });
        match source {
            Some(Source::Value(value) | Source::Port(value) | Source::Forced(value)) => Some(value),
            Some(Source::Stored(output)) => {
                let initial = initial().filter(is_known);
                (self.storage(output).initial, self.storage(output).variable) = (initial, variable);
                Some(output)
            }
            _ => match initial().filter(is_known) {
                Some(value) if value.constant().is_some() => Some(value),
                None if source.is_none() && self.instances[self.slots[slot].instance].is_port => {
                    self.slots[slot].is_input = true;
                    Some(self.netlist.nets.add(Node::Input))
                }
                None if source.is_none() && !keeps => None,
                initial => Some(self.netlist.store(Storage { initial, variable, ..Storage::default() })),
            },
        }
    }

    fn storage(&mut self, output: Net) -> &mut Storage {
        let Node::Stored(index) = self.netlist.nets.node(output) else { unreachable!("it names storage") };
        &mut self.netlist.storage[index as usize]
    }

    fn resolve(
        &mut self,
        group: &Group,
        floats: &mut FxHashMap<Net, Net>,
        faults: &mut FxHashMap<(usize, Span), Node>,
    ) -> Net {
        let (bit, slot) = (group.bits[0], self.slot_of_bit(group.bits[0]));
        let (mut values, mut kinds, mut outside) = (Vec::new(), Vec::new(), None);
        let mut ports: Vec<(Net, Span)> = Vec::new();
        self.warn_of_twins(slot, &group.drivers);
        for &Driver { bit, source, span } in group.drivers.iter().unique_by(|driver| driver.source) {
            match source {
                Source::Forced(value) => return value,
                Source::Value(value) | Source::Port(value) => values.push((value, span)),
                Source::Stored(output) => {
                    self.only_driver(self.slot_of_bit(bit), bit, Some(source), true);
                    ports.push((output, span));
                }
                Source::Held => {}
                Source::Outside(input) => outside = Some(input),
                Source::Kind(kind) => kinds.push(kind),
            }
        }
        if let (true, [(first, _), others @ ..]) = (self.is_memory(slot), &ports[..]) {
            for &(other, _) in others {
                let Storage { writes, overrides, .. } = self.storage(other).clone();
                self.storage(*first).writes.extend(writes);
                self.storage(*first).overrides.extend(overrides);
            }
            ports.truncate(1);
        }
        values.extend(ports);
        if values.is_empty() && kinds.is_empty() && outside.is_none() {
            let source = group.drivers.first().map(|driver| driver.source);
            let bit = group.bits.iter().copied().find(|bit| self.initial.contains_key(bit)).unwrap_or(bit);
            let value = self.only_driver(self.slot_of_bit(bit), bit, source, false);
            return value.unwrap_or_else(|| self.netlist.nets.add(Node::Floating));
        }
        let driving: Vec<Net> = values.iter().map(|&(value, _)| !self.floats(value, floats)).collect();
        let mut always =
            values.iter().zip(&driving).filter(|&(_, &drives)| drives == ONE).map(|(value, _)| value.1);
        let is_wired = kinds.contains(&NetKind::WAnd) || kinds.contains(&NetKind::WOr);
        if let (Some(first), Some(second), false) = (always.next(), always.next(), is_wired) {
            let fault =
                *faults.entry((slot, second)).or_insert_with(|| self.two_drivers(slot, first, second));
            return self.netlist.nets.add(fault);
        }
        self.wired(values.iter().map(|value| value.0).zip(driving), &kinds, outside)
    }

    /// Drivers of one value leave no doubt about it, but are still likely a slip.
    fn warn_of_twins(&mut self, slot: usize, drivers: &[Driver]) {
        let assigned = drivers.iter().filter(|driver| matches!(driver.source, Source::Value(_)));
        if let Some(twin) = assigned.duplicates_by(|driver| driver.source).next() {
            self.warn(twin.span, format!("`{}` has two drivers, which agree", self.name(slot)));
        }
    }

    fn two_drivers(&mut self, slot: usize, first: Span, second: Span) -> Node {
        let other = self.place(first).map(|place| format!("; the other is at {place}")).unwrap_or_default();
        let refusal = self.refusal(second, format!("`{}` has two drivers{other}", self.name(slot)));
        // Blocks often share the counter of their loops.
        self.netlist.fault(refusal, !self.slots[slot].is_counter)
    }

    /// The value of a net, given each driver's value and whether it drives.
    fn wired(
        &mut self,
        drivers: impl Iterator<Item = (Net, Net)>,
        kinds: &[NetKind],
        outside: Option<Net>,
    ) -> Net {
        let (nets, has) = (&mut self.netlist.nets, |kind| kinds.contains(&kind));
        let mut level = |low, high| match (has(low), has(high)) {
            (true, true) => Some(nets.unknown()),
            (low, high) => (low || high).then_some(ZERO ^ high),
        };
        if let Some(supply) = level(NetKind::Supply0, NetKind::Supply1) {
            return supply;
        }
        let idle =
            outside.or(level(NetKind::Tri0, NetKind::Tri1)).unwrap_or_else(|| nets.add(Node::Floating));
        let (mut is_driven, mut value) = (ZERO, idle);
        for (own, drives) in drivers {
            let together = match (has(NetKind::WAnd), has(NetKind::WOr)) {
                _ if is_driven == ZERO => own,
                (true, false) => nets.and(own, value),
                (false, true) => nets.or(own, value),
                _ => {
                    let differs = nets.xor(own, value);
                    nets.unless_unknown(!differs, own)
                }
            };
            let driven = nets.choose(is_driven, together, own);
            (is_driven, value) = (nets.or(is_driven, drives), nets.choose(drives, driven, value));
        }
        value
    }

    /// True where the value is a `z`. What is not known to float is taken to drive.
    fn floats(&mut self, value: Net, known: &mut FxHashMap<Net, Net>) -> Net {
        if let Some(&floats) = known.get(&value) {
            return floats;
        }
        // This also ends a loop.
        known.insert(value, ZERO);
        let floats = match self.netlist.nets.node(value) {
            _ if value.is_inverted() => ZERO,
            Node::Floating => ONE,
            Node::Wire(Some(driver)) | Node::Tap(driver) => self.floats(driver, known),
            Node::Choice(select, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.floats(arm, known));
                self.netlist.nets.choose(select, then, otherwise)
            }
            _ => ZERO,
        };
        known.insert(value, floats);
        floats
    }
}
