//! firstfail finds which assertions of a hardware design fail first.
//!
//! The product is the `firstfail` command, and this library exports only its entry point. The other
//! folders of `src` are crates of their own, which `docs/architecture.md` describes.

mod cli;

/// Runs the command line of this process, and returns its exit status.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
