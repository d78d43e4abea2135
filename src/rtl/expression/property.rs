//! Properties and sequences, with the named ones written out.

use serde::Deserialize;

use super::{Event, Expr, Reference};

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
