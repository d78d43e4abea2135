//! A concurrent assertion in a loop sees sampled values, and not those of its own round.

use diagnostic::Code;
use itertools::Itertools;
use rtl::{Expr, ExprKind, Part, Property, Stmt, StmtKind};

use crate::design::interpreter::Interpreter;
use crate::design::stop::Locate;

impl<'a> Interpreter<'a> {
    /// Warns of each that reads a variable which this body of a loop writes anew in each round.
    pub fn warn_of_late_writes(&mut self, body: &'a Stmt) {
        let slots = |part: Part<'a>| {
            part.expressions().filter_map(Expr::signal).map(|own| self.slot(own)).collect_vec()
        };
        let is_counter = |slot: &usize| self.run.counters.contains(slot);
        let targets = Part::Stmt(body).expressions().filter_map(|expression| match &expression.kind {
            ExprKind::Assign { blocking: true, sides } => Some(&sides[0]),
            ExprKind::Unary(operator, operand) if operator.writes() => Some(&**operand),
            _ => None,
        });
        // An element that the counter picks is written in one round only.
        let targets = targets.filter(|&target| !slots(Part::Expr(target)).iter().any(is_counter));
        let written = targets.flat_map(Expr::roots).filter_map(Expr::signal).map(|own| self.slot(own));
        let written = written.filter(|&slot| !self.layout.slots[slot].is_temporary()).collect_vec();
        let warnings = Part::Stmt(body).statements().filter_map(|statement| {
            let StmtKind::Assertion(assertion) = &statement.kind else { return None };
            let site = &self.design.sites[assertion.site];
            // Without a clock, a plain Boolean reads what the block has written.
            let is_sampled = self.run.ticking.is_some() || !matches!(assertion.property, Property::Expr(_));
            let slot = slots(Part::Property(&assertion.property)).into_iter().find(|own| written.contains(own));
            let name = &self.layout.slots[slot.filter(|_| site.is_concurrent && is_sampled)?].signal.name;
            let message = format!(
                "this sees `{name}` as it was sampled, after the whole loop; for its value here, write `const'({name})`"
            );
            Some(self.design.locate(site.span, Code::LikelySlip.warning(message)))
        });
        warnings.collect_vec().into_iter().for_each(|warning| self.netlist.warn(warning));
    }
}
