//! Generate loops and choices, and names that reach into them.

use itertools::Itertools;

use super::Writer;
use super::types::{Shape, Type, Variable};

impl Writer {
    pub(super) fn generates(&mut self) {
        let (count, width) = (self.within(1..=3), self.within(1..=5));
        let all = Variable { name: "all".into(), of: Type::bits(count * width) };
        let (own, outer) = (self.variable("v"), self.scope.clone());
        let (body, ()) = self.body(|this| {
            this.scope = outer;
            this.scope
                .readable
                .push(Variable { name: "g".into(), of: Type { shape: Shape::Whole, ..Type::int() } });
            this.scope.counters.push(("g".into(), count));
            match this.below(4) {
                0 => this.drive(&own),
                1 => this.clocked(std::slice::from_ref(&own)),
                2 => this.combinational(std::slice::from_ref(&own), 1),
                _ => this.alternatives(&own),
            }
            let value = this.expression(1);
            this.add(format!("assign all[g * {width} +: {width}] = {value};"));
        });
        let (before, head) = self.choose(&[
            ("", format!("genvar g = 0; g < {count}; g++")),
            ("genvar g;\n", format!("g = {count} - 1; g >= 0; g = g - 1")),
        ]);
        let text = format!("for ({head}) begin : copy\n{body}end");
        let text = if self.one_in(3) { format!("generate {text} endgenerate") } else { text };
        self.add(format!("{};\n{before}{text}", all.declaration()));
        self.show(&all);
        let name = format!("copy[{}].{}", self.below(count), own.name);
        self.scope.readable.push(Variable { name, of: own.of });
        self.observe(1);
    }

    /// Each copy but the first may read the one before.
    fn alternatives(&mut self, own: &Variable) {
        let assign = |this: &mut Self| format!("begin\nassign {} = {};\nend", own.name, this.expression(1));
        let first = assign(self);
        let others = self.scoped(|this| {
            this.scope
                .readable
                .push(Variable { name: format!("copy[g - 1].{}", own.name), of: own.of.clone() });
            [(); 2].map(|()| assign(this))
        });
        let (second, third) = others.into_iter().collect_tuple().unwrap();
        let text = match self.one_in(2) {
            true => format!("case (g)\n0: {first}\n1, 3: {second}\ndefault: {third}\nendcase"),
            false => format!("if (g == 0) {first} else if (g[0]) {second} else {third}"),
        };
        self.add(format!("{};\n{text}", own.declaration()));
        self.scope.readable.push(own.clone());
    }
}
