//! How messages, keys and the mouse change the `App`. Nothing here does I/O.

mod coverage;
mod evidence;
mod mouse;
mod pickers;
mod pins;
mod prompts;
pub mod search;
mod source;
mod suspects;
mod tasks;
mod trace;
mod unasserted;

use crossterm::event::KeyCode;
use diagnostic::Code;
use workspace::{Message, Update};

use super::keys::{Action, Key};
use super::state::app::{App, Ask, Effect, Pane};
use super::state::list::{Entry, List};
use super::state::topic::Showing;
use super::state::wants::Want;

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
                self.drop_suspects(new.unchanged);
                self.remember_failures();
                (self.catalog, self.awaited) = (None, None);
            }
            _ => {}
        }
        let is_news = matches!(message.update, Update::Broken(..));
        self.view.apply(message);
        if is_news && self.view.has_error(Code::NoTask) {
            self.open_tasks();
        }
        self.list_is_outdated = true;
    }

    /// Brings what is derived up to date. To be called before drawing.
    pub fn settle(&mut self) {
        if let Some(results) =
            self.view.results.as_ref().filter(|_| std::mem::take(&mut self.list_is_outdated))
        {
            self.list.refresh(results, &self.history);
            if let (Some(coverage), true) = (&results.coverage, self.coverage.is_open) {
                self.coverage.refresh(coverage);
            }
        }
        self.follow_selection();
        self.follow_coverage();
        self.follow_debugging_set();
        self.source.sight = self.look();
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
        let page = match self.focus {
            Pane::List if self.coverage.is_open => self.areas.coverage,
            Pane::List => self.areas.list,
            Pane::Trace => self.areas.rows,
            Pane::Source => self.areas.code,
            Pane::Suspects => self.areas.suspects,
        };
        if let Some(by) = row_step(action, page.height) {
            return self.step(by);
        }
        let is_done = match self.focus {
            Pane::Source => self.act_on_source(action),
            Pane::Suspects => self.act_on_suspect(action),
            Pane::List if self.coverage.is_open => self.act_on_coverage(action),
            Pane::List | Pane::Trace => false,
        };
        if !is_done {
            self.act_anywhere(action);
        }
    }

    fn act_anywhere(&mut self, action: Action) {
        match action {
            Action::Quit => self.effects.push(Effect::Quit),
            Action::Help => self.open_help(),
            Action::History => self.open_history(),
            Action::Warnings => self.open_warnings(),
            Action::Related => self.open_related(),
            Action::Edit => self.effects.push(Effect::Edit(self.look().map(|sight| sight.place))),
            Action::Pause => self.set_paused(!self.paused),
            Action::Rerun if self.view.has_error(Code::NeedsSetup) => {
                self.notice = Some(Ok("installing pyslang; that takes a few seconds…".into()));
                self.effects.push(Effect::SetUp);
            }
            Action::Rerun => {
                self.set_paused(false);
                self.effects.push(Effect::Rerun);
            }
            Action::Close if !self.questions.is_empty() => self.questions.clear(),
            Action::Close if matches!(self.wish, Some(Showing::Route(_))) => self.wish_for(None),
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
            Action::Tasks => self.open_tasks(),
            Action::Automatic => self.effects.push(Effect::Want(Want::Automatic)),
            Action::Compare => self.compare_with_present(),
            Action::StopComparing => self.stop_comparing(),
            Action::Palette => self.open_palette(),
            Action::ApplyFix => self.apply_fix(),
            Action::RevertFix => self.revert_fix(),
            Action::KeepCover => self.keep_cover(),
            Action::Suspects => self.toggle_suspects(),
            Action::Coverage => self.toggle_coverage(),
            Action::Suggestions => self.open_suggestions(),
            Action::Source => self.toggle_source(),
            Action::Driver if self.focus == Pane::Trace && self.questions.is_empty() => self.toggle_source(),
            Action::Driver
            | Action::Readers
            | Action::PreviousName
            | Action::NextName
            | Action::ScrollLeft
            | Action::ScrollRight => {
                self.toggle_source();
                if self.focus == Pane::Source {
                    self.act_on_source(action);
                }
            }
            Action::Reach if self.topic.is_some() => {
                self.ask(Ask::Reach, "find a run in which", String::new())
            }
            Action::OtherRun => self.show_other_run(),
            _ => match self.list.selected_other {
                Some(Entry::Group(group)) if action == Action::Select => {
                    self.change_list(|list| list.toggle_fold(group))
                }
                Some(_) if action == Action::Select => self.toggle_source(),
                Some(_) => self.notice = Some(Ok("that needs a trace: select a property that fails".into())),
                None => self.act_on_trace(action),
            },
        }
    }

    fn step(&mut self, by: isize) {
        match (self.focus, self.questions.last_mut(), &mut self.wave) {
            (Pane::Source, ..) => self.step_line(by),
            (Pane::List, ..) if self.coverage.is_open => {
                self.coverage.choose(self.coverage.selected.saturating_add_signed(by))
            }
            (Pane::Suspects, ..) => self.choose_suspect(self.suspects.selected.saturating_add_signed(by)),
            (_, Some(question), Some(wave)) => {
                question.step(by);
                wave.go_to(question.cursor());
            }
            (Pane::Trace, _, Some(wave)) => wave.step_row(by),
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
        self.list.choose(Entry::Property(property));
        self.list_is_outdated |= self.list.line().is_none();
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
