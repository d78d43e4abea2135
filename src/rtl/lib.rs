//! The design as written, once elaborated: typed signals, expressions, statements and assertions,
//! each with its place. Nothing here does I/O, or gives them a meaning.
//!
//! The front end's tree is the JSON form of these types, with each struct as a list of its fields.

mod code;
mod expression;
mod source;
mod spelling;
mod statement;
mod structure;
mod types;
mod validate;
mod visit;

pub use expression::{
    Binary, Connective, Conversion, Edge, Event, Expr, ExprKind, Modality, Property, Range, Reference,
    Repetition, Slice, Unary,
};
pub use source::{File, Span};
pub use spelling::{Literal, Splice, bracketed};
pub use statement::{Assertion, CaseKind, Directive, Loop, Promise, Site, Stmt, StmtKind, Timing};
pub use structure::{
    Child, Design, Direction, Item, Lifetime, Module, NetKind, ProcessKind, Scope, ScopeName, Signal,
    Strength, Strengths, Subroutine,
};
pub use types::{Blank, Dimension, Shape, Type, TypeId};
pub use visit::Part;
