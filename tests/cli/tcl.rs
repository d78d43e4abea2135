//! Scripts in the style of Jasper. These need `tclsh`.

use crate::support::{Run, Sandbox, project_file, saved_forms};

/// Runs commands after those that set the counter up.
fn script(boxes: &str, commands: &str) -> Run {
    let design = project_file("tests/cases/tcl/design.tcl");
    let folder = design.trim_end_matches("design.tcl");
    let text = format!("set boxes {{{boxes}}}; cd {{{folder}}}; source design.tcl\n{commands}\n");
    Sandbox::new().write("run.tcl", text).check(&["run.tcl", "--global"])
}

#[test]
fn a_script_gives_its_labelled_results_from_any_folder() {
    let run = Sandbox::new().check(&[&project_file("tests/cases/tcl/run.tcl"), "--global", "--certify"]);
    run.assert_labels(6);
    let source = &run.property("never_cleared_1")["source"];
    assert!(source["file"].as_str().unwrap().ends_with("tcl/run.tcl") && source["line"] == 9, "{source}");
}

#[test]
fn black_boxes_and_stopats_free_their_signals() {
    let changes = "cover {count == 0 && enable && !clear ##1 count == 5 ##1 count == 0 && enable && !clear ##1 count == 7}";
    let cases = [
        ("", "", "HH"),
        ("-bbox_m step", "", "FF"),
        ("-bbox_i u_step", "", "FF"),
        ("", "stopat counter.next", "FF"),
    ];
    for (boxes, commands, verdicts) in cases {
        assert_eq!(
            script(boxes, &format!("{commands}\n{changes}")).letters("global"),
            verdicts,
            "{boxes}{commands}"
        );
    }
    assert_eq!(script("", "reset -none").letters("global"), "F");
    assert_eq!(
        script("", "reset -expression !rst_n clear\nassert {!clear && rst_n}").letters("global"),
        "HH"
    );
}

#[test]
fn declared_clocks_keep_their_ratio() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "top.sv",
        "module top(input fast, slow); logic [2:0] a = 0, b = 0;
         always @(posedge fast) a <= a + 1; always @(posedge slow) b <= b + 1; endmodule",
    );
    let commands = "analyze -sv top.sv; elaborate; clock fast; clock slow -factor 2
        assert -name paced_ok {3'(2 * b - a) <= 1}; assert -name same_fails {a == b}";
    sandbox.write("run.tcl", commands).check(&["run.tcl", "--global"]).assert_labels(2);
}

#[test]
fn what_could_change_a_verdict_is_refused_by_name() {
    let refusals = [
        ("abstract -counter count", "line 2: the command `abstract` is not known"),
        ("assume -reset {clear}", "line 2: `assume -reset` is not known"),
        ("reset rst_n -non_resettable_regs 0", "line 2: `reset -non_resettable_regs` is not known"),
        ("clock -rate enable clk", "line 2: `clock -rate` is not known"),
        ("catch {task -create t}", "line 2: the command `task` is not known"),
        ("prove -all; assume clear", "line 2: `assume` after `prove`"),
        ("foreach s [get_design_info -list input] {assert $s}", "line 2: the value of `get_design_info`"),
        ("\nputs $missing", "line 3: can't read \"missing\""),
        ("assert {cuont == 0}", "line 2: use of undeclared identifier 'cuont'"),
        ("analyze -vhdl top.vhd", "line 2: the option `-vhdl` is not known"),
        ("exit 1", "line 2: the script exits with status 1"),
    ];
    for (commands, message) in refusals {
        script("", commands).assert_refused(&format!("run.tcl: {message}"));
    }
    script("-bbox_i nothing", "").assert_refused("`nothing` is no instance");
}

#[test]
fn a_script_opens_however_it_was_saved() {
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", "module top(input a); endmodule");
    for (form, bytes) in saved_forms("# größe\nanalyze -sv top.sv\nelaborate -top top\nassert -name a_0 a\n")
    {
        let run = sandbox.write("run.tcl", bytes).check(&["run.tcl"]);
        match form {
            "big-endian UTF-16" => run.assert_refused(form),
            _ => assert_eq!(run.status, 1, "{form}: {}", run.stderr),
        }
    }
}
