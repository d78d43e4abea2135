//! Works out which assertions a local proof relies on, by walking the ledger backwards.
//!
//! Each fact is proved again with its premises as assumptions, and those that the refutation
//! blames are followed in turn. The search itself records none of this, and so pays nothing for it.

use std::collections::BTreeSet;

use evidence::{Basis, Scope};
use rustc_hash::FxHashSet;
use sat::{Answer, Interrupted, Lit, Query};

use crate::Findings;
use crate::model::{Clause, Model, Reduced, Start, Unrolling, merges_of};

#[derive(Clone, Copy)]
enum Premise {
    /// True in every run, so it leads no further.
    Definition,
    Assertion(usize),
    /// A step of the ledger, and a fact of it.
    Fact(usize, usize),
}

/// Other assertions that are enough to assume for the property's proof. `None` if stopped.
pub fn assumed_by(
    findings: &Findings,
    property: usize,
    should_stop: &dyn Fn() -> bool,
) -> Option<Vec<usize>> {
    let design = &findings.design;
    let step = findings.properties[property].proof?;
    let fact =
        findings.ledger[step].facts.iter().position(|fact| fact[..] == [!design.properties[property].bad])?;
    let mut used = BTreeSet::new();
    if findings.ledger[step].scope == Scope::Local
        && !walk(findings, (step, fact), &mut used, should_stop).ok()?
    {
        used.extend(design.assertions().map(|(assertion, _)| assertion));
    }
    used.remove(&property);
    Some(used.into_iter().collect())
}

/// False if some fact could not be proved again here; the proof may then rely on any assertion.
fn walk(
    findings: &Findings,
    root: (usize, usize),
    used: &mut BTreeSet<usize>,
    should_stop: &dyn Fn() -> bool,
) -> Result<bool, Interrupted> {
    let (design, ledger) = (&findings.design, &findings.ledger[..=root.0]);
    let reduced = Reduced::with_definitions(design, &merges_of(&design.aig, ledger), |_| true);
    let model = Model::unless_stopped(reduced, should_stop)?;
    let clauses: Vec<Vec<Option<Clause>>> =
        ledger.iter().map(|step| step.facts.iter().map(|fact| model.clause(fact)).collect()).collect();
    let (mut pending, mut seen) = (BTreeSet::from([root]), FxHashSet::default());
    while let Some(&(step, _)) = pending.last() {
        if ledger[step].basis != Basis::Induction || !ledger[step].advice.is_empty() {
            return Ok(false);
        }
        let depth = ledger[step].depth;
        let bases = (0..depth).map(|cycle| (Start::Reset, cycle));
        let cases = bases.chain([(Start::Anywhere, depth)]).map(|(start, cycle)| {
            CycleOfStep::new(findings, &model, &clauses[..=step], start, cycle, should_stop)
        });
        let mut cases = cases.collect::<Result<Vec<_>, _>>()?;
        while let Some((_, fact)) = pending.last().copied().filter(|last| last.0 == step) {
            pending.pop_last();
            let Some(clause) = clauses[step][fact].as_ref().filter(|_| seen.insert((step, fact))) else {
                continue;
            };
            for case in &mut cases {
                let Some(premises) = case.premises_of(clause)? else { return Ok(false) };
                for premise in premises {
                    match premise {
                        Premise::Definition => {}
                        Premise::Assertion(assertion) => drop(used.insert(assertion)),
                        Premise::Fact(step, fact) => drop(pending.insert((step, fact))),
                    }
                }
            }
        }
    }
    Ok(true)
}

/// One cycle of a step's base, or its induction.
struct CycleOfStep<'a> {
    unrolling: Unrolling<'a>,
    cycle: usize,
    /// True whatever is assumed.
    given: Vec<Lit>,
    premises: Vec<(Lit, Premise)>,
}

impl<'a> CycleOfStep<'a> {
    fn new(
        findings: &Findings,
        model: &'a Model,
        clauses: &[Vec<Option<Clause>>],
        start: Start,
        last: usize,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Result<Self, Interrupted> {
        let mut case = Self {
            unrolling: Unrolling::new(model, start, should_stop),
            cycle: last,
            given: Vec::new(),
            premises: Vec::new(),
        };
        for cycle in 0..=last {
            for &constraint in &model.constraints {
                case.given.push(case.unrolling.at(cycle, constraint)?);
            }
            for &definition in model.definitions.iter().filter(|_| start == Start::Anywhere) {
                case.premises.push((case.unrolling.at(cycle, definition)?, Premise::Definition));
            }
            for (assertion, _) in findings.design.assertions().filter(|_| cycle < last) {
                case.premises
                    .push((!case.unrolling.at(cycle, model.bads[assertion])?, Premise::Assertion(assertion)));
            }
            let steps = clauses
                .iter()
                .enumerate()
                .filter(|&(step, _)| start == Start::Anywhere && (cycle < last || step + 1 < clauses.len()));
            for (step, facts) in steps {
                for (fact, clause) in
                    facts.iter().enumerate().filter_map(|(fact, clause)| Some((fact, clause.as_ref()?)))
                {
                    let holds = !case.violation(cycle, clause)?;
                    match findings.ledger[step].scope {
                        Scope::Global => case.given.push(holds),
                        Scope::Local => case.premises.push((holds, Premise::Fact(step, fact))),
                    }
                }
            }
        }
        // Of two premises that say the same, the first is blamed: an assertion, not its own proof.
        let mut known: FxHashSet<Lit> = case.given.iter().copied().chain([Lit::TRUE]).collect();
        case.premises.retain(|&(lit, _)| known.insert(lit));
        Ok(case)
    }

    fn violation(&mut self, cycle: usize, clause: &[Lit]) -> Result<Lit, Interrupted> {
        clause.iter().try_fold(Lit::TRUE, |none, &lit| {
            let lit = self.unrolling.at(cycle, lit)?;
            Ok(self.unrolling.solver.netlist_mut().and(none, !lit))
        })
    }

    /// Premises that imply the clause, of which none can be left out.
    fn premises_of(&mut self, clause: &[Lit]) -> Result<Option<Vec<Premise>>, Interrupted> {
        let violation = self.violation(self.cycle, clause)?;
        let solver = &mut self.unrolling.solver;
        let mut core_of = |premises: &[(Lit, Premise)]| {
            let goal: Vec<Lit> = self
                .given
                .iter()
                .copied()
                .chain([violation])
                .chain(premises.iter().map(|premise| premise.0))
                .collect();
            let refuted = solver.solve(&Query::new(&goal))? == Answer::Unsat;
            Ok(refuted.then(|| {
                premises.iter().copied().filter(|premise| solver.is_blamed(premise.0)).collect::<Vec<_>>()
            }))
        };
        let Some(mut core) = core_of(&self.premises)? else { return Ok(None) };
        let mut needed = 0;
        while needed < core.len() {
            match core_of(&[&core[..needed], &core[needed + 1..]].concat())? {
                Some(smaller) => core = smaller,
                None => needed += 1,
            }
        }
        Ok(Some(core.into_iter().map(|premise| premise.1).collect()))
    }
}
