use diagnostic::Result;
use proptest::prelude::*;
use testing::config;

use super::commands::Parsed;
use super::sections::Sections;
use super::select;
use super::tasks::Selection;
use crate::lexer::tokens;
use crate::{Task, TaskOutcome};

const PROJECT: &str = "\
[tasks]
small quick   # a comment
large
one two : default slow
t.* : quick

[options]
quick: mode prove
~quick: mode cover
depth 20
slow:
multiclock on
--

[script]
read -formal top.sv
--pycode-begin--
anything
--pycode-end--
large:
chparam -set N 64 top
~large:
chparam -set N 2 top
--
prep -top top

[files]
../rtl/top.sv
large: extra.v ../rtl/big.v

[file inline.sv]
module m;
large: wire w;
endmodule
";

/// Stands in for Python: the block outputs one line, which is itself for some tasks only.
fn sections(text: &str, task: Option<&str>) -> Result<Sections> {
    let mut python = |_: &str, task: Option<&str>, tags: &[&str]| {
        Ok(vec![format!("quick: log {} {}", task.unwrap_or("none"), tags.join(","))])
    };
    Sections::parse(&select(text, task, &mut python, &mut Vec::new())?.lines)
}

fn commands(sections: &Sections) -> Vec<String> {
    Parsed::of(&sections.script).unwrap().commands.iter().map(|command| command.text()).collect()
}

#[test]
fn a_task_gets_the_lines_of_its_tags() {
    let two = sections(PROJECT, Some("two")).unwrap();
    assert_eq!(
        commands(&two),
        ["read -formal top.sv", "log two two,slow,t.*,quick", "chparam -set N 2 top", "prep -top top"]
    );
    assert_eq!((two.mode(), two.switch("multiclock")), (Some("prove"), Ok(Some(true))));
    assert_eq!(two.inline[0].text, "module m;\n\nendmodule\n");

    let large = sections(PROJECT, Some("large")).unwrap();
    assert_eq!(commands(&large), ["read -formal top.sv", "chparam -set N 64 top", "prep -top top"]);
    assert_eq!((large.mode(), large.switch("multiclock")), (Some("cover"), Ok(None)));
    assert_eq!(
        Vec::from_iter(large.files),
        [("top.sv".into(), (28, "../rtl/top.sv".into())), ("extra.v".into(), (29, "../rtl/big.v".into()))]
    );
}

#[test]
fn patterns_blocks_and_comments_follow_the_rules_of_symbiyosys() {
    let text = "[tasks]\np_.* : strict\np_a\nq opt_x opt_y\nall opt_.*\nnoted # opt_x\nw_.* strict\n[script]\nstrict: log strict\nopt_x:\nlog x\n  --\nopt_y: log y\n";
    let logs = |task| commands(&sections(text, Some(task)).unwrap()).join(", ");
    assert_eq!(
        ["p_a", "w_8", "q", "all", "noted"].map(logs),
        ["log strict", "log strict", "log x, log y", "log x, log y", "log x"]
    );
    let usual = |text| Selection::read(text, None, &mut |_, _, _| Ok(Vec::new())).unwrap().usual_tasks();
    assert_eq!(usual(text), ["p_a", "q", "all", "noted"]);
    assert_eq!(usual("[tasks]\na\nb\nc\nc a : default\n"), ["c", "a"]);
}

#[test]
fn a_script_is_split_as_yosys_splits_it() {
    let text = "[script]\nread -formal \\\n  a.v \"b c.v\"; prep;; # d; e\nlog a#b \"x; y\";\n!echo a; b\nread_verilog << END -sv\n# kept\n\n  END\nstat;;;\n";
    let parsed = sections(text, None).unwrap();
    let expected = [
        "read -formal a.v \"b c.v\"",
        "prep",
        "clean",
        "log a#b \"x; y\"",
        "!echo a; b",
        "read_verilog firstfail-here-0.v -sv",
        "stat",
        "clean -purge",
    ];
    assert_eq!(commands(&parsed), expected);
    let document = &Parsed::of(&parsed.script).unwrap().documents[0];
    assert_eq!((document.line, &*document.text), (6, "# kept\n\n"));
    let unended = Parsed::of(&[(4, "read_verilog <<EOT".into())]).err().unwrap();
    assert_eq!(unended.to_string(), "line 4: this here-document has no line `EOT` to end it");
}

#[test]
fn the_options_give_the_rules() {
    let task = |options: &str| Task::of(&sections(&format!("[options]\n{options}"), None).unwrap(), true);
    let given = task(
        "mode bmc\ndepth 7 # short\nexpect PASS,fail\n[engines] # any\nsmtbmc z3\n[engines prove]\nabc pdr",
    )
    .unwrap();
    assert_eq!(
        (given.bound(), given.expect, given.is_smtbmc),
        (Some(7), vec![TaskOutcome::Pass, TaskOutcome::Fail], true)
    );
    assert_eq!(task("mode prove").unwrap().bound(), None);
    let errors = ["mode bmc\ndepth x", "mode bmc\ndeep 3", "depth 3"]
        .map(|options| task(options).unwrap_err().to_string());
    assert_eq!(
        errors,
        [
            "line 3: depth must be a whole number",
            "line 3: unknown option `deep`",
            "the task has no `mode` among its [options]"
        ]
    );
}

#[test]
fn mistakes_are_named() {
    let error = |text: &str, task| sections(text, task).err().unwrap().to_string();
    assert_eq!(error(PROJECT, None), "choose a task with --task: small, large, one, two");
    assert_eq!(error(PROJECT, Some("quick")), "no task `quick`; the tasks are small, large, one, two");
    assert_eq!(
        error("[tasks]\na\n[options]\nb: mode bmc\n", None),
        "line 4: `b` is neither a task nor a tag"
    );
    assert_eq!(
        error("[script]\n--pycode-begin--\n", None),
        "line 2: this --pycode-begin-- has no --pycode-end--"
    );
    assert_eq!(error("[option]\n", None), "line 1: unknown section [option]");
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn shuffled_and_damaged_lines_give_sections_or_a_message(picks in prop::collection::vec((any::<usize>(), prop::option::weighted(0.1, "[\\[\\]:~é*( -]{1,3}")), 0..20)) {
        let lines: Vec<&str> = PROJECT.lines().collect();
        let text: String = picks.iter().map(|(pick, noise)| format!("{}{}\n", noise.as_deref().unwrap_or_default(), lines[pick % lines.len()])).collect();
        match sections(&text, Some("small")) {
            Ok(sections) => prop_assert!(sections.files.values().all(|file| file.0 <= picks.len())),
            Err(error) => prop_assert!(!error.message.is_empty()),
        }
    }

    #[test]
    fn tokens_are_pieces_of_any_text(text in "[a1$`\"\\\\/*\n é\u{a0}(]{0,40}") {
        for token in tokens(&text) {
            prop_assert_eq!(&text[token.offset..token.end()], token.text);
            prop_assert_eq!(token.line, 1 + text[..token.offset].matches('\n').count());
        }
    }
}
