//! Compares the reading of tasks with SymbiYosys's own.
//!
//! `FIRSTFAIL_TEST_SBY` is the command that runs it, and `FIRSTFAIL_TEST_PROJECTS` a pattern of `.sby` files.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use super::run_python;
use super::tasks::Selection;
use crate::stage::Stage;
use crate::{Target, read_text};

/// The lines that are not blank, or `None` if it refuses the file.
fn dump(file: &Path, option: &str, task: Option<&str>) -> Option<Vec<String>> {
    let words = shlex::split(&std::env::var("FIRSTFAIL_TEST_SBY").unwrap_or("sby".into())).unwrap();
    let mut sby = Command::new(&words[0]);
    let output =
        sby.args(&words[1..]).arg(option).arg(file).args(task).current_dir(file.parent()?).output().unwrap();
    let lines =
        String::from_utf8_lossy(&output.stdout).lines().map(|line| line.trim_end().to_owned()).collect_vec();
    output.status.success().then(|| lines.into_iter().filter(|line| !line.is_empty()).collect())
}

/// Returns how many tasks it has compared.
fn compare(file: &Path, unlisted: &[&str]) -> usize {
    let (target, stage) = (Target { files: vec![file.into()], ..Target::default() }, Stage::new().unwrap());
    let text = read_text(file).unwrap();
    let read = |task: Option<&str>| {
        let selection = Selection::read(&text, task, &mut |code, task, tags| {
            run_python(&target, &stage, (code, task, tags), &mut Default::default(), &|| false)
        });
        selection
            .ok()
            .filter(|selection| selection.warnings.is_empty() && (task.is_none() || selection.is_declared))
    };
    let whole = read(None);
    let tasks = whole.as_ref().map(|whole| Vec::from_iter(whole.tasks.iter().cloned()));
    assert_eq!(tasks, dump(file, "--dumptasks", None), "{}\n{text}", file.display());
    assert_eq!(
        whole.map(|whole| whole.usual_tasks()),
        dump(file, "--dumpdefaults", None),
        "{}\n{text}",
        file.display()
    );
    let Some(tasks) = tasks else { return 0 };
    let named = tasks.iter().map(String::as_str).chain(unlisted.iter().copied()).map(Some);
    let all = named.chain((tasks.is_empty() && !text.contains("[tasks]")).then_some(None)).collect_vec();
    for &task in &all {
        let lines = read(task)
            .map(|own| own.lines.into_iter().map(|(_, line)| line).filter(|line| !line.is_empty()).collect());
        assert_eq!(lines, dump(file, "--dumpcfg", task), "{} {task:?}\n{text}", file.display());
    }
    all.len()
}

#[test]
#[ignore = "needs SymbiYosys"]
fn symbiyosys_reads_the_given_projects_as_we_do() {
    let files =
        glob::glob(&std::env::var("FIRSTFAIL_TEST_PROJECTS").unwrap()).unwrap().flatten().collect_vec();
    let tasks: usize = files.iter().map(|file| compare(file, &[])).sum();
    println!("{tasks} tasks of {} files agree", files.len());
    assert!(tasks > 0);
}

#[test]
#[ignore = "needs SymbiYosys"]
fn symbiyosys_reads_random_projects_as_we_do() {
    const WORDS: [&str; 12] =
        ["a", "b", "a_1", "t", "u", "t_x", "a.*", "(a|b)", "t.*", "[ab]_?1?", "default", "#"];
    let (folder, mut tasks) = (tempfile::tempdir().unwrap(), 0);
    let seeds = std::env::var("FIRSTFAIL_TEST_SEEDS").unwrap_or("0..20".into());
    let (first, end) = seeds.split_once("..").unwrap();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let words = |rng: &mut fastrand::Rng, count, known: usize| {
            (0..count).map(|_| WORDS[rng.usize(..known)]).join(" ")
        };
        let mut text = "[tasks]\nb t u\n".to_owned();
        for (count, colon) in (0..4).map(|_| (rng.usize(..3), rng.bool())).collect_vec() {
            text += &format!(
                "{} {} {}\n",
                words(rng, 1 + usize::from(colon), 10),
                if colon { ":" } else { "" },
                words(rng, count, 12)
            );
        }
        text += "[script]\n";
        for line in 0..12 {
            let known = if rng.usize(..30) == 0 { 11 } else { 3 };
            let tag = format!(
                "{}{}:",
                ["", "~"][rng.usize(..2)],
                if known == 3 { ["b", "t", "u"][rng.usize(..3)].into() } else { words(rng, 1, known) }
            );
            let lines = [
                format!("{tag} log {line}"),
                format!("{tag}log {line}"),
                tag.clone(),
                "--".into(),
                "  --".into(),
                format!("  {tag} log"),
                format!("log {line}"),
            ];
            text += &format!("{}\n", lines[rng.usize(..lines.len())]);
        }
        std::fs::write(folder.path().join("random.sby"), text).unwrap();
        tasks += compare(&folder.path().join("random.sby"), &["a_unlisted"]);
    }
    println!("{tasks} tasks agree");
    assert!(tasks > 0);
}
