//! Whether two versions of a design give the same outputs, and where they part if not.
//!
//! Both go into one design, which the engine checks as it does any other. What the versions have in common is only a
//! hint to it, so no verdict rests on a match of names.

mod miter;
mod pairing;
mod parting;
mod revision;
mod versions;

pub use miter::hints;
pub use parting::Parting;
pub use versions::{Against, Baseline, Compared};

/// What a waiver calls a port that only one version has.
pub const CHECK: &str = "port";
