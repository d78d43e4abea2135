//! Runs the whole check on an edited design.
//!
//! Invariant: an edit passes only if a symptom has gone, no assertion is worse off, and no trigger, cover or run is lost.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::{Design, Expect};
use engine::{Control, Event, Finding, Findings, Hints, Options, Reach, Snapshot, Verdict};
use evidence::{Carrier, Scope, Trace, replay};
use explain::Inquiry;
use frontend::load_edited;
use itertools::Itertools;
use parking_lot::Mutex;

use crate::{Checked, Fix, Request};

/// One check may take this long, or so many times as long as the design's own did.
const PATIENCE: (Duration, u32) = (Duration::from_secs(3), 3);
/// An assertion that is only searched must be clear for so many cycles past the failures.
const FURTHER_CYCLES: usize = 5;
const MOST_REFUTATIONS: usize = 32;
const POLL: Duration = Duration::from_millis(2);

pub struct Judge<'a> {
    request: &'a Request,
    symptoms: Vec<usize>,
    snapshot: Snapshot,
    /// Runs of the given design on which earlier edits have failed.
    refutations: Mutex<Vec<Trace>>,
}

/// An edited design, and by its property the given design's.
struct Edited {
    design: Arc<Design>,
    origins: Vec<Option<usize>>,
}

impl<'a> Judge<'a> {
    pub fn new(request: &'a Request) -> Self {
        let (findings, refutations) = (&request.findings, Mutex::default());
        let snapshot = Snapshot::new(&findings.design, &Hints::from_findings(findings));
        Self { request, symptoms: Inquiry::symptoms(findings), snapshot, refutations }
    }

    pub fn check(&self, fix: Fix, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Fix> {
        let edited = self.read(&fix, should_stop)?;
        let untouched = self.untouched(&edited, should_stop)?;
        let after = self.solve(&edited, &untouched, should_stop);
        let (checked, leaves) = self.weigh(&edited, &after, &untouched)?;
        Some(Fix { checked, leaves, ..fix })
    }

    fn read(&self, fix: &Fix, should_stop: &(dyn Fn() -> bool + Sync)) -> Option<Edited> {
        let given = &self.request.findings.design.properties;
        // A save meanwhile must not reach the check.
        let mut texts: BTreeMap<_, _> = self.request.sources.texts();
        texts.insert(fix.place.file.clone(), fix.new.clone());
        let mut design = load_edited(&self.request.target, &texts, should_stop).design.ok()?;
        design.properties.retain(|own| own.auto.is_none() || !self.request.waived.contains(&own.name));
        // The name of an assertion may be its text, which the edit may change.
        let stated = given.iter().positions(|own| own.auto.is_none()).collect_vec();
        (design.properties.iter().filter(|own| own.auto.is_none()).count() == stated.len()).then_some(())?;
        let mut stated = stated.into_iter();
        let origin = |own: &mut circuit::Property| {
            let origin = if own.auto.is_none() {
                stated.next()
            } else {
                given.iter().position(|old| old.name == own.name)
            };
            own.expect = origin.map_or(own.expect, |origin| given[origin].expect);
            origin
        };
        let origins = design.properties.iter_mut().map(origin).collect();
        Some(Edited { design: Arc::new(design), origins })
    }

    /// By property, whether its old trace still fails just as it did. `None` if no symptom has gone, or a known run breaks more.
    fn untouched(
        &self,
        Edited { design, origins }: &Edited,
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<bool>> {
        let before = &self.request.findings;
        let carrier = Carrier::new(&before.design, design);
        let failures = before
            .of_assertions()
            .filter_map(|(_, finding)| finding.failure.as_ref())
            .filter(|own| own.lasso.is_none())
            .collect_vec();
        let refutations = self.refutations.lock().clone();
        let traces = failures
            .iter()
            .map(|own| &*own.trace)
            .chain(&refutations)
            .map(|own| Arc::new(carrier.carry(own)))
            .collect_vec();
        let (replays, mut untouched) = (replay(design, &traces, should_stop), vec![false; origins.len()]);
        for (old, new) in failures
            .iter()
            .zip(&replays)
            .flat_map(|(old, replay)| replay.failures.iter().map(move |new| (old, new)))
        {
            untouched[new.property] |= origins[new.property] == Some(old.property) && new.cycle == old.cycle;
        }
        let remains =
            |&symptom: &usize| origins.iter().zip(&untouched).any(|own| own == (&Some(symptom), &true));
        let mut broken = replays
            .iter()
            .flat_map(|replay| &replay.failures)
            .filter(|own| design.properties[own.property].expect == Expect::Hold);
        let is_hopeful = !self.symptoms.iter().all(remains)
            && broken.all(|own| untouched[own.property] || !own.is_local());
        is_hopeful.then_some(untouched)
    }

    fn solve(
        &self,
        Edited { design, .. }: &Edited,
        untouched: &[bool],
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Findings {
        let (request, control, began) = (self.request, Control::default(), Instant::now());
        let (cores, depth) = (request.cores.clone(), request.findings.depth);
        let options =
            Options { cores, depth, global: true, needs_triggers: true, patience: 0, ..Options::default() };
        let sink = |event: Event| {
            if let Event::Failed { counterexample: run, .. } = event
                && design.properties[run.property].expect == Expect::Hold
                && run.is_local()
                && !untouched[run.property]
            {
                control.cancel();
                let mut refutations = self.refutations.lock();
                let is_wanted = run.lasso.is_none() && refutations.len() < MOST_REFUTATIONS;
                refutations.extend(
                    is_wanted.then(|| Carrier::new(design, &request.findings.design).carry(&run.trace)),
                );
            }
        };
        std::thread::scope(|threads| {
            threads.spawn(|| {
                while !control.is_cancelled()
                    && !should_stop()
                    && began.elapsed() < PATIENCE.0.max(request.effort * PATIENCE.1)
                {
                    std::thread::sleep(POLL);
                }
                control.cancel();
            });
            let (findings, _) = engine::run(
                Findings::new(design.clone()),
                self.snapshot.hints_for(design),
                &options,
                &control,
                &sink,
            );
            control.cancel();
            findings
        })
    }

    fn weigh(
        &self,
        Edited { design, origins }: &Edited,
        after: &Findings,
        untouched: &[bool],
    ) -> Option<(Checked, Vec<usize>)> {
        let before = &self.request.findings;
        let ends_sooner = after
            .dead_end
            .as_ref()
            .is_some_and(|new| before.dead_end.as_ref().is_none_or(|old| new.cycle < old.cycle));
        (after.fault.is_none() && after.vacuous == Some(false) && !ends_sooner).then_some(())?;
        let deepest = self
            .symptoms
            .iter()
            .filter_map(|&own| Some(before.properties[own].failure.as_ref()?.cycle))
            .max()
            .unwrap_or(0);
        let (needed, is_partial) =
            (before.depth.unwrap_or(deepest + FURTHER_CYCLES), untouched.contains(&true));
        let (mut checked, mut leaves, unknown) = (Checked::Proved, Vec::new(), Finding::default());
        for (index, (new, property)) in after.properties.iter().zip(&design.properties).enumerate() {
            let old = origins[index].map_or(&unknown, |origin| &before.properties[origin]);
            let is_symptom = origins[index].is_some_and(|origin| self.symptoms.contains(&origin));
            let is_tested =
                |own: &Finding| own.failure.is_some() || matches!(own.trigger, Reach::Reached(..));
            let is_idle = |own: &Finding| {
                if property.expect == Expect::Hold { own.is_vacuous() } else { own.local == Verdict::Holds }
            };
            let has_trigger = property.expect == Expect::Fail
                || origins[index].is_some_and(|origin| before.design.properties[origin].trigger.is_some());
            if has_trigger
                && property.auto.is_none()
                && !is_tested(new)
                && (is_tested(old) || is_idle(new) && !is_idle(old))
            {
                return None;
            }
            leaves.extend(
                origins[index].filter(|_| untouched[index] || is_symptom && is_idle(old) && !is_tested(new)),
            );
            match (new.local, new.global) {
                _ if property.expect == Expect::Fail || untouched[index] => {}
                (_, Verdict::Holds) => {}
                // It may follow from a failure that is left, if it did so before.
                (Verdict::Holds, global)
                    if is_partial && (global == Verdict::Unknown || old.global != Verdict::Holds) => {}
                (Verdict::Holds, Verdict::Unknown) => checked = Checked::Bounded,
                (Verdict::Unknown, Verdict::Unknown) => {
                    let was_open = old.local == Verdict::Unknown && origins[index].is_some();
                    let enough = if was_open { needed.min(old.cleared(Scope::Local)) } else { needed };
                    (new.cleared(Scope::Local) >= enough).then(|| checked = Checked::Bounded)?;
                }
                _ => return None,
            }
        }
        self.symptoms.iter().any(|symptom| !leaves.contains(symptom)).then_some((checked, leaves))
    }
}
