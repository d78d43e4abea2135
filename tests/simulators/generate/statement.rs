//! Statements: assignments, branches, loops and the ways out of them.

use super::types::{Range, Shape, Type, Variable};
use super::{Exit, Writer};
use crate::gaps::Gap;

impl Writer {
    pub(super) fn statements(&mut self, most: usize, depth: usize) -> String {
        self.some(1..=most, |this| this.statement(depth)).concat()
    }

    pub(super) fn statement(&mut self, depth: usize) -> String {
        self.part("statement", |this| match if depth == 0 { 0 } else { this.below(12) } {
            3 | 4 => this.branch(depth - 1),
            5 | 6 => this.case(depth - 1),
            7 | 8 => this.scoped(|this| this.repetition(depth - 1)),
            9 => this.scoped(|this| this.block(depth - 1)),
            10 | 11 => this.jump(),
            _ => this.assignment(),
        })
    }

    pub(super) fn assignment(&mut self) -> String {
        let (target, operator) = self.choose(&self.scope.targets.clone());
        // Both simulators assign an unpacked pattern piece by piece, so it must not read its target.
        let apart = |this: &mut Self| this.scope.readable.retain(|other| other.name != target.name);
        if !target.of.is_packed && self.one_in(4) {
            return self.scoped(|this| {
                apart(this);
                format!("begin\n{}end\n", this.fill(&target, operator))
            });
        }
        let Variable { name, of } = self.place(&target);
        let kind = self.below(12);
        let can_update = (7..=10).contains(&kind)
            && !matches!(of.shape, Shape::Enum(_))
            && operator == "="
            && (target.of.is_packed && (name == target.name || self.scope.exit.is_none())
                || self.may(Gap::Updates));
        match kind {
            7 | 8 if can_update => format!("{name} {}= {};\n", self.pick("+ - * & | ^"), self.expression(1)),
            9 if can_update && self.may(Gap::Updates) => {
                format!("{name} {}= {};\n", self.pick("<< >> <<< >>>"), self.amount())
            }
            10 if can_update && self.one_in(2) => format!("{}{name};\n", self.pick("++ --")),
            10 if can_update => format!("{name}{};\n", self.pick("++ --")),
            11 if matches!(target.of.shape, Shape::Vector(_)) => {
                let mut others = self.scope.targets.iter().filter(|(other, own)| {
                    *own == operator
                        && other.name != target.name
                        && matches!(other.of.shape, Shape::Vector(_))
                });
                // No index on the left may depend on what the statement writes.
                let both =
                    others.next().map_or(name, |(other, _)| format!("{{{}, {}}}", other.name, target.name));
                format!("{both} {operator} {};\n", self.expression(2))
            }
            _ => format!("{name} {operator} {};\n", self.value(&of, 2)),
        }
    }

    fn branch(&mut self, depth: usize) -> String {
        let text = format!("if ({}) begin\n{}end", self.condition(), self.statements(2, depth));
        text + &if self.one_in(2) { format!(" else {}", self.statement(depth)) } else { "\n".into() }
    }

    fn case(&mut self, depth: usize) -> String {
        let (width, kind) = (self.within(2..=3), self.below(7));
        let selector = if self.one_in(2) { self.sized(1) } else { self.bits(width) };

        let is_mixed = kind == 4 && self.one_in(2) && self.may(Gap::SignedSelectors);
        let is_inside = kind == 5 && self.scope.exit.is_none() && self.may(Gap::Inside);
        let head = match kind {
            1 | 2 => format!("{} ({{{selector}}})", ["casez", "casex"][kind - 1]),
            3 => "case (1'b1)".into(),
            4 => format!("case ($signed({selector}))"),
            5 if is_inside => format!("case (5'({{{selector}}})) inside"),
            _ => format!("case ({{{selector}}})"),
        };
        let label = |this: &mut Self| match kind {
            1 => this.pattern(width, "0 1 ? z"),
            2 => this.pattern(width, "0 1 ? x"),
            3 => this.bits(1),
            4 if !is_mixed => format!("$signed({})", this.plain_operand()),
            6 if this.may(Gap::SignedItems) => this.plain_operand(),
            4 | 6 => format!("{{{}}}", this.plain_operand()),
            5 if is_inside => this.set(Some(5), "$unsigned"),
            _ => this.pattern(width, "0 1"),
        };
        let item =
            |this: &mut Self| format!("{}: {}", this.some(1..=2, label).join(", "), this.statement(depth));
        let mut items = self.some(1..=3, item);
        let has_default = self.one_in(2);
        if has_default {
            let place = items.len() - self.below(items.len() + 1);
            items.insert(place, format!("default: {}", self.statement(depth)));
        }
        let promise = if has_default && self.one_in(4) { "priority " } else { "" };
        format!("{promise}{head}\n{}endcase\n", items.concat())
    }

    fn repetition(&mut self, depth: usize) -> String {
        let (name, end, kind) = (self.name("i"), self.within(1..=4), self.below(9));
        let mut arrays = self.scope.readable.iter().filter_map(|variable| match variable.of.shape {
            Shape::Array(range, _) | Shape::Vector(range) if range.size <= 6 => {
                Some((variable.name.clone(), range))
            }
            _ => None,
        });
        let array = arrays.next_back().filter(|(name, _)| !name.contains(['.', ':']));
        let (head, tail, end) = match (kind, array) {
            (1, _) => (
                format!("for (int {name} = {end} - 1; {name} >= 0; {name}--) begin"),
                "end".into(),
                Some(end),
            ),
            (2, _) => (
                format!("for (int {name} = 0; {name} < {}; {name} += 1) begin", self.bits(2)),
                "end".into(),
                Some(3),
            ),
            (3, Some((array, Range { low, size, .. }))) => {
                (format!("foreach ({array}[{name}]) begin"), "end".into(), (low == 0).then_some(size))
            }
            (4, _) => {
                let count = match self.below(3) {
                    1 if self.scope.has_input => self.input_bits(2),
                    2 if self.may(Gap::UnknownRepeats) => self.bits(2),
                    _ => (end + 1).to_string(),
                };
                self.scope.is_in_loop = true;
                return format!("repeat ({count}) begin\n{}end\n", self.statements(2, depth));
            }
            (8, _) if self.scope.exit.is_none() => {
                self.add(format!("integer {name};"));
                (
                    format!("for ({name} = 0; {name} < {end}; {name} = {name} + 1) begin"),
                    "end".into(),
                    Some(end),
                )
            }
            (5..=7, _) => {
                let test = format!("{name} < {end} && {}", self.bits(2));
                let (head, tail) = match kind {
                    5 => (format!("while ({test}) begin"), "end".into()),
                    6 => ("do begin".into(), format!("end while ({test});")),
                    _ => (format!("forever begin\nif (!({test})) break;"), "end".into()),
                };
                (format!("begin\nint {name};\n{name} = 0;\n{head}\n{name}++;"), tail + "\nend", Some(end + 1))
            }
            _ => (format!("for (int {name} = 0; {name} < {end}; {name}++) begin"), "end".into(), Some(end)),
        };
        self.scope.counters.extend(end.map(|end| (name.clone(), end)));
        self.scope.readable.insert(0, Variable { name, of: Type::int() });
        self.scope.is_in_loop = true;
        format!("{head}\n{}{tail}\n", self.statements(2, depth))
    }

    /// With a variable of its own, which is written before it is read.
    fn block(&mut self, depth: usize) -> String {
        let (local, value) = (self.variable("v"), self.expression(1));
        let start = match self.one_in(3) && self.may(Gap::Lifetimes) {
            true => format!("automatic {} = {value};", local.declaration()),
            false => format!("{};\n{} = {value};", local.declaration(), local.name),
        };
        let label = self.one_in(2).then(|| self.name("b"));
        self.scope.blocks.extend(label.clone());
        self.scope.readable.push(local.clone());
        let last = self.part("last", Self::assignment);
        self.scope.targets.push((local, "="));
        let label = label.map(|label| format!(" : {label}")).unwrap_or_default();
        format!("begin{label}\n{start}\n{}{last}end\n", self.statements(2, depth))
    }

    fn jump(&mut self) -> String {
        let jump = match (self.below(4), self.scope.exit, self.scope.blocks.last().cloned()) {
            (0 | 1, ..) if self.scope.is_in_loop => self.pick("break continue").into(),
            (_, Some(Exit::WithValue), _) => format!("return {}", self.expression(1)),
            (_, Some(Exit::Bare), _) => "return".into(),
            (_, None, Some(block)) => format!("disable {block}"),
            _ if self.scope.is_in_loop => self.pick("break continue").into(),
            _ => return self.assignment(),
        };
        format!("if ({}) {jump};\n", self.condition())
    }
}
