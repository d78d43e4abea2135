//! Which cycles of a trace are on the screen, and in which columns.

use std::ops::Range;

/// Columns for one cycle, at zoom 0 and up. Below 0, each step doubles the cycles in one column.
const WIDTHS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 20];
/// A trace opens at the largest of these zooms that shows it whole, or else at the least.
const OPENING_ZOOMS: Range<i32> = 3..7;

#[derive(Clone, Copy, Default)]
pub struct Viewport {
    /// `None` until the user zooms.
    chosen_zoom: Option<i32>,
    zoom: i32,
    first: usize,
    columns: usize,
    cycles: usize,
}

impl Viewport {
    /// Takes the size of the pane and the trace, and scrolls just enough to show the cursor.
    pub fn fit(&mut self, columns: usize, cycles: usize, cursor: usize) {
        (self.columns, self.cycles) = (columns.max(1), cycles);
        let whole = OPENING_ZOOMS.rev().find(|&zoom| cycles * WIDTHS[zoom as usize] <= columns);
        self.zoom = self.chosen_zoom.or(whole).unwrap_or(OPENING_ZOOMS.start);
        let (span, step) = (self.span(), self.cycles_per_column());
        let margin = (span / 8).min(cursor);
        self.first = self.first.min(cursor - margin).max((cursor + 1 + span / 8).saturating_sub(span));
        self.first = self.first.min(cycles.saturating_sub(span).next_multiple_of(step));
        // Whole columns keep the picture steady while scrolling.
        self.first = self.first.next_multiple_of(step).min(cursor / step * step);
    }

    pub fn zoom(&mut self, by: i32) {
        if by > 0 || self.zoom > 0 || self.span() < self.cycles {
            self.zoom = (self.zoom + by).min(WIDTHS.len() as i32 - 1);
            self.chosen_zoom = Some(self.zoom);
        }
    }

    pub fn zoom_to_fit(&mut self) {
        let fits = |&zoom: &i32| Self { zoom, ..*self }.span() >= self.cycles;
        self.chosen_zoom = (-(usize::BITS as i32 / 2)..WIDTHS.len() as i32).rev().find(fits);
    }

    /// How many cycles fit the pane.
    pub fn span(&self) -> usize {
        (self.columns / self.columns_per_cycle()).max(1) * self.cycles_per_column()
    }

    pub fn columns_per_cycle(&self) -> usize {
        WIDTHS[self.zoom.max(0) as usize]
    }

    pub fn cycles_per_column(&self) -> usize {
        1 << (-self.zoom).max(0)
    }

    /// The cycles that a column shows; none past the end of the trace.
    pub fn cycles_in(&self, column: usize) -> Range<usize> {
        let start = self.first + column / self.columns_per_cycle() * self.cycles_per_column();
        start.min(self.cycles)..(start + self.cycles_per_column()).min(self.cycles)
    }

    /// The columns of a cycle; none if it is off the screen.
    pub fn columns_of(&self, cycle: usize) -> Range<usize> {
        let start = cycle
            .checked_sub(self.first)
            .map_or(self.columns, |offset| offset / self.cycles_per_column() * self.columns_per_cycle());
        start.min(self.columns)..(start + self.columns_per_cycle()).min(self.columns)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(testing::config(2000))]

        #[test]
        fn the_cursor_is_always_on_the_screen(columns in 1..200usize, cycles in 1..20_000usize, moves in prop::collection::vec((-1..=1i32, 0.0..1.0f64), 1..30)) {
            let mut viewport = Viewport::default();
            for (zoom, place) in moves {
                let cursor = (place * cycles as f64) as usize;
                viewport.zoom(zoom);
                viewport.fit(columns, cycles, cursor);
                let shown = viewport.columns_of(cursor);
                prop_assert!(!shown.is_empty());
                prop_assert!(viewport.cycles_in(shown.start).contains(&cursor));
            }
        }
    }
}
