//! Decides claims that clause learning is bad at, on the gates as the design has them.
//!
//! Arithmetic over few bits is enumerated, and a memory is taken one address at a time.

mod columns;
pub mod enumeration;
mod formula;
mod pivot;
mod split;
mod window;

pub use formula::Formula;
pub use split::{Outcome, Splitter};
pub use window::Window;
