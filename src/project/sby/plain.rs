//! Reads a Yosys script that does no more than elaborate a design, so that slang can do the same.

use std::path::PathBuf;

use diagnostic::{Code, Diagnostic};

use super::macros::{Macros, ReadCommand, SeenBy};
use crate::lexer::is_identifier;
use crate::paths;
use crate::recipe::{Recipe, Step, YosysCommand};
use crate::stage::Stage;

/// Commands that leave the design's meaning as it is, whatever they select.
const HARMLESS: &str = "proc flatten clean opt opt_clean opt_expr opt_merge opt_dff opt_reduce opt_muxtree wreduce \
    memory memory_collect memory_nordff memory_map memory_dff splitnets dffunmap async2sync check stat ls log echo";
/// Their options that do not.
const HARMFUL: [&str; 6] = ["-ifx", "-global_arst", "-mux_undef", "-undriven", "-full", "-assert"];

/// Macros that scripts set out of habit.
const CUSTOMARY: [&str; 4] = ["FORMAL", "SYNTHESIS", "YOSYS", "VERIFIC"];

struct ScriptReader<'a> {
    recipe: Recipe,
    stage: &'a Stage,
    macros: Macros<'a>,
    /// The include folders that every `read` has.
    folders: Vec<PathBuf>,
    /// The module that `chparam` has named, which must turn out to be the top.
    changed: Option<String>,
    uses_verific: bool,
    needs_yosys: Option<Diagnostic>,
    /// That of the command at hand.
    line: usize,
    /// The macros that the script has named, each with its line, and how many of them a `read` has followed.
    named: (Vec<(usize, String)>, usize),
    warnings: Vec<(usize, String)>,
}

/// Returns as much of a script as is plain, and by line what has no effect. `start` has the macros of our own options.
pub fn read(commands: &[YosysCommand], start: Vec<Step>, stage: &Stage) -> (Recipe, Vec<(usize, String)>) {
    let mut macros = Macros::new(stage);
    start.iter().for_each(|step| macros.apply(step, SeenBy::Everyone));
    let (folders, changed, uses_verific, needs_yosys, line, named, warnings) = Default::default();
    let recipe = Recipe { steps: start, ..Recipe::default() };
    let mut reader = ScriptReader {
        recipe,
        stage,
        macros,
        folders,
        changed,
        uses_verific,
        needs_yosys,
        line,
        named,
        warnings,
    };
    let refusal = |command: &YosysCommand, why: Option<String>| {
        let why = why.map(|why| format!(", which {why}")).unwrap_or_default();
        Code::NeedsYosys.error(format!("only Yosys can run `{}`{why}", command.text())).at_line(command.line)
    };
    for command in commands {
        reader.line = command.line;
        let (is_plain, doubt) = (reader.command(&command.words()).is_some(), reader.macros.doubt.take());
        if !is_plain || doubt.is_some() {
            reader.needs_yosys.get_or_insert(refusal(command, doubt));
            // It may read a file.
            reader.named.1 = reader.named.0.len();
        }
    }
    let ScriptReader {
        mut recipe,
        macros,
        changed,
        mut needs_yosys,
        named: (named, followed),
        mut warnings,
        ..
    } = reader;
    if changed.is_some() && changed != recipe.top {
        recipe.parameters.clear();
        let misplaced = commands.iter().rfind(|command| command.words[0] == "chparam");
        needs_yosys = needs_yosys.or(misplaced.map(|command| refusal(command, None)));
    }
    for (place, (line, name)) in named.into_iter().enumerate() {
        let why = match place < followed {
            true if CUSTOMARY.contains(&name.as_str()) || macros.is_mentioned(&name) => continue,
            true => "no source mentions it",
            false => "no file is read after this line",
        };
        warnings.push((line, format!("the macro {name} has no effect here: {why}")));
    }
    (Recipe { needs_yosys, ..recipe }, warnings)
}

impl ScriptReader<'_> {
    /// `None` if it is not plain.
    fn command(&mut self, words: &[&str]) -> Option<()> {
        match words {
            [] | ["plugin", "-i", "slang" | "slang.so"] => {}
            ["read", choice @ ("-verific" | "-noverific")] => self.uses_verific = *choice == "-verific",
            ["read", "-define", macros @ ..] | ["verific", "-vlog-define", macros @ ..] => {
                macros.iter().try_for_each(|definition| self.define(definition))?;
            }
            ["read", "-undef", names @ ..] | ["verific", "-vlog-undef", names @ ..] => {
                names.iter().try_for_each(|name| self.undefine(name))?;
            }
            ["read", "-incdir", folders @ ..] | ["verific", "-vlog-incdir", folders @ ..] => {
                for folder in folders {
                    let folder = self.include(folder);
                    self.folders.push(folder);
                }
            }
            ["verilog_defines", options @ ..] => self.set_macros(options)?,
            ["verific", "-import", rest @ ..] => self.elaborate(rest, true)?,
            [command @ ("read" | "verific"), language, rest @ ..] => {
                let languages =
                    ["-formal", "-sv", "-sv2005", "-sv2009", "-sv2012", "-sv2017", "-vlog95", "-vlog2k"];
                languages.contains(language).then_some(())?;
                let mode = if *language == "-formal" { "FORMAL" } else { "SYNTHESIS" };
                let macros = [Some(mode), (self.uses_verific || *command == "verific").then_some("VERIFIC")];
                self.read(rest, macros.into_iter().flatten().collect(), &["-sv"], false)?;
            }
            ["read_verilog", rest @ ..] => {
                let mode = ["-formal", "-nosynthesis"].iter().position(|option| rest.contains(option));
                let macros =
                    mode.map_or(vec!["SYNTHESIS"], |mode| Vec::from_iter((mode == 0).then_some("FORMAL")));
                self.read(
                    rest,
                    macros,
                    &["-sv", "-formal", "-nosynthesis", "-defer", "-noopt", "-mem2reg", "-nomem2reg"],
                    false,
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
                self.read(rest, macros, &ignored, true)?;
            }
            ["hierarchy" | "prep", rest @ ..] => self.elaborate(rest, false)?,
            ["chparam", "-set", .., module]
                if self.needs_yosys.is_none() && is_identifier(module) && !self.macros.have_read(module) =>
            {
                self.warn(format!("`chparam` has no effect: no module {module} has been read by this line"))
            }
            ["chparam", rest @ .., module] if !rest.is_empty() && rest.len() % 3 == 0 => {
                for setting in rest.chunks(3) {
                    let ["-set", name, value] = setting else { return None };
                    self.recipe.set_parameter(name, value);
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

    fn warn(&mut self, warning: String) {
        self.warnings.push((self.line, warning));
    }

    /// Whether a source could use a macro of this name. `None` if only Yosys would let it.
    fn is_usable(&mut self, name: &str) -> Option<bool> {
        if is_identifier(name) {
            self.named.0.push((self.line, name.into()));
            return Some(true);
        }
        if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c)) {
            return None;
        }
        let meant = name.strip_prefix("-D").or(name.strip_prefix("-U")).filter(|meant| is_identifier(meant));
        let advice = meant.map(|meant| format!("; write {meant} alone")).unwrap_or_default();
        self.warn(format!("`{name}` is no name of a macro, so as in Yosys it has no effect{advice}"));
        Some(false)
    }

    fn define(&mut self, definition: &str) -> Option<()> {
        let (name, value) = definition.split_once('=').unwrap_or((definition, ""));
        self.set_macro(name, Step::Define(name.into(), value.into()))
    }

    fn undefine(&mut self, name: &str) -> Option<()> {
        let name = name.split('=').next()?;
        self.set_macro(name, Step::Undefine(name.into()))
    }

    fn set_macro(&mut self, name: &str, step: Step) -> Option<()> {
        if self.is_usable(name)? {
            step.directive().ok()?;
            self.macros.apply(&step, SeenBy::Yosys);
            self.recipe.steps.push(step);
        }
        Some(())
    }

    fn set_macros(&mut self, mut words: &[&str]) -> Option<()> {
        while let Some(word) = words.split_off_first() {
            match word.split_at_checked(2)? {
                ("-D", "") => self.define(words.split_off_first()?)?,
                ("-U", "") => self.undefine(words.split_off_first()?)?,
                ("-D", definition) => self.define(definition)?,
                ("-U", name) => self.undefine(name)?,
                _ => return None,
            }
        }
        Some(())
    }

    fn include(&mut self, name: &str) -> PathBuf {
        let folder = self.stage.path().join(name);
        if !folder.is_dir() {
            self.warn(format!("the include folder {name} has no effect: it is not among the [files]"));
        }
        self.recipe.includes.push(folder.clone());
        folder
    }

    /// `standing` has the macros that the command itself defines.
    fn read(
        &mut self,
        mut words: &[&str],
        standing: Vec<&str>,
        ignored: &[&str],
        is_slang: bool,
    ) -> Option<()> {
        let mut macros = Vec::from_iter(standing.iter().map(|&name| (name.to_owned(), "1".to_owned())));
        let (mut files, mut folders) = (Vec::new(), if is_slang { Vec::new() } else { self.folders.clone() });
        let is_one_unit = words.contains(&"--single-unit");
        while let [word, rest @ ..] = words {
            words = rest;
            let mut value = |option: &str| match word.strip_prefix(option)? {
                "" => words.split_off_first().copied(),
                attached => Some(attached.trim_start_matches('=')),
            };
            if let Some(definition) = value("-D") {
                let (name, value) =
                    definition.split_once('=').unwrap_or((definition, if is_slang { "1" } else { "" }));
                if self.is_usable(name)? {
                    Step::Define(name.into(), value.into()).directive().ok()?;
                    macros.push((name.into(), value.into()));
                }
            } else if let Some(folder) = value("-I") {
                folders.push(self.include(folder));
            } else if let Some((name, value)) = value("-G").and_then(|setting| setting.split_once('=')) {
                self.recipe.set_parameter(name, value);
            } else if let Some(top) = value("--top") {
                self.set_top(top)?;
            } else if is_slang && let Some(standard) = value("--std") {
                ["1800-2017", "1800-2023", "latest"].contains(&standard).then_some(())?;
            } else if !(ignored.contains(word) || is_slang && word.starts_with("-W")) {
                files.extend(self.files(word.trim_matches('"'))?);
            }
        }
        if files.is_empty() {
            self.warn("this command has no effect: it names no file".into());
        }
        self.named.1 = self.named.0.len();
        let first = self.recipe.steps.len();
        for file in files {
            let unit = SeenBy::Slang(if is_one_unit { first } else { self.recipe.steps.len() });
            let scope = if is_slang { unit } else { SeenBy::Yosys };
            let reading = ReadCommand { scope, macros: &macros, folders: [&folders, &self.recipe.includes] };
            self.recipe.steps.extend(self.macros.read(file, &reading));
        }
        Some(())
    }

    fn files(&self, pattern: &str) -> Option<Vec<PathBuf>> {
        if pattern.starts_with(['-', '+', '<', '~']) {
            return None;
        }
        let found = paths::matches(self.stage.path(), pattern);
        Some(if found.is_empty() { vec![self.stage.path().join(pattern)] } else { found })
    }

    fn elaborate(&mut self, mut words: &[&str], takes_bare_top: bool) -> Option<()> {
        const IGNORED: &str =
            "-check -simcheck -smtcheck -auto-top -flatten -nordff -rdff -memx -nomem -purge_lib -extnets";
        while !words.is_empty() {
            words = match words {
                ["-top", top, rest @ ..] => self.set_top(top).map(|()| rest)?,
                ["-chparam", name, value, rest @ ..] => {
                    self.recipe.set_parameter(name, value);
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
        (self.recipe.top.get_or_insert(top.into()) == top).then_some(())
    }
}
