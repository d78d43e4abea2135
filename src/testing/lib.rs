//! What the tests of several crates share: random circuits, and an oracle for them.

mod circuits;
mod oracle;
mod words;

use std::sync::Arc;

use circuit::Design;
pub use circuits::{edit, sketch, temporal};
use frontend::{Loaded, load};
pub use oracle::{has_fair_loop, longest_run, oracle, step};
use project::{Frontend, Target, VerilogOptions};
use proptest::test_runner::{Config, RngSeed};
pub use words::{ram, tiny_fifo};

/// A fixed seed, so that a failure repeats. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` explore further.
pub fn config(cases: u32) -> Config {
    let given = Config::default();
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { cases },
        rng_seed: if given.rng_seed == RngSeed::Random { RngSeed::Fixed(2018) } else { given.rng_seed },
        failure_persistence: None,
        max_shrink_iters: 2000,
        ..given
    }
}

pub fn parse(aiger: &str) -> Arc<Design> {
    Arc::new(frontend::aiger::parse(aiger.as_bytes()).unwrap())
}

/// Reads SystemVerilog through slang, as the file `top.sv`.
pub fn elaborate(source: &str) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    // The same path each time, so that one text is an edit of another.
    let file = std::env::temp_dir().join(format!(
        "firstfail-{}-{:?}",
        std::process::id(),
        std::thread::current().id()
    ));
    std::os::unix::fs::symlink(folder.path(), &file).unwrap();
    std::fs::write(file.join("top.sv"), source).unwrap();
    let verilog = VerilogOptions { frontend: Frontend::Slang, ..VerilogOptions::default() };
    let loaded = load(&Target { files: vec![file.join("top.sv")], verilog, ..Target::default() }, &|| false);
    std::fs::remove_file(file).unwrap();
    loaded
}
