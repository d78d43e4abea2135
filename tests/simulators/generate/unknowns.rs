//! Indices out of range, and other sources of `x`. Only Icarus has four states.

use super::Writer;
use super::types::{Range, Shape, Type, Variable};
use crate::gaps::Gap;
use crate::program::Unknowns;

impl Writer {
    /// A read out of range is free, and a write there changes nothing.
    pub(super) fn ranges(&mut self) {
        if self.one_in(4) {
            return self.inner_ranges();
        }
        self.needs(Gap::Unknowns);
        self.program.unknowns = Unknowns::Exact;
        let mut of = self.narrow(6, "logic");
        for size in self.some(0..=1, |this| this.within(2..=3)) {
            of = of.array(self.range(size));
        }
        let variable = Variable { name: self.name("m"), of };
        self.register(&variable);
        let values = self.some(1..=2, |this| this.expression(1));
        (self.scope.is_reckless, self.scope.has_unknowns) = (true, true);
        let writes: String =
            values.iter().map(|value| format!("{} <= {value};\n", self.place(&variable).name)).collect();
        self.add(format!("always @(posedge clk) begin\n{writes}end"));
        self.show(&variable);
        let read = self.place(&variable);
        let wire = self.wire(Type::bits(read.of.width), &read.name);
        self.show(&wire);
    }

    /// A write beyond the end of one row does not reach the next.
    fn inner_ranges(&mut self) {
        self.needs(Gap::InnerIndices);
        let row = Range { low: 0, size: 3, ascends: true };
        let memory = Variable { name: self.name("m"), of: self.narrow(6, "logic bit").array(row).array(row) };
        self.register(&memory);
        let (outer, inner, value) = (self.input_bits(2), self.input_bits(2), self.expression(1));
        self.add(format!("always @(posedge clk) {}[{outer}][{inner}] <= {value};", memory.name));
        self.show(&memory);
    }

    pub(super) fn unknowns(&mut self) {
        self.needs(Gap::Unknowns);
        self.program.unknowns = Unknowns::Exact;
        let sources = self.some(1..=2, Self::unknown);
        sources.iter().for_each(|source| self.show(source));
        if self.one_in(4) {
            return;
        }
        (self.program.unknowns, self.scope.has_unknowns) = (Unknowns::Spread, true);
        self.scope.readable.extend(sources);
        let (of, value) = (self.narrow(8, "logic"), self.expression(2));
        let wire = self.wire(of, &value);
        self.show(&wire);
        let name = &wire.name;
        match self.below(4) {
            1 => self.shown.push((format!("$isunknown({name})"), 1)),
            2 => {
                let bit = self.wire(Type::bits(1), &format!("{name} | 1'b0")).name;
                let operator = self.pick("=== !==");
                self.shown.push((format!("{bit} {operator} 1'bx"), 1));
            }
            3 => {
                let of = self.narrow(8, "bit");
                let value = self.pattern(of.width, "x 0 1 z");
                let two_state = self.wire(of, &value);
                self.show(&two_state);
            }
            _ => {}
        }
    }

    /// A wire that is `x` now and then.
    fn unknown(&mut self) -> Variable {
        let of = self.narrow(6, "logic");
        let (width, known) = (of.width, self.operand());
        let value = match self.below(4) {
            0 => format!("{} ? {} : {known}", self.input_bits(1), self.pattern(width, "x 0 1")),
            1 => format!("8'({known}) {} {}", self.pick("/ %"), self.input_bits(2)),
            2 => {
                let source = self.input_bits(4);
                let source = self.scoped(|this| this.wire(Type::bits(4), &source)).name;
                format!("{source}[{} +: 2]", self.input_bits(3))
            }
            _ => {
                let (name, enable, value) =
                    (self.name("r"), self.input_bits(2), self.pattern(width, "x 0 1"));
                self.add(format!(
                    "logic [{width}-1:0] {name} = 0;\nalways @(posedge clk) {name} <= {enable} ? {known} : {value};"
                ));
                name
            }
        };
        let wire = self.scoped(|this| this.wire(of, &value));
        Variable { of: Type { shape: Shape::Whole, ..wire.of }, ..wire }
    }
}
