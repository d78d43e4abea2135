//! What stands around an industrial design: manifests, the scoreboard, several projects at once, and callers of `sby`.

use crate::support::{Run, Sandbox, project_file};

const TOP_CORE: &str = "CAPI=2:
name: acme:ip:top:1.0
filesets:
  rtl: {depend: ['>=acme:ip:defs:1.2', 'acme:ip:cell', 'tool_other ? (acme:ip:absent)'], files: [top.sv], file_type: systemVerilogSource}
  checks: {depend: [acme:ip:checks], files: [{notes.txt: {file_type: user}}]}
parameters:
  W: {datatype: int, paramtype: vlogparam, default: 3}
  WRONG: {datatype: bool, paramtype: vlogdefine}
targets:
  default: &usual {filesets: [rtl], toplevel: top, parameters: [W]}
  wrong: {<<: *usual, parameters_append: [WRONG=true]}
  formal: {<<: *usual, filesets_append: ['target_formal ? (checks)']}
";
const TOP: &str = r#"`include "defs.svh"
module top #(W = 1) (input clk, rst, a); logic q; wire b; inverter u(a, b); always @(posedge clk) if (rst) q <= 0;
  always @* widths: assert (W == `WIDTH && b != a);
  `ifdef WRONG always @* cleared: assert (!q); `endif
endmodule"#;

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    let core = |name: &str, more: &str, file: &str| {
        format!(
            "CAPI=2:\nname: acme:ip:{name}\n{more}\nfilesets: {{all: {{files: [{file}], file_type: verilogSource}}}}\ntargets: {{default: {{filesets: [all]}}}}"
        )
    };
    for (version, width) in [("1.1", 2), ("1.10", 3)] {
        sandbox.write(&format!("lib/{version}/defs.svh"), format!("`define WIDTH {width}"));
        sandbox.write(
            &format!("lib/{version}/defs.core"),
            core(&format!("defs:{version}"), "", "{defs.svh: {is_include_file: true}}"),
        );
    }
    sandbox.write("lib/cell.core", core("plain_cell", "virtual: [acme:ip:cell]", "cell.v"));
    sandbox.write("lib/cell.v", "module inverter(input a, output b); assign b = !a; endmodule");
    sandbox.write("ip/top.core", TOP_CORE).write("ip/top.sv", TOP);
    sandbox
}

#[test]
fn a_core_opens_with_its_dependencies_flags_and_parameters() {
    let sandbox = library();
    let check = |options: &[&str]| sandbox.check(&[&["ip/top.core", "--cores-root=lib"], options].concat());
    assert_eq!(
        [check(&[]).status, check(&["--param=W=2"]).status, check(&["--target=wrong"]).status],
        [0, 1, 1]
    );
    check(&["--target=sim"]).assert_refused("the targets are default, wrong, formal");
    check(&["--target=formal"]).assert_refused("the dependency acme:ip:checks is not found");
    let run = check(&["--target=formal", "--without=*:checks"]);
    assert!(run.status == 0 && run.warnings().contains("acme:ip:checks is left out"));
    let both = check(&["--target=default", "--target=wrong"]);
    assert_eq!(
        (both.status, [0, 1].map(|at| both.json()["tasks"][at]["status"].as_u64())),
        (1, [Some(0), Some(1)])
    );
    sandbox.write("firstfail.yaml", "targets: {'wr*': {reset_expression: rst}}");
    assert_eq!(check(&["--target=wrong"]).status, 0);
    sandbox.write("ip/top.core", "CAPI=2:\nname: [\n");
    check(&[]).assert_refused("[bad-manifest]");
}

#[test]
fn a_bender_package_opens_with_its_targets() {
    let sandbox = library();
    sandbox
        .write("lib/Bender.yml", "package: {name: cells}\nexport_include_dirs: ['1.10']\nsources: [cell.v]");
    sandbox.write(
        "ip/Bender.yml",
        "package: {name: top}\ndependencies: {cells: {git: somewhere, version: 1.0.0}}\nsources:
  - {target: 'all(any(formal, sim), not(right))', defines: {WRONG: ~}, files: []}\n  - top.sv\n  - {target: test, files: [absent.sv]}",
    );
    let check =
        |options: &[&str]| sandbox.check(&[&["ip/Bender.yml", "--top=top", "--param=W=3"], options].concat());
    assert_eq!(
        [
            check(&[]).status,
            check(&["--target=formal"]).status,
            check(&["--target=formal", "--target=right"]).status
        ],
        [0, 1, 0]
    );
    check(&["--cores-root=ip"]).assert_refused("the dependency cells is not found");
}

#[test]
fn the_scoreboard_catches_each_way_to_mishandle_data() {
    let (sandbox, file) = (Sandbox::new(), project_file("tests/cases/scoreboard.sv"));
    let verdicts = |top: &str, parameters: &[String]| {
        let options = parameters.iter().flat_map(|own| ["--param", own]);
        let run = sandbox.check(&Vec::from_iter([&file, "--top", top].into_iter().chain(options)));
        ["board.data_integrity", "board.no_overflow"].map(|name| run.property(name)["local"] == "holds")
    };
    for ((clocks, ordering), bug) in
        itertools::iproduct!([(0, 0), (1, 0), (1, 1)], 0..5).filter(|&own| own != ((1, 1), 2))
    {
        let parameters =
            [format!("SINGLE_CLOCK={clocks}"), format!("ORDERING={ordering}"), format!("BUG={bug}")];
        assert_eq!(verdicts("top", &parameters), [!(1..4).contains(&bug), bug != 4], "{parameters:?}");
    }
    assert_eq!(verdicts("top", &["ORDERING=1".into(), "BUG=2".into()]), [true; 2]);
    let unordered =
        ["--top=top", "--param=SINGLE_CLOCK=0", "--param=ORDERING=1", "--param=BUG=1", "--only=*integrity"];
    assert_eq!(sandbox.check(&[&[&*file], &unordered[..]].concat()).status, 1);
    assert_eq!([0, 1].map(|bug| verdicts("pairs", &[format!("BUG={bug}")])), [[true; 2], [false, true]]);
}

const JOB: &str = "[tasks]\ngood\nbad\nmeant\nreach\n[options]\nmode bmc\nreach: mode cover\ngood: depth 2\nmeant: expect fail
[engines]\nsmtbmc\n[script]\nread -formal count.sv\nprep -top count\n[file count.sv]
module count(input clk); reg [2:0] n = 0; always @(posedge clk) n <= n + 1;
always @* begin little: assert (n < 4); two: cover (n == 2); end endmodule\n";

#[test]
fn sby_leaves_the_folders_and_the_status_that_its_callers_read() {
    let sandbox = Sandbox::new();
    let run = sandbox.write("job.sby", JOB).run(&["sby", "job.sby"]);
    assert!(
        run.status == 2 && run.stdout.contains("[job_bad] DONE (FAIL, rc=2)"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    for (task, status) in
        [("good", "PASS 0 "), ("bad", "FAIL 2 "), ("meant", "FAIL 0 "), ("reach", "PASS 0 ")]
    {
        assert!(sandbox.read(&format!("job_{task}/status")).starts_with(status), "{task}");
        assert!(sandbox.read(&format!("job_{task}/{}", &status[..4])).starts_with("Elapsed clock time"));
    }
    assert!(sandbox.read("job_bad/engine_0/logfile.txt").contains("Assert failed in count: little"));
    for trace in ["job_bad/engine_0/trace.vcd", "job_reach/engine_0/trace0.vcd"] {
        assert!(sandbox.read(trace).contains("$scope module count $end"));
    }
    assert_eq!(
        [&[][..], &["-f"]].map(|force| sandbox.run(&[&["sby", "job.sby", "good"], force].concat()).status),
        [16, 0]
    );
    assert_eq!(
        sandbox.write("mine/notes", "kept").run(&["sby", "-f", "-d", "mine", "job.sby", "good"]).status,
        16
    );
    assert_eq!(sandbox.read("mine/notes"), "kept");
    assert_eq!(
        sandbox.write("broken.sby", JOB.replace("endmodule", "")).run(&["sby", "broken.sby", "good"]).status,
        16
    );
    assert!(sandbox.read("broken_good/status").starts_with("ERROR 16"));

    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_firstfail"), sandbox.path("sby")).unwrap();
    let shell = |line: &str| Run::from(sandbox.program("sh", &["-c", line]).output().unwrap());
    let version = shell("./sby --version").stdout;
    assert!(version.starts_with("firstfail ") && version.ends_with(" v0.67\n"), "{version}");
    assert_eq!(shell("./sby -f -d piped -T bad < job.sby").status, 2);
    assert!(sandbox.read("piped/logfile.txt").contains("counterexample trace: piped/engine_0/trace.vcd"));
}

/// What the callers of `sby` read of a task: the status, which files there are, and the names and lines in them.
fn left_by(sandbox: &Sandbox, task: &str) -> Vec<String> {
    let read =
        |name: &str| std::fs::read_to_string(sandbox.path(&format!("job_{task}/{name}"))).unwrap_or_default();
    let captured = |name: &str, pattern: &str| {
        let (text, pattern) = (read(name), regex_lite::Regex::new(pattern).unwrap());
        format!("{name}: {:?}", pattern.captures(&text).map(|found| found[1].to_owned()))
    };
    let marks = ["PASS", "FAIL", "UNKNOWN", "ERROR", "config.sby", &format!("job_{task}.xml")];
    let mut facts = Vec::from_iter(marks.map(|name| format!("{name}: {}", !read(name).is_empty())));
    facts.extend([
        captured("status", r"^(\w+ \d+) \d+"),
        captured("logfile.txt", r"\] (DONE .*)\n$"),
        captured("logfile.txt", r"(summary: Elapsed process time .*\]: )\d"),
        captured("logfile.txt", r"((?:counterexample|cover) trace: \S+)"),
        captured("engine_0/trace.vcd", r"(?s)\$scope module (\w+) "),
        captured("engine_0/trace0.vcd", r"(?s)\$scope module (\w+) "),
    ]);
    let log = if read("engine_0/logfile_basecase.txt").is_empty() { "logfile" } else { "logfile_basecase" };
    facts.push(captured(&format!("engine_0/{log}.txt"), r"(Assert failed in \w+: \w+|Status: \w+)"));
    facts
}

#[test]
#[ignore = "needs SymbiYosys and Z3"]
fn symbiyosys_leaves_what_we_leave() {
    let [ours, theirs] = [Sandbox::new(), Sandbox::new()];
    let job = JOB.replace("smtbmc", "smtbmc z3");
    let status = ours.write("job.sby", &job).run(&["sby", "-f", "job.sby"]).status;
    let line = "${FIRSTFAIL_TEST_SBY:-sby} -f job.sby";
    assert_eq!(
        theirs.write("job.sby", &job).program("sh", &["-c", line]).output().unwrap().status.code(),
        Some(status)
    );
    for task in ["good", "bad", "meant", "reach"] {
        assert_eq!(left_by(&ours, task), left_by(&theirs, task), "{task}");
    }
}

#[test]
fn several_projects_give_one_report() {
    let sandbox = Sandbox::new();
    let run = sandbox
        .write("a.sby", JOB)
        .write("b.sby", JOB.replace("n < 4", "n < 8"))
        .check(&["a.sby", "b.sby", "--as-sby"]);
    let tasks = run.json()["tasks"].as_array().unwrap().clone();
    let failed = Vec::from_iter(
        tasks.iter().filter(|own| own["status"] != 0).map(|own| own["name"].as_str().unwrap()),
    );
    assert_eq!((run.status, tasks.len(), failed), (1, 8, vec!["a.sby bad", "b.sby meant"]));
    sandbox
        .write("top.sv", "module top(input a); always @* assert (a); endmodule")
        .write("all.flist", "top.sv");
    assert_eq!(sandbox.check(&["all.flist"]).status, 1);
}
