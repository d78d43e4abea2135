//! Everything that the interface knows.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ratatui::layout::Rect;

use super::list::List;
use super::picker::Picker;
use super::rows::Choices;
use super::wave::Wave;
use super::why::Question;
use crate::circuit::Place;
use crate::evidence::{Trace, Waveform};
use crate::tui::analysis::analyst::Job;
use crate::tui::keys::{Action, Keymap};
use crate::tui::preferences::Preferences;
use crate::tui::theme::Theme;
use crate::workspace::{History, Results, View};

/// Something for the session to do in the world.
pub enum Effect {
    Quit,
    Suspend,
    Rerun,
    /// Install pyslang, and then run again.
    SetUp,
    Pause(bool),
    Prefer(usize),
    Analyse(u64, Job),
    /// Without a place, the design's first file.
    Edit(Option<Place>),
    Export {
        path: PathBuf,
        waveform: Arc<Waveform>,
        property: usize,
        overwrite: bool,
    },
    OpenViewer(Arc<Waveform>, usize),
    LoadWitness(PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    List,
    Trace,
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
}

pub struct Prompt {
    pub ask: Ask,
    pub label: String,
    pub text: String,
}

/// A line in place of the key hints, until the next key.
pub type Notice = Result<String, String>;

/// The evidence that the lower pane is showing, or waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Subject {
    pub revision: u64,
    pub property: usize,
    /// Only compared, to notice a better counterexample.
    pub trace: Option<*const Trace>,
    pub proof: Option<usize>,
}

/// Where things were last drawn, for the mouse and for paging.
#[derive(Clone, Copy, Default)]
pub struct Areas {
    pub screen: Rect,
    pub list: Rect,
    pub first: Rect,
    pub why: Rect,
    /// The rows of the trace, and the part of those that has the waves.
    pub rows: Rect,
    pub waves: Rect,
    pub picker: Rect,
    pub first_scroll: usize,
    pub why_scroll: usize,
}

pub struct App {
    pub title: String,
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
    pub subject: Option<Subject>,
    /// Counts requests to the analyst, so that a late answer is dropped.
    pub ticket: u64,
    pub wave: Option<Wave>,
    /// Actions on a trace that came while it was being simulated.
    pub deferred: Vec<Action>,
    /// The assertions that the selected property's proof assumed, once worked out.
    pub assumed: Option<Vec<usize>>,
    /// The user's changed traces, latest last.
    pub what_ifs: Vec<Arc<Trace>>,
    /// The name of a witness file at the bottom of `what_ifs`.
    pub witness: Option<String>,
    pub choices: Choices,
    pub questions: Vec<Question>,
    pub shows_values: bool,
    pub is_full_screen: bool,

    pub picker: Option<Picker>,
    pub prompt: Option<Prompt>,
    pub notice: Option<Notice>,
    pub areas: Areas,
    pub effects: Vec<Effect>,
}

impl App {
    pub fn new(title: String, preferences: &Preferences) -> Self {
        Self {
            title,
            theme: Theme::new(preferences.theme, preferences.ascii == Some(true)),
            keymap: Keymap::new(&preferences.keys),
            view: View::default(),
            history: History::default(),
            elapsed: Duration::ZERO,
            paused: false,
            focus: Pane::List,
            list: List::default(),
            list_is_outdated: false,
            subject: None,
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
            notice: None,
            areas: Areas::default(),
            effects: Vec::new(),
        }
    }

    pub fn results(&self) -> Option<&Results> {
        self.view.results.as_ref()
    }

    /// Whether a design is being read or solved.
    pub fn is_busy(&self) -> bool {
        self.view.is_loading()
            || (self.view.error.is_none()
                && !self.paused
                && self.results().is_some_and(|results| !results.findings.finished))
    }

    /// The source line that the user is looking at.
    pub fn place(&self) -> Option<Place> {
        let design = &self.results().map(|results| &results.findings.design);
        let in_trace = self
            .wave
            .as_ref()
            .filter(|_| self.focus == Pane::Trace)
            .and_then(|wave| wave.selected().place(wave.design()));
        let in_question = self
            .questions
            .last()
            .zip(self.wave.as_ref())
            .and_then(|(question, wave)| question.row.place(wave.design()));
        let in_list = design
            .zip(self.list.selected)
            .and_then(|(design, property)| design.properties[property].place.as_ref());
        self.view
            .error
            .as_ref()
            .and_then(|error| error.place())
            .or(in_question.or(in_trace).or(in_list).cloned())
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
