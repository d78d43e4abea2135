//! `--against` and `--against-rev`.

use serde_json::json;

use crate::support::{Run, Sandbox};
use crate::terminal::Terminal;

const TANK: &str = "\
module top(input clk, push, output logic [3:0] level = 0, output idle);
  logic full = 0;
  wire fills = push && level == 7;
  assign idle = !push;
  always @(posedge clk) begin
    if (push && !full) level <= level + 1;
    full <= full || fills;
  end
endmodule
";

fn compare(old: &str, new: &str, more: &[&str]) -> Run {
    let sandbox = Sandbox::new();
    sandbox
        .write("old.sv", old)
        .write("new.sv", new)
        .check(&[&["new.sv", "--against", "old.sv", "--certify"], more].concat())
}

fn module(body: &str) -> String {
    format!(
        "module top(input clk, other, rst, go, input [7:0] a, b, output logic [7:0] out);\n{body}\nendmodule\n"
    )
}

fn git(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let identity =
        ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    let run = Run::from(sandbox.program("git", &[&identity, arguments].concat()).output().unwrap());
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

#[test]
fn the_first_difference_is_a_register_and_its_cause_a_line() {
    let run = compare(TANK, &TANK.replace("== 7", "== 6"), &[]);
    let line = |file, number| json!({"file": file, "line": 3, "text": format!("wire fills = push && level == {number};")});
    let cause = json!({"signal": "fills", "old": line("old.sv", 7), "new": line("new.sv", 6)});
    let first =
        json!({"signal": "full", "cycle": 7, "source": {"file": "new.sv", "line": 7}, "cause": cause});
    assert_eq!((run.status, run.letters("local")), (1, "FH".into()));
    assert_eq!(run.property("same.level")["first_difference"], first);
}

#[test]
fn only_outputs_decide() {
    let clocked = |body: &str| format!("always @(posedge clk) {body}");
    let (count, unset) = (
        "logic [7:0] n = 0; always @(posedge clk) n <= n + go;",
        "logic [7:0] r; always @(posedge clk) if (go) r <= a;",
    );
    let pairs: [(String, String, &[&str], i32); 13] = [
        (
            format!("{count} assign out = n;"),
            "logic [7:0] n = 255; always @(posedge clk) n <= n - go; assign out = ~n;".into(),
            &[],
            0,
        ),
        (format!("{count} assign out = n;"), format!("{count} assign out = n == 200 ? 0 : n;"), &[], 1),
        // The design's assertions do not run, and its assumptions bind both sides.
        (
            "assign out = a; always_comb assert (a == 0);".into(),
            "assign out = a; always_comb assert (0);".into(),
            &[],
            0,
        ),
        ("assign out = a;".into(), "assign out = a & 15; always_comb assume (a < 16);".into(), &[], 0),
        // Storage with one name starts alike, and no other does.
        (format!("{unset} assign out = r;"), format!("{unset} assign out = ~~r;"), &[], 0),
        (
            format!("{unset} assign out = r + 1;"),
            format!("{} assign out = s + 1;", unset.replace(" r", " s")),
            &[],
            1,
        ),
        (
            format!("{unset} assign out = r;"),
            format!("{} assign out = r;", unset.replace("r;", "r = 0;")),
            &[],
            1,
        ),
        (
            "assign out = go ? 'x : a / b;".into(),
            "wire [7:0] spare = 'x; assign out = go ? 'x : a / b;".into(),
            &[],
            0,
        ),
        ("assign out = go ? 0 : a;".into(), "assign out = go ? 'x : a;".into(), &[], 1),
        // A cycle is the same on both sides.
        (clocked("out <= a;"), "always @(negedge clk) out <= a;".into(), &[], 1),
        (clocked("out <= a;"), "always @(posedge other) out <= a;".into(), &[], 1),
        (
            clocked("out <= rst ? 0 : a;"),
            "logic [7:0] r; always @(posedge clk) r <= rst ? 255 : ~a; assign out = ~r;".into(),
            &["--reset=rst"],
            0,
        ),
        (clocked("out <= rst ? 0 : a;"), clocked("out <= rst ? 1 : a;"), &["--reset=rst"], 1),
    ];
    for (old, new, options, status) in pairs {
        let run = compare(&module(&old), &module(&new), options);
        assert_eq!(run.status, status, "{old} against {new}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_port_that_differs_is_an_error_unless_it_is_waived() {
    let wider = TANK.replace("output idle", "output [1:0] idle, input test");
    let run = compare(TANK, &wider, &[]);
    run.assert_refused("the input `test` is only in the new version");
    run.assert_refused("the output `idle` has 2 bits, and had 1");
    let run = compare(TANK, &wider, &["--waive-port=test", "--waive-port=id*"]);
    assert_eq!(
        (run.status, run.letters("local"), run.json()["waivers"].as_array().unwrap().len()),
        (0, "H".into(), 2)
    );
    let used = wider.replace("push && !full", "push && !full && !test").replacen(
        ";\n",
        ";  // firstfail waive port: for scan\n",
        1,
    );
    assert_eq!(compare(TANK, &used, &[]).status, 1);
}

#[test]
fn an_error_says_which_version_has_it() {
    compare("module top(", TANK, &[]).assert_refused("that is in the old version");
    compare(TANK, TANK, &["--coverage"]).assert_refused("a comparison does not run");
}

#[test]
fn a_revision_is_read_without_touching_the_work_tree() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "rtl/top.sv",
        TANK.replace("7", "`LAST").replace("module top", "`include \"last.svh\"\nmodule top"),
    );
    sandbox
        .write("inc/last.svh", "`define LAST 7\n")
        .write("all.f", "+incdir+inc\nrtl/top.sv\n")
        .write(".gitignore", "cache");
    sandbox.write("p.sby", "[options]\nmode prove\n[script]\nread -formal top.sv\nprep -top top\n[files]\nrtl/top.sv\ninc/last.svh\n");
    sandbox.write(
        "run.tcl",
        "analyze -sv +incdir+inc rtl/top.sv\nelaborate -top top\nclock clk\nreset -none\nprove -all\n",
    );
    let projects: [&[&str]; 4] = [&["all.f"], &["p.sby"], &["run.tcl"], &["rtl/top.sv", "--include=inc"]];
    let check =
        |project: &[&str], revision: &str| sandbox.check(&[project, &["--against-rev", revision]].concat());
    check(projects[0], "HEAD").assert_refused("git repository");
    for command in [&["init", "-q"][..], &["add", "."], &["commit", "-qm", "first"]] {
        git(&sandbox, command);
    }
    check(projects[0], "elsewhere").assert_refused("`elsewhere` is no revision");
    assert_eq!(projects.map(|project| check(project, "HEAD").status), [0; 4]);
    sandbox.write("inc/last.svh", "`define LAST 6\n");
    for project in projects {
        let run = check(project, "HEAD");
        assert_eq!(
            run.property("same.level")["first_difference"]["cause"]["old"]["file"],
            "HEAD:rtl/top.sv",
            "{project:?}"
        );
    }
    assert_eq!(git(&sandbox, &["status", "--short"]), " M inc/last.svh\n");
    // Git has neither of these.
    sandbox.write("mine.f", sandbox.read("all.f")).write("rtl/spare.sv", "module spare; endmodule");
    assert_eq!(check(&["mine.f", "rtl/spare.sv", "--top=top"], "HEAD").status, 1);
    check(&["rtl/spare.sv"], "HEAD").assert_refused("HEAD:rtl/spare.sv");
}

#[test]
fn shards_and_circuits_are_compared_too() {
    let sandbox = Sandbox::new();
    sandbox.write("old.sv", TANK).write("new.sv", TANK.replace("== 7", "== 6"));
    for shard in ["0", "1"] {
        sandbox.run(&[
            "check",
            "new.sv",
            "--against=old.sv",
            &format!("--shard={shard}/2"),
            &format!("--json={shard}.json"),
        ]);
    }
    let merged = sandbox.run(&["merge", "0.json", "1.json", "--json=-"]);
    assert_eq!(merged.property("same.level")["first_difference"]["signal"], "full");
    let gate = |operands: &str| format!("aag 3 2 0 1 1\n2\n4\n6\n6 {operands}\ni0 a\ni1 b\no0 both\n");
    sandbox.write("old.aag", gate("4 2"));
    let statuses = ["2 4", "4 3"]
        .map(|own| sandbox.write("new.aag", gate(own)).check(&["new.aag", "--against=old.aag"]).status);
    assert_eq!(statuses, [0, 1]);
}

#[test]
fn one_key_compares_each_save_with_the_present_version() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(sandbox.write("top.sv", TANK), &["top.sv"], &[]);
    terminal.expect("M keeps this version").press("M").expect("vs before").expect("2 hold");
    sandbox.write("top.sv", TANK.replace("== 7", "== 6"));
    terminal.expect("full differs first, in cycle 7: it is 1, and was 0").expect("old.level");
    terminal.expect("- wire fills = push && level == 7;").expect("+ wire fills = push && level == 6;");
    terminal.press("\tjjy").expect("Why is old.level[3:0] 8 in cycle 8?").expect("level <= level + 1");
    terminal.press("M").expect("2 hold").press("%").expect("No assertions").press("q").expect_clean_exit();
}
