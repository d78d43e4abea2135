//! Weighs the evidence on each change, and makes a suspect of the best on each line.

use circuit::{Edge, Node, Place};
use evidence::Sampler;
use itertools::Itertools;

use super::changes::{Change, Tweak};
use super::sites::Purpose;
use super::{Candidate, Mutator, Seed, Suspect, Turn};
use crate::reading::show;
use crate::sketch::Sketch;

const MOST_SUSPECTS: usize = 20;
/// What an edit takes off the cost of its line.
const EDITED: f64 = 2.5;

/// What the candidates are measured against.
pub struct Scale {
    seeds: usize,
    coverage: usize,
}

impl Mutator<'_> {
    pub(super) fn scale(&self, candidates: &[Candidate], seeds: usize) -> Scale {
        let coverage = candidates.iter().filter(|one| one.failed == 0).filter_map(|one| one.coverage).max();
        Scale { seeds, coverage: coverage.unwrap_or(0) }
    }

    /// Lower is likelier. A unit is about a factor of three.
    pub(super) fn cost(&self, candidate: &Candidate, scale: &Scale) -> f64 {
        let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        let tried = candidate.passed + candidate.failed + candidate.illegal;
        let evidence = match () {
            () if candidate.mends.len() < scale.seeds => {
                16.0 - 8.0 * share(candidate.mends.len(), scale.seeds)
            }
            () if candidate.failed > 0 => 4.0 + 4.0 * share(candidate.failed, tried).sqrt(),
            () if candidate.is_refuted => 3.5,
            () if candidate.cleared == 0 => 0.5,
            () => 0.0,
        };
        // Many a change passes only because the design then does less.
        let lost = |own: usize| share(scale.coverage.saturating_sub(own), scale.coverage);
        let idleness = candidate.coverage.map_or(1.5, |own| (30.0 * lost(own)).ln_1p() + 12.0 * lost(own));
        let slip = match candidate.change {
            Change::Number(None, Tweak::Add(_))
                if self.own_constant(&self.sites.all[candidate.site].copies[0]).is_none() =>
            {
                0.8
            }
            Change::Number(_, Tweak::Flip(1..) | Tweak::Zero) | Change::Keep(_) => 0.5,
            Change::Name(_) => 0.8,
            Change::Term { .. } => 1.1,
            Change::Stuck(_) => 1.3,
            _ => 0.0,
        };
        let purpose = match self.sites.all[candidate.site].purpose {
            Purpose::Design => 0.0,
            Purpose::Checker | Purpose::Input => 1.5,
            Purpose::Assertion => 2.0,
        };
        evidence + idleness + slip + purpose
    }

    pub(super) fn suspects(
        &self,
        candidates: &[Candidate],
        seeds: &[Seed],
        edited: &[Place],
        should_stop: &dyn Fn() -> bool,
    ) -> Vec<Suspect> {
        let scale = self.scale(candidates, seeds.len());
        let weighed = candidates.iter().filter_map(|candidate| {
            let spot = self.spot(candidate)?;
            let is_edited = edited.contains(&spot.place);
            Some((
                self.cost(candidate, &scale) - if is_edited { EDITED } else { 0.0 },
                candidate,
                spot,
                is_edited,
            ))
        });
        let best =
            weighed.sorted_by(|a, b| a.0.total_cmp(&b.0)).unique_by(|(_, _, spot, _)| spot.place.clone());
        let suspect = |(_, candidate, spot, is_edited): (_, &Candidate, _, _)| {
            let (text, advice) = self.wording(candidate);
            let turn =
                candidate.mends.first().and_then(|&seed| self.turn(candidate, &seeds[seed], should_stop));
            let (mends, is_unrefuted) =
                ([candidate.mends.len(), seeds.len()], candidate.is_unrefuted(seeds.len()));
            Suspect { spot, text, advice, mends, is_unrefuted, is_edited, turn }
        };
        best.take(MOST_SUSPECTS).map(suspect).collect()
    }

    /// The last cycle of a seed in which the change gives another value, and one that the failure hangs on.
    fn turn(&self, candidate: &Candidate, seed: &Seed, should_stop: &dyn Fn() -> bool) -> Option<Turn> {
        let copies = &self.sites.all[candidate.site].copies;
        let sampler = Sampler::new(&seed.waveform);
        let changed = copies.iter().filter_map(|copy| {
            let mut sketch = Sketch::default();
            let value = self.apply(candidate.change, copy, &mut sketch)?;
            Some((copy, sketch, value))
        });
        let changed = changed.collect_vec();
        for cycle in (0..seed.trace.cycles()).rev().take_while(|_| !should_stop()) {
            for (copy, sketch, value) in &changed {
                let at = |edge: Edge| sampler.value(edge, cycle);
                let (had, would) = (
                    copy.nodes.iter().map(|node| at(node.edge())).collect_vec(),
                    sketch.fold(value, at, |a, b| a && b),
                );
                let matters = |(place, node): (usize, &Node)| {
                    had[place] != would[place]
                        && seed.slice.has_before(*node, seed.trace.cycles() - 1 - cycle)
                };
                if copy.nodes.iter().enumerate().any(matters) {
                    let form = self.term(copy).and_then(|term| self.form(term));
                    return Some(Turn {
                        property: seed.property,
                        cycle,
                        had: show(&had, form),
                        would_pass: show(&would, form),
                    });
                }
            }
        }
        None
    }
}
