//! Weighs the evidence on each change, and makes a suspect of the best on each line.

use circuit::{Edge, Node, Place, distances};
use evidence::Sampler;
use itertools::Itertools;
use rtl::Span;
use rustc_hash::FxHashMap;

use super::changes::{Change, Tweak};
use super::sites::Purpose;
use super::{Candidate, Lead, Mutator, Ranking, Seed, Suspect, Turn};
use crate::guide::one_line;
use crate::reading::show;
use crate::sketch::Sketch;
use crate::spot::Spot;

const MOST_SUSPECTS: usize = 20;
/// Further lines, which have only a warning against them.
const MOST_WARNED: usize = 3;
const MOST_LEADS: usize = 120;
/// A change that mends only some seeds is a poor suspect, but by this much a better lead.
const PARTIAL: f64 = 3.5;
const ASIDE: u32 = 3;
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
            () if candidate.mends.is_empty() => 16.0,
            () if candidate.mends.len() < scale.seeds => {
                8.0 - 4.0 * share(candidate.mends.len(), scale.seeds)
            }
            () if candidate.failed > 0 => 4.0 + 4.0 * share(candidate.failed, tried).sqrt(),
            () if candidate.is_refuted => 3.5,
            () if candidate.cleared == 0 => 0.5,
            () => 0.0,
        };
        // Many a change passes only because the design then does less.
        let lost = |own: usize| share(scale.coverage.saturating_sub(own), scale.coverage);
        let unmeasured = if scale.coverage > 0 && candidate.mends.len() == scale.seeds { 1.5 } else { 0.0 };
        let idleness =
            candidate.coverage.map_or(unmeasured, |own| (30.0 * lost(own)).ln_1p() + 12.0 * lost(own));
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
            // What mends several at once has mostly switched them off.
            Purpose::Assertion if candidate.mends.len() > 1 => 5.5,
            Purpose::Assertion => 2.0,
        };
        evidence + idleness + slip + purpose
    }

    /// `count` is how many symptoms a change can mend, and `alarms` are their edges.
    pub(super) fn ranking(
        &self,
        candidates: &[Candidate],
        (seeds, count): (&[Seed], usize),
        alarms: &[Edge],
        edited: &[Place],
        should_stop: &dyn Fn() -> bool,
    ) -> Ranking {
        let scale = self.scale(candidates, count);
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
        let weighed = weighed.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
        // With several bugs, the right changes mend only some seeds.
        let whole = weighed.iter().filter(|(_, own, ..)| own.is_unrefuted(count)).take(MOST_LEADS);
        let partial = weighed.iter().filter(|(_, own, ..)| (1..count).contains(&own.mends.len()));
        let hopeful = whole.chain(partial.take(MOST_LEADS / 5));
        let leads = hopeful.clone().flat_map(|&(cost, candidate, ..)| {
            let purpose = self.sites.all[candidate.site].purpose;
            let cost = if candidate.mends.len() < count { cost - PARTIAL } else { cost };
            (0..).zip(self.edits(candidate)).map(move |(way, splice)| Lead {
                splices: vec![splice],
                purpose,
                cost: cost + 0.2 * f64::from(way),
            })
        });
        let (leads, assumptions) =
            (leads.collect(), hopeful.filter_map(|(_, own, ..)| self.assumption(own)).collect());

        // A line that only leads to the failure is news only where no change has any effect.
        let has_effect = weighed.iter().any(|(_, own, ..)| !own.mends.is_empty());
        let best = weighed
            .into_iter()
            .filter(|(_, own, ..)| !has_effect || !own.mends.is_empty())
            .unique_by(|(_, _, spot, _)| spot.place.clone());
        let suspect = |(_, candidate, spot, is_edited): (_, &Candidate, Spot, _)| {
            let site = &self.sites.all[candidate.site];
            let turn =
                candidate.mends.first().and_then(|&seed| self.turn(candidate, seeds.get(seed)?, should_stop));
            let text = one_line(self.rtl.text(site.span));
            Suspect { spot, text, purpose: site.purpose, is_edited, turn, warning: None }
        };
        let mut suspects = best.take(MOST_SUSPECTS).map(suspect).collect_vec();
        self.add_warnings(&mut suspects, alarms, edited);
        Ranking { suspects, leads, assumptions, distances: self.distances(alarms, seeds) }
    }

    /// No failure hangs on a bit that has been cut off, so a line that slang warns of counts if it can affect one at all.
    fn add_warnings(&self, suspects: &mut Vec<Suspect>, alarms: &[Edge], edited: &[Place]) {
        let (cone, mut room) = (self.annotated.design.aig.influence(alarms.iter().copied()), MOST_WARNED);
        for (span, words) in &self.rtl.width_warnings {
            let Some(Spot { place, .. }) = Spot::new(self.rtl, *span, 0) else { continue };
            if let Some(listed) = suspects.iter_mut().find(|own| own.spot.place == place) {
                listed.warning = Some(words.clone());
                continue;
            }
            let within = self.sites.all.iter().filter(|site| {
                room > 0
                    && site.span.file == span.file
                    && site.span.start < span.end
                    && span.start < site.span.end
            });
            let mut copies = within.flat_map(|site| site.copies.iter().map(move |copy| (site, copy)));
            if let Some((site, copy)) =
                copies.find(|(_, copy)| copy.nodes.iter().any(|node| cone[node.index()]))
                && let Some(spot) = Spot::new(self.rtl, site.span, copy.instance)
            {
                let (text, is_edited) = (one_line(self.rtl.text(site.span)), edited.contains(&spot.place));
                let warning = Some(words.clone());
                suspects.push(Suspect { spot, text, purpose: site.purpose, is_edited, turn: None, warning });
                room -= 1;
            }
        }
    }

    /// A variable that no failing trace hangs on counts as further off.
    fn distances(&self, alarms: &[Edge], seeds: &[Seed]) -> FxHashMap<Span, u32> {
        let (design, mut nearest) = (&self.annotated.design, FxHashMap::default());
        let by_node =
            distances(&design.aig, alarms.iter().copied(), design.constraints.iter().map(|own| own.holds));
        for variable in &self.annotated.record.variables {
            let nodes = self.annotated.edges[variable.bits.clone()].iter().flatten().map(|edge| edge.node());
            let is_aside = |node: Node| !seeds.is_empty() && seeds.iter().all(|seed| !seed.slice.has(node));
            // A bug may have made a variable constant, and so cut it off.
            let each = nodes.filter_map(|node| {
                if node.index() == 0 {
                    Some(2 * ASIDE)
                } else {
                    Some(by_node[node.index()]? + ASIDE * u32::from(is_aside(node)))
                }
            });
            if let Some(distance) = each.min() {
                nearest
                    .entry(variable.span)
                    .and_modify(|own: &mut u32| *own = distance.min(*own))
                    .or_insert(distance);
            }
        }
        nearest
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
