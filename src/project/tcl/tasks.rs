//! The tasks of a script, each of which is a set-up of its own.

use diagnostic::{Code, Result};
use indexmap::IndexMap;
use itertools::Itertools;

use super::interpreter::{TclCommand, unknown};
use super::setup::Setup;
use crate::{Recipe, Sources};

const FIRST: &str = "<embedded>";

pub struct Tasks {
    /// What the command line has analyzed.
    given: Recipe,
    all: IndexMap<String, Setup>,
    current: usize,
}

impl Tasks {
    pub fn new(given: Recipe) -> Self {
        let first = Setup { recipe: given.clone(), ..Setup::default() };
        Self { given, all: IndexMap::from([(FIRST.into(), first)]), current: 0 }
    }

    pub fn current(&self) -> Setup {
        self.all[self.current].clone()
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        self.all.get_index_of(name).ok_or(format!("there is no task `{name}`"))
    }

    pub fn take(&mut self, command: &TclCommand, sources: &mut Sources) -> Result<(), String> {
        let mut words = command.words.iter().map(|word| word.trim()).collect_vec();
        let named = words.iter().position(|&word| word == "-task").filter(|at| at + 1 < words.len());
        let named = named.map(|at| words.drain(at..at + 2).collect_vec()[1]);
        match words[..] {
            ["task", "-set", name] => self.current = self.find(name)?,
            ["task", "-create", name, ref options @ ..] => self.create(name, options)?,
            ["task", option, ..] => return Err(unknown("task", option)),
            ["prove" | "autoprove", ..] => match named {
                None if words.contains(&"-all") => {
                    self.all.values_mut().for_each(|own| own.has_proved = true)
                }
                None => self.all[self.current].has_proved = true,
                Some(names) => {
                    for name in names.split_whitespace() {
                        let task = self.find(name)?;
                        self.all[task].has_proved = true;
                    }
                }
            },
            ["clear"] | ["clear", "-all"] if self.all.values().all(|own| !own.has_proved) => {
                *self = Self::new(std::mem::take(&mut self.given))
            }
            [
                directive @ ("assert" | "assume" | "cover"),
                option @ ("-disable" | "-enable" | "-from_assert"),
                ref rest @ ..,
            ] => {
                for pattern in rest.iter().flat_map(|word| word.split_whitespace()) {
                    let (task, pattern) =
                        pattern.split_once("::").map_or((named, pattern), |own| (Some(own.0), own.1));
                    let task = task.map_or(Ok(self.current), |name| self.find(name))?;
                    self.all[task].switch(directive, option, pattern, command)?;
                }
            }
            // These are the design's, and so every task's.
            ["analyze" | "elaborate" | "clock" | "reset", ..] => {
                self.all.values_mut().try_for_each(|own| own.take(&words, command, sources))?
            }
            _ => {
                let task = named.map_or(Ok(self.current), |name| self.find(name))?;
                self.all[task].take(&words, command, sources)?
            }
        }
        Ok(())
    }

    fn create(&mut self, name: &str, mut options: &[&str]) -> Result<(), String> {
        let (mut source, mut copies, mut sets) = (self.current, false, false);
        while let Some(&option) = options.split_off_first() {
            match option {
                "-copy_all" => copies = true,
                "-set" => sets = true,
                "-source_task" => {
                    source = self.find(options.split_off_first().ok_or("`-source_task` needs a value")?)?
                }
                _ => return Err(unknown("task -create", option)),
            }
        }
        copies.then_some(()).ok_or("`task -create` is known only with `-copy_all`")?;
        self.find(name).err().ok_or(format!("there is a task `{name}` already"))?;
        let (index, _) =
            self.all.insert_full(name.into(), Setup { has_proved: false, ..self.all[source].clone() });
        self.current = if sets { index } else { self.current };
        Ok(())
    }

    /// The named task, or else the only one that the script proves. With no `prove`, that is each.
    pub fn choose(mut self, name: Option<&str>, sources: &mut Sources) -> Result<Setup> {
        let proves = self.all.values().any(|own| own.has_proved);
        let usual =
            self.all.iter().filter(|own| own.1.has_proved || !proves).map(|own| own.0.clone()).collect_vec();
        let listed = usual.join(", ");
        sources.tasks = if self.all.len() > 1 { usual.clone() } else { Vec::new() };
        let name = match (name, &usual[..]) {
            (Some(name), _) => name,
            (None, [only]) => only,
            (None, _) => return Err(Code::NoTask.error(format!("choose a task with --task: {listed}"))),
        };
        self.all
            .swap_remove(name)
            .ok_or_else(|| Code::NoMatch.error(format!("no task `{name}`; the tasks are {listed}")))
    }
}
