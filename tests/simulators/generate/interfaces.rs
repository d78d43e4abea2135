//! An interface between two modules, with modports, a parameter and a function.

use itertools::Itertools;

use super::Writer;
use super::types::{Shape, Type, Variable};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn interfaces(&mut self) {
        self.needs(Gap::InterfacePorts);
        let request = self.variable("request");
        let reply =
            Variable { name: "reply".into(), of: Type::packed("logic signed [W-1:0]", 1, Shape::Whole) };
        let (body, mut routines) = self.body(|this| {
            this.some(0..=1, Self::function);
            this.scope.routines.clone()
        });
        let imports = routines.iter().map(|routine| format!(", import {}", routine.name)).join("");
        routines.iter_mut().for_each(|routine| routine.name.insert_str(0, "bus."));
        self.units += &format!(
            "interface dut_bus #(parameter W = 5) (input clk);\n{};\n{} = 0;\n{body}\
             modport near(output {name}, input reply{imports});\n\
             modport far(input clk, {name}, output reply{imports});\nendinterface\n",
            request.declaration(),
            reply.declaration(),
            name = request.name
        );
        let [request, reply] =
            [request, reply].map(|Variable { name, of }| Variable { name: format!("bus.{name}"), of });
        let data = Variable { name: "data".into(), of: Type::bits(8) };
        for (side, target) in [("near", &request), ("far", &reply)] {
            let (body, ()) = self.body(|this| {
                this.scope.readable = vec![data.clone(), reply.clone()];
                this.scope.routines.clone_from(&routines);
                let text = if side == "near" {
                    format!("assign {} = {};", target.name, this.expression(2))
                } else {
                    this.scope.readable.push(request.clone());
                    this.scope.targets = vec![(target.clone(), "<=")];
                    format!("always @(posedge bus.clk) {}", this.statement(1))
                };
                this.add(text.trim_end().into());
            });
            let port = self.choose(&[format!("dut_bus.{side}"), "dut_bus".into()]);
            self.units += &format!("module dut_{side}({port} bus, input [7:0] data);\n{body}endmodule\n");
        }
        let (width, is_array) = (self.within(1..=9), self.one_in(3));
        self.add(format!("dut_bus #({width}) bus{}(clk);", if is_array { " [2] " } else { "" }));
        for bus in if is_array { vec!["bus[0]", "bus[1]"] } else { vec!["bus"] } {
            for side in ["near", "far"] {
                let modport = if self.one_in(2) { format!(".{side}") } else { String::new() };
                let (name, data) = (self.name("u"), self.input_bits(8));
                self.add(format!("dut_{side} {name}({bus}{modport}, {data});"));
            }
            self.show(&Variable { name: request.name.replace("bus", bus), of: request.of.clone() });
            self.shown.push((format!("{bus}.reply"), width));
        }
    }
}
