//! Everything that a stream of events has established, with what follows from it for free.

use std::sync::Arc;

use super::{DeadEnd, Event, Method, Origin};
use crate::circuit::{Design, Expect};
use crate::evidence::{Counterexample, Scope, Step};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    #[default]
    Unknown,
    Holds,
    Fails,
}

#[derive(Clone, Debug, Default)]
pub struct Finding {
    pub local: Verdict,
    pub global: Verdict,
    /// A local one where the property fails locally, and the shortest seen.
    pub failure: Option<Counterexample>,
    /// The step of the ledger that proves it; a global one where there is one.
    pub proof: Option<usize>,
    /// By scope, how the verdict was reached.
    pub origins: [Option<Origin>; 2],
    /// By scope, how many cycles are known to be free of failure.
    cleared: [usize; 2],
    pub gave_up: bool,
}

impl Finding {
    pub fn verdict(&self, scope: Scope) -> Verdict {
        match scope {
            Scope::Local => self.local,
            Scope::Global => self.global,
        }
    }

    pub fn cleared(&self, scope: Scope) -> usize {
        self.cleared[scope as usize]
    }

    /// Whether no counterexample of the same kind can be shorter.
    pub fn has_shortest_failure(&self) -> bool {
        self.failure.as_ref().is_some_and(|failure| self.cleared(failure.scope()) >= failure.cycle)
    }

    /// Local beats global, short beats long, and quiet beats busy.
    pub fn is_improved_by(&self, new: &Counterexample) -> bool {
        let rank = |failure: &Counterexample| (failure.scope(), failure.cycle);
        self.failure
            .as_ref()
            .is_none_or(|old| rank(new).cmp(&rank(old)).then_with(|| new.ones().cmp(&old.ones())).is_lt())
    }

    fn settle(&mut self, scope: Scope, verdict: Verdict, origin: Origin) {
        *if scope == Scope::Local { &mut self.local } else { &mut self.global } = verdict;
        self.origins[scope as usize].get_or_insert(origin);
    }
}

#[derive(Clone)]
pub struct Findings {
    pub design: Arc<Design>,
    pub properties: Vec<Finding>,
    pub ledger: Vec<Arc<Step>>,
    pub warnings: Vec<String>,
    /// Whether the constraints admit no run at all, once that is known.
    pub vacuous: Option<bool>,
    /// The scope under way; `None` before the first and after the end.
    pub working_on: Option<Scope>,
    pub finished: bool,
    /// Assertions not yet known to hold locally.
    unproved: usize,
}

impl Findings {
    pub fn new(design: Arc<Design>) -> Self {
        Self {
            properties: vec![Finding::default(); design.properties.len()],
            ledger: Vec::new(),
            warnings: design.warnings.clone(),
            vacuous: design.constraints.is_empty().then_some(false),
            working_on: None,
            finished: false,
            unproved: design.assertions().count(),
            design,
        }
    }

    /// The verdicts and their evidence, as the start of a run on a design with the same logic.
    pub fn renamed(self, design: Arc<Design>) -> Self {
        let properties =
            self.properties.into_iter().map(|finding| Finding { gave_up: false, ..finding }).collect();
        Self { properties, ledger: self.ledger, unproved: self.unproved, ..Self::new(design) }
    }

    /// Whether every assertion holds locally. All that is true locally is then true globally.
    pub fn all_assertions_hold(&self) -> bool {
        self.unproved == 0
    }

    /// The assertions known to fail locally.
    pub fn debugging_set(&self) -> impl Iterator<Item = usize> {
        self.design
            .assertions()
            .map(|(index, _)| index)
            .filter(|&index| self.properties[index].local == Verdict::Fails)
    }

    /// Each property that is said to hold, with the widest scope in which it is.
    pub fn claims(&self) -> impl Iterator<Item = (usize, Scope)> {
        let widest = |finding: &Finding| {
            [Scope::Global, Scope::Local].into_iter().find(|&scope| finding.verdict(scope) == Verdict::Holds)
        };
        self.properties
            .iter()
            .enumerate()
            .filter_map(move |(property, finding)| Some((property, widest(finding)?)))
    }

    /// Takes back every proof but the trusted ones, and every global verdict drawn from proofs.
    pub fn retract_proofs(&mut self, trusted: &[bool]) {
        for (finding, &trusted) in self.properties.iter_mut().zip(trusted) {
            if finding.global == Verdict::Holds {
                (finding.global, finding.origins[Scope::Global as usize]) = (Verdict::Unknown, None);
            }
            if finding.local == Verdict::Holds && !trusted {
                (finding.local, finding.proof, finding.origins[Scope::Local as usize]) =
                    (Verdict::Unknown, None, None);
            }
        }
        self.unproved = usize::MAX;
    }

    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Proved { step, properties, origin } => self.prove(step, properties, *origin),
            Event::Failed { counterexample, origin } => {
                let finding = &mut self.properties[counterexample.property];
                if finding.is_improved_by(counterexample) {
                    finding.settle(Scope::Global, Verdict::Fails, *origin);
                    finding.settle(counterexample.scope(), Verdict::Fails, *origin);
                    finding.failure = Some(counterexample.clone());
                }
            }
            Event::Cleared { scope, properties, cycles } => {
                for &property in properties {
                    for cleared in &mut self.properties[property].cleared[..=*scope as usize] {
                        *cleared = *cycles.max(cleared);
                    }
                }
            }
            Event::GaveUp { property } => self.properties[*property].gave_up = true,
            Event::RunExists => self.vacuous = Some(false),
            Event::DeadEnd(dead_end) => {
                self.vacuous = Some(dead_end.cycle == 0);
                self.warnings.push(describe(&self.design, dead_end));
            }
            Event::Began(scope) => self.working_on = Some(*scope),
            Event::Warning(warning) => self.warnings.push(warning.clone()),
            Event::Finished => (self.working_on, self.finished) = (None, true),
        }
    }

    fn prove(&mut self, step: &Arc<Step>, properties: &[usize], origin: Origin) {
        let (implied, all_held) = (Origin { method: Method::Implied, ..origin }, self.all_assertions_hold());
        for &property in properties {
            let finding = &mut self.properties[property];
            if finding.verdict(step.scope) != Verdict::Unknown {
                continue;
            }
            if finding.local == Verdict::Unknown && self.design.properties[property].expect == Expect::Hold {
                self.unproved -= 1;
            }
            finding.proof = Some(self.ledger.len());
            finding.settle(Scope::Local, Verdict::Holds, origin);
            finding.settle(step.scope, Verdict::Holds, origin);
            if all_held {
                finding.settle(Scope::Global, Verdict::Holds, implied);
            }
        }
        self.ledger.push(step.clone());
        if self.all_assertions_hold() && !all_held {
            let holding = self.properties.iter_mut().filter(|finding| finding.local == Verdict::Holds);
            holding.for_each(|finding| finding.settle(Scope::Global, Verdict::Holds, implied));
        }
    }
}

fn describe(design: &Design, dead_end: &DeadEnd) -> String {
    let name = |&index: &usize| {
        let constraint = &design.constraints[index];
        constraint
            .place
            .as_ref()
            .map_or(constraint.name.clone(), |place| format!("{} ({place})", constraint.name))
    };
    let names: Vec<String> = dead_end.constraints.iter().map(name).collect();
    let culprits = match &names[..] {
        [name] => format!("{name} cannot be kept"),
        _ => format!("{} conflict", names.join(" and ")),
    };
    match dead_end.cycle.checked_sub(1) {
        None => format!("the constraints admit no run, so every proof is vacuous: {culprits}"),
        Some(last) => format!("the constraints end every run after cycle {last}: {culprits}"),
    }
}
