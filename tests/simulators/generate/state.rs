//! What lasts from one call or one tick to the next, and expressions with an effect.
//!
//! One clocked process makes all the calls, with one effect to a statement.

use super::types::Variable;
use super::{Exit, Scope, Writer};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn state(&mut self) {
        let (result, kept) = (self.variable("r"), self.variable("n"));
        self.register(&result);
        let statements = match self.below(6) {
            0 => self.block_variable(&result, &kept),
            1 => self.writing_task(&result),
            2 if self.may(Gap::AssignmentExpressions) => self.effects(&result, &kept),
            kind => {
                let name = self.counting_function(&kept, kind > 3);
                self.some(1..=3, |this| this.use_of(&name, &result)).concat()
            }
        };
        self.add(format!("always @(posedge clk) begin\n{statements}end"));
        self.show(&result);
    }

    /// The declaration of a variable that is given its first value once.
    fn lasting(&mut self, kept: &Variable) -> String {
        let lifetime = if self.one_in(2) && self.may(Gap::Lifetimes) { "static " } else { "" };
        format!("{lifetime}{} = {};\n", kept.declaration(), self.number())
    }

    fn block_variable(&mut self, result: &Variable, kept: &Variable) -> String {
        let declaration = self.lasting(kept);
        self.scope.readable.push(kept.clone());
        self.scope.targets = vec![(kept.clone(), "=")];
        let (before, after) = (self.statement(1), self.statement(1));
        format!("{declaration}{before}{} <= {};\n{after}", result.name, kept.name)
    }

    fn writing_task(&mut self, result: &Variable) -> String {
        let (name, argument) = (self.name("k"), self.variable("p"));
        let body = self.scoped(|this| {
            this.scope.readable.push(argument.clone());
            this.scope.exit = Some(Exit::Bare);
            this.scope.targets = vec![(result.clone(), this.pick("<= ="))];
            this.statements(2, 1)
        });
        self.add(format!("task {name}(input {});\n{body}endtask", argument.declaration()));
        self.some(1..=2, |this| format!("if ({}) {name}({});\n", this.condition(), this.expression(1)))
            .concat()
    }

    fn effects(&mut self, result: &Variable, kept: &Variable) -> String {
        let statement = |this: &mut Self| {
            let (name, operand) = (&kept.name, this.operand());
            let effect = match this.below(4) {
                // Verilator refuses these under a condition.
                0 => return format!("{} <= {name}{};\n", result.name, this.pick("++ --")),
                1 => return format!("{} <= {}{name};\n", result.name, this.pick("++ --")),
                _ => format!("({name} {} {operand})", this.pick("= += ^= -=")),
            };
            this.around(&effect, result)
        };
        let statements = self.some(1..=3, statement).concat();
        self.register(kept);
        self.show(kept);
        statements
    }

    /// A function whose value depends on its calls so far. It counts in a variable of its own, or the module's.
    fn counting_function(&mut self, kept: &Variable, is_own: bool) -> String {
        let (function, argument) = (self.variable("f"), self.variable("p"));
        let declaration = if is_own { self.lasting(kept) } else { String::new() };
        let lifetime =
            if is_own && !declaration.starts_with("static") { "" } else { self.choose(&["", "automatic "]) };
        let body = self.scoped(|this| {
            if !is_own {
                this.register(kept);
                this.show(kept);
            }
            this.scope = Scope { readable: vec![argument.clone(), kept.clone()], ..Scope::default() };
            let update = format!("{} {} {};\n", kept.name, this.pick("+= ^= -="), argument.name);
            format!("if ({}) {update}return {};\n", this.condition(), this.expression(1))
        });
        let (head, formal) = (function.declaration(), argument.declaration());
        self.add(format!("function {lifetime}{head}(input {formal});\n{declaration}{body}endfunction"));
        function.name
    }

    fn use_of(&mut self, function: &str, result: &Variable) -> String {
        let call = format!("{function}({})", self.expression(1));
        self.around(&call, result)
    }

    /// A statement that evaluates the effect once, several times or not at all.
    fn around(&mut self, effect: &str, Variable { name, .. }: &Variable) -> String {
        let guard = self.input_bits(1);
        match self.below(7) {
            1 => format!("if ({guard}) {name} <= {effect};\n"),
            2 => format!("{name} <= {guard} ? {effect} : {};\n", self.operand()),
            3 => format!("{name} <= {guard} {} {effect};\n", self.pick("&& ||")),
            4 => format!("repeat ({}) {name} <= {effect};\n", self.input_bits(2)),
            5 => format!("case (2'({{{effect}}}))\n0: {name} <= 1;\n1, 2: {name} <= ~{name};\nendcase\n"),
            _ => format!("{name} <= {name} ^ {effect};\n"),
        }
    }
}
