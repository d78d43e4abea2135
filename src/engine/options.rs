//! What to decide, and how.

use std::time::Duration;

use evidence::Scope;

use crate::cores::Cores;
use crate::stats::{Meter, Stint};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// Every method at once
    #[default]
    Auto,
    /// Local proofs, one by one in design order
    Ja,
    /// Global proofs, one by one in design order
    Separate,
    /// One global proof of all properties, restarted without those that fail
    Joint,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lifting {
    /// Ignore an assumed assertion until a candidate trace breaks it
    #[default]
    Relaxed,
    /// Respect every assumed assertion from the start
    Strict,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub strategy: Strategy,
    pub lifting: Lifting,
    /// Whether one property's lemmas may serve another.
    pub reuse: bool,
    /// Whether to go on to global verdicts after the local ones.
    pub global: bool,
    pub cores: Cores,
    pub property_timeout: Option<Duration>,
    /// A property is left once it is known not to fail in so many cycles.
    pub depth: Option<usize>,
    /// The depth at which the author of the assertions says that they are inductive together.
    pub stated_depth: Option<usize>,
    /// Multiplies the budgets for work that only improves an answer, such as shortening a trace.
    pub patience: usize,
    /// Whether every trigger is to be decided, however long that takes.
    pub needs_triggers: bool,
    /// By property, whether to decide it; `None` for all.
    pub selected: Option<Vec<bool>>,
    /// The only methods to run, by their names in [`LANES`](crate::LANES); none means all.
    pub lanes: Vec<String>,
    pub meter: Meter,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            lifting: Lifting::default(),
            reuse: true,
            global: false,
            cores: Cores::default(),
            property_timeout: None,
            depth: None,
            stated_depth: None,
            patience: 1,
            needs_triggers: false,
            selected: None,
            lanes: Vec::new(),
            meter: Meter::default(),
        }
    }
}

impl Options {
    /// The scopes to work on, in order.
    pub fn scopes(&self) -> impl Iterator<Item = Scope> {
        let local = matches!(self.strategy, Strategy::Auto | Strategy::Ja);
        [local.then_some(Scope::Local), (self.global || !local).then_some(Scope::Global)]
            .into_iter()
            .flatten()
    }

    /// Whether to leave out the global verdicts that the local work comes upon, which differ from run to run.
    pub(crate) fn shuns_luck(&self) -> bool {
        self.cores.jobs() == 1 && self.scopes().eq([Scope::Local])
    }

    pub(crate) fn runs(&self, lane: &str) -> bool {
        self.lanes.is_empty() || self.lanes.contains(&lane.replace(' ', "-"))
    }

    /// For a method that has no lane, if it is to run.
    pub(crate) fn begin(&self, method: &'static str) -> Option<Stint> {
        self.runs(method).then(|| self.meter.stint(method))
    }

    pub(crate) fn is_deep_enough(&self, cleared: usize) -> bool {
        self.depth.is_some_and(|depth| cleared >= depth)
    }

    pub fn is_selected(&self, property: usize) -> bool {
        self.selected.as_ref().is_none_or(|selected| selected[property])
    }
}
