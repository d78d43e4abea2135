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
        ("abstract -counter count", "line 2: `abstract -counter` is not known"),
        ("connect -bind other", "line 2: the command `connect` is not known"),
        ("assume -disable nothing", "line 2: `nothing` matches no assumption"),
        ("reset rst_n -non_resettable_regs 0", "line 2: `reset -non_resettable_regs` is not known"),
        ("clock -rate enable other", "line 2: `other` is no declared clock"),
        ("clock clk 2 1", "line 2: `clock clk 2 1` is not known"),
        ("array set p [get_design_info -list port]; puts $p(W)", "line 2: the value of `get_design_info`"),
        ("catch {task -create t}", "line 2: `task -create` is known only with"),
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

const LANES: &str = "module lane #(N = 3, bit ON = 1) (input clk, a); localparam M = 2 * N;
      if (N < 2) begin : few end else if (ON) begin : many low: assert property (@(posedge clk) !a); end
    endmodule
    module top #(W = 2) (input clk, a, b); lane #(W + 1) u(.*);
      quiet: assume property (@(posedge clk) !b);
      idle: assert property (@(posedge clk) b |-> a);
      never: cover property (@(posedge clk) b);
    endmodule";

fn on_lanes(commands: &str, options: &[&str]) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", LANES).write("run.tcl", format!("clock clk\n{commands}"));
    sandbox.check(&[&["run.tcl", "top.sv", "--global", "--fail-vacuous"], options].concat())
}

#[test]
fn a_script_switches_checks_by_their_full_paths() {
    let off = "assert -disable <embedded>::top.u.many.low; cover -disable *";
    let run = on_lanes(off, &[]);
    assert_eq!((run.status, run.properties().len()), (0, 1));
    assert!(run.warnings().contains("the script disables 1 assertion: u.low"));
    assert_eq!(on_lanes(&format!("{off}; cover -enable *idle:precondition1"), &[]).status, 1);
    assert_eq!(on_lanes(&format!("{off}; assume -disable *quiet"), &[]).property("idle")["global"], "fails");
    assert_eq!(
        on_lanes("assume -from_assert *many.low; assert -name n {!a}", &[]).property("n")["global"],
        "holds"
    );
    let low = on_lanes("", &["--only=u.many.low"]).property("u.low");
    assert_eq!((low["path"].as_str(), low["local"].as_str()), (Some("u.many.low"), Some("fails")));
}

#[test]
fn a_script_reads_parameters_and_bounds_an_assumption() {
    let commands = "array set p [get_design_info -list parameter]; array set q [get_design_info -instance u -list parameter]
        array set l [get_design_info -instance u -list local_parameter]
        assert -name n_$p(W)_$q(N)_$l(M)_[expr {$q(ON) eq {1'b1}}] {!a}; assume -bound $q(N) {!a}";
    assert_eq!(on_lanes(commands, &["--param=W=4"]).property("n_4_5_10_1")["cycle"], 5);
    on_lanes("get_design_info -instance v -list parameter", &[]).assert_refused("`v` is no instance");
}

#[test]
fn each_task_that_a_script_proves_is_checked_with_its_own_assumptions() {
    let commands =
        "cover -disable *; task -create calm -copy_all; task -create wild -copy_all -source_task <embedded>
        assume -task calm {!a}; prove -task calm; assume -disable wild::quiet; prove -task wild";
    let run = on_lanes(commands, &[]);
    let of_task = |task: &str| {
        Vec::from_iter(
            run.properties().iter().filter(|own| own["task"] == task).map(|own| own["global"].clone()),
        )
    };
    assert_eq!((of_task("calm"), of_task("wild")), (vec!["holds".into(); 2], vec!["fails".into(); 2]));
    assert_eq!((run.status, on_lanes(commands, &["--task=calm"]).status), (1, 0));
}

#[test]
fn clocks_take_any_ratio_in_their_range_and_inputs_keep_to_their_rate() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "top.sv",
        "module top(input fast, slow, rst, d, e, mode); logic [2:0] a = 0, b = 0; logic m, f, g;
         always @(posedge fast) a <= a + 1; always @(posedge slow) b <= b + 1;
         always @(negedge slow) {f, g} <= {d, e}; always @(posedge fast) if (rst) m <= mode; endmodule",
    );
    let ratios = "clock fast; clock slow -from 2 -to 3; clock -rate d slow
        cover -name third_reached {a == 7 && b == 2}; cover -name same_unreachable {b == 4 && $past(b, 4) == 0}
        assert -name rate_ok {@(posedge slow) ##1 d == f}; assert -name free_fails {@(posedge slow) ##1 e == g}";
    sandbox.write("run.tcl", ratios).check(&["run.tcl", "top.sv", "--global"]).assert_labels(4);
    for reset in ["reset rst; assume -reset mode", "reset -none; assume -reset {rst && mode}; assume {!rst}"]
    {
        let commands = format!(
            "clock fast; {reset}; assert -name held_ok {{m}}; cover -name released_reached {{!mode}}"
        );
        sandbox.write("run.tcl", commands).check(&["run.tcl", "top.sv", "--global"]).assert_labels(2);
    }
}

#[test]
fn the_environment_holds_during_the_reset_and_a_register_can_start_at_any_value() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "top.sv",
        "module top(input clk, rst, own_rst, scan); logic a, b; logic [1:0] n; wire w = !a;
         always @(posedge clk) if (own_rst) a <= 0; always @(posedge clk) if (rst && !scan) b <= 0;
         always @(posedge clk or posedge rst) if (rst) n <= 0; endmodule",
    );
    let check = |commands: &str| {
        sandbox
            .write("run.tcl", format!("clock clk; reset rst; {commands}"))
            .check(&["run.tcl", "top.sv", "--global"])
    };
    let given = "assume -env {rst |-> own_rst}; assume -env {scan == 1'b0}; assume -env {!rst}";
    check(&format!("{given}; assert -name a_ok !a; assert -name b_ok !b; assert -name n_ok {{n == 0}}"))
        .assert_labels(3);
    check("assume {rst |-> own_rst}; assume !scan; assert -name a_fails !a; assert -name b_fails !b")
        .assert_labels(2);
    check("abstract -reset n; assert -name n_fails {n != 3}; assert -name kept_ok {##1 $stable(n)}")
        .assert_labels(2);
    for (commands, cause) in
        [("abstract -reset w", "`w` is not a register"), ("abstract -counter n", "-counter")]
    {
        check(&format!("{commands}; assert !a")).assert_refused(cause);
    }
}
