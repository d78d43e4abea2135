//! `firstfail demo`: the interface on an editable copy of a built-in design.

use std::path::Path;

use diagnostic::{Code, Result};
use project::Elaborated;
use report::{prepare, write_file};

use super::args::DesignArguments;
use super::config::Config;
use super::interactive::{require_terminal, start};
use super::settings::interactive_project;

const NAME: &str = "fifo.sv";
/// The copy in a folder that was made while the demo was AIGER.
const AIGER_NAME: &str = "fifo.aag";
const TEXT: &str = include_str!("../../assets/demo/fifo.sv");
/// The line with the bug, as it is and as it can be fixed.
const VERSIONS: [&str; 3] = ["count > DEPTH", "count >= DEPTH", "count == DEPTH"];
/// What slang makes of each version, a line each, so that the demo needs no slang. `scripts/assets` writes it.
const TREES: &str = include_str!("../../assets/demo/fifo.trees.jsonl");

pub fn run(mut arguments: DesignArguments) -> Result<()> {
    require_terminal()?;
    let folder = arguments.files.pop();
    let scratch = folder
        .is_none()
        .then(|| tempfile::Builder::new().prefix("firstfail-demo-").tempdir())
        .transpose()
        .map_err(Code::System.because("cannot make a folder for the demo"))?;
    let folder =
        folder.as_deref().or(scratch.as_ref().map(|scratch| scratch.path())).unwrap_or(Path::new("."));
    let file = [NAME, AIGER_NAME]
        .map(|name| folder.join(name))
        .into_iter()
        .find(|file| file.exists())
        .unwrap_or(folder.join(NAME));
    if !file.exists() {
        prepare(&file)?;
        write_file(&file, |out| out.write_all(TEXT.as_bytes()))?;
    }
    let (named, arguments) = (
        arguments.config.clone(),
        DesignArguments { files: vec![file.clone()], no_cache: true, ..arguments },
    );
    let settle = move |config: &Config| {
        // The user's keys and tools apply to the demo; the settings of their own design do not, unless they are named.
        let tools = Config { python: config.python.clone(), ..Config::default() };
        let mut project =
            interactive_project(&arguments, if arguments.config.is_some() { config } else { &tools })?;
        project.target.tools.elaborated = elaborated();
        Ok(project)
    };
    let before = std::fs::read(&file).ok();
    let outcome = start(named, settle, Some(format!("This copy is yours to edit: {}", file.display())));
    if std::fs::read(&file).is_ok_and(|saved| Some(saved) != before) {
        let _ = scratch.map(tempfile::TempDir::keep);
        super::tell(&format!("Your edited demo is in {}", file.display()));
    }
    outcome
}

fn elaborated() -> Vec<Elaborated> {
    let versions = VERSIONS.iter().zip(TREES.lines());
    versions.map(|(version, reply)| Elaborated { text: TEXT.replace(VERSIONS[0], version), reply }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use frontend::load;
    use project::Target;

    #[test]
    fn the_trees_are_what_slang_makes_of_the_demo() {
        let folder = tempfile::tempdir().unwrap();
        let target = Target { files: vec![folder.path().join(NAME)], ..Target::default() };
        assert_eq!(elaborated().len(), VERSIONS.len());
        for known in elaborated() {
            std::fs::write(&target.files[0], &known.text).unwrap();
            let mut with_tree = target.clone();
            with_tree.tools.elaborated.push(known);
            assert!(
                load(&with_tree, &|| false).design.unwrap() == load(&target, &|| false).design.unwrap(),
                "run scripts/assets"
            );
        }
    }
}
