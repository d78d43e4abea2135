//! Everyday RTL with no helper assertions: FIFOs, RAMs, counters, timers and multipliers.

use serde_json::json;

use crate::support::Sandbox;

fn sandbox_with(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&format!("tests/cases/hard/{name}"));
    sandbox
}

#[track_caller]
fn edit<'a>(sandbox: &'a Sandbox, name: &str, old: &str, new: &str) -> &'a Sandbox {
    let text = sandbox.read(name);
    assert_eq!(text.matches(old).count(), 1, "{name}: {old}");
    sandbox.write(name, text.replace(old, new))
}

#[test]
fn each_design_that_holds_is_proved_and_certified() {
    let designs = [
        ("credits.sv", 1),
        ("scaled_counters.sv", 1),
        ("gray_counter.sv", 1),
        ("fifo_data.sv", 1),
        ("fifo_count.sv", 2),
        ("fifo_shift.sv", 1),
        ("fifo_odd_depth.sv", 1),
        ("fifo_nth_word.sv", 1),
        ("fifo_scoreboard.sv", 1),
        ("fifo_local_variables.sv", 1),
        ("ram.sv", 1),
        ("ram_bytes.sv", 1),
        ("ram_banks.sv", 1),
        ("ram_parity.sv", 1),
        ("prescaler.sv", 1),
        ("multiplier.sv", 1),
        ("multiplier_stages.sv", 1),
    ];
    for (name, count) in designs {
        let run = sandbox_with(name).check(&[name, "--certify"]);
        assert_eq!((run.status, &run.json()["certified"]), (0, &json!(true)), "{name}: {}", run.stdout);
        run.assert_labels(count);
    }
}

#[test]
fn memories_with_several_ports_and_queues_within_larger_designs_are_proved() {
    for (name, count) in [("ram_ports.sv", 4), ("fifo_full_flag.sv", 1), ("fifos_within.sv", 3)] {
        sandbox_with(name).check(&[name]).assert_labels(count);
    }
    let sandbox = sandbox_with("ram_ports.sv");
    let run =
        edit(&sandbox, "ram_ports.sv", "if (lanes_b[b]) store", "if (lanes_b[b] && to_b != to_a) store");
    assert_eq!(run.check(&["ram_ports.sv"]).letters("local"), "FFFF");
}

#[test]
fn queues_between_two_clocks_are_proved_unless_a_flag_comes_late() {
    sandbox_with("fifo_two_clocks.sv").check(&["fifo_two_clocks.sv", "--certify"]).assert_labels(3);
    let name = "fifo_two_clocks_flags.sv";
    let (sandbox, options) = (sandbox_with(name), [name, "--reset", "!rst_n", "--certify"]);
    sandbox.check(&options).assert_labels(2);
    let run = edit(&sandbox, name, "next_gray == limit", "gray == limit").check(&options);
    assert_eq!(run.letters("local"), "FF");
}

#[test]
fn a_failure_after_a_long_wait_is_found_and_written_whole() {
    let sandbox = sandbox_with("timer.sv");
    sandbox.check(&["timer.sv", "--traces", "out"]).assert_labels(1);
    // `idle` is the only word, and counts every cycle. Both the alarm and the assertion's row rise at the end.
    let vcd = sandbox.read("out/0-silent_100001.vcd");
    let (wait, end) = vcd.split_once("\n#1000010\n").unwrap();
    let words = wait.lines().filter_map(|line| line.strip_prefix('b')?.split(' ').next());
    assert!(words.map(|word| u32::from_str_radix(word, 2).unwrap()).eq(0..=100_000));
    assert_eq!([wait, end].map(|part| part.lines().filter(|line| line.starts_with('1')).count()), [0, 2]);
    // A witness has three lines before its cycles, and one after.
    assert_eq!(sandbox.read("out/0-silent_100001.wit").lines().count(), 3 + 100_002 + 1);
    for (name, count) in [("watchdog.sv", 1), ("deep_failures.sv", 3)] {
        sandbox_with(name).check(&[name]).assert_labels(count);
    }
}

#[test]
fn a_planted_bug_is_hidden_by_no_guess() {
    // Each with the first cycle in which it can show. The search for a shortest trace has a budget.
    let bugs = [
        ("fifo_odd_depth.sv", "wp == D-1", "wp == D-2", 25),
        ("fifo_nth_word.sv", "!= (1 << A)", "!= (1 << A) + 1", 17),
        ("fifo_scoreboard.sv", "model[n - r]", "model[n - (r && n != 7)]", 14),
        ("fifo_local_variables.sv", "!= (1 << A)", "!= (1 << A) + 1", 17),
        ("ram_banks.sv", "odd[wa[A:1]] <= din", "odd[wa[A:1]] <= din ^ (wa == 41)", 2),
        ("ram_parity.sv", "{^din, din}", "{^din && wa != 29, din}", 2),
        ("prescaler.sv", "ms == 49 &&", "ms == 50 &&", 50_000),
    ];
    for (name, old, new, earliest) in bugs {
        let sandbox = sandbox_with(name);
        let run = edit(&sandbox, name, old, new).check(&[name, "--certify"]);
        let (report, [property]) = (run.json(), &run.properties()[..]) else { panic!("{}", run.stdout) };
        assert_eq!(
            json!([run.status, property["local"], property["global"], report["debugging_set"]]),
            json!([1, "fails", "fails", [0]]),
            "{name}"
        );
        assert_eq!(json!([report["certified"], report["warnings"]]), json!([true, []]), "{name}");
        assert!(property["cycle"].as_u64() >= Some(earliest), "{name}: {property}");
    }
}

#[test]
fn helpers_are_carried_over_an_edit_and_do_not_hide_a_bug() {
    let sandbox = sandbox_with("credits.sv");
    let outcome = || {
        let run = sandbox.check(&["credits.sv", "--certify"]);
        let property = run.property("bounded_ok");
        assert_eq!(run.json()["certified"], true);
        (json!([run.status, property["local"]]), property["method"].clone())
    };
    assert_eq!(outcome(), (json!([0, "holds"]), json!("helpers")));
    edit(&sandbox, "credits.sv", "take && sent", "take && !send && sent");
    assert_eq!(outcome(), (json!([0, "holds"]), json!("repair")));
    edit(&sandbox, "credits.sv", "taken + taking", "taken + (taking && owed != 3)");
    assert_eq!(outcome().0, json!([1, "fails"]));
}
