//! Accounts for every assertion, so that none can drop out on the way from slang's tree to the checks.
//!
//! Each one in an instance has a check, or lies in code that a constant rules out, in a black box, or in a subroutine
//! that is never called. Anything else refuses the design.

use diagnostic::Code;
use rtl::{Design, Directive, Item, Module, Part, Stmt, StmtKind};
use rustc_hash::FxHashSet;

use super::Found;
use crate::Netlist;
use crate::design::layout::Layout;
use crate::design::stop::{Locate, Result};

const LOST: &str = "so there is no report; this is a fault in firstfail, please report it";

#[derive(Default)]
pub struct Tally {
    /// Each with its instance.
    pub ruled_out: FxHashSet<(usize, *const Stmt)>,
    /// Each subroutine's instance, and its index there.
    pub called: FxHashSet<(usize, u32)>,
}

/// A process or a subroutine that has sites.
struct Body<'a> {
    subroutine: Option<u32>,
    code: &'a Stmt,
    sites: Vec<usize>,
}

impl Tally {
    pub fn account_for_sites(&self, checks: &[Found], layout: &Layout, netlist: &mut Netlist) -> Result<()> {
        let design = layout.design;
        let checked: FxHashSet<_> = checks.iter().map(|found| (found.instance, found.site)).collect();
        let bodies: Vec<Vec<Body>> = design.modules.iter().map(bodies).collect();
        for (module, bodies) in design.modules.iter().zip(&bodies) {
            let sites = bodies.iter().flat_map(|body| &body.sites);
            let count = sites.filter(|&&site| design.sites[site].directive != Directive::Error).count();
            if count < module.assertions {
                let (all, name) = (module.assertions, &module.name);
                let cause = format!("only {count} of the {all} assertions of `{name}` were read, {LOST}");
                return Err(Code::Internal.error(cause).into());
            }
        }
        for instance in 0..layout.instances.len() {
            let own = &bodies[layout.instances[instance].module as usize];
            for Body { subroutine, code, sites } in
                own.iter().filter(|_| !layout.instances[instance].is_boxed)
            {
                let lacks_check = |site: usize| !checked.contains(&(instance, site));
                let runs = subroutine.is_none_or(|index| self.called.contains(&(instance, index)));
                if runs && sites.iter().copied().any(lacks_check) {
                    self.tell_of_lost(design, netlist, instance, code, &lacks_check)?;
                }
            }
        }
        Ok(())
    }

    fn tell_of_lost(
        &self,
        design: &Design,
        netlist: &mut Netlist,
        instance: usize,
        code: &Stmt,
        lacks_check: &dyn Fn(usize) -> bool,
    ) -> Result<()> {
        if self.ruled_out.contains(&(instance, std::ptr::from_ref(code))) {
            return Ok(());
        }
        match site(code).filter(|&site| lacks_check(site)).map(|site| &design.sites[site]) {
            Some(site) if site.directive == Directive::Error => {
                netlist.warn(
                    design.locate(
                        site.span,
                        Code::NotChecked.warning(
                            "this error is not checked: only a simulator can run the code around it",
                        ),
                    ),
                );
            }
            Some(site) => {
                return design.refuse_as(Code::Internal, site.span, format!("this has got no check, {LOST}"));
            }
            None => {}
        }
        Part::Stmt(code).children().into_iter().try_for_each(|child| match child {
            Part::Stmt(inner) => self.tell_of_lost(design, netlist, instance, inner, lacks_check),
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
