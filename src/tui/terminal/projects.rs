//! Which of several projects is on the screen.

use workspace::Project;

/// Empty where the settings name one project.
#[derive(Default)]
pub struct Projects {
    pub names: Vec<String>,
    pub open: Option<String>,
}

impl Projects {
    /// Notes what the settings name, and leaves only the open one in them. That stays open while it is named.
    pub fn take_from(&mut self, project: &mut Project) {
        let all = project::projects(&project.target);
        let chosen = all.iter().find(|own| Some(&own.0) == self.open.as_ref()).or(all.first());
        self.open = chosen.map(|own| own.0.clone());
        chosen.into_iter().for_each(|own| project.target = own.1.clone());
        self.names = all.into_iter().map(|own| own.0).collect();
    }
}
