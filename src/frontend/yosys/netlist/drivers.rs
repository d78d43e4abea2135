//! What drives each net of a module, how it starts, and what it is called.

use diagnostic::{Code, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::json::{Bit, Cell, Direction, Module, Wire};
use super::places::Places;

pub struct Drivers<'a> {
    /// The cell, and the net's place in its output port.
    drivers: FxHashMap<Bit, (&'a Cell, usize)>,
    initial: FxHashMap<Bit, bool>,
    /// The outermost wire that has the net, and the net's place in it.
    names: FxHashMap<Bit, (&'a str, &'a Wire, usize)>,
}

impl<'a> Drivers<'a> {
    pub fn of(module: &'a Module, places: &Places) -> Result<Self> {
        let mut nets = Self {
            drivers: FxHashMap::default(),
            initial: FxHashMap::default(),
            names: FxHashMap::default(),
        };
        let mut wires: Vec<_> = module.netnames.iter().collect();
        wires.sort_by_key(|(name, _)| name.matches('.').count());
        for (name, wire) in wires {
            for (&bit, digit) in wire
                .bits
                .iter()
                .zip(wire.attributes.init.bytes().rev())
                .filter(|(_, digit)| b"01".contains(digit))
            {
                nets.initial.insert(bit, digit == b'1');
            }
            for (index, &bit) in wire
                .bits
                .iter()
                .enumerate()
                .filter(|(_, bit)| wire.hide_name == 0 && matches!(bit, Bit::Net(_)))
            {
                nets.names.entry(bit).or_insert((name, wire, index));
            }
        }
        let mut inputs = FxHashSet::default();
        for (name, port) in module.ports.iter().filter(|(_, port)| port.direction == Direction::Input) {
            if !port.bits.iter().all(|&bit| matches!(bit, Bit::Net(_)) && inputs.insert(bit)) {
                let place = module.netnames.get(name).and_then(|wire| places.start(&wire.attributes));
                return Err(Code::TwoDrivers
                    .error(format!("the input {name} has two drivers: the design drives it too"))
                    .in_place(place.as_ref()));
            }
        }
        for (name, cell) in &module.cells {
            if cell.outputs().next().is_some()
                && (!cell.kind.starts_with('$') || cell.kind.starts_with("$paramod"))
            {
                let cause = format!(
                    "{name} is an instance of the black box {}, whose outputs could do anything.\n\
                     Add the module's source, or a model of it.",
                    cell.kind
                );
                return Err(Code::Unsupported.error(cause).in_place(places.of_instance(name).as_ref()));
            }
            for (index, bit) in cell.outputs().filter(|&(_, bit)| bit != Bit::Unknown) {
                if nets.drivers.insert(bit, (cell, index)).is_some()
                    || inputs.contains(&bit)
                    || matches!(bit, Bit::Constant(_))
                {
                    let net = nets.name(bit).unwrap_or("a net".into());
                    return Err(Code::TwoDrivers
                        .error(format!("{net} has two drivers"))
                        .in_place(places.start(&cell.attributes).as_ref()));
                }
            }
        }
        Ok(nets)
    }

    pub fn driver(&self, bit: Bit) -> Option<(&'a Cell, usize)> {
        self.drivers.get(&bit).copied()
    }

    pub fn initial(&self, bit: Bit) -> Option<bool> {
        self.initial.get(&bit).copied()
    }

    fn name(&self, bit: Bit) -> Option<String> {
        let &(name, wire, index) = self.names.get(&bit)?;
        let index = wire.offset + if wire.upto == 0 { index } else { wire.bits.len() - 1 - index } as i64;
        Some(if wire.bits.len() == 1 { name.to_owned() } else { format!("{name}[{index}]") })
    }
}
