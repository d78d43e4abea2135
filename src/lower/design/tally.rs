//! Accounts for every assertion, so that none can drop out on the way from slang's tree to the checks.
//!
//! Each one in an instance has a check, or lies in code that a constant rules out, in a black box, or in a subroutine
//! that is never called. Anything else refuses the design.

use rtl::{Directive, Item, Module, Part, Stmt, StmtKind};
use rustc_hash::FxHashSet;

use super::Lowering;
use super::stop::{Locate, Result, Stop};
use crate::Refusal;

const LOST: &str = "so there is no report; this is a fault in firstfail, please report it";

#[derive(Default)]
pub struct Tally {
    /// Each with its instance.
    ruled_out: FxHashSet<(usize, *const Stmt)>,
    /// Each subroutine's instance, and its index there.
    pub called: FxHashSet<(usize, u32)>,
}

/// A process or a subroutine that has sites.
struct Body<'a> {
    subroutine: Option<u32>,
    code: &'a Stmt,
    sites: Vec<usize>,
}

impl<'a> Lowering<'a> {
    /// Notes statements that do not run, or that only report a failure which has a check already.
    pub(super) fn rule_out(&mut self, statements: impl IntoIterator<Item = &'a Stmt>) {
        if !self.run.triggers.is_forcing() {
            let instance = self.run.instance;
            self.tally
                .ruled_out
                .extend(statements.into_iter().map(|own| (instance, std::ptr::from_ref(own))));
        }
    }

    pub(super) fn account_for_sites(&mut self) -> Result<()> {
        let (design, checked) = (self.design, self.checked_sites());
        let bodies: Vec<Vec<Body>> = design.modules.iter().map(bodies).collect();
        for (module, bodies) in design.modules.iter().zip(&bodies) {
            let sites = bodies.iter().flat_map(|body| &body.sites);
            let count = sites.filter(|&&site| design.sites[site].directive != Directive::Error).count();
            if count < module.assertions {
                let (all, name) = (module.assertions, &module.name);
                let cause = format!("only {count} of the {all} assertions of `{name}` were read, {LOST}");
                return Err(Stop::Refused(Refusal::new(cause)));
            }
        }
        for instance in 0..self.layout.instances.len() {
            let own = &bodies[self.layout.instances[instance].module as usize];
            for Body { subroutine, code, sites } in
                own.iter().filter(|_| !self.layout.instances[instance].is_boxed).collect::<Vec<_>>()
            {
                let lacks_check = |site: usize| !checked.contains(&(instance, site));
                let runs = subroutine.is_none_or(|index| self.tally.called.contains(&(instance, index)));
                if runs && sites.iter().copied().any(lacks_check) {
                    self.tell_of_lost(instance, code, &lacks_check)?;
                }
            }
        }
        Ok(())
    }

    fn tell_of_lost(
        &mut self,
        instance: usize,
        code: &'a Stmt,
        lacks_check: &dyn Fn(usize) -> bool,
    ) -> Result<()> {
        if self.tally.ruled_out.contains(&(instance, std::ptr::from_ref(code))) {
            return Ok(());
        }
        match site(code).filter(|&site| lacks_check(site)).map(|site| &self.design.sites[site]) {
            Some(site) if site.directive == Directive::Error => {
                self.netlist.warn(
                    self.design.place(site.span),
                    "this error is not checked: only a simulator can run the code around it".into(),
                );
            }
            Some(site) => return self.design.refuse(site.span, format!("this has got no check, {LOST}")),
            None => {}
        }
        Part::Stmt(code).children().into_iter().try_for_each(|child| match child {
            Part::Stmt(inner) => self.tell_of_lost(instance, inner, lacks_check),
            _ => Ok(()),
        })
    }
}

fn site(statement: &Stmt) -> Option<usize> {
    match &statement.kind {
        StmtKind::Assertion(assertion) => Some(assertion.site),
        StmtKind::Error(site, _) => Some(*site),
        _ => None,
    }
}

fn bodies(module: &Module) -> Vec<Body<'_>> {
    let processes = module.items.iter().filter_map(|(_, item)| match item {
        Item::Process(_, code) => Some((None, code)),
        _ => None,
    });
    let subroutines =
        (0..).zip(&module.subroutines).filter_map(|(index, own)| Some((Some(index), &own.as_ref()?.body)));
    let body = |(subroutine, code)| Body {
        subroutine,
        code,
        sites: Part::Stmt(code).statements().filter_map(site).collect(),
    };
    processes.chain(subroutines).map(body).filter(|body| !body.sites.is_empty()).collect()
}
