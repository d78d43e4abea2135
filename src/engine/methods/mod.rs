//! The ways to decide a property. Each is plain code on a lane.

pub mod bmc;
pub mod cases;
pub mod consequences;
pub mod deep;
pub mod explore;
pub mod ic3;
pub mod induction;
pub mod repair;
pub mod shorten;
pub mod simulation;
pub mod stimulus;
pub mod sweep;
pub mod ternary;
#[cfg(test)]
mod tests;
pub mod vacuity;
pub mod words;
