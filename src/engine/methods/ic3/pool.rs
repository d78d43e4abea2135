//! The short lemmas of all searches of a phase, whatever their properties, and from one model to the next.
//!
//! A search may borrow those that have lasted longer than it is deep. Nothing is trusted: a lemma joins a search's frames
//! only by a query of that search.

use std::sync::Arc;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use super::cube::Cube;
use super::frames::Frames;
use crate::model::Model;
use crate::schedule::lane::Lane;

/// A longer lemma seldom serves another search, which must push it through every frame.
const LONGEST: usize = 8;
/// A search takes at most so many for each frame.
const MOST_AT_ONCE: usize = 2000;
/// The pool starts again beyond so many lemmas.
const MOST_LEMMAS: usize = 100_000;

#[derive(Default)]
pub struct Pool(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    /// The model that the cubes are over, and its version.
    model: Option<(usize, Arc<Model>)>,
    /// Each at the highest level that any search has given it.
    lemmas: Frames,
}

impl Pool {
    /// Offers a lemma of the lane's model, which holds for `level` steps.
    pub(super) fn add(&self, lane: &Lane, model: &Model, level: usize, cube: &Cube) {
        if cube.len() > LONGEST || cube.iter().any(|&lit| model.is_signal(lit)) {
            return;
        }
        let Some(mut lemmas) = self.lemmas(lane) else { return };
        if lemmas.count() > MOST_LEMMAS {
            *lemmas = Frames::default();
        }
        if lemmas.covering(level, cube).next().is_none() {
            lemmas.insert(level, cube.clone());
            lemmas.compact();
        }
    }

    /// The lemmas that hold for more than `level` steps and that `own` lacks, those that have lasted longest first.
    pub(super) fn beyond(&self, lane: &Lane, level: usize, own: &Frames) -> Vec<Cube> {
        let Some(lemmas) = self.lemmas(lane) else { return Vec::new() };
        let news = lemmas.frame(level + 1).rev().filter(|cube| own.covering(1, cube).next().is_none());
        news.take(MOST_AT_ONCE).cloned().collect()
    }

    /// `None` for a lane whose model is out of date.
    fn lemmas(&self, lane: &Lane) -> Option<MappedMutexGuard<'_, Frames>> {
        let mut contents = self.0.lock();
        if contents.model.as_ref().is_none_or(|own| own.0 < lane.model_version()) {
            contents.move_to(lane.phase.model()?);
        }
        let is_current = contents.model.as_ref().is_some_and(|own| own.0 == lane.model_version());
        is_current.then(|| MutexGuard::map(contents, |own| &mut own.lemmas))
    }
}

impl Contents {
    fn move_to(&mut self, (version, new): (usize, Arc<Model>)) {
        let lemmas = std::mem::take(&mut self.lemmas);
        let Some((_, old)) = self.model.replace((version, new.clone())) else { return };
        for (level, cube) in lemmas.with_levels(1) {
            if let Some(cube) = new.cube_against(&old.fact_against(cube)) {
                self.lemmas.insert(level, Cube::new(cube));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use circuit::Edge;
    use evidence::Scope;
    use proptest::prelude::*;
    use testing::{config, parse, sketch};

    use super::super::style::Style;
    use super::super::{Ic3, SearchState};
    use super::*;
    use crate::fixtures::assert_sound;
    use crate::tests::run_lanes;
    use crate::{Lifting, model};

    /// The cube in which these edges of the design are true.
    fn cube(model: &Model, codes: &[u32]) -> Cube {
        Cube::new(codes.iter().map(|&code| model.lit(Edge::from_code(code)).unwrap()).collect())
    }

    #[test]
    fn lemmas_are_carried_to_a_model_in_which_latches_are_merged() {
        // The first two latches follow one input, and the third another.
        let design = parse("aag 7 2 3 0 2 1\n2\n4\n6 2\n8 2\n10 4\n14\n12 8 6\n14 12 10\n");
        let carry = |lane: &Lane| {
            let pool = Pool::default();
            lane.on_each_model(|old| {
                pool.add(lane, old, 5, &cube(old, &[8, 10]));
                pool.add(lane, old, 2, &cube(old, &[6, 11]));
                let mut merges = model::no_merges(&lane.board.design.aig);
                merges[4] = Edge::from_code(6);
                lane.phase.publish(Arc::new(Model::new(Arc::new(lane.phase.reduce(&merges)), &|| Ok(()))?));
                Ok(())
            });
            lane.on_each_model(|new| {
                let (lasting, brief, mut own) = (cube(new, &[6, 10]), cube(new, &[6, 11]), Frames::default());
                assert_eq!(pool.beyond(lane, 1, &own), [lasting.clone(), brief.clone()]);
                assert_eq!(pool.beyond(lane, 2, &own), std::slice::from_ref(&lasting));
                own.insert(1, lasting);
                assert_eq!(pool.beyond(lane, 1, &own), [brief]);
                Ok(())
            });
        };
        assert_eq!(run_lanes(&design, Scope::Local, Lifting::Relaxed, &[carry]).fault, None);
    }

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn a_search_that_borrows_false_lemmas_is_still_right(sketch in sketch(), global: bool) {
            let misled = |lane: &Lane| lane.on_each_model(|model| {
                let (pool, should_stop, resets) = (Pool::default(), || lane.should_stop(), Vec::from_iter(model.reset_lits()));
                for (at, &first) in resets.iter().enumerate() {
                    for &second in &resets[..at] {
                        pool.add(lane, model, 1000, &Cube::new(vec![!first, second ^ (at % 2 == 1)]));
                    }
                }
                let style = Style { borrows_after: Some(0), looks_ahead: true, ..Style::default() };
                let mut ic3 = Ic3::new(lane, model, style, Some(&pool), &should_stop);
                ic3.exchange(SearchState::new(lane.open()));
                ic3.run(u64::MAX)
            });
            let scope = if global { Scope::Global } else { Scope::Local };
            assert_sound(&run_lanes(&sketch.design(), scope, Lifting::Relaxed, &[misled]), &[scope]);
        }
    }
}
