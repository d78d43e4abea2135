//! Turns one blocked cube into a lemma that excludes many more states.
//!
//! Literals are dropped one by one. Where a state stands in the way, a harder search blocks that
//! state first (Hassan, Bradley and Somenzi, FMCAD 2013), or even its predecessors; the effort
//! follows how hard the obligation has been (Su et al., arXiv 2501.02480).

use sat::{Answer, Interrupted, Lit};

use super::Ic3;
use super::cube::Cube;

/// A drop that takes more conflicts than this is not worth having.
const CONFLICT_LIMIT: u64 = 2000;

#[derive(Clone, Copy, Default)]
pub struct Thoroughness {
    /// How many states in the way of one drop may be blocked.
    obstacles: usize,
    /// How many cubes may be tried to block one of those.
    reach: usize,
}

impl Thoroughness {
    /// For a cube whose successor has failed to be blocked this many times.
    pub fn after(eager: bool, failures: u32) -> Self {
        match failures {
            0..20 if eager => Self { obstacles: 3, reach: 1 },
            0..10 => Self::default(),
            10..40 => Self { obstacles: failures as usize / 10 + 1, reach: 1 },
            _ => Self { obstacles: 5, reach: 5 + (2.0 * f64::from(failures - 40).powf(0.3)) as usize },
        }
    }
}

impl Ic3<'_> {
    /// Adds a lemma against a cube that cannot be entered at `level`. Returns the level it got.
    pub(super) fn add_lemma(
        &mut self,
        mut level: usize,
        core: Vec<Lit>,
        effort: Thoroughness,
    ) -> Result<usize, Interrupted> {
        let mut cube = self.shrink(level, core, effort)?;
        while level < self.search.level && self.entry(level, &cube, CONFLICT_LIMIT)? == Answer::Unsat {
            cube = self.queries.core(&cube);
            level += 1;
        }
        self.bump(&cube);
        self.insert(level, Cube::new(cube));
        Ok(level)
    }

    /// MIC, the minimal inductive clause. Takes the cube with its most active literals first, and tries to drop them last.
    fn shrink(
        &mut self,
        level: usize,
        mut cube: Vec<Lit>,
        effort: Thoroughness,
    ) -> Result<Vec<Lit>, Interrupted> {
        let mut kept: Vec<Lit> = Vec::new();
        if level > 1 {
            // A lemma one level down is likely to be wanted here too.
            let whole = Cube::new(cube.clone());
            if let Some(parent) = self
                .search
                .frames
                .covering(level - 1, &whole)
                .map(|(_, lemma)| lemma)
                .min_by_key(|lemma| lemma.len())
            {
                cube.sort_by_key(|lit| !parent.contains(lit));
            }
        }
        let mut focused_on = usize::MAX;
        while let Some(&dropped) = cube.iter().rev().find(|lit| !kept.contains(lit)) {
            if cube.len() <= focused_on / 2 {
                self.queries.solver.refocus();
                focused_on = cube.len();
            }
            let candidate = cube.iter().copied().filter(|&lit| lit != dropped).collect();
            match self.inductive_part(level, candidate, &kept, effort)? {
                Some(smaller) => cube = smaller,
                None => kept.push(dropped),
            }
        }
        Ok(cube)
    }

    /// A part of the cube that cannot be entered at `level`, without giving up a `kept` literal.
    fn inductive_part(
        &mut self,
        level: usize,
        mut cube: Vec<Lit>,
        kept: &[Lit],
        effort: Thoroughness,
    ) -> Result<Option<Vec<Lit>>, Interrupted> {
        let mut obstacles = 0;
        while self.excludes_reset(&cube) {
            match self.entry(level - 1, &cube, CONFLICT_LIMIT)? {
                Answer::Unsat => return Ok(Some(self.queries.core(&cube))),
                Answer::Unknown => break,
                Answer::Sat => {}
            }
            let (outside, joined): (Vec<Lit>, Vec<Lit>) =
                cube.iter().partition(|&&lit| self.queries.solver.is_false(lit));
            if obstacles < effort.obstacles && level > 1 {
                let obstacle = self.lifted().cube;
                if self.block_obstacle(level - 1, &obstacle, &mut { effort.reach })? {
                    obstacles += 1;
                    continue;
                }
            }
            if outside.iter().any(|lit| kept.contains(lit)) {
                break;
            }
            (cube, obstacles) = (joined, 0);
        }
        Ok(None)
    }

    /// An obstacle is a CTG, a counterexample to generalisation.
    fn block_obstacle(&mut self, level: usize, cube: &[Lit], reach: &mut usize) -> Result<bool, Interrupted> {
        if level == 0 || *reach == 0 || !self.excludes_reset(cube) {
            return Ok(false);
        }
        *reach -= 1;
        let cube = self.by_activity(cube);
        loop {
            match self.entry(level - 1, &cube, CONFLICT_LIMIT)? {
                Answer::Unsat => {
                    return self
                        .add_lemma(level, self.queries.core(&cube), Thoroughness::default())
                        .map(|_| true);
                }
                Answer::Sat if *reach > 0 => {
                    let predecessor = self.lifted().cube;
                    if !self.block_obstacle(level - 1, &predecessor, reach)? {
                        return Ok(false);
                    }
                }
                _ => return Ok(false),
            }
        }
    }
}
