//! Picks out the lines of a `.sby` file that belong to one task, as SymbiYosys does.

use indexmap::{IndexMap, IndexSet};

use crate::load::{LoadError, Position};

/// A line's number in the file, and its text without any task prefix.
pub type Line = (usize, String);
/// Runs a `--pycode` block, given the task and its tags, and returns the lines that it outputs.
pub type Python<'a> = &'a mut dyn FnMut(&str, Option<&str>, &[&str]) -> Result<Vec<String>, LoadError>;

#[derive(Default)]
pub struct Selection {
    task: Option<String>,
    /// Each task's tags, its own name among them.
    pub tasks: IndexMap<String, IndexSet<String>>,
    tags: IndexSet<String>,
    pub lines: Vec<Line>,
    in_tasks: bool,
    /// Inside a block that starts with a prefix alone on its line: whether it is for this task.
    block: Option<bool>,
    code: Option<(usize, String)>,
}

impl Selection {
    /// With no task, only what is outside every prefix is kept, and `tasks` tells the choices.
    pub fn read(text: &str, task: Option<&str>, python: Python) -> Result<Self, LoadError> {
        let mut selection = Self { task: task.map(str::to_owned), ..Self::default() };
        (1..)
            .zip(text.lines())
            .try_for_each(|(number, line)| selection.take(number, line.trim_end(), python))?;
        match selection.code {
            Some((start, _)) => {
                Err(LoadError::at(Position::Line(start), "this --pycode-begin-- has no --pycode-end--"))
            }
            None => Ok(selection),
        }
    }

    fn take(&mut self, number: usize, line: &str, python: Python) -> Result<(), LoadError> {
        if line == "--pycode-begin--" {
            self.code = Some((number, String::new()));
        } else if let Some((start, code)) = self.code.take_if(|_| line == "--pycode-end--") {
            let tags: Vec<&str> = self.active().map(String::as_str).collect();
            let output = python(&code, self.task.as_deref(), &tags)
                .map_err(|error| LoadError::at(Position::Line(start), error.cause))?;
            output
                .iter()
                .flat_map(|text| text.lines())
                .try_for_each(|line| self.take(start, line.trim_end(), python))?;
        } else if let Some((_, code)) = &mut self.code {
            *code += &format!("{line}\n");
        } else if line == "--" && self.block.is_some() {
            self.block = None;
        } else if self.in_tasks && !line.starts_with('[') {
            self.declare(line).map_err(|cause| LoadError::at(Position::Line(number), cause))?;
        } else if let Some(line) =
            self.without_prefix(line).map_err(|cause| LoadError::at(Position::Line(number), cause))?
        {
            self.in_tasks = line == "[tasks]";
            self.lines.extend((!self.in_tasks).then(|| (number, line.to_owned())));
        } else {
            self.in_tasks = false;
        }
        Ok(())
    }

    fn active(&self) -> impl Iterator<Item = &String> {
        self.task.as_ref().and_then(|task| self.tasks.get(task)).into_iter().flatten()
    }

    /// The rest of the line, if it is for this task.
    fn without_prefix<'a>(&mut self, line: &'a str) -> Result<Option<&'a str>, String> {
        let (prefix, rest) = line.split_once(':').unwrap_or_default();
        let tag = prefix.strip_prefix('~').unwrap_or(prefix);
        if !self.tags.contains(tag) {
            let looks_like_prefix = !prefix.is_empty()
                && !prefix.contains(char::is_whitespace)
                && !prefix.starts_with('#')
                && rest.chars().next().is_none_or(char::is_whitespace);
            if looks_like_prefix && !self.tags.is_empty() {
                return Err(format!("`{tag}` is neither a task nor a tag"));
            }
            return Ok(Some(line).filter(|_| self.block != Some(false)));
        }
        let wanted = self.active().any(|active| active == tag) != prefix.starts_with('~');
        if rest.trim().is_empty() {
            self.block = Some(wanted);
            return Ok(None);
        }
        Ok(Some(rest.trim_start()).filter(|_| wanted && self.block != Some(false)))
    }

    /// Takes `task tag tag`, or `task task : tag tag`. A name may be a pattern for earlier tasks.
    fn declare(&mut self, line: &str) -> Result<(), String> {
        let line = line.split('#').next().unwrap_or_default().trim();
        let (names, tags) =
            line.split_once(':').or_else(|| line.split_once(char::is_whitespace)).unwrap_or((line, ""));
        let tags: Vec<String> = tags.split_whitespace().map(str::to_owned).collect();
        self.tags.extend(tags.iter().cloned());
        for name in names.split_whitespace() {
            if name.contains(['(', '?', '*', '.', '[', ']', '|', ')']) {
                let pattern = regex_lite::Regex::new(&format!("^(?:{name})$"))
                    .map_err(|error| format!("bad task pattern `{name}`: {error}"))?;
                self.tasks
                    .iter_mut()
                    .filter(|(task, _)| pattern.is_match(task))
                    .for_each(|(_, own)| own.extend(tags.iter().cloned()));
            } else {
                self.tags.insert(name.to_owned());
                self.tasks
                    .entry(name.to_owned())
                    .or_default()
                    .extend([name.to_owned()].into_iter().chain(tags.iter().cloned()));
            }
        }
        Ok(())
    }
}
