//! The JSON report, from which the summary, JUnit and the exit status all follow.
//!
//! Scripts rely on format 1: fields may be added, and none renamed or given another meaning.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use circuit::{Auto, Design, Expect, Property};
use diagnostic::{Code, Diagnostic, Result, Severity};
use engine::{Finding, Reach, Verdict};
use evidence::Scope;
use itertools::Itertools;
use project::{Frontend, Task, read_text};
use serde::{Deserialize, Serialize};
use workspace::{Project, Results, Shard, internal_error};
use xxhash_rust::xxh3::Xxh3;

use super::lines::CoverageReport;
use super::parting::Difference;
use super::repairs::FixEntry;
use super::source::{Assumption, Source};
use super::waivers::WaiverEntry;
use super::why::Step;

pub(super) const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub properties: Vec<Entry>,
    pub debugging_set: Vec<usize>,
    /// Whether every assertion has a local verdict.
    #[serde(default)]
    pub complete: bool,
    /// The words of those diagnostics that are warnings. `warn` keeps the two in step.
    pub warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Diagnostic>,
    /// Under `--suspects`, likeliest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suspects: Option<Vec<Suspect>>,
    /// Under `--suspects` or `--fixes`, best first: edits of the design, and then of its checks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixes: Option<Vec<FixEntry>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proposals: Vec<FixEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<CoverageReport>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waivers: Vec<WaiverEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<engine::Stats>,
    /// Whether the constraints admit no run; `None` if the run ended before that was known.
    pub vacuous: Option<bool>,
    /// The first cycle that the constraints let no run reach, if one is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_end: Option<usize>,
    /// The rules of a `.sby` task.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sby: Option<Task>,
    /// Present if several tasks were run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tasks: Vec<TaskStatus>,
    /// Under `--certify`, whether every result has been checked, those about the assumptions too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// Why the independent checker rejected a proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rejected: Option<String>,
    /// How the engine went wrong, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<String>,
    #[serde(default)]
    pub design: Identity,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frontend: Option<Frontend>,
    #[serde(default)]
    pub settings: Settings,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    #[serde(default)]
    pub seconds: f64,
    /// The part of `seconds` spent reading or compiling the design.
    #[serde(default)]
    pub load_seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub index: usize,
    pub name: String,
    /// Its hierarchical name, where that is another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// Present if several tasks were run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<String>,
    pub expect: Expect,
    /// Left out for safety.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<PropertyKind>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub never_assumed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auto: Option<Auto>,
    pub local: Verdict,
    pub global: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycle: Option<usize>,
    /// For a `.sby` task, that cycle as SymbiYosys counts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// For a liveness failure, the cycle to which the run returns.
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    pub returns_to: Option<usize>,
    /// While it is undecided, how many cycles are known to be free of its failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clear_to: Option<usize>,
    /// Whether it does not fail within the depth, which is all that was asked.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub bounded: bool,
    /// While it is undecided, under `--traces`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub induction: Option<Induction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trigger: Option<Trigger>,
    /// A smallest set of assumptions that makes its trigger unreachable, or itself if it is a cover.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocked_by: Vec<Assumption>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<PathBuf>,
    /// The assertions that fail first on its counterexample, where they precede it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub preceded_by: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// For an output that differs from that of the old version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_difference: Option<Difference>,
    /// Under `--why`, from the failure back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub why: Vec<Step>,
    /// Under `--coverage`, the lines that no other assertion would keep checked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub only_protects: Vec<Source>,
    /// How and when the local verdict was reached.
    #[serde(flatten)]
    pub local_origin: Option<LocalOrigin>,
    #[serde(flatten)]
    pub global_origin: Option<GlobalOrigin>,
    /// The induction depth of its proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
    /// Whether the independent checker has accepted its proof, its bound and its trigger; present under `--certify`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PropertyKind {
    Liveness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trigger {
    Unknown,
    Reached,
    Unreachable,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suspect {
    #[serde(flatten)]
    pub source: Source,
    /// In words: the expression, and what would have passed.
    #[serde(default)]
    pub note: String,
}

/// How one of several tasks has ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskStatus {
    pub name: String,
    /// The exit status that it would have alone.
    pub status: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub diagnostics: Vec<Diagnostic>,
}

/// A counterexample to induction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Induction {
    pub vcd: PathBuf,
    /// Those whose first values make it fail.
    pub registers: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalOrigin {
    pub method: String,
    pub seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GlobalOrigin {
    pub global_method: String,
    pub global_seconds: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    /// A hash of the circuit, its constraints and its properties.
    pub fingerprint: String,
}

/// What shards must agree on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub strategy: engine::Strategy,
    pub lifting: engine::Lifting,
    pub reuse: bool,
    pub global: bool,
    pub certify: bool,
    pub only: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fail_vacuous: bool,
    /// From `--depth`, or from a task whose rules bind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub coverage: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fail_under: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub auto: Vec<Auto>,
    /// The expressions that `--reset` gives or finds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reset: Vec<String>,
    /// The old version, in a few words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub against: Option<String>,
}

impl Report {
    /// `witness` gives the path of a property's witness, where one was written.
    pub fn new(
        project: &Project,
        results: &Results,
        seconds: f64,
        witness: impl Fn(usize) -> Option<PathBuf>,
    ) -> Self {
        let (findings, options) = (&results.findings, &project.options);
        let since_start = |time: std::time::Duration| round((results.load_time + time).as_secs_f64());
        let depth = project.depth(results.task.as_ref());
        let is_windowed = results.task.as_ref().and_then(Task::bound).is_some();
        let lacks_endless_run = options.needs_triggers && findings.needs_endless_run();
        let entries = findings.design.properties.iter().zip(&findings.properties).enumerate();
        let entries = entries.map(|(index, (property, finding))| Entry {
            index,
            name: property.name.clone(),
            path: property.path.clone(),
            task: None,
            expect: property.expect,
            kind: property.is_liveness().then_some(PropertyKind::Liveness),
            never_assumed: property.is_error,
            auto: property.auto,
            local: finding.local,
            global: finding.global,
            cycle: finding.failure.as_ref().map(|failure| failure.cycle),
            step: finding
                .failure
                .as_ref()
                .filter(|_| results.task.is_some())
                .map(|failure| failure.cycle + usize::from(property.is_late)),
            returns_to: finding.failure.as_ref().and_then(|failure| Some(failure.lasso?.start)),
            clear_to: [Scope::Local, Scope::Global]
                .into_iter()
                .find(|&scope| finding.verdict(scope) == Verdict::Unknown)
                .filter(|_| finding.failure.is_none() && !property.is_liveness() && !property.is_deadlock())
                .map(|scope| finding.cleared(scope)),
            bounded: match finding.global {
                Verdict::Unknown => {
                    property.is_safety_assertion()
                        && depth.is_some_and(|depth| finding.cleared(Scope::Global) >= depth)
                }
                verdict => verdict == Verdict::Holds && is_windowed,
            },
            induction: None,
            trigger: trigger(property, finding, options.needs_triggers, lacks_endless_run),
            blocked_by: finding
                .blocked_by
                .iter()
                .map(|&index| (&findings.design.constraints[index]).into())
                .collect(),
            witness: witness(index),
            preceded_by: finding
                .failure
                .as_ref()
                .map(|failure| failure.preceded_by.to_vec())
                .unwrap_or_default(),
            source: property.place.as_ref().map(Source::from),
            first_difference: None,
            why: Vec::new(),
            only_protects: Vec::new(),
            local_origin: finding.origins[0].map(|origin| LocalOrigin {
                method: origin.method.name().into(),
                seconds: since_start(origin.time),
            }),
            global_origin: finding.origins[1].map(|origin| GlobalOrigin {
                global_method: origin.method.name().into(),
                global_seconds: since_start(origin.time),
            }),
            depth: finding.proof.map(|step| findings.ledger[step].depth.max(1)),
            certified: results.is_certified(index).filter(|_| project.certify),
        });
        let mut report = Self {
            format: FORMAT,
            properties: entries.collect(),
            debugging_set: Vec::new(),
            complete: false,
            warnings: findings.warnings.iter().map(ToString::to_string).collect(),
            diagnostics: findings.warnings.clone(),
            suspects: None,
            fixes: None,
            proposals: Vec::new(),
            coverage: results.coverage.as_ref().map(|own| CoverageReport::new(own, &findings.design)),
            waivers: results.waived.iter().map(WaiverEntry::from).collect(),
            stats: project.tells_stats.then(|| options.meter.read()),
            vacuous: findings.vacuous,
            dead_end: findings.dead_end.as_ref().map(|dead_end| dead_end.cycle),
            sby: results.task.clone(),
            tasks: Vec::new(),
            certified: project.certify.then(|| results.is_wholly_certified()),
            rejected: results.rejection.as_ref().map(ToString::to_string),
            fault: findings.fault.clone(),
            design: Identity { name: project.target.title(), fingerprint: fingerprint(&findings.design) },
            frontend: results.frontend,
            settings: Settings {
                strategy: options.strategy,
                lifting: options.lifting,
                reuse: options.reuse,
                global: options.global,
                certify: project.certify,
                only: project.only.clone(),
                fail_vacuous: options.needs_triggers,
                depth,
                coverage: project.coverage.is_some(),
                fail_under: project.fail_under,
                auto: project.target.verilog.auto.clone(),
                reset: results.target.verilog.start.clone(),
                against: project.against.as_ref().map(|baseline| baseline.title()),
            },
            shard: project.shard,
            seconds: round(seconds),
            load_seconds: since_start(Default::default()),
        };
        report.conclude();
        report
    }

    pub fn read(path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let text = read_text(path)?;
        let not_a_report = |error: serde_json::Error| {
            Code::BadReport.error(format!("not a firstfail report: {error}")).at_line(error.line().max(1))
        };
        let report = match serde_json::from_str(&text).map_err(not_a_report) {
            Ok(Versioned { format: FORMAT }) => serde_json::from_str::<Self>(&text).map_err(not_a_report),
            Ok(Versioned { format }) => Err(Code::BadReport
                .error(format!("the report has format {format}; this version reads format {FORMAT}"))),
            Err(error) => Err(error),
        };
        let mut report = report.and_then(Self::validated).map_err(|error| error.in_file(path))?;
        // The first reports of this format have only words, and these decide the outcome of a task.
        let stored = |text: &String| {
            if text == "stopped at the timeout" { Code::Timeout } else { Code::Unclassified }.warning(text)
        };
        if report.diagnostics.is_empty() {
            report.diagnostics = report.warnings.iter().map(stored).collect();
        }
        Ok(report)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }

    /// Adds those that it does not have yet.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Diagnostic>) {
        for warning in warnings.into_iter().filter(|own| own.severity == Severity::Warning) {
            if !self.warnings.contains(&warning.to_string()) {
                self.warnings.push(warning.to_string());
                self.diagnostics.push(warning);
            }
        }
    }

    pub fn internal_error(&self) -> Option<Diagnostic> {
        internal_error(self.rejected.as_ref(), self.fault.as_ref())
    }

    pub fn assertions(&self) -> impl Iterator<Item = &Entry> {
        self.properties.iter().filter(|entry| entry.expect == Expect::Hold)
    }

    /// Fills in what follows from the entries.
    pub(super) fn conclude(&mut self) {
        self.settings.depth.into_iter().for_each(|depth| self.bound(depth));
        self.debugging_set = self
            .assertions()
            .filter(|entry| entry.local == Verdict::Fails)
            .map(|entry| entry.index)
            .collect();
        let complete = self.assertions().all(|entry| entry.local != Verdict::Unknown);
        self.complete = complete;
        self.waivers.retain(|waiver| waiver.check != coverage::CHECK);
        self.waivers.extend(self.coverage.iter().flat_map(CoverageReport::waivers));
        // Each of several tasks has said this of its own assertions.
        if let Some(coverage) = self.coverage.as_ref().filter(|_| self.tasks.is_empty()) {
            let rests = coverage
                .lines
                .iter()
                .flat_map(|line| line.rests_on.iter().map(|name| (name, line.source.clone())));
            let mut rests = rests.into_group_map();
            self.properties
                .iter_mut()
                .for_each(|entry| entry.only_protects = rests.remove(&entry.name).unwrap_or_default());
        }
        self.diagnostics.extend(self.internal_error().filter(|error| !self.diagnostics.contains(error)));
    }

    /// The assertions that local verdicts assume.
    pub(super) fn assumed(&self) -> impl Iterator<Item = &Entry> {
        self.assertions().filter(|entry| entry.kind.is_none() && !entry.never_assumed)
    }

    /// If no assertion can be the first to fail within the depth, none fails within it.
    fn bound(&mut self, depth: usize) {
        let is_clear = |entry: &Entry| match entry.local {
            Verdict::Unknown => entry.clear_to.is_some_and(|cycles| cycles >= depth),
            verdict => verdict == Verdict::Holds && entry.certified != Some(false),
        };
        // A cover has missed its chance only at the depth of a task.
        let covers_count = self.sby.as_ref().and_then(Task::bound) == Some(depth);
        if self.assumed().all(is_clear) {
            let open = self
                .properties
                .iter_mut()
                .filter(|entry| entry.kind.is_none() && entry.global == Verdict::Unknown);
            open.for_each(|entry| {
                entry.bounded = is_clear(entry) && (entry.expect == Expect::Hold || covers_count)
            });
        }
    }

    fn validated(self) -> Result<Self> {
        let count = self.properties.len();
        let misplaced = self.properties.iter().enumerate().find(|(index, entry)| {
            entry.index != *index || entry.preceded_by.iter().any(|&cause| cause >= count)
        });
        match misplaced {
            _ if !self.tasks.is_empty() => {
                Err(Code::BadReport.error("the report is of several tasks, and so is no shard"))
            }
            _ if count == 0 => Err(Code::BadReport.error("the report lists no property")),
            Some((index, _)) => {
                Err(Code::BadReport.error(format!("entry {index} of `properties` has a wrong index")))
            }
            None => Ok(self),
        }
    }
}

fn trigger(
    property: &Property,
    finding: &Finding,
    is_needed: bool,
    lacks_endless_run: bool,
) -> Option<Trigger> {
    let trigger = property.trigger.filter(|_| property.expect == Expect::Hold);
    match finding.trigger {
        Reach::Unreachable(_) => Some(Trigger::Unreachable),
        _ if lacks_endless_run && property.is_liveness() && property.expect == Expect::Hold => {
            Some(Trigger::Unknown)
        }
        Reach::Unknown if finding.failure.is_none() => {
            trigger.filter(|trigger| trigger.is_stated || is_needed).map(|_| Trigger::Unknown)
        }
        _ => trigger.filter(|trigger| trigger.is_stated || is_needed).map(|_| Trigger::Reached),
    }
}

fn round(seconds: f64) -> f64 {
    (seconds * 1e3).round() / 1e3
}

fn fingerprint(design: &Design) -> String {
    let aig = &design.aig;
    let counts =
        [aig.inputs, aig.latches.len(), aig.gates.len(), design.properties.len()].map(|count| count as u32);
    let latches = aig.latches.iter().flat_map(|latch| [latch.next.code(), latch.reset.map_or(2, u32::from)]);
    let gates = aig.gates.iter().flatten().map(|edge| edge.code());
    let properties = design
        .properties
        .iter()
        .flat_map(|property| [property.bad.code(), u32::from(property.expect == Expect::Fail)]);
    let constraints = design.constraints.iter().map(|constraint| constraint.holds.code());
    let live = design.properties.iter().positions(Property::is_liveness);
    let recurring = live.flat_map(|property| design.recurring(property)).map(|edge| edge.code());
    let words =
        counts.into_iter().chain(latches).chain(gates).chain(properties).chain(constraints).chain(recurring);
    let mut hash = Xxh3::new();
    hash.update(&words.flat_map(u32::to_le_bytes).collect::<Vec<u8>>());
    format!("{:032x}", hash.digest128())
}
