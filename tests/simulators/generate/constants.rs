//! Packages, parameters, and functions that are evaluated while elaborating.

use super::types::{Shape, Type, Variable};
use super::{Scope, Writer};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn constants(&mut self) {
        let (text, scope) = self.body(|this| {
            this.scope.is_constant = true;
            this.some(0..=1, |this| {
                let has_statements = this.may(Gap::ConstantFunctions);
                this.function_with(has_statements);
            });
            this.some(1..=3, Self::parameter);
            this.scope.clone()
        });
        let Scope { mut readable, mut routines, .. } = scope;
        match self.below(3) {
            0 => self.add(text),
            kind => {
                self.units += &format!("package dut_package;\n{text}endpackage\n");
                if kind == 1 {
                    self.add("import dut_package::*;".into());
                } else {
                    readable.iter_mut().for_each(|constant| constant.name.insert_str(0, "dut_package::"));
                    routines.iter_mut().for_each(|routine| routine.name.insert_str(0, "dut_package::"));
                }
            }
        }
        self.scope.readable.extend(readable);
        self.scope.routines = routines;
        if self.one_in(4) && self.may(Gap::Let) {
            self.macro_like();
        }
        self.some(1..=2, |this| this.observe(2));
    }

    fn parameter(&mut self) {
        let (of, value) = match self.below(5) {
            // It takes the type of its value.
            1 => (Type::packed(self.pick("_ _ signed"), 1, Shape::Whole), self.sized(2)),
            2 if self.may(Gap::AggregateParameters) => {
                let of = self.packed_or_array(2);
                (of.clone(), self.value(&of, 1))
            }
            _ => (self.vector(), self.expression(2)),
        };
        let constant = Variable { name: self.name("P"), of };
        self.add(format!("localparam {} = {value};", constant.declaration()));
        self.scope.readable.push(constant);
    }

    /// A `let` is sized where it is used, unlike a function.
    fn macro_like(&mut self) {
        let (name, argument) = (self.name("l"), self.name("p"));
        let body = self.scoped(|this| {
            this.scope
                .readable
                .push(Variable { name: argument.clone(), of: Type::packed("", 1, Shape::Whole) });
            this.sized(2)
        });
        self.add(format!("let {name}({argument}) = {body};"));
        let (of, value) = (self.vector(), format!("{name}({})", self.sized(1)));
        let wire = self.wire(of, &value);
        self.show(&wire);
    }
}
