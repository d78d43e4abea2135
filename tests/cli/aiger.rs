//! Verdicts, options and errors of `check` on AIGER files.

use std::io::Write;
use std::process::Stdio;

use rustix::process::Signal;
use serde_json::json;

use crate::support::{Run, Sandbox, endless_design, eventually, project_file, saved_forms, signal};

#[test]
fn every_case_gets_its_known_verdicts() {
    let (sandbox, table) = (Sandbox::new(), include_str!("../cases/aiger/expected.tsv"));
    for line in table.lines().skip(1) {
        let [name, local, global] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let run = sandbox.check(&[
            &project_file(&format!("tests/cases/aiger/{name}.aag")),
            "--global",
            "--certify",
        ]);
        assert_eq!((run.letters("local"), run.letters("global")), (local.into(), global.into()), "{name}");
        let status = if name == "constraint_contradiction" { 3 } else { i32::from(global.contains('F')) };
        assert_eq!((run.status, &run.json()["certified"]), (status, &json!(true)), "{name}");
        assert_eq!(run.warnings().contains("admit no run"), name == "constraint_contradiction");
    }
}

#[test]
fn every_malformed_file_is_refused_with_its_place_and_cause() {
    let cases = [
        ("bad_reset.aag", "line 3: the reset function of latch 0 goes round in a circle"),
        ("defined_twice.aag", "line 5: literal 4 is defined twice"),
        ("empty.aag", "line 1: the file is empty"),
        ("gate_cycle.aag", "line 5: literal 4 depends on itself"),
        ("huge_header.aag", "line 1: 2000000000 variables are more than the limit"),
        ("huge_inputs.aig", "line 1: 1000000000 variables are more than the limit"),
        ("no_properties.aag", "line 1: no property to check"),
        ("truncated.aag", "line 4: the file ends before bad state 0"),
        ("undefined_literal.aag", "line 3: literal 6 is never defined"),
    ];
    assert_eq!(std::fs::read_dir(project_file("tests/cases/malformed")).unwrap().count(), cases.len());
    for (name, message) in cases {
        Sandbox::new()
            .check(&[&project_file(&format!("tests/cases/malformed/{name}"))])
            .assert_refused(&format!("{name}: {message}"));
    }
}

#[test]
fn a_latch_starts_as_its_reset_function_says_in_witnesses_and_certificates_too() {
    // `a` starts as the input does and `b` as its inverse, and both then keep their values.
    let design = |bad: &str| format!("aag 4 1 2 0 1 1\n2\n4 4 2\n6 6 5\n{bad}\n8 4 6\n");
    let sandbox = Sandbox::new();
    let run =
        sandbox.write("fails.aag", design("4")).check(&["fails.aag", "--traces", "t", "--aiger", "copy.aig"]);
    assert_eq!((run.status, sandbox.read("t/0-b0.wit")), (1, "1\nb0\n10\n1\n.\n".into()));
    sandbox.check(&["copy.aig", "--traces", "again"]);
    assert_eq!(sandbox.read("again/0-b0.wit"), sandbox.read("t/0-b0.wit"));

    let run = sandbox.write("holds.aag", design("8")).check(&[
        "holds.aag",
        "--certify",
        "--certificate",
        "proof.aag",
    ]);
    let proof = sandbox.read("proof.aag");
    assert_eq!((run.status, &proof.lines().collect::<Vec<_>>()[2..4]), (0, &["4 4 2", "6 6 5"][..]));
    assert!(proof.lines().next().unwrap().ends_with(" 1 0"), "the witness adds no constraint");
    assert_eq!(sandbox.check(&["proof.aag", "--certify"]).status, 0);
}

#[test]
fn properties_of_one_name_have_distinct_cases_in_junit() {
    let sandbox = Sandbox::new();
    sandbox.write("twins.aag", "aag 1 1 0 0 0 3\n2\n0\n2\n0\nb0 same\nb1 same\nb2 same #2\n");
    let junit = sandbox.run(&["check", "twins.aag", "--junit", "-"]).stdout;
    let names: Vec<_> =
        junit.split("<testcase name=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert_eq!(names, ["same", "same #3", "same #2"]);
}

#[test]
fn the_counter_holds_locally_and_fails_globally_in_cycle_129() {
    let sandbox = Sandbox::new();
    let local = sandbox.copy("assets/counter.aag").check(&["counter.aag", "--no-cache"]);
    assert_eq!(
        (local.status, local.letters("local"), local.letters("global")),
        (1, "FH".into(), "FU".into())
    );
    assert_eq!(local.json()["debugging_set"], json!([0]));
    let global = sandbox.check(&["counter.aag", "--global"]).property("P1");
    assert_eq!(
        (&global["global"], &global["cycle"], &global["preceded_by"]),
        (&json!("fails"), &json!(129), &json!([0]))
    );
}

#[test]
fn covers_are_not_assumed_and_unselected_assertions_are() {
    let sandbox = Sandbox::new();
    let check = |options: &[&str]| {
        let run = sandbox
            .copy("tests/cases/aiger/cause_effect.aag")
            .check(&[&["cause_effect.aag"], options].concat());
        (run.status, run.letters("local"))
    };
    assert_eq!(check(&["--expect-fail", "ca*"]), (1, "FF".into()));
    assert_eq!(check(&["--expect-fail", "cause", "--expect-fail", "effect"]), (0, "FF".into()));
    // The status is 1 if a discarded candidate has shown the effect's global failure.
    let (status, verdicts) = check(&["--only", "eff???"]);
    assert!(matches!((status, &verdicts[..]), (1 | 3, "UH")), "{status} {verdicts}");
    sandbox
        .check(&["cause_effect.aag", "--only", "casue"])
        .assert_refused("--only `casue` matches no property");
    let unreachable =
        sandbox.write("never.aag", "aag 0 0 0 0 0 1\n0\n").check(&["never.aag", "--expect-fail", "b0"]);
    assert_eq!((unreachable.status, &unreachable.property("b0")["expect"]), (1, &json!("fail")));
}

#[test]
fn each_strategy_reports_only_what_it_has_established() {
    let sandbox = Sandbox::new();
    let letters = |strategy| {
        let run = sandbox.copy("tests/cases/aiger/cause_effect.aag").check(&[
            "cause_effect.aag",
            "--strategy",
            strategy,
        ]);
        format!("{} {}", run.letters("local"), run.letters("global"))
    };
    assert_eq!(["separate", "joint"].map(letters), ["FU FF", "FU FF"]);
    // A candidate trace that is thrown away may still show the global failure.
    assert!(["FH FU", "FH FF"].contains(&&*letters("ja")));
}

#[test]
fn a_bounded_pass_is_certified_alone_and_in_shards() {
    let sandbox = Sandbox::new();
    sandbox.write("endless.aag", endless_design());
    let arguments = ["endless.aag", "--expect-fail", "b0", "--depth", "30", "--certify"];
    let whole = sandbox.check(&arguments);
    for shard in 0..3 {
        let (shard, report) = (format!("{shard}/3"), format!("{shard}.json"));
        sandbox.run(&[&["check", "--shard", &shard, "--json", &report], &arguments[..]].concat());
    }
    for run in [whole, sandbox.run(&["merge", "0.json", "1.json", "2.json", "--json", "-"])] {
        let (counter, certified) = (run.property("b2"), run.json()["certified"].clone());
        assert_eq!((run.status, certified), (0, json!(true)), "{}", run.stdout);
        assert_eq!((&counter["bounded"], &counter["certified"]), (&json!(true), &json!(true)));
    }
}

#[test]
fn a_task_that_expects_a_failure_does_not_pass_with_a_result_unchecked() {
    let task = "[options]\nmode cover\ndepth 5\nexpect fail\n[engines]\nsmtbmc\n[script]\nread -formal top.sv\n\
        prep -top top\n[file top.sv]\nmodule top(input clk); reg [7:0] c = 0; always @(posedge clk) c <= c + 1;\n\
        always @* cover (c == 200); endmodule\n";
    let sandbox = Sandbox::new();
    let run = sandbox.write("top.sby", task).check(&["top.sby", "--as-sby", "--certify"]);
    let cover = &run.properties()[0];
    assert_eq!((run.status, &cover["bounded"], &cover["certified"]), (0, &json!(true), &json!(true)));
    let mut late = run.json();
    late["certified"] = false.into();
    late["warnings"] = json!(["stopped at the timeout"]);
    assert_eq!(sandbox.write("late.json", late.to_string()).run(&["merge", "late.json"]).status, 3);
}

#[test]
fn a_timeout_or_a_signal_still_reports_what_is_decided() {
    let sandbox = Sandbox::new();
    sandbox.write("endless.aag", endless_design());
    let timed_out = sandbox.check(&["endless.aag", "--only", "b2", "--timeout", "0.5"]);
    assert_eq!((timed_out.status, timed_out.letters("local")), (3, "UUU".into()));
    assert!(timed_out.warnings().contains("timeout"));
    assert_eq!(sandbox.check(&["endless.aag", "--property-timeout", "0.3"]).letters("local"), "FHU");

    let child = sandbox
        .command(&["check", "endless.aag", "--json", "-", "--traces", "traces"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    eventually("the witness is written while the run goes on", || sandbox.path("traces/0-b0.wit").exists());
    signal(child.id(), Signal::INT);
    let interrupted = Run::from(child.wait_with_output().unwrap());
    assert_eq!(
        (interrupted.status, &interrupted.json()["debugging_set"], &interrupted.json()["complete"]),
        (1, &json!([0]), &json!(false))
    );
}

#[test]
fn at_the_memory_limit_the_rest_is_undecided() {
    let run = Sandbox::new().write("endless.aag", endless_design()).check(&[
        "endless.aag",
        "--only",
        "b2",
        "--memory-limit",
        "1M",
    ]);
    assert_eq!((run.status, run.letters("local")), (3, "UUU".into()));
    assert!(run.warnings().contains("memory limit"));
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved_or_named() {
    let (sandbox, text) = (Sandbox::new(), "aag 2 1 1 0 0 2\n2\n4 2\n2\n4\nb0 größe\nb1 effect\n");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(text.as_bytes()).unwrap();
    let names = ["design.aag", "DESIGN.AIG", "design", "design.aag.gz", "design.sv"].into_iter().cycle();
    for ((form, bytes), name) in
        saved_forms(text).into_iter().chain([("gzip", gzip.finish().unwrap())]).zip(names)
    {
        let run = sandbox.write(name, bytes).check(&[name]);
        assert_eq!(
            (run.letters("local"), &run.properties()[0]["name"]),
            ("FH".into(), &json!("größe")),
            "{form}"
        );
    }
    for (form, bytes) in saved_forms("design: design.aag\nexpect_fail: größe\n") {
        assert_eq!(sandbox.write("firstfail.yaml", bytes).check(&[]).letters("local"), "FF", "{form}");
    }
}

#[test]
fn options_override_the_configuration_whose_paths_start_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.write("formal/design.aag", include_str!("../cases/aiger/cause_effect.aag"));
    sandbox.write("formal/settings.yaml", "design: design.aag\nonly: [cause]\njunit: out/report.xml\n");
    assert_eq!(sandbox.check(&["--config", "formal/settings.yaml"]).letters("local"), "FU");
    assert_eq!(
        sandbox.check(&["--config", "formal/settings.yaml", "--only", "effect"]).letters("local"),
        "UH"
    );
    assert_eq!(sandbox.list("formal/out"), ["report.xml"]);
    assert_eq!(
        sandbox.check(&["--config", &project_file("config.example.yaml")]).json()["debugging_set"],
        json!([0])
    );
    sandbox
        .write("firstfail.yaml", "jobs: 1\nglobl: true\n")
        .check(&["formal/design.aag"])
        .assert_refused("firstfail.yaml: line 2: unknown key `globl`");
}

#[test]
fn bad_usage_is_explained() {
    let sandbox = Sandbox::new();
    sandbox.copy("assets/counter.aag");
    sandbox.check(&[]).assert_refused("no design");
    sandbox.check(&["missing.aig"]).assert_refused("missing.aig: No such file");
    sandbox.check(&["counter.aag", "counter.aag"]).assert_refused("one AIGER file");
    sandbox.check(&["counter.aag", "--define", "A=1"]).assert_refused("does not apply to an AIGER file");
    sandbox.check(&["counter.aag", "--shard", "2/2"]).assert_refused("I from 0 to N-1");
    sandbox.check(&["counter.aag", "--junit", "./counter.aag"]).assert_refused("would replace the design");
    sandbox.run(&["counter.aag"]).assert_refused("needs a terminal");
}

#[test]
fn completions_and_the_manual_page_know_the_options() {
    for arguments in
        [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["man"]]
    {
        let run = Sandbox::new().run(arguments);
        assert!(
            run.status == 0 && run.stdout.contains("junit") && run.stdout.contains("lifting"),
            "{arguments:?}"
        );
    }
}
