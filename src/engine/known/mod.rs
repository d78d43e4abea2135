//! What is known so far, and what it suggests for a later run.

pub mod claims;
pub mod event;
pub mod findings;
pub mod hints;
pub mod snapshot;
