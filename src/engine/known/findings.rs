//! Everything that a stream of events has established, with what follows from it for free.

use std::sync::Arc;

use circuit::{Design, Expect};
use diagnostic::{Code, Diagnostic};
use evidence::{Argument, Counterexample, Scope, Step, Trace};

use crate::{DeadEnd, Event, Method, Origin, Reach};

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
    /// The same for liveness.
    pub argument: Option<Arc<Argument>>,
    /// Unknown where it fails, which needs no trigger to be shown.
    pub trigger: Reach,
    /// The constraints that make its trigger unreachable, or itself if it is a cover.
    pub blocked_by: Vec<usize>,
    /// By scope, how the verdict was reached.
    pub origins: [Option<Origin>; 2],
    /// By scope, how many cycles are known to be free of failure.
    pub(super) cleared: [usize; 2],
    pub gave_up: bool,
}

impl Finding {
    pub fn verdict(&self, scope: Scope) -> Verdict {
        match scope {
            Scope::Local => self.local,
            Scope::Global => self.global,
        }
    }

    pub fn has_proof(&self) -> bool {
        self.proof.is_some() || self.argument.is_some()
    }

    /// Whether it holds without ever being put to the test.
    pub fn is_vacuous(&self) -> bool {
        matches!(self.trigger, Reach::Unreachable(_))
    }

    pub fn cleared(&self, scope: Scope) -> usize {
        self.cleared[scope as usize]
    }

    /// Whether no counterexample of the same kind can be shorter.
    pub fn has_shortest_failure(&self) -> bool {
        self.failure.as_ref().is_some_and(|failure| self.cleared(failure.scope()) >= failure.cycle)
    }

    /// Local beats global, short beats long, and quiet beats busy.
    pub(crate) fn is_improved_by(&self, new: &Counterexample) -> bool {
        let rank = |failure: &Counterexample| (failure.scope(), failure.cycle);
        self.failure
            .as_ref()
            .is_none_or(|old| rank(new).cmp(&rank(old)).then_with(|| new.ones().cmp(&old.ones())).is_lt())
    }

    fn hold(&mut self, scope: Scope, all_assertions_hold: bool, origin: Origin) {
        self.settle(Scope::Local, Verdict::Holds, origin);
        self.settle(scope, Verdict::Holds, origin);
        if all_assertions_hold {
            self.settle(Scope::Global, Verdict::Holds, Origin { method: Method::Implied, ..origin });
        }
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
    pub warnings: Vec<Diagnostic>,
    /// The first sign that the engine has gone wrong.
    pub fault: Option<String>,
    /// Whether the constraints admit no run at all, once that is known.
    pub vacuous: Option<bool>,
    /// One that they admit.
    pub run: Option<Arc<Trace>>,
    /// The first cycle that the constraints let no run reach, if one is known.
    pub dead_end: Option<DeadEnd>,
    /// Whether an endless run keeps the assumptions. It is asked only where liveness may be vacuous.
    pub endless: Reach,
    /// The cycles that it is enough to look at.
    pub depth: Option<usize>,
    /// The scope under way; `None` before the first and after the end.
    pub working_on: Option<Scope>,
    /// The lanes at work, in the order in which they began.
    pub trying: Vec<&'static str>,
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
            fault: None,
            vacuous: design.constraints.is_empty().then_some(false),
            run: None,
            dead_end: None,
            endless: Reach::Unknown,
            depth: None,
            working_on: None,
            trying: Vec::new(),
            finished: false,
            unproved: design.assertions().count(),
            design,
        }
    }

    /// The verdicts and their evidence, as the start of a run on a design with the same logic.
    pub fn renamed(self, design: Arc<Design>) -> Self {
        // An argument belongs to the question of one run.
        let kept = |finding: Finding| match finding.argument {
            Some(_) => Finding::default(),
            None => Finding { gave_up: false, ..finding },
        };
        let properties = self.properties.into_iter().map(kept).collect();
        Self {
            properties,
            ledger: self.ledger,
            unproved: self.unproved,
            fault: self.fault,
            ..Self::new(design)
        }
    }

    /// Whether every assertion holds locally. All that is true locally is then true globally.
    pub fn all_assertions_hold(&self) -> bool {
        self.unproved == 0
    }

    /// The safety assertions that are not known to hold locally.
    pub(crate) fn unproved_assertions(&self) -> Vec<usize> {
        let assertions = self.design.assertions().map(|(index, _)| index);
        assertions.filter(|&index| self.properties[index].local != Verdict::Holds).collect()
    }

    /// Whether a liveness property holds, and nothing shows yet whether the assumptions admit an endless run.
    pub fn needs_endless_run(&self) -> bool {
        let both = self.properties.iter().zip(&self.design.properties);
        let live = both.filter(|(_, property)| property.is_liveness()).map(|(finding, _)| finding);
        matches!(self.endless, Reach::Unknown)
            && self.design.assumptions().next().is_some()
            && live.clone().all(|finding| finding.failure.is_none())
            && live.clone().any(|finding| finding.local == Verdict::Holds)
    }

    /// The findings of the assertions, those of liveness too.
    pub fn of_assertions(&self) -> impl Iterator<Item = (usize, &Finding)> {
        self.properties
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.design.properties[index].expect == Expect::Hold)
    }

    /// The assertions known to fail locally.
    pub fn debugging_set(&self) -> impl Iterator<Item = usize> {
        self.of_assertions().filter(|(_, finding)| finding.local == Verdict::Fails).map(|(index, _)| index)
    }

    /// Takes back each local failure that an attempt which no monitor followed may precede.
    pub fn withdraw_doubtful(&mut self) {
        let partial = self.design.assertions().filter(|(_, assertion)| assertion.is_partial);
        let unsafe_from = partial.filter(|&(index, _)| self.properties[index].local != Verdict::Holds);
        let unsafe_from: Vec<_> =
            unsafe_from.map(|(index, _)| (index, self.properties[index].cleared(Scope::Local))).collect();
        for (index, finding) in
            self.properties.iter_mut().enumerate().filter(|(_, one)| one.local == Verdict::Fails)
        {
            let end = finding
                .failure
                .as_ref()
                .filter(|failure| failure.lasso.is_none())
                .map_or(usize::MAX, |f| f.cycle);
            if let Some(&(other, _)) =
                unsafe_from.iter().find(|&&(other, cycle)| other != index && cycle < end)
            {
                (finding.local, finding.origins[Scope::Local as usize]) = (Verdict::Unknown, None);
                let [name, other] = [index, other].map(|index| &self.design.properties[index].name);
                self.warnings.push(Code::PartialTrace.warning(format!(
                    "{name} may fail only after {other}, whose local variables are followed for one attempt at a time"
                )));
            }
        }
    }

    /// Each safety property that is said to hold, with the widest scope in which it is.
    pub fn proved(&self) -> impl Iterator<Item = (usize, Scope)> {
        let widest = |finding: &Finding| {
            [Scope::Global, Scope::Local].into_iter().find(|&scope| finding.verdict(scope) == Verdict::Holds)
        };
        self.properties
            .iter()
            .enumerate()
            .filter(|(property, finding)| {
                finding.argument.is_none() && !self.design.properties[*property].is_deadlock()
            })
            .filter_map(move |(property, finding)| Some((property, widest(finding)?)))
    }

    /// Takes back every proof but the trusted ones, and every global verdict drawn from proofs.
    pub fn retract_proofs(&mut self, trusted: &[bool]) {
        for (finding, &trusted) in self.properties.iter_mut().zip(trusted) {
            if finding.global == Verdict::Holds {
                (finding.global, finding.origins[Scope::Global as usize]) = (Verdict::Unknown, None);
            }
            if finding.local == Verdict::Holds && !trusted {
                (finding.local, finding.proof, finding.argument, finding.origins[Scope::Local as usize]) =
                    (Verdict::Unknown, None, None, None);
            }
        }
        self.unproved = usize::MAX;
    }

    pub fn apply(&mut self, event: &Event) {
        if let Some(property) = self.contradicted_by(event) {
            let name = &self.design.properties[property].name;
            self.fault.get_or_insert(format!("a proof and a counterexample contradict each other on {name}"));
        }
        match event {
            Event::Proved { step, properties, origin } => self.prove(step, properties, *origin),
            Event::Lives { property, argument, origin } => {
                let (all_hold, scope) = (self.all_assertions_hold(), argument.question.scope);
                let finding = &mut self.properties[*property];
                if finding.verdict(scope) == Verdict::Unknown {
                    finding.argument = Some(argument.clone());
                    finding.hold(scope, all_hold, *origin);
                }
            }
            Event::Recovers { property, origin } => {
                self.properties[*property].hold(Scope::Global, false, *origin)
            }
            Event::Triggered { property, reach } => self.properties[*property].trigger = reach.clone(),
            Event::Blocked { properties, constraints } => {
                properties
                    .iter()
                    .for_each(|&property| self.properties[property].blocked_by.clone_from(constraints));
            }
            Event::Endless(reach @ Reach::Unreachable(_)) => {
                self.endless = reach.clone();
                let both = self.properties.iter_mut().zip(&self.design.properties);
                for (finding, _) in both.filter(|(_, one)| one.is_liveness() && one.expect == Expect::Hold) {
                    finding.trigger = reach.clone();
                }
                self.warnings.push(
                    Code::DeadEnd
                        .warning("the assumptions admit no endless run, so every liveness proof is vacuous"),
                );
            }
            Event::Endless(reach) => self.endless = reach.clone(),
            Event::Failed { counterexample, origin } => {
                let finding = &mut self.properties[counterexample.property];
                if finding.is_improved_by(counterexample) {
                    finding.settle(Scope::Global, Verdict::Fails, *origin);
                    finding.settle(counterexample.scope(), Verdict::Fails, *origin);
                    finding.failure = Some(counterexample.clone());
                }
                if counterexample.lasso.is_some_and(|lasso| !lasso.is_whole) {
                    let name = &self.design.properties[counterexample.property].name;
                    let warning = Code::PartialTrace.warning(format!(
                        "on the loop of {name}, only the registers that can affect it repeat"
                    ));
                    self.warnings.extend(Some(warning).filter(|warning| !self.warnings.contains(warning)));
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
            Event::RunExists(run) => (self.vacuous, self.run) = (Some(false), Some(run.clone())),
            Event::DeadEnd(dead_end) => {
                (self.vacuous, self.dead_end) = (Some(dead_end.cycle == 0), Some(dead_end.clone()));
                self.warnings.push(Code::DeadEnd.warning(describe(&self.design, dead_end)));
            }
            Event::Bounded(depth) => self.depth = Some(*depth),
            Event::Began(scope) => self.working_on = Some(*scope),
            Event::Trying { lane, is_on: true } => self.trying.push(lane),
            Event::Trying { lane, .. } => {
                self.trying.iter().rposition(|own| own == lane).map(|place| self.trying.remove(place));
            }
            Event::Warning(warning) => self.warnings.push(warning.clone()),
            Event::Fault(fault) => drop(self.fault.get_or_insert_with(|| fault.clone())),
            Event::Finished => {
                (self.working_on, self.finished) = (None, true);
                self.withdraw_doubtful();
            }
        }
    }

    /// A property of which the event says the opposite of what is known.
    fn contradicted_by(&self, event: &Event) -> Option<usize> {
        // A failure that counts in this scope, before a cycle if one is given.
        let fails = |property: usize, scope: Scope, before: Option<usize>| {
            let failure =
                self.properties[property].failure.as_ref().filter(|failure| failure.scope() <= scope);
            failure.is_some_and(|failure| {
                before.is_none_or(|end| failure.lasso.is_none() && failure.cycle < end)
            })
        };
        match event {
            Event::Proved { step, properties, .. } => {
                properties.iter().copied().find(|&property| fails(property, step.scope, None))
            }
            Event::Lives { property, argument, .. } => {
                fails(*property, argument.question.scope, None).then_some(*property)
            }
            Event::Cleared { scope, properties, cycles } => {
                properties.iter().copied().find(|&property| fails(property, *scope, Some(*cycles)))
            }
            Event::Failed { counterexample, .. } => {
                let (finding, scope) = (&self.properties[counterexample.property], counterexample.scope());
                let is_cleared =
                    counterexample.lasso.is_none() && finding.cleared(scope) > counterexample.cycle;
                (finding.verdict(scope) == Verdict::Holds || is_cleared).then_some(counterexample.property)
            }
            _ => None,
        }
    }

    fn prove(&mut self, step: &Arc<Step>, properties: &[usize], origin: Origin) {
        let (implied, all_held) = (Origin { method: Method::Implied, ..origin }, self.all_assertions_hold());
        for &property in properties {
            let finding = &mut self.properties[property];
            if finding.verdict(step.scope) != Verdict::Unknown {
                continue;
            }
            if finding.local == Verdict::Unknown && self.design.properties[property].is_assumed() {
                self.unproved -= 1;
            }
            finding.proof = Some(self.ledger.len());
            finding.hold(step.scope, all_held, origin);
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
