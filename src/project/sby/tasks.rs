//! Picks out the lines of a `.sby` file that belong to one task, as SymbiYosys does.
//!
//! It reads from the top, so a tag is known only below the line that declares it. Where SymbiYosys would stop
//! at a line whose meaning is plain, this goes on, with a warning.

use diagnostic::{Code, Result};
use indexmap::{IndexMap, IndexSet};
use regex_lite::Regex;

/// A line's number in the file, and its text without any task prefix.
pub type Line = (usize, String);
/// Runs a `--pycode` block, given the task and its tags, and returns the lines that it outputs.
pub type Python<'a> = &'a mut dyn FnMut(&str, Option<&str>, &[&str]) -> Result<Vec<String>>;

/// Marks a task to run when none is named. It is no tag.
const DEFAULT: &str = "default";

#[derive(Default)]
pub struct Selection {
    pub task: Option<String>,
    pub tasks: IndexSet<String>,
    defaults: IndexSet<String>,
    /// Whether a line of `[tasks]` names the task, or has a pattern for it.
    pub is_declared: bool,
    /// Those of all tasks, and their names.
    tags: IndexSet<String>,
    active: IndexSet<String>,
    /// The words that stand as tags but are none to SymbiYosys, and whether the task has each.
    odd_tags: IndexMap<String, bool>,
    pub lines: Vec<Line>,
    pub warnings: Vec<Line>,
    in_tasks: bool,
    /// Inside a block that starts with a prefix alone on its line: whether it is for this task.
    block: Option<bool>,
    code: Option<(usize, String)>,
}

impl Selection {
    /// With no task, no tag is active, and `tasks` tells the choices.
    pub fn read(text: &str, task: Option<&str>, python: Python) -> Result<Self> {
        let mut selection = Self { task: task.map(str::to_owned), ..Self::default() };
        (1..)
            .zip(text.lines())
            .try_for_each(|(number, line)| selection.take(number, line.trim_end(), python))?;
        match selection.code {
            Some((start, _)) => {
                Err(Code::BadSby.error("this --pycode-begin-- has no --pycode-end--").at_line(start))
            }
            None => Ok(selection),
        }
    }

    /// The tasks that run when none is named.
    pub fn usual_tasks(&self) -> Vec<String> {
        if self.defaults.is_empty() { &self.tasks } else { &self.defaults }.iter().cloned().collect()
    }

    /// What Python outputs at once counts as one line here, as a rule, even if it has several.
    fn take(&mut self, number: usize, line: &str, python: Python) -> Result<()> {
        if let Some((start, code)) = self.code.take_if(|_| line == "--pycode-end--") {
            let tags: Vec<&str> = self.active.iter().map(String::as_str).collect();
            let output = python(&code, self.task.as_deref(), &tags).map_err(|error| error.at_line(start))?;
            for text in &output {
                let parts =
                    if self.needs_splitting(text) { Vec::from_iter(text.lines()) } else { vec![&**text] };
                parts.iter().try_for_each(|line| self.take(start, line.trim_end(), python))?;
            }
            return Ok(());
        }
        self.in_tasks &= self.code.is_some() || !line.starts_with('[');
        let fault = |cause| Code::BadSby.error(cause).at_line(number);
        match &mut self.code {
            Some((_, code)) => *code += &format!("{line}\n"),
            None if line == "--pycode-begin--" => self.code = Some((number, String::new())),
            None if self.block.is_some() && line.trim() == "--" => self.block = None,
            None if self.in_tasks => self.declare(number, line).map_err(fault)?,
            None => match self.without_prefix(number, line).map_err(fault)? {
                Some("[tasks]") => self.in_tasks = true,
                Some(text) => {
                    self.lines.extend(text.split('\n').map(|line| (number, line.trim_end().to_owned())))
                }
                None => {}
            },
        }
        Ok(())
    }

    /// Whether several lines that Python outputs at once make sense only one by one.
    fn needs_splitting(&self, text: &str) -> bool {
        let has_prefix = |line: &str| {
            line.split_once(':').is_some_and(|(prefix, _)| self.tags.contains(prefix.trim_start_matches('~')))
        };
        text.lines().any(|line| line.trim_end() == "[tasks]") || text.lines().skip(1).any(has_prefix)
    }

    fn overlook(&mut self, number: usize, flaw: impl std::fmt::Display) {
        self.warnings.push((number, format!("SymbiYosys would stop here: {flaw}")));
    }

    /// The rest of the line, if it is for this task.
    fn without_prefix<'a>(&mut self, number: usize, line: &'a str) -> Result<Option<&'a str>, String> {
        let (prefix, rest) = line.split_once(':').unwrap_or_default();
        let tag = prefix.strip_prefix('~').unwrap_or(prefix);
        let mut is_active = self.active.contains(tag);
        if !self.tags.contains(tag) {
            let word = line.split(char::is_whitespace).next().and_then(|word| word.strip_suffix(':'));
            let word = word.filter(|word| !self.tags.is_empty() && !word.starts_with('#'));
            let flaw =
                word.map(|word| format!("`{}` is neither a task nor a tag", word.trim_start_matches('~')));
            let odd = self.odd_tags.get(tag).copied().filter(|_| flaw.is_some());
            match flaw {
                // With no other colon in it, it is most likely a misspelt tag.
                Some(flaw) if odd.is_none() && word == Some(prefix) && !prefix.is_empty() => {
                    return Err(flaw);
                }
                flaw => flaw.into_iter().for_each(|flaw| self.overlook(number, flaw)),
            }
            let Some(odd) = odd else { return Ok(Some(line).filter(|_| self.block != Some(false))) };
            is_active = odd;
        }
        let wanted = is_active != prefix.starts_with('~');
        if rest.trim().is_empty() {
            self.block = Some(wanted);
            return Ok(None);
        }
        Ok(Some(rest.trim_start()).filter(|_| wanted && self.block != Some(false)))
    }

    /// Takes `task tag tag`, or `task task : tag tag`. Any of these may be a pattern.
    ///
    /// Only a whole line is a comment: after a task, `#` and the words behind it are tags like any other.
    fn declare(&mut self, number: usize, line: &str) -> Result<(), String> {
        let words = |text: &'_ str| Vec::from_iter(text.split_whitespace().map(str::to_owned));
        let (names, mut tags) = match line.split(':').collect::<Vec<_>>()[..] {
            _ if line.trim_start().starts_with('#') => return Ok(()),
            [names, tags] => (words(names), words(tags)),
            [_] => {
                let mut names = words(line);
                let tags = names.split_off(names.len().min(1));
                (names, tags)
            }
            _ => {
                self.overlook(number, "a line of [tasks] may have only one colon");
                let line = line.split('#').next().unwrap_or_default();
                let (names, tags) =
                    line.split_once(':').map_or((line, None), |(names, tags)| (names, Some(tags)));
                let tags = tags.map(|tags| format!(":{}", tags.replace(':', " "))).unwrap_or_default();
                return self.declare(number, &format!("{names}{tags}"));
            }
        };
        let odd_tags = Vec::from_iter(tags.iter().filter(|tag| *tag == DEFAULT || is_pattern(tag)).cloned());
        for tag in &odd_tags {
            self.odd_tags.entry(tag.clone()).or_default();
        }
        let is_default = tags.iter().any(|tag| tag == DEFAULT);
        tags.retain(|tag| tag != DEFAULT);
        self.tags.extend(tags.iter().filter(|tag| !is_pattern(tag)).cloned());
        for name in names {
            if !is_pattern(&name) {
                self.defaults.extend(is_default.then(|| name.clone()));
                self.tasks.insert(name.clone());
                self.tags.insert(name.clone());
            }
            if self.task.as_ref().map_or(Ok(false), |task| matches(&name, task))? {
                self.is_declared = true;
                self.active.insert(name);
                self.odd_tags.extend(odd_tags.iter().map(|tag| (tag.clone(), true)));
                for tag in &tags {
                    self.activate(tag).unwrap_or_else(|flaw| self.overlook(number, flaw));
                }
            }
        }
        Ok(())
    }

    fn activate(&mut self, tag: &str) -> Result<(), String> {
        let pattern = is_pattern(tag).then(|| pattern(tag)).transpose()?;
        let is_meant =
            |known: &&String| pattern.as_ref().map_or(*known == tag, |pattern| pattern.is_match(known));
        self.active.extend(self.tags.iter().filter(is_meant).cloned());
        Ok(())
    }
}

fn is_pattern(word: &str) -> bool {
    word.contains(['(', '?', '*', '.', '[', ']', '|', ')'])
}

fn pattern(word: &str) -> Result<Regex, String> {
    Regex::new(&format!("^(?:{word})$")).map_err(|error| format!("bad pattern `{word}`: {error}"))
}

/// Any name is matched as a pattern, even one that is listed as a task.
fn matches(name: &str, task: &str) -> Result<bool, String> {
    let is_plain = !is_pattern(name) && !name.contains(['+', '\\', '^', '$', '{']);
    Ok(name == task || !is_plain && pattern(name)?.is_match(task))
}
