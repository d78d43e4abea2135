//! The engine's methods as a user meets them: `--stats`, `--lanes`, and liveness on counters.

use crate::support::{Sandbox, project_file};

#[test]
fn liveness_on_wide_counters_is_decided_and_certified() {
    let run = Sandbox::new().check(&[&project_file("tests/cases/counting.sv"), "--global", "--certify"]);
    run.assert_labels(5);
    assert_eq!(
        (&run.json()["certified"], &run.property("lamp_ok")["method"]),
        (&true.into(), &"ranking".into())
    );
}

#[test]
fn only_the_chosen_methods_run_and_each_is_accounted_for() {
    let (sandbox, design) = (Sandbox::new(), project_file("assets/demo/fifo.aag"));
    let listed = sandbox.run(&["check", "--lanes", "list"]).stdout;
    let names = Vec::from_iter(listed.lines().map(|line| line.split(' ').next().unwrap()));
    assert!(names.contains(&"bmc") && names.contains(&"ic3-apart"));
    let whole = sandbox.check(&[&design, "--no-cache"]);
    assert!(whole.json().get("stats").is_none());

    let run = sandbox.check(&[&design, "--no-cache", "--stats", "--lanes=ic3-apart"]);
    let (stats, chores) = (&run.json()["stats"], ["sweeping", "shortening", "vacuity"]);
    let methods = Vec::from_iter(
        stats["methods"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|own| !chores.iter().any(|chore| own["name"] == *chore)),
    );
    assert_eq!(
        (run.letters("local"), methods.len(), &methods[0]["name"]),
        (whole.letters("local"), 1, &"ic3-apart".into())
    );
    assert!(
        ["queries", "work", "decided", "lemmas"].iter().all(|field| methods[0][field].as_u64() > Some(0)),
        "{stats}"
    );
    assert_eq!(stats["passes"].as_array().unwrap().len(), 1);

    // A method that cannot decide a property ends without a verdict.
    assert_eq!(sandbox.check(&[&design, "--no-cache", "--lanes=sweeping,lassos"]).status, 3);
    assert!(sandbox.run(&["check", &design, "--stats"]).stdout.contains("Methods:"));
    sandbox.check(&[&design, "--lanes=bdd"]).assert_refused("`bdd` is no method");
}
