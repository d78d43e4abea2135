//! What the user can do with a typed expression: search for it, give it a row, and reach it.

use explain::Formula;

use crate::state::app::{App, Awaited, Pane};
use crate::state::radix::Radix;
use crate::state::topic::Showing;

impl App {
    /// Goes to the next cycle in which the text holds, round the end of the trace.
    pub(super) fn search(&mut self, text: &str) -> Result<(), String> {
        let wave = self.wave.as_mut().ok_or("the trace has gone")?;
        let (catalog, signal) = (&wave.analysis.catalog, wave.selected().signal());
        let signal = signal.map(|signal| &catalog.design.signals[signal]);
        let radix = wave.radix(&self.choices, wave.selected());
        // A bare number is read as the row shows it.
        let is_digits = !text.is_empty()
            && text.chars().all(|c| c.is_ascii_hexdigit() || c == '-')
            && catalog.find(text).is_none();
        let bits = signal.filter(|_| is_digits).and_then(|signal| radix.parse(text, signal.bits.len()));
        let literal = bits.map(|bits| format!("{}'b{}", bits.len(), Radix::Binary.format(&bits)));
        let formula = Formula::parse_search(
            literal.as_deref().unwrap_or(text),
            signal,
            &catalog.design,
            catalog.guide(),
        )?;
        let cycles = formula.cycles(&wave.analysis.waveform);
        self.sought = text.into();
        let next = cycles.ones().find(|&cycle| cycle > wave.cursor).or(cycles.minimum());
        wave.go_to(next.ok_or(format!("`{text}` holds in no cycle of this trace"))?);
        let (place, count) = (cycles.count_ones(..wave.cursor + 1), cycles.count_ones(..));
        self.notice = Some(Ok(format!("`{text}`: match {place} of {count}")));
        Ok(())
    }

    pub(super) fn add_expression(&mut self, text: &str) -> Result<(), String> {
        self.keep_expression(text)?;
        (self.awaited, self.focus) = (Some(Awaited::Row(text.into())), Pane::Trace);
        self.request_analysis();
        Ok(())
    }

    pub(super) fn reach(&mut self, text: &str) -> Result<(), String> {
        self.keep_expression(text)?;
        (self.awaited, self.focus) = (Some(Awaited::Row(text.into())), Pane::Trace);
        self.wish_for(Some(Showing::Route(text.into())));
        Ok(())
    }

    fn keep_expression(&mut self, text: &str) -> Result<(), String> {
        self.catalog.as_ref().ok_or("the design is still being read")?.formula(text)?;
        if !self.choices.expressions.iter().any(|own| own == text) {
            self.choices.expressions.push(text.into());
        }
        Ok(())
    }
}
