//! The real binary, used as a person or a script would use it.

mod aiger;
mod cache;
mod farm;
mod interface;
mod reports;
mod support;
mod terminal;
mod verilog;
