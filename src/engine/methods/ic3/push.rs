//! Moves lemmas to later frames, until a frame equals the next and is therefore an invariant.

use sat::{Answer, Interrupted};

use super::cube::Cube;
use super::{Ic3, SearchState};
use crate::{Method, tuning};

impl Ic3<'_> {
    /// Pushes through the search's level, and further within a part of its work.
    /// Returns the lowest frame that was found invariant, whose lemmas are now proved facts.
    pub(super) fn push(&mut self) -> Result<Option<usize>, Interrupted> {
        for level in 1.. {
            let SearchState { work, pushing_work, ahead_work, .. } = self.search;
            let is_ahead = level > self.search.level;
            let may_look =
                self.style.looks_ahead && 100 * ahead_work < tuning::AHEAD_PERCENT * (work + pushing_work);
            if is_ahead && !may_look {
                break;
            }
            let before = self.queries.solver.work();
            self.push_level(level)?;
            *if is_ahead { &mut self.search.ahead_work } else { &mut self.search.pushing_work } +=
                self.queries.solver.work() - before;
            if self.search.frames.size(level) == 0 {
                self.publish_invariant(level);
                return Ok(Some(level));
            }
        }
        Ok(None)
    }

    fn push_level(&mut self, level: usize) -> Result<(), Interrupted> {
        for id in self.search.frames.pushable(level) {
            let Some(cube) = self.search.frames.cube_at(id, level) else { continue };
            let lits = self.by_activity(cube);
            self.queries.solver.refocus();
            if self.entry(level, &lits, u64::MAX)? == Answer::Unsat {
                self.insert(level + 1, Cube::new(self.queries.core(&lits)));
            }
        }
        self.search.frames.note_pushed(level);
        Ok(())
    }

    fn publish_invariant(&mut self, level: usize) {
        let (model, cubes) = (self.queries.model, self.search.frames.take_frame(level));
        self.lane.prove(1, cubes.iter().map(|cube| model.fact_against(cube)).collect(), &[], Method::Ic3);
        self.queries.forget_from(self.search.level.max(level) + 1);
        // The frames below need these lemmas. Without reuse there is no look-ahead, so the search is over.
        self.import_facts();
    }
}
