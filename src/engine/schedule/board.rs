//! What the lanes share: which properties are open, the ledger, and the way out for results.
//!
//! Invariant: events leave in the order in which they were applied here, so every reader builds
//! the same ledger.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use circuit::Design;
use evidence::{Counterexample, Fact, Replay, Scope, Step, Trace, replay};
use itertools::Itertools;
use parking_lot::{Mutex, MutexGuard};

use crate::{Control, Event, Findings, Method, Options, Origin, Verdict};

/// The properties still wanted in one scope, readable without a lock.
struct Open {
    flags: Vec<AtomicBool>,
    count: AtomicUsize,
}

/// Hears each event once the findings have it, and names the properties that are then no longer wanted.
pub type Sink<'a> = dyn Fn(&Findings, Event) -> Vec<usize> + Sync + 'a;

/// How much of the cores a run may have, and what stops it.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub control: &'a Control,
    /// Multiplies the shares of the lanes.
    pub weight: f64,
    pub gives_up: &'a (dyn Fn() -> bool + Sync),
    /// Whether the design is a derived one.
    pub is_question: bool,
}

impl<'a> Allowance<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { control, weight: 1.0, gives_up: &|| false, is_question: false }
    }
}

pub struct Board<'a> {
    pub allowance: Allowance<'a>,
    pub design: &'a Arc<Design>,
    pub options: &'a Options,
    pub control: &'a Control,
    findings: Mutex<Findings>,
    open: [Open; 2],
    /// By property, nanoseconds of work on it alone.
    spent: Vec<AtomicU64>,
    /// The properties in the order to try them.
    order: Vec<usize>,
    failures: AtomicUsize,
    local_failure: AtomicBool,
    began: Instant,
    sink: &'a Sink<'a>,
}

impl<'a> Board<'a> {
    /// `suspects` are tried before the other properties.
    pub fn new(
        design: &'a Arc<Design>,
        start: Findings,
        suspects: &[usize],
        options: &'a Options,
        allowance: Allowance<'a>,
        sink: &'a Sink<'a>,
    ) -> Self {
        let properties = 0..design.properties.len();
        let open = [Scope::Local, Scope::Global].map(|scope| {
            let is_open = |property: usize| {
                options.is_selected(property)
                    && !design.properties[property].is_liveness()
                    && start.properties[property].verdict(scope) == Verdict::Unknown
                    && !options.is_deep_enough(start.properties[property].cleared(scope))
            };
            let count = properties.clone().filter(|&property| is_open(property)).count();
            Open {
                flags: properties.clone().map(|property| is_open(property).into()).collect(),
                count: count.into(),
            }
        });
        let local_failure = start.debugging_set().next().is_some().into();
        Self {
            design,
            options,
            allowance,
            control: allowance.control,
            local_failure,
            findings: Mutex::new(start),
            open,
            spent: properties.clone().map(|_| AtomicU64::new(0)).collect(),
            order: suspects.iter().copied().chain(properties).unique().collect(),
            failures: AtomicUsize::new(0),
            began: Instant::now(),
            sink,
        }
    }

    pub fn into_findings(self) -> Findings {
        self.findings.into_inner()
    }

    pub fn is_cancelled(&self) -> bool {
        self.control.is_cancelled() || (self.allowance.gives_up)()
    }

    /// Counts the counterexamples reported.
    pub fn failures(&self) -> usize {
        self.failures.load(Relaxed)
    }

    /// Whether the debugging set has a member.
    pub fn has_local_failure(&self) -> bool {
        self.local_failure.load(Relaxed)
    }

    pub fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock()
    }

    pub fn is_open(&self, scope: Scope, property: usize) -> bool {
        self.open[scope as usize].flags[property].load(Relaxed)
    }

    pub fn open_count(&self, scope: Scope) -> usize {
        self.open[scope as usize].count.load(Relaxed)
    }

    /// The open properties, in the order to try them.
    pub fn open(&self, scope: Scope) -> Vec<usize> {
        let mut open: Vec<usize> =
            self.order.iter().copied().filter(|&property| self.is_open(scope, property)).collect();
        if let Some(at) = self
            .control
            .preferred()
            .and_then(|preferred| open.iter().position(|&property| property == preferred))
        {
            open[..=at].rotate_right(1);
        }
        open
    }

    /// Adds a step to the ledger. The properties in `proved` join its facts.
    pub fn prove(&self, mut step: Step, proved: &[usize], method: Method) {
        step.facts.extend(
            proved.iter().map(|&property| Fact::from_slice(&[!self.design.properties[property].bad])),
        );
        if !step.facts.is_empty() || !step.equalities.is_empty() {
            self.say(Event::Proved {
                step: Arc::new(step),
                properties: proved.to_vec(),
                origin: self.origin(method),
            });
        }
    }

    /// Reports that the properties do not fail in the first `cycles` cycles.
    pub fn clear(&self, scope: Scope, properties: Vec<usize>, cycles: usize) {
        if !properties.is_empty() {
            self.say(Event::Cleared { scope, properties, cycles });
        }
    }

    /// Replays candidate traces on the design as given, and reports what they really show.
    pub fn submit(&self, traces: Vec<Trace>, method: Method) -> Vec<Replay> {
        self.submit_shared(&traces.into_iter().map(Arc::new).collect::<Vec<_>>(), method)
    }

    pub fn submit_shared(&self, traces: &[Arc<Trace>], method: Method) -> Vec<Replay> {
        self.report(traces, method, |failure| self.is_news(failure))
    }

    /// For traces that every run on the design comes to.
    pub fn submit_consequences(&self, traces: Vec<Trace>) {
        let is_news =
            |failure: &Counterexample| self.findings().properties[failure.property].is_improved_by(failure);
        self.report(&traces.into_iter().map(Arc::new).collect_vec(), Method::Bmc, is_news);
    }

    /// Whether a counterexample that a search has come upon is to be reported.
    pub fn is_news(&self, failure: &Counterexample) -> bool {
        let finding = &self.findings().properties[failure.property];
        let is_luck = !failure.is_local() && finding.failure.is_none();
        finding.is_improved_by(failure) && !(is_luck && self.options.shuns_luck())
    }

    fn report(
        &self,
        traces: &[Arc<Trace>],
        method: Method,
        is_news: impl Fn(&Counterexample) -> bool,
    ) -> Vec<Replay> {
        let replays = replay(self.design, traces, &|| self.is_cancelled());
        let mut failures: Vec<_> = replays
            .iter()
            .flat_map(|replay| &replay.failures)
            .filter(|failure| self.options.is_selected(failure.property))
            .collect();
        failures.sort_by_key(|failure| (failure.scope(), failure.cycle));
        for failure in failures {
            if is_news(failure) {
                self.say(Event::Failed { counterexample: failure.clone(), origin: self.origin(method) });
                self.failures.fetch_add(1, Relaxed);
                self.local_failure.fetch_or(
                    failure.is_local() && self.design.properties[failure.property].is_assumed(),
                    Relaxed,
                );
            }
        }
        replays
    }

    /// Counts time against a property's limit.
    pub fn charge(&self, property: usize, time: Duration) {
        if let Some(limit) = self.options.property_timeout {
            let before =
                Duration::from_nanos(self.spent[property].fetch_add(time.as_nanos() as u64, Relaxed));
            if before <= limit && before + time > limit {
                self.say(Event::GaveUp { property });
            }
        }
    }

    pub fn say(&self, event: Event) {
        let mut findings = self.findings();
        let all_held = findings.all_assertions_hold();
        findings.apply(&event);
        let close = |property: usize| self.close_if_settled(&findings, property);
        match &event {
            _ if findings.all_assertions_hold() != all_held => (0..findings.properties.len()).for_each(close),
            Event::Proved { properties, .. } | Event::Cleared { properties, .. } => {
                properties.iter().copied().for_each(close)
            }
            Event::Failed { counterexample, .. } => close(counterexample.property),
            Event::GaveUp { property } => close(*property),
            _ => {}
        }
        for unwanted in (self.sink)(&findings, event) {
            findings.properties[unwanted].gave_up = true;
            self.close_if_settled(&findings, unwanted);
        }
    }

    fn close_if_settled(&self, findings: &Findings, property: usize) {
        let finding = &findings.properties[property];
        for scope in [Scope::Local, Scope::Global] {
            let open = &self.open[scope as usize];
            if (finding.gave_up
                || finding.verdict(scope) != Verdict::Unknown
                || self.options.is_deep_enough(finding.cleared(scope)))
                && open.flags[property].swap(false, Relaxed)
            {
                open.count.fetch_sub(1, Relaxed);
            }
        }
    }

    pub fn origin(&self, method: Method) -> Origin {
        Origin { method, time: self.began.elapsed() }
    }
}
