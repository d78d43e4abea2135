//! Random programs, as we lower them and as Verilator and Icarus Verilog run them. `docs/testing.md` has
//! the method.

mod choices;
mod compare;
mod gaps;
mod generate;
mod layout;
mod program;
mod shrink;
mod soak;
mod stimulus;
mod tally;
mod tools;

use std::env;
use std::path::PathBuf;

use program::Program;
use stimulus::Stimulus;
use tools::{Simulator, Tools};

fn setting(name: &str) -> Option<String> {
    env::var(format!("FIRSTFAIL_TEST_{name}")).ok()
}

#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn simulators_agree() {
    let seeds = setting("SEEDS").map_or(0..1000, |given| {
        let (first, end) = given.split_once("..").expect("seeds are given as FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let usual = || PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("differences");
    let folder = setting("DIFFERENCES").map_or_else(usual, PathBuf::from);
    let most_shrunk = setting("SHRINK").map_or(3, |count| count.parse().unwrap());
    let is_wanted =
        |simulator: &Simulator| setting("SIMULATOR").is_none_or(|name| name == format!("{simulator:?}"));
    let among: Vec<_> = Simulator::ALL.into_iter().filter(is_wanted).collect();
    let tally = soak::run(seeds, &among, &folder, most_shrunk);
    assert_eq!(tally.findings(), 0, "the programs are in {}", folder.display());
    if among.len() > 1 && setting("THEMES").is_none() {
        tally.assert_broad();
    }
}

/// A comparison that could not fail would pass too. So the simulators get a program that differs from ours.
#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn a_planted_difference_is_found() {
    let program = |ours: &str, theirs: &str| {
        Program::from_text(format!(
            "module dut(input clk, input [63:0] in, output [63:0] out);\n\
             `ifdef FORMAL\nassign out = {ours};\n`else\nassign out = {theirs};\n`endif\nendmodule\n"
        ))
    };
    let programs = [
        program("in + 1", "in + 1"),
        program("in[7:0] >>> 1", "$signed(in[7:0]) >>> 1"),
        program("1'bx", "1'b0"),
        program("undeclared", "in"),
    ];
    let verdicts = compare::judge(&Tools::new(), &programs, &Stimulus::new(0), &Simulator::ALL);
    let kinds: Vec<_> = verdicts.iter().map(|verdict| verdict.kind()).collect();
    use compare::Kind::{Agreed, Differs, Refused};
    assert_eq!(kinds, [Agreed, Differs, Differs, Refused]);
    assert!(Simulator::ALL.iter().all(|&simulator| verdicts[1].differs_from(simulator)));
}

/// With `FIRSTFAIL_TEST_PROGRAM`, runs a saved program again. Otherwise runs those that once differed.
#[test]
#[ignore = "needs Verilator and Icarus Verilog"]
fn saved_programs_agree() {
    let usual =
        || format!("{}/tests/simulators/saved/*.sv", glob::Pattern::escape(env!("CARGO_MANIFEST_DIR")));
    let paths: Vec<_> = glob::glob(&setting("PROGRAM").unwrap_or_else(usual)).unwrap().flatten().collect();
    assert!(!paths.is_empty(), "no such program");
    let programs: Vec<_> =
        paths.iter().map(|path| Program::from_text(std::fs::read_to_string(path).unwrap())).collect();
    let verdicts = compare::judge(&Tools::new(), &programs, &Stimulus::new(0), &Simulator::ALL);
    for (path, verdict) in paths.iter().zip(&verdicts) {
        println!("{}\n{verdict}", path.display());
    }
    assert!(verdicts.iter().all(|verdict| verdict.kind() == compare::Kind::Agreed));
}
