use proptest::prelude::*;

use super::sections::Sections;
use super::select;
use crate::load::LoadError;
use crate::load::lexer::tokens;
use crate::testing::config;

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
fn sections(text: &str, task: Option<&str>) -> Result<Sections, LoadError> {
    let mut python = |_: &str, task: Option<&str>, tags: &[&str]| {
        Ok(vec![format!("quick: log {} {}", task.unwrap_or("none"), tags.join(","))])
    };
    Sections::parse(&select(text, task, &mut python, &mut Vec::new())?.lines)
}

fn commands(sections: &Sections) -> Vec<&str> {
    sections.script.iter().map(|(_, line)| line.as_str()).collect()
}

#[test]
fn a_task_gets_the_lines_of_its_tags() {
    let two = sections(PROJECT, Some("two")).unwrap();
    assert_eq!(
        commands(&two),
        ["read -formal top.sv", "log two two,default,slow,quick", "chparam -set N 2 top", "prep -top top"]
    );
    assert_eq!(
        (two.mode.as_deref(), two.multiclock, &two.unused[..]),
        (Some("prove"), true, &["depth".to_owned()][..])
    );
    assert_eq!(two.inline[0].text, "module m;\n\nendmodule\n");

    let large = sections(PROJECT, Some("large")).unwrap();
    assert_eq!(commands(&large), ["read -formal top.sv", "chparam -set N 64 top", "prep -top top"]);
    assert_eq!((large.mode.as_deref(), large.multiclock), (Some("cover"), false));
    assert_eq!(
        large.files,
        [(28, "top.sv".into(), "../rtl/top.sv".into()), (29, "extra.v".into(), "../rtl/big.v".into())]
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
            Ok(sections) => prop_assert!(sections.files.iter().all(|file| file.0 <= picks.len())),
            Err(error) => prop_assert!(!error.cause.is_empty()),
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
