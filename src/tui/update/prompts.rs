//! Questions on the bottom line.

use std::path::PathBuf;

use crossterm::event::KeyCode;

use crate::analysis::route::Pin;
use crate::keys::Key;
use crate::state::app::{App, Ask, Effect, Prompt};
use crate::state::rows::Row;

/// Bounds the memory that a slip of the finger can ask for.
const MOST_ADDED_CYCLES: usize = 100_000;

impl App {
    pub fn ask(&mut self, ask: Ask, label: &str, text: String) {
        let text = self.mistyped.take().filter(|old| old.ask == ask).map_or(text, |old| old.text);
        self.prompt = Some(Prompt { ask, label: label.into(), text });
    }

    pub(super) fn press_in_prompt(&mut self, key: Key) {
        let Some(mut prompt) = self.prompt.take() else { return };
        match key.code {
            KeyCode::Enter => {
                if let Err(cause) = self.answer(prompt.ask, prompt.text.trim()) {
                    self.notice = Some(Err(cause));
                    // An expression is too long to type again for one slip.
                    self.mistyped = Some(prompt).filter(|prompt| prompt.ask == Ask::Search);
                }
            }
            KeyCode::Esc if prompt.ask == Ask::Filter => self.change_list(|list| list.filter.clear()),
            KeyCode::Esc => {}
            _ => {
                match (key.type_into(&mut prompt.text), prompt.ask) {
                    (true, Ask::Filter) => self.change_list(|list| list.filter.clone_from(&prompt.text)),
                    // Consent to replace one file is not consent to replace another.
                    (true, Ask::Overwrite) => (prompt.ask, prompt.label) = (Ask::Export, "export to".into()),
                    _ => {}
                }
                self.prompt = Some(prompt);
            }
        }
    }

    fn answer(&mut self, ask: Ask, text: &str) -> Result<(), String> {
        let path = || PathBuf::from(&*shellexpand::tilde(text));
        let trace = self.latest_trace();
        match (ask, self.wave.as_mut().zip(trace)) {
            (Ask::Filter, _) => {}
            (Ask::RunOn, Some((wave, trace))) => {
                let cycles = wave.cycles();
                let added = if text.is_empty() {
                    Some(1)
                } else {
                    text.parse().ok().filter(|added| (1..=MOST_ADDED_CYCLES).contains(added))
                };
                let added =
                    added.ok_or(format!("expected a number of cycles from 1 to {MOST_ADDED_CYCLES}"))?;
                if self.is_exploring() {
                    self.pin(Pin { cycle: cycles + added - 1, value: None })?;
                } else {
                    self.try_trace(trace.resized(trace.cycles() + added));
                }
            }
            _ if text.is_empty() => {}
            (Ask::Witness, _) => self.effects.push(Effect::LoadWitness(path())),
            (Ask::Search, _) => self.search(text)?,
            (Ask::Expression | Ask::Reach, _) => self.read_typed(ask, text)?,
            (Ask::Pin, _) => self.pin_value(text)?,
            (Ask::Text, _) => {
                self.source.sought = text.into();
                self.find_text()?
            }
            (_, None) => return Err("the trace has gone".into()),
            (Ask::Cycle, Some((wave, _))) => {
                let cycle = text.parse().ok().filter(|&cycle| cycle < wave.cycles());
                wave.go_to(cycle.ok_or(format!("expected a cycle from 0 to {}", wave.cycles() - 1))?);
            }
            (Ask::Value, Some((wave, trace))) => {
                let (radix, width) =
                    (wave.radix(&self.choices, wave.selected()), wave.selected().edges(wave.design()).len());
                let named = wave.names(&self.choices, wave.selected()).iter().find(|(name, _)| name == text);
                let changed = named
                    .map(|(_, bits)| bits.clone())
                    .or(radix.parse(text, width))
                    .and_then(|bits| wave.with_value(&trace, &bits));
                self.try_trace(
                    changed.ok_or(format!("expected a {} value of at most {width} bits", radix.name()))?,
                );
            }
            (Ask::Export | Ask::Overwrite, Some((wave, _))) => {
                let (waveform, property) = (wave.analysis.waveform.clone(), wave.property);
                let signals = wave
                    .rows
                    .iter()
                    .filter_map(|&row| if let Row::Signal(signal) = row { Some(signal) } else { None })
                    .collect();
                self.effects.push(Effect::Export {
                    path: path(),
                    waveform,
                    property,
                    signals,
                    overwrite: ask == Ask::Overwrite,
                });
            }
        }
        Ok(())
    }
}
