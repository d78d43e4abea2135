//! What the user can do with a typed expression: search for it, give it a row, and reach it.

use std::sync::Arc;

use explain::Expression;
use itertools::Itertools;

use crate::analysis::catalog::Catalog;
use crate::state::app::{App, Ask, Awaited, Effect, Pane, Prompt};
use crate::state::topic::Showing;

/// What has come of an `Effect::Read`.
pub struct Typed {
    ask: Ask,
    text: String,
    catalog: Arc<Catalog>,
    expression: Result<Arc<Expression>, String>,
}

impl Typed {
    pub fn read(ask: Ask, text: String, catalog: Arc<Catalog>) -> Self {
        Self { expression: catalog.read(&text), ask, text, catalog }
    }
}

impl App {
    /// A bare value is one of the selected row, as that shows it.
    pub(super) fn search(&mut self, text: &str) -> Result<(), String> {
        let wave = self.wave.as_ref().ok_or("the trace has gone")?;
        let (catalog, waveform) = (&wave.analysis.catalog, &wave.analysis.waveform);
        let Some(signal) = wave.selected().signal().map(|signal| &catalog.design.signals[signal]) else {
            return self.read_typed(Ask::Search, text);
        };
        let is_digits =
            text.chars().all(|c| c.is_ascii_hexdigit() || c == '-') && catalog.find(text).is_none();
        let number =
            wave.radix(&self.choices, wave.selected()).parse(text, signal.bits.len()).filter(|_| is_digits);
        let named = signal.value_names().iter().find(|(name, _)| name == text).map(|(_, bits)| bits.clone());
        let Some(bits) = number.or(named).or_else(|| Expression::literal(text, signal.bits.len())) else {
            return self.read_typed(Ask::Search, text);
        };
        let has_value = |&cycle: &usize| {
            signal.bits.iter().map(|&bit| waveform.value(bit, cycle)).eq(bits.iter().copied())
        };
        self.go_to_match(text, &(0..waveform.cycles()).filter(has_value).collect_vec())
    }

    pub(super) fn read_typed(&mut self, ask: Ask, text: &str) -> Result<(), String> {
        let catalog = self.catalog.clone().ok_or("the design is still being read")?;
        self.effects.push(Effect::Read(ask, text.into(), catalog));
        Ok(())
    }

    pub fn receive_typed(&mut self, typed: Typed) {
        if let Err(cause) = self.use_typed(&typed) {
            self.notice = Some(Err(cause));
            self.mistyped = Some(Prompt { ask: typed.ask, label: String::new(), text: typed.text });
        }
    }

    fn use_typed(&mut self, Typed { ask, text, catalog, expression }: &Typed) -> Result<(), String> {
        let expression = expression.clone()?;
        if *ask == Ask::Search {
            let analysis = &self.wave.as_ref().ok_or("the trace has gone")?.analysis;
            if !Arc::ptr_eq(&analysis.catalog, catalog) {
                // Its edges are those of another design.
                self.effects.push(Effect::Read(*ask, text.clone(), analysis.catalog.clone()));
                return Ok(());
            }
            return self.go_to_match(text, &expression.cycles(&analysis.waveform).ones().collect_vec());
        }
        if !self.choices.expressions.contains(text) {
            self.choices.expressions.push(text.clone());
        }
        (self.awaited, self.focus) = (Some(Awaited::Row(text.clone())), Pane::Trace);
        match ask {
            Ask::Reach => {
                self.pins.clear();
                self.wish_for(Some(Showing::Route(text.clone())))
            }
            _ => self.request_analysis(),
        }
        Ok(())
    }

    /// Goes to the next of these cycles, round the end of the trace.
    fn go_to_match(&mut self, text: &str, cycles: &[usize]) -> Result<(), String> {
        let wave = self.wave.as_mut().ok_or("the trace has gone")?;
        self.sought = text.into();
        let place = cycles.iter().position(|&cycle| cycle > wave.cursor).unwrap_or(0);
        wave.go_to(*cycles.get(place).ok_or(format!("`{text}` holds in no cycle of this trace"))?);
        self.notice = Some(Ok(format!("`{text}`: match {} of {}", place + 1, cycles.len())));
        Ok(())
    }
}
