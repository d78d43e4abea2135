//! The line of source that the user is looking at, and their place while they read on from it.

use circuit::Place;
use explain::{Extent, Spot};
use unicode_width::UnicodeWidthChar;

use super::pane::Pane;

/// A line in one instance of its module, and any text in it that is meant above all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sight {
    pub place: Place,
    pub instance: usize,
    pub extent: Option<Extent>,
}

#[derive(Default)]
pub struct SourcePane {
    /// What the pane shows. It follows the other panes, except while it has the focus.
    pub sight: Option<Sight>,
    /// Where the user has jumped from, latest last.
    pub trail: Vec<Sight>,
    /// How many lines lie above the pane; `None` puts the line in sight in its middle.
    pub top: Option<usize>,
    /// How many columns lie to its left.
    pub left: usize,
    /// The pane to go back to.
    pub came_from: Pane,
    pub sought: String,
}

impl From<Place> for Sight {
    fn from(place: Place) -> Self {
        Self { place, instance: 0, extent: None }
    }
}

impl Sight {
    pub fn line_of(spot: Spot) -> Self {
        Self { place: spot.place, instance: spot.instance, extent: None }
    }

    pub fn text_of(spot: Spot) -> Self {
        Self { extent: Some(spot.extent.clone()), ..Self::line_of(spot) }
    }
}

const TAB: usize = 4;

/// The characters of a line as they are drawn, each with its place in bytes and its column.
pub fn columns(line: &str) -> impl Iterator<Item = (usize, usize, char)> {
    line.char_indices().scan(0, |next, (byte, c)| {
        let column = *next;
        *next += if c == '\t' { TAB - column % TAB } else { c.width().unwrap_or(1) };
        Some((byte, column, c))
    })
}

pub fn byte_at(line: &str, column: usize) -> usize {
    columns(line).find(|&(_, own, _)| own >= column).map_or(line.len(), |(byte, ..)| byte)
}
