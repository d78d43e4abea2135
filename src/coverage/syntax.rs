//! Finds each assignment in the tree, with the conditions that lead to it, so that text can be made of it.

use itertools::Itertools;
use rtl::{
    Binary, CaseKind, Design, Event, Expr, ExprKind, Item, Module, Part, Shape, Span, Stmt, StmtKind, Timing,
    Unary,
};
use rustc_hash::FxHashMap;

/// An assignment with a plain `=` or `<=`, or the declaration of a net with its value.
#[derive(Clone)]
pub struct Site<'a> {
    /// `None` for a declaration.
    pub target: Option<&'a Expr>,
    /// The target as it is written.
    pub name: String,
    pub value: &'a Expr,
    /// `None` where no assertion outside could say when it runs: in a loop or a subroutine.
    pub home: Option<Home<'a>>,
}

#[derive(Clone)]
pub struct Home<'a> {
    pub module: &'a Module,
    /// Of the item that it is in, and whether that is in a generate block.
    pub item: Span,
    pub is_generated: bool,
    /// The body of its process, and what that waits for.
    pub process: Option<(&'a Stmt, &'a [Event])>,
    /// Outermost first.
    pub conditions: Vec<Condition>,
}

/// Text that can stand beside `&&`, and the same for its opposite.
#[derive(Clone, PartialEq, Eq)]
pub struct Condition {
    pub holds: String,
    pub fails: String,
}

pub struct Sites<'a> {
    pub rtl: &'a Design,
    pub by_span: FxHashMap<Span, Site<'a>>,
}

impl Condition {
    fn opposite(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

impl<'a> Sites<'a> {
    pub fn new(rtl: &'a Design) -> Self {
        let mut this = Self { rtl, by_span: FxHashMap::default() };
        for module in &rtl.modules {
            let home = |item, scope: usize, process| Home {
                module,
                item,
                is_generated: scope > 0,
                process,
                conditions: Vec::new(),
            };
            for (scope, item) in &module.items {
                match item {
                    Item::Assign { assignment, .. } => {
                        this.add(assignment, Some(home(assignment.span, *scope, None)))
                    }
                    Item::Process(_, body) => {
                        let events = match &body.kind {
                            StmtKind::Timed(Timing::Events(events), _) => &events[..],
                            _ => &[],
                        };
                        this.walk(body, Some(home(body.span, *scope, Some((body, events)))));
                    }
                    _ => {}
                }
            }
            module.subroutines.iter().flatten().for_each(|own| this.walk(&own.body, None));
            for (signal, value) in
                module.signals.iter().filter_map(|own| Some((own, own.initializer.as_ref()?)))
            {
                let span = signal.span.through(value.span);
                let is_net = matches!(signal.lifetime, rtl::Lifetime::Net(_));
                let home = is_net.then(|| home(span, signal.scope, None));
                this.by_span.insert(span, Site { target: None, name: signal.name.clone(), value, home });
            }
        }
        this
    }

    fn add(&mut self, assignment: &'a Expr, home: Option<Home<'a>>) {
        let ExprKind::Assign { sides, .. } = &assignment.kind else { return };
        let [target, value] = &**sides;
        let between =
            self.rtl.text(Span { start: target.span.end, end: value.span.start, ..assignment.span });
        if ["=", "<="].contains(&one_line(between).trim_end_matches(['(', ' '])) {
            let site = Site { target: Some(target), name: self.text(target), value, home };
            self.by_span.insert(assignment.span, site);
        }
    }

    fn walk(&mut self, statement: &'a Stmt, home: Option<Home<'a>>) {
        let under = |more: Vec<Condition>| {
            home.clone().map(|home| Home { conditions: [home.conditions, more].concat(), ..home })
        };
        match &statement.kind {
            StmtKind::Expr(assignment) => self.add(assignment, home),
            StmtKind::If(condition, then, otherwise, _) => {
                let condition = self.condition(condition);
                self.walk(then, under(vec![condition.clone()]));
                otherwise.iter().for_each(|own| self.walk(own, under(vec![condition.clone().opposite()])));
            }
            StmtKind::Case { kind, selector, items, default, .. } => {
                let tests = items.iter().map(|(labels, _)| self.label(*kind, selector, labels)).collect_vec();
                items
                    .iter()
                    .zip(&tests)
                    .for_each(|((_, own), test)| self.walk(own, under(vec![test.clone()])));
                let none = tests.into_iter().map(Condition::opposite).collect();
                default.iter().zip([under(none)]).for_each(|(own, home)| self.walk(own, home));
            }
            kind => {
                let home = home.filter(|_| !matches!(kind, StmtKind::Loop(..)));
                for part in Part::Stmt(statement).children() {
                    if let Part::Stmt(inner) = part {
                        self.walk(inner, home.clone());
                    }
                }
            }
        }
    }

    pub fn text(&self, expression: &Expr) -> String {
        one_line(self.rtl.text(expression.span))
    }

    /// In brackets, unless it can do without.
    pub fn operand(&self, expression: &Expr) -> String {
        let text = self.text(expression);
        let is_open = matches!(
            bare(expression).kind,
            ExprKind::Binary(..) | ExprKind::Conditional(_) | ExprKind::Inside(..) | ExprKind::Unary(..)
        );
        if is_open && !is_bracketed(&text) { format!("({text})") } else { text }
    }

    fn condition(&self, expression: &Expr) -> Condition {
        let (text, operand) = (self.text(expression), self.operand(expression));
        match &bare(expression).kind {
            ExprKind::Unary(Unary::LogicalNot, inner) => {
                Condition { holds: text, fails: self.operand(inner) }
            }
            ExprKind::Binary(Binary::LogicalOr, _) | ExprKind::Conditional(_) => {
                Condition { fails: format!("!{operand}"), holds: operand }
            }
            _ => Condition { holds: text, fails: format!("!{operand}") },
        }
    }

    fn label(&self, kind: CaseKind, selector: &Expr, labels: &[Expr]) -> Condition {
        let selector = self.operand(selector);
        if let (CaseKind::Normal, [label]) = (kind, labels) {
            let label = self.operand(label);
            return Condition {
                holds: format!("{selector} == {label}"),
                fails: format!("{selector} != {label}"),
            };
        }
        let holds =
            format!("{selector} inside {{{}}}", labels.iter().map(|label| self.text(label)).join(", "));
        Condition { fails: format!("!({holds})"), holds }
    }

    /// The assignment with one bit of its value inverted, or every bit.
    pub fn wrong(&self, span: Span, bit: Option<usize>) -> String {
        let whole = one_line(self.rtl.text(span));
        let rewritten = self.by_span.get(&span).and_then(|Site { name, value, .. }| {
            let (ty, operand) = (self.rtl.ty(value.ty), self.operand(value));
            (ty.packed && !operand.starts_with("'{") && !matches!(bare(value).kind, ExprKind::Stream(..)))
                .then_some(())?;
            let value = match bit {
                None => format!("~{operand}"),
                // An unsigned mask would change how a signed value is extended.
                Some(bit) => {
                    let sign = if self.rtl.is_signed(bare(value)) { "s" } else { "" };
                    format!("{operand} ^ {}'{sign}h{}{}", ty.width, 1 << (bit % 4), "0".repeat(bit / 4))
                }
            };
            let value =
                if matches!(ty.shape, Shape::Enum(..)) { format!("type({name})'({value})") } else { value };
            let operator = if whole.strip_prefix(name)?.trim_start().starts_with("<=") { "<=" } else { "=" };
            Some(format!("{name} {operator} {value}"))
        });
        let bits = bit.map_or("every bit".into(), |bit| format!("bit {bit}"));
        rewritten.unwrap_or_else(|| format!("{whole} /* with {bits} inverted */"))
    }
}

/// Without the conversions that its place gives it.
pub fn bare(mut expression: &Expr) -> &Expr {
    while let ExprKind::Convert(rtl::Conversion::Implicit | rtl::Conversion::Propagated, inner) =
        &expression.kind
    {
        expression = inner;
    }
    expression
}

pub fn unbracketed(text: &str) -> &str {
    if is_bracketed(text) { &text[1..text.len() - 1] } else { text }
}

fn is_bracketed(text: &str) -> bool {
    let mut depths = text.chars().scan(0, |depth, c| {
        *depth += i32::from(c == '(') - i32::from(c == ')');
        Some(*depth)
    });
    depths.position(|depth| depth == 0) == Some(text.chars().count().saturating_sub(1))
        && text.starts_with('(')
}

/// Source text without its line breaks and comments.
pub fn one_line(text: &str) -> String {
    let tokens = project::lexer::tokens(text);
    let spaced = tokens.iter().enumerate().flat_map(|(at, token)| {
        [if at > 0 && tokens[at - 1].end() < token.offset { " " } else { "" }, token.text]
    });
    spaced.collect()
}
