//! Bounded searches for any failure, from starts that the caller picks. They share what they learn.

use circuit::{Design, Edge};
use evidence::Trace;
use sat::{Answer, Interrupted, Lit, Query};

use crate::model::{Model, Reduced, Start, Unrolling, no_merges};

const CONFLICT_LIMIT: u64 = 2000;

pub enum Search {
    Found(Trace),
    Clear,
    /// Too hard, or stopped.
    Unknown,
}

pub struct Bounded<'a> {
    design: &'a Design,
    model: &'a Model,
    unrolling: Unrolling<'a>,
}

impl Bounded<'_> {
    /// `None` if stopped before the work began.
    pub fn with<T>(
        design: &Design,
        should_stop: &dyn Fn() -> bool,
        work: impl FnOnce(&mut Bounded) -> T,
    ) -> Option<T> {
        let is_wanted = |property: usize| design.properties[property].is_assumed();
        let model =
            crate::queries::model(Reduced::new(design, &no_merges(&design.aig), is_wanted), should_stop)
                .ok()?;
        let unrolling = Unrolling::new(&model, Start::Reset, should_stop);
        Some(work(&mut Bounded { design, model: &model, unrolling }))
    }

    /// Looks for a run that starts with these edges true, and breaks an assertion in this cycle.
    pub fn failure(&mut self, start: &[Edge], cycle: usize) -> Search {
        self.search(start, cycle).unwrap_or(Search::Unknown)
    }

    fn search(&mut self, start: &[Edge], last: usize) -> Result<Search, Interrupted> {
        let (model, unrolling, mut goal) = (self.model, &mut self.unrolling, Vec::new());
        for lit in start.iter().filter_map(|&edge| model.lit(edge)) {
            goal.push(unrolling.at(0, lit)?);
        }
        for (cycle, &constraint) in itertools::iproduct!(0..=last, &model.constraints) {
            goal.push(unrolling.at(cycle, constraint)?);
        }
        goal.retain(|&lit| lit != Lit::TRUE);
        let bads = model.bads.iter().map(|&bad| unrolling.at(last, bad));
        let bads: Vec<Lit> = bads.filter(|bad| *bad != Ok(Lit::FALSE)).collect::<Result<_, _>>()?;
        let netlist = unrolling.solver.netlist_mut();
        goal.push(!bads.into_iter().fold(Lit::TRUE, |none, bad| netlist.and(none, !bad)));
        Ok(match unrolling.solver.solve(&Query { conflict_limit: CONFLICT_LIMIT, ..Query::new(&goal) })? {
            Answer::Sat => Search::Found(unrolling.trace(self.design, last + 1)),
            Answer::Unsat => Search::Clear,
            Answer::Unknown => Search::Unknown,
        })
    }
}
