//! The design as written, once elaborated: typed signals, expressions, statements and assertions,
//! each with its place. Nothing here does I/O, or gives them a meaning.
//!
//! The front end's tree is the JSON form of these types, with each struct as a list of its fields.

mod assertion;
mod code;
mod expression;
mod source;
mod statement;
mod structure;
mod types;
mod validate;
mod visit;

pub use assertion::{Assertion, Connective, Directive, Modality, Property, Range, Repetition, Site};
pub use expression::{Binary, Conversion, Expr, ExprKind, Slice, Unary};
pub use source::{File, Span};
pub use statement::{CaseKind, Edge, Event, Loop, Stmt, StmtKind, Timing};
pub use structure::{
    Child, Design, Direction, Item, Lifetime, Module, NetKind, ProcessKind, Reference, Scope, ScopeName,
    Signal, Strength, Strengths, Subroutine,
};
pub use types::{Blank, Dimension, Shape, Type, TypeId};
pub use visit::Part;
