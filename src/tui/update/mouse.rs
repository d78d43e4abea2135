//! The mouse: a click selects, a drag moves the cursor, and the wheel scrolls or, with ctrl, zooms.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::keys::Action;
use crate::state::app::{App, Pane};
use crate::state::list::Entry;
use crate::state::source::byte_at;

impl App {
    pub fn mouse(&mut self, event: MouseEvent) {
        self.settle();
        let at = Position::new(event.column, event.row);
        match event.kind {
            _ if self.prompt.is_some() => {}
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) if self.picker.is_none() => self.point_at_cycle(at),
            MouseEventKind::ScrollUp => self.wheel(at, -1, event.modifiers),
            MouseEventKind::ScrollDown => self.wheel(at, 1, event.modifiers),
            MouseEventKind::ScrollLeft => self.wheel(at, -1, KeyModifiers::SHIFT),
            MouseEventKind::ScrollRight => self.wheel(at, 1, KeyModifiers::SHIFT),
            _ => {}
        }
    }

    fn click(&mut self, at: Position) {
        let areas = self.areas;
        let line_in =
            |area: Rect, scroll: usize| area.contains(at).then(|| scroll + usize::from(at.y - area.y));
        if let Some(picker) = &mut self.picker {
            picker.selected = line_in(areas.picker, picker.scroll).unwrap_or(usize::MAX);
            return self.pick();
        }
        let in_list =
            line_in(areas.list, self.list.scroll).and_then(|line| self.list.entries.get(line).copied());
        let in_first = line_in(areas.first, areas.first_scroll).and_then(|line| self.list.first.get(line));
        if let Some(entry) = in_list.or(in_first.copied().map(Entry::Property)) {
            match entry {
                Entry::Property(property) => self.select(property),
                Entry::Group(group) => self.change_list(|list| list.toggle_fold(group)),
                Entry::Assumption(_) => {}
            }
            self.list.choose(entry);
            self.focus_list();
        } else if let Some(line) = line_in(areas.coverage, self.coverage.scroll) {
            self.coverage.choose(line);
            self.focus_list();
        } else if let Some(line) = line_in(areas.suspects, self.suspects.scroll) {
            if self.focus != Pane::Suspects {
                self.toggle_suspects();
            }
            self.choose_suspect(line);
        } else if let Some(line) = line_in(areas.code, areas.code_corner.0) {
            let text = self.source_text().and_then(|text| text.lines().nth(line - 1)).unwrap_or_default();
            self.point_at_source((
                line,
                byte_at(text, areas.code_corner.1 + usize::from(at.x - areas.code.x)),
            ));
        } else if let Some((question, line)) =
            self.questions.last_mut().zip(line_in(areas.why, areas.why_scroll))
        {
            let by = line as isize - question.selected as isize;
            self.focus = Pane::Trace;
            if by == 0 { self.ask_why() } else { self.step(by) }
        } else if let Some(wave) = &mut self.wave {
            if let Some(line) = line_in(areas.rows, wave.scroll) {
                wave.row = line.min(wave.rows.len() - 1);
                (self.focus, self.list.chosen) = (Pane::Trace, true);
                self.questions.clear();
            }
            self.point_at_cycle(at);
        }
    }

    fn point_at_cycle(&mut self, at: Position) {
        if let Some(wave) = self.wave.as_mut().filter(|_| self.areas.waves.contains(at)) {
            wave.go_to(wave.viewport.cycles_in(usize::from(at.x - self.areas.waves.x)).start);
        }
    }

    fn wheel(&mut self, at: Position, by: isize, modifiers: KeyModifiers) {
        let over_trace = self.areas.rows.contains(at);
        match (&mut self.picker, &mut self.wave) {
            (Some(picker), _) => picker.step(by),
            _ if self.areas.code.contains(at) => {
                if self.focus != Pane::Source {
                    self.toggle_source();
                }
                match modifiers.contains(KeyModifiers::SHIFT) {
                    true => drop(self.act_on_source(if by < 0 {
                        Action::ScrollLeft
                    } else {
                        Action::ScrollRight
                    })),
                    false => self.step_line(by),
                }
            }
            (_, Some(wave)) if modifiers.contains(KeyModifiers::CONTROL) => wave.viewport.zoom(-by as i32),
            (_, Some(_)) if modifiers.contains(KeyModifiers::SHIFT) => {
                self.act_on_trace(if by < 0 { Action::Left } else { Action::Right })
            }
            (_, Some(wave)) if over_trace => wave.step_row(by),
            _ if self.areas.coverage.contains(at) => {
                self.coverage.choose(self.coverage.selected.saturating_add_signed(by))
            }
            _ if self.questions.is_empty() && self.focus != Pane::Suspects => self.list.step(by),
            _ => self.step(by),
        }
    }
}
