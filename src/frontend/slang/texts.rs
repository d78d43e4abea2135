//! The texts that slang is given: each source and included file, decoded and in the standard's syntax.
//!
//! slang therefore reads what the interface shows, and every file that matters is watched.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;
use lower::GLOBAL_CLOCK;
use project::lexer::{Token, tokens};
use project::{Addition, Recipe, Sources, Stage, Step, on_disk, read_text, spelled};
use rtl::{File, Span};

use super::YOSYS_MACRO;
use super::dialect::{self, Edit};
use super::mend;
use super::reply::Complaint;

const SCOREBOARD: &str = "jasper_scoreboard_3";

pub struct Text {
    /// Where slang would look for it.
    pub path: String,
    /// As the user knows it; `None` for text that we made.
    pub original: Option<Arc<Path>>,
    skipped_lines: usize,
    /// Among the sources, for the order of properties.
    pub rank: usize,
    pub written: Arc<str>,
    pub edited: String,
    shifts: Vec<(usize, usize)>,
    /// The edits that say where its included files are, and those of `mend`.
    insertions: Vec<Edit>,
    /// The modules of a library that the sources have too.
    shadowed: Vec<Range<usize>>,
    is_verilog: bool,
    pub system_names: Vec<String>,
}

pub struct Texts<'a> {
    recipe: &'a Recipe,
    stage: Option<&'a Stage>,
    pub all: Vec<Text>,
    pub roots: Vec<usize>,
    pub libraries: Vec<usize>,
    pub resets: Vec<usize>,
    has_additions: bool,
    /// Where a file is looked for: the current folder, or the stage, and then the include folders.
    pub folders: Vec<PathBuf>,
}

impl<'a> Texts<'a> {
    pub fn of(recipe: &'a Recipe, as_yosys: bool, sources: &mut Sources) -> Result<Self> {
        let stage = recipe.stage();
        let here = stage.map_or(Path::new(""), Stage::path).to_owned();
        let folders = [here].into_iter().chain(recipe.includes.iter().cloned()).collect();
        let mut texts = Self {
            recipe,
            stage,
            all: Vec::new(),
            roots: Vec::new(),
            libraries: Vec::new(),
            resets: Vec::new(),
            has_additions: false,
            folders,
        };
        // A script says for itself whether it reads for formal use.
        let standing = [as_yosys.then_some(YOSYS_MACRO), stage.is_none().then_some("FORMAL")];
        let mut directives: String =
            standing.iter().flatten().map(|name| format!("`define {name} 1\n")).collect();
        for step in &recipe.steps {
            directives.extend(step.directive()?);
            if let Step::Read(file) = step {
                let made = texts.make(std::mem::take(&mut directives));
                let index = texts.add(file, sources)?;
                texts.roots.extend(
                    [made]
                        .into_iter()
                        .chain(Some(index).filter(|index| !texts.roots.contains(index)))
                        .collect_vec(),
                );
            }
        }
        recipe.library_files.iter().try_for_each(|file| texts.add_library(file, sources).map(drop))?;
        texts.add_scoreboard();
        if texts.roots.is_empty() {
            return Err(Code::NoProperty.error("no property to check: no source file is read"));
        }
        recipe.top.iter().try_for_each(|top| texts.add_to_top(top).map(drop))?;
        let resets = recipe.start.iter().map(|reset| format!("module m; assign _ =\n{reset}\n; endmodule"));
        texts.resets = resets.map(|text| texts.make(text)).collect();
        Ok(texts)
    }

    /// Includes the recipe's additions at the end of the top module, unless they are there. Tells whether it has.
    pub fn add_to_top(&mut self, top: &str) -> Result<bool> {
        let (recipe, sources) = (self.recipe, self.all.iter().map(|text| text.written.clone()).collect_vec());
        if recipe.additions.is_empty() || std::mem::replace(&mut self.has_additions, true) {
            return Ok(false);
        }
        let mut includes = String::new();
        for Addition { place, text } in &recipe.additions {
            let (file, line) = place.clone().map(|place| (place.file, place.line - 1)).unzip();
            let index = self.all.len();
            self.push(format!("/firstfail/{index}"), file, line.unwrap_or(0), index, text.as_str().into());
            self.all[index].edit();
            includes += &format!("\n`include \"/firstfail/{index}\"\n");
        }
        let mut is_found = false;
        for (text, source) in self.all.iter_mut().zip(&sources).filter(|(_, source)| source.contains(top)) {
            let tokens = tokens(source);
            let starts = tokens.windows(2).positions(|pair| {
                ["module", "automatic", "static"].contains(&pair[0].text) && pair[1].text == top
            });
            let ends =
                starts.filter_map(|start| tokens[start..].iter().find(|token| token.text == "endmodule"));
            for end in ends.map(|end| end.offset).dedup() {
                text.insertions.push((end..end, includes.clone()));
                is_found = true;
            }
            text.edit();
        }
        is_found
            .then_some(true)
            .ok_or_else(|| Code::NoMatch.error(format!("no analyzed file has the top module `{top}`")))
    }

    /// Ours stands in where the sources name the module and none declares it. Tells whether it has been added.
    fn add_scoreboard(&mut self) -> bool {
        let mentions = || {
            self.all.iter().filter(|text| text.written.contains(SCOREBOARD)).map(|text| tokens(&text.written))
        };
        let declares = |all: Vec<Token>| {
            all.windows(2).any(|pair| pair[0].text == "module" && pair[1].text == SCOREBOARD)
        };
        let is_in_library = |folder: &PathBuf| {
            ["sv", "v"].iter().any(|end| folder.join(SCOREBOARD).with_extension(end).is_file())
        };
        let is_wanted = mentions().flatten().any(|token| token.text == SCOREBOARD)
            && !mentions().any(declares)
            && !self.recipe.library_folders.iter().any(is_in_library);
        if is_wanted {
            let index = self.make(include_str!("scoreboard.sv").into());
            self.roots.insert(0, index);
            self.libraries.push(index);
        }
        is_wanted
    }

    fn make(&mut self, text: String) -> usize {
        self.push(format!("/firstfail/{}", self.all.len()), None, 0, usize::MAX, text.into())
    }

    fn push(
        &mut self,
        path: String,
        original: Option<Arc<Path>>,
        skipped_lines: usize,
        rank: usize,
        written: Arc<str>,
    ) -> usize {
        let (edited, shifts, insertions, system_names) = Default::default();
        self.all.push(Text {
            path,
            original,
            skipped_lines,
            rank,
            written,
            edited,
            shifts,
            insertions,
            shadowed: Vec::new(),
            is_verilog: false,
            system_names,
        });
        let index = self.all.len() - 1;
        if self.all[index].original.is_none() {
            self.all[index].edit();
        }
        index
    }

    /// Adds a file and all that it includes, unless it is there, and returns its index.
    fn add(&mut self, file: &Path, sources: &mut Sources) -> Result<usize> {
        let path = spelled(&file.canonicalize().unwrap_or_else(|_| file.to_owned()));
        if let Some(index) = self.all.iter().position(|text| text.path == path) {
            return Ok(index);
        }
        let name = self.stage.and_then(|stage| Some((stage, file.strip_prefix(stage.path()).ok()?)));
        let index = match name.map(|(stage, name)| (name, stage.lookup(&name.to_string_lossy()))) {
            Some((_, Some((rank, staged)))) => self.push(
                path,
                Some(staged.original.clone()),
                staged.skipped_lines,
                rank,
                staged.text.clone(),
            ),
            Some((name, None)) if !file.is_file() => {
                return Err(Code::BadSby
                    .error(format!("the script reads {}, which is not among the [files]", name.display())));
            }
            Some((name, None)) => self.push(path, Some(name.into()), 0, usize::MAX, read_text(file)?.into()),
            None => self.push(path, Some(file.into()), 0, self.all.len(), sources.read(file)?),
        };
        let written = self.all[index].written.clone();
        let tokens = if written.contains("`include") { tokens(&written) } else { Vec::new() };
        for (directive, name) in tokens.iter().tuple_windows() {
            let Some(target) = name.string().filter(|_| directive.text == "`include") else { continue };
            let Some(found) = self.find(target, Some(file), sources) else { continue };
            let included = self.add(&found, sources)?;
            let path = self.all[included].path.clone();
            if !path.contains(['"', '\\', '\n']) {
                self.all[index].insertions.push((name.offset..name.end(), format!("\"{path}\"")));
            }
        }
        self.all[index].edit();
        Ok(index)
    }

    fn add_library(&mut self, file: &Path, sources: &mut Sources) -> Result<bool> {
        let index = self.add(file, sources)?;
        let is_new = !self.roots.contains(&index);
        if is_new {
            self.roots.push(index);
            self.libraries.push(index);
        }
        Ok(is_new)
    }

    /// Looks where Yosys would. The places tried go to `sources`, since a file may yet appear there.
    fn find(&self, target: &str, source: Option<&Path>, sources: &mut Sources) -> Option<PathBuf> {
        let (here, includes) = self.folders.split_first()?;
        let folders = [here.as_path()]
            .into_iter()
            .chain(source.and_then(Path::parent))
            .chain(includes.iter().map(PathBuf::as_path));
        folders.map(|folder| on_disk(folder.join(target))).find(|candidate| {
            if !self.is_staged(candidate) {
                sources.note(candidate);
            }
            candidate.is_file()
        })
    }

    fn is_staged(&self, file: &Path) -> bool {
        self.stage.is_some_and(|stage| file.starts_with(stage.path()))
    }

    /// Adds the files that a macro has named, and those of missing modules. Tells whether there were any.
    pub fn add_found(
        &mut self,
        included: &[PathBuf],
        missing: &[String],
        sources: &mut Sources,
    ) -> Result<bool> {
        let before = self.all.len();
        included.iter().try_for_each(|file| self.add(file, sources).map(drop))?;
        let (recipe, mut is_more) = (self.recipe, self.all.len() > before);
        let endings = recipe.library_endings.iter().map(String::as_str).chain([".sv", ".v"]).collect_vec();
        for module in missing.iter().unique() {
            let names = recipe.library_folders.iter().cartesian_product(&endings);
            let mut files = names.map(|(folder, ending)| folder.join(format!("{module}{ending}")));
            if let Some(file) = files.by_ref().inspect(|file| sources.note(file)).find(|file| file.is_file())
            {
                is_more |= self.add_library(&file, sources)?;
            }
        }
        Ok(self.add_scoreboard() || is_more)
    }

    /// Looks for the files that a macro has named and slang has not found, so that they are watched for. slang
    /// also misses those whose path is not UTF-8. Tells whether there were any.
    pub fn add_unfound(&mut self, complaints: &[Complaint], sources: &mut Sources) -> Result<bool> {
        let before = self.all.len();
        for found in complaints.iter().filter(|found| found.code == "CouldNotOpenIncludeFile") {
            let Some((name, _)) = found.message.trim_start_matches('\'').rsplit_once("':") else { continue };
            let text = found.span.and_then(|span| self.all.get(span.file as usize));
            let source = text.map(|text| match (&text.original, self.stage) {
                (Some(original), None) => original.to_path_buf(),
                _ => on_disk(&text.path),
            });
            if let Some(file) = self.find(name, source.as_deref(), sources) {
                self.add(&file, sources)?;
            }
        }
        Ok(self.all.len() > before)
    }

    /// Leaves out the module whose name is here, if this is a library. Tells whether it has.
    pub fn shadow(&mut self, name: Span) -> bool {
        let index = name.file as usize;
        let Some(file) = self.file(index).filter(|_| self.libraries.contains(&index)) else { return false };
        let tokens = tokens(&file.text);
        let (before, after) =
            tokens.split_at(tokens.partition_point(|token| token.offset < file.offset(name.start)));
        let start = before.iter().rfind(|token| token.text == "module");
        let (Some(start), Some(end)) = (start, after.iter().position(|token| token.text == "endmodule"))
        else {
            return false;
        };
        let last = after.get(end + 2).filter(|_| after[end + 1].text == ":").unwrap_or(&after[end]);
        let (module, text) = (start.offset..last.end(), &mut self.all[index]);
        let is_new = !text.shadowed.contains(&module);
        if is_new {
            text.shadowed.push(module);
            text.edit();
        }
        is_new
    }

    /// Edits the texts to get past these diagnostics, where `mend` can. Tells whether it has.
    pub fn mend(&mut self, complaints: &[Complaint]) -> bool {
        let of_file = |found: &Complaint| {
            let index = found.span?.file as usize;
            Some(mend::edits(&self.file(index)?, found).into_iter().map(move |edit| (index, edit)))
        };
        let is_new = |(index, edit): &(usize, Edit)| !self.all[*index].insertions.contains(edit);
        let edits = complaints.iter().filter_map(of_file).flatten().filter(is_new).unique().into_group_map();
        for (&index, edits) in &edits {
            self.all[index].insertions.extend_from_slice(edits);
            self.all[index].edit();
        }
        !edits.is_empty()
    }

    /// Takes a file for Verilog-2005 from now on, if its name allows that and it makes a difference.
    pub fn read_as_verilog(&mut self, index: usize) -> bool {
        let Some(text) = self.all.get_mut(index) else { return false };
        let extension =
            text.original.as_ref().and_then(|_| Path::new(&text.path).extension()).unwrap_or_default();
        let changes = !text.is_verilog
            && ["v", "vh"].iter().any(|old| extension.eq_ignore_ascii_case(old))
            && tokens(&text.written).iter().any(|token| dialect::is_later_keyword(token.text));
        if changes {
            text.is_verilog = true;
            text.edit();
        }
        changes
    }

    /// Tells which way the sources were read, if they test Yosys's macro and the user has not chosen.
    pub fn macro_warning(&self, as_yosys: bool) -> Option<Diagnostic> {
        let is_chosen =
            |step: &Step| matches!(step, Step::Define(name, _) | Step::Undefine(name) if name == YOSYS_MACRO);
        let tests = |text: &&Text| {
            text.original.is_some()
                && text.written.contains(YOSYS_MACRO)
                && tokens(&text.written).iter().any(|token| token.text == YOSYS_MACRO)
        };
        let file = self
            .all
            .iter()
            .find(tests)
            .filter(|_| !self.recipe.steps.iter().any(is_chosen))?
            .original
            .as_ref()?
            .display();
        Some(Code::YosysMacro.warning(match as_yosys {
            true => format!("{file} tests the macro YOSYS, which is defined; `--undefine YOSYS` reads it as other tools do"),
            false => "the sources do not compile with the macro YOSYS, so they were read without it; `--undefine YOSYS` saves the attempt".into(),
        }))
    }

    /// A warning for each macro of the options that can have no effect.
    pub fn idle_macros(&self) -> Vec<Diagnostic> {
        let sources = || self.all.iter().filter(|text| text.original.is_some()).map(|text| &*text.written);
        let macros = self.recipe.given_macros.iter().filter_map(|step| match step {
            Step::Define(name, value) => Some((name, value.as_str())),
            Step::Undefine(name) => Some((name, "")),
            Step::Read(_) => None,
        });
        let (names, values) =
            (macros.clone().map(|(name, _)| name), || macros.clone().map(|(_, value)| value));
        let is_idle = |name: &&String| {
            !["FORMAL", YOSYS_MACRO].contains(&name.as_str())
                && !sources().chain(values()).any(|text| text.contains(*name))
        };
        names
            .filter(is_idle)
            .map(|name| Code::NoEffect.warning(format!("no source mentions the macro {name}")))
            .collect()
    }

    pub fn file(&self, index: usize) -> Option<File> {
        let text = self.all.get(index)?;
        Some(File::new(text.original.clone(), text.written.clone(), text.skipped_lines, text.shifts.clone()))
    }

    pub fn files(&self) -> Vec<File> {
        (0..self.all.len()).filter_map(|index| self.file(index)).collect()
    }

    /// A file for `$readmemh`.
    pub fn read_data(
        &self,
        name: &str,
        source: Option<&Path>,
        sources: &mut Sources,
    ) -> Result<Arc<str>, String> {
        let file = self.find(name, source.filter(|_| self.stage.is_none()), sources);
        let file = file.ok_or_else(|| format!("there is no file {name}"))?;
        read_text(&file).map(Arc::from).map_err(|error| error.to_string())
    }
}

impl Text {
    fn edit(&mut self) {
        let tokens = tokens(&self.written);
        let names =
            tokens.iter().map(|token| token.text).filter(|word| word.starts_with('$') && word.len() > 1);
        let names = names.filter(|&name| name != "$root" && name != "$unit").chain([GLOBAL_CLOCK]);
        let names = names.chain(dialect::RETYPED.map(|(_, own)| own));
        self.system_names = names.unique().map(String::from).collect();
        let mut edits = [dialect::edits(&tokens, self.is_verilog), self.insertions.clone()].concat();
        edits.retain(|(range, _)| !self.shadowed.iter().any(|module| module.contains(&range.start)));
        edits.extend(self.shadowed.iter().map(|module| (module.clone(), String::new())));
        (self.edited, self.shifts) = dialect::apply(&self.written, edits);
    }
}
