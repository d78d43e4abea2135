//! Assertions, assumptions and covers: their checks, their names and their order.

use itertools::Itertools;

use super::hierarchy::TOP;
use super::notes::Mark;
use super::{Lowering, Result};
use crate::lower::{Check, Flavor, Net, Node, ONE, Ticking, Trigger};
use crate::rtl::{Assertion, Directive, Part, Property, ScopeName, StmtKind};

/// A check that is yet to get its name.
pub struct Found {
    check: Check,
    site: usize,
    instance: usize,
    scope: usize,
    is_concurrent: bool,
}

impl Found {
    /// Notes the asynchronous resets of its process.
    pub fn runs_on(&mut self, resets: &[Net]) {
        if !self.is_concurrent {
            self.check.resets = resets.to_vec();
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn assertion(&mut self, assertion: &'a Assertion) -> Result<()> {
        let (site, mark) = (&self.design.sites[assertion.site], self.mark());
        let flavor = match site.directive {
            Directive::Assert => Flavor::Assert,
            Directive::Assume | Directive::Restrict => Flavor::Assume,
            Directive::CoverProperty | Directive::CoverSequence => Flavor::Cover,
            Directive::Expect => {
                return self.refuse(site.span, "`expect` cannot be checked; use `assert property`");
            }
        };
        let (on_pass, on_failure) = (assertion.on_pass.as_ref(), assertion.on_failure.as_ref());
        if let (Property::Expr(condition), false) = (&assertion.property, site.is_concurrent) {
            let holds = self.condition(condition)?;
            let mut check =
                Check { condition: holds, is_immediate: true, ..self.new_check(assertion, flavor) };
            let nets = &mut self.netlist.nets;
            let at_start = if self.run.is_initial { nets.shared(Node::FirstCycle) } else { ONE };
            check.enable = nets.all(&[self.run.guard, check.enable, at_start]);
            check.trigger = Some(Trigger { net: check.enable, is_stated: true });
            self.add_check(assertion, check, mark);
            let tests = self.terms_since(mark);
            // An action that only reports may use what cannot be modelled, such as a delay before `$finish`.
            let acts = |action: &&'a _| {
                let effects = self.effects(Part::Stmt(action));
                let jumps = |kind: &StmtKind| {
                    matches!(
                        kind,
                        StmtKind::Break | StmtKind::Continue | StmtKind::Return(_) | StmtKind::Disable(_)
                    )
                };
                !effects.written.is_empty()
                    || effects.assertion.is_some()
                    || Part::Stmt(action).statements().any(|inner| jumps(&inner.kind))
            };
            let (on_pass, on_failure) = (on_pass.filter(acts), on_failure.filter(acts));
            let arms = [self.arm(holds, holds, on_pass, &tests)?, self.arm(ONE, !holds, on_failure, &tests)?];
            self.store.merge(&mut self.netlist.nets, &arms);
            return Ok(());
        }
        for action in on_pass.into_iter().chain(on_failure) {
            let cause = "what the action block of a concurrent assertion does cannot be modelled";
            self.give_up(Part::Stmt(action), self.refusal(action.span, cause))?;
        }
        if self.run.triggers.is_forcing() {
            return Ok(());
        }
        let own = self.run.ticking.clone();
        let before = std::mem::replace(&mut self.run.is_sampled, own.is_some());
        let check = self.concurrent(assertion, flavor);
        (self.run.ticking, self.run.is_sampled, self.run.in_property) = (own, before, false);
        check.map(|check| self.add_check(assertion, check, mark))
    }

    /// One on the clock at hand, which never fails.
    pub(super) fn new_check(&self, assertion: &Assertion, flavor: Flavor) -> Check {
        let Ticking { clocks, gate } =
            self.run.ticking.clone().unwrap_or(Ticking { clocks: Vec::new(), gate: ONE });
        let place = self.place(self.design.sites[assertion.site].span);
        Check { place, clocks, enable: gate, ..Check::new(flavor) }
    }

    /// Its expressions are the terms since the mark.
    fn add_check(&mut self, assertion: &Assertion, check: Check, mark: Mark) {
        if self.run.triggers.is_forcing() {
            return;
        }
        let site = &self.design.sites[assertion.site];
        let (instance, scope) = (self.run.instance, if self.run.calls > 0 { 0 } else { self.run.scope });
        self.note_claim(mark, site.span, &check);
        self.checks.push(Found {
            check,
            site: assertion.site,
            instance,
            scope,
            is_concurrent: site.is_concurrent,
        });
    }

    /// A name is the instance's path and the label, or else the statement's text. The generate block or
    /// the checker comes between them only where that is needed to tell labels apart.
    pub(super) fn list_checks(&mut self) {
        let label = |found: &Found| self.design.sites[found.site].label.as_deref();
        let scopes = self.checks.iter().map(|found| (found.instance, label(found), found.scope)).unique();
        let scopes = scopes.counts_by(|(instance, label, _)| (instance, label));
        let mut listed = Vec::new();
        for (serial, found) in std::mem::take(&mut self.checks).into_iter().enumerate() {
            let (site, prefixes) = (&self.design.sites[found.site], &self.instances[found.instance].prefixes);
            let in_checker = self.inherited(found.instance, found.scope, |scope| {
                matches!(scope.name, ScopeName::Checker { .. }).then_some(())
            });
            let is_repeated = site.label.is_some() && scopes[&(found.instance, site.label.as_deref())] > 1;
            let path = &prefixes[if is_repeated || in_checker.is_some() { found.scope } else { 0 }];
            let name = format!("{path}{}", site.label.as_ref().unwrap_or(&site.text));
            let order = match site.label {
                Some(_) if is_repeated => (None, None, prefixes[0].clone(), serial),
                Some(_) => (None, None, name.clone(), serial),
                None => ((found.instance != TOP).then(|| path.clone()), Some(serial), String::new(), 0),
            };
            listed.push(((site.order, order), serial, Check { name, ..found.check }));
        }
        listed.sort_by(|a, b| a.0.cmp(&b.0));
        let serials;
        (serials, self.netlist.checks) =
            listed.into_iter().map(|(_, serial, check)| (serial, check)).unzip::<_, _, Vec<_>, _>();
        self.netlist.number_repeats();
        if let Some(notes) = &mut self.notes {
            for (serial, check) in serials.into_iter().zip(&self.netlist.checks) {
                notes.record.claims[serial].name.clone_from(&check.name);
            }
        }
    }
}
