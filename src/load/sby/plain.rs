//! Reads a Yosys script that does no more than elaborate a design, so that slang can do the same.

use std::path::PathBuf;

use super::commands::Command;
use crate::load::lexer::is_identifier;
use crate::load::plan::{Plan, Step};
use crate::load::stage::Stage;
use crate::load::{LoadError, Position};

/// Commands that leave the design's meaning as it is, whatever they select.
const HARMLESS: &str = "proc flatten clean opt opt_clean opt_expr opt_merge opt_dff opt_reduce opt_muxtree wreduce \
    memory memory_collect memory_nordff memory_map memory_dff splitnets dffunmap async2sync check stat ls log echo";
/// Their options that do not.
const HARMFUL: [&str; 6] = ["-ifx", "-global_arst", "-mux_undef", "-undriven", "-full", "-assert"];

struct Reader<'a> {
    plan: Plan,
    stage: &'a Stage,
    /// The module that `chparam` has named, which must turn out to be the top.
    changed: Option<String>,
    uses_verific: bool,
}

/// As much of the script as is plain, and the first command that needs Yosys.
pub fn plan(commands: &[Command], start: Vec<Step>, stage: &Stage) -> (Plan, Option<LoadError>) {
    let mut reader =
        Reader { plan: Plan { steps: start, ..Plan::default() }, stage, changed: None, uses_verific: false };
    let others = Vec::from_iter(commands.iter().filter(|command| reader.command(&command.words()).is_none()));
    let is_misplaced = reader.changed.is_some() && reader.changed != reader.plan.top;
    let misplaced = commands.iter().rfind(|command| is_misplaced && command.words[0] == "chparam");
    if is_misplaced {
        reader.plan.parameters.clear();
    }
    let needs_yosys = |command: &Command| {
        LoadError::at(Position::Line(command.line), format!("only Yosys can run `{}`", command.text()))
    };
    (reader.plan, others.first().copied().or(misplaced).map(needs_yosys))
}

impl Reader<'_> {
    /// `None` if it is not plain.
    fn command(&mut self, words: &[&str]) -> Option<()> {
        match words {
            [] | ["plugin", "-i", "slang"] => {}
            ["read", choice @ ("-verific" | "-noverific")] => self.uses_verific = *choice == "-verific",
            ["read", "-define", macros @ ..] | ["verific", "-vlog-define", macros @ ..] => {
                macros.iter().for_each(|definition| self.plan.define(definition, ""));
            }
            ["read", "-undef", names @ ..] | ["verific", "-vlog-undef", names @ ..] => {
                self.plan.steps.extend(names.iter().map(|&name| Step::Undefine(name.into())));
            }
            ["read", "-incdir", folders @ ..] | ["verific", "-vlog-incdir", folders @ ..] => {
                self.plan.includes.extend(folders.iter().map(|folder| self.stage.path().join(folder)));
            }
            ["verilog_defines", options @ ..] => {
                options.iter().try_for_each(|option| {
                    option.strip_prefix("-D").map(|rest| self.plan.define(rest, ""))
                })?;
            }
            ["verific", "-import", rest @ ..] => self.elaborate(rest, true)?,
            [command @ ("read" | "verific"), language, rest @ ..] => {
                let languages =
                    ["-formal", "-sv", "-sv2005", "-sv2009", "-sv2012", "-sv2017", "-vlog95", "-vlog2k"];
                languages.contains(language).then_some(())?;
                let mode = if *language == "-formal" { "FORMAL" } else { "SYNTHESIS" };
                let macros = [Some(mode), (self.uses_verific || *command == "verific").then_some("VERIFIC")];
                self.read(rest, macros.into_iter().flatten().collect(), &["-sv"])?;
            }
            ["read_verilog", rest @ ..] => {
                let mode = ["-formal", "-nosynthesis"].iter().position(|option| rest.contains(option));
                let macros =
                    mode.map_or(vec!["SYNTHESIS"], |mode| Vec::from_iter((mode == 0).then_some("FORMAL")));
                self.read(
                    rest,
                    macros,
                    &["-sv", "-formal", "-nosynthesis", "-defer", "-noopt", "-mem2reg", "-nomem2reg"],
                )?;
            }
            ["read_slang", rest @ ..] => {
                let macros =
                    Vec::from_iter((!rest.contains(&"--no-synthesis-define")).then_some("SYNTHESIS"));
                let ignored = [
                    "--no-synthesis-define",
                    "--single-unit",
                    "--ignore-timing",
                    "--keep-hierarchy",
                    "--allow-use-before-declare",
                ];
                self.read(rest, macros, &ignored)?;
            }
            ["hierarchy" | "prep", rest @ ..] => self.elaborate(rest, false)?,
            ["chparam", rest @ .., module] if !rest.is_empty() && rest.len() % 3 == 0 => {
                for setting in rest.chunks(3) {
                    let ["-set", name, value] = setting else { return None };
                    self.plan.set_parameter(name, value);
                }
                (self.changed.get_or_insert((*module).into()) == module).then_some(())?;
            }
            [command, rest @ ..] => {
                let is_harmless = HARMLESS.split_whitespace().any(|harmless| harmless == *command);
                (is_harmless && !rest.iter().any(|option| HARMFUL.contains(option))).then_some(())?;
            }
        }
        Some(())
    }

    /// The macros are defined only while these files are read.
    fn read(&mut self, mut words: &[&str], macros: Vec<&str>, ignored: &[&str]) -> Option<()> {
        let (mut own, mut files) = (Plan::default(), Vec::new());
        macros.iter().for_each(|name| own.define(name, "1"));
        while let [word, rest @ ..] = words {
            words = rest;
            let mut value = |option: &str| match word.strip_prefix(option)? {
                "" => words.split_off_first().copied(),
                attached => Some(attached.trim_start_matches('=')),
            };
            if let Some(definition) = value("-D") {
                own.define(definition, "");
            } else if let Some(folder) = value("-I") {
                self.plan.includes.push(self.stage.path().join(folder));
            } else if let Some((name, value)) = value("-G").and_then(|setting| setting.split_once('=')) {
                self.plan.set_parameter(name, value);
            } else if let Some(top) = value("--top") {
                self.set_top(top)?;
            } else if !ignored.contains(word) {
                files.extend(self.files(word.trim_matches('"'))?.into_iter().map(Step::Read));
            }
        }
        let name = |step: &Step| if let Step::Define(name, _) = step { Some(name.clone()) } else { None };
        let restore = |name: String| {
            let earlier = self
                .plan
                .steps
                .iter()
                .rfind(|step| matches!(step, Step::Define(own, _) | Step::Undefine(own) if *own == name));
            earlier.cloned().unwrap_or(Step::Undefine(name))
        };
        let after: Vec<Step> = own.steps.iter().filter_map(name).map(restore).collect();
        self.plan.steps.extend([own.steps, files, after].concat());
        Some(())
    }

    fn files(&self, pattern: &str) -> Option<Vec<PathBuf>> {
        if pattern.starts_with(['-', '+', '<']) {
            return None;
        }
        let folder = glob::Pattern::escape(&self.stage.path().to_string_lossy());
        let found = glob::glob(&PathBuf::from(folder).join(pattern).to_string_lossy())
            .into_iter()
            .flatten()
            .flatten();
        Some(
            Some(Vec::from_iter(found))
                .filter(|found| !found.is_empty())
                .unwrap_or(vec![self.stage.path().join(pattern)]),
        )
    }

    fn elaborate(&mut self, mut words: &[&str], takes_bare_top: bool) -> Option<()> {
        const IGNORED: &str =
            "-check -simcheck -smtcheck -auto-top -flatten -nordff -rdff -memx -nomem -purge_lib -extnets";
        while !words.is_empty() {
            words = match words {
                ["-top", top, rest @ ..] => self.set_top(top).map(|()| rest)?,
                ["-chparam", name, value, rest @ ..] => {
                    self.plan.set_parameter(name, value);
                    rest
                }
                [option, rest @ ..] if IGNORED.split_whitespace().any(|ignored| ignored == *option) => rest,
                [top] if takes_bare_top && !top.starts_with('-') => {
                    self.set_top(top).map(|()| &words[1..])?
                }
                _ => return None,
            };
        }
        Some(())
    }

    fn set_top(&mut self, top: &str) -> Option<()> {
        let top = Some(top.trim_start_matches('\\')).filter(|top| is_identifier(top))?;
        (self.plan.top.get_or_insert(top.into()) == top).then_some(())
    }
}
