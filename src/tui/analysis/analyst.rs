//! The slow part of showing a property, done on another thread. Only the latest request counts.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::catalog::Catalog;
use crate::circuit::{Design, Role};
use crate::engine::{Findings, assumed_by};
use crate::evidence::{Care, Counterexample, Trace, Waveform};

/// How many signals a trace opens with.
const OPENING_SIGNALS: usize = 12;

pub enum Job {
    /// `failure` is present when the trace is that counterexample, unchanged.
    Trace {
        design: Arc<Design>,
        trace: Arc<Trace>,
        property: usize,
        failure: Option<Counterexample>,
    },
    Proof {
        findings: Box<Findings>,
        property: usize,
    },
}

pub struct Analysis {
    pub catalog: Arc<Catalog>,
    pub waveform: Arc<Waveform>,
    /// The signals to open with.
    pub causes: Vec<usize>,
    /// The cycle of each property's first failure while the trace is a run, and the property; in order.
    pub breaks: Vec<(usize, usize)>,
    /// The first cycle that breaks a constraint, and that constraint.
    pub illegal: Option<(usize, usize)>,
    /// The first and the last cycle of a loop that violates the property shown.
    pub lasso: Option<[usize; 2]>,
}

pub enum Outcome {
    Trace(Analysis),
    Care(Care),
    Assumed(Vec<usize>),
}

/// A job and its outcomes carry the same number.
pub type Ticketed<T> = (u64, T);

/// Returns the way in and the way out.
pub fn start() -> (Sender<Ticketed<Job>>, Receiver<Ticketed<Outcome>>) {
    let ((requests, jobs), (replies, outcomes)) = (unbounded::<(u64, Job)>(), unbounded());
    std::thread::spawn(move || {
        let mut catalog = None;
        while let Ok(first) = jobs.recv() {
            let (ticket, job) = jobs.try_iter().last().unwrap_or(first);
            analyse(job, &mut catalog, &|| !jobs.is_empty(), &mut |outcome| {
                drop(replies.send((ticket, outcome)))
            });
        }
    });
    (requests, outcomes)
}

/// `catalog` is kept from one job to the next.
pub fn analyse(
    job: Job,
    catalog: &mut Option<Arc<Catalog>>,
    should_stop: &dyn Fn() -> bool,
    reply: &mut dyn FnMut(Outcome),
) -> Option<()> {
    match job {
        Job::Proof { findings, property } => {
            reply(Outcome::Assumed(assumed_by(&findings, property, should_stop)?))
        }
        Job::Trace { design, trace, property, failure } => {
            catalog.take_if(|catalog| !Arc::ptr_eq(&catalog.design, &design));
            let catalog = catalog.get_or_insert_with(|| Arc::new(Catalog::new(design.clone()))).clone();
            let waveform = Arc::new(Waveform::new(design, trace, should_stop)?);
            reply(Outcome::Trace(Analysis::new(catalog, waveform.clone(), property)));
            reply(Outcome::Care(Care::new(
                &waveform,
                &failure.filter(|failure| failure.lasso.is_none())?,
                should_stop,
            )?));
        }
    }
    Some(())
}

impl Analysis {
    fn new(catalog: Arc<Catalog>, waveform: Arc<Waveform>, property: usize) -> Self {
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
        let bad = *design.properties[property].alarm();
        let mut causes = catalog.explainer.causes(
            &waveform,
            bad,
            lasso.map(|[_, last]| last).or(waveform.first_true(bad)).unwrap_or(waveform.cycles() - 1),
            OPENING_SIGNALS,
        );
        // The inputs fill what room is left: they are what the user can change.
        let inputs = (0..design.signals.len()).filter(|&signal| {
            design.signals[signal].role == Role::Input && !design.signals[signal].is_internal()
        });
        let inputs: Vec<usize> =
            inputs.filter(|input| !causes.contains(input)).take(OPENING_SIGNALS - causes.len()).collect();
        causes.extend(inputs);
        Self { catalog, waveform, causes, breaks, illegal, lasso }
    }

    pub fn failing_cycle(&self, property: usize) -> Option<usize> {
        self.breaks.iter().find(|&&(_, broken)| broken == property).map(|&(cycle, _)| cycle)
    }
}
