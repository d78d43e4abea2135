//! The `interface` section of the configuration.

use indexmap::IndexMap;
use serde::Deserialize;

use super::keys::{Action, Key};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shade {
    #[default]
    Auto,
    Dark,
    Light,
    /// No colour at all.
    None,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Preferences {
    #[serde(deserialize_with = "or_default")]
    pub(super) theme: Shade,
    pub(super) ascii: Option<bool>,
    pub(super) mouse: Option<bool>,
    pub(super) editor: Option<String>,
    pub(super) viewer: Option<String>,
    #[serde(deserialize_with = "or_default")]
    pub(super) keys: IndexMap<Action, Vec<Key>>,
}

fn or_default<'de, D: serde::Deserializer<'de>, T: Deserialize<'de> + Default>(
    value: D,
) -> Result<T, D::Error> {
    Option::deserialize(value).map(Option::unwrap_or_default)
}

impl Preferences {
    /// Fills in what was left open from the environment.
    pub(super) fn completed(self, variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty());
        let theme = match self.theme {
            Shade::Auto if set("NO_COLOR").is_some() => Shade::None,
            Shade::Auto
                if set("COLORFGBG")
                    .is_some_and(|colours| colours.ends_with(";7") || colours.ends_with(";15")) =>
            {
                Shade::Light
            }
            chosen => chosen,
        };
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let lacks_unicode = locale.is_some_and(|locale| !locale.to_lowercase().contains("utf"))
            || set("TERM").is_some_and(|term| term == "linux" || term.starts_with("vt"));
        let editor = self.editor.or_else(|| set("VISUAL")).or_else(|| set("EDITOR"));
        Self { theme, ascii: self.ascii.or(Some(lacks_unicode)), editor, ..self }
    }
}
