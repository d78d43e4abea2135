//! Copies of a model for successive cycles, as clauses for CaDiCaL.

use itertools::Itertools;
use sat::{Answer, Cdcl, Interrupted, Lit};

use super::{Model, Start, Unrolling};

/// The solver takes about 600 bytes for each variable.
const MOST_VARIABLES: usize = 500_000;

/// An unrolling, and the solver that has its clauses.
pub struct ClausalUnrolling<'a> {
    pub unrolling: Unrolling<'a>,
    pub solver: Cdcl<'a>,
}

impl<'a> ClausalUnrolling<'a> {
    pub fn new(model: &'a Model, start: Start, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            unrolling: Unrolling::new(model, start, should_stop).without_words(),
            solver: Cdcl::new(should_stop),
        }
    }

    pub fn is_full(&self) -> bool {
        self.solver.size() > MOST_VARIABLES || self.unrolling.is_full()
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        self.unrolling.solver.netlist_mut().and(a, b)
    }

    /// Adds a clause of the model's literals, in one cycle.
    pub fn assume(&mut self, cycle: usize, clause: &[Lit]) -> Result<(), Interrupted> {
        let copy: Vec<Lit> = clause.iter().map(|&lit| self.unrolling.at(cycle, lit)).try_collect()?;
        self.solver.add_clause(self.unrolling.solver.netlist(), &copy)
    }

    /// What `read` makes of a model in which the assumptions and one of the goals are true, if there is one.
    pub fn any_of<T>(
        &mut self,
        goals: &[Lit],
        assumptions: &[Lit],
        read: impl FnOnce(&mut Self) -> T,
    ) -> Result<Option<T>, Interrupted> {
        let outcome = self.any_within(goals, assumptions, u64::MAX, read)?;
        Ok(outcome.expect("a search without a limit does not give up"))
    }

    /// The same; `None` if it takes more conflicts.
    pub fn any_within<T>(
        &mut self,
        goals: &[Lit],
        assumptions: &[Lit],
        conflict_limit: u64,
        read: impl FnOnce(&mut Self) -> T,
    ) -> Result<Option<Option<T>>, Interrupted> {
        let switch = self.unrolling.solver.netlist_mut().free();
        let netlist = self.unrolling.solver.netlist();
        self.solver.add_clause(netlist, &[goals, &[!switch]].concat())?;
        let answer = self.solver.solve(netlist, &[assumptions, &[switch]].concat(), conflict_limit)?;
        let outcome = (answer == Answer::Sat).then(|| read(self));
        self.solver.add_clause(self.unrolling.solver.netlist(), &[!switch])?;
        Ok((answer != Answer::Unknown).then_some(outcome))
    }
}
