//! `--coverage`, from the statuses of lines to what CI and the screen make of them.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Run, Sandbox, project_file};
use crate::terminal::Terminal;

const QUEUE: &str = "\
module top(input clk, rst, put, hold, input [3:0] in, output logic [3:0] last, output logic [1:0] count, output [1:0] tag);
  assign tag = {count[1], in[0]};
  always_ff @(posedge clk) begin
    if (put)
      last <= in;
    if (put && count != 2)
      count <= count + 1;
    if (hold)
      last <= 0;
    if (rst)
      count <= 0;
  end
  calm: assume property (@(posedge clk) !hold);
  few: assert property (@(posedge clk) count != 3);
  top_bit: assert property (@(posedge clk) tag[1] == count[1]);
endmodule
";
const ARGUMENTS: [&str; 4] = ["top.sv", "--reset", "rst", "--coverage"];

pub fn lines(report: &Value) -> BTreeMap<u64, Value> {
    let lines = report["coverage"]["lines"].as_array().unwrap_or_else(|| panic!("no coverage in {report}"));
    lines.iter().map(|line| (line["line"].as_u64().unwrap(), line.clone())).collect()
}

fn statuses(report: &Value) -> Vec<(u64, String)> {
    lines(report).into_iter().map(|(line, entry)| (line, entry["status"].as_str().unwrap().into())).collect()
}

fn queue() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", QUEUE);
    sandbox
}

fn check(sandbox: &Sandbox, more: &[&str]) -> Run {
    sandbox.check(&[&ARGUMENTS, more].concat())
}

/// A case's first line has its options. Exactly the lines that end in a status are listed.
#[test]
fn each_line_of_the_cases_has_its_status_cold_and_warm() {
    let files = Vec::from_iter(glob::glob(&project_file("tests/cases/coverage/*.sv")).unwrap().flatten());
    for file in &files {
        let (sandbox, text) = (Sandbox::new(), std::fs::read_to_string(file).unwrap());
        let marked = (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, text.split_once(";  // ")?.1.to_owned())));
        let (marked, options) = (Vec::from_iter(marked), text.lines().next().unwrap().split(' ').skip(1));
        let arguments = Vec::from_iter(["top.sv", "--coverage"].into_iter().chain(options));
        sandbox.write("top.sv", &text);
        for _ in 0..2 {
            let report = sandbox.check(&arguments).json();
            assert_eq!(statuses(&report), marked, "{}: {}", file.display(), report["warnings"]);
            for line in lines(&report).values() {
                let is_caught = line["status"] == "checked" || line["status"] == "partly";
                assert_eq!(
                    (line["caught_by"] != json!([]), &line["bits_open"]),
                    (is_caught, &Value::Null),
                    "{line}"
                );
            }
        }
    }
    assert!(files.len() >= 7);
}

#[test]
fn a_line_names_its_catchers_its_blame_and_an_escape_that_really_passes() {
    let sandbox = queue();
    let run = check(&sandbox, &["--traces", "out"]);
    let lines = lines(&run.json());
    assert_eq!(
        (run.status, &lines[&7]["caught_by"], &lines[&2]["unchecked_bits"]),
        (0, &json!(["few"]), &json!([0]))
    );
    assert_eq!(lines[&9]["blocked_by"], json!([{"name": "calm", "source": {"file": "top.sv", "line": 13}}]));
    assert_eq!(run.property("top_bit")["only_protects"], json!([{"file": "top.sv", "line": 2}]));
    for (line, output) in [(2, "tag"), (5, "last")] {
        let (escape, text) = (&lines[&line]["escape"], lines[&line]["text"].as_str().unwrap());
        let [right, wrong] = [0, 1].map(|side| sandbox.read(escape["vcds"][side].as_str().unwrap()));
        assert!(escape["output"] == output && right != wrong && wrong.contains(output), "{escape}");
        sandbox.write("wrong.sv", QUEUE.replace(text, escape["wrong"].as_str().unwrap()));
        assert_ne!(sandbox.read("wrong.sv"), QUEUE);
        assert_eq!(sandbox.check(&["wrong.sv", "--reset", "rst"]).status, 0);
    }
}

#[test]
fn each_suggestion_holds_and_turns_its_line() {
    let sandbox = queue();
    let lines = lines(&check(&sandbox, &["--suggest"]).json());
    assert_eq!(lines[&5]["suggestions"][0], "assert property (@(posedge clk) put |=> last == $past(in));");
    for line in [2, 5] {
        let suggestion = lines[&line]["suggestions"][0].as_str().unwrap();
        let run = check(
            sandbox.write("top.sv", QUEUE.replace("endmodule", &format!("{suggestion} endmodule"))),
            &[],
        );
        assert_eq!((run.status, &self::lines(&run.json())[&line]["status"]), (0, &json!("checked")));
    }
}

#[test]
fn ci_gets_a_threshold_a_tracefile_and_waivers() {
    let sandbox = queue();
    let status = |least: &str| {
        sandbox.run(&[
            "check",
            "top.sv",
            "--reset",
            "rst",
            "--fail-under",
            least,
            "--lcov",
            "c.info",
            "--junit",
            "j.xml",
        ])
    };
    // The reset's 0 could be 1 or 2 unnoticed.
    assert_eq!((status("20").status, status("20.1%").status), (0, 1));
    assert!(sandbox.read("j.xml").contains("20% of the lines are checked, which is under 20.1%"));
    let file = sandbox.path("top.sv").canonicalize().unwrap();
    let records = "DA:2,0\nDA:5,0\nDA:7,1\nDA:9,0\nDA:11,0\nLF:5\nLH:1\nend_of_record\n";
    assert_eq!(sandbox.read("c.info"), format!("TN:firstfail\nSF:{}\n{records}", file.display()));
    status("101").assert_refused("from 0 to 100");
    assert!(!sandbox.path("c.info").exists());
    sandbox.run(&["check", "top.sv", "--lcov", "top.sv"]).assert_refused("would replace the design");

    let commented = QUEUE
        .replace("last <= in;", "last <= in; // firstfail waive coverage: the bench checks data")
        .replace("count <= 0;", "count <= 0; /* firstfail waive coverage */");
    let waivers = "waive:\n- {file: top.sv, line: 9-10, reason: test mode}\n- {file: gone.sv, reason: old}\n";
    let run = check(sandbox.write("top.sv", commented).write("firstfail.yaml", waivers), &[]);
    let waiver =
        |line, reason| json!({"check": "coverage", "file": "top.sv", "line": line, "reason": reason});
    assert_eq!(run.json()["waivers"], json!([waiver(5, "the bench checks data"), waiver(9, "test mode")]));
    assert_eq!(
        (&run.json()["coverage"]["percent"], &lines(&run.json())[&5]["status"]),
        (&json!(33.33), &json!("unchecked"))
    );
    assert!(
        run.warnings().contains("11: a waiver needs a reason")
            && run.warnings().contains("gone.sv waives nothing")
    );
    check(sandbox.write("firstfail.yaml", "waive: [{file: top.sv, reason: ''}]"), &[])
        .assert_refused("needs a reason");
}

#[test]
fn shards_split_the_lines_and_only_their_merge_is_judged() {
    let sandbox = queue();
    let whole = statuses(&check(&sandbox, &[]).json());
    for shard in ["0", "1"] {
        let run = check(&sandbox, &["--shard", &format!("{shard}/2"), "--fail-under", "50"]);
        assert!(run.status == 0 && statuses(&run.json()).iter().any(|(_, status)| status == "unknown"));
        sandbox.write(&format!("{shard}.json"), run.stdout);
    }
    let merged = sandbox.run(&["merge", "0.json", "1.json", "--json", "-", "--lcov", "c.info"]);
    assert_eq!((merged.status, statuses(&merged.json())), (1, whole));
    assert!(sandbox.read("c.info").contains("LF:5\nLH:1"));
}

#[test]
fn scripts_and_tasks_have_coverage_and_a_circuit_is_refused() {
    let sandbox = queue();
    let whole = statuses(&check(&sandbox, &[]).json());
    sandbox.write("run.tcl", "analyze -sv top.sv\nelaborate -top top\nclock clk\nreset rst\nprove -all\n");
    assert_eq!(statuses(&sandbox.check(&["run.tcl", "--coverage"]).json()), whole);

    let source = "module top(input a, output x, y);\nassign x = a;\nassign y = a;\n\
        `ifdef X\nalways @* assert (x == a);\n`else\nalways @* assert (y == a);\n`endif\nendmodule\n";
    let script = "[tasks]\nx\ny\n[options]\nmode bmc\n[script]\nx: read -define X\nread -formal two.sv\nprep -top top\n[files]\ntwo.sv\n";
    sandbox.write("two.sv", source).write("two.sby", script);
    let status = |more: &[&str]| {
        sandbox.check(&[&["two.sby", "--as-sby", "--fail-under", "100"], more].concat()).status
    };
    assert_eq!((status(&["--task", "x"]), status(&["--task", "y"]), status(&[])), (1, 1, 0));
    sandbox
        .check(&[&project_file("assets/counter.aag"), "--coverage"])
        .assert_refused("needs sources that slang has read");
}

#[test]
fn what_an_undecided_assertion_may_catch_is_unknown() {
    let source = "module top(input clk, a, output logic [59:0] n = 0, output x, y);\n\
        always @(posedge clk) n <= n + 1;\nassign x = a;\nassign y = a;\n\
        always @* hard: assert (!(&n));\nalways @* assert (x == a);\nendmodule\n";
    let sandbox = Sandbox::new();
    let run = sandbox.write("top.sv", source).check(&["top.sv", "--coverage", "--property-timeout", "1"]);
    let statuses = statuses(&run.json());
    assert_eq!((&*statuses[0].1, &*statuses[1].1), ("unknown", "checked"));
    assert!(run.warnings().contains("leaves out 1 undecided assertion: hard"), "{}", run.warnings());
}

#[test]
fn on_the_screen_a_suggestion_is_accepted_and_its_line_turns() {
    let sandbox = queue();
    let mut terminal = Terminal::start(&sandbox, &ARGUMENTS[..3], &[]);
    terminal.expect("U coverage").press("U").expect("Coverage: 1 of 5 lines checked");
    terminal.expect("Escape: top.sv:5").expect("`last <= ~in` passes every assertion").expect("5 ✗");
    terminal.expect("that would catch it").press("A").expect("not what it should do").press("\r");
    terminal.expect("Coverage: 2 of 5 lines checked");
    assert!(
        sandbox
            .read("top.sv")
            .contains("  end\n  assert property (@(posedge clk) put |=> last == $past(in));\n  calm")
    );
    terminal.press("gjjj").expect("Blocked: it never runs, because of calm (top.sv:14)");
    terminal.press("q").expect_clean_exit();
}

#[test]
fn neither_a_stored_cache_nor_a_damaged_one_changes_a_status() {
    let sandbox = queue();
    let cold = statuses(&check(&sandbox, &[]).json());
    let name = sandbox.list("cache/firstfail").into_iter().find(|name| name.contains("coverage")).unwrap();
    let stored = std::fs::read(project_file("tests/formats/coverage-1.ffcache")).unwrap();
    for bytes in [&stored[..], &stored[..stored.len() / 2], b""] {
        assert_eq!(
            statuses(&check(sandbox.write(&format!("cache/firstfail/{name}"), bytes), &[]).json()),
            cold
        );
    }
}
