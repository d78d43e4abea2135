//! Keeps the largest set of old lemmas that is still inductive (Houdini: Flanagan and Leino, 2001).
//!
//! It serves after an edit, and also finds which local lemmas are true globally.

use super::cube::Cube;
use super::style::suits_strictness;
use super::{Ic3, Search, Style};
use crate::engine::Method;
use crate::engine::lane::Lane;
use crate::engine::model::Model;
use crate::evidence::Fact;
use crate::sat::{Answer, Interrupted};

const CONFLICT_LIMIT: u64 = 5000;
const MOST_GUESSES: usize = 50_000;

/// Proves what it can of the lemmas, and the properties that then follow. Returns the other lemmas.
pub fn repair(lane: &Lane, model: &Model, lemmas: &[Fact]) -> Result<Vec<Fact>, Interrupted> {
    let should_stop = || lane.should_stop();
    let mut ic3 = Ic3::new(
        lane,
        model,
        Style { strict: suits_strictness(lane, model), ..Style::default() },
        &should_stop,
    );
    ic3.import_facts();
    let mut kept = ic3.cubes_of(lemmas);
    let mut dropped = Vec::new();
    // By variable, whether it is in a lemma dropped in the last round. `None` checks every lemma.
    let mut shaken: Option<Vec<bool>> = None;
    while !kept.is_empty() {
        ic3.exchange(Search::default());
        kept.iter().for_each(|cube| ic3.insert(1, cube.clone()));
        let (before, mut survivors) = (dropped.len(), Vec::new());
        for cube in kept {
            let is_suspect = shaken.as_ref().is_none_or(|shaken| {
                cube.iter().any(|&lit| shaken[lit.var().index()] || shaken[model.next(lit).var().index()])
            });
            if is_suspect {
                ic3.queries.solver.refocus();
            }
            let holds = !is_suspect || ic3.entry(1, &cube, CONFLICT_LIMIT)? == Answer::Unsat;
            if holds { &mut survivors } else { &mut dropped }.push(cube);
        }
        kept = survivors;
        if dropped.len() == before && shaken.is_none() {
            break;
        }
        shaken = (dropped.len() > before).then(|| {
            model
                .netlist
                .reached_from(dropped[before..].iter().flat_map(|cube| cube.iter().map(|lit| lit.var())))
        });
    }
    lane.prove(1, kept.iter().map(|cube| model.fact_against(cube)).collect(), &[], Method::Repair);
    ic3.import_facts();
    let implied = ic3.implied(lane.open())?;
    lane.prove(0, Vec::new(), &implied, Method::Repair);
    Ok(dropped.iter().map(|cube| model.fact_against(cube)).collect())
}

impl Ic3<'_> {
    /// The lemmas that have lasted longest, for a later run to try.
    pub(super) fn guesses(&self) -> Vec<Fact> {
        let lemmas = self.search.frames.frame(1).rev();
        lemmas.take(MOST_GUESSES).map(|cube| self.queries.model.fact_against(cube)).collect()
    }

    /// Puts into the first frame those of the phase's guesses that hold there.
    pub(super) fn take_guesses(&mut self) -> Result<(), Interrupted> {
        let guesses = self.lane.phase.take_guesses();
        let outcome = self.cubes_of(&guesses).into_iter().try_for_each(|cube| {
            if self.entry(0, &cube, CONFLICT_LIMIT)? == Answer::Unsat {
                self.insert(1, cube);
            }
            Ok(())
        });
        outcome.inspect_err(|_| self.lane.phase.add_guesses(guesses))
    }

    /// The cubes that these clauses exclude, for those that are over latches and true at reset.
    fn cubes_of(&self, facts: &[Fact]) -> Vec<Cube> {
        let model = self.queries.model;
        let cube = |fact: &Fact| {
            let mut lits: Vec<_> =
                model.clause(fact)?.iter().filter(|lit| !lit.is_constant()).map(|&lit| !lit).collect();
            lits.sort_unstable();
            lits.dedup();
            let is_cube = lits.iter().all(|lit| model.register(lit.var()).is_some())
                && lits.windows(2).all(|pair| pair[0] != !pair[1]);
            (is_cube && self.excludes_reset(&lits)).then(|| Cube::new(lits))
        };
        facts.iter().filter_map(cube).collect()
    }
}
