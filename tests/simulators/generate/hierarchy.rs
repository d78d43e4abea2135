//! Instances: parameters, and ports that differ in width and sign from what they are connected to.

use itertools::Itertools;

use super::Writer;
use super::types::{Range, Shape, Type, Variable};
use crate::gaps::Gap;

struct Module {
    inputs: Vec<Variable>,
    output: Variable,
    inner: Variable,
}

impl Writer {
    pub(super) fn ports(&mut self) {
        match self.below(7) {
            6 if self.may(Gap::Bind) => self.bound(),
            4 => self.instance_array(),
            5 => self.aggregate_ports(),
            _ => {
                let module = self.module();
                self.some(1..=2, |this| this.instance(&module));
            }
        }
    }

    fn port(&mut self, stem: &str) -> Variable {
        let of = match self.below(4) {
            2 => Type::packed(format!("logic{} [W-1:0]", self.choose(&["", " signed"])), 1, Shape::Whole),
            3 => Type::packed("T", 1, Shape::Whole),
            _ => self.vector(),
        };
        Variable { name: self.name(stem), of }
    }

    fn module(&mut self) -> Module {
        let (inputs, output) = (self.some(1..=2, |this| this.port("p")), self.port("o"));
        let constant = Variable {
            name: "P".into(),
            of: if self.one_in(2) { self.vector() } else { Type::packed("", 1, Shape::Whole) },
        };
        let parameters = format!(
            "parameter W = 4, parameter type T = logic [2:0], parameter {} = 3'd5",
            constant.declaration()
        );
        let (body, inner) = self.body(|this| {
            this.scope.readable = [&[constant], &inputs[..]].concat();
            let (of, value) = (this.vector(), this.expression(1));
            let (inner, value) = (this.wire(of, &value), this.expression(2));
            let name = &output.name;
            let driver = match this.below(3) {
                0 => format!("assign {name} = {value};"),
                1 => format!("always_comb {name} = {value};"),
                _ => format!("initial {name} = 0;\nalways @(posedge clk) {name} <= {value};"),
            };
            this.add(driver);
            inner
        });
        let declared =
            inputs.iter().map(|input| format!("input {}", input.declaration().replace("reg", "logic")));
        let declared = declared.chain([format!("output {}", output.declaration())]).collect_vec();
        let ports = match self.one_in(4) {
            true => {
                let names = inputs.iter().chain([&output]).map(|port| &port.name).join(", ");
                format!("(clk, {names});\ninput clk;\n{};", declared.join(";\n"))
            }
            false => format!("(input clk, {});", declared.join(", ")),
        };
        self.units += &format!("module dut_inner #({parameters}) {ports}\n{body}endmodule\n");
        Module { inputs, output, inner }
    }

    fn instance(&mut self, Module { inputs, output, inner }: &Module) {
        let name = self.name("u");
        let value = match self.may(Gap::Overrides) {
            true => self.sized_number(),
            false => format!("5'd{}", self.within(8..=31)),
        };
        let overrides = [("W", self.within(1..=9).to_string()), ("T", self.vector().text), ("P", value)];
        let overrides = overrides
            .iter()
            .filter(|_| self.one_in(2))
            .map(|(name, value)| format!(".{name}({value})"))
            .join(", ");
        let overrides = if overrides.is_empty() { overrides } else { format!("#({overrides}) ") };
        let results = self.some(1..=2, |this| this.variable("w"));
        results.iter().for_each(|result| self.add(format!("{};", result.declaration())));
        let mut actuals = inputs.iter().map(|input| (&input.name, self.connection())).collect_vec();
        actuals.push((
            &output.name,
            match &results[..] {
                [only] => only.name.clone(),
                _ => format!("{{{}}}", results.iter().map(|result| &result.name).format(", ")),
            },
        ));
        let connections = match self.below(3) {
            0 => format!("clk, {}", actuals.iter().map(|(_, actual)| actual).format(", ")),
            kind => {
                let named =
                    actuals.iter().rev().map(|(port, actual)| format!(".{port}({actual})")).join(", ");
                format!("{named}, {}", [".clk", ".*"][kind - 1])
            }
        };
        self.add(format!("dut_inner {overrides}{name}({connections});"));
        if overrides.is_empty() && self.one_in(2) {
            let width = self.within(1..=9);
            self.add(format!("defparam {name}.W = {width};"));
        }
        results.iter().for_each(|result| self.show(result));
        self.scope.readable.extend(results);
        if self.one_in(3) {
            self.scope
                .readable
                .push(Variable { name: format!("{name}.{}", inner.name), of: inner.of.clone() });
            self.observe(1);
        }
    }

    fn connection(&mut self) -> String {
        if self.may(Gap::PortContexts) {
            return if self.one_in(2) { self.expression(1) } else { self.operand() };
        }
        Some(self.plain_operand()).filter(|text| !text.contains('-')).unwrap_or_else(|| self.bits(3))
    }

    /// A module that gives some value of `p` and `q` as `o`.
    fn plain_module(&mut self, ports: &[Variable; 3]) {
        let [p, q, o] = ports;
        let (body, ()) = self.body(|this| {
            this.scope.readable = vec![q.clone(), p.clone()];
            let assignments = this.fill(o, "=");
            assignments.lines().for_each(|line| this.add(format!("assign {line}")));
        });
        let [p, q, o] = ports.each_ref().map(|port| port.declaration());
        self.units += &format!("module dut_inner(input {p}, input {q}, output {o});\n{body}endmodule\n");
    }

    /// The connections of a bound instance are read where it lands.
    fn bound(&mut self) {
        let ports = ["p", "q", "o"].map(|name| Variable { name: name.into(), of: self.narrow(8, "logic") });
        self.plain_module(&ports);
        let (p, q, result) = (self.expression(1), self.operand(), self.variable("w"));
        self.add(format!("{};\nbind dut dut_inner u({p}, {q}, {});", result.declaration(), result.name));
        self.show(&result);
    }

    /// What is as wide as all the instances' ports together is dealt out among them.
    fn instance_array(&mut self) {
        let ports = ["p", "q", "o"].map(|name| Variable { name: name.into(), of: self.narrow(4, "logic") });
        self.plain_module(&ports);
        let size = self.within(1..=3);
        let (range, [p, q, o]) = (self.range(size), ports.map(|port| port.of.width));
        let result = Variable { name: self.name("w"), of: Type::bits(size * o) };
        let (dealt, shared) = (self.input_bits(size * p), self.input_bits(q));
        self.add(format!(
            "{};\ndut_inner u {} ({dealt}, {shared}, {});",
            result.declaration(),
            range.text(),
            result.name
        ));
        self.show(&result);
    }

    /// Arrays are matched from the left, whatever their ranges.
    fn aggregate_ports(&mut self) {
        let (types, element) = self.body(|this| this.packed_type(1));
        let size = self.within(1..=3);
        let is_array = self.one_in(2) && self.may(Gap::WholeArrays);
        let mut variable = |name: &str| {
            let range: Range = self.range(size);
            Variable {
                name: name.into(),
                of: if is_array { element.clone().array(range) } else { element.clone() },
            }
        };
        let [p, o, source, result] = ["p", "o", "source", "result"].map(&mut variable);
        self.units += &format!("package dut_package;\n{types}endpackage\n");
        let before = self.units.len();
        self.plain_module(&[p, Variable { name: "q".into(), of: Type::bits(3) }, o]);
        self.units.insert_str(before + "module dut_inner".len(), " import dut_package::*; ");
        self.add("import dut_package::*;".into());
        self.drive(&source);
        let other = self.connection();
        self.add(format!("{};\ndut_inner u(source, {other}, result);", result.declaration()));
        self.show(&result);
    }
}
