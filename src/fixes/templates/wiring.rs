//! The wrong target, a wrong kind of assignment, and things that have changed places.

use itertools::Itertools;
use rtl::{Binary, Child, Expr, ExprKind, Part, Reference, Span, Splice};

use super::missing::{bare, is_constant};
use super::{Maker, Write};

const MOST_OTHERS: usize = 4;

impl Maker<'_> {
    /// `variables` are those that could be its target instead.
    pub(super) fn assignment(
        &mut self,
        Write { target, value, variable, is_blocking }: Write,
        variables: &[Reference],
    ) {
        if let Some(name) = target.roots().next() {
            for other in self.alike(variable, variables) {
                let splice = Splice::new(name.span, &self.rtl.signal(other).name);
                let nearer = if self.cost(variable).is_some_and(|own| Some(own) < self.cost(other)) {
                    variable
                } else {
                    other
                };
                self.offer(nearer, 1.3, [splice]);
            }
        }
        let gap = Span { start: target.span.end, end: value.span.start, ..target.span };
        if is_blocking && !variables.is_empty() && self.rtl.text(gap).trim() == "=" {
            self.offer(variable, 1.8, [Splice::new(gap, " <= ")]);
        }
        if is_constant(value) && self.rtl.constant_name(value.span).is_some() {
            self.other_values(value, variable, 1.0);
        }
        for part in Part::Expr(value).expressions() {
            let pairs = match &part.kind {
                ExprKind::Conditional(parts) => vec![[&parts[1], &parts[2]]],
                ExprKind::Binary(Binary::Subtract | Binary::Divide, sides) => vec![[&sides[0], &sides[1]]],
                ExprKind::Concat(1, parts) => {
                    parts.iter().tuple_windows().map(|(a, b)| [a, b]).take(MOST_OTHERS).collect()
                }
                _ => Vec::new(),
            };
            pairs.into_iter().for_each(|pair| self.offer(variable, 1.2, self.swapped(pair)));
        }
    }

    pub(super) fn connections(&mut self, child: &Child, variables: &[Reference]) {
        let given = child.connections.iter().flatten().map(|own| match &own.kind {
            ExprKind::Assign { sides, .. } => (true, &sides[0]),
            _ => (false, bare(own)),
        });
        let variable = |own: &Expr| {
            Part::Expr(own).expressions().filter_map(Expr::signal).find(|own| variables.contains(own))
        };
        let given = given.collect_vec();
        for [&(a_is_output, a), &(b_is_output, b)] in given.iter().array_combinations() {
            if a_is_output == b_is_output && self.rtl.ty(a.ty).width == self.rtl.ty(b.ty).width {
                let cost = 0.5 + if variable(a).and(variable(b)).is_some() { 0.0 } else { 0.8 };
                variable(a)
                    .or(variable(b))
                    .into_iter()
                    .for_each(|own| self.offer(own, cost, self.swapped([a, b])));
            }
        }
    }

    fn swapped(&self, [a, b]: [&Expr; 2]) -> [Splice; 2] {
        [(a, b), (b, a)].map(|(own, other)| Splice::new(own.span, self.rtl.text(other.span)))
    }

    /// Those of its width, with the likest names first.
    fn alike(&self, variable: Reference, variables: &[Reference]) -> Vec<Reference> {
        let name = |own: Reference| self.rtl.signal(own).name.bytes();
        let likeness = |&other: &Reference| {
            let shared =
                |pairs: &mut dyn Iterator<Item = (u8, u8)>| pairs.take_while(|(a, b)| a == b).count();
            shared(&mut name(variable).zip(name(other)))
                + shared(&mut name(variable).rev().zip(name(other).rev()))
        };
        let module = &self.rtl.modules[variable.module as usize];
        let is_input = |own: Reference| {
            module.ports.iter().any(|port| {
                port.0 == rtl::Direction::In && port.1.as_ref().and_then(Expr::signal) == Some(own)
            })
        };
        let others = variables
            .iter()
            .copied()
            .filter(|&own| own != variable && self.width(own) == self.width(variable) && !is_input(own));
        others.sorted_by_key(likeness).rev().take(MOST_OTHERS).collect()
    }
}
