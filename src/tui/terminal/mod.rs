//! All that touches the world: the terminal, signals, and other programs.

mod external;
mod lists;
mod projects;
mod screen;
pub mod session;
mod signals;
