//! What a step of induction assumes, and the part of it that lies near one query.
//!
//! A query propagates through every premise that it must justify, and most are about other logic.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sat::{Interrupted, Lit, Solver, Var};

use crate::model::{Model, Unrolling};
use crate::schedule::lane::Lane;

/// A premise with a larger cone than this costs about as much as all of them.
const LARGEST_NEARBY: usize = 400;

pub struct Premises {
    /// The constraints and definitions, and the assumed assertions in the earlier cycles; latest first.
    pub units: Vec<Lit>,
    /// The first cycle's latches that facts speak of.
    pub latches: Vec<Var>,
    /// The small units, each with the inputs and latches that it reads in its own cycle.
    small: Vec<(Lit, Vec<Var>)>,
    /// By the newest of those, which is the least shared, their positions.
    filed: FxHashMap<Var, Vec<usize>>,
}

impl Premises {
    /// Gives the solver the premises of cycles 0 to `depth`.
    pub fn assume(
        lane: &Lane,
        model: &Model,
        unrolling: &mut Unrolling,
        depth: usize,
    ) -> Result<Self, Interrupted> {
        let (facts, mut leaves_of) = (lane.new_facts(model, &mut 0), FxHashMap::default());
        let (mut units, mut small) = (Vec::new(), Vec::<(Lit, Vec<Var>)>::new());
        for cycle in 0..=depth {
            let assumed =
                lane.phase.assumed.iter().filter(|_| cycle < depth).map(|&property| !model.bads[property]);
            for lit in model.constraints.iter().chain(&model.definitions).copied().chain(assumed) {
                let unit = unrolling.at(cycle, lit)?;
                if unit == Lit::TRUE {
                    continue;
                }
                units.push(unit);
                let leaves =
                    leaves_of.entry(lit).or_insert_with(|| model.netlist.leaves(lit.var(), LARGEST_NEARBY));
                if let Some(leaves) = leaves {
                    let copies = leaves.iter().filter_map(|leaf| unrolling.known(cycle, leaf.lit()).ok());
                    small.push((
                        unit,
                        copies.filter(|copy| !copy.is_constant()).map(Lit::var).sorted().rev().collect(),
                    ));
                }
            }
            for fact in facts.iter().filter(|_| cycle < depth.max(1)) {
                let clause: Vec<Lit> = fact.iter().map(|&lit| unrolling.at(cycle, lit)).try_collect()?;
                unrolling.solver.add_clause(clause);
            }
        }
        units.iter().for_each(|&unit| unrolling.solver.add_clause([unit]));
        units.reverse();
        small.reverse();
        let in_facts = model.latches_among(facts.iter().flatten());
        let latches = in_facts.map(|var| unrolling.at(0, var.lit()).map(Lit::var)).try_collect()?;
        let mut filed: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        for (position, (_, leaves)) in small.iter().enumerate() {
            leaves.first().into_iter().for_each(|&newest| filed.entry(newest).or_default().push(position));
        }
        Ok(Self { units, latches, small, filed })
    }

    /// The units that read nothing but what the goal does.
    pub fn near(&self, solver: &mut Solver, goal: &[Lit]) -> Vec<Lit> {
        solver.cover(goal.iter().copied());
        let filed = solver.covered().iter().filter_map(|var| self.filed.get(var)).flatten();
        let near = filed.filter(|&&position| self.small[position].1.iter().all(|&leaf| solver.covers(leaf)));
        near.sorted_unstable().map(|&position| self.small[position].0).collect()
    }
}
