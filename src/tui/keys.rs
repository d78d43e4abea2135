//! What the user can do, and the keys for it. One table drives the bindings and the help.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use indexmap::IndexMap;
use serde::Deserialize;

macro_rules! actions {
    ($($group:literal { $($action:ident $keys:literal $help:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Action { $($($action,)*)* }

        /// Each action's group, default keys and description.
        pub const ACTIONS: &[(&str, Action, &str, &str)] = &[$($(($group, Action::$action, $keys, $help),)*)*];
    };
}

actions! {
    "General" {
        Help "?" "this help",
        Palette "ctrl-p" "find any command by its name",
        Quit "q" "quit",
        SwitchPane "tab" "switch between properties and trace",
        Up "up k" "previous row",
        Down "down j" "next row",
        PageUp "pageup ctrl-u" "a page up",
        PageDown "pagedown ctrl-d" "a page down",
        Top "home g" "first row",
        Bottom "end G" "last row",
        Select "enter" "open the row",
        Close "esc" "close, or clear the filter",
        Edit "e" "edit the source at this line",
        Pause "p space" "pause or resume the engine",
        Rerun "r" "run again",
        History "v" "revisions and what they changed",
        Warnings "!" "errors and warnings in full",
        Tasks "T" "switch to another task or project",
    }
    "Properties" {
        Find "/" "filter them; in the trace, find a signal",
        Show "F" "show all, failing, open or changed",
        Sort "s" "sort by status, order, name or cycle",
        NextFirst "n" "next one that fails first",
        Cause "c" "go to the failure that precedes it",
        Related "C" "what breaks, follows, or was assumed",
    }
    "Without assertions" {
        Automatic "#" "add or drop the automatic checks",
        Compare "M" "compare each save with this version",
        StopComparing "%" "stop comparing",
    }
    "Source" {
        Suspects "B" "the lines that could be at fault",
        ApplyFix "Z" "show the best fix; again to apply it",
        RevertFix "ctrl-r" "take the fix back",
        Coverage "U" "the lines that no assertion checks",
        Suggestions "A" "assertions that would check this line",
        Source "S" "move about in the source",
        PreviousName "[" "previous name in the source",
        NextName "]" "next name in the source",
        Driver "D" "go to what drives it",
        Readers "&" "go to what it drives",
        ScrollLeft "{" "scroll the source left",
        ScrollRight "}" "scroll the source right",
    }
    "Cycles" {
        Left "left h" "previous cycle",
        Right "right l" "next cycle",
        PageLeft "shift-left H" "a page earlier",
        PageRight "shift-right L" "a page later",
        PreviousEdge "b" "previous edge of the signal",
        NextEdge "w" "next edge of the signal",
        FirstCycle "0 ^" "first cycle",
        LastCycle "$" "last cycle",
        FailingCycle "f" "failing cycle",
        GoTo ":" "go to a cycle",
        Search "*" "search by value or expression",
        NextMatch "N" "next match",
        ZoomIn "+ =" "zoom in",
        ZoomOut "-" "zoom out",
        ZoomToFit "~" "zoom to show the whole trace",
        Marker "m" "set or clear the marker",
        Values "V" "values pane",
        FullScreen "z" "full-screen waveform or source",
    }
    "Signals" {
        Why "y" "why this value? Again to step in",
        Back "backspace Y" "step back out of a why",
        Add "a" "add a signal by fuzzy search",
        Hierarchy "t" "add a signal from the hierarchy",
        Expression "E" "add an expression as a row",
        Remove "d delete" "remove the signal",
        Pin "P" "pin it to every trace",
        MoveUp "K shift-up" "move it up",
        MoveDown "J shift-down" "move it down",
        Expand "x" "expand or fold a bus, struct or array",
        Radix "R" "names, hex, decimal, signed or binary",
    }
    "What if" {
        Change "i" "change this input, or pin this value",
        RunOn ">" "run on for more cycles",
        Undo "u" "undo the last change",
        Reach "W" "find a run that reaches an expression",
        KeepCover "@" "keep that question as a cover",
        OtherRun "I" "old failure, trigger or induction",
    }
    "Files" {
        Export "X" "export as VCD, .gtkw or AIGER witness",
        Viewer "o" "open in Surfer or GTKWave",
        LoadWitness "O" "load an AIGER witness",
    }
}

const NAMED: [(&str, KeyCode); 15] = [
    ("up", KeyCode::Up),
    ("down", KeyCode::Down),
    ("left", KeyCode::Left),
    ("right", KeyCode::Right),
    ("pageup", KeyCode::PageUp),
    ("pagedown", KeyCode::PageDown),
    ("home", KeyCode::Home),
    ("end", KeyCode::End),
    ("tab", KeyCode::Tab),
    ("enter", KeyCode::Enter),
    ("esc", KeyCode::Esc),
    ("backspace", KeyCode::Backspace),
    ("delete", KeyCode::Delete),
    ("insert", KeyCode::Insert),
    ("space", KeyCode::Char(' ')),
];
const MODIFIERS: [(&str, KeyModifiers); 3] =
    [("ctrl-", KeyModifiers::CONTROL), ("alt-", KeyModifiers::ALT), ("shift-", KeyModifiers::SHIFT)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    /// A letter's case already says whether shift was held.
    fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        match code {
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::SHIFT) => Self {
                code: KeyCode::Char(c.to_ascii_uppercase()),
                modifiers: modifiers - KeyModifiers::SHIFT,
            },
            KeyCode::BackTab => Self { code: KeyCode::Tab, modifiers: modifiers - KeyModifiers::SHIFT },
            _ => Self { code, modifiers },
        }
    }

    pub fn is_ctrl(self, letter: char) -> bool {
        self == Self { code: KeyCode::Char(letter), modifiers: KeyModifiers::CONTROL }
    }

    /// Applies the key to a line of text, and returns whether it is one that does so.
    pub fn type_into(self, text: &mut String) -> bool {
        match self.code {
            KeyCode::Char(c) if self.modifiers.is_empty() => text.push(c),
            KeyCode::Backspace if !text.is_empty() => drop(text.pop()),
            _ if self.is_ctrl('u') && !text.is_empty() => text.clear(),
            _ => return false,
        }
        true
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (mut rest, mut modifiers) = (text.as_str(), KeyModifiers::NONE);
        while let Some((after, modifier)) =
            MODIFIERS.iter().find_map(|&(prefix, modifier)| Some((rest.strip_prefix(prefix)?, modifier)))
        {
            (rest, modifiers) = (after, modifiers | modifier);
        }
        let named = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(rest)).map(|&(_, code)| code);
        let function = rest.strip_prefix(['f', 'F']).and_then(|number| number.parse().ok()).map(KeyCode::F);
        let code = named.or(function).or(rest.parse().ok().map(KeyCode::Char));
        code.map(|code| Self::new(code, modifiers))
            .ok_or(format!("`{text}` is not a key; write one like `x`, `ctrl-x`, `pagedown` or `f5`"))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        MODIFIERS
            .iter()
            .filter(|(_, modifier)| self.modifiers.contains(*modifier))
            .try_for_each(|(prefix, _)| f.write_str(prefix))?;
        match (self.code, NAMED.iter().find(|(_, code)| *code == self.code)) {
            (KeyCode::Up, _) => f.write_str("↑"),
            (KeyCode::Down, _) => f.write_str("↓"),
            (KeyCode::Left, _) => f.write_str("←"),
            (KeyCode::Right, _) => f.write_str("→"),
            (_, Some((name, _))) => f.write_str(name),
            (code, None) => write!(f, "{code}"),
        }
    }
}

pub struct Keymap(IndexMap<Key, Action>);

impl Keymap {
    /// An action in `rebound` loses its default keys, and takes its new ones from any other action.
    pub fn new(rebound: &IndexMap<Action, Vec<Key>>) -> Self {
        let defaults = ACTIONS.iter().filter(|(_, action, ..)| !rebound.contains_key(action));
        let defaults = defaults.flat_map(|&(_, action, keys, _)| {
            keys.split(' ').flat_map(|key| Key::try_from(key.to_owned())).map(move |key| (key, action))
        });
        let chosen = rebound.iter().flat_map(|(&action, keys)| keys.iter().map(move |&key| (key, action)));
        Self(defaults.chain(chosen).collect())
    }

    pub fn action(&self, key: Key) -> Option<Action> {
        self.0.get(&key).copied()
    }

    pub fn keys(&self, action: Action) -> impl Iterator<Item = String> {
        self.0.iter().filter(move |&(_, &bound)| bound == action).map(|(key, _)| key.to_string())
    }

    /// The key to mention in a hint.
    pub fn key(&self, action: Action) -> String {
        self.keys(action).next().unwrap_or_else(|| "(unbound)".into())
    }
}
