//! Procedural statements.

use serde::Deserialize;

use super::{Dimension, Event, Expr, Property, Reference, Span};

#[derive(Deserialize)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Deserialize)]
pub enum StmtKind {
    /// A named block has a number, by which `Disable` knows it.
    Block(Option<u32>, Vec<Stmt>),
    Expr(Expr),
    /// Where an automatic variable takes its first value.
    Declare(Reference),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>, #[serde(default)] Option<Promise>),
    Case {
        kind: CaseKind,
        selector: Expr,
        items: Vec<(Vec<Expr>, Stmt)>,
        default: Option<Box<Stmt>>,
        #[serde(default)]
        promise: Option<Promise>,
    },
    Loop(Box<Loop>, Box<Stmt>),
    Break,
    Continue,
    Return(Option<Expr>),
    Disable(u32),
    Timed(Timing, Box<Stmt>),
    Assertion(Box<Assertion>),
    /// A call of `$error` or `$fatal`, with its index among the design's sites.
    Error(usize, Expr),
    /// The assertions of a checker that stands here, with its scope.
    Checker(usize, Vec<Stmt>),
    /// Something that only a simulator can do, and the statements in it.
    Opaque(Box<str>, Vec<Stmt>),
}

/// What an `if` or a `case` says of its branches. It changes no value.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Promise {
    /// Just one matches.
    Unique,
    /// At most one does.
    Unique0,
    /// At least one does.
    Priority,
}

#[derive(Deserialize)]
pub enum Loop {
    /// Also `while` and `forever`. What starts it comes before.
    For {
        condition: Option<Expr>,
        steps: Vec<Expr>,
    },
    DoWhile(Expr),
    Repeat(Expr),
    /// The variables of a `foreach`, outermost first.
    Each(Vec<(Reference, Dimension)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum CaseKind {
    Normal,
    WildcardXOrZ,
    WildcardJustZ,
    Inside,
}

#[derive(Deserialize)]
pub enum Timing {
    /// `@*`.
    Any,
    Events(Vec<Event>),
    /// In the module's time unit, if it is a constant.
    Delay(Option<f64>),
}

#[derive(Deserialize)]
pub struct Assertion {
    /// Its index among the design's sites.
    pub site: usize,
    /// That of an immediate assertion is an expression.
    pub property: Property,
    /// The action block.
    pub on_pass: Option<Stmt>,
    pub on_failure: Option<Stmt>,
}

/// Where an assertion is written, and what it is called there.
#[derive(Deserialize)]
pub struct Site {
    pub directive: Directive,
    pub label: Option<String>,
    pub is_concurrent: bool,
    /// Whether its action block runs only once the process has moved on.
    pub acts_later: bool,
    /// Of its keyword.
    pub span: Span,
    /// The statement on one line, which names it if it has no label.
    #[serde(default)]
    pub text: String,
    /// The rank of its file and the line by which it is listed.
    #[serde(default)]
    pub order: (usize, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Directive {
    Assert,
    Assume,
    Restrict,
    CoverProperty,
    CoverSequence,
    Expect,
    /// `$error` or `$fatal`.
    Error,
}
