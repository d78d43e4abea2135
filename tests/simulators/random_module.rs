//! Random modules that mix widths, signs, selects, casts, loops and both kinds of assignment.
//!
//! No `x` reaches a condition, where a simulator would take one branch and we allow either.

use fastrand::Rng;
use itertools::Itertools;

pub const INPUT_BITS: usize = 64;
pub const OUTPUT_BITS: usize = 12 * WIDEST;
const WIDEST: usize = 12;

#[derive(Clone)]
struct Variable {
    name: String,
    /// The lowest index, and how many there are.
    low: usize,
    width: usize,
    ascends: bool,
    signed: bool,
}

impl Variable {
    fn declaration(&self) -> String {
        let (low, high) = (self.low, self.low + self.width - 1);
        let range = if self.ascends { format!("[{low}:{high}]") } else { format!("[{high}:{low}]") };
        format!("{}{range} {}", if self.signed { "signed " } else { "" }, self.name)
    }
}

struct Writer<'a> {
    rng: &'a mut Rng,
    readable: Vec<Variable>,
    loops: usize,
    /// Whether the function and the memory may be used.
    has_all: bool,
}

pub fn module(name: &str, rng: &mut Rng) -> String {
    let mut writer = Writer { rng, readable: Vec::new(), loops: 0, has_all: false };
    let mut text = format!(
        "module {name}(input clk, input [{}:0] in, output [{}:0] out);\ninteger i0, i1, j0, j1;\n",
        INPUT_BITS - 1,
        OUTPUT_BITS - 1
    );
    let [arguments, inputs, wires, logic, registers] =
        [("p", 2), ("a", 5), ("w", 4), ("c", 3), ("r", 4)].map(|(stem, count)| writer.variables(stem, count));
    writer.readable = arguments.clone();
    let formals = arguments.iter().map(|argument| format!("input {}", argument.declaration())).join(", ");
    text += &format!("function signed [6:0] f({formals}); f = {}; endfunction\n", writer.expression(2));
    text += "reg [5:0] m [2:5];\ninitial begin m[2] = 1; m[3] = 22; m[4] = 43; m[5] = 60; end\n";
    for (index, input) in inputs.iter().enumerate() {
        text += &format!("wire {} = in >> {};\n", input.declaration(), index * WIDEST);
    }
    for register in &registers {
        text += &format!("reg {} = {};\n", register.declaration(), writer.rng.u16(..));
    }
    (writer.readable, writer.has_all) = ([inputs, registers.clone()].concat(), true);
    for wire in &wires {
        text += &format!("wire {} = {};\n", wire.declaration(), writer.expression(3));
        writer.readable.push(wire.clone());
    }
    text.extend(logic.iter().map(|variable| format!("reg {};\n", variable.declaration())));
    text += "always @* begin\n";
    text.extend(logic.iter().map(|variable| format!("{} = in ^ {};\n", variable.name, writer.expression(1))));
    writer.readable.extend(logic.clone());
    text.extend((0..3).map(|_| writer.statement(3, &logic, "i")));
    // The block's own blocking assignments must not reach it again through wires.
    writer.readable.retain(|variable| variable.name.starts_with(['a', 'r']));
    text += "end\nalways @(posedge clk) begin\n";
    text.extend((0..4).map(|_| writer.statement(3, &registers, "j")));
    text += &format!("m[{}] <= {};\nend\n", writer.index(0, 3), writer.expression(2));
    // A read or a division that may give `x` goes straight out.
    let risky = match writer.rng.usize(..3) {
        0 => format!("m[{}]", writer.index(0, 3)),
        1 => format!("a0[{} +: 3]", writer.index(0, 3)),
        _ => format!("{} / a1", writer.expression(1)),
    };
    text += &format!("wire [{}:0] risky = {risky};\n", WIDEST - 1);
    let shown = [wires, logic, registers]
        .concat()
        .into_iter()
        .map(|variable| format!("{WIDEST}'({{{}}})", variable.name))
        .join(", ");
    text + &format!("assign out = {{risky, {shown}}};\nendmodule\n")
}

impl Writer<'_> {
    fn pick<'t>(&mut self, words: &'t str) -> &'t str {
        self.rng.choice(words.split(' ').collect_vec()).unwrap()
    }

    fn variables(&mut self, stem: &str, count: usize) -> Vec<Variable> {
        let variable = |index| Variable {
            name: format!("{stem}{index}"),
            low: if self.rng.bool() { 0 } else { self.rng.usize(..4) },
            width: self.rng.usize(1..=WIDEST),
            ascends: self.rng.u8(..4) == 0,
            signed: self.rng.bool(),
        };
        (0..count).map(variable).collect()
    }

    /// One of the 2^bits indices from `low` up.
    fn index(&mut self, low: usize, bits: u32) -> String {
        format!("{low} + in[{} +: {bits}]", self.rng.usize(..INPUT_BITS - 4))
    }

    /// All of a variable, or a part of it that is in range.
    fn part(&mut self, Variable { name, low, width, ascends, .. }: &Variable) -> String {
        let (from, to) = (low + self.rng.usize(..width), low + self.rng.usize(..width));
        let (from, to) = if (from < to) == *ascends { (from, to) } else { (to, from) };
        match self.rng.usize(..8) {
            0 => format!("{name}[{from}]"),
            1 => format!("{name}[{from}:{to}]"),
            2 if *width > 1 => format!("{name}[{}]", self.index(*low, width.ilog2())),
            3 if *width > 3 && !ascends => format!("{name}[{} +: {}]", self.index(*low, 1), width - 2),
            4 if *width > 3 && !ascends => format!("{name}[{} -: 3]", self.index(low + 2, 1)),
            _ => name.clone(),
        }
    }

    fn operand(&mut self) -> String {
        let width = self.rng.u32(1..10);
        match self.rng.usize(..10) {
            0 => format!("{width}'{}d{}", self.pick("s "), self.rng.u32(..1 << width)),
            1 if self.has_all => format!("m[{}]", self.index(2, 2)),
            _ => {
                let variable = self.rng.choice(&self.readable).unwrap().clone();
                if self.has_all { self.part(&variable) } else { variable.name }
            }
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.u8(..8) == 0 {
            return self.operand();
        }
        let [a, b] = [(); 2].map(|()| self.expression(depth - 1));
        match self.rng.usize(..17) {
            0 | 1 => format!("({}{a})", self.pick("- ~ ! & | ^ ~& ~| ~^ +")),
            2..=5 => format!("({a} {} {b})", self.pick("+ - * & | ^ ~^")),
            6 | 7 => format!("({a} {} {b})", self.pick("< <= > >= == != === !== && ||")),
            // Icarus takes the sign of some amounts, against 11.4.10 of IEEE 1800.
            8 | 9 => format!("({a} {} {{{}}})", self.pick("<< >> <<< >>>"), self.operand()),
            10 => format!("({} ? {a} : {b})", self.expression(depth - 1)),
            11 => format!("{{{a}, {{{}{{{b}}}}}}}", self.rng.usize(1..3)),
            12 => format!("{}({a})", self.pick("$signed $unsigned")),
            13 => format!("{}'({{{a}}})", self.rng.usize(1..16)),
            14 => format!("({a} {} ({b} | 2'sd1))", self.pick("/ %")),
            15 if self.has_all => format!("f({a}, {b})"),
            _ => format!("({a} - 32'sd{})", self.rng.u8(..)),
        }
    }

    /// Loops count in `i0` and `i1` in logic, and in `j0` and `j1` where there is a clock.
    fn statement(&mut self, depth: usize, targets: &[Variable], counter: &str) -> String {
        let inner = |this: &mut Self| this.statement(depth - 1, targets, counter);
        match self.rng.usize(..if depth == 0 { 1 } else { 8 }) {
            3 | 4 => format!("if ({}) begin\n{}end else\n{}", self.expression(2), inner(self), inner(self)),
            5 => {
                let kind = self.pick("case casez");
                let digits = if kind == "case" { "0 1" } else { "0 1 ?" };
                let item = |this: &mut Self| {
                    format!("3'b{}: {}", (0..3).map(|_| this.pick(digits)).join(""), inner(this))
                };
                let items = (0..3).map(|_| item(self)).join("");
                // Icarus extends a signed selector by its sign even for unsigned items, against 12.5 of IEEE 1800.
                format!("{kind} ({{{}}})\n{items}default: {}endcase\n", self.operand(), inner(self))
            }
            6 if self.loops < 2 => {
                let name = format!("{counter}{}", self.loops);
                self.readable.push(Variable {
                    name: name.clone(),
                    low: 0,
                    width: 3,
                    ascends: false,
                    signed: true,
                });
                self.loops += 1;
                let body = inner(self) + &inner(self);
                self.loops -= 1;
                self.readable.pop();
                format!("for ({name} = 0; {name} < {}; {name}++) begin\n{body}end\n", self.rng.usize(..4))
            }
            _ => {
                let which = self.rng.usize(..targets.len());
                let operator = if counter == "j" && which.is_multiple_of(2) { "<=" } else { "=" };
                format!("{} {operator} {};\n", self.part(&targets[which]), self.expression(2))
            }
        }
    }
}
