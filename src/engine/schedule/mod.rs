//! Phases and their lanes: what a method runs on. Nothing here knows of any method.

pub mod board;
pub mod control;
pub mod lane;
pub mod phase;
pub mod race;
pub mod task;
