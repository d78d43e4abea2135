//! Yosys's nets and cells as our gates and storage.

use circuit::words::Gates;
use diagnostic::Code;
use lower::{Net, Netlist, Node, Storage, Word, ZERO};
use rustc_hash::FxHashMap;

use super::drivers::Drivers;
use super::json::{Bit, Cell, Direction, Module};
use super::places::Places;

#[derive(Default)]
pub struct Import {
    pub netlist: Netlist,
    wires: FxHashMap<u32, Net>,
}

impl Import {
    pub fn net(&mut self, bit: Bit) -> Net {
        match bit {
            Bit::Constant(value) => ZERO ^ value,
            Bit::Unknown => self.netlist.nets.unknown(),
            Bit::Net(number) => *self.wires.entry(number).or_insert_with(|| self.netlist.nets.wire()),
        }
    }

    pub fn word(&mut self, bits: &[Bit]) -> Word {
        bits.iter().map(|&bit| self.net(bit)).collect()
    }

    pub fn cells(&mut self, module: &Module, drivers: &Drivers, places: &Places) {
        let inputs = module.ports.values().filter(|port| port.direction == Direction::Input);
        for &bit in inputs.flat_map(|port| &port.bits) {
            let input = self.netlist.nets.add(Node::Input);
            self.drive(bit, input);
        }
        for cell in module.cells.values() {
            let place = || places.start(&cell.attributes);
            let values = self.word_result(cell).or_else(|| self.gate(cell).map(|output| vec![output]));
            for (index, bit) in cell.outputs() {
                let value = match (&values, cell.kind.as_str()) {
                    (Some(values), _) => values.get(index).copied().unwrap_or(ZERO),
                    (_, "$anyseq") => self.netlist.nets.unknown(),
                    (_, "$initstate") => self.netlist.nets.shared(Node::FirstCycle),
                    (_, kind) => match self.storage(cell, index) {
                        Some(storage) => {
                            let initial = drivers.initial(bit).filter(|_| !kind.starts_with("$any"));
                            let initial = initial.map(|value| ZERO ^ value);
                            self.netlist.store(Storage { initial, place: place(), ..storage })
                        }
                        None => {
                            let cause =
                                format!("Yosys made a {kind} cell here, which a safety check cannot model");
                            let fault = self
                                .netlist
                                .fault(Code::Unsupported.error(cause).in_place(place().as_ref()), true);
                            self.netlist.nets.add(fault)
                        }
                    },
                };
                self.drive(bit, value);
            }
        }
    }

    fn drive(&mut self, bit: Bit, value: Net) {
        if matches!(bit, Bit::Net(_)) {
            let wire = self.net(bit);
            self.netlist.nets.drive(wire, value);
        }
    }

    /// The output of one of Yosys's simple gates.
    fn gate(&mut self, cell: &Cell) -> Option<Net> {
        let kind = cell.kind.strip_prefix("$_")?;
        let pins = ["S", "A", "B"].iter().flat_map(|port| cell.port(port).first());
        let operands: Word = pins.map(|&bit| self.net(bit)).collect();
        let nets = &mut self.netlist.nets;
        Some(match (kind, &operands[..]) {
            ("BUF_", &[a]) => a,
            ("NOT_", &[a]) => !a,
            ("AND_", &[a, b]) => nets.and(a, b),
            ("NAND_", &[a, b]) => !nets.and(a, b),
            ("ANDNOT_", &[a, b]) => nets.and(a, !b),
            ("OR_", &[a, b]) => nets.or(a, b),
            ("NOR_", &[a, b]) => !nets.or(a, b),
            ("ORNOT_", &[a, b]) => nets.or(a, !b),
            ("XOR_", &[a, b]) => nets.xor(a, b),
            ("XNOR_", &[a, b]) => !nets.xor(a, b),
            ("MUX_", &[select, a, b]) => nets.choose(select, b, a),
            ("NMUX_", &[select, a, b]) => !nets.choose(select, b, a),
            _ => return None,
        })
    }
}
