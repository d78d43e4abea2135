//! Goes through the parts of statements and expressions.

use super::{Event, Expr, ExprKind, Loop, Property, Stmt, StmtKind, Timing};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Property(&'a Property),
}

impl<'a> Part<'a> {
    /// This part and all within it, without the bodies of what it calls.
    pub fn all(self) -> impl Iterator<Item = Self> {
        let mut stack = Stack(vec![self]);
        std::iter::from_fn(move || {
            let part = stack.0.pop()?;
            let start = stack.0.len();
            stack.of_part(part);
            stack.0[start..].reverse();
            Some(part)
        })
    }

    /// The parts directly within it.
    pub fn children(self) -> Vec<Self> {
        let mut stack = Stack(Vec::new());
        stack.of_part(self);
        stack.0
    }

    pub fn expressions(self) -> impl Iterator<Item = &'a Expr> {
        self.all().filter_map(|part| if let Part::Expr(expression) = part { Some(expression) } else { None })
    }

    pub fn statements(self) -> impl Iterator<Item = &'a Stmt> {
        self.all().filter_map(|part| if let Part::Stmt(statement) = part { Some(statement) } else { None })
    }
}

struct Stack<'a>(Vec<Part<'a>>);

impl<'a> Stack<'a> {
    fn expressions(&mut self, parts: impl IntoIterator<Item = &'a Expr>) -> &mut Self {
        self.0.extend(parts.into_iter().map(Part::Expr));
        self
    }

    fn statements(&mut self, parts: impl IntoIterator<Item = &'a Stmt>) -> &mut Self {
        self.0.extend(parts.into_iter().map(Part::Stmt));
        self
    }

    fn properties(&mut self, parts: impl IntoIterator<Item = &'a Property>) -> &mut Self {
        self.0.extend(parts.into_iter().map(Part::Property));
        self
    }

    fn events(&mut self, events: &'a [Event]) -> &mut Self {
        self.expressions(events.iter().flat_map(|event| [&event.signal].into_iter().chain(&event.condition)))
    }

    fn of_part(&mut self, part: Part<'a>) {
        match part {
            Part::Stmt(statement) => self.of_statement(statement),
            Part::Expr(expression) => self.of_expression(expression),
            Part::Property(property) => self.of_property(property),
        }
    }

    fn of_statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Block(_, body) | StmtKind::Checker(_, body) | StmtKind::Opaque(_, body) => {
                self.statements(body)
            }
            StmtKind::Expr(value) | StmtKind::Error(_, value) => self.expressions([value]),
            StmtKind::If(condition, then, otherwise, _) => {
                self.expressions([condition]).statements([&**then]).statements(otherwise.as_deref())
            }
            StmtKind::Case { selector, items, default, .. } => self
                .expressions([selector])
                .expressions(items.iter().flat_map(|item| &item.0))
                .statements(items.iter().map(|item| &item.1))
                .statements(default.as_deref()),
            StmtKind::Loop(control, body) => match &**control {
                Loop::For { condition, steps } => self.expressions(condition).expressions(steps),
                Loop::DoWhile(value) | Loop::Repeat(value) => self.expressions([value]),
                Loop::Each(..) => self,
            }
            .statements([&**body]),
            StmtKind::Return(value) => self.expressions(value),
            StmtKind::Timed(Timing::Events(events), body) => self.events(events).statements([&**body]),
            StmtKind::Timed(_, body) => self.statements([&**body]),
            StmtKind::Assertion(assertion) => self
                .properties([&assertion.property])
                .statements(&assertion.on_pass)
                .statements(&assertion.on_failure),
            StmtKind::Declare(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Disable(_) => self,
        };
    }

    fn of_expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Constant(_) | ExprKind::Text(_) | ExprKind::Signal(_) | ExprKind::Hole => self,
            ExprKind::Unary(_, operand)
            | ExprKind::Member(operand, _)
            | ExprKind::Convert(_, operand)
            | ExprKind::Delayed(operand) => self.expressions([&**operand]),
            ExprKind::Binary(_, sides) | ExprKind::Select(_, sides) | ExprKind::Assign { sides, .. } => {
                self.expressions(&**sides)
            }
            ExprKind::Conditional(parts) => self.expressions(&**parts),
            ExprKind::Concat(_, parts)
            | ExprKind::Stream(_, parts)
            | ExprKind::Call(_, parts)
            | ExprKind::System { arguments: parts, .. }
            | ExprKind::Opaque(_, parts) => self.expressions(parts),
            ExprKind::Inside(value, set) => self.expressions([&**value]).expressions(set),
            ExprKind::Range(bounds) => self.expressions(bounds.iter().flatten()),
            ExprKind::Clock(events) => self.events(events),
            ExprKind::Sequence(sequence) => self.properties([&**sequence]),
        };
    }

    fn of_property(&mut self, property: &'a Property) {
        match property {
            Property::Expr(value) => self.expressions([value]),
            Property::Concat(parts) => self.properties(parts.iter().map(|part| &part.1)),
            Property::Repeat(_, _, inner)
            | Property::FirstMatch(inner)
            | Property::Unary(_, _, inner)
            | Property::Strength { sequence: inner, .. }
            | Property::Locals(_, inner) => self.properties([&**inner]),
            Property::Match(inner, items) => self.properties([&**inner]).expressions(items),
            Property::Binary(_, sides) => self.properties(&**sides),
            Property::If(condition, then, otherwise) => {
                self.expressions([condition]).properties([&**then]).properties(otherwise.as_deref())
            }
            Property::Case { selector, items, default } => self
                .expressions([selector])
                .expressions(items.iter().flat_map(|item| &item.0))
                .properties(items.iter().map(|item| &item.1))
                .properties(default.as_deref()),
            Property::Abort { condition, property: inner, .. } | Property::Disable(condition, inner) => {
                self.expressions([condition]).properties([&**inner])
            }
            Property::Clocked(events, inner) => self.events(events).properties([&**inner]),
        };
    }
}
