//! Expressions that mix widths and signs.

use itertools::Itertools;

use super::Writer;
use crate::gaps::Gap;

impl Writer {
    pub(super) fn expression(&mut self, depth: usize) -> String {
        self.part("expression", |this| match if depth == 0 { 0 } else { this.below(32) } {
            ..4 => this.operand(),
            4..20 => this.operation(depth - 1),
            20..27 => this.conversion(depth - 1),
            _ if !this.scope.routines.is_empty() => this.call(depth - 1),
            _ if this.scope.has_unknowns => this.operation(depth - 1),
            _ => this.question(depth - 1),
        })
    }

    /// One that can stand in a concatenation.
    pub(super) fn sized(&mut self, depth: usize) -> String {
        let was_sized = std::mem::replace(&mut self.scope.is_sized, true);
        let text = self.expression(depth);
        self.scope.is_sized = was_sized;
        text
    }

    /// One that is about as often false as true.
    pub(super) fn condition(&mut self) -> String {
        self.part("condition", |this| match this.below(4) {
            0 | 1 => this.bits(1),
            2 => format!("{} {} {}", this.expression(1), this.pick("< <= > >= == !="), this.expression(0)),
            _ => this.expression(2),
        })
    }

    pub(super) fn operand(&mut self) -> String {
        if self.scope.readable.is_empty() || self.one_in(6) {
            return self.number();
        }
        // The latest variables are those that the theme is about.
        let count = self.scope.readable.len();
        let back = self.below(count).min(self.below(count + 1));
        let variable = self.scope.readable[count - 1 - back].clone();
        self.place(&variable).name
    }

    /// With no select, which Verilator takes for a source of `x` and refuses in some places.
    pub(super) fn plain_operand(&mut self) -> String {
        let plain =
            self.scope.readable.iter().filter(|variable| variable.of.is_packed).cloned().collect_vec();
        if plain.is_empty() || self.one_in(3) { self.sized_number() } else { self.choose(&plain).name }
    }

    pub(super) fn number(&mut self) -> String {
        let width = self.within(1..=9);
        let value = self.below(1 << width);
        match self.below(12) {
            3..=5 => format!("{width}'sd{value}"),
            6 => format!("(-{width}'sd{value})"),
            7 => format!("{}'{}h{:x}", self.choose(&[32, 33, 64, 66]), self.pick("_ s"), self.below(1 << 32)),
            8 | 9 if !self.scope.is_sized => value.to_string(),
            10 if !self.scope.is_sized => self.pick("'0 '1 '1 'd3 'sd2 (-1)").into(),
            11 if self.scope.has_unknowns => self.pattern(width, "0 1 x z"),
            _ => format!("{width}'d{value}"),
        }
    }

    pub(super) fn sized_number(&mut self) -> String {
        self.scoped(|this| {
            this.scope.is_sized = true;
            this.number()
        })
    }

    /// A binary number with these digits.
    pub(super) fn pattern(&mut self, width: usize, digits: &'static str) -> String {
        format!("{width}'b{}", (0..width).map(|_| self.pick(digits)).join(""))
    }

    fn operation(&mut self, depth: usize) -> String {
        let kind = self.below(18);
        let a = if kind < 16 { self.expression(depth) } else { self.sized(depth) };
        match kind {
            ..5 => format!("({a} {} {})", self.pick("+ - & | ^ ~^ + -"), self.expression(depth)),
            5 | 6 => format!("({}{a})", self.pick("- ~ ! & | ^ ~& ~| ~^ + - ~")),
            7 | 8 => format!("({a} {} {})", self.pick("< <= > >= == !="), self.expression(depth)),
            9 => format!("({a} {} ({}))", self.pick("&& || && || -> <->"), self.expression(depth)),
            10 | 11 => format!("({a} {} {})", self.pick("<< >> <<< >>> >>>"), self.amount()),
            12 | 13 => format!("({} ? {a} : {})", self.condition_of(depth), self.expression(depth)),
            14 | 15 => format!("({a} * {})", self.expression(depth)),
            16 => self.division(&a, depth),
            _ => self.power(&a),
        }
    }

    fn condition_of(&mut self, depth: usize) -> String {
        if self.one_in(2) { self.expression(depth) } else { self.bits(1) }
    }

    /// How far to shift.
    pub(super) fn amount(&mut self) -> String {
        match self.below(4) {
            0 => format!("3'd{}", self.below(8)),
            1 => self.bits(3),
            2 if self.may(Gap::SignedShifts) => format!("4'({})", self.sized(1)),
            _ if self.may(Gap::LongShifts) => format!("{{{}}}", self.sized(0)),
            _ => format!("4'({{{}}})", self.sized(0)),
        }
    }

    fn conversion(&mut self, depth: usize) -> String {
        let a = self.sized(depth);
        match self.below(9) {
            0 | 1 => format!("{}({a})", self.pick("$signed $unsigned signed' unsigned'")),
            2 | 3 => format!("{{{a}, {}}}", self.sized(depth)),
            4 => format!("{{{}{{{a}}}}}", self.within(1..=3)),
            5 if !self.scope.has_unknowns => {
                let name = self.pick("int byte shortint integer bit logic");
                let is_cut = matches!(name, "bit" | "logic") && !self.may(Gap::BitCasts);
                if is_cut { format!("{name}'(1'({a}))") } else { format!("{name}'({a})") }
            }
            6 if self.scope.has_input && !self.scope.has_unknowns && self.may(Gap::Streams) => {
                format!("{{{}}}", self.cast_stream())
            }
            7 if self.may(Gap::SelectedConcatenations) => format!("{{{a}, {}}}[2:1]", self.bits(2)),
            _ => format!("{}'({a})", self.within(1..=16)),
        }
    }

    /// What would tell an `x` from 0 and 1.
    fn question(&mut self, depth: usize) -> String {
        let a = self.sized(depth);
        match self.below(8) {
            0 => format!("({a} {} {})", self.pick("=== !=="), self.expression(depth)),
            1 => format!("({a} {} {})", self.pick("==? !=?"), self.wildcard()),
            2 | 3 if self.may(Gap::Inside) => self.membership(&a),
            4 if self.may(Gap::BitCounts) => format!("{}({a})", self.pick("$countones $onehot $onehot0")),
            5 => format!("$clog2({{{a}}})"),
            6 => format!("$bits({a})"),
            _ => format!("({a} - 32'sd{})", self.below(256)),
        }
    }

    fn wildcard(&mut self) -> String {
        let width = self.within(1..=5);
        self.pattern(width, "0 1 ? x")
    }

    /// What `inside` takes. With ranges, what is looked for must be unsigned and so wide.
    pub(super) fn set(&mut self, width: Option<usize>, sign: &str) -> String {
        let member = |this: &mut Self| match (this.below(4), width) {
            (1 | 3, Some(width)) => {
                format!("[{width}'({{{}}}):{width}'({{{}}})]", this.plain_operand(), this.plain_operand())
            }
            (2, _) if sign == "$unsigned" => this.wildcard(),
            (_, Some(width)) => this.pattern(width, "0 1"),
            _ => format!("{sign}({})", this.sized_number()),
        };
        self.some(1..=3, member).join(", ")
    }

    fn membership(&mut self, value: &str) -> String {
        let width = self.within(5..=8);
        match self.pick("_ _ $unsigned int'") {
            "" => format!("({width}'({{{value}}}) inside {{{}}})", self.set(Some(width), "$unsigned")),
            sign => format!("({sign}({value}) inside {{{}}})", self.set(None, sign)),
        }
    }

    /// Never by zero.
    fn division(&mut self, a: &str, depth: usize) -> String {
        let (operator, b) = (self.pick("/ %"), self.sized(depth));
        if self.one_in(2) && self.may(Gap::WideDivisions) {
            return format!("({a} {operator} ({b} | 2'sd1))");
        }
        let [whole, left, right] = [(); 3].map(|()| self.within(1..=12));
        format!("{whole}'({left}'({a}) {operator} ({right}'({b}) | 2'sd1))")
    }

    fn power(&mut self, base: &str) -> String {
        let (width, power) = (self.within(2..=12), self.bits(2));
        match self.below(3) {
            1 if self.may(Gap::NegativePowers) => {
                format!("$signed($signed({width}'({base}) | 2'sd1) ** $signed({power}))")
            }
            2 if self.may(Gap::Powers) => format!("({base} ** {power})"),
            _ => format!("{width}'({width}'({base}) ** {power})"),
        }
    }
}
