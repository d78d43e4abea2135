//! Ranks the lines that could be at fault.
//!
//! An expression is a suspect if other values for it make a failing trace pass (Smith et al., TCAD 2005).
//! The values tried are those of small changes to it, so that one change can be held to every trace:
//!
//! 1. Only an expression on the way to a failure can mend it.
//! 2. Each change is simulated on the failing traces, and those that mend them on many other runs.
//! 3. A solver looks for a failure of the best, and what it finds is tried on all that are left.
//!
//! A line ranks as its best change does. All of it is cut short by the deadline, and still gives a ranking.

mod changes;
mod edits;
mod places;
mod ranking;
mod sites;
mod trial;
mod unreached;
mod variations;

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::derive::{Derivation, Room};
use circuit::{Design, Edge, Expect, Node, Place, Simulator, Word};
use engine::{Answer, Budget, Cores, Effort, Findings, Verdict, ask, at_the_end};
use evidence::{Carrier, Counterexample, Slice, Trace, Waveform, replay};
use itertools::Itertools;
use lower::{Annotated, Blueprint};
use rtl::{Span, Splice};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Spot;
use changes::Change;
pub use sites::Purpose;
use sites::Sites;
use trial::{RUNS, RunResult, Trial};

/// The ranking may take this long, or most of the time that the check took if that is more.
const LEAST_TIME: Duration = Duration::from_millis(1600);
/// How many further runs a change must pass, stage by stage. Few are left for the later stages.
const STAGES: [usize; 3] = [4, 12, 48];
/// Beyond this many cycles, a failing trace is neither varied nor searched for again.
const DEEPEST: usize = 200;
/// The solver goes this many cycles past the longest failing trace.
const FURTHER_CYCLES: usize = 3;
/// A short loop is gone round for about so many cycles, which a mended design may need to leave it.
const LOOPED_CYCLES: usize = 40;
/// The solver is done once so many lines have a change that it cannot fault.
const CONFIRMED_LINES: usize = 8;

pub struct Inquiry {
    blueprint: Arc<Blueprint>,
    design: Arc<Design>,
    symptoms: Vec<usize>,
    /// Those of the symptoms, earliest first.
    failures: Vec<Counterexample>,
    time: Duration,
    cores: Cores,
    /// The lines that have just been edited.
    pub edited: Vec<Place>,
}

#[derive(Default)]
pub struct Ranking {
    /// Likeliest first, one for each line.
    pub suspects: Vec<Suspect>,
    /// The changes that have mended what they were tried on, likeliest first. Nothing is proved of them.
    pub leads: Vec<Lead>,
    /// What might be assumed of the inputs instead.
    pub assumptions: Vec<String>,
    /// By the declaration of each variable that can affect a symptom, how far from one it is.
    pub distances: FxHashMap<Span, u32>,
}

/// An edit that may be worth a check.
#[derive(Clone, Debug)]
pub struct Lead {
    pub splices: Vec<Splice>,
    pub purpose: Purpose,
    /// Lower is likelier. A unit is about a factor of three.
    pub cost: f64,
}

#[derive(Clone, Debug)]
pub struct Suspect {
    pub spot: Spot,
    /// What is suspect there, as it is written.
    pub text: String,
    pub purpose: Purpose,
    pub is_edited: bool,
    pub turn: Option<Turn>,
    /// What slang says of the widths on its line.
    pub warning: Option<String>,
}

/// Where another value would have made a property's trace pass.
#[derive(Clone, Debug)]
pub struct Turn {
    pub property: usize,
    pub cycle: usize,
    pub had: String,
    pub would_pass: String,
}

/// The design with taps, and what is needed to change it.
struct Mutator<'a> {
    rtl: &'a rtl::Design,
    cores: &'a Cores,
    annotated: &'a Annotated,
    sites: Sites,
    /// The design without its taps, and with room for the switches.
    plain: Derivation<'a>,
    /// The conditions whose values tell how much of the design a run has exercised.
    conditions: Vec<Edge>,
    /// The seeds that are liveness failures, each with its alarm.
    endings: Vec<(Arc<Trace>, Edge)>,
}

/// A failing trace of the design with taps.
struct Seed {
    /// Among those of the design as given.
    property: usize,
    trace: Arc<Trace>,
    waveform: Waveform,
    slice: Slice,
    /// True in the last cycle.
    alarm: Edge,
    is_lasso: bool,
}

/// A change at a site, and how it has fared.
struct Candidate {
    site: usize,
    change: Change,
    /// The seeds that it makes pass.
    mends: Vec<usize>,
    /// Of the further runs.
    passed: usize,
    failed: usize,
    illegal: usize,
    /// How many values of conditions those runs have had.
    coverage: Option<usize>,
    /// How many cycles the solver has found free of failure.
    cleared: usize,
    is_refuted: bool,
}

impl Inquiry {
    /// Only so many members of the debugging set are used.
    pub const MOST_FAILURES: usize = 6;

    /// The properties that show something to be wrong: those that fail first, or else the triggers and covers that no run reaches.
    pub fn symptoms(findings: &Findings) -> Vec<usize> {
        let (design, cycle) = (&findings.design, |&own: &usize| {
            findings.properties[own].failure.as_ref().map(|failure| failure.cycle)
        });
        let failing = findings
            .debugging_set()
            .filter(|&own| !design.properties[own].is_deadlock())
            .sorted_by_key(cycle)
            .collect_vec();
        let unreached =
            findings.properties.iter().zip(&design.properties).positions(|(finding, own)| match own.expect {
                Expect::Hold => finding.is_vacuous() && own.trigger.is_some(),
                Expect::Fail => finding.global == Verdict::Holds && !own.is_liveness(),
            });
        let symptoms = if findings.debugging_set().next().is_some() { failing } else { unreached.collect() };
        symptoms.into_iter().take(Self::MOST_FAILURES).filter(|_| design.twins.is_none()).collect()
    }

    /// `None` if there is no symptom. `check_time` is how long those took to find.
    pub fn new(
        blueprint: Arc<Blueprint>,
        findings: &Findings,
        check_time: Duration,
        cores: Cores,
    ) -> Option<Self> {
        let symptoms = Self::symptoms(findings);
        let failures = symptoms.iter().filter_map(|&own| findings.properties[own].failure.clone()).collect();
        let (design, time) =
            (findings.design.clone(), LEAST_TIME.max(check_time.mul_f64(0.8)).min(10 * LEAST_TIME));
        (!symptoms.is_empty()).then_some(Self {
            blueprint,
            design,
            symptoms,
            failures,
            time,
            cores,
            edited: Vec::new(),
        })
    }

    /// `None` if stopped, or if the failures could not be made again.
    pub fn rank(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Ranking> {
        self.rank_within(self.time, should_stop)
    }

    pub(super) fn rank_within(
        &self,
        time: Duration,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<Ranking> {
        let began = Instant::now();
        let until = |share: f64| move || should_stop() || began.elapsed() > time.mul_f64(share);
        let annotated = self.with_taps(should_stop)?;
        let mut mutator = Mutator::new(&self.blueprint.rtl, &annotated, &self.cores);
        if self.failures.is_empty() {
            let goals = self
                .symptoms
                .iter()
                .filter_map(|&own| unreached::goal(&annotated.design, &self.design.properties[own].name))
                .collect_vec();
            let holds = annotated.design.constraints.iter().map(|own| own.holds);
            let cone = annotated.design.aig.influence(goals.iter().copied().chain(holds));
            let mut candidates = mutator
                .candidates(&|node| cone[node.index()])
                .sorted_by_key(|one| one.change.is_broad())
                .collect_vec();
            candidates
                .retain(|one| mutator.sites.all[one.site].purpose != Purpose::Input && !goals.is_empty());
            mutator.reach(&mut candidates, &goals, &until(1.5));
            let most = candidates.iter().map(|one| one.mends.len()).max()?.max(1);
            mutator.confirm(&mut candidates, most, unreached::CYCLES, &until(2.5));
            return Some(mutator.ranking(&candidates, (&[], most), &goals, &self.edited, &|| true))
                .filter(|_| !should_stop());
        }
        let seeds = self.seeds(&mutator, should_stop);
        mutator.endings =
            seeds.iter().filter(|seed| seed.is_lasso).map(|seed| (seed.trace.clone(), seed.alarm)).collect();
        let deepest = seeds.iter().map(|seed| seed.trace.cycles()).max()?;
        let traces = seeds.iter().map(|seed| seed.trace.clone()).collect_vec();
        let runs = if deepest <= DEEPEST { mutator.further_runs(&traces, &until(0.25)) } else { Vec::new() };
        let (mut narrow, mut broad): (Vec<_>, Vec<_>) = mutator
            .candidates(&|node| seeds.iter().any(|seed| seed.slice.has(node)))
            .partition(|one| !one.change.is_broad());
        mutator.screen(&mut narrow, &traces, &until(0.9));
        mutator.test(&mut narrow, &runs, &until(0.5));
        // Where nothing simple has an effect, nothing broader will.
        let is_promising: FxHashSet<usize> =
            narrow.iter().filter(|one| !one.mends.is_empty()).map(|one| one.site).collect();
        broad.sort_by_key(|one| !is_promising.contains(&one.site));
        mutator.screen(&mut broad, &traces, &until(0.5));
        mutator.test(&mut broad, &runs, &until(0.7));
        let mut candidates =
            narrow.into_iter().chain(broad.into_iter().filter(|one| !one.mends.is_empty())).collect_vec();
        if deepest <= DEEPEST {
            mutator.confirm(&mut candidates, seeds.len(), deepest + FURTHER_CYCLES, &until(1.0));
        }
        let alarms = seeds.iter().map(|seed| seed.alarm).collect_vec();
        Some(mutator.ranking(&candidates, (&seeds, seeds.len()), &alarms, &self.edited, &until(1.15)))
            .filter(|_| !should_stop())
    }

    fn with_taps(&self, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Annotated> {
        let mut annotated = self.blueprint.annotate_with_taps(should_stop)?;
        let design = &mut annotated.design;
        // Taps hide some of what `--reset` leads to, and `--expect-fail` is not in the blueprint.
        for (latch, value) in Carrier::new(&self.design, design).resets().collect_vec() {
            design.aig.latches[latch].reset.get_or_insert(value);
        }
        let expected: FxHashMap<_, _> =
            self.design.properties.iter().map(|one| (&one.name, one.expect)).collect();
        design
            .properties
            .iter_mut()
            .for_each(|one| one.expect = *expected.get(&one.name).unwrap_or(&one.expect));
        Some(annotated)
    }

    /// A trace that reads an `x` may not fail again by its names, and is then searched for anew.
    fn seeds(&self, mutator: &Mutator, should_stop: &(dyn Fn() -> bool + Sync)) -> Vec<Seed> {
        let (tapped, carrier) =
            (&mutator.annotated.design, Carrier::new(&self.design, &mutator.annotated.design));
        let shared = Arc::new(Design { signals: Vec::new(), ..tapped.clone() });
        let seed = |property: usize, trace: Trace| {
            let failures = replay(tapped, &[Arc::new(trace)], should_stop).pop()?.failures;
            let first = failures
                .into_iter()
                .filter(|one| one.is_local() && tapped.properties[one.property].is_safety_assertion());
            let first = first.min_by_key(|one| {
                tapped.properties[one.property].name != self.design.properties[property].name
            })?;
            let trace = Arc::new(first.trace.resized(first.cycle + 1));
            let waveform = Waveform::new(shared.clone(), trace.clone(), should_stop)?;
            let alarm = tapped.properties[first.property].bad;
            let slice = Slice::new(&waveform, alarm, first.cycle, should_stop)?;
            Some(Seed { property, trace, waveform, slice, alarm, is_lasso: false })
        };
        // A change mends a loop if, some rounds on, the property has stopped waiting.
        let looping = |failure: &Counterexample, start: usize| {
            let mut trace = carrier.carry(&failure.trace.resized(failure.cycle + 1));
            let round = trace.inputs[start..].to_vec();
            trace
                .inputs
                .extend(round.iter().cycle().take(round.len() * (2 + LOOPED_CYCLES / round.len())).cloned());
            let alarm = *tapped
                .properties
                .iter()
                .find(|own| own.name == self.design.properties[failure.property].name)?
                .alarm();
            let whole = Waveform::new(shared.clone(), Arc::new(trace), should_stop)?;
            let last = (0..whole.cycles()).rfind(|&cycle| whole.value(alarm, cycle))?;
            let trace = Arc::new(whole.trace.resized(last + 1));
            let waveform = Waveform::new(shared.clone(), trace.clone(), should_stop)?;
            let slice = Slice::new(&waveform, alarm, last, should_stop)?;
            Some(Seed { property: failure.property, trace, waveform, slice, alarm, is_lasso: true })
        };
        let anew = |cycle: usize| {
            let bads = tapped.assertions().map(|(_, assertion)| assertion.bad);
            let asked = Derivation::extending(tapped, Room::default()).with_goals(bads, &[]);
            mutator.glance(asked, cycle..cycle + 1, should_stop).1
        };
        let again = |failure: &Counterexample| {
            seed(failure.property, carrier.carry(&failure.trace.resized(failure.cycle + 1))).or_else(|| {
                seed(failure.property, anew(Some(failure.cycle).filter(|&cycle| cycle <= DEEPEST)?)?)
            })
        };
        self.failures
            .iter()
            .filter_map(|own| own.lasso.map_or_else(|| again(own), |lasso| looping(own, lasso.start)))
            .collect()
    }
}

impl Suspect {
    /// What it is, unless it is a part of the design.
    pub fn remark(&self) -> Option<&'static str> {
        match self.purpose {
            Purpose::Design => None,
            Purpose::Checker => Some("it serves only the checks"),
            Purpose::Assertion => Some("the check itself may be wrong"),
            Purpose::Input => Some("this input may lack an assumption"),
        }
    }

    /// The value that it had, and one that would have passed.
    pub fn values(&self) -> Option<String> {
        let Turn { cycle, had, would_pass, .. } = self.turn.as_ref()?;
        Some(format!("is {had} in cycle {cycle}, and {would_pass} would pass"))
    }
}

impl Candidate {
    fn is_unrefuted(&self, seeds: usize) -> bool {
        self.mends.len() >= seeds && self.failed == 0 && !self.is_refuted
    }
}

impl<'a> Mutator<'a> {
    fn new(rtl: &'a rtl::Design, annotated: &'a Annotated, cores: &'a Cores) -> Self {
        let sites = Sites::new(annotated);
        let plain = Derivation::simplifying(&annotated.design, Room { inputs: 0, latches: RUNS });
        let bits = sites.all.iter().flat_map(|site| &site.copies).filter(|copy| copy.nodes.len() == 1);
        let branches =
            annotated.record.branches.iter().filter_map(|branch| annotated.edges[branch.is_reached]);
        let conditions = bits
            .map(|copy| copy.nodes[0].edge())
            .chain(branches)
            .unique_by(|&edge| plain.edge(edge).node())
            .collect();
        Self { rtl, cores, annotated, sites, plain, conditions, endings: Vec::new() }
    }

    fn candidates(&self, matters: &dyn Fn(Node) -> bool) -> impl Iterator<Item = Candidate> {
        let is_on_the_way = move |site: &sites::Site| {
            let is_held = site.purpose == Purpose::Input && self.own_constant(&site.copies[0]).is_some();
            !is_held && site.copies.iter().flat_map(|copy| &copy.nodes).any(|&node| matters(node))
        };
        self.sites.all.iter().positions(is_on_the_way).flat_map(|site| {
            self.changes(&self.sites.all[site]).into_iter().map(move |change| {
                let (mends, passed, failed, illegal, coverage, cleared, is_refuted) = Default::default();
                Candidate { site, change, mends, passed, failed, illegal, coverage, cleared, is_refuted }
            })
        })
    }

    /// Runs that fail and runs that pass, in turn.
    fn further_runs(&self, seeds: &[Arc<Trace>], should_stop: &dyn Fn() -> bool) -> Vec<Arc<Trace>> {
        let should_stop = &self.cores.turn(should_stop);
        let found = variations::vary(&self.annotated.design, &Trial::new(self, &[], &[]), seeds, should_stop);
        found.failing.into_iter().interleave(found.passing).take(STAGES.iter().sum()).collect()
    }

    /// Tries the candidates on the seeds.
    fn screen(&self, candidates: &mut [Candidate], seeds: &[Arc<Trace>], should_stop: &dyn Fn() -> bool) {
        let mut all = candidates.iter_mut().collect_vec();
        self.try_all(&mut all, seeds, false, should_stop, |candidate, seed, outcome| {
            candidate.mends.extend((outcome != RunResult::Fails).then_some(seed));
        });
    }

    /// Tries those that mend the most seeds on further runs, until they fail.
    fn test(&self, candidates: &mut [Candidate], mut runs: &[Arc<Trace>], should_stop: &dyn Fn() -> bool) {
        let most = candidates.iter().map(|one| one.mends.len()).max().unwrap_or(0).max(1);
        for (stage, count) in STAGES.into_iter().enumerate() {
            let own;
            (own, runs) = runs.split_at(count.min(runs.len()));
            let left = candidates.iter_mut().filter(|one| one.mends.len() == most && one.failed == 0);
            let is_last = stage + 1 == STAGES.len() || runs.is_empty();
            self.try_all(&mut left.collect_vec(), own, is_last, should_stop, |candidate, _, outcome| {
                match outcome {
                    RunResult::Passes => candidate.passed += 1,
                    RunResult::Fails => candidate.failed += 1,
                    RunResult::Illegal => candidate.illegal += 1,
                }
            });
        }
    }

    /// Tells `note` of each candidate's outcome on each trace, and measures its coverage if asked.
    fn try_all(
        &self,
        candidates: &mut [&mut Candidate],
        traces: &[Arc<Trace>],
        measures: bool,
        should_stop: &dyn Fn() -> bool,
        note: impl Fn(&mut Candidate, usize, RunResult),
    ) -> Option<()> {
        // A small batch makes a small circuit, but each costs a pass over the design.
        let size = (RUNS / traces.first().map(|_| traces.len())?).max(64).min(candidates.len().max(1));
        let should_stop = &self.cores.turn(should_stop);
        for batch in candidates.chunks_mut(size) {
            let watched = if measures { &self.conditions[..] } else { &[] };
            let trial = Trial::new(self, &batch.iter().map(|one| &**one).collect_vec(), watched);
            let (count, mut seen) = (batch.len(), vec![Word::ZERO; 2 * watched.len()]);
            for (group, traces) in traces.chunks(RUNS / count).enumerate() {
                let watch = |simulator: &Simulator<_>, going| {
                    let values = trial
                        .watched
                        .iter()
                        .flat_map(|&edge| [simulator.value(edge), simulator.value(!edge)]);
                    seen.iter_mut().zip(values).for_each(|(seen, value)| *seen = *seen | value & going);
                };
                for (run, outcome) in trial.run(traces, watch, should_stop)?.into_iter().enumerate() {
                    note(batch[run % count], group * (RUNS / count) + run / count, outcome);
                }
            }
            for (place, candidate) in batch.iter_mut().enumerate().filter(|_| measures) {
                let is_seen = |runs: &&Word<_>| (place..RUNS).step_by(count).any(|run| runs.get(run));
                candidate.coverage = Some(seen.iter().filter(is_seen).count());
            }
        }
        Some(())
    }

    /// Has the solver look for a failure of the best candidate of each line, the best lines first.
    fn confirm(
        &self,
        candidates: &mut [Candidate],
        seeds: usize,
        cycles: usize,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) {
        let scale = self.scale(candidates, seeds);
        candidates.sort_by(|a, b| self.cost(a, &scale).total_cmp(&self.cost(b, &scale)));
        let mut confirmed: Vec<Place> = Vec::new();
        for index in 0..candidates.len() {
            let place = self.spot(&candidates[index]).map(|spot| spot.place);
            let Some(place) =
                place.filter(|place| candidates[index].is_unrefuted(seeds) && !confirmed.contains(place))
            else {
                continue;
            };
            let trial = Trial::new(self, &[&candidates[index]], &[]);
            let (cleared, failure) = self.glance(trial.design, 0..cycles, should_stop);
            candidates[index].cleared = cleared;
            if let Some(trace) = failure {
                let mut left = candidates.iter_mut().filter(|one| one.is_unrefuted(seeds)).collect_vec();
                let trace = [Arc::new(trace)];
                self.try_all(&mut left, &trace, false, should_stop, |one, _, outcome| {
                    one.is_refuted |= outcome == RunResult::Fails
                });
                candidates[index].is_refuted = true;
            } else {
                confirmed.push(place);
            }
            if confirmed.len() == CONFIRMED_LINES || should_stop() {
                break;
            }
        }
    }

    /// How many of the cycles are free of failure, and a trace of the design with taps if one is not.
    fn glance(
        &self,
        design: Design,
        cycles: Range<usize>,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> (usize, Option<Trace>) {
        let (budget, mut clear) = (Budget::new(self.cores, should_stop), 0);
        for answer in ask(&Arc::new(design), Vec::new(), Effort::Glance(cycles), budget, &at_the_end) {
            match answer {
                Answer::Reached { trace, cycle, .. } => {
                    return (cycle, Some(trace.fitted(&self.annotated.design.aig)));
                }
                Answer::Open { cleared } => clear = cleared,
                Answer::Unreachable { .. } => {}
            }
        }
        (clear, None)
    }
}
