//! The terminal interface. It solves nothing and never waits.
//!
//! Keys become actions, `update` applies those to the `state`, and `view` draws it. Whatever touches
//! the world is an `Effect` that `terminal` carries out, and what is slow goes to `analysis`.

mod analysis;
mod keys;
mod preferences;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod view;

pub use preferences::Preferences;
pub use terminal::session::{Configuration, Exporter, Session};
