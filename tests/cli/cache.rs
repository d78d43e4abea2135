//! The cache saves time, and nothing that happens to it changes a verdict.

use std::process::Stdio;

use crate::support::{Run, Sandbox};

fn demo() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("assets/demo/fifo.aag");
    sandbox
}

/// Checks the demo, and returns whether its first failure came from the cache.
fn is_warm(sandbox: &Sandbox, options: &[&str]) -> bool {
    let run = sandbox.check(&[&["fifo.aag"], options].concat());
    assert_eq!(
        (run.letters("local"), run.warnings(), run.stderr.as_str()),
        ("FHHHHHHHH".into(), "[]".into(), "")
    );
    run.property("no_overwrite")["method"] == "replay"
}

#[test]
fn the_second_run_is_warm_unless_the_cache_is_off() {
    let sandbox = demo();
    assert!(!is_warm(&sandbox, &["--no-cache"]) && !sandbox.path("cache").exists());
    assert_eq!(
        [&[][..], &[], &["--no-cache"], &[]].map(|options| is_warm(&sandbox, options)),
        [false, true, false, true]
    );
}

#[test]
fn a_damaged_foreign_or_unwritable_cache_costs_only_time() {
    let sandbox = demo();
    is_warm(&sandbox, &[]);
    let entry = format!("cache/firstfail/{}", sandbox.list("cache/firstfail")[0]);
    let good = std::fs::read(sandbox.path(&entry)).unwrap();
    for bad in [&good[..good.len() / 2], b"", &[b"firstfail cache 9\n", &good[18..]].concat()] {
        sandbox.write(&entry, bad);
        assert_eq!([is_warm(&sandbox, &[]), is_warm(&sandbox, &[])], [false, true]);
    }
    // What a process that was killed while writing leaves behind.
    assert!(is_warm(sandbox.write("cache/firstfail/.unfinished-abc", &good[..20]), &[]));

    let blocked = demo();
    blocked.write("cache", "a file where the folder should be");
    assert_eq!([is_warm(&blocked, &[]), is_warm(&blocked, &[])], [false, false]);
}

#[test]
fn processes_that_write_at_once_leave_one_whole_entry() {
    let sandbox = demo();
    let children: Vec<_> = (0..6)
        .map(|_| {
            sandbox.command(&["check", "fifo.aag", "--json", "-"]).stdout(Stdio::piped()).spawn().unwrap()
        })
        .collect();
    assert!(
        children
            .into_iter()
            .all(|child| Run::from(child.wait_with_output().unwrap()).letters("local") == "FHHHHHHHH")
    );
    assert_eq!((sandbox.list("cache/firstfail").len(), is_warm(&sandbox, &[])), (1, true));
}

#[test]
fn the_oldest_entries_go_when_the_cache_is_full() {
    let sandbox = demo();
    sandbox
        .write("firstfail.yaml", "cache_size: 100K\n")
        .write("cache/firstfail/old.v1.ffcache", vec![0; 100 << 10])
        .write("cache/firstfail/notes.txt", "not ours");
    let old =
        std::fs::File::options().write(true).open(sandbox.path("cache/firstfail/old.v1.ffcache")).unwrap();
    old.set_modified(std::time::UNIX_EPOCH).unwrap();
    assert_eq!([is_warm(&sandbox, &[]), is_warm(&sandbox, &[])], [false, true]);
    assert!(
        !sandbox.path("cache/firstfail/old.v1.ffcache").exists()
            && sandbox.path("cache/firstfail/notes.txt").exists()
    );
}
