//! The actions that work on the source pane, and on the names in it.

use explain::{Mention, Subject};

use crate::keys::Action;
use crate::state::app::{App, Ask, Pane};
use crate::state::rows::Row;
use crate::state::source::Sight;
use crate::state::why::Question;

/// Columns for one step sideways.
const STRIDE: usize = 8;
/// How many lines are searched for the next name.
const REACH: usize = 200;

impl App {
    pub(super) fn toggle_source(&mut self) {
        if self.focus == Pane::Source {
            (self.focus, self.is_full_screen) = (self.source.came_from, false);
            return;
        }
        self.source.sight = self.look();
        if self.source_text().is_none() {
            self.notice = Some(Ok("there is no source to show for this".into()));
            return;
        }
        (self.source.came_from, self.focus, self.is_full_screen) = (self.focus, Pane::Source, false);
        self.list.chosen = true;
        self.source.trail.clear();
        self.centre_source();
    }

    /// Returns whether the action has a meaning of its own there.
    pub(super) fn act_on_source(&mut self, action: Action) -> bool {
        match action {
            Action::Close => self.toggle_source(),
            Action::SwitchPane => self.focus_list(),
            Action::FullScreen => self.is_full_screen ^= true,
            Action::ScrollLeft => self.source.left = self.source.left.saturating_sub(STRIDE),
            Action::ScrollRight => self.source.left += STRIDE,
            Action::PreviousName => self.step_name(false),
            Action::NextName => self.step_name(true),
            Action::Find => self.ask(Ask::Text, "find in the source", String::new()),
            Action::NextMatch if !self.source.sought.is_empty() => {
                self.notice = self.find_text().err().map(Err)
            }
            Action::Back if self.source.trail.is_empty() => self.toggle_source(),
            Action::Back => {
                self.source.sight = self.source.trail.pop();
                self.centre_source();
            }
            Action::Add | Action::Why | Action::Driver | Action::Readers | Action::Select => {
                match self.selected_name() {
                    Some(name) => self.act_on_name(action, name),
                    None => self.notice = Some(Ok("this line names no signal".into())),
                }
            }
            _ => return false,
        }
        true
    }

    fn act_on_name(&mut self, action: Action, name: Mention) {
        let side = self.side();
        let row =
            self.catalog.as_ref().and_then(|catalog| catalog.signal_of(side, &name.subject)).map(Row::Signal);
        let notice = match (action, &mut self.wave, row) {
            (Action::Driver | Action::Select, ..) => return self.go_to_driver(&name.subject),
            (Action::Readers, ..) => return self.go_to_reader(&name),
            (_, None, _) => "that needs a trace: select a property that fails".into(),
            (Action::Why, Some(wave), _) => {
                let value = name.value.as_deref().unwrap_or("as it is");
                let question =
                    Question::about_name(wave, (side, &name.subject), &name.label, value, wave.cursor);
                return self.pose(question);
            }
            (_, Some(wave), Some(row)) => {
                wave.reveal(&mut self.choices, row);
                format!("added {}", row.label(wave.design()))
            }
            (_, _, None) => format!("{} has no waveform of its own", name.label),
        };
        self.notice = Some(Ok(notice));
    }

    /// To the assignment that won at the cursor. From there, or without a trace, to each other in turn.
    fn go_to_driver(&mut self, subject: &Subject) {
        let Some((guide, here)) = self.guide().zip(self.source.sight.clone()) else {
            return;
        };
        let (drivers, won) = (
            guide.drivers(subject),
            self.reading().and_then(|(reading, cycle)| reading.winner(subject, cycle)),
        );
        let is_here = |spot: &explain::Spot| spot.place == here.place && spot.instance == here.instance;
        let next = match drivers.iter().rposition(is_here) {
            Some(place) if drivers.len() > 1 => drivers.get((place + 1) % drivers.len()).cloned(),
            _ => won.or(drivers.first().cloned()),
        };
        let home = guide.home(subject);
        if next.is_none() {
            self.notice = Some(Ok("nothing in the design drives it".into()));
        }
        if let Some(sight) = next.or(home).map(Sight::line_of) {
            self.source.trail.push(here);
            self.source.sight = Some(sight);
            self.centre_source();
        }
    }

    /// To each line that reads a name, in turn.
    fn go_to_reader(&mut self, name: &Mention) {
        let Some((readers, here)) =
            self.guide().map(|guide| guide.readers(&name.subject)).zip(self.source.sight.clone())
        else {
            return;
        };
        let place = readers
            .iter()
            .position(|spot| spot.place == here.place && spot.instance == here.instance)
            .map_or(0, |at| (at + 1) % readers.len());
        let Some(spot) = readers.get(place) else {
            return self.notice = Some(Ok(format!("nothing in its module reads {}", name.label)));
        };
        self.notice = Some(Ok(format!("{}: reader {} of {}", name.label, place + 1, readers.len())));
        self.source.trail.push(here);
        self.source.sight = Some(Sight::text_of(spot.clone()));
        self.centre_source();
    }

    pub(super) fn step_line(&mut self, by: isize) {
        let last = self.source_text().map_or(1, |text| text.lines().count().max(1));
        if let Some(sight) = &mut self.source.sight {
            (sight.place.line, sight.extent) =
                (sight.place.line.saturating_add_signed(by).clamp(1, last), None);
        }
    }

    /// Selects the name at a line and a byte of it, or else just the line.
    pub(super) fn point_at_source(&mut self, (line, byte): (usize, usize)) {
        if self.focus != Pane::Source {
            self.toggle_source();
        }
        let name = self.mentions(line..=line).into_iter().rfind(|name| name.extent.contains(&(line, byte)));
        let here = self.source.sight.as_ref().map_or(line, |sight| sight.place.line);
        self.step_line(line as isize - here as isize);
        self.source
            .sight
            .iter_mut()
            .for_each(|sight| sight.extent = name.as_ref().map(|name| name.extent.clone()));
    }

    fn step_name(&mut self, later: bool) {
        let (current, Some(sight)) = (self.selected_name(), &self.source.sight) else { return };
        let guide = self.guide();
        let (line, lines) =
            (sight.place.line, sight.place.line.saturating_sub(REACH)..=sight.place.line + REACH);
        let names = guide
            .map(|guide| guide.mentions(&sight.place.file, lines, sight.instance, None))
            .unwrap_or_default();
        let place =
            names.iter().position(|name| current.as_ref().is_some_and(|own| own.extent == name.extent));
        let after = place.map_or(names.partition_point(|name| name.extent.start.0 < line), |place| place + 1);
        let next = if later { Some(after) } else { place.unwrap_or(after).checked_sub(1) };
        if let Some((name, sight)) = next.and_then(|next| names.get(next)).zip(self.source.sight.as_mut()) {
            (sight.place.line, sight.extent) = (name.extent.start.0, Some(name.extent.clone()));
        }
    }

    /// Goes to the next line that has the text sought, round the end of the file.
    pub(super) fn find_text(&mut self) -> Result<(), String> {
        let (text, sought) = (self.source_text().unwrap_or_default(), &self.source.sought);
        let here = self.source.sight.as_ref().map_or(0, |sight| sight.place.line);
        let found = (1..).zip(text.lines()).filter_map(|(line, text)| Some((line, text.find(sought)?)));
        let next = found.min_by_key(|&(line, _)| (line <= here, line));
        self.point_at_source(next.ok_or(format!("this file has no `{sought}`"))?);
        self.centre_source();
        Ok(())
    }

    fn centre_source(&mut self) {
        (self.source.top, self.source.left) = (None, 0);
    }
}
