//! No output replaces a user's file, and no pass outlives the run that earned it.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use itertools::iproduct;
use rustix::process::Signal;

use crate::support::{Sandbox, eventually, signal};

const HOLDS: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";
const FAILS: &str = "aag 1 1 0 0 0 1\n2\n2\n";
const OPTIONS: [&str; 4] = ["--json", "--junit", "--aiger", "--certificate"];
const VERDICTS: [&str; 6] = ["--json", "r.json", "--junit", "r.xml", "--certificate", "c.aig"];
const TOP: &str = "`include \"empty.svh\"\nmodule top(input a); always @* assert (a || !a); endmodule\n";

#[test]
fn a_file_that_is_not_our_own_of_that_kind_is_never_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("d.aag", HOLDS).run(&[&["check", "d.aag"], &VERDICTS[..]].concat());
    let junit = "<?xml version=\"1.0\"?><testsuites><testsuite name=\"pytest\" tests=\"1\"/></testsuites>";
    let circuit = "aag 1 1 0 0 0 1 0\n2\n2\nb0 mine\nc\nb0 is mine\n";
    for (text, option) in iproduct!([TOP, "{\"format\": 1}", junit, FAILS, circuit], OPTIONS) {
        sandbox.write("mine", text).run(&["check", "d.aag", option, "mine"]).assert_refused("mine is not a");
        assert_eq!(sandbox.read("mine"), text);
    }
    sandbox.run(&["check", "d.aag", "--junit", "r.json"]).assert_refused("not a JUnit report");
    sandbox.run(&["merge", "r.json", "--json", "r.xml"]).assert_refused("not a JSON report");
}

#[test]
fn our_own_outputs_and_empty_files_are_replaced_and_keep_their_links_and_permissions() {
    let sandbox = Sandbox::new();
    sandbox.write("d.aag", HOLDS).copy("assets/demo/fifo.aag").copy("tests/formats/report-1.json");
    for (option, name) in iproduct!(OPTIONS, ["out.aag", "out.aig"]) {
        fs::set_permissions(sandbox.write("real", "").path("real"), fs::Permissions::from_mode(0o600))
            .unwrap();
        let _ = symlink("real", sandbox.path(name));
        for (design, status) in [("d.aag", 0), ("fifo.aag", 1), ("d.aag", 0), ("d.aag", 0)] {
            let run = sandbox.run(&["check", design, option, name, "--traces", "t"]);
            assert_eq!(run.status, status, "{option}: {}", run.stderr);
        }
        let real = sandbox.path("real").metadata().unwrap();
        assert!(sandbox.path(name).is_symlink() && real.len() > 0, "{option}");
        assert!(option == "--certificate" || real.permissions().mode() & 0o777 == 0o600, "{option}");
    }
    let compact = serde_json::from_str::<serde_json::Value>(&sandbox.read("report-1.json")).unwrap();
    sandbox.write("compact.json", compact.to_string());
    for name in ["report-1.json", "compact.json"] {
        assert_eq!(sandbox.run(&["check", "d.aag", "--json", name]).status, 0);
    }
}

#[test]
fn what_the_design_reads_is_kept_even_if_it_is_empty_or_our_own() {
    let sandbox = Sandbox::new();
    let script = "[script]\nread -formal top.sv\n[files]\nrtl/top.sv\ninc/empty.svh\n";
    sandbox.write("rtl/top.sv", TOP).write("inc/empty.svh", "").write("firstfail.yaml", "");
    sandbox.write("list.f", "+incdir+inc rtl/top.sv -f more.f").write("more.f", "");
    sandbox.write("one.sby", script).write("two.sby", format!("[tasks]\na\nb\n{script}"));
    sandbox.write("run.tcl", "source more.tcl\nanalyze -sv -f list.f").write("more.tcl", "");
    symlink("inc", sandbox.path("linked")).unwrap();
    fs::hard_link(sandbox.path("inc/empty.svh"), sandbox.path("hard")).unwrap();
    let cases = [
        ("list.f", "--json", "inc/empty.svh"),
        ("list.f", "--junit", "linked/../inc/empty.svh"),
        ("list.f", "--aiger", "hard"),
        ("list.f", "--certificate", "more.f"),
        ("list.f", "--json", "firstfail.yaml"),
        ("one.sby", "--json", "linked/empty.svh"),
        ("two.sby", "--junit", "inc/empty.svh"),
        ("run.tcl", "--json", "more.tcl"),
        // A file here would hide the one that is included.
        ("list.f", "--json", "rtl/empty.svh"),
    ];
    for (design, option, path) in cases {
        let run = sandbox.run(&["check", design, option, path]);
        assert!(run.status == 2 && run.stderr.contains("would replace the design"), "{path}: {}", run.stderr);
        assert_eq!(fs::read(sandbox.path(path)).unwrap_or_default(), b"");
    }
    sandbox.run(&["check", "list.f", "--slurm", "2", "--json", "hard"]).assert_refused("replace the design");
    for option in ["--aiger", "--certificate"] {
        assert_eq!(sandbox.run(&["check", "list.f", option, "own.aig"]).status, 0);
        sandbox.run(&["check", "own.aig", option, "./own.aig"]).assert_refused("would replace the design");
        fs::remove_file(sandbox.path("own.aig")).unwrap();
    }
}

#[test]
fn a_project_that_takes_in_its_whole_folder_can_report_into_it_again() {
    let sandbox = Sandbox::new();
    sandbox.write("src/top.sv", TOP).write("src/empty.svh", "");
    sandbox.write("top.sby", "[script]\nread -formal src/top.sv\n[files]\nsrc\n");
    for _ in 0..2 {
        assert_eq!(
            sandbox.run(&["check", "top.sby", "--json", "src/r.json", "--junit", "src/r.xml"]).status,
            0
        );
    }
}

#[test]
fn a_trace_replaces_only_a_trace() {
    for name in ["0-b0.wit", "0-b0.vcd"] {
        let (sandbox, path) = (Sandbox::new(), format!("t/{name}"));
        sandbox.write("d.aag", FAILS).run(&["check", "d.aag", "--traces", "first", "--json", "r.json"]);
        for command in [["check", "d.aag"], ["merge", "r.json"]] {
            let run = sandbox.write(&path, "mine").run(&[&command[..], &["--traces", "t"]].concat());
            assert!(run.status == 2 && run.stderr.contains("that firstfail wrote"), "{}", run.stderr);
            assert_eq!(sandbox.read(&path), "mine");
        }
    }
}

#[test]
fn two_outputs_cannot_share_a_file_by_any_spelling() {
    let sandbox = Sandbox::new();
    symlink("a", sandbox.write("d.aag", HOLDS).path("link")).unwrap();
    let whole = sandbox.path("a").display().to_string();
    for (other, option) in iproduct!(["./a", "new/../a", "link", &whole], ["--junit", "--aiger"]) {
        sandbox.run(&["check", "d.aag", "--json", "a", option, other]).assert_refused("two outputs go to a");
    }
    sandbox.run(&["check", "d.aag", "--json", "a", "--traces", "./a"]).assert_refused("two outputs");
    assert_eq!(sandbox.run(&["check", "d.aag", "--json", "/dev/null", "--junit", "/dev/null"]).status, 0);
}

fn after_a_pass() -> Sandbox {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.write("d.aag", HOLDS).run(&[&["check", "d.aag"], &VERDICTS[..]].concat()).status, 0);
    assert_eq!(sandbox.list(""), ["c.aig", "cache", "d.aag", "r.json", "r.xml"]);
    sandbox
}

#[track_caller]
fn assert_no_pass(sandbox: &Sandbox, cause: &str) {
    assert!(!sandbox.path("r.json").exists() && !sandbox.path("c.aig").exists(), "{cause}");
    let junit = sandbox.read("r.xml");
    assert!(junit.contains(r#"tests="1" failures="0" errors="1""#) && junit.contains(cause), "{junit}");
}

#[test]
fn no_error_leaves_the_last_pass() {
    let cases: [(&str, &str, &[&str], &str); 7] = [
        ("d.aag", "aag 1", &[], "d.aag: line 1"),
        ("firstfail.yaml", "jobs: many", &[], "jobs"),
        ("firstfail.yaml", "build: exit 1", &[], "the build command failed"),
        ("firstfail.yaml", "build: sleep 600", &["--timeout", "0.1"], "before the design was read"),
        ("mine", "text", &["--aiger", "mine"], "mine is not"),
        ("mine", "", &["--jobs", "many"], "invalid value"),
        ("mine", "", &["--config", "missing.yaml"], "missing.yaml"),
    ];
    for (file, text, options, cause) in cases {
        let sandbox = after_a_pass();
        let run = sandbox.write(file, text).run(&[&["check", "d.aag"], options, &VERDICTS].concat());
        assert_ne!(run.status, 0);
        assert_no_pass(&sandbox, cause);
    }
    for flaw in ["nonsense: 1", "top: [open"] {
        let sandbox = after_a_pass();
        sandbox.write(
            "ci/c.yaml",
            format!("json: ../r.json\n{flaw}\njunit: '../r.xml' # CI\ncertificate: ../c.aig"),
        );
        sandbox.run(&["check", "d.aag", "--config=ci/c.yaml"]).assert_refused("c.yaml");
        assert_no_pass(&sandbox, "c.yaml");
    }
}

#[test]
fn no_signal_leaves_the_last_pass() {
    for (way, cause) in [(Signal::INT, "interrupted"), (Signal::KILL, "it was killed")] {
        let sandbox = after_a_pass();
        sandbox.write("firstfail.yaml", "build: touch building; exec sleep 600");
        let mut child = sandbox.command(&[&["check", "d.aag"], &VERDICTS[..]].concat()).spawn().unwrap();
        eventually("it builds", || sandbox.path("building").exists());
        signal(child.id(), way);
        child.wait().unwrap();
        assert_no_pass(&sandbox, cause);
    }
}

#[test]
fn a_failure_leaves_no_certificate_and_a_failed_merge_no_report_but_its_parts() {
    let sandbox = after_a_pass();
    fs::copy(sandbox.path("r.json"), sandbox.path("part.json")).unwrap();
    assert_eq!(sandbox.write("d.aag", FAILS).run(&["check", "d.aag", "--certificate", "c.aig"]).status, 1);
    sandbox.run(&[&["merge", "part.json", "lost.json"], &VERDICTS[..4]].concat()).assert_refused("lost.json");
    assert_no_pass(&sandbox, "lost.json");
    for more in ["lost.json", "--nonsense"] {
        sandbox.run(&["merge", "part.json", more, "--json", "./part.json"]).assert_refused(more);
    }
    assert_eq!(sandbox.run(&["merge", "part.json", "--json", "part.json"]).status, 0);
}
