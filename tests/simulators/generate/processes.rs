//! Combinational processes, and registers and memories on the one clock.

use itertools::Itertools;

use super::types::{Range, Shape, Variable};
use super::{Scope, Writer};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn logic(&mut self) {
        let variables = self.some(1..=2, |this| this.variable("c"));
        self.combinational(&variables, 2);
        variables.iter().for_each(|variable| self.show(variable));
    }

    /// Declares the variables, and a process that gives each a value before it goes on.
    pub(super) fn combinational(&mut self, variables: &[Variable], depth: usize) {
        self.combinational_with(variables, |this| this.statements(2, depth));
    }

    pub(super) fn combinational_with(
        &mut self,
        variables: &[Variable],
        write: impl FnOnce(&mut Self) -> String,
    ) {
        let mut text = String::new();
        for variable in variables {
            self.add(format!("{};", variable.declaration()));
            text += &self.fill(variable, "=");
            self.scope.readable.push(variable.clone());
        }
        // `always @*` does not run until something that it reads has changed.
        let head =
            match self.scope.has_input && matches!(variables[0].of.shape, Shape::Vector(_)) && self.one_in(3)
            {
                true => format!("always @* begin\n{{{}}} = in;", variables[0].name),
                false => "always_comb begin".into(),
            };
        self.scope.targets = variables.iter().map(|variable| (variable.clone(), "=")).collect();
        text += &write(self);
        self.add(format!("{head}\n{text}end"));
    }

    pub(super) fn registers(&mut self) {
        let first = self.some(1..=2, |this| this.variable("r"));
        if self.one_in(3) {
            self.resettable(&first);
        } else {
            self.clocked(&first);
        }
        first.iter().for_each(|register| self.show(register));
    }

    pub(super) fn memories(&mut self) {
        if self.one_in(8) {
            return self.slices();
        }
        let mut of = self.narrow(8, "logic logic bit");
        for size in self.some(1..=2, |this| this.within(2..=3)) {
            of = of.array(self.range(size));
        }
        let variables = [Variable { name: self.name("m"), of }];
        self.clocked(&variables);
        self.show(&variables[0]);
        self.observe(0);
    }

    /// Slices and concatenations of unpacked arrays, which are matched from the left.
    fn slices(&mut self) {
        self.needs(Gap::WholeArrays);
        let element = self.narrow(6, "logic bit");
        let [from, to] = [4, 3].map(|size| Range { ascends: self.one_in(2), ..Range::down(size) });
        let [source, target] =
            [from, to].map(|range| Variable { name: self.name("m"), of: element.clone().array(range) });
        self.drive(&source);
        self.register(&target);
        let [read, written] = [from, to].map(|range| {
            let first = self.below(range.size - 1);
            format!("[{}:{}]", range.index(first), range.index(first + 1))
        });
        let (name, slice) = (&target.name, format!("{}{read}", source.name));
        let (guard, word) = (self.input_bits(1), format!("{}[{}]", source.name, self.input_bits(2)));
        let assignment = match self.one_in(2) {
            true => format!("{name} <= {{{word}, {word}, {}[0]}}", source.name),
            false => format!("{name}{written} <= {slice}"),
        };
        self.add(format!("always @(posedge clk) if ({guard}) {assignment};"));
        self.show(&target);
    }

    /// Assignments of constants to all of a variable.
    pub(super) fn constant_fill(&mut self, variable: &Variable, operator: &str) -> String {
        self.scoped(|this| {
            this.scope = Scope::default();
            this.fill(variable, operator)
        })
    }

    /// Declares a variable with a value to start from. Tells whether `always_ff` may write it.
    pub(super) fn register(&mut self, variable: &Variable) -> bool {
        let start = self.constant_fill(variable, "=");
        let inline = start.strip_prefix(&format!("{} =", variable.name)).filter(|_| !self.one_in(4));
        self.add(match inline {
            Some(value) => format!("{} ={value}", variable.declaration()).trim_end().into(),
            None => format!("{};\ninitial begin\n{start}end", variable.declaration()),
        });
        self.scope.readable.push(variable.clone());
        inline.is_some()
    }

    /// Some of the assignments block, so no other clocked process may read these variables.
    pub(super) fn clocked(&mut self, variables: &[Variable]) {
        let plain = variables.iter().filter(|variable| self.register(variable)).count();
        let keyword = if plain == variables.len() { self.pick("always always_ff") } else { "always" };
        self.scope.targets =
            variables.iter().map(|variable| (variable.clone(), self.pick("<= <= ="))).collect();
        let is_guarded = self.scope.has_input && self.one_in(8) && self.may(Gap::GuardedEvents);
        let guard = if is_guarded { format!(" iff {}", self.input_bits(1)) } else { String::new() };
        let body = self.statements(3, 2);
        self.add(format!("{keyword} @(posedge clk{guard}) begin\n{body}end"));
    }

    /// The reset comes from an input or straight from a register, so it has no glitch.
    fn resettable(&mut self, variables: &[Variable]) {
        let (reset, cause) = (self.name("reset"), format!("&{}", self.input_bits(3)));
        let (edge, not, idle) = self.choose(&[("posedge", "", 0), ("negedge", "!", 1)]);
        let is_registered = self.one_in(3);
        self.add(match is_registered {
            true => format!("logic {reset} = {idle};\nalways @(posedge clk) {reset} <= {not}({cause});"),
            false => format!("wire {reset} = {not}({cause});"),
        });
        variables.iter().for_each(|variable| _ = self.register(variable));
        self.scope.targets = variables.iter().map(|variable| (variable.clone(), "<=")).collect();
        let count = self.within(1..=variables.len());
        let values = variables[..count].iter().map(|variable| self.constant_fill(variable, "<=")).join("");
        let body = self.statements(2, 1);
        self.add(format!(
            "always @(posedge clk or {edge} {reset})\nif ({not}{reset}) begin\n{values}end else begin\n{body}end"
        ));
        if self.one_in(2) {
            let follower = [self.variable("r")];
            self.clocked(&follower);
            self.show(&follower[0]);
        }
    }

    /// What `$past` and its kin give, once there has been a past.
    pub(super) fn sampling(&mut self) {
        self.needs(Gap::SampledValues);
        self.add("logic [2:0] ticks = 0;\nalways @(posedge clk) ticks <= {ticks, 1'b1};".into());
        self.some(1..=2, |this| {
            let (register, value) = (this.variable("r"), this.sized(1));
            let of = this.vector();
            let value = format!("{}{}", this.wire(of, &value).name, this.pick("_ _ +in[2:0] ^in[40]"));
            let sampled = match this.below(3) {
                0 => format!("$past({value})"),
                1 => format!("$past({value}, {})", this.within(1..=3)),
                _ => format!("{}({value})", this.pick("$rose $fell $stable $changed")),
            };
            this.register(&register);
            this.add(format!("always @(posedge clk) if (&ticks) {} <= {sampled};", register.name));
            this.show(&register);
        });
    }
}
