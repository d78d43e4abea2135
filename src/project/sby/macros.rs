//! Follows the macros of a script from file to file.
//!
//! Yosys keeps what a source or `read -define` defines. The macros of one `read` are laid under those, afresh
//! for each of its files. slang reads all files as one text, so the recipe has to say that in steps.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::{Token, tokens};
use crate::paths::on_disk;
use crate::read_text;
use crate::recipe::Step;
use crate::stage::Stage;

/// Beyond this, files include each other without end, which the front end will report.
const MOST_FILES: usize = 10_000;
const DEEPEST_INCLUDE: usize = 32;

/// Who sees a macro. `read_slang` shares none with other commands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SeenBy {
    /// It is from our own options.
    Everyone,
    Yosys,
    /// Numbered by the step at which it starts.
    Slang(usize),
}

/// How a command reads a file.
pub struct ReadCommand<'a> {
    pub scope: SeenBy,
    pub macros: &'a [(String, String)],
    /// The include folders of this command, and those of the whole recipe.
    pub folders: [&'a [PathBuf]; 2],
}

struct Macro {
    scope: SeenBy,
    value: String,
}

pub struct Macros<'a> {
    stage: &'a Stage,
    kept: FxHashMap<String, Macro>,
    /// Those of the command, while a file is read.
    passing: FxHashMap<String, Macro>,
    /// For each file that the script has read, how its conditions came out and what its macros were.
    readings: FxHashMap<PathBuf, FxHashSet<String>>,
    /// The same for the file that is being read.
    seen: FxHashSet<String>,
    texts: Vec<Arc<str>>,
    /// Why slang would make another design of the files than Yosys does.
    pub doubt: Option<String>,
}

impl<'a> Macros<'a> {
    pub fn new(stage: &'a Stage) -> Self {
        let (kept, passing, readings, seen, texts, doubt) = Default::default();
        Self { stage, kept, passing, readings, seen, texts, doubt }
    }

    pub fn apply(&mut self, step: &Step, scope: SeenBy) {
        match step {
            Step::Define(name, value) => {
                drop(self.kept.insert(name.clone(), Macro { scope, value: value.clone() }))
            }
            Step::Undefine(name) => drop(self.kept.remove(name)),
            Step::Read(_) => {}
        }
    }

    /// The steps that read a file as this command does.
    pub fn read(&mut self, file: PathBuf, reading: &ReadCommand) -> Vec<Step> {
        let mut steps = Vec::new();
        for (name, value) in reading.macros {
            self.note_use(name, reading.scope);
            if !self.kept.contains_key(name) {
                steps.push(Step::Define(name.clone(), value.clone()));
                self.passing.insert(name.clone(), Macro { scope: reading.scope, value: value.clone() });
            }
        }
        self.seen.clear();
        self.scan(&file, reading, 0);
        // slang takes each file once.
        if !self.seen.is_subset(self.readings.entry(file.clone()).or_insert_with(|| self.seen.clone())) {
            let name = file.file_name().unwrap_or_default().display();
            self.doubt.get_or_insert(format!("reads {name} again, with other macros"));
        }
        steps.push(Step::Read(file));
        let passed = reading.macros.iter().filter(|(name, _)| self.passing.remove(name).is_some());
        steps.extend(passed.map(|(name, _)| Step::Undefine(name.clone())));
        steps
    }

    /// Whether a file that has been read so far declares this module.
    pub fn have_read(&self, module: &str) -> bool {
        let declares = |pair: &[Token]| {
            pair[0].text.ends_with("module") && (pair[1].text == module || pair[1].text.starts_with('`'))
                || ["automatic", "static"].contains(&pair[0].text) && pair[1].text == module
        };
        self.texts.iter().any(|text| tokens(text).windows(2).any(declares))
    }

    pub fn is_mentioned(&self, name: &str) -> bool {
        self.stage
            .files
            .values()
            .map(|staged| &staged.text)
            .chain(&self.texts)
            .any(|text| text.contains(name))
    }

    fn get(&self, name: &str) -> Option<&Macro> {
        self.kept.get(name).or(self.passing.get(name))
    }

    fn note_use(&mut self, name: &str, scope: SeenBy) {
        if self.get(name).is_some_and(|found| ![SeenBy::Everyone, scope].contains(&found.scope)) {
            self.doubt
                .get_or_insert(format!("must not see the macro {name}, since `read_slang` shares none"));
        }
    }

    fn scan(&mut self, file: &Path, reading: &ReadCommand, depth: usize) {
        let staged =
            file.strip_prefix(self.stage.path()).ok().and_then(|name| self.stage.lookup(name.to_str()?));
        let text =
            staged.map(|(_, staged)| staged.text.clone()).or_else(|| Some(read_text(file).ok()?.into()));
        let Some(text) = text.filter(|_| depth < DEEPEST_INCLUDE && self.texts.len() < MOST_FILES) else {
            return;
        };
        self.texts.push(text.clone());
        let tokens = if text.contains('`') { tokens(&text) } else { Vec::new() };
        // For each open condition: whether this branch is taken, and whether any has been.
        let (mut conditions, mut resume) = (Vec::<(bool, bool)>::new(), 0);
        for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.text.starts_with('`')) {
            let word = |ahead: usize| tokens.get(at + ahead).map_or("", |token| token.text);
            let (name, is_active) = (word(1), conditions.iter().all(|&(is_taken, _)| is_taken));
            match token.text {
                _ if token.offset < resume => {}
                "`ifdef" | "`ifndef" | "`elsif" | "`else" => {
                    let is_first = token.text.starts_with("`if");
                    let is_over =
                        if is_first { !is_active } else { conditions.pop().is_none_or(|(_, any)| any) };
                    let holds =
                        token.text == "`else" || self.get(name).is_some() != (token.text == "`ifndef");
                    // What a guard skips is there from its first reading.
                    let is_guard = token.text == "`ifndef" && word(2) == "`define" && word(3) == name;
                    if !is_over && !is_guard && token.text != "`else" {
                        self.note_use(name, reading.scope);
                    }
                    self.seen
                        .extend((holds && !is_over).then(|| format!("{} {}", file.display(), token.offset)));
                    conditions.push((holds && !is_over, holds || is_over));
                }
                "`endif" => drop(conditions.pop()),
                _ if !is_active => {}
                "`define" => {
                    resume = end_of_line(&text, token.offset);
                    let value =
                        tokens.get(at + 1).and_then(|name| text.get(name.end()..resume)).unwrap_or_default();
                    self.passing.remove(name);
                    self.apply(&Step::Define(name.into(), value.trim().into()), reading.scope);
                }
                "`undef" => drop((self.kept.remove(name), self.passing.remove(name))),
                "`undefineall" => (self.kept, self.passing) = Default::default(),
                "`include" => {
                    let named = name.strip_prefix('`').and_then(|name| self.get(name));
                    let target = named.map_or(name, |found| &found.value).trim_matches('"').to_owned();
                    self.include(&target, file, reading, depth);
                }
                used => {
                    let value = self.get(&used[1..]).map(|found| format!("{used} {}", found.value));
                    self.seen.extend(value);
                }
            }
        }
    }

    fn include(&mut self, target: &str, from: &Path, reading: &ReadCommand, depth: usize) {
        let [own, planned] = reading.folders.map(|folders| {
            let near = [self.stage.path()].into_iter().chain(from.parent());
            let folders = near.chain(folders.iter().map(PathBuf::as_path));
            folders.map(|folder| on_disk(folder.join(target))).find(|file| file.is_file())
        });
        if own
            .as_ref()
            .zip(planned.as_ref())
            .is_some_and(|(a, b)| a != b && read_text(a).ok() != read_text(b).ok())
        {
            self.doubt.get_or_insert(format!("includes another {target} than an earlier command would"));
        }
        planned.iter().for_each(|file| self.scan(file, reading, depth + 1));
    }
}

/// A backslash continues a line.
fn end_of_line(text: &str, start: usize) -> usize {
    let ends = text[start..].match_indices('\n').map(|(at, _)| start + at);
    ends.into_iter().find(|&at| !text[..at].ends_with('\\')).unwrap_or(text.len())
}
