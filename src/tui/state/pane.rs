//! The parts of the screen that can have the focus.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pane {
    #[default]
    List,
    /// Or the answer to "why", while there is a question.
    Trace,
    Source,
    Suspects,
}
