//! Keeps the largest set of old lemmas that is still inductive (Houdini: Flanagan and Leino, 2001).

use evidence::Fact;
use itertools::Itertools;
use sat::{Answer, Interrupted, Lit, Query, Solver, Var};

use super::CONFLICT_LIMIT;
use super::batches::Batches;
use crate::Method;
use crate::model::{Clause, Model};
use crate::schedule::lane::Lane;

/// Proves the lemmas that it can, and leaves the others to IC3 as guesses.
pub fn repair(lane: &Lane, model: &Model, lemmas: &[Fact]) -> Result<(), Interrupted> {
    let first_gate = lane.board.design.aig.first_gate();
    let extended =
        lemmas.iter().flatten().any(|edge| edge.node().index() >= first_gate).then(|| model.with_signals());
    let model = extended.as_ref().unwrap_or(model);
    let mut kept: Vec<Vec<Lit>> =
        lemmas.iter().filter_map(|lemma| model.cube_against(lemma)).unique().collect();
    if kept.is_empty() {
        return Ok(());
    }
    let (facts, should_stop) = (lane.new_facts(model, &mut 0), || lane.should_stop());
    let mut own = Consecution::new(lane, model, &facts, &kept, &should_stop);
    let mut suspects = (0..kept.len()).collect_vec();
    loop {
        let batches = Batches::new(&suspects, lane.board.options.cores.jobs());
        let broken = lane.with_helpers(
            batches.lanes() - 1,
            || own.broken(&kept, &batches),
            |helper| {
                Consecution::new(helper, model, &facts, &kept, &|| helper.should_stop())
                    .broken(&kept, &batches)
            },
        )?;
        let mut broken = broken.concat();
        if broken.is_empty() && suspects.len() == kept.len() {
            break;
        }
        broken.sort_unstable();
        let mut positions = 0..;
        let dropped = kept
            .extract_if(.., |_| positions.next().is_some_and(|at| broken.binary_search(&at).is_ok()))
            .collect_vec();
        lane.phase.add_guesses(dropped.iter().map(|cube| model.fact_against(cube)).collect());
        // Those near a dropped lemma go first. It is only a shortcut: a whole round has the last word.
        let shaken = model.netlist.reached_from(dropped.iter().flatten().map(|lit| lit.var()));
        let is_shaken = |&lit: &Lit| shaken[lit.var().index()] || shaken[model.next(lit).var().index()];
        suspects = kept.iter().positions(|cube| dropped.is_empty() || cube.iter().any(is_shaken)).collect();
    }
    lane.prove(1, kept.iter().map(|cube| model.fact_against(cube)).collect(), &[], Method::Repair);
    Ok(())
}

/// Asks whether one cycle can lead into a cube from a state outside all the cubes.
struct Consecution<'a> {
    model: &'a Model,
    /// Its first context has all that a step assumes but the lemmas.
    solver: Solver<'a>,
    /// The constraints, the definitions and the assumed assertions.
    background: Vec<Lit>,
    /// The latches that lemmas speak of.
    latches: Vec<Var>,
    /// The gates that they speak of.
    signals: Vec<Lit>,
}

impl<'a> Consecution<'a> {
    fn new(
        lane: &Lane,
        model: &'a Model,
        facts: &[Clause],
        cubes: &[Vec<Lit>],
        should_stop: &'a dyn Fn() -> bool,
    ) -> Self {
        let mut solver = Solver::new(model.netlist.clone(), should_stop);
        let assumed = lane.phase.assumed.iter().map(|&assertion| !model.bads[assertion]);
        let given = model.constraints.iter().chain(&model.definitions).copied();
        let background = given.chain(assumed).filter(|&lit| lit != Lit::TRUE).collect_vec();
        background.iter().for_each(|&unit| solver.add_clause([unit]));
        facts.iter().for_each(|fact| solver.add_clause(fact.iter().copied()));
        let signals =
            cubes.iter().flatten().copied().filter(|&lit| model.is_signal(lit)).unique().collect_vec();
        let behind =
            signals.iter().flat_map(|signal| model.netlist.leaves(signal.var(), usize::MAX)).flatten();
        let behind = behind.map(Var::lit).collect_vec();
        let latches = model
            .latches_among(facts.iter().flatten().chain(cubes.iter().flatten()).chain(&behind))
            .collect();
        Self { model, solver, background, latches, signals }
    }

    /// Takes batches of positions in `cubes` until none is left. Returns those that can be entered.
    fn broken(&mut self, cubes: &[Vec<Lit>], batches: &Batches<usize>) -> Result<Vec<usize>, Interrupted> {
        let round = self.solver.fork();
        self.solver.select(round);
        cubes.iter().for_each(|cube| self.solver.add_clause(cube.iter().map(|&lit| !lit)));
        let mut open: Vec<usize> = Vec::new();
        self.solver.keep_in_cone(self.model.constraints.iter().copied());
        while let Some(batch) = batches.take() {
            for &at in batch {
                if !self.is_shut(&cubes[at], false)? {
                    open.push(at);
                }
            }
        }
        let mut broken = Vec::new();
        if !open.is_empty() {
            self.solver.keep_in_cone(self.background.iter().chain(&self.signals).copied());
        }
        for at in open {
            if !self.is_shut(&cubes[at], true)? {
                broken.push(at);
            }
        }
        self.solver.discard(round);
        Ok(broken)
    }

    /// Most lemmas need only their own cone, which is far cheaper than the whole background.
    fn is_shut(&mut self, cube: &[Lit], is_whole: bool) -> Result<bool, Interrupted> {
        let goal = cube.iter().map(|&lit| self.model.next(lit)).collect_vec();
        let mut query = Query {
            background: &self.model.constraints,
            conflict_limit: CONFLICT_LIMIT,
            ..Query::new(&goal)
        };
        if is_whole {
            (query.background, query.decided) = (&self.background, &self.latches);
        }
        self.solver.refocus();
        Ok(self.solver.solve(&query)? == Answer::Unsat)
    }
}
