//! The tasks of a project, and the projects that the command line names.

use crate::state::app::App;
use crate::state::picker::{Item, Picker, Target};

impl App {
    pub fn tasks(&self) -> &[String] {
        let loaded = self.results().filter(|_| self.view.error.is_none());
        &loaded.map_or(&self.view.broken_sources, |results| &results.sources).tasks
    }

    pub(super) fn open_tasks(&mut self) {
        let state = |name: &String, current: &Option<String>| {
            if Some(name) == current.as_ref() { "open" } else { "" }
        };
        let tasks =
            self.tasks().iter().map(|own| Item::new(own, state(own, &self.task), Target::Task(own.clone())));
        let projects = self
            .projects
            .iter()
            .map(|own| Item::new(own, state(own, &self.project), Target::Project(own.clone())));
        let (title, names, current) = match (self.tasks(), &self.projects[..]) {
            ([], []) => {
                self.notice = Some(Ok("this is the only project, and it has no tasks".into()));
                return;
            }
            ([], projects) => ("Choose a project", projects, &self.project),
            (tasks, []) => ("Choose a task", tasks, &self.task),
            (tasks, _) => ("Choose a task, or another project", tasks, &self.task),
        };
        let mut picker = Picker::searchable(title, tasks.chain(projects).collect());
        picker.selected = names.iter().position(|own| Some(own) == current.as_ref()).unwrap_or(0);
        self.picker = Some(picker);
    }
}
