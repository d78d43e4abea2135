//! Procedural statements. Hints to synthesis, such as `unique`, are not kept.

use serde::Deserialize;

use super::{Assertion, Dimension, Expr, Reference, Span};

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
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Case {
        kind: CaseKind,
        selector: Expr,
        items: Vec<(Vec<Expr>, Stmt)>,
        default: Option<Box<Stmt>>,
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
pub struct Event {
    pub edge: Edge,
    pub signal: Expr,
    /// After `iff`.
    pub condition: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Edge {
    #[serde(rename = "None_")]
    Change,
    #[serde(rename = "PosEdge")]
    Rising,
    #[serde(rename = "NegEdge")]
    Falling,
    #[serde(rename = "BothEdges")]
    Both,
}
