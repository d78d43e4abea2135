//! The real binary, used as a person or a script would use it.

mod aiger;
mod cache;
mod farm;
mod icarus;
mod interface;
mod random_module;
mod reports;
mod slang;
mod support;
mod terminal;
mod verilog;
