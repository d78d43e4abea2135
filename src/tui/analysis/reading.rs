//! What a simulated trace has to show: what breaks along it, and the signals to open with.

use std::sync::Arc;

use circuit::Role;
use compare::Parting;
use evidence::Waveform;
use explain::{Attempt, Reading, Side};
use itertools::Itertools;

use super::catalog::Catalog;
use super::differences::Differences;

/// How many signals a trace opens with, unless its property names more.
const OPENING_SIGNALS: usize = 12;
const MOST_OPENING_SIGNALS: usize = 24;
/// Of those, how many may be there only for having named values, or for being special to the exhibit.
const STATES: usize = 3;
const SPECIAL: usize = 6;

/// What a trace is, before any change by the user.
#[derive(Clone)]
pub enum Exhibit {
    /// A counterexample, or a witness from a file.
    Failure,
    /// The inputs that failed before an edit.
    Replay(Arc<Differences>),
    /// It triggers the assertion in this cycle.
    Trigger(usize),
    /// A counterexample to induction, with the registers that make it fail.
    Induction(Vec<usize>),
    /// It ends where this expression is true.
    Route(String),
    /// A run on which this wrong version of an assignment gives another value at the output.
    Escape { differences: Arc<Differences>, wrong: String, output: String },
}

impl Exhibit {
    pub fn differences(&self) -> Option<&Differences> {
        if let Self::Replay(differences) | Self::Escape { differences, .. } = self {
            Some(differences)
        } else {
            None
        }
    }
}

pub struct Analysis {
    pub catalog: Arc<Catalog>,
    pub waveform: Arc<Waveform>,
    pub exhibit: Exhibit,
    /// The signals to open with.
    pub causes: Vec<usize>,
    /// The cycle of each property's first failure while the trace is a run, and the property; in order.
    pub breaks: Vec<(usize, usize)>,
    /// The first cycle that breaks a constraint, and that constraint.
    pub illegal: Option<(usize, usize)>,
    /// The first and the last cycle of a loop that violates the property shown.
    pub lasso: Option<[usize; 2]>,
    pub attempt: Option<Attempt>,
    /// In a design that compares two versions: where they differ, and where that begins.
    pub twins: Option<Differences>,
    pub parting: Option<Parting>,
    /// The cycle to open on.
    pub opening: usize,
}

impl Analysis {
    pub fn new(catalog: Arc<Catalog>, waveform: Arc<Waveform>, exhibit: Exhibit, property: usize) -> Self {
        let design = &waveform.design;
        let constraints = design.constraints.iter().enumerate();
        let illegal = constraints
            .filter_map(|(index, constraint)| Some((waveform.first_true(!constraint.holds)?, index)))
            .min();
        let mut breaks: Vec<(usize, usize)> = design
            .properties
            .iter()
            .enumerate()
            .filter_map(|(index, property)| Some((waveform.first_true(property.bad)?, index)))
            .collect();
        let lasso = waveform.lasso(property);
        breaks.extend(lasso.map(|[_, last]| (last, property)));
        breaks.retain(|&(cycle, _)| illegal.is_none_or(|(end, _)| cycle < end));
        breaks.sort_unstable();
        let ((causes, attempt, parting, opening), twins) =
            (Default::default(), Differences::of_twins(&waveform));
        let mut this = Self {
            catalog,
            waveform,
            exhibit,
            causes,
            breaks,
            illegal,
            lasso,
            attempt,
            twins,
            parting,
            opening,
        };
        let (failing, last) = (this.failing_cycle(property), this.waveform.cycles() - 1);
        this.parting = failing
            .and_then(|cycle| Parting::find(&this.catalog.base.guides, &this.waveform, property, cycle));
        this.opening = match &this.exhibit {
            Exhibit::Failure | Exhibit::Induction(_) => failing.unwrap_or(0),
            Exhibit::Replay(differences) => differences.firsts().next().map_or(last, |(cycle, _)| cycle),
            Exhibit::Trigger(cycle) => last.min(*cycle),
            Exhibit::Route(_) | Exhibit::Escape { .. } => last,
        };
        let claim = this.reading().zip(this.catalog.claim(property)).zip(failing);
        this.attempt = claim.and_then(|((reading, claim), cycle)| reading.attempt(&claim, cycle));
        this.causes = this.opening_signals(property, failing.unwrap_or(last));
        this
    }

    pub fn failing_cycle(&self, property: usize) -> Option<usize> {
        self.breaks.iter().find(|&&(_, broken)| broken == property).map(|&(cycle, _)| cycle)
    }

    fn reading(&self) -> Option<Reading<'_>> {
        Some(Reading::new(self.catalog.guide(Side::New)?, &self.waveform, None))
    }

    /// The output that differs and the signals in which that begins, each above its old twin.
    fn parted_signals(&self, property: usize) -> Vec<usize> {
        let design = &self.waveform.design;
        let Some((parting, twins)) = self.parting.as_ref().zip(design.twins.as_ref()) else {
            return Vec::new();
        };
        let output = design.properties[property].name.strip_prefix("same.");
        let output = twins.pairs.iter().find(|pair| Some(&*design.signals[pair[0]].name) == output);
        output.into_iter().chain([&parting.signal, &parting.cause]).flatten().copied().unique().collect()
    }

    /// Those special to the exhibit, the property's own, those behind them, and then states and inputs.
    fn opening_signals(&self, property: usize, cycle: usize) -> Vec<usize> {
        let (catalog, design) = (&self.catalog, &self.waveform.design);
        let named = || {
            (0..design.signals.len()).filter(|&signal| {
                !design.signals[signal].is_internal() && catalog.side_of(signal) == Side::New
            })
        };
        let mut special = match &self.exhibit {
            Exhibit::Failure | Exhibit::Trigger(_) => self.parted_signals(property),
            Exhibit::Replay(differences) => differences.firsts().map(|(_, signal)| signal).collect(),
            Exhibit::Escape { differences, output, .. } => catalog
                .find(output)
                .into_iter()
                .chain(differences.firsts().map(|(_, signal)| signal))
                .collect(),
            Exhibit::Induction(registers) => registers.clone(),
            Exhibit::Route(text) => {
                let words = text.split(|c: char| !c.is_alphanumeric() && !"_.$".contains(c));
                std::iter::once(&**text).chain(words).filter_map(|name| catalog.find(name)).collect()
            }
        };
        special.truncate(SPECIAL);
        let (own, behind) = match self.reading().zip(catalog.claim(property)) {
            _ if matches!(self.exhibit, Exhibit::Route(_) | Exhibit::Escape { .. }) => Default::default(),
            Some((reading, claim)) => {
                let signals = |most| {
                    let subjects = reading.causes(&claim, cycle, most);
                    subjects.iter().filter_map(|subject| catalog.signal_of(Side::New, subject)).collect_vec()
                };
                (signals(0), signals(OPENING_SIGNALS))
            }
            None => {
                let bad = *design.properties[property].alarm();
                (Vec::new(), catalog.explainer().causes(&self.waveform, bad, cycle, OPENING_SIGNALS))
            }
        };
        // An old signal has a row only beside its twin, and only where they differ.
        let behind = behind.into_iter().filter(|&signal| catalog.side_of(signal) == Side::New);
        let mut signals = special.into_iter().chain(own).unique().take(MOST_OPENING_SIGNALS).collect_vec();
        // A port has the same bits on both of its sides.
        let mut fill = |more: &mut dyn Iterator<Item = usize>, most: usize| {
            for signal in more {
                let is_new =
                    signals.iter().all(|&other| design.signals[other].bits != design.signals[signal].bits);
                signals.extend((is_new && signals.len() < most).then_some(signal));
            }
        };
        fill(&mut { behind }, OPENING_SIGNALS);
        let states = named().filter(|&signal| !design.signals[signal].value_names().is_empty());
        fill(&mut states.take(STATES), OPENING_SIGNALS + STATES);
        // The inputs fill what room is left: they are what the user can change.
        fill(&mut named().filter(|&signal| design.signals[signal].role == Role::Input), OPENING_SIGNALS);
        signals
    }
}
