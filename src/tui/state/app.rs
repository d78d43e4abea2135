//! Everything that the interface knows.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Place};
use coverage::{Coverage, Line};
use diagnostic::Code;
use evidence::{Counterexample, Trace, Waveform};
use ratatui::layout::Rect;
use rustc_hash::FxHashMap;
use workspace::{History, Results, View};

use super::coverage::{CoveragePane, CoverageRow};
use super::list::List;
pub use super::pane::Pane;
use super::picker::Picker;
use super::rows::Choices;
use super::source::SourcePane;
use super::suspects::Suspects;
use super::topic::{Showing, Topic};
use super::wants::Want;
use super::wave::Wave;
use super::why::Question;
use crate::analysis::catalog::Catalog;
use crate::analysis::reading::Exhibit;
use crate::analysis::route::Pin;
use crate::analysis::{analyst, ranker};
use crate::keys::{Action, Keymap};
use crate::preferences::Preferences;
use crate::theme::Theme;

/// Something for the session to do in the world.
pub enum Effect {
    Quit,
    Suspend,
    Rerun,
    /// Install pyslang, and then run again.
    SetUp,
    Pause(bool),
    Prefer(usize),
    Analyse(u64, analyst::Job),
    Rank(u64, Option<Box<ranker::Job>>),
    /// Read what was typed in answer to a question.
    Read(Ask, String, Arc<Catalog>),
    SwitchTask(String),
    SwitchProject(String),
    Want(Want),
    /// Give a source a new text, if it still has the old one, and then say so.
    Rewrite {
        file: Arc<Path>,
        old: String,
        new: String,
        notice: String,
    },
    /// Without a place, the design's first file.
    Edit(Option<Place>),
    Export {
        path: PathBuf,
        waveform: Arc<Waveform>,
        property: usize,
        /// Those that have rows.
        signals: Vec<usize>,
        overwrite: bool,
    },
    OpenViewer(Arc<Waveform>, usize),
    LoadWitness(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ask {
    Filter,
    Cycle,
    Value,
    RunOn,
    Export,
    /// The file to export to exists.
    Overwrite,
    Witness,
    Search,
    Expression,
    Reach,
    /// A value that a route must have, or must not.
    Pin,
    /// To find in the source.
    Text,
}

pub struct Prompt {
    pub ask: Ask,
    pub label: String,
    pub text: String,
}

/// A line in place of the key hints, until the next key.
pub type Notice = Result<String, String>;

/// What to go to once the trace has come.
pub enum Awaited {
    Cycle(usize),
    /// By its key.
    Row(String),
}

/// Where things were last drawn, for the mouse and for paging.
#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub screen: Rect,
    pub list: Rect,
    pub first: Rect,
    pub why: Rect,
    pub suspects: Rect,
    pub coverage: Rect,
    /// The code of the source pane, and the line and the column at its corner.
    pub code: Rect,
    pub code_corner: (usize, usize),
    /// The rows of the trace, and the part of those that has the waves.
    pub rows: Rect,
    pub waves: Rect,
    pub picker: Rect,
    pub first_scroll: usize,
    pub why_scroll: usize,
}

pub struct App {
    pub title: String,
    pub task: Option<String>,
    /// Their names, if there are several, and that of the open one.
    pub projects: Vec<String>,
    pub project: Option<String>,
    /// The version that the design is compared with, in a few words.
    pub against: Option<String>,
    pub theme: Theme,
    pub keymap: Keymap,
    pub view: View,
    pub history: History,
    /// How long the engine has worked on this revision.
    pub elapsed: Duration,
    pub paused: bool,

    pub focus: Pane,
    pub list: List,
    pub list_is_outdated: bool,
    pub topic: Option<Topic>,
    /// The kind of trace that the user has asked for, for this property.
    pub wish: Option<Showing>,
    /// A trace that took a search, kept so that it need not be found again.
    pub found: Option<(Arc<Trace>, Exhibit)>,
    /// Present when no trace is on its way, with any cause to tell.
    pub no_trace: Option<String>,
    /// By name, the failures of the revision before, each with its design.
    pub old_failures: FxHashMap<String, (Arc<Design>, Counterexample)>,
    pub catalog: Option<Arc<Catalog>>,
    /// Counts requests to the analyst, so that a late answer is dropped.
    pub ticket: u64,
    pub wave: Option<Wave>,
    /// Actions on a trace that came while it was being simulated.
    pub deferred: Vec<Action>,
    pub awaited: Option<Awaited>,
    /// The assertions that the selected property's proof assumed, once worked out.
    pub assumed: Option<Vec<usize>>,
    /// The user's changed traces, latest last.
    pub what_ifs: Vec<Arc<Trace>>,
    /// The name of a witness file at the bottom of `what_ifs`.
    pub witness: Option<String>,
    pub choices: Choices,
    pub questions: Vec<Question>,
    /// Where the hierarchy was last open.
    pub scope: String,
    /// What the user has added to the question that a route answers, latest last.
    pub pins: Vec<Pin>,
    /// The last search in a trace.
    pub sought: String,
    pub source: SourcePane,
    pub suspects: Suspects,
    pub coverage: CoveragePane,
    pub shows_values: bool,
    pub is_full_screen: bool,

    pub picker: Option<Picker>,
    pub prompt: Option<Prompt>,
    /// The last expression, if it was refused.
    pub mistyped: Option<Prompt>,
    pub notice: Option<Notice>,
    pub areas: Areas,
    pub effects: Vec<Effect>,
}

impl App {
    pub fn new(title: String, preferences: &Preferences) -> Self {
        Self {
            title,
            task: None,
            projects: Vec::new(),
            project: None,
            against: None,
            theme: Theme::new(preferences.theme, preferences.ascii == Some(true)),
            keymap: Keymap::new(&preferences.keys),
            view: View::default(),
            history: History::default(),
            elapsed: Duration::ZERO,
            paused: false,
            focus: Pane::List,
            list: List::default(),
            list_is_outdated: false,
            topic: None,
            wish: None,
            found: None,
            no_trace: Some(String::new()),
            old_failures: FxHashMap::default(),
            catalog: None,
            awaited: None,
            sought: String::new(),
            scope: String::new(),
            pins: Vec::new(),
            source: SourcePane::default(),
            suspects: Suspects::default(),
            coverage: CoveragePane::default(),
            ticket: 0,
            wave: None,
            deferred: Vec::new(),
            assumed: None,
            what_ifs: Vec::new(),
            witness: None,
            choices: Choices::default(),
            questions: Vec::new(),
            shows_values: false,
            is_full_screen: false,
            picker: None,
            prompt: None,
            mistyped: None,
            notice: None,
            areas: Areas::default(),
            effects: Vec::new(),
        }
    }

    pub fn results(&self) -> Option<&Results> {
        self.view.results.as_ref()
    }

    pub fn has_no_property(&self) -> bool {
        self.view.has_error(Code::NoProperty) && self.against.is_none()
    }

    pub fn covered(&self) -> Option<&Coverage> {
        self.results()?.coverage.as_ref()
    }

    /// The line that is selected in the list of coverage, while that is open.
    pub fn covered_line(&self) -> Option<Line<'_>> {
        match self.coverage.current().filter(|_| self.coverage.is_open)? {
            CoverageRow::Line(place) => self.covered()?.line(place),
            CoverageRow::Module(_) => None,
        }
    }

    /// Whether a design is being read or solved.
    pub fn is_busy(&self) -> bool {
        self.view.is_loading()
            || (self.view.error.is_none()
                && !self.paused
                && self.results().is_some_and(|results| !results.findings.finished))
    }

    /// The assertions whose counterexamples, as found, start with this one's failure.
    pub fn followers(&self, cause: usize) -> impl Iterator<Item = usize> {
        let findings = self.results().map(|results| &results.findings);
        let assertions = findings.into_iter().flat_map(|findings| {
            findings.of_assertions().filter_map(|(_, finding)| finding.failure.as_ref())
        });
        assertions.filter(move |failure| failure.preceded_by.contains(&cause)).map(|failure| failure.property)
    }
}
