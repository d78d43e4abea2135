//! The one loop: keys, results and signals in; effects and frames out.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use circuit::{Design, Place, file_stem};
use compare::Baseline;
use crossbeam_channel::{Receiver, Sender, unbounded};
use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};
use diagnostic::{Code, Diagnostic, Result};
use evidence::{Trace, Waveform, replay};
use frontend::{read_witness, set_up};
use workspace::{Project, Watch, Watcher, Workspace};

use super::external;
use super::lists::Lists;
use super::projects::Projects;
use super::screen::Terminal;
use super::signals::Signals;
use crate::analysis::analyst::{self, Analyst, Outcome};
use crate::analysis::ranker;
use crate::analysis::worker::Worker;
use crate::keys::Keymap;
use crate::state::app::{App, Ask, Effect, Notice};
use crate::state::wants::Wants;
use crate::theme::Theme;
use crate::update::search::Typed;
use crate::{Preferences, view};

/// How long to wait for a key before looking for news.
const POLL: Duration = Duration::from_millis(8);
const BUSY_POLL: Duration = Duration::from_millis(1);
const IDLE_POLL: Duration = Duration::from_millis(30);
/// News from the engine is drawn at most this often; a key is drawn at once.
const FRAME: Duration = Duration::from_millis(60);
/// A flood of results may keep a key waiting for this long.
const LONGEST_READ: Duration = Duration::from_millis(3);
const CLOSING_PATIENCE: Duration = Duration::from_millis(800);

pub struct Exporter {
    /// Refuses a path whose file must not be replaced, given the files that the design has read.
    pub admit: fn(&Path, &[PathBuf]) -> Result<()>,
    /// Writes a property's trace to a file, in the format that the file's name asks for. Some formats list these signals.
    pub write: fn(&Path, &Waveform, usize, &[usize]) -> Result<()>,
}

/// The file that the settings come from, which need not exist.
pub struct Configuration {
    pub file: PathBuf,
    /// Reads it again, and lays the command line over it.
    pub read: Box<dyn Fn() -> Result<Settings>>,
}

type Settings = (Project, Preferences);

pub struct Session {
    pub project: Project,
    pub preferences: Preferences,
    pub configuration: Configuration,
    pub exporter: Exporter,
    /// Shown until the first key.
    pub greeting: Option<String>,
}

/// What a helper thread sends when it is done.
enum Done {
    Nothing,
    Notice(Notice),
    SetUp,
    Typed(Typed),
    ConfigurationSaved,
    /// A file's name, its trace on a design, and the first property that it breaks.
    Witness(String, Trace, Arc<Design>, Option<usize>),
}

struct Running {
    session: Session,
    app: App,
    terminal: Terminal,
    workspace: Workspace,
    analyst: Worker<analyst::Job, Outcome>,
    ranker: Worker<Option<ranker::Job>, ranker::Ranked>,
    done: (Sender<Done>, Receiver<Done>),
    signals: Signals,
    projects: Projects,
    lists: Lists,
    /// The task that the settings name, which the user may have switched from.
    given_task: Option<String>,
    /// Why the configuration, as last saved, is refused.
    misconfigured: Option<Diagnostic>,
    wants: Wants,
    /// Holds the files that viewers have open.
    scratch: Option<tempfile::TempDir>,
}

impl Session {
    pub fn run(mut self) -> Result<()> {
        self.preferences = self.preferences.completed(|name| std::env::var(name).ok());
        let signals = Signals::catch()?;
        let mut projects = Projects::default();
        projects.take_from(&mut self.project);
        let mut app = self.app(&projects);
        let lists = Lists::of(&self.project);
        (app.notice, app.choices) = (self.greeting.take().map(Ok), lists.stored.clone());
        let terminal = Terminal::open(self.preferences.mouse != Some(false))
            .map_err(Code::System.because("cannot use the terminal"))?;
        let workspace = Workspace::open(self.project.clone())?;
        let mut state = Analyst::new(self.project.target.tools.clone());
        let lost = || Outcome::NoTrace("An internal error has lost this trace. Please report it.".into());
        let analyst = Worker::start(move |job, errand| state.analyse(job, errand).unwrap_or_default(), lost);
        let (ranker, done) = (Worker::start(ranker::rank, Default::default), unbounded());
        let (sender, file) = (done.0.clone(), std::slice::from_ref(&self.configuration.file));
        let _watcher = self.project.watch.as_ref().map(|watch| {
            let watch = Watch { globs: Vec::new(), ..*watch };
            Watcher::start(&watch, file, move || drop(sender.send(Done::ConfigurationSaved)))
        });
        let mut running = Running {
            given_task: self.project.target.task.clone(),
            misconfigured: None,
            wants: Wants::default(),
            projects,
            lists,
            session: self,
            app,
            terminal,
            workspace,
            analyst,
            ranker,
            done,
            signals,
            scratch: None,
        };
        let outcome = running.run();
        let deadline = Instant::now() + CLOSING_PATIENCE;
        running.ranker.close(deadline);
        running.analyst.close(deadline);
        running.workspace.close(CLOSING_PATIENCE);
        outcome
    }

    fn app(&self, projects: &Projects) -> App {
        let target = &self.project.target;
        App {
            task: target.task.clone(),
            projects: projects.names.clone(),
            project: projects.open.clone(),
            against: self.project.against.as_ref().map(Baseline::title),
            ..App::new(target.title(), &self.preferences)
        }
    }
}

impl Running {
    fn run(&mut self) -> Result<()> {
        let (mut drawn, mut ticked, mut changed, mut urgent) = (Instant::now(), Instant::now(), false, true);
        while !self.signals.ask_to_end() {
            if self.signals.ask_to_suspend() {
                self.terminal.lend(|| self.signals.suspend())??;
                urgent = true;
            }
            let now = Instant::now();
            if self.app.is_busy() {
                (self.app.elapsed, changed) = (self.app.elapsed + (now - ticked), true);
            }
            ticked = now;
            while let Some(message) =
                (now.elapsed() < LONGEST_READ).then(|| self.workspace.messages.try_recv().ok()).flatten()
            {
                self.app.receive(message);
                changed = true;
            }
            for (ticket, outcome) in self.analyst.outcomes.try_iter() {
                self.app.receive_analysis(ticket, outcome);
                urgent = true;
            }
            for (ticket, suspects) in self.ranker.outcomes.try_iter() {
                self.app.receive_suspects(ticket, suspects);
                urgent = true;
            }
            while let Ok(done) = self.done.1.try_recv() {
                self.finish(done)?;
                urgent = true;
            }
            if urgent || (changed && drawn.elapsed() >= FRAME) {
                self.app.settle();
                if let Err(error) = self.lists.keep(&self.app.choices) {
                    self.app.notice = Some(Err(format!("cannot save the lists of signals: {error}")));
                }
                for effect in std::mem::take(&mut self.app.effects) {
                    if self.perform(effect)?.is_break() {
                        return Ok(());
                    }
                }
                self.terminal.screen.draw(|frame| view::draw(frame, &mut self.app))?;
                (drawn, changed) = (Instant::now(), false);
            }
            let wait = if !self.workspace.messages.is_empty() {
                BUSY_POLL
            } else if drawn.elapsed() < 4 * FRAME {
                POLL
            } else {
                IDLE_POLL
            };
            urgent = event::poll(wait)? && self.take_input(event::read()?);
        }
        Ok(())
    }

    /// Returns whether the screen may have changed.
    fn take_input(&mut self, event: Event) -> bool {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.app.press(key.into()),
            Event::Mouse(mouse) if mouse.kind != MouseEventKind::Moved => self.app.mouse(mouse),
            Event::Resize(..) => {}
            _ => return false,
        }
        true
    }

    fn perform(&mut self, effect: Effect) -> Result<ControlFlow<()>> {
        let (export, workspace) = (self.session.exporter.write, &self.workspace);
        match effect {
            Effect::Quit => return Ok(ControlFlow::Break(())),
            Effect::Suspend => self.terminal.lend(|| self.signals.suspend_job())??,
            Effect::Rerun => workspace.rerun(),
            Effect::SetUp => {
                let python = self.session.project.target.tools.python.clone();
                self.in_background(move || set_up(python.as_deref(), &|| false).map(|_| Done::SetUp));
            }
            Effect::Pause(paused) => workspace.set_paused(paused),
            Effect::Prefer(property) => workspace.prefer(property),
            Effect::Analyse(ticket, job) => drop(self.analyst.jobs.send((ticket, job))),
            Effect::Rank(ticket, job) => drop(self.ranker.jobs.send((ticket, job.map(|job| *job)))),
            Effect::Read(ask, text, catalog) => {
                self.in_background(move || Ok(Done::Typed(Typed::read(ask, text, catalog))))
            }
            Effect::SwitchTask(task) => {
                self.session.project.target.task = Some(task);
                self.start_afresh()?
            }
            Effect::SwitchProject(name) => {
                (self.projects.open, self.wants) = (Some(name), Wants::default());
                self.reconfigure()?;
                self.start_afresh()?
            }
            Effect::Want(want) => {
                self.wants.add(want, &self.session.project);
                self.reconfigure()?
            }
            Effect::Rewrite { file, old, new, notice } => {
                self.app.notice = Some(
                    project::rewrite(&file, &old, &new).map(|()| notice).map_err(|error| error.to_string()),
                )
            }
            Effect::Edit(place) => self.edit(place)?,
            Effect::Export { ref path, .. } if let Err(error) = self.admit_export(path) => {
                self.app.notice = Some(Err(error.to_string()))
            }
            Effect::Export { path, overwrite: false, .. } if path.exists() => {
                self.app.ask(Ask::Overwrite, "it exists; enter replaces", path.to_string_lossy().into())
            }
            Effect::Export { path, waveform, property, signals, .. } => {
                self.in_background(move || {
                    export(&path, &waveform, property, &signals)
                        .map(|()| Done::Notice(Ok(format!("wrote {}", path.display()))))
                });
            }
            Effect::OpenViewer(waveform, property) => {
                let (folder, viewer) = (self.scratch_folder(), self.session.preferences.viewer.clone());
                let done = self.done.0.clone();
                self.app.notice = Some(Ok("starting the viewer…".into()));
                self.in_background(move || {
                    let path = folder?
                        .join(format!("{}.vcd", file_stem(&waveform.design.properties[property].name)));
                    export(&path, &waveform, property, &[])?;
                    let started = |name: &str| drop(done.send(Done::Notice(Ok(format!("opened in {name}")))));
                    external::run_viewer(viewer.as_deref(), &path, started).map(|()| Done::Nothing)
                });
            }
            Effect::LoadWitness(path) => self.load_witness(path),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn admit_export(&self, path: &Path) -> Result<()> {
        let view = &self.app.view;
        let sources = view.results.iter().map(|results| &results.sources).chain([&view.broken_sources]);
        let named = self.session.project.target.files.iter().chain([&self.session.configuration.file]);
        let files = sources.flat_map(|sources| sources.files()).map(Path::to_owned).chain(named.cloned());
        (self.session.exporter.admit)(path, &Vec::from_iter(files))
    }

    fn reconfigure(&mut self) -> std::io::Result<()> {
        let (session, app) = (&mut self.session, &mut self.app);
        let settings = (session.configuration.read)();
        self.misconfigured = settings.as_ref().err().cloned();
        if let Ok((mut project, preferences)) = settings {
            self.projects.take_from(&mut project);
            (app.projects, app.project) = (self.projects.names.clone(), self.projects.open.clone());
            // The user's choice of a task stands until the settings name another, or another design.
            let (old, given) = (
                &session.project.target,
                std::mem::replace(&mut self.given_task, project.target.task.clone()),
            );
            if project.target.files == old.files && project.target.task == given {
                project.target.task.clone_from(&old.task);
            }
            if project.key() != session.project.key() {
                self.lists = Lists::of(&project);
                app.choices = self.lists.stored.clone();
            }
            self.wants.apply_to(&mut project);
            app.against = project.against.as_ref().map(Baseline::title);
            let preferences = preferences.completed(|name| std::env::var(name).ok());
            (app.title, app.task) = (project.target.title(), project.target.task.clone());
            app.theme = Theme::new(preferences.theme, preferences.ascii == Some(true));
            app.keymap = Keymap::new(&preferences.keys);
            self.terminal.set_mouse(preferences.mouse != Some(false))?;
            (session.project, session.preferences) = (project, preferences);
        }
        self.workspace
            .reconfigure(self.misconfigured.clone().map_or_else(|| Ok(session.project.clone()), Err));
        Ok(())
    }

    /// Each task has a history of its own. The user's signals and expressions go along.
    fn start_afresh(&mut self) -> Result<()> {
        let old = std::mem::replace(&mut self.workspace, Workspace::open(self.session.project.clone())?);
        old.stop();
        if let Some(error) = &self.misconfigured {
            self.workspace.reconfigure(Err(error.clone()));
        }
        let old = std::mem::replace(&mut self.app, self.session.app(&self.projects));
        (self.app.choices, self.app.ticket, self.app.suspects.ticket) =
            (old.choices, old.ticket + 1, old.suspects.ticket + 1);
        let _ = self.ranker.jobs.send((self.app.suspects.ticket, None));
        Ok(())
    }

    fn edit(&mut self, place: Option<Place>) -> Result<()> {
        let (file, line) = place.map_or((self.session.project.target.files[0].clone(), 1), |place| {
            (place.file.to_path_buf(), place.line)
        });
        if self.app.against.is_some() && !file.exists() {
            self.app.notice = Some(Ok("that is the old version, which has no file to edit".into()));
            return Ok(());
        }
        let editor = self.session.preferences.editor.as_deref().unwrap_or("vi");
        let outcome = match external::editor_command(editor, &file, line) {
            Ok(mut command) => self
                .terminal
                .lend(|| self.signals.run_in_front(&mut command))?
                .map_err(Code::MissingTool.because(format!("cannot run {editor}; set $EDITOR"))),
            Err(error) => Err(error),
        };
        self.app.notice = outcome.err().map(|error| Err(error.to_string()));
        Ok(())
    }

    fn load_witness(&mut self, path: PathBuf) {
        let design = self.app.results().map(|results| results.findings.design.clone());
        self.in_background(move || {
            let design =
                design.ok_or_else(|| Code::Usage.error("there is no design to run the witness on"))?;
            let trace = read_witness(&path, &design)?;
            let breaks = replay(&design, &[Arc::new(trace.clone())], &|| false)[0]
                .failures
                .last()
                .map(|failure| failure.property);
            Ok(Done::Witness(
                path.file_name().unwrap_or_default().to_string_lossy().into(),
                trace,
                design,
                breaks,
            ))
        });
    }

    fn scratch_folder(&mut self) -> std::io::Result<PathBuf> {
        let folder = self
            .scratch
            .take()
            .map_or_else(|| tempfile::Builder::new().prefix("firstfail-").tempdir(), Ok)?;
        Ok(self.scratch.insert(folder).path().to_owned())
    }

    fn in_background(&self, work: impl FnOnce() -> Result<Done> + Send + 'static) {
        let done = self.done.0.clone();
        std::thread::spawn(move || {
            done.send(work().unwrap_or_else(|error| Done::Notice(Err(error.to_string())))).is_ok()
        });
    }

    fn finish(&mut self, done: Done) -> std::io::Result<()> {
        let is_current = |design: &Arc<Design>| {
            self.app.results().is_some_and(|results| Arc::ptr_eq(&results.findings.design, design))
        };
        match done {
            Done::Nothing => {}
            Done::Typed(typed) => self.app.receive_typed(typed),
            Done::ConfigurationSaved => self.reconfigure()?,
            Done::Notice(notice) => self.app.notice = Some(notice),
            Done::SetUp => {
                self.app.notice = Some(Ok("installed pyslang".into()));
                self.workspace.rerun();
            }
            Done::Witness(name, trace, design, breaks) if is_current(&design) => {
                self.app.show_witness(name, trace, breaks)
            }
            Done::Witness(..) => {
                self.app.notice = Some(Err("the design changed while the witness was read".into()))
            }
        }
        Ok(())
    }
}
