//! Where some source text is.

use std::ops::Range;

use circuit::Place;
use rtl::Span;

/// From one place in a file to another, each a line from 1 and the bytes before it in that line.
pub type Extent = Range<(usize, usize)>;

/// Some source text, in one instance of its module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spot {
    pub place: Place,
    pub extent: Extent,
    pub instance: usize,
}

impl Spot {
    /// `None` for text that the user has not written.
    pub(super) fn new(rtl: &rtl::Design, span: Span, instance: usize) -> Option<Self> {
        let file = rtl.files.get(span.file as usize)?;
        let extent = file.position(span.start)..file.position(span.end.max(span.start));
        Some(Self { place: Place { file: file.path.clone()?, line: extent.start.0 }, extent, instance })
    }
}
