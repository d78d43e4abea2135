//! The slow part of showing a property: finding its trace, simulating that, and reading its proof.

use std::sync::Arc;

use circuit::Design;
use engine::{Budget, Cores, Findings, Inductions, assumed_by};
use evidence::{Care, Carrier, Counterexample, Trace, Waveform};
use explain::{ExpressionReader, Induction};
use lower::Blueprint;

use super::catalog::{Base, Catalog};
use super::differences::Differences;
use super::reading::{Analysis, Exhibit};
use super::route::{self, Pin};
use super::worker::Errand;

pub struct Job {
    pub design: Arc<Design>,
    /// The new one and the old.
    pub blueprints: [Option<Arc<Blueprint>>; 2],
    pub cores: Cores,
    /// Those that are to have rows.
    pub expressions: Vec<String>,
    pub property: usize,
    pub run: Option<Run>,
    /// Present to ask what the property's proof assumed.
    pub proof: Option<Box<Findings>>,
}

/// Where the trace to show comes from.
pub enum Run {
    Given(Arc<Trace>, Exhibit),
    Failure(Counterexample),
    /// A failure of an earlier revision.
    Replay(Arc<Design>, Counterexample),
    /// Cut short where it breaks an assumption after this cycle.
    Trigger {
        trace: Arc<Trace>,
        cycle: usize,
    },
    Induction(Box<Findings>),
    Route(String, Vec<Pin>),
    /// With the text of the wrong version.
    Escape(Arc<coverage::Escape>, String),
}

pub enum Outcome {
    Catalog(Arc<Catalog>),
    Trace(Box<Analysis>),
    /// There is no such trace, and why.
    NoTrace(String),
    Care(Care),
    Assumed(Vec<usize>),
}

#[derive(Default)]
pub struct Analyst {
    /// Kept from one job to the next.
    catalog: Option<Arc<Catalog>>,
    reader: Arc<ExpressionReader>,
}

impl Analyst {
    pub fn new(tools: project::Tools) -> Self {
        Self { catalog: None, reader: Arc::new(ExpressionReader::new(tools)) }
    }

    pub fn analyse(&mut self, mut job: Job, mut errand: Errand<Outcome>) -> Option<()> {
        let catalog = self.catalog(&job);
        (errand.reply)(Outcome::Catalog(catalog.clone()));
        if let Some(run) = job.run.take() {
            show(&catalog, run, &job, &mut errand)?;
        }
        let assumed = assumed_by(&*job.proof?, job.property, &job.cores.turn(errand.should_stop))?;
        (errand.reply)(Outcome::Assumed(assumed));
        Some(())
    }

    fn catalog(&mut self, job: &Job) -> Arc<Catalog> {
        let catalog = match self.catalog.take().filter(|old| Arc::ptr_eq(&old.base.given, &job.design)) {
            Some(old) if old.expressions == job.expressions => old,
            old => {
                let anew =
                    || Arc::new(Base::new(job.design.clone(), job.blueprints.clone(), self.reader.clone()));
                Arc::new(Catalog::new(old.map_or_else(anew, |old| old.base.clone()), job.expressions.clone()))
            }
        };
        self.catalog.insert(catalog).clone()
    }
}

/// `None` if stopped.
fn show(catalog: &Arc<Catalog>, run: Run, job: &Job, errand: &mut Errand<Outcome>) -> Option<()> {
    let (should_stop, given, property) = (errand.should_stop, &catalog.base.given, job.property);
    let simulate =
        |design: &Arc<Design>, trace: Arc<Trace>| Waveform::new(design.clone(), trace, should_stop);
    let cut = |failure: &Counterexample| Arc::new(failure.trace.resized(failure.cycle + 1));
    let own =
        |trace: Arc<Trace>, exhibit: Exhibit| Some(Ok((catalog.simulate(trace, should_stop)?, exhibit)));
    let found = match &run {
        Run::Given(trace, exhibit) => own(trace.clone(), exhibit.clone())?,
        Run::Failure(failure) => own(cut(failure), Exhibit::Failure)?,
        Run::Replay(old, failure) => {
            let before = simulate(old, cut(failure))?;
            let now =
                catalog.simulate(Arc::new(Carrier::new(old, given).carry(&before.trace)), should_stop)?;
            let differences = Differences::new(before, &now, should_stop)?;
            Ok((now, Exhibit::Replay(Arc::new(differences))))
        }
        Run::Escape(escape, wrong) => {
            let right = catalog.simulate(escape.run_of(given), should_stop)?;
            let other = simulate(&escape.design, escape.trace.clone())?;
            let differences = Arc::new(Differences::new(other, &right, should_stop)?);
            Ok((right, Exhibit::Escape { differences, wrong: wrong.clone(), output: escape.output.clone() }))
        }
        Run::Trigger { trace, cycle } => {
            let whole = simulate(given, trace.clone())?;
            let end =
                given.constraints.iter().filter_map(|constraint| whole.first_true(!constraint.holds)).min();
            own(
                Arc::new(trace.resized(end.unwrap_or(trace.cycles()).max(cycle + 1))),
                Exhibit::Trigger(*cycle),
            )?
        }
        Run::Induction(findings) => {
            let turn = &job.cores.turn(should_stop);
            match Induction::find(&Inductions::new(findings, turn)?, given, property, turn) {
                Some(Induction { trace, registers }) => own(trace, Exhibit::Induction(registers))?,
                None => Err("No counterexample to induction was found.".into()),
            }
        }
        Run::Route(text, pins) => {
            match route::find(catalog, text, pins, Budget::new(&job.cores, should_stop)) {
                Ok(trace) => own(Arc::new(trace), Exhibit::Route(text.clone()))?,
                Err(cause) => Err(cause),
            }
        }
    };
    let (waveform, exhibit) = match found {
        Ok((waveform, exhibit)) => (Arc::new(waveform), exhibit),
        Err(cause) => return (!should_stop()).then(|| (errand.reply)(Outcome::NoTrace(cause))),
    };
    (errand.reply)(Outcome::Trace(Box::new(Analysis::new(
        catalog.clone(),
        waveform.clone(),
        exhibit,
        property,
    ))));
    if let Run::Failure(failure @ Counterexample { lasso: None, .. }) = &run {
        (errand.reply)(Outcome::Care(Care::new(&waveform, failure, should_stop)?));
    }
    Some(())
}
