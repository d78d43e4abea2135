//! Takes each result of a run to the check in `evidence` that suits it.

use std::cell::OnceCell;
use std::sync::Arc;

use circuit::Edge;
use crossbeam_channel::Receiver;
use engine::{Claim, DeadEnd, Event, Findings, Reach};
use evidence::{
    Argument, ArgumentChecker, Checker, Question, QuestionSetting, Rejection, Scope, Visit, confirm_visits,
    is_endless,
};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Update;

/// Checks what the findings say, and then what the events add until their channel closes.
pub fn audit(
    findings: Findings,
    events: &Receiver<Event>,
    should_stop: &dyn Fn() -> bool,
    report: &dyn Fn(Update),
) -> Result<(), Rejection> {
    let (design, settings) = (findings.design.clone(), Settings::default());
    let mut audit = Audit {
        checker: Checker::new(&design, should_stop),
        findings,
        settings: &settings,
        argument_checkers: Vec::new(),
        confirmed: FxHashSet::default(),
        should_stop,
        report,
    };
    let all = (0..design.properties.len()).collect_vec();
    audit.check_proofs(&all)?;
    let mut due = audit.findings.claims().collect_vec();
    loop {
        // Traces are replayed many at a time, and a bound is the more easily checked the more is proved.
        if events.is_empty() {
            due.retain(|claim| !matches!(claim, Claim::Clear(..)));
            audit.check_claims(std::mem::take(&mut due))?;
        }
        let Ok(event) = events.recv() else { return audit.check_claims(audit.findings.claims().collect()) };
        let all_held = audit.findings.all_assertions_hold();
        audit.findings.apply(&event);
        let touched = match &event {
            Event::Proved { properties, .. } => audit.check_proofs(properties).map(|()| &properties[..])?,
            Event::Lives { property, .. } => {
                audit.check_proofs(&[*property]).map(|()| &all[*property..=*property])?
            }
            Event::Triggered { property, .. } => &all[*property..=*property],
            _ => &[],
        };
        let touched = if audit.findings.all_assertions_hold() == all_held { touched } else { &all };
        let (global, others): (Vec<_>, Vec<_>) = (touched.iter())
            .flat_map(|&property| audit.findings.claims_on(property))
            .partition(|claim| matches!(claim, Claim::Global(_)));
        audit.check_claims(global)?;
        due.extend(others.into_iter().chain(audit.findings.claims_on_assumptions()));
    }
}

/// A list that grows while its members are borrowed.
#[derive(Default)]
struct Settings(OnceCell<Box<(QuestionSetting, Settings)>>);

struct Audit<'a> {
    findings: Findings,
    checker: Checker<'a>,
    /// The end of the list.
    settings: &'a Settings,
    argument_checkers: Vec<(Arc<Question>, ArgumentChecker<'a>)>,
    confirmed: FxHashSet<Claim>,
    should_stop: &'a dyn Fn() -> bool,
    report: &'a dyn Fn(Update),
}

impl<'a> Audit<'a> {
    fn check_proofs(&mut self, properties: &[usize]) -> Result<(), Rejection> {
        let has_proof = |&property: &usize| self.findings.properties[property].has_proof();
        let proved = properties.iter().copied().filter(has_proof).collect_vec();
        if !proved.is_empty() {
            self.confirm_proofs(&proved, Scope::Local)?;
            (self.report)(Update::Certified(proved));
        }
        Ok(())
    }

    fn check_claims(&mut self, mut claims: Vec<Claim>) -> Result<(), Rejection> {
        claims.retain(|&claim| self.confirmed.insert(claim));
        let (mut global, mut clear, mut replayed, mut argued) = (vec![], [vec![], vec![]], vec![], vec![]);
        for claim in claims {
            match claim {
                Claim::Global(property) => global.push(property),
                Claim::Clear(property, scope) => clear[scope as usize].push(property),
                Claim::Triggered(_) | Claim::Run => replayed.push(claim),
                Claim::Vacuous(_) | Claim::DeadEnd | Claim::Endless => argued.push(claim),
            }
        }
        self.confirm_proofs(&global, Scope::Global)?;
        self.announce(global.into_iter().map(Claim::Global));
        let visits = replayed.iter().filter_map(|&claim| self.visit(claim)).collect_vec();
        confirm_visits(&self.findings.design, &visits, self.should_stop)?;
        // A trigger may have become vacuous since.
        self.announce(replayed.into_iter().filter(|&claim| self.visit(claim).is_some()));
        for claim in argued {
            match claim {
                Claim::Vacuous(property) => self.confirm_vacuous(property)?,
                Claim::DeadEnd => self.confirm_dead_end()?,
                _ => self.confirm_endless()?,
            }
            self.announce([claim]);
        }
        for (scope, properties) in [Scope::Local, Scope::Global].into_iter().zip(clear) {
            if let (Some(depth), false) = (self.findings.depth, properties.is_empty()) {
                self.accept_ledger()?;
                self.checker.confirm_clear(scope, &properties, depth)?;
                self.announce(properties.into_iter().map(|property| Claim::Clear(property, scope)));
            }
        }
        Ok(())
    }

    fn announce(&self, claims: impl IntoIterator<Item = Claim>) {
        let claims = Vec::from_iter(claims);
        if !claims.is_empty() {
            (self.report)(Update::Confirmed(claims));
        }
    }

    /// Steps are checked only once a result rests on them.
    fn accept_ledger(&mut self) -> Result<(), Rejection> {
        self.findings.ledger[self.checker.steps()..].iter().try_for_each(|step| self.checker.accept(step))
    }

    fn confirm_proofs(&mut self, properties: &[usize], scope: Scope) -> Result<(), Rejection> {
        let design = self.findings.design.clone();
        let (live, safe): (Vec<usize>, Vec<usize>) =
            properties.iter().partition(|&&property| design.properties[property].is_liveness());
        if !safe.is_empty() {
            self.accept_ledger()?;
            self.checker.confirm(safe.into_iter().map(|property| (property, scope)))?;
        }
        for property in live {
            let argument = self.findings.properties[property].argument.clone();
            let argument = argument.ok_or(Rejection::Unproved(property))?;
            if !self
                .argument_checker(&argument, scope)?
                .shows_no_recurrence(&argument, &design.recurring(property))?
            {
                return Err(Rejection::Unproved(property));
            }
        }
        Ok(())
    }

    fn visit(&self, claim: Claim) -> Option<Visit> {
        let Claim::Triggered(property) = claim else {
            return Some(Visit { trace: self.findings.run.clone()?, cycle: 0, edge: Edge::TRUE });
        };
        let Reach::Reached(cycle, trace) = self.findings.properties[property].trigger.clone() else {
            return None;
        };
        Some(Visit { trace, cycle, edge: self.trigger(property) })
    }

    fn trigger(&self, property: usize) -> Edge {
        self.findings.design.properties[property].trigger.map_or(Edge::TRUE, |trigger| trigger.edge)
    }

    fn confirm_vacuous(&mut self, property: usize) -> Result<(), Rejection> {
        let (trigger, is_live) =
            (self.trigger(property), self.findings.design.properties[property].is_liveness());
        let is_shown = match self.findings.properties[property].trigger.clone() {
            Reach::Unreachable(argument) if argument.monitor.is_none() => {
                self.argument_checker(&argument, Scope::Global)?.shows_never(&argument, trigger)?
            }
            Reach::Unreachable(argument) => is_live && self.shows_no_endless_run(&argument)?,
            _ => false,
        };
        if is_shown { Ok(()) } else { Err(Rejection::NotVacuous(property)) }
    }

    fn confirm_dead_end(&self) -> Result<(), Rejection> {
        let DeadEnd { cycle, constraints, longest } =
            self.findings.dead_end.clone().ok_or(Rejection::NoRun)?;
        if let Some(cycle) = cycle.checked_sub(1) {
            let visit = Visit { trace: longest, cycle, edge: Edge::TRUE };
            confirm_visits(&self.findings.design, &[visit], self.should_stop)?;
        }
        self.checker.confirm_dead_end(&constraints, cycle)
    }

    fn confirm_endless(&mut self) -> Result<(), Rejection> {
        let is_shown = match self.findings.endless.clone() {
            Reach::Reached(_, trace) => is_endless(&self.findings.design, &trace),
            Reach::Unreachable(argument) => self.shows_no_endless_run(&argument)?,
            Reach::Unknown => false,
        };
        if is_shown { Ok(()) } else { Err(Rejection::Endless) }
    }

    fn shows_no_endless_run(&mut self, argument: &Argument) -> Result<bool, Rejection> {
        let fair = self.findings.design.fairness.iter().map(|constraint| constraint.holds).collect_vec();
        self.argument_checker(argument, Scope::Global)?.shows_no_recurrence(argument, &fair)
    }

    /// The one for the argument's question, if an answer to that is true in this scope.
    fn argument_checker(
        &mut self,
        argument: &Argument,
        scope: Scope,
    ) -> Result<&mut ArgumentChecker<'a>, Rejection> {
        self.accept_ledger()?;
        let question = &argument.question;
        if !question.scope.serves(scope) {
            let assertions = self.findings.design.assertions();
            self.checker.confirm(assertions.map(|(assertion, _)| (assertion, Scope::Local)))?;
        }
        let known = self.argument_checkers.iter().position(|(own, _)| Arc::ptr_eq(own, question));
        let index = known.unwrap_or(self.argument_checkers.len());
        if known.is_none() {
            let setting = QuestionSetting::new(&self.findings.design, &self.checker, question)?;
            let (setting, end) = &**self.settings.0.get_or_init(|| Box::new((setting, Settings::default())));
            self.settings = end;
            self.argument_checkers.push((question.clone(), ArgumentChecker::new(setting, self.should_stop)));
        }
        Ok(&mut self.argument_checkers[index].1)
    }
}
