//! The terminal interface: state, updates and views. It solves nothing and never waits.
//!
//! Keys become actions, `update` applies those to the `App`, and `view` draws it. Whatever touches
//! the world is an `Effect` that `session` carries out, and slow analysis goes to the `analyst`.

mod analyst;
mod app;
mod catalog;
mod external;
mod keys;
mod list;
mod picker;
mod preferences;
mod radix;
mod rows;
mod session;
mod standing;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod view;
mod viewport;
mod wave;
mod why;

pub use preferences::Preferences;
pub use session::Session;
