//! From a failure to its causes and to a proved fix: `--fixes`, `--why`, `--sarif` and `--reset auto`.

use serde_json::{Value, json};

use crate::support::{Run, Sandbox, project_file};
use crate::terminal::Terminal;

const RESET: &str = "--reset=!rst_n";

fn planted(right: &str, wrong: &str) -> Sandbox {
    let (sandbox, text) =
        (Sandbox::new(), std::fs::read_to_string(project_file("tests/cases/mending.sv")).unwrap());
    assert!(text.contains(right), "{right}");
    sandbox.write("top.sv", text.replacen(right, wrong, 1));
    sandbox
}

fn apply(sandbox: &Sandbox, fix: &Value) {
    let patched = Run::from(
        sandbox
            .program("patch", &["-p1", "--binary", "-i", fix["patch"].as_str().unwrap()])
            .output()
            .unwrap(),
    );
    assert_eq!(patched.status, 0, "{}{}", patched.stdout, patched.stderr);
}

/// The best fix is on one of these lines, and with it the whole check passes.
fn mends(right: &str, wrong: &str, lines: std::ops::RangeInclusive<u64>) {
    let sandbox = planted(right, wrong);
    let report = sandbox.check(&["top.sv", RESET, "--fixes=out", "--global"]).json();
    let fix = &report["fixes"][0];
    assert!(
        fix["line"].as_u64().is_some_and(|line| lines.contains(&line)),
        "{wrong}: {} {}",
        report["fixes"],
        report["suspects"]
    );
    assert_eq!((&fix["checked"], &report["suspects"][0]["line"]), (&json!("proved"), &fix["line"]));
    apply(&sandbox, fix);
    assert_eq!(
        sandbox.check(&["top.sv", RESET, "--fail-vacuous", "--certify", "--fixes=out"]).status,
        0,
        "{fix}"
    );
    assert!(sandbox.list("out").is_empty());
}

#[test]
fn a_wrong_expression_is_mended() {
    mends("a - b", "a + b", 3..=3);
    mends("jobs + 1;", "jobs + 2;", 28..=28);
}

#[test]
fn a_wrong_constant_or_width_is_mended() {
    mends("LIMIT = 5", "LIMIT = 4", 6..=23);
    mends("jobs <= 0", "jobs <= 1", 17..=17);
    mends("logic [3:0] kept", "logic [2:0] kept", 9..=9);
}

#[test]
fn what_is_missing_or_misplaced_is_mended() {
    mends("      jobs <= 0;\n", "", 16..=16);
    mends("    else ready <= 1'b0;\n", "", 33..=33);
    mends(".a(x), .b(y)", ".a(y), .b(x)", 3..=11);
}

#[test]
fn a_bug_that_breaks_no_safety_assertion_is_mended() {
    mends("if (start) state", "if (start && !start) state", 20..=20);
    mends("state != IDLE", "state != IDLE || start", 12..=12);
}

#[test]
fn no_fix_loses_a_cover_and_a_change_to_the_checks_is_kept_apart() {
    let text = "module top(input clk, a, b, output logic both = 0);\r\n  always @(posedge clk) both <= a && b; // \u{e9}\r\n";
    let checks = "  always @* assert (!both);\r\n  always @* cover (both);\r\nendmodule";
    let sandbox = Sandbox::new();
    let latin = |text: String| Vec::from_iter(text.chars().map(|c| c as u8));
    let report =
        sandbox.write("top.sv", latin(format!("{text}{checks}"))).check(&["top.sv", "--fixes=out"]).json();
    assert_eq!(report["fixes"], json!([]));
    assert!(
        report["proposals"].as_array().into_iter().flatten().all(|own| own["changes"] == "checks"),
        "{report}"
    );

    // A patch is of the file's own bytes.
    let wanted = "  assert property (@(posedge clk) 1 |=> both == $past(a || b));\r\nendmodule";
    let report =
        sandbox.write("top.sv", latin(format!("{text}{wanted}"))).check(&["top.sv", "--fixes=out"]).json();
    apply(&sandbox, &report["fixes"][0]);
    assert_eq!(
        std::fs::read(sandbox.path("top.sv")).unwrap(),
        latin(format!("{}{wanted}", text.replace("&&", "||")))
    );
}

#[test]
fn a_fix_of_one_of_two_bugs_says_what_it_leaves() {
    let sandbox = planted("a - b", "a + b");
    sandbox.write(
        "top.sv",
        sandbox.read("top.sv").replace("jobs + 1;", "jobs + 2;").replace("  ends:", "  // ends:"),
    );
    let report = sandbox.check(&["top.sv", RESET, "--fixes=out"]).json();
    let fixes = report["fixes"].as_array().unwrap();
    assert!(
        !fixes.is_empty()
            && fixes.iter().all(|own| own["leaves"].as_array().is_some_and(|left| left.len() == 1)),
        "{fixes:?}"
    );
}

#[test]
fn why_goes_back_to_the_reset_and_sarif_names_the_lines() {
    let sandbox = planted("jobs <= 0", "jobs <= 1");
    let run = sandbox.check(&["top.sv", RESET, "--why=counts", "--suspects", "--sarif=out.sarif"]);
    let chain = run.property("counts")["why"].clone();
    assert_eq!(
        (&chain[1]["signal"], &chain[1]["origin"], &chain[1]["because"][0]["text"]),
        (&json!("jobs"), &json!("reset"), &json!("jobs <= 1"))
    );
    let sarif: Value = serde_json::from_str(&sandbox.read("out.sarif")).unwrap();
    let found = |own: &Value| {
        (own["ruleId"].clone(), own["locations"][0]["physicalLocation"]["region"]["startLine"].clone())
    };
    assert_eq!(
        [0, 1].map(|at| found(&sarif["runs"][0]["results"][at])),
        [(json!("assertion"), json!(45)), (json!("suspect"), json!(17))]
    );
    assert!(
        sandbox
            .run(&["check", "top.sv", RESET, "--why=counts", "--sarif=out.sarif"])
            .stdout
            .contains("jobs is 1 in cycle 0, from the reset")
    );
    sandbox.check(&["top.sv", RESET, "--why=nothing"]).assert_refused("--why `nothing` matches no property");
    let gates = sandbox.copy("assets/demo/fifo.aag").check(&["fifo.aag", "--why=*"]);
    assert!(gates.properties().iter().any(|own| own["why"].as_array().is_some_and(|chain| chain.len() > 1)));
}

#[test]
fn a_forgotten_reset_is_pointed_out_and_found() {
    let sandbox = planted("", "");
    assert!(sandbox.check(&["top.sv"]).warnings().contains("try --reset '!rst_n'"));
    let run = sandbox.check(&["top.sv", "--reset=auto"]);
    assert_eq!((run.status, &run.json()["settings"]["reset"]), (0, &json!(["!rst_n"])));
    let counter = |name: &str| {
        format!(
            "module top(input clk, {name}, burst); logic [3:0] n; always @(posedge clk) n <= {name} ? 0 : n & {{4{{burst}}}} | n >> 1; always @* assert (n == 0); endmodule"
        )
    };
    for name in ["wipe", "auto"] {
        let run = sandbox.write("top.sv", counter(name)).check(&["top.sv", "--reset=auto"]);
        assert_eq!((run.status, &run.json()["settings"]["reset"]), (0, &json!([name])));
    }
    sandbox
        .write("top.sv", "module top(input a); always @* assert (a); endmodule")
        .check(&["top.sv", "--reset=auto"])
        .assert_refused("finds no input");
}

#[test]
fn one_key_applies_a_fix_and_one_takes_it_back() {
    let sandbox = planted("a - b", "a + b");
    let (wrong, mut terminal) = (sandbox.read("top.sv"), Terminal::start(&sandbox, &["top.sv", RESET], &[]));
    terminal
        .expect("Z shows a fix")
        .press("Z")
        .expect("+ assign difference = a - b;")
        .press("Z")
        .expect("every assertion holds");
    terminal.press("\x12").expect("1 fails first");
    assert_eq!(sandbox.read("top.sv"), wrong);
    terminal.press("q").expect_clean_exit();
}

#[test]
fn a_run_that_is_asked_for_takes_pins_and_becomes_a_cover() {
    let sandbox = planted("", "");
    let mut terminal = Terminal::start(&sandbox, &["top.sv", RESET], &[]);
    terminal
        .expect("watching")
        .press("\x10")
        .expect("Commands")
        .press("run that reaches\r")
        .expect("find a run in which");
    terminal
        .press("jobs == 1\r")
        .expect("reaches `jobs == 1` in cycle 3")
        .press("a")
        .expect("Add a signal")
        .press("start\r0i")
        .expect("must be");
    terminal.press("!1\r").expect("with start ≠ 1 @0").expect("of 4").press("@").expect("2 reached");
    assert!(sandbox.read("top.sv").ends_with("  cover property (@(posedge clk) jobs == 1);\nendmodule\n"));
    terminal.press("q").expect_clean_exit();
}
