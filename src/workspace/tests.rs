//! Work carried over edits stays sound, and the cache and the watcher survive what happens to files.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::time::Duration;

use diagnostic::Code;
use engine::fixtures::{assert_sound, solve, solve_with};
use engine::{Cores, Hints, Method, Options, Verdict};
use evidence::Scope;
use project::Target;
use proptest::collection::vec;
use proptest::prelude::*;
use testing::{config, edit, parse, sketch};

use super::memory::{Memory, RUNS_KEPT};
use super::{Change, History, Project, Results, Shard, View, Watch, Workspace, cache};

const HOLDS: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";
const FAILS: &str = "aag 1 0 1 0 0 1\n2 3\n2\n";

fn both_scopes() -> Options {
    Options { global: true, cores: Cores::new(2), ..Options::default() }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn warm_verdicts_equal_the_oracles_after_any_edits(mut sketch in sketch(), edits in vec(edit(), 1..8)) {
        let mut memory: Option<Memory> = None;
        for edit in edits {
            let design = sketch.design();
            let hints = memory.as_ref().map(|memory| memory.hints_for(&design)).unwrap_or_default();
            let (findings, hints) = solve_with(&design, &both_scopes(), hints);
            assert_sound(&findings, &[Scope::Local, Scope::Global]);
            memory = cache::decode(&cache::encode(&Memory::after(memory, &design, &hints)).unwrap());
            prop_assert!(memory.is_some());
            sketch.apply(&edit);
        }
    }

    #[test]
    fn the_memory_of_another_design_misleads_nothing(other in sketch(), sketch in sketch()) {
        let (other, design) = (other.design(), sketch.design());
        let (_, hints) = solve_with(&other, &both_scopes(), Hints::default());
        let hints = Hints { guesses: hints.lemmas.clone(), ..hints };
        assert_sound(&solve_with(&design, &both_scopes(), Memory::after(None, &other, &hints).hints_for(&design)).0, &[Scope::Local, Scope::Global]);
    }

    #[test]
    fn shards_share_out_every_selected_property_once(sketch in sketch(), count in 1..7usize, mask: u8) {
        let design = sketch.design();
        let selected: Vec<bool> = (0..design.properties.len()).map(|n| mask >> n & 1 == 1).collect();
        let parts: Vec<Vec<bool>> = (0..count).map(|index| Shard { index, count }.part_of(&design, &selected)).collect();
        for (property, &selected) in selected.iter().enumerate() {
            prop_assert_eq!(parts.iter().filter(|part| part[property]).count(), usize::from(selected));
        }
    }
}

#[test]
fn shards_keep_properties_of_the_same_latch_together() {
    let design = parse("aag 2 0 2 0 0 4\n2 2\n4 4\n2\n4\n3\n5\n");
    let part = Shard { index: 0, count: 2 }.part_of(&design, &[true; 4]);
    assert!(part[0] == part[2] && part[1] == part[3] && part[0] != part[1]);
}

#[test]
fn a_shard_takes_more_than_its_share_to_keep_a_group_whole() {
    let design = parse("aag 2 0 2 0 0 12\n2 2\n4 4\n2\n2\n2\n2\n2\n2\n2\n2\n4\n4\n4\n4\n");
    let part = Shard { index: 0, count: 2 }.part_of(&design, &[true; 12]);
    assert_eq!(part, [vec![part[0]; 8], vec![!part[0]; 4]].concat());
}

#[test]
fn removing_an_assertion_breaks_the_proof_that_assumed_it() {
    let before = parse(include_str!("../../tests/cases/aiger/cause_effect.aag"));
    let (findings, hints) = solve_with(&before, &Options::default(), Hints::default());
    assert_eq!(findings.properties[1].local, Verdict::Holds);
    let after = parse("aag 2 1 1 0 0 1\n2\n4 2\n4\nb0 effect\n");
    let (findings, _) =
        solve_with(&after, &Options::default(), Memory::after(None, &before, &hints).hints_for(&after));
    assert_eq!(findings.properties[0].local, Verdict::Fails);
}

#[test]
fn the_proofs_that_a_bug_broke_outlast_it_for_a_while() {
    let (good, broken) = (parse(HOLDS), parse(FAILS));
    let hints = |design| solve_with(design, &Options::default(), Hints::default()).1;
    let (mut memory, unproved) = (Memory::after(None, &good, &hints(&good)), hints(&broken));
    for run in 1..=RUNS_KEPT + 1 {
        memory = Memory::after(Some(memory), &broken, &unproved);
        let hints = memory.hints_for(&good);
        assert_eq!((hints.proofs.len(), hints.traces.len()), (usize::from(run <= RUNS_KEPT), 1));
    }
}

#[test]
fn a_trace_follows_its_inputs_by_name() {
    let before = parse("aag 4 2 1 0 1 1\n2\n4\n6 8\n6\n8 2 5\ni0 go\ni1 stop\n");
    let after = parse("aag 5 3 1 0 1 1\n2\n4\n10\n6 8\n6\n8 10 5\ni0 new\ni1 stop\ni2 go\n");
    let (_, hints) = solve_with(&before, &Options::default(), Hints::default());
    let (findings, _) =
        solve_with(&after, &Options::default(), Memory::after(None, &before, &hints).hints_for(&after));
    assert_eq!(findings.properties[0].origins[0].unwrap().method, Method::Replay);
}

#[test]
fn a_cache_file_of_format_1_opens_whole_and_a_damaged_one_does_not() {
    let stored = include_bytes!("../../tests/formats/cache-1.ffcache");
    let memory = cache::decode(stored).unwrap();
    assert_eq!(cache::encode(&memory).unwrap(), stored);
    let design = parse(include_str!("../../tests/formats/cache-1.aag"));
    let hints = memory.hints_for(&design);
    assert!(!hints.lemmas.is_empty() && !hints.traces.is_empty() && hints.suspects[0] == 0);
    assert!(!hints.equalities.is_empty() && hints.proofs.len() == design.properties.len());
    for at in 0..stored.len() {
        let mut damaged = stored.to_vec();
        damaged[at] ^= 1;
        assert_eq!((cache::decode(&damaged), cache::decode(&stored[..at])), (None, None));
    }
}

#[test]
fn changes_are_marked_against_the_last_known_verdicts() {
    let results = |aiger: &str| Results {
        findings: solve(&parse(aiger)),
        ..Results::empty(parse(aiger), vec![true; 4])
    };
    let old = results("aag 2 1 1 0 0 4\n2\n4 2\n2\n4\n0\n0\nb0 cause\nb1 effect\nb2 sound\nb3 gone\n");
    let text = "aag 2 1 1 0 0 4\n2\n4 2\n0\n4\n4\n0\nb0 cause\nb1 effect\nb2 sound\nb3 new\n";
    let (cut_short, new) = (Results::empty(parse(text), vec![true; 4]), results(text));
    let mut history = History::default();
    history.compare(&old, &cut_short);
    assert_eq!(
        (history.change(&cut_short, 3), &history.removed[..]),
        (Some(Change::Added), &["gone".to_owned()][..])
    );
    history.compare(&cut_short, &new);
    let changes: Vec<_> = (0..3).map(|property| history.change(&new, property).unwrap()).collect();
    assert_eq!(changes, [Change::Fixed, Change::NewlyFirst, Change::NewlyFailing]);
}

struct Watched {
    workspace: Workspace,
    view: View,
}

impl Watched {
    fn open(target: Target, globs: Vec<String>, poll: Duration) -> Self {
        let project = Project { target, watch: Some(Watch { globs, poll }), ..Project::default() };
        Self { workspace: Workspace::open(project).unwrap(), view: View::default() }
    }

    fn file(path: &Path, poll: Duration) -> Self {
        Self::open(Target { files: vec![path.into()], ..Target::default() }, Vec::new(), poll)
    }

    /// The wait is bounded only so that a fault fails the test.
    fn until(&mut self, wanted: impl Fn(&View) -> bool) {
        while !wanted(&self.view) {
            self.view.apply(
                self.workspace.messages.recv_timeout(Duration::from_secs(60)).expect("the change is noticed"),
            );
        }
    }

    fn until_verdict(&mut self, verdict: Verdict) {
        self.until(|view| {
            !view.is_stale()
                && view.results.as_ref().is_some_and(|results| {
                    results.findings.finished && results.findings.properties[0].local == verdict
                })
        });
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        self.workspace.stop();
    }
}

#[test]
fn notifications_alone_see_every_kind_of_save() {
    let folder = tempfile::tempdir().unwrap();
    let (file, other) = (folder.path().join("design.aag"), folder.path().join("other"));
    fs::write(&file, HOLDS).unwrap();
    let mut watched = Watched::file(&file, Duration::from_secs(3600));
    watched.until_verdict(Verdict::Holds);
    fs::write(&file, FAILS).unwrap();
    watched.until_verdict(Verdict::Fails);
    fs::write(&other, HOLDS).and_then(|()| fs::rename(&other, &file)).unwrap();
    watched.until_verdict(Verdict::Holds);
    fs::write(&file, &FAILS[..18]).unwrap();
    watched.until(|view| view.error.is_some());
    assert!(
        watched.view.is_stale()
            && watched.view.results.as_ref().unwrap().findings.properties[0].local == Verdict::Holds
    );
    fs::remove_file(&file).unwrap();
    watched.until(|view| view.error.as_ref().is_some_and(|error| error.code == Code::Unreadable));
    fs::write(&file, FAILS).unwrap();
    watched.until_verdict(Verdict::Fails);
    fs::write(&file, format!("{FAILS}c\nonly a comment\n")).unwrap();
    watched.until(|view| view.results.as_ref().is_some_and(|results| results.unchanged));
    assert_eq!(watched.view.results.as_ref().unwrap().findings.properties[0].local, Verdict::Fails);
}

#[test]
fn a_replaced_folder_and_a_moved_link_are_followed() {
    let root = tempfile::tempdir().unwrap();
    let at = |path: &str| root.path().join(path);
    for (folder, text) in [("a", HOLDS), ("b", FAILS), ("c", HOLDS)] {
        fs::create_dir(at(folder)).and_then(|()| fs::write(at(folder).join("design.aag"), text)).unwrap();
    }
    symlink("a", at("link")).unwrap();
    let mut watched = Watched::file(&at("link/design.aag"), Duration::from_millis(20));
    watched.until_verdict(Verdict::Holds);
    fs::remove_dir_all(at("a")).and_then(|()| fs::rename(at("b"), at("a"))).unwrap();
    watched.until_verdict(Verdict::Fails);
    fs::remove_file(at("link")).and_then(|()| symlink("c", at("link"))).unwrap();
    watched.until_verdict(Verdict::Holds);
    fs::write(at("c/design.aag"), FAILS).unwrap();
    watched.until_verdict(Verdict::Fails);
}

#[test]
fn a_build_runs_when_a_file_matching_a_pattern_appears() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("1.src"), HOLDS).unwrap();
    let build = Some(("cp \"$(ls *.src | tail -1)\" out.aag".into(), folder.path().into()));
    let target = Target { files: vec![folder.path().join("out.aag")], build, ..Target::default() };
    let mut watched =
        Watched::open(target, vec![format!("{}/*.src", folder.path().display())], Duration::from_millis(20));
    watched.until_verdict(Verdict::Holds);
    fs::write(folder.path().join("2.src"), FAILS).unwrap();
    watched.until_verdict(Verdict::Fails);
    fs::create_dir(folder.path().join("3.src"))
        .and_then(|()| fs::remove_file(folder.path().join("2.src")))
        .and_then(|()| fs::remove_file(folder.path().join("1.src")))
        .unwrap();
    watched.until(|view| view.error.as_ref().is_some_and(|error| error.code == Code::ScriptFailed));
}
