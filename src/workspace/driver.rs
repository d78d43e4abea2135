//! The one thread that takes each revision from files to verdicts.
//!
//! Revisions run one after another, and a request that has been overtaken is skipped. However fast
//! the saves come, there is one load or one engine at a time.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use circuit::Expect;
use coverage::{Coverage, News};
use diagnostic::{Code, Result};
use engine::{Event, Findings, Options};
use project::{Sources, Task};

use super::certifier::Certifier;
use super::memory::Memory;
use super::requests::{Request, Requests};
use super::watch::Watcher;
use super::{Opened, Project, Results, Update, limit, resets};

const NO_COVERAGE: &str =
    "coverage needs sources that slang has read, and this design is AIGER or came through Yosys";

struct Driver<'a> {
    project: Option<Arc<Project>>,
    requests: &'a Arc<Requests>,
    watcher: Option<Watcher>,
    certifier: Option<Certifier>,
    /// What the last load read.
    sources: Arc<Sources>,
    /// What the last run established.
    last: Option<Findings>,
    memory: Option<Memory>,
    coverage: Option<coverage::Memory>,
    /// Whether the cache lacks those.
    unsaved: bool,
}

pub fn run(requests: &Arc<Requests>) {
    let (project, watcher, certifier, sources, last, memory, coverage) = Default::default();
    let mut driver =
        Driver { project, requests, watcher, certifier, sources, last, memory, coverage, unsaved: false };
    let mut revision = 0;
    while let Some(request) = requests.after(revision) {
        revision = request.revision;
        let project = match &request.settings {
            Ok(project) => project,
            Err(error) => {
                let mut sources = Sources::default();
                error.file.iter().for_each(|file| drop(sources.read(file)));
                requests.send(revision, Update::Broken(error.clone(), sources.into()));
                continue;
            }
        };
        driver.take_on(project);
        let revise = std::panic::AssertUnwindSafe(|| {
            limit::guard(project.memory_limit, &request.control, || driver.revise(project, &request))
        });
        let outcome = std::panic::catch_unwind(revise)
            .unwrap_or_else(|_| Err(Code::Internal.error("internal error; please report it")));
        match outcome {
            Err(_) if request.control.is_out_of_memory() => requests.send(
                revision,
                Update::Broken(
                    Code::OutOfMemory.error("the design does not fit the memory limit"),
                    Arc::default(),
                ),
            ),
            Err(error) if error.code == Code::SlowStart => {
                requests.send(revision, Update::Broken(error, Arc::default()))
            }
            _ if request.control.is_cancelled() => {}
            Err(error) => requests.send(revision, Update::Broken(error, driver.sources.clone())),
            Ok(()) => driver.save(),
        }
    }
    driver.save();
}

impl Driver<'_> {
    /// Of other settings only the hints are kept, which are never trusted.
    fn take_on(&mut self, project: &Arc<Project>) {
        if self.project.as_ref().is_some_and(|own| Arc::ptr_eq(own, project)) {
            return;
        }
        self.save();
        let on_change = self.requests.clone();
        self.watcher = project.watch.as_ref().map(|watch| {
            Watcher::start(watch, project.target.watched_files(), move || on_change.revise(false))
        });
        self.certifier = project.certify.then(|| Certifier::start(self.requests.clone()));
        (self.project, self.last) = (Some(project.clone()), None);
    }

    fn revise(&mut self, project: &Project, request: &Request) -> Result<()> {
        let Request { revision, forced, control, .. } = request;
        let (requests, revision, began) = (self.requests, *revision, Instant::now());
        let Opened { loaded, old_blueprint, waived, target } = project.open(&|| control.is_cancelled());
        self.sources = Arc::new(loaded.sources);
        if let Some(watcher) = self.watcher.as_ref().filter(|_| project.target.build.is_none()) {
            let blamed = loaded.design.as_ref().err().and_then(|error| error.file.as_deref());
            watcher.add(&self.sources, blamed, began);
        }
        let mut design = loaded.design?;
        if project.coverage.is_some() && loaded.blueprint.is_none() && project.watch.is_none() {
            return Err(Code::NeedsSlang.error(NO_COVERAGE));
        }
        let selected = project.select(&mut design)?;
        let design = Arc::new(design);
        let kept = self.last.take().filter(|last| !forced && last.design.has_same_logic(&design));
        let unchanged = kept.is_some();
        let findings =
            kept.map_or_else(|| Findings::new(design.clone()), |last| last.renamed(design.clone()));
        let results = Results {
            revision,
            findings: findings.clone(),
            sources: self.sources.clone(),
            frontend: loaded.frontend,
            task: loaded.task.clone(),
            blueprint: loaded.blueprint.clone(),
            old_blueprint,
            waived,
            target: Arc::new(target.clone()),
            coverage: project.coverage.as_ref().map(|_| Coverage::default()),
            cores: project.options.cores.clone(),
            load_time: began.elapsed(),
            unchanged,
            certifying: project.certify,
            ..Results::empty(design.clone(), selected.clone())
        };
        requests.send(revision, Update::Loaded(Box::new(results)));

        let memory = self.memory.take().or_else(|| project.cache.as_ref()?.read(&project.cache_key()));
        let hints = memory.as_ref().map(|memory| memory.hints_for(&design)).unwrap_or_default();
        let hints = if design.twins.is_some() { hints.joined(compare::hints(&design)) } else { hints };
        let checks =
            self.certifier.as_ref().map(|certifier| certifier.begin(revision, &findings, control.clone()));
        let hinted = OnceLock::new();
        let lacks_reset =
            loaded.frontend.is_some() && target.verilog.start.is_empty() && target.verilog.reset.is_none();
        let sink = |event: Event| {
            if let (Event::Failed { counterexample: failure, .. }, true) = (&event, lacks_reset)
                && design.properties[failure.property].expect == Expect::Hold
            {
                let hint = || {
                    resets::hint(&design, failure)
                        .map(|own| requests.send(revision, Update::Engine(Event::Warning(own))))
                };
                hinted.get_or_init(hint);
            }
            let proof = Certifier::reads(&event).then(|| event.clone());
            requests.send(revision, Update::Engine(event));
            checks.iter().zip(proof).for_each(|(checks, proof)| drop(checks.send(proof)));
        };
        let options = Options {
            selected: Some(selected),
            depth: project.depth(loaded.task.as_ref()),
            stated_depth: loaded.task.as_ref().and_then(Task::induction_depth),
            ..project.options.clone()
        };
        let solving = Instant::now();
        let (findings, hints) = engine::run(findings, hints, &options, control, &sink);
        drop(checks);
        if project.cache.is_some() || project.watch.is_some() {
            (self.memory, self.unsaved) = (Some(Memory::after(memory, &design, &hints)), true);
        }
        if let Some(settings) = &project.coverage {
            let tell = |news| requests.send(revision, Update::Coverage(news));
            let Some(blueprint) = &loaded.blueprint else {
                [News::Warning(Code::NeedsSlang.warning(NO_COVERAGE)), News::Finished]
                    .into_iter()
                    .for_each(tell);
                self.last = Some(findings);
                return Ok(());
            };
            let request = coverage::Request {
                target: &target,
                sources: &self.sources,
                blueprint,
                findings: &findings,
                hints: &hints,
                effort: solving.elapsed(),
                settings,
                waivers: &project.waivers,
                part: project.shard.map_or((0, 1), |shard| (shard.index, shard.count)),
                cores: &options.cores,
                should_stop: &|| control.wait_while_paused(),
            };
            let earlier =
                self.coverage.take().or_else(|| project.cache.as_ref()?.read_coverage(&project.cache_key()));
            self.coverage = coverage::run(&request, earlier, &tell);
        }
        self.last = Some(findings);
        Ok(())
    }

    fn save(&mut self) {
        if let (Some(project), Some(memory), true) =
            (&self.project, &self.memory, std::mem::take(&mut self.unsaved))
            && let Some(cache) = &project.cache
        {
            // A cache that cannot be written costs time later, and nothing else.
            let _ = cache.write(&project.cache_key(), memory);
            let _ =
                self.coverage.as_ref().map(|coverage| cache.write_coverage(&project.cache_key(), coverage));
        }
    }
}
