//! Continuous assignments: from `in`, between wires, and to `out`.

use super::Writer;
use super::types::{Type, Variable};

impl Writer {
    pub(super) fn input(&mut self) {
        let variable = Variable { name: self.name("a"), of: self.vector() };
        let width = variable.of.width;
        let bits = if width > 64 { "{in, ~in}".into() } else { self.input_bits(width) };
        self.continuous(&variable, &bits);
        self.scope.readable.push(variable);
    }

    pub(super) fn input_bits(&mut self, width: usize) -> String {
        let low = self.below(65 - width);
        if width == 1 { format!("in[{low}]") } else { format!("in[{}:{low}]", low + width - 1) }
    }

    /// A variable that is assigned continuously, and can be read from then on.
    pub(super) fn wire(&mut self, of: Type, value: &str) -> Variable {
        let variable = Variable { name: self.name("w"), of };
        self.continuous(&variable, value);
        self.scope.readable.push(variable.clone());
        variable
    }

    fn continuous(&mut self, variable: &Variable, value: &str) {
        let (name, declaration) = (&variable.name, variable.declaration());
        let text = match declaration.strip_prefix("logic ").filter(|_| !self.one_in(2)) {
            Some(rest) => format!("wire {rest} = {value};"),
            None => format!("{declaration}; assign {name} = {value};"),
        };
        self.declare(name, text);
    }

    /// Shows the value of some expression of what can be read.
    pub(super) fn observe(&mut self, depth: usize) {
        let (of, value) = (self.vector(), self.expression(depth));
        let wire = self.wire(of, &value);
        self.show(&wire);
    }

    pub(super) fn operators(&mut self) {
        self.some(1..=3, |this| this.observe(3));
    }

    pub(super) fn show(&mut self, variable: &Variable) {
        for Variable { name, of } in variable.leaves() {
            self.shown.push(match of.width {
                ..=64 => (name, of.width),
                _ => (format!("64'({{{name}}}) ^ 64'({{{name}}} >> 64)"), 64),
            });
        }
    }
}
