//! Assertions, with named sequences and properties written out.

use serde::Deserialize;

use super::{Event, Expr, Reference, Span, Stmt};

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

/// A property or a sequence.
#[derive(Deserialize)]
pub enum Property {
    Expr(Expr),
    /// Each after its delay, `##[m:n]`.
    Concat(Vec<(Range, Property)>),
    Repeat(Repetition, Range, Box<Property>),
    /// `(sequence, assignments)`.
    Match(Box<Property>, Vec<Expr>),
    FirstMatch(Box<Property>),
    Unary(Modality, Option<Range>, Box<Property>),
    Binary(Connective, Box<[Property; 2]>),
    Strength {
        is_strong: bool,
        sequence: Box<Property>,
    },
    If(Expr, Box<Property>, Option<Box<Property>>),
    Case {
        selector: Expr,
        items: Vec<(Vec<Expr>, Property)>,
        default: Option<Box<Property>>,
    },
    Abort {
        accepts: bool,
        is_synchronous: bool,
        condition: Expr,
        property: Box<Property>,
    },
    Disable(Expr, Box<Property>),
    Clocked(Vec<Event>, Box<Property>),
    /// The body of a named one that has local variables.
    Locals(Vec<Reference>, Box<Property>),
}

/// `[min:max]`; `None` is `$`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Range {
    pub min: u32,
    pub max: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Repetition {
    Consecutive,
    Nonconsecutive,
    GoTo,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Modality {
    Not,
    NextTime,
    SNextTime,
    Always,
    SAlways,
    Eventually,
    SEventually,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Connective {
    And,
    Or,
    Intersect,
    Throughout,
    Within,
    Iff,
    Until,
    SUntil,
    UntilWith,
    SUntilWith,
    Implies,
    OverlappedImplication,
    NonOverlappedImplication,
    OverlappedFollowedBy,
    NonOverlappedFollowedBy,
}
