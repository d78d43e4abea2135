//! One model for many mutants. Each has a latch that never changes, its *selector*, and at most one is set.
//!
//! Invariant: every model of a subject has the same inputs, and starts with the same latches. So a trace without its
//! selectors, a *seed*, can be tried on any mutant in any model.

use std::sync::Arc;

use circuit::derive::{Derivation, Room};
use circuit::{Constraint, Design, Edge, Node, Role, Signal, Trits};
use evidence::{Trace, replay};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::subject::{Change, Subject};

/// Comes before the name of the unit in that of a mutant. No source text has it.
const PART: char = '\t';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mutant {
    pub unit: usize,
    /// `None` changes every bit.
    pub bit: Option<usize>,
    pub catchers: Catchers,
}

/// The catchers whose failure counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Catchers {
    All,
    AllBut(usize),
    Only(usize),
}

/// When a mutant flips its bits, given when the seed's own did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flips {
    Same,
    /// All of them, in each cycle in which any was.
    Wider,
    Always,
}

/// A run on which catchers fail, though they do not without the mutant.
#[derive(Clone)]
pub struct Catch {
    pub seed: Arc<Trace>,
    /// Each with the cycle in which it first fails; the earliest first.
    pub failures: Vec<(usize, usize)>,
}

/// A catcher has failed with no mutant selected, so the taps have changed the design.
pub struct Drift;

pub struct Freed<'a> {
    pub subject: &'a Subject,
    pub mutants: Vec<Mutant>,
    pub design: Arc<Design>,
    /// By mutant, the latches that it makes the reset leave otherwise, each with that value.
    pub starts: Vec<Vec<(usize, Option<bool>)>>,
}

impl Mutant {
    pub fn whole(unit: usize) -> Self {
        Self { unit, bit: None, catchers: Catchers::All }
    }

    /// Its taps, each with its place among the unit's.
    pub fn taps(self, subject: &Subject) -> impl Iterator<Item = (usize, Node)> {
        let taps = subject.units[self.unit].taps.iter().enumerate();
        taps.filter(move |(_, tap)| self.bit.is_none_or(|bit| bit == tap.1))
            .map(|(place, tap)| (place, tap.0))
    }

    pub fn name(self, subject: &Subject) -> String {
        let change = if subject.change == Change::Free { "$free" } else { "$invert" };
        let bit = self.bit.map(|bit| format!(" bit {bit}")).unwrap_or_default();
        let catchers = match self.catchers {
            Catchers::All => String::new(),
            Catchers::AllBut(own) => format!(" without {}", subject.design.properties[own].name),
            Catchers::Only(own) => format!(" for {}", subject.design.properties[own].name),
        };
        format!("{change}{bit}{catchers}{PART}{}", subject.units[self.unit].name)
    }

    /// The name of the unit in that of a mutant.
    pub fn unit_in(name: &str) -> &str {
        name.split_once(PART).unwrap_or_default().1
    }

    /// The name of the mutant that frees all of its unit.
    pub fn name_of_whole(name: &str) -> String {
        format!("$free{PART}{}", Self::unit_in(name))
    }
}

impl<'a> Freed<'a> {
    pub fn new(subject: &'a Subject, mutants: Vec<Mutant>) -> Self {
        let room = Room { inputs: subject.flips(), latches: 1 + mutants.len() + subject.clock_bits() };
        let mut model = Derivation::simplifying(&subject.design, room);
        let flips = (0..room.inputs).map(|_| model.input()).collect_vec();
        let is_first = model.latch(Some(true));
        model.connect(is_first, Edge::FALSE);
        let selectors = mutants.iter().map(|_| model.latch(None)).collect_vec();

        let mut changes = FxHashMap::<Node, (usize, Edge)>::default();
        for (mutant, &selector) in mutants.iter().zip(&selectors) {
            for (place, tap) in mutant.taps(subject) {
                let (_, is_selected) = changes.entry(tap).or_insert((place, Edge::FALSE));
                *is_selected = model.gates.or(*is_selected, selector);
            }
        }
        model.rewire(|gates, node, own| match changes.get(&node) {
            Some(&(place, is_selected)) => {
                let is_flipped = gates.and(is_selected, flips.get(place).copied().unwrap_or(Edge::TRUE));
                gates.xor(own, is_flipped)
            }
            None => own,
        });

        let starts = starts(subject, &model, mutants.len());
        let holds =
            [at_most_one(&mut model, &selectors), bind_starts(&mut model, &starts, &selectors, is_first)];
        let is_in_time = subject.is_in_time(&mut model);
        let alarms = alarms(&mut model, &mutants, &selectors, is_in_time);
        let (mut design, _) = model.with_names();
        for (property, alarm) in design.properties.iter_mut().zip(alarms) {
            *property.justice.iter_mut().flatten().next().unwrap_or(&mut property.bad) = alarm;
        }
        let added = holds.into_iter().filter(|&holds| holds != Edge::TRUE);
        design.constraints.extend(added.map(|holds| Constraint {
            name: "the mutant".into(),
            holds,
            place: None,
        }));
        let flips =
            flips.iter().enumerate().map(|(n, &edge)| Signal::bit(format!("$flip{n}"), Role::Input, edge));
        let names = mutants.iter().map(|mutant| mutant.name(subject)).chain(["$first cycle".into()]);
        let latches = names.zip(selectors.into_iter().chain([is_first]));
        design
            .signals
            .extend(flips.chain(latches.map(|(name, edge)| Signal::bit(name, Role::Register, edge))));
        Self { subject, mutants, design: Arc::new(design), starts }
    }

    /// The index of a mutant's latch.
    pub fn selector(&self, mutant: usize) -> usize {
        self.subject.design.aig.latches.len() + 1 + mutant
    }

    /// The same with a goal for each mutant: that this catcher fails on it, or any.
    pub fn as_goals(&self, catcher: Option<usize>) -> Design {
        let mut model = Derivation::extending(&self.design, Room::default());
        let catchers = catcher.map_or(&self.design.properties[..], |own| &self.design.properties[own..=own]);
        let fails = !model.gates.all(catchers.iter().map(|property| !property.bad));
        let selectors = (0..self.mutants.len()).map(|mutant| self.design.aig.latch(self.selector(mutant)));
        let goals = selectors.map(|selector| model.gates.and(selector, fails)).collect_vec();
        model.with_goals(goals, &[])
    }

    /// The run of a mutant on a seed.
    pub fn run_of(&self, mutant: usize, seed: &Trace, flips: Flips) -> Arc<Trace> {
        let (own, mut run) = (&self.subject.design.aig, Trace::quiet(&self.design.aig, seed.cycles()));
        let is_set = |latch: usize| seed.initial.contains(latch);
        for (latch, given) in own.latches.iter().enumerate() {
            run.initial.set(latch, given.reset.unwrap_or(is_set(latch)));
        }
        for &(latch, value) in &self.starts[mutant] {
            let free =
                if flips == Flips::Same { is_set(latch) } else { own.latches[latch].reset != Some(true) };
            run.initial.set(latch, value.unwrap_or(free));
        }
        run.initial.insert(self.selector(mutant));
        let places = self.mutants[mutant].taps(self.subject).map(|(place, _)| own.inputs + place);
        let places = places.filter(|&input| input < self.design.aig.inputs).collect_vec();
        for (inputs, given) in run.inputs.iter_mut().zip(&seed.inputs) {
            inputs.extend(given.ones().take_while(|&input| input < own.inputs));
            let all = flips == Flips::Always || flips == Flips::Wider && given.maximum() >= Some(own.inputs);
            inputs.extend(places.iter().copied().filter(|&input| all || given.contains(input)));
        }
        Arc::new(run)
    }

    /// The mutant that a run selects.
    pub fn selected(&self, run: &Trace) -> Option<usize> {
        run.initial.maximum()?.checked_sub(self.selector(0))
    }

    /// Replays the runs, and gives the mutants that they show to be caught.
    pub fn judge(
        &self,
        runs: &[Arc<Trace>],
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Vec<(usize, Catch)>, Drift> {
        let mut caught = Vec::new();
        for (run, replay) in runs.iter().zip(replay(&self.design, runs, should_stop)) {
            let failures =
                replay.failures.iter().map(|failure| (failure.property, failure.cycle)).collect_vec();
            if let Some(&(_, last)) = failures.last() {
                caught
                    .push((self.selected(run).ok_or(Drift)?, Catch { seed: self.seed(run, last), failures }));
            }
        }
        let given = &self.subject.design;
        let twins = caught.iter().map(|(_, catch)| {
            let mut twin = catch.seed.fitted(&given.aig);
            let resets =
                given.aig.latches.iter().enumerate().filter_map(|(index, own)| Some((index, own.reset?)));
            resets.for_each(|(latch, value)| twin.initial.set(latch, value));
            Arc::new(twin)
        });
        let has_drifted =
            replay(given, &twins.collect_vec(), should_stop).iter().any(|own| !own.failures.is_empty());
        match () {
            () if has_drifted => Err(Drift),
            () if should_stop() => Ok(Vec::new()),
            () => Ok(caught),
        }
    }

    /// A run as far as a cycle, without its selectors.
    pub fn seed(&self, run: &Trace, last: usize) -> Arc<Trace> {
        let count = self.subject.design.aig.latches.len();
        let mut initial = fixedbitset::FixedBitSet::with_capacity(count);
        initial.extend(run.initial.ones().take_while(|&latch| latch < count));
        Arc::new(Trace { initial, inputs: run.inputs[..=last].to_vec() })
    }
}

fn at_most_one(model: &mut Derivation, selectors: &[Edge]) -> Edge {
    let (gates, mut any, mut holds) = (&mut model.gates, Edge::FALSE, Edge::TRUE);
    for &selector in selectors {
        let is_second = gates.and(any, selector);
        (any, holds) = (gates.or(any, selector), gates.and(holds, !is_second));
    }
    holds
}

/// By catcher, its alarm where that counts for the selected mutant.
fn alarms(model: &mut Derivation, mutants: &[Mutant], selectors: &[Edge], is_in_time: Edge) -> Vec<Edge> {
    let mut selected = FxHashMap::<Catchers, Edge>::default();
    let mut any_only = Edge::FALSE;
    for (mutant, &selector) in mutants.iter().zip(selectors).filter(|(own, _)| own.catchers != Catchers::All)
    {
        let any = selected.entry(mutant.catchers).or_insert(Edge::FALSE);
        *any = model.gates.or(*any, selector);
        if matches!(mutant.catchers, Catchers::Only(_)) {
            any_only = model.gates.or(any_only, selector);
        }
    }
    let any = |catchers| selected.get(&catchers).copied().unwrap_or(Edge::FALSE);
    let properties = model.given.properties.iter().enumerate();
    properties
        .map(|(index, property)| {
            let (alarm, is_meant) =
                (model.edge(*property.alarm()), model.gates.or(!any_only, any(Catchers::Only(index))));
            model.gates.all([
                alarm,
                is_meant,
                if property.is_liveness() { Edge::TRUE } else { is_in_time },
                !any(Catchers::AllBut(index)),
            ])
        })
        .collect()
}

/// Takes each mutant through the reset. The last of each 64 runs has none.
fn starts(subject: &Subject, model: &Derivation, count: usize) -> Vec<Vec<(usize, Option<bool>)>> {
    const NONE: usize = 63;
    let mut starts = vec![Vec::new(); count];
    let Some(start) = subject.start.as_ref().map(|start| start.moved(|edge| model.edge(edge))) else {
        return starts;
    };
    let (aig, first) = (&model.gates.aig, subject.design.aig.latches.len() + 1);
    for (batch, starts) in starts.chunks_mut(NONE).enumerate() {
        let added = |latch: usize| match latch.checked_sub(first) {
            None => Trits::splat(aig.latches[latch].reset),
            Some(mutant) => {
                let ones = u64::from(mutant / NONE == batch) << (mutant % NONE);
                Trits { ones, zeros: !ones }
            }
        };
        for (latch, values) in start.state(aig, added).into_iter().enumerate() {
            let usual = values.get(NONE);
            for (run, own) in starts.iter_mut().enumerate().take_while(|_| values != Trits::splat(usual)) {
                let value = values.get(run);
                own.extend((value != usual && value != aig.latches[latch].reset).then_some((latch, value)));
            }
        }
    }
    starts
}

/// Lets those latches start at any value, and gives the condition that they start as the selected mutant has it.
fn bind_starts(
    model: &mut Derivation,
    starts: &[Vec<(usize, Option<bool>)>],
    selectors: &[Edge],
    is_first: Edge,
) -> Edge {
    let each = starts
        .iter()
        .zip(selectors)
        .flat_map(|(own, &selector)| own.iter().map(move |&(latch, value)| (latch, (selector, value))));
    let (gates, mut holds) = (&mut model.gates, Edge::TRUE);
    for (latch, cases) in each.into_group_map().into_iter().sorted() {
        let usual =
            (gates.all(cases.iter().map(|&(selector, _)| !selector)), gates.aig.latches[latch].reset.take());
        for (applies, value) in cases.into_iter().chain([usual]) {
            let is_wrong = value.map_or(Edge::FALSE, |value| gates.aig.latch(latch) ^ value);
            let breaks = gates.all([is_first, applies, is_wrong]);
            holds = gates.and(holds, !breaks);
        }
    }
    holds
}
