//! Shards, `merge` and Slurm. The Slurm tests need a running cluster; `.ci/with-slurm` starts one.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use rustix::process::Signal;
use serde_json::json;

use crate::support::{Run, Sandbox, endless_design, eventually, signal};

/// Two latches that swap, and start at 0. Each assertion is inductive only if the other is assumed.
const MUTUAL: &str = "aag 2 0 2 0 0 2\n2 4\n4 2\n2\n4\n";

fn shard(sandbox: &Sandbox, design: &str, part: &str, options: &[&str]) -> String {
    let report = format!("{design}-{}-{}.json", part.replace('/', "of"), options.len());
    sandbox.run(&[&["check", design, "--shard", part, "--json", &report], options].concat());
    report
}

fn merge(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    sandbox.run(&[&["merge", "--json", "-"], arguments].concat())
}

#[test]
fn merged_shards_give_the_whole_answer_and_gather_the_traces() {
    let sandbox = Sandbox::new();
    sandbox.copy("assets/demo/fifo.aag");
    let [a, b, c] = ["0/3", "1/3", "2/3"]
        .map(|part| shard(&sandbox, "fifo.aag", part, &["--global", "--traces", "parts"]));
    assert_eq!(merge(&sandbox, &[&a]).letters("local").matches('U').count(), 6);
    let whole = merge(&sandbox, &[&c, &a, &b, &a, "--traces", "all"]);
    assert_eq!(
        (whole.status, whole.letters("local"), whole.letters("global")),
        (1, "FHHHHHHHH".into(), "FFFFFFHHH".into())
    );
    assert_eq!((&whole.json()["debugging_set"], sandbox.list("all")), (&json!([0]), sandbox.list("parts")));
}

#[test]
fn only_all_shards_together_prove_anything_globally() {
    let sandbox = Sandbox::new();
    sandbox.write("mutual.aag", MUTUAL);
    let [a, b] = ["0/2", "1/2"].map(|part| shard(&sandbox, "mutual.aag", part, &["--strategy", "ja"]));
    let part = merge(&sandbox, &[&a]);
    assert_eq!((part.status, part.letters("global")), (3, "UU".into()));
    assert!(part.warnings().contains("shard 1/2 has no report"));
    let whole = merge(&sandbox, &[&a, &b]);
    assert_eq!((whole.status, whole.letters("global")), (0, "HH".into()));
}

#[test]
fn reports_that_do_not_belong_together_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("mutual.aag", MUTUAL).write("other.aag", MUTUAL.replace("4 2\n", "4 3\n"));
    let first = shard(&sandbox, "mutual.aag", "0/2", &[]);
    let refuses = |other: String, message: &str| merge(&sandbox, &[&first, &other]).assert_refused(message);
    refuses(shard(&sandbox, "other.aag", "1/2", &[]), "different designs");
    refuses(shard(&sandbox, "mutual.aag", "1/2", &["--expect-fail", "b0"]), "--expect-fail");
    refuses(shard(&sandbox, "mutual.aag", "1/2", &["--no-reuse"]), "different settings: --no-reuse");
    refuses(shard(&sandbox, "mutual.aag", "1/3", &[]), "the number of shards");
    refuses("mutual.aag".into(), "mutual.aag: line 1: not a firstfail report");
    sandbox.write("forged.json", sandbox.read(&first).replace("\"holds\"", "\"fails\""));
    refuses("forged.json".into(), "contradicts");
}

/// The jobs of this sandbox that are in the queue, as their numbers and states.
fn queue(sandbox: &Sandbox) -> Vec<String> {
    let output = Run::from(
        Command::new("squeue").args(["--noheader", "--array", "--format=%i %T %Z"]).output().unwrap(),
    );
    let folder = sandbox.path("").canonicalize().unwrap();
    output.stdout.lines().filter(|line| line.ends_with(folder.to_str().unwrap())).map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_runs_the_shards_and_merges_them() {
    let sandbox = Sandbox::new();
    let run = sandbox.write("my design; $x.aag", include_str!("../../assets/demo/fifo.aag")).check(&[
        "my design; $x.aag",
        "--slurm",
        "3",
        "--traces",
        "t",
        "--no-cache",
    ]);
    assert_eq!((run.status, run.letters("local"), run.warnings()), (1, "FHHHHHHHH".into(), "[]".into()));
    assert_eq!(sandbox.list(""), ["my design; $x.aag", "t"]);
    assert!(sandbox.path("t/0-no_overwrite.wit").exists());
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_leaves_the_part_of_a_lost_job_undecided() {
    let sandbox = Sandbox::new();
    let child = sandbox
        .write("endless.aag", endless_design())
        .write("firstfail.yaml", "slurm_lag: 2\n")
        .command(&["check", "endless.aag", "--slurm", "3", "--jobs", "1", "--json", "-"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let reports = || {
        sandbox
            .list("")
            .iter()
            .filter(|name| name.starts_with("firstfail-slurm-"))
            .flat_map(|folder| sandbox.list(folder))
            .filter(|name| name.ends_with(".json"))
            .count()
    };
    eventually("only the endless shard runs", || {
        reports() == 2 && matches!(&queue(&sandbox)[..], [job] if job.contains("RUNNING"))
    });
    // Slurm's own way to end a job would let it write its report first.
    let is_job = |process: &PathBuf| {
        let is_here = fs::read_link(process.join("cwd")).ok() == sandbox.path("").canonicalize().ok();
        is_here
            && fs::read_to_string(process.join("cmdline")).is_ok_and(|line| line.contains("--farm-report"))
    };
    let job = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path()).find(is_job).unwrap();
    signal(job.file_name().unwrap().to_str().unwrap().parse().unwrap(), Signal::KILL);
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.letters("local"), "FHU");
    assert!(run.warnings().contains("1 of 3 jobs were lost"), "{}", run.warnings());
}

#[test]
#[ignore = "needs Slurm"]
fn slurm_array_is_cancelled_by_ctrl_c() {
    let sandbox = Sandbox::new();
    let child = sandbox
        .write("endless.aag", endless_design())
        .command(&["check", "endless.aag", "--only", "b2", "--slurm", "1", "--jobs", "1", "--json", "-"])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    eventually("the job runs", || queue(&sandbox).iter().any(|job| job.contains("RUNNING")));
    signal(child.id(), Signal::INT);
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.status == 3 && run.warnings().contains("interrupted"));
    eventually("the job is gone", || queue(&sandbox).is_empty());
}
