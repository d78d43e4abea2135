//! The check that an assertion, an assumption or a cover makes, and its action blocks.

mod clocks;
mod concurrent;
mod ends;
mod looped;
mod property;

use circuit::words::Gates;
use rtl::{Assertion, Directive, Expr, Part, Property, Site, Stmt, StmtKind};

use super::checks::Found;
use super::interpreter::{Interpreter, Mark};
use super::stop::{Locate, Result};
use crate::{Check, Flavor, Net, Node, ONE, Ticking, Trigger, ZERO};

impl<'a> Interpreter<'a> {
    pub fn assertion(&mut self, assertion: &'a Assertion) -> Result<()> {
        let (site, mark) = (&self.design.sites[assertion.site], self.notes.mark());
        let flavor = match site.directive {
            Directive::Assert | Directive::Error => Flavor::Assert,
            Directive::Assume | Directive::Restrict => Flavor::Assume,
            Directive::CoverProperty | Directive::CoverSequence => Flavor::Cover,
            Directive::Expect => {
                return self.design.refuse(site.span, "`expect` cannot be checked; use `assert property`");
            }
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
        let check = self.concurrent(assertion, flavor);
        (self.run.ticking, self.run.is_sampled, self.run.in_property) = (own, before, false);
        check.map(|check| self.add_check(assertion.site, check, mark))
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
