//! The real binary, used as a person or a script would use it.

mod against;
mod aiger;
mod auto;
mod cache;
mod coverage;
mod coverage_oracle;
mod encodings;
mod everyday;
mod farm;
mod guarding;
mod interface;
mod keeping;
mod machines;
mod monitors;
mod random_property;
mod reports;
mod sby;
mod semantics;
mod slang;
mod sound;
mod support;
mod sva;
mod tcl;
mod terminal;
mod verilog;
mod watching;
