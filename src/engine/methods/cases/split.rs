//! Refutes a subproblem case by case, for as long as the cases come out much smaller than the whole.
//!
//! Fixing a bit of an address halves a memory, so all its cases together cost little more than building it.

use circuit::{Kind, Node};
use evidence::Advice;
use rustc_hash::FxHashSet;
use sat::{Answer, Cdcl, Interrupted, Lit, Netlist, Query, Solver};

use super::subproblem::Subproblem;
use super::window::Window;
use super::{columns, pivot};

/// A subproblem whose failure reads fewer gates goes to the solver whole.
const SMALL: usize = 500;
/// Our own solver starts sooner, and gets so many conflicts before the clause solver takes over.
const FIRST_CONFLICTS: u64 = 3000;

pub enum Decision {
    Refuted(Advice),
    Possible,
    Unknown,
}

pub struct Splitter<'a> {
    window: &'a Window<'a>,
    should_stop: &'a dyn Fn() -> bool,
    conflict_limit: u64,
    /// How many more cases may go to the solver.
    cases: usize,
    /// By depth, the name of the last pivot there. Cases of one depth are mostly alike.
    pivots: Vec<Option<Node>>,
}

impl<'a> Splitter<'a> {
    /// For one subproblem, which is cut from the window.
    pub fn new(
        window: &'a Window,
        cases: usize,
        conflict_limit: u64,
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self { window, should_stop, conflict_limit, cases, pivots: Vec::new() }
    }

    pub fn decide(&mut self, subproblem: &Subproblem) -> Result<Decision, Interrupted> {
        let Some(columns) = columns::of(subproblem) else { return self.split(subproblem, 0) };
        let (mut refuted, mut deepest) = (FxHashSet::default(), Advice::Solve);
        for column in
            columns.filter(|column| refuted.insert((column.aig.clone(), column.failure, column.premise)))
        {
            match self.split(&column, 0)? {
                Decision::Refuted(advice) if deepest == Advice::Solve => deepest = advice,
                Decision::Refuted(_) => {}
                // It may need a premise that speaks of the whole word.
                Decision::Possible => {
                    self.pivots.clear();
                    return self.split(subproblem, 0);
                }
                Decision::Unknown => return Ok(Decision::Unknown),
            }
        }
        Ok(Decision::Refuted(Advice::Columns(Box::new(deepest))))
    }

    fn split(&mut self, subproblem: &Subproblem, depth: usize) -> Result<Decision, Interrupted> {
        if (self.should_stop)() {
            return Err(Interrupted);
        }
        if subproblem.is_plainly_false() {
            return Ok(Decision::Refuted(Advice::Solve));
        }
        let Some((pivot, origin)) = self.pivot(subproblem, depth) else { return self.solve(subproblem) };
        let mut cases = [Advice::Solve, Advice::Solve];
        for (case, value) in cases.iter_mut().zip([false, true]) {
            match self.split(&subproblem.case(pivot, value), depth + 1)? {
                Decision::Refuted(advice) => *case = advice,
                other => return Ok(other),
            }
        }
        Ok(Decision::Refuted(Advice::Split(origin, Box::new(cases))))
    }

    fn pivot(&mut self, subproblem: &Subproblem, depth: usize) -> Option<(Node, (usize, Node))> {
        if subproblem.failure_size() < SMALL {
            return None;
        }
        let origin = |node: Node| self.window.origin(subproblem.names[node.index()]);
        let remembered = match self.pivots.get(depth) {
            Some(name) => subproblem.node_named((*name)?),
            None => None,
        };
        let pivot = remembered.or_else(|| pivot::best(subproblem, |node| origin(node).is_some()));
        self.pivots.resize(self.pivots.len().max(depth + 1), None);
        self.pivots[depth] = pivot.map(|node| subproblem.names[node.index()]);
        Some((pivot?, origin(pivot?)?))
    }

    fn solve(&mut self, subproblem: &Subproblem) -> Result<Decision, Interrupted> {
        let Some(cases) = self.cases.checked_sub(1) else { return Ok(Decision::Unknown) };
        self.cases = cases;
        let (mut netlist, mut lits) = (Netlist::default(), vec![Lit::FALSE]);
        for node in subproblem.aig.nodes().skip(1) {
            lits.push(match subproblem.aig.kind(node) {
                Kind::And([a, b]) => netlist.and(a.through(&lits), b.through(&lits)),
                _ => netlist.free(),
            });
        }
        let goal = [subproblem.premise, subproblem.failure].map(|root| root.through(&lits));
        let mut solver = Solver::new(netlist, self.should_stop);
        let mut answer = solver.solve(&Query { conflict_limit: FIRST_CONFLICTS, ..Query::new(&goal) })?;
        if answer == Answer::Unknown {
            let mut clauses = Cdcl::new(self.should_stop);
            goal.iter().try_for_each(|&unit| clauses.add_clause(solver.netlist(), &[unit]))?;
            answer = clauses.solve(solver.netlist(), &[], self.conflict_limit)?;
        }
        Ok(match answer {
            Answer::Unsat => Decision::Refuted(Advice::Solve),
            Answer::Sat => Decision::Possible,
            Answer::Unknown => Decision::Unknown,
        })
    }
}
