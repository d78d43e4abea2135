//! Corners of the language, each a file in `tests/cases/sound` that says what must come of it.
//!
//! Every label states a verdict, and every label must be in the report. Comments at the top add the rest:
//!
//! | comment | means |
//! | --- | --- |
//! | `options: ...` | these follow the file |
//! | `refused: TEXT` | the design is refused, with this in the error |
//! | `warns: TEXT` | a warning has this |
//! | `quiet: TEXT` | no warning has this |
//! | `last: NAME is VERDICT` | the report ends with these properties, which have no labels |

use std::process::Command;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::slang::case;
use crate::support::{Run, Sandbox, project_file};

const SUFFIXES: [&str; 4] = ["_ok", "_fails", "_reached", "_unreachable"];

fn try_case(name: &str) {
    let text = std::fs::read_to_string(project_file(&format!("tests/cases/sound/{name}"))).unwrap();
    let stated = |key: &str| {
        let comments = text.lines().filter_map(|line| line.strip_prefix("// ").or(line.strip_prefix("# ")));
        comments.filter_map(|comment| comment.strip_prefix(key)?.strip_prefix(": ")).collect_vec()
    };
    let options = stated("options").into_iter().flat_map(str::split_whitespace).collect_vec();
    let run = case(&format!("sound/{name}"), &options);
    if let [cause] = stated("refused")[..] {
        return run.assert_refused(cause);
    }
    let (properties, last) = (run.properties(), stated("last"));
    let (labelled, others) = properties.split_at(properties.len() - last.len());
    let said = |property: &Value, field: &str| property[field].as_str().unwrap().to_owned();
    let verdicts = others.iter().map(|one| format!("{} is {}", said(one, "name"), said(one, "global")));
    assert_eq!(verdicts.collect_vec(), last);
    for property in labelled {
        let name = said(property, "name");
        let suffix = SUFFIXES.iter().find(|suffix| name.split(" #").next().unwrap().ends_with(*suffix));
        let verdict =
            suffix.map(|&suffix| if let "_ok" | "_unreachable" = suffix { "holds" } else { "fails" });
        assert_eq!(Some(&*said(property, "global")), verdict, "{property}");
    }
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    for label in words.filter(|word| SUFFIXES.iter().any(|suffix| word.ends_with(suffix))) {
        assert!(labelled.iter().any(|property| said(property, "name").contains(label)), "no {label}");
    }
    let warnings = run.warnings();
    assert!(stated("warns").iter().all(|warning| warnings.contains(warning)), "{warnings}");
    assert!(!stated("quiet").iter().any(|warning| warnings.contains(warning)), "{warnings}");
}

/// `FIRSTFAIL_TEST_CASE=ring` tries only the files with that in their names.
#[test]
fn each_corner_gives_what_it_states() {
    let part = std::env::var("FIRSTFAIL_TEST_CASE").unwrap_or_default();
    let files = std::fs::read_dir(project_file("tests/cases/sound")).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let names = names.filter(|name| name.contains(&part)).sorted().collect_vec();
    let wrong = names.iter().filter(|name| {
        std::thread::Builder::new()
            .name((*name).clone())
            .spawn({
                let name = (*name).clone();
                move || try_case(&name)
            })
            .unwrap()
            .join()
            .is_err()
    });
    assert_eq!(wrong.collect_vec(), [""; 0]);
    assert!(!names.is_empty());
}

#[test]
fn every_node_and_field_of_slangs_tree_is_accounted_for() {
    let setup = Sandbox::new().run(&["setup"]);
    let folder = setup.stdout.split_whitespace().find(|word| word.contains("pyslang-")).unwrap();
    let python = format!("{}/bin/python", folder.trim_end_matches(['.', ',']));
    let audit = Command::new(python).args(["-B", &project_file("tests/walker/audit.py")]).output();
    let audit = Run::from(audit.unwrap());
    assert_eq!((audit.status, audit.stdout.as_str()), (0, ""), "{}", audit.stderr);
}

#[test]
fn the_clocks_of_a_script_tick_whatever_the_global_clock_is() {
    let run = Sandbox::new().check(&[&project_file("tests/cases/field/two_clocks_global.tcl")]);
    assert_eq!(run.letters("global"), "F");
}

#[test]
fn an_error_is_never_assumed_and_keeps_its_place_in_every_output() {
    let design = "module top(input clk); logic [1:0] n = 0; always @(posedge clk) n <= n + 1;
        always @(posedge clk) if (n == 1) $error;
        live: assert property (@(posedge clk) s_eventually n == 0);
        later: assert property (@(posedge clk) n != `LIMIT); endmodule";
    let sandbox = Sandbox::new();
    sandbox.write("top.sv", design);
    let run = sandbox.slang(&["top.sv", "--define", "LIMIT=3", "--aiger", "top.aag", "--traces", "out"]);
    assert_eq!((run.letters("local").as_str(), &run.json()["debugging_set"]), ("FHF", &json!([0, 2])));
    assert_eq!(run.property("$error")["never_assumed"], true);
    assert!(sandbox.read("top.aag").contains("b0 later\nj0 live\nb1 $error\n"));
    assert!(sandbox.read(run.property("$error")["witness"].as_str().unwrap()).starts_with("1\nb1\n"));

    let run = sandbox.slang(&["top.sv", "--define", "LIMIT=4", "--certificate", "proof.aag"]);
    assert_eq!((run.status, run.letters("global").as_str()), (1, "HHF"));
    assert!(!sandbox.path("proof.aag").exists());

    sandbox.write(
        "top.sby",
        "[options]\nmode prove\n[script]\nread -formal -DLIMIT=4 top.sv\n[files]\ntop.sv\n",
    );
    assert_eq!(
        [&["top.sby"][..], &["top.sby", "--as-sby"]].map(|options| sandbox.slang(options).status),
        [1, 0]
    );
}
