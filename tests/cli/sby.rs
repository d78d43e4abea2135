//! Standing in for SymbiYosys: its rules, its tasks and its paths.

use serde_json::json;

use crate::support::{Run, Sandbox, endless_design};

/// `c` counts the cycles.
fn project(options: &str, body: &str) -> String {
    let module = format!(
        "module top(input clk, a); reg [7:0] c = 0; always @(posedge clk) c <= c + 1;\n{body}\nendmodule"
    );
    format!(
        "[options]\n{options}\n[engines]\nsmtbmc\n[script]\nread -formal top.sv\nprep -top top\n[file top.sv]\n{module}\n"
    )
}

fn check(options: &str, body: &str, arguments: &[&str]) -> Run {
    Sandbox::new()
        .write("top.sby", project(options, body))
        .check(&[&["top.sby", "--no-cache"], arguments].concat())
}

/// Options, the body of a design, and the status under `--as-sby`.
fn tasks() -> Vec<(&'static str, String, i32)> {
    let (at_5, clocked_at_5) = ("always @* assert (c != 5);", "always @(posedge clk) assert (c != 5);");
    let (cover_5, early_and_late) = ("always @* cover (c == 5);", "always @* assert (c != 1 && c != 30);");
    let cases = [
        ("mode bmc\ndepth 5", at_5, 0),
        ("mode bmc\ndepth 6", at_5, 1),
        // A clocked check acts in the step after the one that it samples.
        ("mode bmc\ndepth 6", clocked_at_5, 0),
        ("mode bmc\ndepth 7", clocked_at_5, 1),
        ("mode bmc\nskip 5", at_5, 1),
        ("mode bmc\nskip 6", at_5, 0),
        ("mode bmc\nskip 6", clocked_at_5, 1),
        ("mode bmc\nskip 2", early_and_late, 0),
        ("mode bmc\nskip 2\ndepth 31", early_and_late, 1),
        ("mode bmc\nexpect fail", at_5, 0),
        ("mode bmc\ndepth 5\nexpect fail", at_5, 1),
        ("mode prove\nexpect fail", at_5, 0),
        ("mode prove\ndepth 5\nexpect pass,fail", at_5, 1),
        ("mode prove\ndepth 5\nexpect unknown", at_5, 0),
        ("mode cover\ndepth 6", cover_5, 0),
        ("mode cover\ndepth 5", cover_5, 1),
        ("mode cover", &format!("{cover_5} {early_and_late}"), 0),
        ("mode cover\ncover_assert on", &format!("{cover_5} {early_and_late}"), 1),
        ("mode cover\ncover_assert on", &format!("{cover_5} always @* assert (c != 9);"), 0),
        ("mode live", "always @* begin assert (a); assert property (s_eventually a); end", 0),
        ("mode live", "always @* assert property (s_eventually a);", 1),
        ("mode bmc", "always @* assert property (s_eventually a);", 0),
        ("mode bmc", "always @* begin assume (c < 3); assert (c < 9); end", 3),
        ("mode bmc", "wire never = 0; reg q = 0; always @(posedge never) q <= 1; always @* assert (!q);", 0),
        ("mode cover\ndepth 4000000000", at_5, 0),
        ("mode bmc", "always @(posedge clk) assume (a); always @* assert (a);", 0),
        ("mode bmc\nassume_early off", "always @(posedge clk) assume (a); always @* assert (a);", 1),
    ];
    cases.map(|(options, body, status)| (options, body.to_owned(), status)).into()
}

#[test]
fn as_sby_the_status_is_zero_exactly_when_the_expectation_is_met() {
    for (options, body, status) in tasks() {
        let run = check(options, &body, &["--as-sby"]);
        assert_eq!(run.status, status, "{options}\n{body}\n{}{}", run.stdout, run.stderr);
    }
    check("mode bmc\nsmtc more.smtc", "", &[]).assert_refused("line 3: `smtc` adds checks");
}

/// `FIRSTFAIL_TEST_SBY` is the command that runs it. Its `live` mode needs suprove, which `scripts/test` does not
/// install, and the deepest task is too deep for it.
#[test]
#[ignore = "needs SymbiYosys and Z3"]
fn symbiyosys_ends_each_task_as_we_do() {
    let is_feasible = |options: &str| options != "mode live" && !options.contains("4000000000");
    for (options, body, _) in tasks().into_iter().filter(|task| is_feasible(task.0)) {
        let sandbox = Sandbox::new();
        sandbox.write("top.sby", project(options, &body).replace("smtbmc", "smtbmc z3"));
        let theirs =
            Run::from(sandbox.program("sh", &["-c", "${FIRSTFAIL_TEST_SBY:-sby} top.sby"]).output().unwrap());
        let ours = sandbox.run(&["check", "top.sby", "--as-sby"]);
        // The summary names the outcome unless a pass was expected, and it is a pass or a failure.
        let summary = ours.stdout.lines().last().unwrap();
        let outcome = summary.split_once("the outcome is ").map_or(summary, |stated| stated.1);
        let done = format!("DONE ({}, ", outcome.split([' ', ',']).next().unwrap().to_uppercase());
        assert!(
            theirs.stdout.contains(&done) && (theirs.status == 0) == (ours.status == 0),
            "{options}\n{body}\n{summary}\n{}{}",
            theirs.stdout,
            theirs.stderr
        );
    }
}

#[test]
fn as_sby_a_design_with_nothing_in_it_passes_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("top.sby", "[options]\nmode bmc\n[script]\nread -sv <<END\nmodule top; endmodule\nEND\n");
    let run = sandbox.check(&["top.sby", "--as-sby"]);
    assert!(run.status == 0 && run.warnings().contains("nothing to check"), "{}", run.stderr);
    sandbox.check(&["top.sby"]).assert_refused("no property to check");
}

#[test]
fn a_project_or_a_list_that_reads_no_source_says_so() {
    for name in ["empty.sby", "empty.f"] {
        Sandbox::new().write(name, "").check(&[name]).assert_refused("no source file is read");
    }
}

#[test]
fn without_as_sby_a_different_outcome_names_its_cause_and_the_option() {
    let cases = [
        ("mode bmc\ndepth 5", "always @* assert (c != 5);", 1, "`depth 5` ends before the failure"),
        ("mode bmc\nskip 9", "always @* assert (c != 5);", 1, "`skip 9` leaves out the failure"),
        ("mode cover\ndepth 5", "always @* cover (c == 5);", 0, "`depth 5` ends before a cover"),
        ("mode prove\nexpect fail", "always @* assert (c != 5);", 1, "`expect fail` asks for another"),
        ("mode prove\nexpect fail", "always @* assert (c <= 255);", 0, "`expect fail` asks for another"),
    ];
    for (options, body, status, cause) in cases {
        let run = check(options, body, &[]);
        assert!(
            run.status == status && run.warnings().contains(cause) && run.warnings().contains("--as-sby"),
            "{}",
            run.stdout
        );
    }
    assert_eq!(check("mode bmc\ndepth 6", "always @* assert (c != 5);", &[]).warnings(), "[]");
}

#[test]
fn a_depth_gives_a_bounded_pass_and_hides_no_failure() {
    let sandbox = Sandbox::new();
    let endless = endless_design();
    sandbox.write("fails.aag", &endless).write("deep.aag", endless.replacen("\n2\n0\n", "\n0\n0\n", 1));
    let run = sandbox.check(&["deep.aag", "--depth", "30"]);
    let deep = run.property("b2");
    assert_eq!((run.status, &deep["global"], &deep["bounded"]), (0, &json!("unknown"), &json!(true)));
    assert!(deep["clear_to"].as_u64() >= Some(30));
    let summary = sandbox.run(&["check", "deep.aag", "--depth", "30", "--junit", "r.xml"]).stdout;
    assert!(summary.starts_with("PASS") && summary.contains("a bounded pass"), "{summary}");
    assert!(sandbox.read("r.xml").contains("a bounded pass: no failure within depth 30"));
    assert_eq!(sandbox.check(&["fails.aag", "--depth", "30"]).status, 1);
    for part in 0..2 {
        sandbox.run(&[
            "check",
            "deep.aag",
            "--depth=30",
            &format!("--shard={part}/2"),
            &format!("--json={part}.json"),
        ]);
    }
    assert_eq!(
        [&["0.json", "1.json"][..], &["0.json"]]
            .map(|parts| sandbox.run(&[&["merge"], parts].concat()).status),
        [0, 3]
    );
}

#[test]
fn several_tasks_run_together_with_one_summary_and_one_junit_file() {
    let sandbox = Sandbox::new();
    let tasks = "[tasks]\nshort\nlong\nbroken\n";
    let text = project("mode bmc\nshort: depth 3", "always @* five: assert (c != 5);\nbroken: wire = ;");
    sandbox.write("top.sby", format!("{tasks}{text}"));
    let run = sandbox
        .run(&["check", "top.sby", "--as-sby", "--junit", "r.xml", "--json", "r.json", "--traces", "t"]);
    assert_eq!(run.status, 1);
    for line in [
        "PASS  top.sby short",
        "FAIL  top.sby long",
        "ERROR  top.sby broken",
        "FAIL  top.sby, 3 tasks: not passed: long, broken",
    ] {
        assert!(run.stdout.contains(line), "{}", run.stdout);
    }
    let (junit, report) =
        (sandbox.read("r.xml"), serde_json::from_str::<serde_json::Value>(&sandbox.read("r.json")).unwrap());
    assert!(
        junit.contains(r#"name="top.sby" tests="3" failures="1" errors="1""#)
            && junit.matches("<testsuite ").count() == 3,
        "{junit}"
    );
    assert_eq!(
        (&report["properties"][1]["task"], &report["debugging_set"], &report["tasks"][2]["status"]),
        (&json!("long"), &json!([1]), &json!(2))
    );
    assert!(sandbox.path("t/long/0-five.wit").exists());
    sandbox.write("top.sby", format!("{tasks}short : default\n{text}"));
    assert_eq!(sandbox.run(&["check", "top.sby", "--as-sby"]).status, 0);
}

#[test]
fn an_expected_failure_is_none_in_junit_and_an_unexpected_pass_is_one() {
    for (limit, failures) in [(5, r#"failures="0""#), (500, r#"failures="1""#)] {
        let sandbox = Sandbox::new();
        sandbox
            .write("top.sby", project("mode bmc\nexpect fail", &format!("always @* assert (c != {limit});")));
        assert!(sandbox.run(&["check", "top.sby", "--as-sby", "--junit", "-"]).stdout.contains(failures));
    }
}

/// A project that reaches past `src`, and through a linked folder.
pub fn write_far_project(sandbox: &Sandbox) {
    let script =
        "read_verilog -formal -I../../../inc \\\n  ../../../rtl/top.sv ip/linked/leaf.sv\nprep -top top";
    sandbox
        .write("formal/top.sby", format!("[options]\nmode prove\n[script]\n{script}\n[files]\nip\n"))
        .write("inc/limit.vh", "`define LIMIT 11\n")
        .write("formal/rom.hex", "b\n")
        .write("rtl/top.sv", "`include \"limit.vh\"\nmodule top; wire [3:0] w; leaf u(w); always @* far_ok: assert (w == `LIMIT); endmodule\n")
        .write("elsewhere/leaf.sv", "module leaf(output [3:0] w); reg [3:0] rom [0:0]; initial $readmemh(\"../../rom.hex\", rom); assign w = rom[0]; endmodule\n")
        .write("formal/ip/empty.txt", "");
    std::os::unix::fs::symlink("../../elsewhere", sandbox.path("formal/ip/linked")).unwrap();
    std::os::unix::fs::symlink("..", sandbox.path("formal/ip/circle")).unwrap();
}

#[test]
fn a_proof_is_tried_at_its_stated_depth_and_a_bound_is_searched_to_its_end() {
    let source = "module top(input clk, rst, a); reg started = 0; reg [5:0] line; reg [3:0] n;
        always @(posedge clk) {started, line, n} <= {1'b1, rst ? 6'd0 : {line[4:0], 1'b0}, rst ? 4'd0 : n + 4'd1};
        always @* assume (rst == !started);
        always @* if (started) begin empty: assert (!line[5]); late: assert (n != 9 || a); end endmodule";
    let run = |options: &str, lanes: &str| {
        let job = format!("[options]\n{options}\n[script]\nread -formal top.sv\n[file top.sv]\n{source}\n");
        Sandbox::new().write("top.sby", job).check(&["top.sby", "--as-sby", "--certify", "--lanes", lanes])
    };
    let proof = run("mode prove\ndepth 7", "bmc,stated-induction").property("empty");
    assert_eq!((proof["local"].as_str(), proof["depth"].as_u64()), (Some("holds"), Some(7)));
    for lane in ["bmc", "deep-bmc"] {
        let failure = run("mode bmc\ndepth 11\nskip 10", lane).property("late");
        assert_eq!(
            (failure["cycle"].as_u64(), run("mode bmc\ndepth 10", lane).status),
            (Some(10), 0),
            "{lane}"
        );
    }
}

#[test]
fn read_slang_takes_lists_of_files_and_options() {
    let sandbox = Sandbox::new();
    sandbox
        .write("rtl/all.f", "+incdir+include // headers\n+define+STEP=2\n-F more/top.f\n")
        .write("rtl/more/top.f", "top.sv")
        .write("rtl/include/limit.svh", "`define LIMIT 2")
        .write("rtl/more/top.sv", "`include \"limit.svh\"\nmodule top; always_comb same: assert (`STEP == `LIMIT); endmodule")
        .write("top.sby", "[script]\nplugin -i slang.so\nread_slang --std 1800-2017 -Wno-all --top top -F ../../rtl/all.f\n");
    assert_eq!(sandbox.check(&["top.sby"]).letters("global"), "H");
    assert_eq!(
        sandbox.write("rtl/include/limit.svh", "`define LIMIT 3").check(&["top.sby"]).letters("global"),
        "F"
    );
    sandbox.write("rtl/more/top.f", "-F top.f").check(&["top.sby"]).assert_refused("includes itself");
}

#[test]
fn paths_start_in_the_src_folder_and_follow_links() {
    let sandbox = Sandbox::new();
    write_far_project(&sandbox);
    let run = sandbox.check(&["formal/top.sby", "--frontend", "slang"]);
    assert_eq!((run.status, &run.property("far_ok")["source"]["file"]), (0, &json!("formal/../rtl/top.sv")));
}

const PASSING: &str = "[file top.sv]\nmodule top #(N = 1) (input a); always @* assert (N == 1); endmodule\n";

#[test]
fn what_has_no_effect_opens_with_a_warning_that_names_its_line() {
    let cases = [
        ("[script]\nread -define -DWIDE\nread -formal top.sv", "`-DWIDE` is no name of a macro"),
        ("[script]\nread -undef -UWIDE\nread -formal top.sv", "write WIDE alone"),
        ("[script]\nread -formal -DA.B top.sv", "`A.B` is no name"),
        ("[script]\nread -formal -DTYPO top.sv", "no source mentions it"),
        ("[script]\nread -formal top.sv; read -define N", "no file is read after this line"),
        ("[script]\nread -formal -Inowhere top.sv", "the include folder nowhere"),
        ("[script]\nread -formal -DN\nread -formal top.sv", "it names no file"),
        ("[script]\nchparam -set N 2 top\nread -formal top.sv\nprep -top top", "no module top has been read"),
        ("\n[file top.sv]\nlost\n[script]\nread -formal top.sv", "another is named top.sv"),
        ("[options]\ndeep 3\n[script]\nread -formal top.sv", "unknown option `deep`"),
        ("[options]\nassume_early no\nmode bmc\n[script]\nread -formal top.sv", "`on` or `off`"),
        ("\n[setup]\ncutpoint a\n[script]\nread -formal top.sv", "[setup] is not supported"),
        ("\n[stage one]\nmode bmc\n[script]\nread -formal top.sv", "[stage] is not supported"),
        ("[tasks]\na # see: http://x\n[script]\na: read -formal top.sv", "only one colon"),
        ("[tasks]\na # (slow\n[script]\na: read -formal top.sv", "bad pattern"),
    ];
    for (start, warning) in cases {
        let run = Sandbox::new().write("top.sby", format!("{start}\n{PASSING}")).check(&["top.sby"]);
        let warnings = run.warnings();
        assert!(
            run.status == 0 && warnings.contains(warning) && warnings.contains("top.sby:2"),
            "{warnings}"
        );
    }
}

#[test]
fn what_the_first_release_opened_still_opens() {
    let starts = [
        "[tasks]\na default\nb\n[script]\ndefault: read -formal top.sv\n~default: nonsense",
        "[tasks]\na v1.0\n[script]\nv1.0: read -formal top.sv",
        "[tasks]\na\n[script]\nread -formal top.sv\n[file unread.sv]\n: b;\np::A: x = 1;",
        "--pycode-begin--\noutput('[tasks]\\na')\noutput('[script]\\na: read -formal top.sv')\n--pycode-end--",
        "[script]\nread -formal top.sv\n[file unread.sv]\nassign a = b\n  [file]\n;",
        "[script]\nlog << reading >>\nread -formal top.sv",
    ];
    for start in starts {
        let run = Sandbox::new().write("top.sby", format!("{start}\n{PASSING}")).check(&["top.sby"]);
        assert_eq!(run.status, 0, "{start}: {}", run.stderr);
    }
}
