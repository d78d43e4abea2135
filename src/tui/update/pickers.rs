//! The pop-ups: what each lists, and what choosing from it does.

use std::collections::BTreeMap;

use circuit::{Expect, Role, Signal, plural};
use crossterm::event::KeyCode;
use engine::Method;
use itertools::Itertools;

use super::row_step;
use crate::keys::{ACTIONS, Action, Key};
use crate::state::app::{App, Effect};
use crate::state::picker::{Item, Picker, Target};
use crate::state::rows::Row;

impl App {
    pub(super) fn press_in_picker(&mut self, key: Key) {
        let Some(picker) = &mut self.picker else { return };
        if picker.query.as_mut().is_some_and(|query| key.type_into(query)) {
            return picker.search();
        }
        let action = self.keymap.action(key);
        match (key.code, action.and_then(|action| row_step(action, self.areas.picker.height))) {
            (KeyCode::Enter, _) => self.pick(),
            (_, Some(by)) => picker.step(by),
            (KeyCode::Backspace, _) => {
                if let Some(Item { target: Target::Scope(parent), .. }) =
                    picker.items.first().filter(|item| item.text == "..")
                {
                    let parent = parent.clone();
                    self.open_hierarchy(&parent);
                }
            }
            (code, _)
                if code == KeyCode::Esc
                    || picker.query.is_none()
                        && matches!(
                            action,
                            Some(
                                Action::Close
                                    | Action::Quit
                                    | Action::Help
                                    | Action::History
                                    | Action::Warnings
                                    | Action::Related
                            )
                        ) =>
            {
                self.picker = None;
            }
            _ => {}
        }
    }

    pub(super) fn pick(&mut self) {
        match self.picker.take().as_ref().and_then(Picker::target) {
            Some(&Target::Signal(signal)) => {
                self.wave.iter_mut().for_each(|wave| wave.reveal(&mut self.choices, Row::Signal(signal)));
                self.questions.clear();
            }
            Some(Target::Scope(scope)) => self.open_hierarchy(scope),
            Some(&Target::Property(property)) => self.select(property),
            Some(&Target::Break(property, cycle)) => self.go_to_break(property, cycle),
            Some(Target::Project(name)) => self.effects.push(Effect::SwitchProject(name.clone())),
            Some(Target::Task(task)) => self.effects.push(Effect::SwitchTask(task.clone())),
            Some(&Target::Command(action)) => self.act(action),
            Some(Target::Suggestion(suggestion)) => self.accept(suggestion),
            Some(Target::Heading | Target::Nothing) | None => {}
        }
    }

    pub(super) fn open_help(&mut self) {
        let mut items = Vec::new();
        for (group, actions) in &ACTIONS.iter().chunk_by(|action| action.0) {
            items.push(heading(group));
            items.extend(actions.map(|&(_, action, _, help)| {
                line(format!("{:<18}{help}", self.keymap.keys(action).join(" ")))
            }));
        }
        items.push(heading("Marks"));
        let marks = [
            "✗  fails first: no assertion breaks earlier. Fix these",
            "↳  follows: fails, but only after another has",
            "∅  vacuous: it holds, but no run triggers it",
            "○  holds locally: it never fails first",
            "✓  holds in every run",
            "◆  cover reached    ◇  cover unreachable",
            "●  proof checked independently",
            "░  don't care: any value here still fails",
            "⊢  an assumption: every run keeps it",
            "▶  where the attempt began, or the trigger came",
            "≠  a value that an edit or a wrong line changes",
            "┃  a branch that is taken in this cycle",
        ];
        items.extend(marks.map(line));
        items.push(heading("Coverage, beside each line"));
        let statuses = [
            "✓  checked: an assertion notices if any bit of it is wrong",
            "◐  partly: some of its bits could be wrong unnoticed",
            "✗  unchecked: it could be wrong, and every assertion would pass",
            "⊢  blocked: the assumptions keep it from running",
            "∅  dead: it never runs      ?  undecided      ·  waived",
        ];
        items.extend(statuses.map(line));
        items.push(heading("Words"));
        let words = [
            ("local", "while no assertion has failed in an earlier cycle"),
            ("global", "in any run at all"),
            ("depth", "so many cycles are known to be free of failure"),
        ];
        let words = words.into_iter().chain(Method::ALL.map(|method| (method.name(), method.meaning())));
        items.extend(words.map(|(word, meaning)| line(format!("{word:<13}{meaning}"))));
        self.picker = Some(Picker::new("Help", items));
    }

    pub(super) fn open_palette(&mut self) {
        let items = ACTIONS.iter().map(|&(_, action, _, help)| {
            Item::new(help, self.keymap.keys(action).join(" "), Target::Command(action))
        });
        self.picker = Some(Picker::searchable("Commands", items.collect()));
    }

    pub(super) fn open_history(&mut self) {
        let current = self.history.summary(&self.view).map(|summary| (self.view.revision, summary));
        let revisions = current.iter().chain(&self.history.past);
        let mut items: Vec<Item> =
            revisions.map(|(revision, summary)| line(format!("rev {revision:<4}{summary}"))).collect();
        if !self.history.removed.is_empty() {
            items.push(heading("Removed by the last revision"));
            items.extend(self.history.removed.iter().map(line));
        }
        self.picker = Some(Picker::new("Revisions", items));
    }

    pub(super) fn open_warnings(&mut self) {
        let width = usize::from(self.areas.screen.width).clamp(20, 84) - 10;
        let warnings = self.results().into_iter().flat_map(|results| &results.findings.warnings);
        let all = self.view.error.iter().chain(warnings).map(|one| one.lines(width).join("\n")).join("\n\n");
        let lines = if all.is_empty() { "There are none." } else { &all }.lines();
        self.picker = Some(Picker::new("Errors and warnings", lines.map(line).collect()));
    }

    pub(super) fn open_related(&mut self) {
        let (Some(results), Some(property)) = (self.results(), self.list.selected) else { return };
        let (findings, properties) = (&results.findings, &results.findings.design.properties);
        let link = |other: usize| {
            let cycle = findings.properties[other]
                .failure
                .as_ref()
                .map(|failure| format!("fails in cycle {}", failure.cycle));
            Item::new(&properties[other].name, cycle.unwrap_or_default(), Target::Property(other))
        };
        let breaks = self.wave.iter().flat_map(|wave| &wave.analysis.breaks).map(|&(cycle, other)| {
            let verb = if properties[other].expect == Expect::Fail { "reached in cycle" } else { "cycle" };
            Item::new(&properties[other].name, format!("{verb} {cycle}"), Target::Break(other, cycle))
        });
        let sections: [(&str, Vec<Item>); 3] = [
            ("Broken along this trace, in order", breaks.collect()),
            ("Seen to follow it, on their own traces", self.followers(property).map(link).collect()),
            ("Assumed by its proof", self.assumed.iter().flatten().copied().map(link).collect()),
        ];
        let sections = sections.into_iter().filter(|(_, items)| !items.is_empty());
        let mut items: Vec<Item> =
            sections.flat_map(|(title, items)| [heading(title)].into_iter().chain(items)).collect();
        if items.is_empty() {
            items.push(line("No other property is known to be related."));
        }
        self.picker = Some(Picker::new(properties[property].name.clone(), items));
    }

    pub(super) fn open_signals(&mut self) {
        let items = self.named_signals().map(|(index, signal)| signal_item(index, signal, 0)).collect();
        self.picker = Some(Picker::searchable("Add a signal", items));
    }

    /// `scope` is empty, or ends in a dot.
    pub(super) fn open_hierarchy(&mut self, scope: &str) {
        let is_there = self.named_signals().any(|(_, signal)| signal.name.starts_with(scope));
        let scope = if is_there { scope } else { "" };
        self.scope = scope.into();
        let (mut children, mut signals) = (BTreeMap::<&str, usize>::new(), Vec::new());
        for (index, signal) in self.named_signals().filter(|(_, signal)| signal.name.starts_with(scope)) {
            match signal.name[scope.len()..].split_once('.') {
                Some((child, _)) => *children.entry(child).or_default() += 1,
                None => signals.push(signal_item(index, signal, scope.len())),
            }
        }
        let parent = scope.strip_suffix('.').map(|path| {
            Item::new("..", "", Target::Scope(path[..path.rfind('.').map_or(0, |dot| dot + 1)].into()))
        });
        let children =
            children.into_iter().sorted_by_cached_key(|(child, _)| in_order(child)).map(|(child, count)| {
                Item::new(
                    format!("▸ {child}"),
                    plural(count, "signal"),
                    Target::Scope(format!("{scope}{child}.")),
                )
            });
        let items = parent.into_iter().chain(children).chain(signals).collect();
        self.picker =
            Some(Picker::searchable(format!("Hierarchy: top.{scope}").trim_end_matches('.'), items));
    }

    fn named_signals(&self) -> impl Iterator<Item = (usize, &Signal)> {
        self.wave
            .iter()
            .flat_map(|wave| wave.design().signals.iter().enumerate())
            .filter(|(_, signal)| !signal.is_internal())
            .sorted_by_cached_key(|(_, signal)| (signal.role != Role::Input, in_order(&signal.name)))
    }
}

/// A key by which `x[10]` comes after `x[9]`.
fn in_order(name: &str) -> Vec<(usize, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run)).collect()
}

/// The first `skipped` bytes of the name are left out.
fn signal_item(index: usize, signal: &Signal, skipped: usize) -> Item {
    let role = match signal.role {
        Role::Input => "input",
        Role::Register => "register",
        Role::Wire => "wire",
    };
    Item::new(signal.label().split_off(skipped), role, Target::Signal(index))
}

fn heading(text: &str) -> Item {
    Item::new(text, "", Target::Heading)
}

fn line(text: impl Into<String>) -> Item {
    Item::new(text, "", Target::Nothing)
}
