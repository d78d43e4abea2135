//! A list in a pop-up, narrowed by fuzzy search.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};

use crate::keys::Action;

/// What choosing an item does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Nothing,
    Heading,
    Signal(usize),
    /// A level of the hierarchy, as the prefix of its signals' names.
    Scope(String),
    Property(usize),
    /// A property and the cycle in which it breaks on the trace shown.
    Break(usize, usize),
    Task(String),
    Project(String),
    Command(Action),
    Suggestion(coverage::Suggestion),
}

pub struct Item {
    pub text: String,
    pub detail: String,
    pub target: Target,
}

impl Item {
    pub fn new(text: impl Into<String>, detail: impl Into<String>, target: Target) -> Self {
        Self { text: text.into(), detail: detail.into(), target }
    }
}

pub struct Picker {
    pub title: String,
    pub items: Vec<Item>,
    /// `None` where letters are keys, as in the help.
    pub query: Option<String>,
    /// Indices into `items`.
    pub shown: Vec<usize>,
    pub selected: usize,
    pub scroll: usize,
}

impl Picker {
    pub fn new(title: impl Into<String>, items: Vec<Item>) -> Self {
        let selected = items
            .iter()
            .position(|item| !matches!(item.target, Target::Heading | Target::Nothing))
            .unwrap_or(0);
        Self {
            title: title.into(),
            shown: (0..items.len()).collect(),
            items,
            query: None,
            selected,
            scroll: 0,
        }
    }

    pub fn searchable(title: impl Into<String>, items: Vec<Item>) -> Self {
        Self { query: Some(String::new()), ..Self::new(title, items) }
    }

    /// Whether there is nothing to choose, so that the arrows scroll.
    pub fn is_text(&self) -> bool {
        self.query.is_none()
            && self.items.iter().all(|item| matches!(item.target, Target::Heading | Target::Nothing))
    }

    pub fn step(&mut self, by: isize) {
        let last = self.shown.len().saturating_sub(1);
        let place = if self.is_text() { &mut self.scroll } else { &mut self.selected };
        *place = place.saturating_add_signed(by).min(last);
    }

    pub fn target(&self) -> Option<&Target> {
        Some(&self.items[*self.shown.get(self.selected)?].target)
    }

    /// Best match first, and of equal matches the shortest.
    pub fn search(&mut self) {
        let query = self.query.as_deref().unwrap_or_default();
        let pattern = Pattern::new(query, CaseMatching::Smart, Normalization::Smart, AtomKind::Fuzzy);
        let (mut matcher, mut buffer) = (Matcher::new(Config::DEFAULT), Vec::new());
        let mut rank = |item: &Item| {
            let score = pattern.score(Utf32Str::new(&item.text, &mut buffer), &mut matcher)?;
            Some((std::cmp::Reverse(score), if query.is_empty() { 0 } else { item.text.len() }))
        };
        let mut ranked: Vec<_> =
            self.items.iter().enumerate().filter_map(|(index, item)| Some((rank(item)?, index))).collect();
        ranked.sort_unstable();
        (self.shown, self.selected) = (ranked.into_iter().map(|(_, index)| index).collect(), 0);
    }
}
