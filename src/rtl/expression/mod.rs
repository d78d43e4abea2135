//! Expressions. The front end has made every conversion explicit, so operands that meet have one type.

mod property;

use serde::Deserialize;

use super::{Dimension, Span, TypeId};
pub use property::{Connective, Modality, Property, Range, Repetition};

#[derive(Deserialize)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

impl Expr {
    pub fn signal(&self) -> Option<Reference> {
        if let ExprKind::Signal(signal) = self.kind { Some(signal) } else { None }
    }

    /// The signals that an assignment to this would write.
    pub fn roots(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let next = pending.pop()?;
                match &next.kind {
                    ExprKind::Signal(_) => return Some(next),
                    ExprKind::Select(_, sides) | ExprKind::Assign { sides, .. } => pending.push(&sides[0]),
                    ExprKind::Member(inner, _) | ExprKind::Convert(_, inner) => pending.push(inner),
                    ExprKind::Concat(_, parts) | ExprKind::Stream(_, parts) => pending.extend(parts),
                    ExprKind::Opaque(_, parts) => pending.extend(parts.first()),
                    _ => {}
                }
            }
        })
    }
}

#[derive(Deserialize)]
pub enum ExprKind {
    /// A literal, a parameter or the like: the digits `0`, `1`, `x` and `z`, highest first.
    Constant(Box<str>),
    /// A constant of the type `string`.
    Text(Box<str>),
    Signal(Reference),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// The condition and its two values.
    Conditional(Box<[Expr; 3]>),
    /// A concatenation, an assignment pattern or a replication: so many times these, leftmost first.
    Concat(usize, Vec<Expr>),
    /// `{<< size {...}}`; the size is 0 for `>>`.
    Stream(usize, Vec<Expr>),
    /// The value, and an index whose meaning the slice gives. The type tells how many elements.
    Select(Slice, Box<[Expr; 2]>),
    /// A field, by its position in the type.
    Member(Box<Expr>, usize),
    Convert(Conversion, Box<Expr>),
    Inside(Box<Expr>, Vec<Expr>),
    /// `[low:high]` in a set; `None` is `$`.
    Range(Box<[Option<Expr>; 2]>),
    /// In `a += b` the value is `Hole + b`. For an output port or argument, `Hole` is what comes out.
    Assign {
        blocking: bool,
        sides: Box<[Expr; 2]>,
    },
    Hole,
    /// An assignment with a delay inside it, as in `q <= #1 d`.
    Delayed(Box<Expr>),
    Call(Reference, Vec<Expr>),
    /// A system function or task, or a built-in method, whose object is the first argument.
    System {
        name: Box<str>,
        is_standard: bool,
        arguments: Vec<Expr>,
    },
    /// The clock argument of a function such as `$past`.
    Clock(Vec<Event>),
    /// A sequence as the object of `.triggered`.
    Sequence(Box<Property>),
    /// Something that only a simulator can do, and the expressions in it.
    Opaque(Box<str>, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Slice {
    /// `[index]`, `[index +: n]`, or `[a:b]` by the lower of the two.
    Up,
    /// `[index -: n]`.
    Down,
}

impl Slice {
    /// How many elements lie to the right of the `count` that an index selects.
    pub fn position(self, dimension: Dimension, index: i64, count: usize) -> i64 {
        let others = count as i64 - 1;
        let lowest = index - if self == Self::Down { others } else { 0 };
        dimension.position(lowest + if dimension.ascends() { others } else { 0 })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Conversion {
    Implicit,
    Explicit,
    /// The type that the context gives an operand. Its sign, not the operand's, decides the extension.
    Propagated,
    /// A stream fills its target from the left.
    StreamingConcat,
    BitstreamCast,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Unary {
    Plus,
    Minus,
    BitwiseNot,
    BitwiseAnd,
    BitwiseOr,
    BitwiseXor,
    BitwiseNand,
    BitwiseNor,
    BitwiseXnor,
    LogicalNot,
    Preincrement,
    Predecrement,
    Postincrement,
    Postdecrement,
}

impl Unary {
    pub fn writes(self) -> bool {
        matches!(self, Self::Preincrement | Self::Predecrement | Self::Postincrement | Self::Postdecrement)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Mod,
    Power,
    BinaryAnd,
    BinaryOr,
    BinaryXor,
    BinaryXnor,
    Equality,
    Inequality,
    CaseEquality,
    CaseInequality,
    WildcardEquality,
    WildcardInequality,
    GreaterThanEqual,
    GreaterThan,
    LessThanEqual,
    LessThan,
    LogicalAnd,
    LogicalOr,
    LogicalImplication,
    LogicalEquivalence,
    LogicalShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftLeft,
    ArithmeticShiftRight,
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Mod => "%",
            Self::Power => "**",
            Self::BinaryAnd => "&",
            Self::BinaryOr => "|",
            Self::BinaryXor => "^",
            Self::BinaryXnor => "~^",
            Self::Equality => "==",
            Self::Inequality => "!=",
            Self::CaseEquality => "===",
            Self::CaseInequality => "!==",
            Self::WildcardEquality => "==?",
            Self::WildcardInequality => "!=?",
            Self::GreaterThanEqual => ">=",
            Self::GreaterThan => ">",
            Self::LessThanEqual => "<=",
            Self::LessThan => "<",
            Self::LogicalAnd => "&&",
            Self::LogicalOr => "||",
            Self::LogicalImplication => "->",
            Self::LogicalEquivalence => "<->",
            Self::LogicalShiftLeft => "<<",
            Self::LogicalShiftRight => ">>",
            Self::ArithmeticShiftLeft => "<<<",
            Self::ArithmeticShiftRight => ">>>",
        }
    }

    pub fn is_shift(self) -> bool {
        matches!(
            self,
            Self::LogicalShiftLeft
                | Self::LogicalShiftRight
                | Self::ArithmeticShiftLeft
                | Self::ArithmeticShiftRight
        )
    }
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

/// A signal or a subroutine. A module that another one refers to has a single instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Reference {
    pub module: u32,
    pub index: u32,
}
