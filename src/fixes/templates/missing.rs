//! A reset, an `else`, an arm of a `case` or an assignment that is not there.

use itertools::Itertools;
use rtl::{ExprKind, Part, Reference, Shape, Span, Splice, Stmt, StmtKind};

use super::{Maker, Write, writes, writes_to};

const MOST_VALUES: usize = 8;
/// What each further value for a variable adds to the cost.
const FURTHER: f64 = 0.12;

impl Maker<'_> {
    pub(super) fn missing(&mut self, body: &Stmt, variables: &[Reference]) {
        let (all, reset) = (writes(Part::Stmt(body)).collect_vec(), reset_branch(body));
        for first in all.iter().unique_by(|own| own.variable).filter(|own| variables.contains(&own.variable))
        {
            let (variable, signal) = (first.variable, self.rtl.signal(first.variable));
            let (name, operator) = (&signal.name, if first.is_blocking { "=" } else { "<=" });
            let values = if self.rtl.ty(signal.ty).packed {
                self.values(variable, &all, variables)
            } else {
                Vec::new()
            };
            for (place, value) in (0..).zip(values) {
                let (text, further) = (format!("{name} {operator} {value};"), FURTHER * f64::from(place));
                for (cost, splices) in Part::Stmt(body)
                    .statements()
                    .flat_map(|own| self.places(own, variable, &text, reset))
                    .collect_vec()
                {
                    self.offer(variable, cost + further, splices);
                }
            }
        }
    }

    /// The likeliest first.
    fn values(&self, variable: Reference, all: &[Write], variables: &[Reference]) -> Vec<String> {
        let (signal, width) = (self.rtl.signal(variable), self.width(variable));
        let given = all.iter().filter(|own| own.target.signal() == Some(variable)).map(|own| own.value);
        let (constants, others): (Vec<_>, Vec<_>) = given.partition(|own| is_constant(own));
        let text = |own: &&rtl::Expr| self.rtl.text(own.span).to_owned();
        let mut values = match &self.rtl.ty(signal.ty).shape {
            Shape::Enum(_, members) => members.iter().map(|member| member.0.clone()).collect_vec(),
            _ if width == 1 => vec!["1'b0".into(), "1'b1".into()],
            _ => constants
                .iter()
                .map(text)
                .chain(["0".into(), format!("{} + 1", signal.name), format!("{} - 1", signal.name)])
                .collect(),
        };
        values.extend(others.iter().map(text).filter(|own| !own.contains('\n')));
        let alike =
            variables.iter().filter(|&&other| other != variable && self.width(other) == width && width > 1);
        values.extend(alike.map(|&other| self.rtl.signal(other).name.clone()));
        values.into_iter().unique().take(MOST_VALUES).collect()
    }

    /// The ways to give the branches of one statement an assignment, each with its cost.
    fn places(
        &self,
        statement: &Stmt,
        variable: Reference,
        text: &str,
        reset: Option<Span>,
    ) -> Vec<(f64, Vec<Splice>)> {
        let (mut places, is_its_own) = (Vec::new(), writes_to(statement, variable));
        let branches =
            match &statement.kind {
                StmtKind::If(_, then, None, _) => {
                    places.extend(is_its_own.then(|| {
                        (
                            1.1,
                            vec![Splice::after(
                                statement.span,
                                format!("{}else {text}", self.gap(statement.span)),
                            )],
                        )
                    }));
                    vec![&**then]
                }
                StmtKind::If(_, then, Some(otherwise), _) => [&**then]
                    .into_iter()
                    .chain(Some(&**otherwise).filter(|own| !matches!(own.kind, StmtKind::If(..))))
                    .collect(),
                StmtKind::Case { selector, items, default, .. } => {
                    let labelled = items
                        .iter()
                        .flat_map(|item| &item.0)
                        .map(|label| self.rtl.text(label.span))
                        .collect_vec();
                    let kin = items
                        .first()
                        .and_then(|item| item.0.first())
                        .map(|label| self.rtl.kin_of(label.span))
                        .unwrap_or_default();
                    let is_enum = matches!(self.rtl.ty(bare(selector).ty).shape, Shape::Enum(..));
                    let absent = kin
                        .into_iter()
                        .map(|own| own.0)
                        .filter(|name| !labelled.contains(name))
                        .take(if is_enum { MOST_VALUES } else { 2 });
                    if let Some((labels, last)) = items.last().filter(|_| is_its_own) {
                        let gap = labels.first().map_or(" ".into(), |label| self.gap(label.span));
                        let arms = absent.chain(default.is_none().then_some("default"));
                        places.extend(arms.map(|label| {
                            (0.9, vec![Splice::after(last.span, format!("{gap}{label}: {text}"))])
                        }));
                    }
                    items.iter().map(|item| &item.1).chain(default.as_deref()).collect()
                }
                _ => Vec::new(),
            };
        for branch in branches.into_iter().filter(|own| !writes_to(own, variable)) {
            places.push((if Some(branch.span) == reset { 0.0 } else { 1.7 }, self.appended(branch, text)));
        }
        places
    }

    fn appended(&self, branch: &Stmt, text: &str) -> Vec<Splice> {
        match &branch.kind {
            _ if self.rtl.text(branch.span).trim() == ";" => vec![Splice::new(branch.span, text)],
            StmtKind::Block(_, inner) if self.rtl.text(branch.span).starts_with("begin") => {
                let last = std::iter::successors(inner.last(), |own| match &own.kind {
                    StmtKind::Block(_, inner)
                        if !self.rtl.text(own.span).starts_with("begin") || own.span == branch.span =>
                    {
                        inner.last()
                    }
                    _ => None,
                });
                let opening = Span { end: branch.span.start + "begin".len() as u32, ..branch.span };
                let last = last.last().map_or(opening, |own| own.span);
                vec![Splice::after(last, format!("{}{text}", self.gap(last)))]
            }
            _ => vec![
                Splice::before(branch.span, "begin "),
                Splice::after(branch.span, format!(" {text} end")),
            ],
        }
    }

    /// What goes between this and the like of it: a new line with its indent if it starts a line and no comment ends it.
    fn gap(&self, span: Span) -> String {
        let Some(file) = self.rtl.files.get(span.file as usize) else { return " ".into() };
        let before = file.text[..file.offset(span.start)].rsplit('\n').next().unwrap_or_default();
        let after = file.text[file.offset(span.end)..].split('\n').next().unwrap_or_default();
        if before.trim().is_empty() && !after.contains("//") { format!("\n{before}") } else { " ".into() }
    }
}

pub(super) fn bare(mut expression: &rtl::Expr) -> &rtl::Expr {
    while let ExprKind::Convert(_, inner) = &expression.kind {
        expression = inner;
    }
    expression
}

pub(super) fn is_constant(expression: &rtl::Expr) -> bool {
    Part::Expr(expression)
        .expressions()
        .all(|own| own.signal().is_none() && !matches!(own.kind, ExprKind::Hole))
}

/// The first branch of a process that only assigns constants, under a test of one signal.
pub(super) fn reset_branch(body: &Stmt) -> Option<Span> {
    Part::Stmt(body).statements().find_map(|own| match &own.kind {
        StmtKind::If(test, then, ..)
            if Part::Expr(test).expressions().filter_map(rtl::Expr::signal).count() == 1 =>
        {
            writes(Part::Stmt(then)).all(|write| is_constant(write.value)).then_some(then.span)
        }
        _ => None,
    })
}
