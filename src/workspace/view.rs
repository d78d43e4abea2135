//! The messages of a workspace, and the state that a reader builds from them.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Property};
use coverage::{Coverage, News};
use diagnostic::{Code, Diagnostic};
use engine::{Claim, Cores, Event, Findings};
use evidence::Rejection;
use lower::Blueprint;
use project::{Frontend, Sources, Target, Task};
use rustc_hash::FxHashSet;

use super::Waived;

pub struct Message {
    pub revision: u64,
    pub update: Update,
}

pub enum Update {
    /// A revision has begun; the results so far are stale.
    Loading,
    /// The design does not load. The sources are as far as they were read.
    Broken(Diagnostic, Arc<Sources>),
    /// The design is read. Its findings are empty, unless its logic is as before.
    Loaded(Box<Results>),
    Engine(Event),
    /// The independent checker has accepted these properties' proofs, as local ones.
    Certified(Vec<usize>),
    /// It has confirmed these further results.
    Confirmed(Vec<Claim>),
    /// The independent checker has rejected a proof: an internal error.
    Rejected(Rejection),
    /// The checker has seen every result of the revision.
    CertifierDone,
    Coverage(News),
}

pub struct Results {
    pub revision: u64,
    pub findings: Findings,
    /// By property, whether it is to be decided.
    pub selected: Vec<bool>,
    pub sources: Arc<Sources>,
    pub frontend: Option<Frontend>,
    pub task: Option<Task>,
    pub blueprint: Option<Arc<Blueprint>>,
    /// That of the version that it is compared with.
    pub old_blueprint: Option<Arc<Blueprint>>,
    pub waived: Vec<Waived>,
    /// As it was read.
    pub target: Arc<Target>,
    /// Those of the run, which questions about it share.
    pub cores: Cores,
    pub load_time: Duration,
    /// Whether the findings are those of the last revision, whose logic was the same.
    pub unchanged: bool,
    /// By property, whether it has been checked to hold locally.
    pub certified: Vec<bool>,
    pub confirmed: FxHashSet<Claim>,
    pub certifying: bool,
    pub rejection: Option<Rejection>,
    /// Present if it is asked for.
    pub coverage: Option<Coverage>,
}

impl Results {
    /// Results with nothing decided.
    pub fn empty(design: Arc<Design>, selected: Vec<bool>) -> Self {
        Self {
            revision: 0,
            findings: Findings::new(design),
            certified: vec![false; selected.len()],
            confirmed: FxHashSet::default(),
            selected,
            sources: Arc::default(),
            frontend: None,
            task: None,
            blueprint: None,
            old_blueprint: None,
            waived: Vec::new(),
            target: Arc::default(),
            cores: Cores::default(),
            load_time: Duration::ZERO,
            unchanged: false,
            certifying: false,
            rejection: None,
            coverage: None,
        }
    }

    /// For a search for fixes that may take this long. `effort` is how long the verdicts took.
    pub fn for_fixes(&self, effort: Duration, time: Duration) -> Option<fixes::Request> {
        Some(fixes::Request {
            target: self.target.clone(),
            sources: self.sources.clone(),
            blueprint: self.blueprint.clone()?,
            findings: self.findings.clone(),
            waived: self.waived.iter().filter_map(|own| own.name.clone()).collect(),
            cores: self.cores.clone(),
            effort,
            time,
        })
    }

    /// An assertion from a macro over several lines has only a number for a name, so this gives its first line.
    pub fn label(&self, property: usize) -> Cow<'_, str> {
        let Property { name, place, .. } = &self.findings.design.properties[property];
        let path = ["assert", "cover"].iter().find_map(|word| name.split(" #").next()?.strip_suffix(word));
        let text = place.as_ref().and_then(|place| self.sources.line(place));
        path.filter(|path| path.is_empty() || path.ends_with('.'))
            .zip(text)
            .map_or(name.into(), |(path, text)| format!("{path}{text}").into())
    }

    pub fn internal_error(&self) -> Option<Diagnostic> {
        internal_error(self.rejection.as_ref(), self.findings.fault.as_ref())
    }

    /// Whether all that is said of a property has been checked. `None` if it has only failures, or nothing.
    pub fn is_certified(&self, property: usize) -> Option<bool> {
        let proof = self.findings.properties[property].has_proof().then_some(self.certified[property]);
        let claims = self.findings.claims_on(property).map(|claim| self.confirmed.contains(&claim));
        claims.chain(proof).reduce(|a, b| a && b)
    }

    pub fn is_wholly_certified(&self) -> bool {
        self.rejection.is_none()
            && (0..self.certified.len()).all(|property| self.is_certified(property) != Some(false))
            && self.findings.claims_on_assumptions().all(|claim| self.confirmed.contains(&claim))
    }

    pub fn is_settled(&self) -> bool {
        self.findings.finished && !self.certifying && self.coverage.as_ref().is_none_or(|own| own.finished)
    }
}

/// What to tell the user of a rejected proof or a fault.
pub fn internal_error(rejection: Option<impl Display>, fault: Option<&String>) -> Option<Diagnostic> {
    let cause = rejection.map(|rejection| format!("a proof was rejected ({rejection})")).or(fault.cloned())?;
    Some(Code::Internal.error(format!("INTERNAL ERROR: {cause}. Please report this.")))
}

#[derive(Default)]
pub struct View {
    pub revision: u64,
    /// Those of the last revision that loaded.
    pub results: Option<Results>,
    pub error: Option<Diagnostic>,
    /// The sources that the error speaks of.
    pub broken_sources: Arc<Sources>,
}

impl View {
    /// Whether the results are of an earlier revision than the files.
    pub fn is_stale(&self) -> bool {
        self.results.as_ref().is_some_and(|results| results.revision != self.revision)
    }

    pub fn has_error(&self, code: Code) -> bool {
        self.error.as_ref().is_some_and(|error| error.code == code)
    }

    pub fn is_loading(&self) -> bool {
        self.error.is_none() && (self.results.is_none() || self.is_stale())
    }

    pub fn apply(&mut self, Message { revision, update }: Message) {
        if revision < self.revision {
            return;
        }
        self.revision = revision;
        let current = self.results.as_mut().filter(|results| results.revision == revision);
        match (update, current) {
            (Update::Loading, _) => self.error = None,
            (Update::Broken(error, sources), _) => (self.error, self.broken_sources) = (Some(error), sources),
            (Update::Loaded(results), _) => self.results = Some(*results),
            (Update::Engine(event), Some(results)) => results.findings.apply(&event),
            (Update::Certified(properties), Some(results)) => {
                properties.into_iter().for_each(|property| results.certified[property] = true)
            }
            (Update::Confirmed(claims), Some(results)) => results.confirmed.extend(claims),
            (Update::Rejected(rejection), Some(results)) => {
                (results.rejection, results.certifying) = (Some(rejection), false)
            }
            (Update::CertifierDone, Some(results)) => results.certifying = false,
            (Update::Coverage(News::Fault(fault)), Some(results)) => {
                results.findings.apply(&Event::Fault(fault))
            }
            (Update::Coverage(News::Warning(warning)), Some(results)) => {
                results.findings.warnings.push(warning)
            }
            (Update::Coverage(news), Some(results)) => results.coverage.get_or_insert_default().apply(news),
            (_, None) => {}
        }
        if let Some(results) = self.results.as_mut().filter(|results| results.rejection.is_some()) {
            results.findings.retract_proofs(&results.certified);
            results.findings.retract_claims(|claim| results.confirmed.contains(&claim));
        }
    }
}
