//! `--auto`: what fails, what stays quiet, and waivers.

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Sandbox, project_file};
use crate::terminal::Terminal;

const RATIO: &str = "\
module top(input clk, input [3:0] a, b, output [3:0] ratio);
  assign ratio = a / b;
endmodule
";

/// A case's first line has its options.
#[test]
fn exactly_the_marked_lines_of_the_cases_fail_cold_and_warm() {
    let files = Vec::from_iter(glob::glob(&project_file("tests/cases/auto/*.sv")).unwrap().flatten());
    assert!(!files.is_empty());
    for file in &files {
        let (sandbox, text) = (Sandbox::new(), std::fs::read_to_string(file).unwrap());
        let marked = (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, text.split_once("  // ")?.1.to_owned())));
        let (marked, options) =
            (BTreeSet::from_iter(marked), text.lines().next().unwrap().split(' ').skip(1));
        let arguments =
            Vec::from_iter(["top.sv", "--certify", "--property-timeout=20"].into_iter().chain(options));
        sandbox.write("top.sv", &text);
        for _ in 0..2 {
            let run = sandbox.check(&arguments);
            let failed = run.properties().into_iter().filter(|own| own["local"] != "holds").map(|own| {
                assert_eq!(own["local"], "fails", "{own}");
                (own["source"]["line"].as_u64().unwrap(), own["auto"].as_str().unwrap().to_owned())
            });
            assert_eq!((BTreeSet::from_iter(failed), run.status), (marked.clone(), 1), "{}", file.display());
        }
    }
}

#[test]
fn a_check_hides_no_assertion_and_moves_none() {
    let text = RATIO.replace("endmodule", "  logic was = 0;\n  always @(posedge clk) was <= b == 0;\n  later: assert property (@(posedge clk) !was);\nendmodule");
    let run = Sandbox::new().write("top.sv", text).check(&["top.sv", "--auto=divide", "--suspects"]);
    assert_eq!((run.letters("local"), &run.properties()[0]["name"]), ("FF".into(), &json!("later")));
    assert_eq!(run.property("divide(a / b)")["never_assumed"], true);
}

#[test]
fn a_waived_check_is_listed_and_not_made() {
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", RATIO.replace("a / b;", "a / b;  // firstfail waive divide: software checks it"));
    let run = sandbox.check(&["top.sv", "--auto=divide"]);
    let waiver = json!({"check": "divide", "name": "divide(a / b)", "file": "top.sv", "line": 2, "reason": "software checks it"});
    assert_eq!((run.status, &run.json()["waivers"]), (0, &json!([waiver])));
    assert_eq!(sandbox.check(&["top.sv", "--auto=divide,known"]).status, 1);
    sandbox.write(
        "firstfail.yaml",
        "auto: true\nwaive: [{check: known, file: top.sv, line: 1, reason: likewise}]",
    );
    let summary = sandbox.run(&["check", "top.sv"]);
    assert!(
        summary.status == 0 && summary.stdout.contains("known(ratio)  top.sv:1  likewise"),
        "{}",
        summary.stdout
    );
}

#[test]
fn what_cannot_have_checks_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", RATIO).write("d.aag", "aag 0 0 0 0 0 1\n0\n");
    sandbox.check(&["top.sv"]).assert_refused("--auto needs none");
    sandbox.check(&["top.sv", "--auto=divisor"]).assert_refused("divide");
    sandbox.check(&["d.aag", "--auto"]).assert_refused("does not apply to an AIGER file");
    sandbox
        .write("firstfail.yaml", "\nauto: [index, divisor]")
        .check(&["top.sv"])
        .assert_refused("line 2: auto");
}

#[test]
fn one_key_starts_the_checks_on_a_design_without_assertions() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("top.sv", RATIO), &["top.sv"], &[]);
    terminal.expect("# looks for an index out of range").press("#").expect("In cycle 0, the divisor is zero");
    terminal.press("y").expect("Why does divide(a / b) fail in cycle 0?");
    sandbox.write("top.sv", RATIO.replace("a / b", "b == 0 ? 0 : a / b"));
    terminal.expect(" hold").press("q").expect_clean_exit();
}
