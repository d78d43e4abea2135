//! Decides claims that clause learning is bad at, on the gates as the design has them.
//!
//! Arithmetic over few bits is enumerated, and a memory is taken one address at a time.

mod columns;
pub mod enumeration;
mod pivot;
mod split;
mod subproblem;
mod window;

pub use split::{Decision, Splitter};
pub use subproblem::Subproblem;
pub use window::{Window, known_facts};
