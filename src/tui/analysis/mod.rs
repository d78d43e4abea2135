//! The work that is too slow for a frame, and the threads that do it.

pub mod analyst;
pub mod catalog;
pub mod differences;
pub mod ranker;
pub mod reading;
pub mod route;
pub mod worker;
