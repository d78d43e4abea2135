//! The tasks of a `.sby` file.

use crate::state::app::App;
use crate::state::picker::{Item, Picker, Target};

impl App {
    pub fn tasks(&self) -> &[String] {
        let loaded = self.results().filter(|_| self.view.error.is_none());
        &loaded.map_or(&self.view.broken_sources, |results| &results.sources).tasks
    }

    pub(super) fn open_tasks(&mut self) {
        if self.tasks().is_empty() {
            self.notice = Some(Ok("only a .sby file with [tasks] has tasks".into()));
            return;
        }
        let is_current = |task: &String| Some(task) == self.task.as_ref();
        let item = |task: &String| {
            Item::new(task, if is_current(task) { "open" } else { "" }, Target::Task(task.clone()))
        };
        let mut picker = Picker::searchable("Choose a task", self.tasks().iter().map(item).collect());
        picker.selected = self.tasks().iter().position(is_current).unwrap_or(0);
        self.picker = Some(picker);
    }
}
