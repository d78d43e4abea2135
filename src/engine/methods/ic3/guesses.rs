//! Lemmas that held for some cycles, in another search or in an earlier revision: a start for the first frame.

use evidence::Fact;
use sat::{Answer, Interrupted};

use super::Ic3;
use super::cube::Cube;

const CONFLICT_LIMIT: u64 = 5000;
const MOST_GUESSES: usize = 50_000;

impl Ic3<'_> {
    /// The lemmas that have lasted longest, for a later run to try.
    pub(super) fn guesses(&self) -> Vec<Fact> {
        let lemmas = self.search.frames.frame(1).rev();
        lemmas.take(MOST_GUESSES).map(|cube| self.queries.model.fact_against(cube)).collect()
    }

    /// Puts into the first frame those of the phase's guesses that hold there.
    pub(super) fn take_guesses(&mut self) -> Result<(), Interrupted> {
        let (model, guesses) = (self.queries.model, self.lane.phase.take_guesses());
        let mut cubes = guesses.iter().filter_map(|guess| model.cube_against(guess));
        cubes
            .try_for_each(|cube| self.guess(Cube::new(cube)))
            .inspect_err(|_| self.lane.phase.add_guesses(guesses))
    }

    /// The same for the lemmas of other searches.
    pub(super) fn borrow(&mut self) -> Result<(), Interrupted> {
        let theirs =
            self.pool.map(|pool| pool.beyond(self.lane, self.search.level.max(1), &self.search.frames));
        theirs.into_iter().flatten().try_for_each(|cube| self.guess(cube))
    }

    fn guess(&mut self, cube: Cube) -> Result<(), Interrupted> {
        if self.entry(0, &cube, CONFLICT_LIMIT)? == Answer::Unsat {
            self.insert(1, cube);
        }
        Ok(())
    }
}
