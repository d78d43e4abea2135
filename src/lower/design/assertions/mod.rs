//! The check that an assertion, an assumption or a cover makes, and its action blocks.

mod clocks;
mod concurrent;
mod ends;
mod looped;
mod property;

use circuit::words::Gates;
use diagnostic::{Code, Diagnostic};
use rtl::{Assertion, Directive, Expr, Part, Property, Site, Stmt, StmtKind};

use super::checks::Found;
use super::interpreter::{Interpreter, Mark, Run};
use super::stop::{Locate, Result, Stop};
use crate::netlist::with_consequence;
use crate::{Check, Flavor, Net, Node, ONE, Ticking, Trigger, ZERO};

impl<'a> Interpreter<'a> {
    pub fn assertion(&mut self, assertion: &'a Assertion) -> Result<()> {
        let (site, mark) = (&self.design.sites[assertion.site], self.notes.mark());
        let Some(flavor) = flavor_of(site.directive) else {
            return self.design.refuse(site.span, "`expect` cannot be checked; use `assert property`");
        };
        if let (Property::Expr(condition), false) = (&assertion.property, site.is_concurrent) {
            let holds = self.condition(condition)?;
            let mut check = self.immediate_check(assertion.site, flavor, holds);
            check.enable = self.netlist.nets.and(check.enable, self.run.guard);
            check.trigger = Some(Trigger { net: check.enable, is_stated: true });
            self.add_check(assertion.site, check, mark);
            if !site.acts_later {
                return self.actions(assertion, holds, mark);
            }
        }
        self.leave_out_actions(assertion)?;
        if !site.is_concurrent || self.run.triggers.is_forcing() {
            return Ok(());
        }
        let own = self.run.ticking.clone();
        let before = std::mem::replace(&mut self.run.is_sampled, own.is_some());
        let (standing, check) = (self.standing(), self.concurrent(assertion, flavor));
        (self.run.ticking, self.run.is_sampled, self.run.in_property) = (own, before, false);
        match check {
            Err(Stop::Refused(refusal) | Stop::Unsupported(refusal))
                if flavor != Flavor::Assume
                    && matches!(refusal.code, Code::Unsupported | Code::Limit)
                    && self.standing() == standing
                    && self.only_watches(&assertion.property) =>
            {
                self.notes.forget(mark);
                self.leave_unchecked(assertion.site, flavor, *refusal);
                Ok(())
            }
            check => check.map(|check| self.add_check(assertion.site, check, mark)),
        }
    }

    /// What a refusal leaves changed if it comes from within a call, and the process then cannot go on.
    fn standing(&self) -> ([usize; 8], Net) {
        let Run { instance, scope, calls, guard, ref exits, ref holes, ref counters, .. } = self.run;
        let (depth, checks) = (self.store.depth(), self.checks.len());
        ([instance, scope, calls, exits.len(), holes.len(), counters.len(), depth, checks], guard)
    }

    /// Whether the design is the same without it.
    fn only_watches(&self, property: &'a Property) -> bool {
        let effects = self.effects(Part::Property(property));
        let is_local = |&slot: &usize| self.layout.slots[slot].is_temporary();
        effects.assertion.is_none() && !effects.has_error && effects.written.iter().all(is_local)
    }

    /// Lists the assertions of code that cannot run as unchecked. An assumption there refuses the design, since every
    /// verdict would rest on it.
    pub fn leave_all_unchecked(&mut self, part: Part<'a>, refusal: &Diagnostic) -> Result<()> {
        let effects = self.effects(part);
        let Some(first) = effects.assertion else { return Ok(()) };
        let sites = part.statements().filter_map(|statement| match &statement.kind {
            StmtKind::Assertion(assertion) => Some(assertion.site),
            _ => None,
        });
        let with_flavor = |site: usize| {
            Some((site, flavor_of(self.design.sites[site].directive).filter(|&own| own != Flavor::Assume)?))
        };
        let calls_one = effects.called.iter().any(|&(owner, callee)| {
            self.layout.effects(owner, Part::Stmt(&self.design.subroutine(callee).body)).assertion.is_some()
        });
        let Some(sites) = sites.map(with_flavor).collect::<Option<Vec<_>>>().filter(|_| !calls_one) else {
            return Err(with_consequence(refusal, self.design.place(first).as_ref()).into());
        };
        sites.into_iter().for_each(|(site, flavor)| self.leave_unchecked(site, flavor, refusal.clone()));
        Ok(())
    }

    fn leave_unchecked(&mut self, site: usize, flavor: Flavor, refusal: Diagnostic) {
        let place = self.design.place(self.design.sites[site].span);
        let check = Check { place, refusal: Some(refusal.into()), ..Check::new(flavor) };
        self.add_check(site, check, self.notes.mark());
    }

    /// A call of `$error` or `$fatal` asserts that it is not reached, unless it reports an assertion that has failed.
    pub fn error(&mut self, site: usize, call: &'a Expr, whole: &'a Stmt) -> Result<()> {
        self.value(call)?;
        if self.run.is_reporting || self.run.reads_defaults || self.run.guard == ZERO {
            self.rule_out([whole]);
            return Ok(());
        }
        let check = Check { is_error: true, ..self.immediate_check(site, Flavor::Assert, !self.run.guard) };
        self.add_check(site, check, self.notes.mark());
        Ok(())
    }

    /// Runs the action block of an immediate assertion, whose terms are those since the mark.
    fn actions(&mut self, assertion: &'a Assertion, holds: Net, mark: Mark) -> Result<()> {
        let tests = self.notes.since(mark);
        let on_pass = assertion.on_pass.as_ref().filter(|action| self.acts(action, true));
        let on_failure = assertion.on_failure.as_ref().filter(|action| self.acts(action, false));
        self.rule_out(assertion.on_failure.as_ref().filter(|_| on_failure.is_none()));
        let passed = self.arm(holds, holds, on_pass, &tests)?;
        let failed = self.reporting(|this| this.arm(ONE, !holds, on_failure, &tests))?;
        self.store.merge(&mut self.netlist.nets, &[passed, failed]);
        Ok(())
    }

    /// An action that only reports may use what cannot be modelled, such as a delay before `$finish`.
    fn acts(&self, action: &'a Stmt, errors_count: bool) -> bool {
        let effects = self.effects(Part::Stmt(action));
        let jumps = |inner: &Stmt| {
            matches!(
                inner.kind,
                StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) | StmtKind::Disable(_)
            )
        };
        !effects.written.is_empty()
            || effects.assertion.is_some()
            || effects.has_error && errors_count
            || Part::Stmt(action).statements().any(jumps)
    }

    fn leave_out_actions(&mut self, assertion: &'a Assertion) -> Result<()> {
        let leave_out = |this: &mut Self, action: &'a Stmt| {
            let cause = "what the action block of a concurrent or deferred assertion does cannot be modelled";
            this.give_up(Part::Stmt(action), this.design.refusal(action.span, cause)).map(drop)
        };
        assertion.on_pass.iter().try_for_each(|action| leave_out(self, action))?;
        self.rule_out(&assertion.on_failure);
        self.reporting(|this| assertion.on_failure.iter().try_for_each(|action| leave_out(this, action)))
    }

    fn reporting<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.run.is_reporting, true);
        let result = run(self);
        self.run.is_reporting = before;
        result
    }

    fn immediate_check(&mut self, site: usize, flavor: Flavor, condition: Net) -> Check {
        let (check, nets) = (self.new_check(site, flavor), &mut self.netlist.nets);
        let at_start = if self.run.is_initial { nets.shared(Node::FirstCycle) } else { ONE };
        Check { enable: nets.and(check.enable, at_start), condition, is_immediate: true, ..check }
    }

    /// One on the clock at hand, which never fails.
    pub fn new_check(&self, site: usize, flavor: Flavor) -> Check {
        let Ticking { clocks, gate } =
            self.run.ticking.clone().unwrap_or(Ticking { clocks: Vec::new(), gate: ONE });
        Check {
            place: self.design.place(self.design.sites[site].span),
            clocks,
            enable: gate,
            ..Check::new(flavor)
        }
    }

    /// Its expressions are the terms since the mark.
    fn add_check(&mut self, site: usize, check: Check, mark: Mark) {
        if self.run.triggers.is_forcing() {
            return;
        }
        let Site { span, is_concurrent, .. } = self.design.sites[site];
        let (instance, scope) = (self.run.instance, if self.run.calls > 0 { 0 } else { self.run.scope });
        self.notes.claim(&self.netlist.nets, &self.run, mark, span, &check);
        self.checks.push(Found { check, site, instance, scope, is_concurrent });
    }
}

fn flavor_of(directive: Directive) -> Option<Flavor> {
    match directive {
        Directive::Assert | Directive::Error => Some(Flavor::Assert),
        Directive::Assume | Directive::Restrict => Some(Flavor::Assume),
        Directive::CoverProperty | Directive::CoverSequence => Some(Flavor::Cover),
        Directive::Expect => None,
    }
}
