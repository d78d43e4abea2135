//! One evaluation of something that can go wrong, from which an automatic check is made.

use circuit::Auto;
use rtl::Span;

use crate::{Net, Ticking, Word};

pub struct Risk {
    pub kind: Auto,
    /// What the check is named after.
    pub label: String,
    /// That of what can go wrong, and that of the line which the check has.
    pub spans: [Span; 2],
    pub instance: usize,
    pub ticking: Option<Ticking>,
    pub goes_wrong: Net,
    pub state: Word,
    pub is_enum: bool,
    /// For the record.
    pub terms: Vec<usize>,
    pub branch: Option<usize>,
}
