//! Moves about in the list of coverage, and keeps the lower pane on the selected line's escape.

use circuit::Place;
use coverage::Suggestion;

use crate::keys::Action;
use crate::state::app::{App, Effect, Pane};
use crate::state::coverage::CoverageRow;
use crate::state::picker::{Item, Picker, Target};
use crate::state::topic::Showing;
use crate::state::wants::Want;

impl App {
    pub(super) fn toggle_coverage(&mut self) {
        if !self.coverage.is_open && self.against.is_some() {
            let key = self.keymap.key(Action::StopComparing);
            self.notice = Some(Ok(format!("coverage is about the assertions; {key} goes back to them")));
            return;
        }
        if !self.coverage.is_open && self.results().is_none_or(|results| results.blueprint.is_none()) {
            self.notice = Some(Ok("coverage needs sources that slang has read".into()));
            return;
        }
        self.coverage.is_open ^= true;
        self.effects.extend(self.covered().is_none().then_some(Effect::Want(Want::Coverage)));
        self.list_is_outdated = true;
        self.focus_list();
    }

    pub(super) fn follow_coverage(&mut self) {
        let own = self.covered_line().map(|line| line.worst()).filter(|own| own.escape.is_some());
        let wanted = own.map(|own| Showing::Escape(own.place.clone()));
        let is_shown = matches!(self.wish, Some(Showing::Escape(_)));
        if wanted != self.wish && (is_shown || wanted.is_some() && self.focus == Pane::List) {
            self.wish_for(wanted);
        }
    }

    /// Returns whether the action has a meaning of its own there.
    pub(super) fn act_on_coverage(&mut self, action: Action) -> bool {
        match (action, self.coverage.current().cloned()) {
            (Action::Close, _) => self.toggle_coverage(),
            (Action::Select, Some(CoverageRow::Module(name))) => {
                let folded = &mut self.coverage.folded;
                let was_folded = folded.extract_if(.., |own| *own == name).count() > 0;
                folded.extend((!was_folded).then_some(name));
                self.list_is_outdated = true;
            }
            (Action::Select, _) => self.toggle_source(),
            // These are about the properties.
            (
                Action::Find
                | Action::Show
                | Action::Sort
                | Action::NextFirst
                | Action::Suspects
                | Action::Related,
                _,
            ) => {
                self.toggle_coverage();
                return false;
            }
            (Action::SwitchPane | Action::Why | Action::Left | Action::Right, _)
                if !matches!(self.wish, Some(Showing::Escape(_))) =>
            {
                self.notice = Some(Ok("that needs a trace: select an unchecked line".into()))
            }
            _ => return false,
        }
        true
    }

    /// For the line in sight, whichever pane has put it there.
    pub(super) fn open_suggestions(&mut self) {
        let place = self.look().map(|sight| sight.place);
        let line = self.covered().zip(place.as_ref()).and_then(|(coverage, place)| coverage.line(place));
        let suggestions = line.map_or(&[][..], |line| &line.worst().suggestions);
        if suggestions.is_empty() {
            self.notice = Some(Ok(match self.covered() {
                None => format!("{} finds the lines that need one first", self.keymap.key(Action::Coverage)),
                Some(coverage) if !coverage.finished => "there is no suggestion for this line yet".into(),
                Some(_) => "there is no suggestion for this line".into(),
            }));
            return;
        }
        let width = usize::from(self.areas.screen.width).clamp(20, 84) - 10;
        let words = "Each is proved, and would catch this line. It says what the design does, not what it should do: \
            read it before you add it.";
        let rows = |text: &str, target: Target| {
            let lines = textwrap::wrap(text, textwrap::Options::new(width)).into_iter().map(String::from);
            Vec::from_iter(lines.map(|line| Item::new(line, "", target.clone())))
        };
        let mut items = rows(words, Target::Nothing);
        for suggestion in suggestions {
            items.push(Item::new("", "", Target::Nothing));
            items.extend(rows(&suggestion.text, Target::Suggestion(suggestion.clone())));
        }
        self.picker = Some(Picker::new(
            format!("Suggestions: {} adds one to the file", self.keymap.key(Action::Select)),
            items,
        ));
    }

    pub(super) fn accept(&mut self, suggestion: &Suggestion) {
        let Place { file, line } = suggestion.place.clone();
        let old = self.results().and_then(|results| results.sources.text(&file));
        let notice = format!("added it to {}, after line {line}", file.display());
        let rewrite = old.and_then(|old| {
            Some(Effect::Rewrite { new: suggestion.added_to(old)?, old: old.into(), file, notice })
        });
        self.effects.extend(rewrite);
    }
}
