//! What the findings say beyond their local proofs and their counterexamples, for an independent check to confirm.

use evidence::Scope;

use crate::{Findings, Reach, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The property holds globally.
    Global(usize),
    /// It is undecided in the scope, but does not fail within the depth.
    Clear(usize, Scope),
    /// A run reaches its trigger.
    Triggered(usize),
    Vacuous(usize),
    /// The constraints admit a run.
    Run,
    DeadEnd,
    /// The assumptions admit an endless run, or admit none.
    Endless,
}

impl Findings {
    pub fn claims_on(&self, property: usize) -> impl Iterator<Item = Claim> + use<> {
        let finding = &self.properties[property];
        let is_clear = |&scope: &Scope| {
            finding.verdict(scope) == Verdict::Unknown
                && !self.design.properties[property].is_liveness()
                && self.depth.is_some_and(|depth| finding.cleared(scope) >= depth)
        };
        let clear = [Scope::Global, Scope::Local].into_iter().find(is_clear);
        let trigger = match finding.trigger {
            Reach::Unknown => None,
            Reach::Reached(..) => Some(Claim::Triggered(property)),
            Reach::Unreachable(_) => Some(Claim::Vacuous(property)),
        };
        let global = (finding.global == Verdict::Holds && !self.design.properties[property].is_deadlock())
            .then_some(Claim::Global(property));
        [global, clear.map(|scope| Claim::Clear(property, scope)), trigger].into_iter().flatten()
    }

    pub fn claims_on_assumptions(&self) -> impl Iterator<Item = Claim> + use<> {
        let claims = [
            self.run.is_some().then_some(Claim::Run),
            self.dead_end.is_some().then_some(Claim::DeadEnd),
            (!matches!(self.endless, Reach::Unknown)).then_some(Claim::Endless),
        ];
        claims.into_iter().flatten()
    }

    pub fn claims(&self) -> impl Iterator<Item = Claim> {
        let on_properties = (0..self.properties.len()).flat_map(|property| self.claims_on(property));
        on_properties.chain(self.claims_on_assumptions())
    }

    /// Takes back the claims that are not trusted. Global verdicts go with the proofs.
    pub fn retract_claims(&mut self, is_trusted: impl Fn(Claim) -> bool) {
        for claim in self.claims().filter(|&claim| !is_trusted(claim)).collect::<Vec<_>>() {
            match claim {
                Claim::Global(_) => {}
                Claim::Clear(property, _) => self.properties[property].cleared = [0; 2],
                Claim::Triggered(property) | Claim::Vacuous(property) => {
                    self.properties[property].trigger = Reach::Unknown;
                    self.properties[property].blocked_by.clear();
                }
                Claim::Run => (self.run, self.vacuous) = (None, None),
                Claim::DeadEnd => (self.dead_end, self.vacuous) = (None, self.run.as_ref().map(|_| false)),
                Claim::Endless => self.endless = Reach::Unknown,
            }
        }
    }
}
