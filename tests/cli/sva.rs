//! Concurrent assertions, liveness and vacuity.

use serde_json::json;

use crate::slang::{case, source};
use crate::support::{Sandbox, project_file};

fn module(body: &str) -> String {
    format!("module top(input clk, other, a, b, c, input [15:0] in);\n{body}\nendmodule")
}

#[test]
fn each_case_gives_its_labelled_result() {
    let random = (0..4).map(|number| (format!("random_{number}"), 30));
    let cases = [
        ("across_clocks", 29),
        ("assumed", 3),
        ("eventually", 4),
        ("future", 11),
        ("global_steps", 4),
        ("handshake", 3),
        ("locals", 2),
        ("named", 15),
        ("sampled", 7),
        ("stopping_clock", 14),
        ("two_clocks", 5),
        ("types", 6),
        ("wide_locals", 3),
    ];
    for (name, count) in cases.map(|(name, count)| (name.to_owned(), count)).into_iter().chain(random) {
        let run = case(&format!("sva/{name}.sv"), &[]);
        run.assert_labels(count);
        assert!(run.properties().iter().all(|property| property["certified"] != false), "{name}");
    }
}

#[test]
fn a_property_means_the_same_behind_a_second_clock_that_ticks_with_its_own() {
    for number in 0..4 {
        let text =
            std::fs::read_to_string(project_file(&format!("tests/cases/sva/random_{number}.sv"))).unwrap();
        let start =
            regex_lite::Regex::new(r"assert property \(@\(posedge clk\) (disable iff \([^)]*\) )?(.*)\);")
                .unwrap();
        assert_eq!(start.find_iter(&text).count(), 30);
        let text =
            start.replace_all(&text, "assert property (@(posedge twin) ${1}1 |-> @(posedge clk) ($2));");
        let text = text.replace("(input clk);", "(input clk, twin); always_comb assume (twin == clk);");
        source(&text, &[]).assert_labels(30);
    }
}

#[test]
fn ranges_in_a_row_need_no_state_for_each_set_of_places() {
    let body = "assume property (@(posedge clk) a |-> ##[1:30] b ##30 c);
        same: assert property (@(posedge clk) a |-> ##[1:30] b ##30 c);
        sooner: assert property (@(posedge clk) a |-> ##[1:29] b ##30 c);";
    assert_eq!(source(&module(body), &[]).letters("global"), "HF");
}

#[test]
fn what_cannot_be_checked_is_listed_and_leaves_the_run_undecided_until_it_is_waived() {
    let body = "fine: assert property (@(posedge clk) a || !a);
        final at_end: assert (a); // ONE
        long: assert property (@(posedge clk) a |-> ##[1:30] b ##30 c[->1]); // TWO
        initial begin wait (a); waited: assert (b); end // TWO";
    let (sandbox, options) = (Sandbox::new(), ["top.sv", "--junit", "out.xml"]);
    let run = sandbox.write("top.sv", module(body)).slang(&options);
    assert_eq!((run.status, run.letters("global").as_str()), (3, "H"));
    let diagnostics = run.json()["diagnostics"].as_array().unwrap().clone();
    assert_eq!(Vec::from_iter(diagnostics.iter().map(|own| &own["code"])), ["cannot-be-checked"; 3]);
    assert!(
        run.warnings().contains("top.sv:3: at_end is not checked: a `final` block"),
        "{}",
        run.warnings()
    );
    assert_eq!(sandbox.read("out.xml").matches("<skipped").count(), 3);

    let body = body.replace("ONE", "firstfail waive assertion: only for simulation");
    assert_eq!(sandbox.write("top.sv", module(&body)).slang(&options).status, 3);
    sandbox.write("firstfail.yaml", "waive: [{check: assertion, file: top.sv, line: 4-5, reason: known}]");
    let run = sandbox.slang(&options);
    assert_eq!((run.status, run.json()["waivers"].as_array().unwrap().len()), (0, 3));

    // Every verdict would rest on an assumption.
    source(&module("assert property (@(posedge clk) b); final assume (a);"), &[]).assert_refused("`final`");
}

#[test]
fn an_assertion_in_a_loop_is_told_that_it_sees_only_the_last_round() {
    let with = |read: &str| {
        let body = format!(
            "logic seen; logic [3:0] first; always_comb begin seen = 0; for (int i = 0; i < 4; i++) begin
               first[i] = in[i] && !seen;
               assert property (@(posedge clk) first[i] |-> !{read}); seen |= in[i]; end end"
        );
        source(&module(&body), &[])
    };
    let (sampled, kept) = (with("seen"), with("const'(seen)"));
    assert!(
        sampled.warnings().contains("top.sv:4: this sees `seen` as it was sampled"),
        "{}",
        sampled.warnings()
    );
    assert_eq!((sampled.status, kept.status, kept.warnings().as_str()), (1, 0, "[]"));
}

#[test]
fn a_temporal_assertion_is_assumed_for_every_attempt() {
    let run = source(
        &module(
            "logic [2:0] waited = 0; always @(posedge clk) waited <= a && !b ? waited + 1 : 0;
             cause: assert property (a |-> ##[0:2] b); effect: assert property (waited < 4);",
        ),
        &[],
    );
    assert_eq!([run.letters("local"), run.letters("global")], ["FH", "FF"]);
}

#[test]
fn a_failure_that_an_unfollowed_attempt_may_precede_is_not_said_to_be_first() {
    let run = source(
        &module(
            "logic [2:0] age = 0; always @(posedge clk) age <= age + 1;
             property kept; logic [15:0] v; (a, v = in) ##1 b[->1] |-> in == v; endproperty
             wide: assert property (kept); early: assert property (age > 0 || c); late: assert property (age != 5);",
        ),
        &[],
    );
    assert_eq!([run.letters("local"), run.letters("global")], ["FUF", "FFF"]);
    assert!(run.warnings().contains("late may fail only after wide"));
}

#[test]
fn what_cannot_be_modelled_is_refused_at_its_line() {
    let refusals = [
        (
            "global clocking @(posedge other); endclocking assert property (@(posedge clk) $steady_gclk(a));",
            "a property that looks ahead can be checked only on the clock of the `global clocking`",
        ),
        (
            "assert property (@(posedge clk) a |-> ##[1:30] b ##30 c[->1]);",
            "the monitor for this property would be too large",
        ),
        ("assert property (@(posedge clk) ##4000000 a);", "the monitor for this property would be too large"),
        (
            "property p; int v; @(posedge clk) (a, v = in) ##1 b[->1] |-> in == v; endproperty assume property (p); cover property (a);",
            "the monitor for",
        ),
        (
            "wire gated = clk & b; global clocking @(posedge gated); endclocking \
             assert property (@($global_clock) s_eventually $future_gclk(a));",
            "this strong or liveness property cannot",
        ),
        (
            "sequence s; @(posedge other) a; endsequence assert property (@(posedge clk) $past(s.triggered));",
            "`$past` of a local variable, of `.triggered`",
        ),
        (
            "reg p, q; always @(posedge clk) p <= a; always @(posedge other) q <= a; assert property (p |=> q);",
            "this names no clock",
        ),
        (
            "property p; a and nexttime p; endproperty assert property (@(posedge clk) p);",
            "a recursive property",
        ),
    ];
    for (body, message) in refusals {
        source(&module(body), &[]).assert_refused(&format!("line 2: {message}"));
    }
}

#[test]
fn monitors_start_after_the_reset() {
    let text = module(
        "logic q; always @(posedge clk) q <= a ? 0 : 1; after_ok: assert property (a |-> ##3 0); first_1: assert property (!q |=> 0);",
    );
    source(&text, &["--reset", "a"]).assert_labels(2);
}

#[test]
fn a_lasso_is_written_with_its_loop() {
    let sandbox = Sandbox::new();
    let run = sandbox.slang(&[
        &project_file("tests/cases/sva/eventually.sv"),
        "--traces",
        "out",
        "--aiger",
        "top.aag",
    ]);
    let entry = run.property("low_served_fails");
    assert_eq!(
        (run.status, &entry["kind"], &run.json()["debugging_set"]),
        (1, &json!("liveness"), &json!([3]))
    );
    let [start, last] = ["loop", "cycle"].map(|field| entry[field].as_u64().unwrap());
    let witness = sandbox.read("out/3-low_served_fails.wit");
    assert!(start <= last && witness.starts_with("1\nj1\n") && witness.lines().count() as u64 == last + 5);
    assert!(sandbox.read("out/3-low_served_fails.vcd").contains(" loop "));
    assert_eq!(sandbox.check(&["top.aag", "--global"]).letters("global"), run.letters("global"));
}

#[test]
fn liveness_properties_do_not_prove_each_other() {
    let run = source(
        &module(
            "one: assert property (@(posedge clk) s_eventually a); two: assert property (@(posedge clk) s_eventually a);",
        ),
        &[],
    );
    assert_eq!(run.letters("local"), "FF");
}

#[test]
fn fairness_that_no_run_keeps_is_named() {
    let text = module(
        "assume property (@(posedge clk) s_eventually 0); never: assert property (@(posedge clk) s_eventually a);",
    );
    let run = source(&text, &["--fail-vacuous"]);
    assert_eq!((run.status, &run.property("never")["trigger"]), (1, &json!("unreachable")));
    assert!(run.warnings().contains("no endless run"));
}

#[test]
fn vacuous_assertions_are_marked_with_the_fewest_assumptions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "top.sv",
        module(
            "default clocking @(posedge clk); endclocking
             first: assume property (a |-> b); idle: assume property (in != 7); second: assume property (b |-> !c);
             shut: assert property (a && c |=> 0); dead: assert property (a && !a |=> 0); runs: assert property (a |-> b);
             plain: assert property (in != 7); asleep: assert property (disable iff (in != 7) 0);
             awake: assert property (disable iff (a) in != 7);",
        ),
    );
    let run = sandbox.slang(&["top.sv", "--junit", "top.xml"]);
    let found = ["shut", "dead", "runs", "plain", "asleep", "awake"].map(|name| {
        let entry = run.property(name);
        let names =
            entry["blocked_by"].as_array().into_iter().flatten().map(|assumption| &assumption["name"]);
        json!([entry["trigger"], names.collect::<Vec<_>>()])
    });
    let expected = json!([
        ["unreachable", ["first", "second"]],
        ["unreachable", []],
        ["reached", []],
        [null, []],
        ["unreachable", ["idle"]],
        [null, []]
    ]);
    assert_eq!((run.status, json!(found)), (0, expected));
    assert!(
        sandbox.read("top.xml").contains("vacuous: its trigger is unreachable because of idle (top.sv:3)")
    );
    let strict = sandbox.run(&["check", "top.sv", "--fail-vacuous", "--junit", "top.xml"]);
    assert!(
        strict.status == 1
            && strict.stdout.contains("3 vacuous")
            && sandbox.read("top.xml").contains("failures=\"3\"")
    );

    let cover = source(&module("always @* low: assume (in < 7); always @* goal: cover (in == 7);"), &[]);
    assert_eq!(cover.property("goal")["blocked_by"][0]["name"], "low");
}
