//! Functions and tasks that keep nothing from one call to the next.

use itertools::Itertools;

use super::types::{Type, Variable};
use super::{Exit, Scope, Writer};
use crate::gaps::Gap;

/// A function of its arguments alone.
#[derive(Clone)]
pub struct Routine {
    pub name: String,
    /// Each argument, and whether it has a default.
    arguments: Vec<(Variable, bool)>,
    is_static: bool,
}

impl Writer {
    pub(super) fn functions(&mut self) {
        self.some(1..=2, Self::function);
        let (of, call) = (self.vector(), self.call(1));
        let call = if self.one_in(3) { format!("{call} + {}", self.operand()) } else { call };
        let result = self.wire(of, &call);
        self.show(&result);
        if self.one_in(6) {
            self.recursion();
        }
    }

    pub(super) fn function(&mut self) {
        let has_statements = self.one_in(2);
        self.function_with(has_statements);
    }

    pub(super) fn function_with(&mut self, has_statements: bool) {
        let (result, lifetime) = (self.variable("f"), self.choose(&["automatic ", "", "static "]));
        let mut arguments = self.some(1..=2, |this| (this.variable("p"), false));
        let mut formals =
            arguments.iter().map(|(argument, _)| format!("input {}", argument.declaration())).join(", ");
        if self.one_in(4) {
            formals += &format!(
                " = {}",
                if self.may(Gap::Defaults) { self.number() } else { self.pattern(5, "0 1") }
            );
            arguments.last_mut().unwrap().1 = true;
        }
        let body = self.scoped(|this| {
            let readable = arguments.iter().map(|(argument, _)| argument.clone()).collect_vec();
            let routines = this.scope.routines.clone();
            this.scope = Scope { readable, routines, exit: Some(Exit::WithValue), ..Scope::default() };
            if !has_statements {
                return format!("return {};\n", this.expression(2));
            }
            let start = format!("{} = {};\n", result.name, this.expression(1));
            this.scope.readable.push(result.clone());
            this.scope.targets =
                vec![(result.clone(), "="), (result.clone(), "="), (arguments[0].0.clone(), "=")];
            start + &this.statements(2, 2)
        });
        self.declare(
            &result.name,
            format!("function {lifetime}{}({formals});\n{body}endfunction", result.declaration()),
        );
        self.scope.routines.push(Routine {
            name: result.name,
            arguments,
            is_static: lifetime != "automatic ",
        });
    }

    pub(super) fn call(&mut self, depth: usize) -> String {
        let count = self.scope.routines.len();
        let back = self.below(count);
        let Routine { name, mut arguments, is_static } = self.scope.routines[count - 1 - back].clone();
        if arguments[arguments.len() - 1].1 && self.one_in(2) {
            arguments.pop();
        }
        let values = self.scoped(|this| {
            // A call among the arguments could overwrite those that a static function has been given.
            this.scope.routines.retain(|_| !is_static);
            arguments.iter().map(|_| this.expression(depth)).collect_vec()
        });
        if !self.one_in(4) {
            return format!("{name}({})", values.join(", "));
        }
        let named =
            arguments.iter().zip(values).map(|((argument, _), value)| format!(".{}({value})", argument.name));
        format!("{name}({})", named.rev().format(", "))
    }

    fn recursion(&mut self) {
        let ([result, argument], depth) = (["f", "p"].map(|stem| self.variable(stem)), self.within(1..=3));
        let [inner, outer] = [(); 2].map(|()| {
            self.scoped(|this| {
                this.scope = Scope { readable: vec![argument.clone()], ..Scope::default() };
                this.expression(1)
            })
        });
        let (name, head, formal) = (&result.name, result.declaration(), argument.declaration());
        self.add(format!(
            "function automatic {head}(input int n, input {formal});\nif (n == 0) return {};\n\
             return {name}(n - 1, {inner}) + {outer};\nendfunction",
            argument.name
        ));
        let call = format!("{name}({depth}, {})", self.operand());
        let wire = self.wire(result.of, &call);
        self.show(&wire);
    }

    /// Or a void function. What it writes goes back through its arguments, converted on the way.
    pub(super) fn tasks(&mut self) {
        let name = self.name("k");
        let is_function = self.one_in(2) && self.may(Gap::FunctionOutputs);
        let lifetime = self.choose(&["automatic ", ""]);
        let actuals = self.some(1..=2, |this| this.variable("c"));
        let input = self.variable("p");
        let formal = |actual: &Variable| match self.below(5) {
            4 if !lifetime.is_empty() && self.may(Gap::References) => {
                ("ref", Variable { name: self.name("p"), of: actual.of.clone() })
            }
            kind => {
                let mut formal = self.variable("p");
                if formal.of.width < actual.of.width && !self.may(Gap::WidenedOutputs) {
                    formal.of = Type::bits(formal.of.width);
                }
                (["output", "inout"][kind % 2], formal)
            }
        };
        let formals = actuals.iter().map(formal).collect_vec();
        let body = self.scoped(|this| {
            this.scope = Scope { readable: vec![input.clone()], exit: Some(Exit::Bare), ..Scope::default() };
            let mut start = String::new();
            for (direction, formal) in &formals {
                if *direction == "output" {
                    start += &this.fill(formal, "=");
                }
                this.scope.readable.push(formal.clone());
                this.scope.targets.push((formal.clone(), "="));
            }
            start + &this.statements(2, 1)
        });
        let list = formals
            .iter()
            .map(|(direction, formal)| format!("{direction} {}", formal.declaration()))
            .join(", ");
        let (keyword, result) = if is_function { ("function", "void ") } else { ("task", "") };
        self.add(format!(
            "{keyword} {lifetime}{result}{name}(input {}, {list});\n{body}end{keyword}",
            input.declaration()
        ));
        let calls = |this: &mut Self| {
            let call = |this: &mut Self| {
                let guard =
                    if this.one_in(3) { format!("if ({}) ", this.condition()) } else { String::new() };
                format!(
                    "{guard}{name}({}, {});\n",
                    this.expression(1),
                    actuals.iter().map(|actual| &actual.name).format(", ")
                )
            };
            this.some(1..=2, call).concat()
        };
        if self.one_in(2) {
            actuals.iter().for_each(|actual| _ = self.register(actual));
            let calls = calls(self);
            self.add(format!("always @(posedge clk) begin\n{calls}end"));
        } else {
            self.combinational_with(&actuals, calls);
        }
        actuals.iter().for_each(|actual| self.show(actual));
    }
}
