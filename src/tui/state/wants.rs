//! What the user has asked for on the screen, which is laid over the settings.

use circuit::Auto;
use compare::Baseline;
use workspace::Project;

pub enum Want {
    Coverage,
    /// The automatic checks if there are none, and otherwise none.
    Automatic,
    Against(Option<Baseline>),
}

#[derive(Default)]
pub struct Wants {
    coverage: bool,
    automatic: Option<bool>,
    against: Option<Option<Baseline>>,
}

impl Wants {
    pub fn add(&mut self, want: Want, present: &Project) {
        match want {
            Want::Coverage => self.coverage = true,
            Want::Automatic => self.automatic = Some(present.target.verilog.auto.is_empty()),
            Want::Against(baseline) => self.against = Some(baseline),
        }
    }

    pub fn apply_to(&self, project: &mut Project) {
        let kinds = &mut project.target.verilog.auto;
        match self.automatic {
            Some(true) if kinds.is_empty() => kinds.extend(Auto::ALL),
            Some(false) => kinds.clear(),
            _ => {}
        }
        if let Some(baseline) = &self.against {
            project.against.clone_from(baseline);
        }
        if matches!(self.against, Some(Some(_))) {
            // These are about the assertions, which a comparison does not run.
            (project.coverage, project.only, project.expect_fail, project.target.as_sby) = Default::default();
        } else if self.coverage && project.against.is_none() {
            project.cover();
        }
    }
}
