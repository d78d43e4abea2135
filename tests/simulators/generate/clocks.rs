//! Several clocks, gated and divided ones, asynchronous resets and latches.
//!
//! Clocks are derived from `clk[0]` alone. `clk[1]` resets. `clk[2]` and `clk[3]` may change together.

use super::Writer;
use super::types::Variable;
use crate::program::Timing;

impl Writer {
    pub(super) fn clocks(&mut self) {
        self.program.timing = Timing::Steps;
        let registers = self.some(1..=3, |this| this.variable("r"));
        registers.iter().for_each(|register| _ = self.register(register));
        for register in &registers {
            self.part("process", |this| this.scoped(|this| this.flip_flop(register)));
            self.show(register);
        }
    }

    fn flip_flop(&mut self, register: &Variable) {
        let event = match self.below(9) {
            kind @ ..=3 => format!("{} clk[{}]", self.pick("posedge negedge"), [0, 2, 3, 0][kind]),
            4 => format!("edge clk[{}]", self.pick("0 2")),
            5 => {
                let name = self.name("clock");
                self.add(format!("wire {name} = ~clk[0];"));
                format!("posedge {name}")
            }
            6 | 7 => format!("posedge {}", self.gated_clock()),
            _ => {
                // It sees what the edge of `clk[0]` behind it has assigned.

                format!("{} {}", self.pick("posedge negedge"), self.divided_clock())
            }
        };
        self.scope.targets = vec![(register.clone(), "<=")];
        // At the start a clock goes from `x` to its first value, which may count as an edge. `in` is 0 then.
        let body = format!("if (|{}) begin\n{}end", self.input_bits(3), self.statements(2, 1));
        if !self.one_in(3) {
            return self.add(format!("always @({event}) {body}"));
        }
        let (reset, value) = (self.name("reset"), self.constant_fill(register, "<="));
        let (edge, not) = self.choose(&[("posedge", ""), ("negedge", "!")]);
        self.add(format!("wire {reset} = {not}clk[1];"));
        self.add(format!("always @({event} or {edge} {reset})\nif ({not}{reset}) {value}else {body}"));
    }

    /// Its enable changes only while `clk[0]` is low.
    fn gated_clock(&mut self) -> String {
        let (name, enable) = (self.name("clock"), self.name("enable"));
        let has_latch = self.one_in(2);
        let cause = self.condition();
        let guard = self.input_bits(3);
        self.add(match has_latch {
            true => format!("logic {enable};\nalways_latch if (!clk[0]) {enable} = {cause};"),
            false => format!(
                "logic {enable} = 0;\nalways @(negedge clk[0]) if (|{guard}) {enable} <= {};",
                guard.replace("in", "^in")
            ),
        });
        self.add(format!("wire {name} = clk[0] & {enable};"));
        name
    }

    fn divided_clock(&mut self) -> String {
        let name = self.name("clock");
        self.add(format!("logic [1:0] {name} = 0;\nalways @(posedge clk[0]) {name} <= {name} + 1;"));
        format!("{name}[{}]", self.below(2))
    }

    pub(super) fn latches(&mut self) {
        if self.one_in(3) {
            return self.latch_on_inputs();
        }
        self.program.timing = Timing::Steps;
        // Two in a row are never open together while the first closes, except on one bit in opposite phases.
        let mut bit = self.below(2);
        self.some(1..=3, |this| {
            let (latch, value) = (this.variable("l"), this.expression(2));
            let (name, level) = (&latch.name, this.pick("_ !"));

            let clear = if this.one_in(3) { format!("if (clk[3]) {name} = 0; else ") } else { String::new() };
            let start = if level.is_empty() { " = 0" } else { "" };

            this.add(format!(
                "{}{start};\nalways_latch {clear}if ({level}clk[{bit}]) {name} = {value};",
                latch.declaration()
            ));
            this.show(&latch);
            this.scope.readable.push(latch);
            bit = 1 - bit;
        });
    }

    /// The process reads `in` itself, so the enable and the data change as one.
    fn latch_on_inputs(&mut self) {
        let latch = self.variable("l");
        self.scope.readable = vec![Variable { name: "in".into(), of: super::types::Type::bits(64) }];
        self.add(format!("{} = 0;", latch.declaration()));
        let write = |this: &mut Self| {
            format!("if ({}) {} = {};\n", this.input_bits(1), this.place(&latch).name, this.expression(1))
        };
        let body = self.some(1..=3, write).concat();
        self.add(format!("always @* begin\n{body}end"));
        self.show(&latch);
    }
}
