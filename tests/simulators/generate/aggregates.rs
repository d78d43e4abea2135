//! Structs, unions, enums and arrays, and the patterns that give them values.

use itertools::Itertools;

use super::Writer;
use super::types::{Shape, Type, Variable};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn aggregates(&mut self) {
        let of = self.any_type(2);
        let count = self.within(1..=2);
        let variables = (0..count).map(|_| Variable { name: self.name("s"), of: of.clone() }).collect_vec();
        match self.below(4) {
            0 => variables.iter().for_each(|variable| self.drive(variable)),
            1 => self.clocked(&variables),
            _ => self.combinational(&variables, 1),
        }
        self.show(&variables[count - 1]);
        if count == 2 && (of.is_packed || self.may(Gap::WholeArrays)) {
            let operator = self.pick("== !=");
            self.shown.push((format!("{} {operator} {}", variables[0].name, variables[1].name), 1));
        }
        self.some(1..=2, |this| this.observe(1));
        if let (Shape::Array(..) | Shape::Vector(_), true) = (&of.shape, self.one_in(4)) {
            let query = self.pick("$left $right $low $high $size $increment $bits");
            self.shown.push((format!("8'({query}({}))", variables[0].name), 8));
        }
    }

    /// Declares a variable and assigns it continuously.
    pub(super) fn drive(&mut self, variable: &Variable) {
        let assignments = self.fill(variable, "=").lines().map(|line| format!("\nassign {line}")).join("");
        self.add(format!("{};{assignments}", variable.declaration()));
        self.scope.readable.push(variable.clone());
    }

    /// Assignments to all of a variable, one to a line.
    pub(super) fn fill(&mut self, variable: &Variable, operator: &str) -> String {
        self.part("fill", |this| {
            let is_whole = this.one_in(2)
                && (variable.of.is_packed || !has_array_member(&variable.of) && this.may(Gap::WholeArrays));
            let parts = if is_whole { vec![variable.clone()] } else { variable.leaves() };
            let depth = usize::from(parts.len() < 3);
            parts
                .iter()
                .map(|part| format!("{} {operator} {};\n", part.name, this.value(&part.of, depth)))
                .join("")
        })
    }

    /// What can be assigned to this type.
    pub(super) fn value(&mut self, of: &Type, depth: usize) -> String {
        if matches!(of.shape, Shape::Whole | Shape::Vector(_)) {
            return self.expression(depth);
        }
        self.part("value", |this| {
            let is_alike =
                |other: &&Variable| other.of.text == of.text && other.of.dimensions == of.dimensions;
            let alike = this.scope.readable.iter().rfind(is_alike).map(|other| other.name.clone());
            let is_named = !of.text.contains(' ') && of.dimensions.is_empty();
            match (this.below(8), &of.shape, alike) {
                (1, _, Some(other)) => other,
                (2, _, Some(other)) if this.may(Gap::Patterns) => {
                    let own = if is_named { this.typed_value(of) } else { other.clone() };
                    format!("{} ? {other} : {own}", this.bits(1))
                }
                (3, ..)
                    if is_named && of.is_packed && (this.scope.has_input || this.may(Gap::ConstantCasts)) =>
                {
                    format!("{}'({} ^ {})", of.text, this.sized(depth), this.bits(1))
                }
                (_, Shape::Enum(names), _) => this.choose(names),
                (4.., Shape::Array(..) | Shape::Struct(_), _)
                    if !of.is_packed || this.may(Gap::PackedPatterns) =>
                {
                    this.assignment_pattern(of)
                }
                _ if of.is_packed => this.expression(depth),
                _ => this.assignment_pattern(of),
            }
        })
    }

    /// A value that needs no context to give it its type.
    fn typed_value(&mut self, of: &Type) -> String {
        match of.shape {
            Shape::Array(..) | Shape::Struct(_) => format!("{}{}", of.text, self.assignment_pattern(of)),
            _ => format!("{}'({})", of.text, self.sized(0)),
        }
    }

    fn assignment_pattern(&mut self, of: &Type) -> String {
        let parts = match &of.shape {
            Shape::Array(range, element) => {
                (0..range.size).map(|place| (range.index(place).to_string(), &**element)).collect_vec()
            }
            Shape::Struct(members) => {
                members.iter().map(|member| (member.name.clone(), &member.of)).collect()
            }
            _ => unreachable!("only arrays and structs have patterns"),
        };
        // `default` goes down into what is not a plain vector, so only these have one meaning.
        let is_flat = is_flat(of);
        let keyed = |this: &mut Self, (key, of): &(String, &Type)| format!("{key}: {}", this.value(of, 0));
        let items = match self.below(6) {
            1 | 2 if self.may(Gap::Patterns) => parts.iter().rev().map(|part| keyed(self, part)).join(", "),
            3 if is_flat && self.may(Gap::Patterns) => format!("default: {}", self.expression(1)),
            4 if is_flat && self.may(Gap::Patterns) => {
                let part = self.choose(&parts);
                format!("{}, default: {}", keyed(self, &part), self.expression(0))
            }
            5 if matches!(of.shape, Shape::Array(..)) && self.may(Gap::Patterns) => {
                format!("{}{{{}}}", parts.len(), self.value(parts[0].1, 0))
            }
            _ => parts.iter().map(|(_, of)| self.value(of, 0)).join(", "),
        };
        format!("'{{{items}}}")
    }

    /// A state machine, whose state is always one of the names.
    pub(super) fn enums(&mut self) {
        let state = Variable { name: self.name("s"), of: self.enumeration() };
        let (name, Shape::Enum(names)) = (&state.name, &state.of.shape) else { unreachable!() };
        self.add(format!("{} = {};", state.declaration(), names[0]));
        self.scope.readable.push(state.clone());
        let next = |this: &mut Self| match this.below(4) {
            1 => format!("{name}.{}()", this.pick("next prev first last")),
            2 => format!("{name}.{}({})", this.pick("next prev"), this.within(1..=4)),
            _ => this.choose(names),
        };
        let item = |own: &String| {
            format!(
                "{own}: if ({}) {name} <= {}; else {name} <= {};\n",
                self.condition(),
                next(self),
                next(self)
            )
        };
        let items = names.iter().map(item).join("");
        let promise = self.choose(&["", "unique ", "unique0 ", "priority "]);
        self.add(format!("always @(posedge clk) {promise}case ({name})\n{items}endcase"));
        self.show(&state);
        self.shown.push((format!("4'({name}.num())"), 4));
        self.observe(2);
    }
}

/// Whether its members or elements are plain vectors.
fn is_flat(of: &Type) -> bool {
    let is_vector = |of: &Type| matches!(of.shape, Shape::Vector(_));
    match &of.shape {
        Shape::Array(_, element) => is_vector(element),
        Shape::Struct(members) => members.iter().all(|member| is_vector(&member.of)),
        _ => false,
    }
}

/// In a pattern for such a type, Verilator leaves stray bits in the array's elements.
fn has_array_member(of: &Type) -> bool {
    let is_array = |of: &Type| !of.is_packed && matches!(of.shape, Shape::Array(..));
    match &of.shape {
        Shape::Array(_, element) => has_array_member(element),
        Shape::Struct(members) => members.iter().any(|member| is_array(&member.of)),
        _ => false,
    }
}
