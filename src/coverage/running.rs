//! Whether an assignment ever runs, and if not, whether the assumptions are the cause.
//!
//! The reset may come again here, so that what runs only during it runs.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Constraint, Design, Edge, Expect, Kind, Property, Ternary, Trits};
use engine::{Findings, Until};
use evidence::{Scope, Waveform};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::memory::Stage;
use crate::proof::{Halt, Means, passing};
use crate::subject::Subject;

#[derive(Clone, PartialEq, Eq)]
pub enum Running {
    Runs,
    /// With the constraints to blame.
    Blocked(Vec<usize>),
    Dead,
}

/// The subject with a cover for each of some units.
struct Covers<'a> {
    design: Design,
    depth: Option<usize>,
    means: Means<'a>,
}

/// Answers for those of the units that it can. The first `settings` constraints are no assumptions of the user's.
pub fn decide(
    subject: &Subject,
    units: &[usize],
    settings: usize,
    means: Means,
) -> Result<Vec<(usize, Running)>, Halt> {
    let covers = Covers { design: with_covers(subject, units), depth: subject.depth, means };
    let (design, mut answers) = (&covers.design, Vec::new());
    let in_reset = subject.start.as_ref().map(|start| {
        let (aig, held) = (&subject.design.aig, start.held(&subject.design.aig));
        Ternary::evaluate(aig, |node| match aig.kind(node) {
            Kind::Latch(latch) => Trits::splat(held[node.index()].or(aig.latches[latch].reset)),
            _ => Trits::splat(held[node.index()]),
        })
    });
    let is_sure =
        |edge: Edge| in_reset.as_ref().is_some_and(|values| values.value(edge).get(0) == Some(true));
    let occasions = |cover: usize| &subject.units[units[cover]].occasions;
    let is_modelled = |&cover: &usize| occasions(cover).iter().all(Option::is_some);
    let mut open = Vec::new();
    for cover in 0..units.len() {
        if design.properties[cover].bad == Edge::FALSE && is_modelled(&cover) {
            answers.push((cover, Running::Dead));
        } else if occasions(cover).iter().flatten().any(|own| own.conditions.into_iter().all(is_sure)) {
            answers.push((cover, Running::Runs));
        } else {
            open.push(cover);
        }
    }

    // The constraints that end the reset come last.
    let kept =
        subject.design.constraints.len() - subject.start.as_ref().map_or(0, |start| start.active.len());
    let proved = &design.constraints[subject.design.constraints.len()..];
    let helpful = [&design.constraints[..kept], if subject.start.is_none() { proved } else { &[] }].concat();
    let [reached, mut never] = covers.sort(Stage::Running, &open, &helpful)?.0;
    answers.extend(reached.into_iter().map(|cover| (cover, Running::Runs)));
    never.retain(is_modelled);
    if kept > settings {
        let ([blocked, dead], unassumed) =
            covers.sort(Stage::Unassumed, &never, &design.constraints[..settings])?;
        let smallest = covers.ask(Stage::Running, &blocked, &design.constraints[..kept], Until::Blame)?;
        for (place, &cover) in blocked.iter().enumerate() {
            let mut blamed =
                smallest.as_ref().map(|own| own.properties[place].blocked_by.clone()).unwrap_or_default();
            if let (true, Some(findings)) = (blamed.is_empty(), &unassumed) {
                blamed = covers.broken(findings, never.partition_point(|&other| other < cover), kept);
            }
            answers.push((cover, Running::Blocked(blamed)));
        }
        never = dead;
    }
    answers.extend(never.into_iter().map(|cover| (cover, Running::Dead)));
    Ok(answers.into_iter().map(|(cover, running)| (units[cover], running)).collect())
}

/// The catchers are proved, so they come after the constraints as further ones.
fn with_covers(subject: &Subject, units: &[usize]) -> Design {
    let occasions = |&unit: &usize| subject.units[unit].occasions.iter().flatten();
    let latches =
        units.iter().flat_map(occasions).map(|own| own.clocks.len()).sum::<usize>() + subject.clock_bits();
    let mut model = Derivation::simplifying(&subject.design, Room { inputs: 0, latches });
    let is_in_time = subject.is_in_time(&mut model);
    let (mut was_ready, mut covers) = (FxHashMap::default(), Vec::new());
    for unit in units {
        let mut runs = Edge::FALSE;
        for occasion in occasions(unit) {
            let conditions = occasion.conditions.map(|edge| model.edge(edge));
            let is_reached = model.gates.all(conditions);
            let mut ways = Vec::from_iter(occasion.clocks.is_empty().then_some(is_reached));
            for clock in occasion.clocks.iter().filter(|_| is_reached != Edge::FALSE) {
                let clock = model.edge(*clock);
                let is_ready = model.gates.and(is_reached, !clock);
                let latch = *was_ready.entry(is_ready).or_insert_with(|| model.latch(Some(false)));
                model.connect(latch, is_ready);
                ways.push(model.gates.and(latch, clock));
            }
            runs = ways.into_iter().fold(runs, |runs, way| model.gates.or(runs, way));
        }
        covers.push(Property::new(
            subject.units[*unit].name.clone(),
            model.gates.and(runs, is_in_time),
            Expect::Fail,
        ));
    }
    let (mut design, _) = model.with_names();
    let catchers =
        std::mem::replace(&mut design.properties, covers).into_iter().filter(|own| !own.is_liveness());
    design.constraints.extend(catchers.map(|own| Constraint {
        name: own.name,
        holds: !own.bad,
        place: None,
    }));
    design
}

impl Covers<'_> {
    fn ask(
        &self,
        stage: Stage,
        covers: &[usize],
        constraints: &[Constraint],
        until: Until,
    ) -> Result<Option<Findings>, Halt> {
        if covers.is_empty() {
            return Ok(None);
        }
        let properties = covers.iter().map(|&cover| self.design.properties[cover].clone()).collect();
        let design =
            Arc::new(Design { properties, constraints: constraints.to_vec(), ..self.design.clone() });
        self.means.recheck(stage, &design, (self.depth, until), self.means.patience, false).map(Some)
    }

    /// The covers that a run reaches under the constraints, and those that none does.
    fn sort(
        &self,
        stage: Stage,
        covers: &[usize],
        constraints: &[Constraint],
    ) -> Result<([Vec<usize>; 2], Option<Findings>), Halt> {
        let Some(findings) = self.ask(stage, covers, constraints, Until::Verdicts)? else {
            return Ok(Default::default());
        };
        let reached = findings.properties.iter().positions(|finding| finding.failure.is_some()).collect_vec();
        let never = passing(&findings, Scope::Local);
        self.means.confirm(&findings, &never)?;
        let sorted = [reached, never].map(|places| places.into_iter().map(|place| covers[place]).collect());
        Ok((sorted, Some(findings)))
    }

    /// Those of the first constraints that the run to a cover breaks.
    fn broken(&self, findings: &Findings, place: usize, constraints: usize) -> Vec<usize> {
        let run = findings.properties[place].failure.as_ref().map(|own| own.trace.resized(own.cycle + 1));
        let waveform =
            run.and_then(|run| Waveform::new(findings.design.clone(), run.into(), self.means.should_stop));
        let is_broken =
            |own: &Constraint| waveform.as_ref().is_some_and(|run| run.first_true(!own.holds).is_some());
        self.design.constraints[..constraints].iter().positions(is_broken).collect()
    }
}
