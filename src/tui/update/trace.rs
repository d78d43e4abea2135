//! The actions that work on the trace.

use std::sync::Arc;

use circuit::{Expect, file_stem};
use evidence::Trace;

use crate::keys::Action;
use crate::state::app::{App, Ask, Awaited, Effect, Pane};
use crate::state::rows::Row;
use crate::state::wave::Wave;
use crate::state::why::Question;

impl App {
    pub(super) fn act_on_trace(&mut self, action: Action) {
        let Some(wave) = &mut self.wave else {
            if self.no_trace.is_none() {
                self.deferred.push(action);
            } else {
                self.notice = Some(Ok("that needs a trace: select a property that fails".into()));
            }
            return;
        };
        // The user is working on this one now, so the selection stops following the first failure.
        self.list.chosen = true;
        let (cursor, page) = (wave.cursor, wave.viewport.span());
        let stride = wave.viewport.cycles_per_column();
        match action {
            Action::Left => wave.go_to(cursor.saturating_sub(stride)),
            Action::Right => wave.go_to(cursor + stride),
            Action::PageLeft => wave.go_to(cursor.saturating_sub(page)),
            Action::PageRight => wave.go_to(cursor + page),
            Action::FirstCycle => wave.go_to(0),
            Action::LastCycle => wave.go_to(usize::MAX),
            Action::FailingCycle => self.jump(
                |wave| wave.analysis.failing_cycle(wave.property),
                "the property does not fail on this trace",
            ),
            Action::PreviousEdge => self.jump(|wave| wave.edge(false), "no earlier edge"),
            Action::NextEdge => self.jump(|wave| wave.edge(true), "no later edge"),
            Action::GoTo => self.ask(Ask::Cycle, "go to cycle", String::new()),
            Action::NextMatch if !self.sought.is_empty() => {
                if let Err(cause) = self.search(&self.sought.clone()) {
                    self.notice = Some(Err(cause));
                }
            }
            Action::Search | Action::NextMatch => {
                self.ask(Ask::Search, "search for a value or an expression", String::new())
            }
            Action::Expression => self.ask(Ask::Expression, "expression to add", String::new()),
            Action::ZoomIn => wave.viewport.zoom(1),
            Action::ZoomOut => wave.viewport.zoom(-1),
            Action::ZoomToFit => wave.viewport.zoom_to_fit(),
            Action::Marker => wave.marker = Some(cursor).filter(|_| wave.marker != Some(cursor)),
            Action::Values => self.shows_values ^= true,
            Action::Export => {
                let name = format!("{}.vcd", file_stem(&wave.design().properties[wave.property].name));
                self.ask(Ask::Export, "export to (.vcd, .gtkw, or .wit for a witness)", name);
            }
            Action::Viewer => {
                self.effects.push(Effect::OpenViewer(wave.analysis.waveform.clone(), wave.property))
            }
            Action::Select if self.focus == Pane::List => self.focus = Pane::Trace,
            _ => {
                self.focus = Pane::Trace;
                self.act_in_trace_pane(action);
            }
        }
    }

    fn act_in_trace_pane(&mut self, action: Action) {
        match action {
            Action::FullScreen => self.is_full_screen ^= true,
            Action::Why | Action::Select => self.ask_why(),
            Action::Back => {
                self.questions.pop();
                self.show_question();
            }
            Action::Cause => self.go_to_cause(),
            Action::Add | Action::Find => self.open_signals(),
            Action::Hierarchy => self.open_hierarchy(&self.scope.clone()),
            Action::Change if self.is_exploring() => self.ask_for_pin(),
            Action::Undo if self.is_exploring() => self.unpin(),
            Action::Change => self.change_input(),
            Action::RunOn => self.ask(Ask::RunOn, "cycles to add (1)", String::new()),
            Action::Undo => self.undo(),
            Action::Remove
            | Action::Pin
            | Action::MoveUp
            | Action::MoveDown
            | Action::Expand
            | Action::Radix => self.arrange(action),
            _ => {}
        }
    }

    fn jump(&mut self, target: impl Fn(&Wave) -> Option<usize>, otherwise: &str) {
        let Some(wave) = &mut self.wave else { return };
        match target(wave) {
            Some(cycle) => wave.go_to(cycle),
            None => self.notice = Some(Ok(otherwise.into())),
        }
    }

    fn arrange(&mut self, action: Action) {
        let Some(wave) = &mut self.wave else { return };
        let (choices, row) = (&mut self.choices, wave.selected());
        let has_names =
            row.signal().is_some_and(|signal| !wave.design().signals[signal].value_names().is_empty());
        let Some(key) = wave.key(row) else {
            self.notice = Some(Ok("that is for a signal's row".into()));
            return;
        };
        match action {
            Action::Remove => choices.remove(&wave.analysis, wave.property, key),
            Action::Pin => choices.toggle_pin(&wave.analysis, wave.property, key),
            Action::MoveUp => choices.shift(&wave.analysis, wave.property, key, -1),
            Action::MoveDown => choices.shift(&wave.analysis, wave.property, key, 1),
            Action::Expand => choices.toggle_expanded(key),
            _ => self.notice = Some(Ok(choices.next_radix(key, has_names).into())),
        }
        wave.refresh_rows(choices, row);
    }

    /// Asks about the selected row, or steps into the selected reason.
    pub(super) fn ask_why(&mut self) {
        let Some(wave) = &self.wave else { return };
        let question = match self.questions.last().filter(|question| question.cursor() == wave.cursor) {
            Some(asked) => asked.next(wave, &self.choices),
            None => Some(Question::about_selection(wave, &self.choices)),
        };
        question.into_iter().for_each(|question| self.pose(question));
    }

    pub(super) fn pose(&mut self, question: Question) {
        self.questions.push(question);
        (self.focus, self.is_full_screen) = (Pane::Trace, false);
        self.show_question();
    }

    fn show_question(&mut self) {
        if let (Some(question), Some(wave)) = (self.questions.last(), &mut self.wave) {
            question.row.into_iter().for_each(|row| wave.reveal(&mut self.choices, row));
            wave.go_to(question.cursor());
        }
    }

    pub(super) fn show_awaited(&mut self) {
        let Some(wave) = &mut self.wave else { return };
        match self.awaited.take() {
            Some(Awaited::Cycle(cycle)) => wave.go_to(cycle),
            Some(Awaited::Row(key)) => {
                let row = wave.analysis.catalog.find(&key).map(Row::Signal);
                row.into_iter().for_each(|row| wave.reveal(&mut self.choices, row));
            }
            None => {}
        }
    }

    /// First to the earlier failure on this trace; from there, to that property's own trace.
    fn go_to_cause(&mut self) {
        let Some(wave) = &self.wave else { return };
        let own_cycle = wave.analysis.failing_cycle(wave.property).unwrap_or(usize::MAX);
        let is_cause = |&&(cycle, other): &&(usize, usize)| {
            cycle < own_cycle && wave.design().properties[other].expect == Expect::Hold
        };
        match wave.analysis.breaks.iter().find(is_cause) {
            Some(&(cycle, cause)) if (wave.cursor, wave.selected()) == (cycle, Row::Property(cause)) => {
                self.select(cause)
            }
            Some(&(cycle, cause)) => self.go_to_break(cause, cycle),
            None => self.notice = Some(Ok("no assertion fails earlier on this trace".into())),
        }
    }

    pub(super) fn go_to_break(&mut self, property: usize, cycle: usize) {
        if let Some(wave) = &mut self.wave {
            wave.reveal(&mut self.choices, Row::Property(property));
            wave.go_to(cycle);
            self.questions.clear();
            self.focus = Pane::Trace;
        }
    }

    fn change_input(&mut self) {
        let (Some(wave), Some(trace)) = (&self.wave, self.latest_trace()) else { return };
        let (row, bits) = (wave.selected(), wave.bits(wave.selected(), wave.cursor));
        match wave.with_value(&trace, &[&[!bits[0]], &bits[1..]].concat()) {
            Some(trace) if bits.len() == 1 => self.try_trace(trace),
            Some(_) => {
                let label = format!(
                    "{} in cycle {} ({})",
                    row.label(wave.design()),
                    wave.cursor,
                    wave.radix(&self.choices, row).name()
                );
                self.ask(Ask::Value, &label, String::new());
            }
            None => {
                self.notice = Some(Err(
                    "only an input can be changed, or in cycle 0 a register without an initial value".into(),
                ))
            }
        }
    }

    /// With the changes that the analyst has yet to simulate.
    pub(super) fn latest_trace(&self) -> Option<Arc<Trace>> {
        self.what_ifs.last().or(self.wave.as_ref().map(|wave| &wave.analysis.waveform.trace)).cloned()
    }

    pub(super) fn try_trace(&mut self, trace: Trace) {
        self.what_ifs.push(Arc::new(trace));
        self.request_analysis();
    }

    fn undo(&mut self) {
        if self.what_ifs.pop().is_none() {
            self.notice = Some(Ok("nothing to undo".into()));
            return;
        }
        if self.witness.take_if(|_| self.what_ifs.is_empty()).is_some() {
            self.wave = None;
        }
        self.request_analysis();
    }
}
