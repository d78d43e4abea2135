//! Everyday RTL with no helper assertions: FIFOs, RAMs, counters, timers and multipliers.

use crate::support::Sandbox;

fn sandbox_with(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(&format!("tests/cases/hard/{name}"));
    sandbox
}

#[test]
fn each_design_that_holds_is_proved_and_certified() {
    let designs = [
        ("credits.sv", 1),
        ("scaled_counters.sv", 1),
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
        assert_eq!(run.status, 0, "{name}: {}{}", run.stdout, run.stderr);
        run.assert_labels(count);
    }
}

#[test]
fn a_failure_after_a_long_wait_is_found_and_written_whole() {
    let sandbox = sandbox_with("timer.sv");
    sandbox.check(&["timer.sv", "--traces", "out"]).assert_labels(1);
    let vcd = sandbox.list("out").into_iter().find(|name| name.ends_with(".vcd")).unwrap();
    assert!(sandbox.read(&format!("out/{vcd}")).contains(&format!("{:b} ", 100_001)));
    for (name, count) in [("watchdog.sv", 1), ("deep_failures.sv", 3)] {
        sandbox_with(name).check(&[name]).assert_labels(count);
    }
}

#[test]
fn a_planted_bug_is_hidden_by_no_guess() {
    let bugs = [
        ("fifo_odd_depth.sv", "wp == D-1", "wp == D-2"),
        ("fifo_nth_word.sv", "!= (1 << A)", "!= (1 << A) + 1"),
        ("fifo_scoreboard.sv", "model[n - r]", "model[n - (r && n != 7)]"),
        ("fifo_local_variables.sv", "!= (1 << A)", "!= (1 << A) + 1"),
        ("ram_banks.sv", "odd[wa[A:1]] <= din", "odd[wa[A:1]] <= din ^ (wa == 41)"),
        ("ram_parity.sv", "{^din, din}", "{^din && wa != 29, din}"),
        ("prescaler.sv", "ms == 49 &&", "ms == 50 &&"),
    ];
    for (name, old, new) in bugs {
        let sandbox = sandbox_with(name);
        let run = sandbox.write(name, sandbox.read(name).replace(old, new)).check(&[name]);
        assert_eq!((run.status, &run.properties()[0]["local"]), (1, &"fails".into()), "{name}");
    }
}

#[test]
fn helpers_are_carried_over_an_edit_and_do_not_hide_a_bug() {
    let sandbox = sandbox_with("credits.sv");
    let verdict_after = |old: &str, new: &str| {
        let run = sandbox
            .write("credits.sv", sandbox.read("credits.sv").replace(old, new))
            .check(&["credits.sv", "--certify"]);
        ["local", "method"].map(|field| run.property("bounded_ok")[field].as_str().unwrap().to_owned())
    };
    assert_eq!(verdict_after("200", "200"), ["holds", "helpers"]);
    assert_eq!(verdict_after("take && sent", "take && !send && sent"), ["holds", "repair"]);
    assert_eq!(verdict_after("taken + taking", "taken + (taking && owed != 3)")[0], "fails");
}
