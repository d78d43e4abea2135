//! Nets that drivers take turns at: where a value is `z`, and which driver wins (IEEE 1800, 28.12).

use circuit::words::Gates;
use rtl::{NetKind, Strength, Strengths};
use rustc_hash::FxHashSet;

use crate::{Net, Netlist, Nets, Node, ONE, ZERO};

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

/// Whether a `z` may come to a net. One that is yet to be resolved may bring one.
pub fn can_float(netlist: &Netlist, start: Net, never: &mut FxHashSet<Net>) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
    while let Some(net) = pending.pop() {
        match netlist.nets.node(net) {
            _ if net.is_inverted() || never.contains(&net) || !seen.insert(net) => {}
            Node::Floating | Node::Wire(None) => return true,
            Node::Wire(Some(driver)) | Node::Tap(driver) => pending.push(driver),
            Node::Choice(_, then, otherwise) => pending.extend([then, otherwise]),
            Node::Stored(index) => {
                let storage = &netlist.storage[index as usize];
                pending.extend(storage.writes.iter().map(|write| write.data).chain(storage.initial));
                pending.extend(storage.overrides.iter().map(|&(_, value)| value));
            }
            _ => {}
        }
    }
    never.extend(seen);
    false
}
