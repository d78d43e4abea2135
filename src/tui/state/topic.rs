//! The evidence that the lower pane is showing, or waiting for.

use circuit::Place;
use evidence::Trace;

/// A kind of trace for a property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Showing {
    Failure,
    /// The inputs that failed before the last edit.
    Replay,
    Trigger,
    Induction,
    /// A run that reaches this expression.
    Route(String),
    /// One on which a wrong version of this line shows.
    Escape(Place),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Topic {
    pub revision: u64,
    pub property: usize,
    pub showing: Option<Showing>,
    /// Only compared, to notice a better counterexample.
    pub trace: Option<*const Trace>,
    pub proof: Option<usize>,
}

impl Showing {
    /// Whether it is about something other than the selected property.
    pub fn stands_alone(&self) -> bool {
        matches!(self, Self::Route(_) | Self::Escape(_))
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Failure => "counterexample",
            Self::Replay => "old failing inputs",
            Self::Trigger => "a run that triggers it",
            Self::Induction => "counterexample to induction",
            Self::Escape(_) => "an escape",
            Self::Route(_) => "the run asked for",
        }
    }
}
