//! The lemmas of an IC3 search, each kept as the cube that it excludes.
//!
//! Invariant: frame `k` is the lemmas of levels `k` and up. It holds in every state that is at most
//! `k` steps from reset, and one step from it stays in frame `k + 1`. Frame 0 is the reset states.
//!
//! Lemmas are indexed by literal, so the cost of a look-up does not grow with unrelated ones.

use rustc_hash::FxHashMap;
use sat::Lit;

use super::cube::Cube;

/// The level of a lemma that is gone.
const DROPPED: usize = 0;

struct Lemma {
    cube: Cube,
    level: usize,
}

#[derive(Clone, Copy)]
pub struct LemmaId(u32);

#[derive(Default)]
struct Level {
    /// Includes lemmas that have since moved on or gone.
    members: Vec<LemmaId>,
    size: usize,
    /// Whether the frame has gained a lemma since this level's lemmas were last pushed.
    strengthened: bool,
}

#[derive(Default)]
struct Occurrences {
    /// Every lemma with the literal.
    all: Vec<LemmaId>,
    /// Those filed under it; each lemma is filed under just one of its literals.
    filed: Vec<LemmaId>,
}

#[derive(Default)]
pub struct Frames {
    lemmas: Vec<Lemma>,
    levels: Vec<Level>,
    index: FxHashMap<Lit, Occurrences>,
    /// The sum of the levels' sizes.
    count: usize,
}

impl Frames {
    /// How many lemmas have exactly this level.
    pub fn size(&self, level: usize) -> usize {
        self.levels.get(level).map_or(0, |level| level.size)
    }

    /// Lowest level first.
    pub fn frame(&self, lowest: usize) -> impl DoubleEndedIterator<Item = &Cube> {
        self.with_levels(lowest).map(|(_, cube)| cube)
    }

    /// The same, each with its level.
    pub fn with_levels(&self, lowest: usize) -> impl DoubleEndedIterator<Item = (usize, &Cube)> {
        self.levels.iter().enumerate().skip(lowest).flat_map(move |(level, own)| {
            own.members.iter().filter_map(move |&id| Some((level, self.cube_at(id, level)?)))
        })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn cube_at(&self, id: LemmaId, level: usize) -> Option<&Cube> {
        let lemma = &self.lemmas[id.0 as usize];
        (lemma.level == level).then_some(&lemma.cube)
    }

    /// The lemmas of a level that are worth trying to push, shortest first.
    pub fn pushable(&self, level: usize) -> Vec<LemmaId> {
        let members =
            self.levels.get(level).filter(|own| own.strengthened).into_iter().flat_map(|own| &own.members);
        let mut ids: Vec<LemmaId> =
            members.copied().filter(|&id| self.cube_at(id, level).is_some()).collect();
        ids.sort_by_key(|id| self.lemmas[id.0 as usize].cube.len());
        ids
    }

    pub fn note_pushed(&mut self, level: usize) {
        if let Some(own) = self.levels.get_mut(level) {
            own.members.retain(|id| self.lemmas[id.0 as usize].level == level);
            own.strengthened = false;
        }
    }

    /// Every frame has gained facts from outside.
    pub fn note_strengthened(&mut self) {
        self.levels.iter_mut().for_each(|level| level.strengthened = true);
    }

    /// The lemmas from level `lowest` up that exclude the whole cube, with their levels.
    pub fn covering<'a>(&'a self, lowest: usize, cube: &'a Cube) -> impl Iterator<Item = (usize, &'a Cube)> {
        let filed =
            cube.iter().filter_map(|lit| self.index.get(lit)).flat_map(|occurrences| &occurrences.filed);
        let lemmas =
            filed.map(|id| &self.lemmas[id.0 as usize]).filter(move |lemma| lemma.level >= lowest.max(1));
        lemmas.filter(|lemma| lemma.cube.covers(cube)).map(|lemma| (lemma.level, &lemma.cube))
    }

    /// Adds a lemma and drops those it makes redundant. Returns the lowest frame that lacked it.
    pub fn insert(&mut self, level: usize, cube: Cube) -> usize {
        self.levels.resize_with(self.levels.len().max(level + 1), Level::default);
        let rarest = cube
            .iter()
            .map(|lit| self.index.get(lit).map_or(&[][..], |occurrences| &occurrences.all))
            .min_by_key(|all| all.len());
        let mut same = None;
        for &id in rarest.unwrap_or_default() {
            let old = &mut self.lemmas[id.0 as usize];
            if (1..=level).contains(&old.level) && cube.covers(&old.cube) {
                same = if old.cube.len() == cube.len() { Some((id, old.level)) } else { same };
                self.levels[std::mem::replace(&mut old.level, DROPPED)].size -= 1;
                self.count -= 1;
            }
        }
        let (id, had_up_to) = same.unwrap_or_else(|| (self.file(cube), 0));
        self.lemmas[id.0 as usize].level = level;
        self.levels[level].size += 1;
        self.count += 1;
        if had_up_to < level {
            self.levels[level].members.push(id);
        }
        self.levels[had_up_to + 1..=level].iter_mut().for_each(|level| level.strengthened = true);
        had_up_to + 1
    }

    /// Removes the lemmas from level `lowest` up, and returns them.
    pub fn take_frame(&mut self, lowest: usize) -> Vec<Cube> {
        let cubes = self.frame(lowest).cloned().collect();
        self.lemmas.iter_mut().filter(|lemma| lemma.level >= lowest).for_each(|lemma| lemma.level = DROPPED);
        self.count -=
            self.levels.drain(lowest.min(self.levels.len())..).map(|level| level.size).sum::<usize>();
        cubes
    }

    /// Frees the lemmas that are gone, once they are the majority. Ids do not survive this.
    pub fn compact(&mut self) {
        if self.lemmas.len() > 2 * self.count() {
            self.index.clear();
            self.levels.iter_mut().for_each(|level| level.members.clear());
            for Lemma { cube, level } in
                std::mem::take(&mut self.lemmas).into_iter().filter(|lemma| lemma.level != DROPPED)
            {
                let id = self.file(cube);
                self.lemmas[id.0 as usize].level = level;
                self.levels[level].members.push(id);
            }
        }
    }

    fn file(&mut self, cube: Cube) -> LemmaId {
        let id = LemmaId(self.lemmas.len() as u32);
        cube.iter().for_each(|&lit| self.index.entry(lit).or_default().all.push(id));
        if let Some(&rarest) = cube.iter().min_by_key(|lit| self.index[lit].all.len()) {
            self.index.entry(rarest).or_default().filed.push(id);
        }
        self.lemmas.push(Lemma { cube, level: DROPPED });
        id
    }
}
