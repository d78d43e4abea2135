//! firstfail finds which assertions of a hardware design fail first.
//!
//! The product is the `firstfail` command; this library is how that is organised, and exports only
//! its entry point. Each module imports only from the rows above its own:
//!
//! | modules | job |
//! | --- | --- |
//! | `circuit`, `sat`, `rtl` | the and-inverter graph; the SAT solver; the design as written |
//! | `evidence`, `lower` | traces and proofs, and their checks; words and processes to gates |
//! | `load`, `engine` | files to a design; a design to verdicts |
//! | `explain` | a trace in the source's terms: why, and which lines are suspect |
//! | `workspace` | revisions, watching and the cache |
//! | `report`, `tui` | files and text; the terminal interface |
//! | `cli` | arguments and configuration |

#![deny(unsafe_code)]

mod circuit;
mod cli;
mod engine;
mod evidence;
mod explain;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod load;
mod lower;
mod report;
mod rtl;
mod sat;
#[cfg(test)]
mod testing;
mod tui;
mod workspace;

/// Runs the command line of this process, and returns its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
