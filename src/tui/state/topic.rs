//! The evidence that the lower pane is showing, or waiting for.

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
    pub fn name(&self) -> &'static str {
        match self {
            Self::Failure => "counterexample",
            Self::Replay => "old failing inputs",
            Self::Trigger => "a run that triggers it",
            Self::Induction => "counterexample to induction",
            Self::Route(_) => "the run asked for",
        }
    }
}
