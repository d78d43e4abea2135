//! Nets that drivers take turns at: where a value is `z`, and which driver wins (IEEE 1800, 28.12).

use rtl::{NetKind, Strength, Strengths};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::drivers::Resolution;
use crate::{Net, Nets, Node, ONE, States, Storage, Write, ZERO};

pub struct Drive {
    pub value: Net,
    pub is_on: Net,
    pub strength: Strengths,
}

/// What comes from `outside` overrides a pull, and gives way to an ordinary driver.
pub fn wired(nets: &mut Nets, mut drives: Vec<Drive>, kinds: &[NetKind], outside: Option<Net>) -> Net {
    drives.extend(kinds.iter().filter_map(|kind| {
        let (value, strength) = match kind {
            NetKind::Tri0 => (ZERO, Strength::Pull),
            NetKind::Tri1 => (ONE, Strength::Pull),
            NetKind::Supply0 => (ZERO, Strength::Supply),
            NetKind::Supply1 => (ONE, Strength::Supply),
            _ => return None,
        };
        Some(Drive { value, is_on: ONE, strength: [strength; 2] })
    }));
    let mut value = nets.add(Node::Floating);
    for level in [Strength::Weak, Strength::Pull, Strength::Strong, Strength::Supply] {
        value = outside.filter(|_| level == Strength::Strong).unwrap_or(value);
        let mut is_driven = ZERO;
        for drive in drives.iter().filter(|drive| drive.strength.contains(&level)) {
            let [as_zero, as_one] = drive.strength.map(|own| ZERO ^ (own == level));
            let has_level = nets.choose(drive.value, as_one, as_zero);
            let is_on = nets.and(drive.is_on, has_level);
            let driven =
                if is_driven == ZERO { drive.value } else { together(nets, kinds, drive.value, value) };
            let driven = nets.choose(is_driven, driven, drive.value);
            (is_driven, value) = (nets.or(is_driven, is_on), nets.choose(is_on, driven, value));
        }
    }
    value
}

/// What two drivers of one strength give.
fn together(nets: &mut Nets, kinds: &[NetKind], a: Net, b: Net) -> Net {
    match (kinds.contains(&NetKind::WAnd), kinds.contains(&NetKind::WOr)) {
        (true, false) => nets.and(a, b),
        (false, true) => nets.or(a, b),
        _ => {
            let differ = nets.xor(a, b);
            nets.unless_unknown(!differ, a)
        }
    }
}

impl Lowering<'_> {
    /// True where the value is a `z`. What is not known to float is taken to drive.
    pub(super) fn floats(&mut self, value: Net, resolution: &mut Resolution) -> Net {
        self.resolve_wire(value, resolution);
        if let Some(&floats) = resolution.floats.get(&value) {
            return floats;
        }
        // This also ends a loop.
        resolution.floats.insert(value, ZERO);
        let floats = match self.netlist.nets.node(value) {
            _ if value.is_inverted() => ZERO,
            Node::Floating => ONE,
            Node::Wire(Some(driver)) | Node::Tap(driver) => self.floats(driver, resolution),
            Node::Choice(select, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.floats(arm, resolution));
                self.netlist.nets.choose(select, then, otherwise)
            }
            Node::Stored(_) if self.can_float(value, &mut resolution.never_floats) => {
                resolution.stored.push((self.netlist.storage.len(), value));
                self.netlist.store(Storage::default())
            }
            _ => ZERO,
        };
        resolution.floats.insert(value, floats);
        floats
    }

    /// Fills in the storage that tells where other storage holds a `z`. That waits until every net is resolved,
    /// since a register often takes its value from the net that it drives.
    pub(super) fn store_floats(&mut self, resolution: &mut Resolution) {
        while let Some((place, output)) = resolution.stored.pop() {
            let Node::Stored(index) = self.netlist.nets.node(output) else {
                unreachable!("it names storage")
            };
            let original = self.netlist.storage[index as usize].clone();
            let mut floats = |net: Net| self.floats(net, resolution);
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

    /// Whether a `z` may come to a net. One that is yet to be resolved may bring one.
    fn can_float(&self, start: Net, never: &mut FxHashSet<Net>) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
        while let Some(net) = pending.pop() {
            match self.netlist.nets.node(net) {
                _ if net.is_inverted() || never.contains(&net) || !seen.insert(net) => {}
                Node::Floating | Node::Wire(None) => return true,
                Node::Wire(Some(driver)) | Node::Tap(driver) => pending.push(driver),
                Node::Choice(_, then, otherwise) => pending.extend([then, otherwise]),
                Node::Stored(index) => {
                    let storage = &self.netlist.storage[index as usize];
                    pending.extend(storage.writes.iter().map(|write| write.data).chain(storage.initial));
                    pending.extend(storage.overrides.iter().map(|&(_, value)| value));
                }
                _ => {}
            }
        }
        never.extend(seen);
        false
    }
}
