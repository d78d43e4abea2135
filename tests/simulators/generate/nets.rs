//! Nets with several drivers, `inout` ports, and gate primitives.

use itertools::Itertools;

use super::Writer;
use super::types::{Type, Variable};
use crate::gaps::Gap;
use crate::program::Unknowns;

impl Writer {
    pub(super) fn nets(&mut self) {
        let width = self.within(1..=4);
        match self.below(8) {
            0 => self.gates(),
            1 => self.wired(width),
            2 => self.pieces(width),
            3 => self.strengths(),
            _ => self.bus(width),
        }
    }

    fn gates(&mut self) {
        self.some(1..=4, |this| {
            let (name, gate) = (this.name("n"), this.pick("and or xor nand nor xnor buf not"));
            let count = if matches!(gate, "buf" | "not") { 1..=1 } else { 2..=3 };
            let inputs = this.some(count, |this| this.bits(1)).join(", ");
            this.add(format!("wire {name};\n{gate} ({name}, {inputs});"));
            let net = Variable { name, of: Type::bits(1) };
            this.show(&net);
            this.scope.readable.push(net);
        });
    }

    fn wired(&mut self, width: usize) {
        let kind = self.pick("wand wor triand trior");
        // Verilator loses a driver that is constant.
        let driver =
            |this: &mut Self| format!("\nassign net = {} ^ {};", this.expression(1), this.input_bits(width));
        let drivers = self.some(1..=3, driver).concat();
        self.add(format!("{kind} [{}:0] net;{drivers}", width - 1));
        self.shown.push(("net".into(), width));
    }

    /// One net, driven bit by bit, where a bit may depend on those below it.
    fn pieces(&mut self, width: usize) {
        self.add(format!("wire [{width}:0] net;"));
        let mut drivers = Vec::new();
        for bit in 0..=width {
            drivers.push(format!("assign net[{bit}] = {};", self.expression(1)));
            let of = Type::packed("", bit + 1, super::types::Shape::Whole);
            self.scope.readable.push(Variable { name: format!("net[{bit}:0]"), of });
        }
        self.add(drivers.iter().rev().join("\n"));
        self.shown.push(("net".into(), width + 1));
    }

    /// No two drivers have the same strength, and the weakest always drives.
    fn strengths(&mut self) {
        self.add("wire net;".into());
        for strength in ["weak", "pull", "strong", "supply"] {
            let (enable, value) = (self.input_bits(1), self.input_bits(1));
            let value = if strength == "weak" { value } else { format!("{enable} ? {value} : 1'bz") };
            if strength == "weak" || self.one_in(2) && self.may(Gap::Strengths) {
                self.add(format!("assign ({strength}0, {strength}1) net = {value};"));
            }
        }
        self.shown.push(("net".into(), 1));
    }

    /// A selector enables one driver at most.
    fn bus(&mut self, width: usize) {
        let (range, selector) = (format!("[{}:0]", width - 1), self.input_bits(2));
        let floats = self.may(Gap::Unknowns);
        let kind = if floats { self.pick("wire tri") } else { self.pick("tri0 tri1 wire") };
        self.add(format!("{kind} {range} net;"));
        if floats {
            self.program.unknowns = Unknowns::Exact;
        } else if kind == "wire" {
            let pull = self.pick("pullup pulldown");
            self.add((0..width).map(|bit| format!("{pull} (net[{bit}]);")).join("\n"));
        }
        self.shown.push(("net".into(), width));
        let mut number = 0;
        self.some(1..=3, |this| {
            let (enable, value) = (format!("{selector} == 2'd{number}"), format!("{width}'({{{}}})", this.sized(1)));
            number += 1;
            let driver = match this.below(6) {
                1 => format!("assign net = !({enable}) ? 'z : {value};"),
                2 if width == 1 => format!("{} (net, {value}, {enable});", this.pick("bufif1 notif1")),
                2 => format!("{} u{number} {range} (net, {value}, !({enable}));", this.pick("bufif0 notif0")),
                3 | 4 => {
                    this.units += &format!(
                        "module dut_pad{number}(inout {range} pad, input enable, input {range} value, output {range} seen);\n\
                         assign pad = enable ? value : {width}'bz;\nassign seen = pad;\nendmodule\n"
                    );
                    this.shown.push((format!("seen{number}"), width));
                    format!("wire {range} seen{number};\ndut_pad{number} u{number}(net, {enable}, {value}, seen{number});")
                }
                5 if  this.may(Gap::Unknowns) => format!(
                    "logic {range} r{number} = 'z;\nalways @(posedge clk) r{number} <= {} ? {value} : 'z;\n\
                     assign net = {enable} ? r{number} : 'z;",
                    this.input_bits(1)
                ),
                _ => format!("assign net = {enable} ? {value} : {width}'bz;"),
            };
            this.add(driver);
        });
    }
}
