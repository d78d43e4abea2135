//! Counterexamples to induction: a few cycles, from any state, in which all is well until the property fails.
//!
//! Such a state may be unreachable. It shows the user what a helper assertion must rule out.

use evidence::{Scope, Trace};
use sat::{Answer, Cdcl, Interrupted, Lit};

use crate::model::{Model, Reduced, Start, Unrolling, no_merges};
use crate::{Findings, Verdict};

/// The good cycles before the failure, in the order tried. More make a state likelier to be real.
const DEPTHS: [usize; 2] = [2, 1];
const CONFLICT_LIMIT: u64 = 20_000;

pub struct Inductions<'a> {
    findings: &'a Findings,
    model: Model,
}

impl<'a> Inductions<'a> {
    /// `None` if stopped.
    pub fn new(findings: &'a Findings, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let design = &findings.design;
        let model =
            Model::unless_stopped(Reduced::new(design, &no_merges(&design.aig), |_| true), should_stop)
                .ok()?;
        Some(Self { findings, model })
    }

    /// The trace ends in the failure. For an undecided property it keeps what has been proved, and for
    /// one that holds only what is written, so that it shows what plain induction lacks.
    pub fn counterexample(&self, property: usize, should_stop: &dyn Fn() -> bool) -> Option<Trace> {
        DEPTHS.into_iter().find_map(|depth| self.at_depth(property, depth, should_stop).ok().flatten())
    }

    fn at_depth(
        &self,
        property: usize,
        depth: usize,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Option<Trace>, Interrupted> {
        let (findings, model, design) = (self.findings, &self.model, &self.findings.design);
        let finding = &findings.properties[property];
        let is_global = (finding.local, finding.global) == (Verdict::Holds, Verdict::Unknown);
        let scope = if is_global { Scope::Global } else { Scope::Local };
        let steps = findings
            .ledger
            .iter()
            .filter(|step| finding.global != Verdict::Holds && step.scope.serves(scope));
        let facts = steps.flat_map(|step| &step.facts).filter_map(|fact| model.clause(fact));
        let always: Vec<_> = facts.chain(model.constraints.iter().map(|&holds| [holds][..].into())).collect();
        let assumed = design.assertions().filter(|_| !is_global).map(|(index, _)| index).chain([property]);
        let earlier: Vec<_> = assumed.map(|index| [!model.bads[index]][..].into()).collect();

        let (mut unrolling, mut solver) =
            (Unrolling::new(model, Start::Anywhere, should_stop), Cdcl::new(should_stop));
        for cycle in 0..=depth {
            for clause in always.iter().chain(earlier.iter().filter(|_| cycle < depth)) {
                let lits: Vec<Lit> =
                    clause.iter().map(|&lit| unrolling.at(cycle, lit)).collect::<Result<_, _>>()?;
                solver.add_clause(unrolling.solver.netlist(), &lits)?;
            }
        }
        let bad = unrolling.at(depth, model.bads[property])?;
        let answer = solver.solve(unrolling.solver.netlist(), &[bad], CONFLICT_LIMIT)?;
        Ok((answer == Answer::Sat)
            .then(|| model.trace(design, depth + 1, unrolling.origins_of(solver.support()))))
    }
}
