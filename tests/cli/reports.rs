//! What `check` writes, and what happens when it cannot.

use std::process::Stdio;

use quick_xml::events::Event;
use serde_json::json;

use crate::support::{Run, Sandbox, project_file};

const ODD_NAMES: [&str; 2] = ["../../up <a href=\"x\">&", "\u{1b}[31mred $end"];

#[test]
fn the_summary_leads_with_what_to_fix_first() {
    let run = Sandbox::new().copy("assets/demo/fifo.aag").run(&["check", "fifo.aag", "--global"]);
    assert!(run.stdout.starts_with("Fix first:\n  no_overwrite  cycle 4\n\nConsequences"), "{}", run.stdout);
    assert!(run.stdout.contains("FAIL  fifo.aag, 9 properties: 1 fails first, 5 follow, 3 hold ("));
    assert_eq!((run.status, run.stderr.as_str()), (1, ""));
}

#[test]
fn a_witness_and_a_vcd_describe_the_same_run() {
    let sandbox = Sandbox::new();
    let run = sandbox.copy("tests/cases/aiger/cause_effect.aag").check(&[
        "cause_effect.aag",
        "--global",
        "--traces",
        "out",
    ]);
    assert_eq!(run.property("effect")["witness"], "out/1-effect.wit");
    assert_eq!(sandbox.read("out/1-effect.wit"), "1\nb1\n0\n1\n0\n.\n");
    let vcd = sandbox.read("out/1-effect.vcd");
    let mut parser = vcd::Parser::new(vcd.as_bytes());
    let latch = parser.parse_header().unwrap().find_var(&["design", "l0"]).unwrap().code;
    let values = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeScalar(code, value) if code == latch => Some(value),
        _ => None,
    });
    assert_eq!(values.collect::<Vec<_>>(), [vcd::Value::V0, vcd::Value::V1]);
}

#[test]
fn odd_names_stay_text_everywhere() {
    let sandbox = Sandbox::new();
    let summary = sandbox.copy("tests/cases/aiger/awkward_names.aag").run(&[
        "check",
        "awkward_names.aag",
        "--json",
        "r.json",
        "--junit",
        "r.xml",
        "--traces",
        "t",
    ]);
    assert!(summary.stdout.contains("\\u{1b}[31mred") && !summary.stdout.contains('\x1b'));
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert_eq!(
        [&report["properties"][0]["name"], &report["properties"][1]["name"]],
        [&json!(ODD_NAMES[0]), &json!(ODD_NAMES[1])]
    );
    assert_eq!(
        sandbox.list("t"),
        [
            "0-______up__a_href__x___.vcd",
            "0-______up__a_href__x___.wit",
            "1-__31mred__end.vcd",
            "1-__31mred__end.wit"
        ]
    );
    let vcd = sandbox.read("t/1-__31mred__end.vcd");
    let header = vcd::Parser::new(vcd.as_bytes()).parse_header().unwrap();
    assert!(
        header.find_var(&["failing", "_(31mred__end"]).is_some()
            && header.find_var(&["design", "data_1"]).is_some()
    );

    let xml = sandbox.read("r.xml");
    let (mut reader, mut names, mut failures) = (quick_xml::Reader::from_str(&xml), Vec::new(), 0);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) if tag.name() == quick_xml::name::QName("testcase") => {
                names.push(
                    quick_xml::escape::unescape(&tag.try_get_attribute("name").unwrap().unwrap().value)
                        .unwrap()
                        .into_owned(),
                );
            }
            Event::Empty(_) => failures += 1,
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!((names, failures), (vec![ODD_NAMES[0].to_owned(), "\\u{1b}[31mred $end".to_owned()], 2));
}

#[test]
fn a_full_disk_or_a_closed_pipe_is_a_plain_error_that_costs_no_other_output() {
    let sandbox = Sandbox::new();
    let full = sandbox.copy("assets/counter.aag").run(&[
        "check",
        "counter.aag",
        "--json",
        "/dev/full",
        "--junit",
        "r.xml",
    ]);
    assert_eq!(
        (full.status, full.stderr.as_str()),
        (2, "error: cannot write /dev/full: No space left on device (os error 28) [unwritable]\n")
    );
    assert!(full.stdout.contains("P0") && sandbox.read("r.xml").contains("P0"));

    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = Run::from(
        sandbox
            .command(&["check", "counter.aag", "--json", "r.json"])
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap(),
    );
    closed.assert_refused("cannot write to standard output");
    assert!(sandbox.read("r.json").contains("P0"));
}

#[test]
fn a_report_replaces_the_old_file_whole_and_through_a_link() {
    let sandbox = Sandbox::new();
    let old = include_str!("../formats/report-1.json");
    sandbox.copy("assets/counter.aag").write("real.json", old);
    std::os::unix::fs::symlink("real.json", sandbox.path("link.json")).unwrap();
    let mut open_before = std::fs::File::open(sandbox.path("real.json")).unwrap();
    sandbox.run(&["check", "counter.aag", "--json", "link.json", "--no-cache"]);
    assert_eq!(std::io::read_to_string(&mut open_before).unwrap(), old);
    assert!(sandbox.read("real.json").contains("counter.aag") && sandbox.path("link.json").is_symlink());
    assert_eq!(sandbox.list(""), ["counter.aag", "link.json", "real.json"]);
}

#[test]
fn a_certificate_is_written_only_when_every_assertion_holds() {
    let sandbox = Sandbox::new();
    let held = sandbox.write("delay.aag", "aag 3 0 3 0 0 1\n2 0\n4 2\n6 4\n6\n").check(&[
        "delay.aag",
        "--certify",
        "--certificate",
        "proof.aig",
    ]);
    assert_eq!((held.status, &held.property("b0")["certified"]), (0, &json!(true)));
    assert_eq!(sandbox.check(&["proof.aig"]).property("invariant")["global"], "holds");
    let failed = sandbox.copy("assets/counter.aag").check(&["counter.aag", "--certificate", "none.aig"]);
    assert!(failed.warnings().contains("no certificate") && !sandbox.path("none.aig").exists());
}

#[test]
fn a_report_of_format_1_opens_whole() {
    let stored = project_file("tests/formats/report-1.json");
    let merged = Sandbox::new().run(&["merge", &stored, "--json", "-"]);
    assert_eq!(
        merged.json(),
        serde_json::from_str::<serde_json::Value>(&std::fs::read_to_string(stored).unwrap()).unwrap()
    );
}

#[test]
fn a_diagnostic_has_its_code_and_place_on_the_terminal_and_in_json() {
    let sandbox = Sandbox::new();
    let design = |asserted: &str| {
        format!(
            "module top(input a, b); wire x;\nassign x = a;\n\tassign x = b;\nalways @* assert ({asserted}); endmodule"
        )
    };
    let cause = "`x` has two drivers; the other is at top.sv:2";
    let quotation = "[two-drivers]\n  |\n3 | assign x = b;\n  |        ^^^^^\n";
    let refused = sandbox.write("top.sv", design("x")).check(&["top.sv"]);
    assert_eq!(refused.stderr, format!("error: top.sv: line 3: {cause} {quotation}"));

    let message = format!("{cause}; no property depends on it");
    let warned = sandbox.write("top.sv", design("a || !a")).run(&["check", "top.sv", "--json", "r.json"]);
    assert!(
        warned.stdout.starts_with(&format!("warning: top.sv:3: {message} {quotation}")),
        "{}",
        warned.stdout
    );
    let merged = sandbox.run(&["merge", "r.json", "r.json", "--json", "-"]).json();
    assert_eq!(merged["warnings"], json!([format!("top.sv:3: {message}")]));
    assert_eq!(
        merged["diagnostics"],
        json!([{"code": "two-drivers", "severity": "warning", "message": message, "file": "top.sv", "line": 3, "columns": [9, 14]}])
    );

    let tasks = "[tasks]\na\nb\n[options]\nmode bmc\n[script]\na: read -formal top.sv\nb: read -formal bad.sv\n[files]\ntop.sv\n\
        [file bad.sv]\nmodule m; assign y = /* é */ z; endmodule\n";
    let batch = sandbox.write("p.sby", tasks).check(&["p.sby", "--frontend", "slang"]).json();
    let error = json!({"code": "elaboration", "severity": "error", "message": "use of undeclared identifier 'z'",
        "file": "p.sby", "line": 12, "columns": [30, 31], "slang": "UndeclaredIdentifier"});
    assert_eq!(batch["tasks"][1]["error"], "p.sby: line 12: use of undeclared identifier 'z'");
    assert_eq!((&batch["tasks"][1]["diagnostics"], &batch["diagnostics"][1]), (&json!([error]), &error));
}

#[test]
fn reports_without_codes_or_with_later_ones_still_merge() {
    let sandbox = Sandbox::new();
    let mut report = sandbox.write("d.aag", "aag 0 0 0 0 0 1\n0\n").check(&["d.aag"]).json();
    report["warnings"] = json!(["something new"]);
    report["diagnostics"] =
        json!([{"code": "not-yet-known", "severity": "warning", "message": "something new"}]);
    sandbox.write("later.json", report.to_string());
    report["warnings"] = json!(["stopped at the timeout", "a.sv:1: odd"]);
    report.as_object_mut().unwrap().remove("diagnostics");
    let merged = sandbox
        .write("old.json", report.to_string())
        .run(&["merge", "later.json", "old.json", "--json", "-"])
        .json();
    assert_eq!(merged["warnings"], json!(["something new", "stopped at the timeout", "a.sv:1: odd"]));
    let codes = Vec::from_iter(merged["diagnostics"].as_array().unwrap().iter().map(|one| &one["code"]));
    assert_eq!(codes, ["unclassified", "timeout", "unclassified"]);
}
