//! The commands that take a design from Yosys's reader to a flat netlist of the cells we know.
//!
//! They optimise as little as they can. Yosys's optimiser gives `x` and uninitialised state
//! whichever value suits it, which proves what is false; the engine simplifies soundly later.
//! Clocks, resets and the timing of assertions are left for `netlist` to model.

use itertools::Itertools;
use project::Stage;
use project::lexer::{is_identifier, tokens};

use super::netlist::WORD_CELLS;

pub const MARKS: &str = include_str!("steps/marks.ys");
const DRIVERS: &str = include_str!("steps/drivers.ys");
pub const MEMORIES: &str = include_str!("steps/memories.ys");
const FLATTEN: &str = include_str!("steps/flatten.ys");

/// A file that the steps need beside them, and its text.
pub const ALWAYS_MAP: (&str, &str) = ("firstfail-always.v", include_str!("steps/always.v"));
/// What they write.
pub const NETLIST: &str = "firstfail-netlist.json";
pub const MEMORY_LIST: &str = "firstfail-memories.txt";
pub const MERGE_REPEATS: &str = "opt_merge t:$_BUF_";
/// Logged where an earlier warning of two drivers has lost its force.
pub const DRIVERS_ARE_FINAL: &str = "firstfail-drivers-are-final";
/// Logged with a pattern, before the count of what that matches.
pub const PROBE: &str = "firstfail-probe";

/// What must follow `proc -noopt`, wherever a script first turns processes into cells.
pub fn after_proc(stage: &Stage) -> String {
    let counters = stage.files.values().flat_map(|staged| {
        let loops = tokens(&staged.text).into_iter().tuple_windows();
        loops
            .filter(|(word, _, name)| word.text == "for" && is_identifier(name.text))
            .map(|(.., name)| name.text)
    });
    let counters = counters.unique().map(|name| format!("w:{name} %u w:*.{name} %u")).join(" ");
    format!("{MARKS}select -set counters w:* %n w:* %i {counters} s:32 %i\n{DRIVERS}{MEMORIES}")
}

/// Everything between the commands that read a design and the netlist file.
pub fn whole(reading: &[String], stage: &Stage) -> String {
    // `techmap` leaves a cell alone if it does not know its type.
    let kinds = || WORD_CELLS.split_whitespace();
    let steps = [
        "verilog_defaults -add -ppdump",
        &reading.join("\n"),
        // SymbiYosys too starts afresh after the script.
        "select -clear\nhierarchy -check -auto-top\nproc -noopt",
        &after_proc(stage),
        FLATTEN,
        &kinds().map(|kind| format!("chtype -map {kind} $__{kind}")).join("\n"),
        "techmap",
        &kinds().map(|kind| format!("chtype -map $__{kind} {kind}")).join("\n"),
        &format!("opt_clean\nwrite_json {NETLIST}\n"),
    ];
    steps.join("\n")
}
