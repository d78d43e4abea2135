//! How messages, keys and the mouse change the `App`. Nothing here does I/O.

mod evidence;
mod mouse;
mod pickers;
mod prompts;
mod trace;

use crossterm::event::KeyCode;

use super::keys::{Action, Key};
use super::state::app::{App, Ask, Effect, Pane};
use super::state::list::List;
use crate::workspace::{Message, Update};

impl App {
    pub fn receive(&mut self, message: Message) {
        match (&message.update, &self.view.results) {
            _ if message.revision < self.view.revision => return,
            (Update::Loading, _) => {
                self.history.close_revision(&self.view);
                self.elapsed = Default::default();
            }
            (Update::Loaded(new), Some(old)) => {
                self.history.compare(old, new);
                self.list.carry_over(old, new);
                // Its items point into the old design.
                self.picker.take_if(|picker| !picker.is_text());
            }
            _ => {}
        }
        self.view.apply(message);
        self.list_is_outdated = true;
    }

    /// Brings what is derived up to date. To be called before drawing.
    pub fn settle(&mut self) {
        if let Some(results) =
            self.view.results.as_ref().filter(|_| std::mem::take(&mut self.list_is_outdated))
        {
            self.list.refresh(results, &self.history);
        }
        self.follow_selection();
    }

    pub fn press(&mut self, key: Key) {
        self.settle();
        self.notice = None;
        if key.is_ctrl('c') {
            self.effects.push(Effect::Quit);
        } else if key.is_ctrl('z') {
            self.effects.push(Effect::Suspend);
        } else if self.prompt.is_some() {
            self.press_in_prompt(key);
        } else if self.picker.is_some() {
            self.press_in_picker(key);
        } else if let Some(action) = self.keymap.action(key) {
            self.act(action);
        } else if let KeyCode::Char(_) = key.code {
            self.notice =
                Some(Ok(format!("{key} does nothing; {} lists the keys", self.keymap.key(Action::Help))));
        }
    }

    fn act(&mut self, action: Action) {
        let page = if self.focus == Pane::List { self.areas.list } else { self.areas.rows };
        if let Some(by) = row_step(action, page.height) {
            return self.step(by);
        }
        match action {
            Action::Quit => self.effects.push(Effect::Quit),
            Action::Help => self.open_help(),
            Action::History => self.open_history(),
            Action::Warnings => self.open_warnings(),
            Action::Related => self.open_related(),
            Action::Edit => self.effects.push(Effect::Edit(self.place())),
            Action::Pause => self.set_paused(!self.paused),
            Action::Rerun if self.view.needs_setup() => {
                self.notice = Some(Ok("installing pyslang; that takes a few seconds…".into()));
                self.effects.push(Effect::SetUp);
            }
            Action::Rerun => {
                self.set_paused(false);
                self.effects.push(Effect::Rerun);
            }
            Action::Close if !self.questions.is_empty() => self.questions.clear(),
            Action::Close if self.focus == Pane::Trace => self.focus_list(),
            Action::Close => self.change_list(|list| (list.filter, list.show) = Default::default()),
            Action::SwitchPane if self.focus == Pane::Trace => self.focus_list(),
            Action::Find if self.focus == Pane::List => {
                self.ask(Ask::Filter, "filter", self.list.filter.clone())
            }
            Action::Show => self.change_list(List::next_show),
            Action::Sort => self.change_list(List::next_sort),
            Action::NextFirst => self.select_next_first(),
            Action::LoadWitness => self.ask(Ask::Witness, "witness to load", String::new()),
            _ => self.act_on_trace(action),
        }
    }

    fn step(&mut self, by: isize) {
        match (self.questions.last_mut(), &mut self.wave) {
            (Some(question), _) => {
                question.selected =
                    question.selected.saturating_add_signed(by).min(question.reasons.len().saturating_sub(1))
            }
            (None, Some(wave)) if self.focus == Pane::Trace => wave.step_row(by),
            _ => self.list.step(by),
        }
    }

    fn focus_list(&mut self) {
        (self.focus, self.is_full_screen) = (Pane::List, false);
        self.questions.clear();
    }

    fn set_paused(&mut self, paused: bool) {
        self.paused = paused;
        self.effects.push(Effect::Pause(paused));
    }

    fn change_list(&mut self, change: impl FnOnce(&mut List)) {
        change(&mut self.list);
        self.list_is_outdated = true;
    }

    /// Selects a property, and drops a filter that would hide it.
    fn select(&mut self, property: usize) {
        if !self.list.rows.contains(&property) {
            self.change_list(|list| (list.filter, list.show) = Default::default());
        }
        self.list.choose(property);
    }

    fn select_next_first(&mut self) {
        let first = &self.list.first;
        let next = first
            .iter()
            .position(|&property| Some(property) == self.list.selected)
            .map_or(0, |at| (at + 1) % first.len());
        match first.get(next) {
            Some(&property) => self.select(property),
            None => self.notice = Some(Ok("nothing is known to fail first".into())),
        }
    }
}

/// How many rows an action moves by, if it is one that does.
fn row_step(action: Action, page: u16) -> Option<isize> {
    let page = page.max(2) as isize - 1;
    Some(match action {
        Action::Up => -1,
        Action::Down => 1,
        Action::PageUp => -page,
        Action::PageDown => page,
        Action::Top => isize::MIN,
        Action::Bottom => isize::MAX,
        _ => return None,
    })
}
