//! What the interface knows and where its user is. Nothing here draws or does I/O.

pub mod app;
pub mod coverage;
pub mod list;
mod looking;
mod pane;
pub mod picker;
pub mod radix;
pub mod rows;
pub mod source;
pub mod standing;
pub mod suspects;
pub mod topic;
pub mod viewport;
pub mod wants;
pub mod wave;
pub mod why;
