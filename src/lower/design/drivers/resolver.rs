//! Joins each wire to what drives it. Two drivers are a fault, unless all but one can float, they differ in
//! strength, or they are write ports of a memory.

use circuit::words::Gates;
use diagnostic::Code;
use itertools::Itertools;
use rtl::{Lifetime, NetKind, Span, Strength, Strengths};
use rustc_hash::{FxHashMap, FxHashSet};

use super::floating::{Drive, can_float, wired};
use super::{Driver, Origin, STRONG, Source};
use crate::design::layout::Layout;
use crate::design::stop::Locate;
use crate::{Net, Netlist, Node, ONE, States, Storage, Write, ZERO};

/// One net with several drivers may have to wait for another.
pub struct Resolver<'l, 'a> {
    layout: &'l mut Layout<'a>,
    netlist: &'l mut Netlist,
    initial: &'l FxHashMap<usize, Net>,
    /// Those that are yet to be resolved.
    groups: Vec<Option<Group>>,
    /// By wire, its group.
    group_of: FxHashMap<Net, usize>,
    faults: FxHashMap<(usize, Span), Node>,
    /// By net, where it is `z`.
    floats: FxHashMap<Net, Net>,
    never_floats: FxHashSet<Net>,
    /// The storage that is yet to be filled in, each with the output of which it is to tell whether that is `z`.
    stored: Vec<(usize, Net)>,
    /// Slots, each with when two drivers drive a bit of it.
    contended: Vec<(usize, Net)>,
}

/// Bits that are one net, and all their drivers.
#[derive(Default)]
struct Group {
    bits: Vec<usize>,
    drivers: Vec<Driver>,
}

impl<'l, 'a> Resolver<'l, 'a> {
    pub fn new(
        layout: &'l mut Layout<'a>,
        netlist: &'l mut Netlist,
        initial: &'l FxHashMap<usize, Net>,
    ) -> Self {
        let (groups, group_of, faults, floats, never_floats, stored, contended) = Default::default();
        Self { layout, netlist, initial, groups, group_of, faults, floats, never_floats, stored, contended }
    }

    /// `joined` are pairs of bits that are one net. Each of `may_float` is a net, and a wire that is to tell
    /// whether that is `z`. Gives the slots that can have two drivers at once, each with when.
    pub fn resolve_all(
        mut self,
        mut drivers: Vec<Driver>,
        joined: &[(usize, usize)],
        may_float: &[(Net, Net)],
    ) -> Vec<(usize, Net)> {
        drivers.retain(|driver| !self.layout.slot_at(driver.bit).is_cut);
        for slot in &self.layout.slots {
            for (bit, node) in slot.bits.clone().filter_map(|bit| Some((bit, slot.forced?))) {
                drivers.push(Driver {
                    bit,
                    source: Source::Forced(self.netlist.nets.add(node)),
                    strength: STRONG,
                    origin: Origin { span: slot.signal.span, instance: slot.instance as u32, scope: 0 },
                });
            }
        }
        drivers.sort_by_key(|driver| driver.bit);
        let mut by_bit: Vec<&[Driver]> = vec![&[]; self.layout.wires.len()];
        drivers.chunk_by(|a, b| a.bit == b.bit).for_each(|own| by_bit[own[0].bit] = own);
        let (groups, is_grouped) = self.groups(&by_bit, joined);
        for slot in 0..self.layout.slots.len() {
            let bits = self.layout.slots[slot].bits.clone();
            // A word of a memory keeps its value even if nothing writes it.
            let is_kept = |bit: usize| {
                self.initial.contains_key(&bit)
                    || by_bit[bit].iter().any(|d| matches!(d.source, Source::Stored(_)))
            };
            let keeps = self.layout.is_memory(slot) && bits.clone().any(is_kept);
            for bit in bits.filter(|&bit| !is_grouped[bit]) {
                let value =
                    self.only_driver(slot, bit, by_bit[bit].first().map(|driver| driver.source), keeps);
                self.netlist.nets.drive(self.layout.wires[bit], value);
            }
        }
        let wires = groups
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.bits.iter().map(move |&bit| (bit, index)));
        self.group_of = wires.map(|(bit, index)| (self.layout.wires[bit], index)).collect();
        self.groups = groups.into_iter().map(Some).collect();
        (0..self.groups.len()).for_each(|index| self.resolve_group(index));
        for &(net, answer) in may_float {
            let floats = self.floats(net);
            self.netlist.nets.drive(answer, floats);
        }
        self.store_floats();
        self.contended
    }

    /// Gives a wire its driver now, if it is still waiting for one.
    fn resolve_wire(&mut self, wire: Net) {
        if let Some(&index) = self.group_of.get(&wire) {
            self.resolve_group(index);
        }
    }

    fn resolve_group(&mut self, index: usize) {
        if let Some(group) = self.groups[index].take() {
            let value = self.resolve(&group);
            group.bits.iter().for_each(|&bit| self.netlist.nets.drive(self.layout.wires[bit], value));
        }
    }

    /// The nets that take more than following one driver, and by bit whether it is in one.
    fn groups(&self, by_bit: &[&[Driver]], joined: &[(usize, usize)]) -> (Vec<Group>, Vec<bool>) {
        let joined = joined.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).into_group_map();
        let is_plain = |bit: usize| match by_bit[bit] {
            [] => true,
            [only] => !matches!(only.source, Source::Kind(_) | Source::Outside(_)) && only.strength == STRONG,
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
        let bit = self.layout.wires.binary_search(&value).ok()?;
        let slot = &self.layout.slots[self.layout.slot_of_bit(bit)];
        (matches!(slot.signal.lifetime, Lifetime::Net(_)) && !slot.is_cut).then_some(bit)
    }

    fn only_driver(&mut self, slot: usize, bit: usize, source: Option<Source>, keeps: bool) -> Net {
        let (initial, variable) = (self.initial.get(&bit).copied(), Some(self.layout.states(bit)));
        let is_stated = initial.is_some_and(|net| !self.netlist.nets.is_undefined(net));
        match (source, self.layout.slots[slot].outside) {
            (Some(Source::Value(value) | Source::Port(value)), _)
                if self.netlist.nets.tracks_unknowns && variable == Some(States::Two) =>
            {
                self.netlist.nets.doubted(value, ZERO)
            }
            (Some(Source::Value(value) | Source::Port(value) | Source::Forced(value)), _) => value,
            (Some(Source::Stored(output)), _) => {
                (self.storage(output).initial, self.storage(output).variable) = (initial, variable);
                output
            }
            (Some(Source::Boxed), _) => self.netlist.nets.add(Node::Free),
            (_, Some(outside)) => {
                self.layout.slots[slot].is_input |= outside == Node::Input;
                self.netlist.nets.add(outside)
            }
            _ if let Some(value) = initial.filter(|value| value.constant().is_some()) => value,
            (None, _) if !keeps && !is_stated => match (self.layout.slots[slot].signal.lifetime, initial) {
                (Lifetime::Net(_), _) => self.netlist.nets.add(Node::Floating),
                (_, Some(undefined)) => self.netlist.nets.add(self.netlist.nets.node(undefined)),
                _ => self.layout.unset(&mut self.netlist.nets, bit),
            },
            _ => self.netlist.store(Storage { initial, variable, ..Storage::default() }),
        }
    }

    fn storage(&mut self, output: Net) -> &mut Storage {
        let Node::Stored(index) = self.netlist.nets.node(output) else { unreachable!("it names storage") };
        &mut self.netlist.storage[index as usize]
    }

    fn resolve(&mut self, group: &Group) -> Net {
        let (bit, slot) = (group.bits[0], self.layout.slot_of_bit(group.bits[0]));
        let (mut values, mut ports, mut kinds, mut outside) = (Vec::new(), Vec::new(), Vec::new(), None);
        self.warn_of_twins(slot, &group.drivers);
        for &Driver { bit, source, strength, origin } in
            group.drivers.iter().unique_by(|own| (own.source, own.strength))
        {
            match source {
                Source::Forced(value) => return value,
                Source::Value(value) | Source::Port(value) => values.push((value, strength, origin)),
                Source::Stored(output) => {
                    self.only_driver(self.layout.slot_of_bit(bit), bit, Some(source), true);
                    ports.push((output, strength, origin));
                }
                Source::Held => {}
                Source::Outside(input) => outside = Some(input),
                Source::Boxed => {
                    let nets = &mut self.netlist.nets;
                    let [drives, value, floating] =
                        [Node::Free, Node::Free, Node::Floating].map(|node| nets.add(node));
                    values.push((nets.choose(drives, value, floating), strength, origin));
                    outside.get_or_insert(value);
                }
                Source::Kind(kind) => kinds.push(kind),
            }
        }
        if let (true, [(first, ..), others @ ..]) = (self.layout.is_memory(slot), &ports[..]) {
            for &(other, ..) in others {
                let Storage { writes, overrides, .. } = self.storage(other).clone();
                self.storage(*first).writes.extend(writes);
                self.storage(*first).overrides.extend(overrides);
            }
            ports.truncate(1);
        }
        values.extend(ports);
        let open = group.bits.iter().copied().find(|&bit| self.layout.slot_at(bit).outside.is_some());
        if values.is_empty() && kinds.is_empty() && outside.is_none() {
            let source = group.drivers.first().map(|driver| driver.source);
            let bit =
                open.or(group.bits.iter().copied().find(|bit| self.initial.contains_key(bit))).unwrap_or(bit);
            return self.only_driver(self.layout.slot_of_bit(bit), bit, source, false);
        }
        let outside = outside.or_else(|| open.map(|_| self.netlist.nets.add(Node::Free)));
        let is_net = group
            .bits
            .iter()
            .any(|&bit| matches!(self.layout.slot_at(bit).signal.lifetime, Lifetime::Net(_)));
        let drives = |&(value, strength, _): &(Net, Strengths, Origin)| {
            // Processes that share a variable do not take turns by writing `z`.
            let is_register = !is_net && matches!(self.netlist.nets.node(value), Node::Stored(_));
            Drive { value, is_on: if is_register { ONE } else { !self.floats(value) }, strength }
        };
        let drives: Vec<Drive> = values.iter().map(drives).collect();
        let always = drives
            .iter()
            .zip(&values)
            .filter(|(drive, _)| drive.is_on == ONE && !drive.strength.contains(&Strength::HighZ));
        let rivals = always.max_set_by_key(|(drive, _)| drive.strength);
        let is_wired = kinds.contains(&NetKind::WAnd) || kinds.contains(&NetKind::WOr);
        let is_boxed = group.drivers.iter().any(|driver| driver.source == Source::Boxed);
        if !is_wired && !is_boxed && !self.layout.slots[slot].is_counter {
            self.note_contention(group, &drives);
        }
        if let (&[(_, &(.., first)), (_, &(.., second)), ..], false) = (&rivals[..], is_wired) {
            let fault = self
                .faults
                .get(&(slot, second.span))
                .copied()
                .unwrap_or_else(|| self.two_drivers(slot, first, second));
            self.faults.insert((slot, second.span), fault);
            return self.netlist.nets.add(fault);
        }
        wired(&mut self.netlist.nets, drives, &kinds, outside)
    }

    /// A pull gives way, and so does not contend. The net goes by its outermost name.
    fn note_contention(&mut self, group: &Group, drives: &[Drive]) {
        let (nets, mut any, mut several) = (&mut self.netlist.nets, ZERO, ZERO);
        for drive in drives.iter().filter(|drive| drives.len() > 1 && drive.strength == STRONG) {
            let is_second = nets.and(any, drive.is_on);
            (any, several) = (nets.or(any, drive.is_on), nets.or(several, is_second));
        }
        let outermost = group.bits.iter().min().filter(|_| several != ZERO);
        self.contended.extend(outermost.map(|&bit| (self.layout.slot_of_bit(bit), several)));
    }

    /// Drivers of one value leave no doubt about it, but are still likely a slip.
    fn warn_of_twins(&mut self, slot: usize, drivers: &[Driver]) {
        let assigned = drivers.iter().filter(|driver| matches!(driver.source, Source::Value(_)));
        if let Some(twin) = assigned.duplicates_by(|driver| (driver.source, driver.strength)).next() {
            self.netlist.warn(
                self.layout.design.locate(
                    twin.origin.span,
                    Code::TwoDrivers
                        .warning(format!("`{}` has two drivers, which agree", self.layout.name(slot))),
                ),
            );
        }
    }

    fn two_drivers(&mut self, slot: usize, first: Origin, second: Origin) -> Node {
        let [there, here] = [first, second].map(|own| self.layout.design.place(own.span));
        let [one, another] = [first, second].map(|own| {
            let path = self.layout.full_prefix(own.instance as usize, own.scope as usize);
            path.strip_suffix('.').unwrap_or(&self.netlist.top).to_owned()
        });
        let other = match there {
            _ if there == here && one == another => ", both on this line".into(),
            _ if there == here => format!(": this line in {one}, and again in {another}"),
            Some(place) if one != another => {
                format!("; this one is in {another}, and the other in {one}, at {place}")
            }
            Some(place) => format!("; the other is at {place}"),
            None => String::new(),
        };
        let refusal = self.layout.design.locate(
            second.span,
            Code::TwoDrivers.error(format!("`{}` has two drivers{other}", self.layout.name(slot))),
        );
        // Blocks often share the counter of their loops.
        self.netlist.fault(refusal, !self.layout.slots[slot].is_counter)
    }

    /// True where the value is a `z`. What is not known to float is taken to drive.
    fn floats(&mut self, value: Net) -> Net {
        self.resolve_wire(value);
        if let Some(&floats) = self.floats.get(&value) {
            return floats;
        }
        // This also ends a loop.
        self.floats.insert(value, ZERO);
        let floats = match self.netlist.nets.node(value) {
            _ if value.is_inverted() => ZERO,
            Node::Floating => ONE,
            Node::Wire(Some(driver)) | Node::Tap(driver) => self.floats(driver),
            Node::Choice(select, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.floats(arm));
                self.netlist.nets.choose(select, then, otherwise)
            }
            Node::Stored(_) if can_float(self.netlist, value, &mut self.never_floats) => {
                self.stored.push((self.netlist.storage.len(), value));
                self.netlist.store(Storage::default())
            }
            _ => ZERO,
        };
        self.floats.insert(value, floats);
        floats
    }

    /// Fills in the storage that tells where other storage holds a `z`. That waits until every net is resolved,
    /// since a register often takes its value from the net that it drives.
    fn store_floats(&mut self) {
        while let Some((place, output)) = self.stored.pop() {
            let Node::Stored(index) = self.netlist.nets.node(output) else {
                unreachable!("it names storage")
            };
            let original = self.netlist.storage[index as usize].clone();
            let mut floats = |net: Net| self.floats(net);
            self.netlist.storage[place] = Storage {
                writes: original
                    .writes
                    .iter()
                    .map(|write| Write { data: floats(write.data), ..*write })
                    .collect(),
                overrides: original
                    .overrides
                    .iter()
                    .map(|&(active, value)| (active, floats(value)))
                    .collect(),
                initial: Some(original.initial.map_or(ZERO, floats)),
                variable: original.variable.map(|_| States::Two),
                shadows: Some(output),
                ..original
            };
        }
    }
}
