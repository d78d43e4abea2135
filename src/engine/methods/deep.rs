//! Bounded model checking and k-induction for the queries that are too hard for our own solver.
//!
//! Each asks about all open properties at once, and keeps one clause solver from depth to depth.

use std::cell::Cell;
use std::time::Duration;

use circuit::{Edge, Kind};
use itertools::Itertools;
use sat::{Cdcl, Interrupted, Lit};

use crate::Method;
use crate::model::{ClausalUnrolling, Model, Reduced, Start, Unrolling};
use crate::schedule::lane::Lane;
use crate::tuning;

/// A window of cycles that is cleared sooner than this, or than a part of the work so far, is doubled.
const QUICK: Duration = Duration::from_millis(20);

/// A failure that is not found by this cycle is too unlikely to earn the search more time.
const DEEPEST_LEAD: usize = 100;

/// With more open properties than this, induction does better on each alone.
pub const MOST_TOGETHER: usize = 24;

/// Looks for failures in a window of cycles, which widens while that is quick. A failure anywhere
/// in a wide window is often easier to find than the lack of one in its first cycles is to show.
pub fn bmc(lane: &Lane, stride: usize) {
    lane.may_be_shed();
    let usual = lane.pace.get();
    lane.on_each_model(|model| {
        let (look, window) = (Cell::new(Duration::MAX), Cell::new(0));
        // It leads for as long as no other method has cleared the cycles that it is working on.
        let should_stop = || {
            if lane.worked() > look.get() {
                look.set(lane.worked() + QUICK);
                let leads = window.get() <= DEEPEST_LEAD
                    && lane.board.open_count(lane.scope) <= MOST_TOGETHER
                    && lane.frontier().is_some_and(|cleared| cleared < window.get());
                let leading = tuning::DEEP_BMC_LEADING;
                lane.pace.set(if leads && usual.least < leading.least { leading } else { usual });
            }
            lane.should_stop()
        };
        let clausal = ClausalUnrolling {
            unrolling: Unrolling::of_runs(model, &should_stop).without_words(),
            solver: Cdcl::new(&should_stop),
        };
        let (mut search, mut width) =
            (DeepBmc { lane, model, clausal, assumed: Vec::new(), past: 0 }, stride);
        while !search.clausal.is_full() {
            let Some(first) = lane.frontier() else { break };
            if search.clausal.unrolling.is_full_with(first) {
                break;
            }
            let before = lane.worked();
            search.pass(first)?;
            if search.is_plainly_clear(first)? {
                lane.clear(lane.open(), first + 1);
                continue;
            }
            window.set(lane.board.options.depth.unwrap_or(usize::MAX).min(first + width));
            look.set(look.get().min(before + QUICK));
            search.clear(window.get())?;
            if first == 0 {
                prove_stateless(lane, model);
            }
            let is_quick = lane.worked() - before < QUICK.max(before / 8);
            width = if is_quick { (2 * width).min(first.max(stride)) } else { (width / 2).max(stride) };
        }
        Ok(())
    });
}

/// Without latches every cycle is like the first, so to clear that one is a proof.
fn prove_stateless(lane: &Lane, model: &Model) {
    let Reduced { aig, bads, constraints, .. } = &*model.reduced;
    let mut has_state = vec![false; aig.node_count()];
    for node in aig.nodes() {
        has_state[node.index()] = match aig.kind(node) {
            Kind::And(operands) => operands.iter().any(|operand| has_state[operand.node().index()]),
            kind => matches!(kind, Kind::Latch(_)),
        };
    }
    let is_stateless = |edge: &Edge| !has_state[edge.node().index()];
    if constraints.iter().all(is_stateless) {
        let open = lane.open_with_cleared().into_iter();
        let proved = open.filter(|&(property, cleared)| cleared > 0 && is_stateless(&bads[property]));
        lane.prove(0, Vec::new(), &proved.map(|(property, _)| property).collect_vec(), Method::Induction);
    }
}

struct DeepBmc<'a> {
    lane: &'a Lane<'a>,
    model: &'a Model,
    clausal: ClausalUnrolling<'a>,
    /// The assertions that a candidate trace has broken. No others are assumed.
    assumed: Vec<Lit>,
    /// No open property fails in so many cycles, so the solver has what a run keeps there as clauses.
    past: usize,
}

impl DeepBmc<'_> {
    fn pass(&mut self, cycles: usize) -> Result<(), Interrupted> {
        let clear = self.lane.open().into_iter().map(|property| !self.model.bads[property]);
        let kept = clear.chain(self.model.constraints.iter().chain(&self.assumed).copied()).collect_vec();
        for cycle in self.past..cycles {
            if self.clausal.is_full() {
                break;
            }
            kept.iter().try_for_each(|&lit| self.clausal.assume(cycle, &[lit]))?;
            self.past += 1;
        }
        // Every run that is still to be asked for comes to this cycle. As clauses, these simplify the rest.
        self.model.constraints.iter().try_for_each(|&lit| self.clausal.assume(self.past, &[lit]))
    }

    /// Whether constants alone rule out a failure in the cycle, as they do until the step that a check waits for.
    fn is_plainly_clear(&mut self, cycle: usize) -> Result<bool, Interrupted> {
        for property in self.lane.open() {
            if self.clausal.unrolling.at(cycle, self.model.bads[property])? != Lit::FALSE {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reports the failures before cycle `end`, and then that the other properties have none.
    fn clear(&mut self, end: usize) -> Result<(), Interrupted> {
        let (lane, model) = (self.lane, self.model);
        loop {
            let open = lane.open_with_cleared();
            let Some(goals) = self.goals(&open, end)? else { return Ok(()) };
            let read = |clausal: &mut ClausalUnrolling| {
                let &(_, property, cycle) = goals.iter().find(|goal| clausal.solver.is_true(goal.0))?;
                let choices = clausal.unrolling.origins_of(clausal.solver.support());
                Some((property, model.trace(lane.board.design, cycle + 1, choices)))
            };
            let lits = goals.iter().map(|goal| goal.0).collect_vec();
            // Nothing is asked after the last cycle, so its question need not be taken back.
            if lane.board.options.depth == Some(end) {
                self.clausal.solver.add_clause(self.clausal.unrolling.solver.netlist(), &lits)?;
            }
            let Some(found) = self.clausal.any_of(&lits, &[], read)? else {
                lane.clear(open.into_iter().map(|goal| goal.0).collect(), end);
                return lane.poll();
            };
            let (property, trace) = found.expect("a model satisfies the clause of the goals");
            for assertion in lane.test_candidate(lane.scope, trace, property, Method::Bmc) {
                (0..self.past).try_for_each(|cycle| self.clausal.assume(cycle, &[!model.bads[assertion]]))?;
                self.assumed.push(!model.bads[assertion]);
            }
            lane.poll()?;
        }
    }

    /// Each failure that is not ruled out yet, with its property and cycle. `None` if memory runs short.
    fn goals(&mut self, open: &[(usize, usize)], end: usize) -> Result<Option<Vec<Goal>>, Interrupted> {
        let (clausal, mut goals, mut is_run) = (&mut self.clausal, Vec::new(), Lit::TRUE);
        for cycle in self.past..end {
            let assumed = self.assumed.iter().filter(|_| cycle > self.past).map(|&lit| (cycle - 1, lit));
            for (cycle, lit) in assumed.chain(self.model.constraints.iter().map(|&lit| (cycle, lit))) {
                let kept = clausal.unrolling.at(cycle, lit)?;
                is_run = clausal.and(is_run, kept);
            }
            for &(property, _) in open.iter().filter(|&&(_, cleared)| cleared <= cycle) {
                let bad = clausal.unrolling.at(cycle, self.model.bads[property])?;
                let fails = clausal.and(is_run, bad);
                clausal.solver.encode(clausal.unrolling.solver.netlist(), &[fails])?;
                goals.push((fails, property, cycle));
            }
            if clausal.is_full() {
                return Ok(None);
            }
        }
        Ok(Some(goals))
    }
}

type Goal = (Lit, usize, usize);

/// Proves, at each depth, the largest set of open properties that is inductive together.
pub fn induction(lane: &Lane) {
    lane.may_be_shed();
    lane.on_each_model(|model| {
        lane.idle_until(|| lane.board.open_count(lane.scope) <= MOST_TOGETHER)?;
        let should_stop = || lane.should_stop();
        let mut clausal = ClausalUnrolling::new(model, Start::Anywhere, &should_stop);
        let (mut facts, mut seen) = (Vec::new(), 0);
        for depth in 0.. {
            let based = || {
                let open = lane.open_with_cleared().into_iter();
                open.filter(|&(_, cleared)| cleared >= depth).map(|(property, _)| property).collect_vec()
            };
            lane.idle_until(|| !based().is_empty())?;
            for fact in lane.new_facts(model, &mut seen) {
                (0..depth).try_for_each(|cycle| clausal.assume(cycle, &fact))?;
                facts.push(fact);
            }
            facts.iter().try_for_each(|fact| clausal.assume(depth, fact))?;
            for &lit in model.constraints.iter().chain(&model.definitions) {
                clausal.assume(depth, &[lit])?;
            }
            let proved = inductive_part(lane, model, &mut clausal, depth, based())?;
            lane.prove(depth, Vec::new(), &proved, Method::Induction);
            for &assertion in &lane.phase.assumed {
                clausal.assume(depth, &[!model.bads[assertion]])?;
            }
            if clausal.is_full() {
                break;
            }
        }
        Ok(())
    });
}

fn inductive_part(
    lane: &Lane,
    model: &Model,
    clausal: &mut ClausalUnrolling,
    depth: usize,
    mut candidates: Vec<usize>,
) -> Result<Vec<usize>, Interrupted> {
    loop {
        lane.poll()?;
        candidates.retain(|&property| lane.is_open(property));
        let mut at = |cycle: usize, property: usize| clausal.unrolling.at(cycle, model.bads[property]);
        let goals: Vec<Lit> = candidates.iter().map(|&property| at(depth, property)).try_collect()?;
        let earlier =
            candidates.iter().filter(|&&property| !lane.phase.assumes(property)).cartesian_product(0..depth);
        let hypothesis: Vec<Lit> =
            earlier.map(|(&property, cycle)| at(cycle, property).map(|bad| !bad)).try_collect()?;
        let read = |clausal: &mut ClausalUnrolling| {
            let both = candidates.iter().zip(&goals);
            both.filter(|&(_, &goal)| !clausal.solver.is_true(goal)).map(|(&property, _)| property).collect()
        };
        match clausal.any_of(&goals, &hypothesis, read)? {
            Some(survivors) => candidates = survivors,
            None => return Ok(candidates),
        }
    }
}
