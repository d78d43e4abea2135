//! Values of the configuration, in the forms in which people write them.

use std::time::Duration;

use circuit::Auto;
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};

use super::values;

/// One string or several.
#[derive(Default)]
pub struct List(pub Vec<String>);

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for List {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a string or a list of strings")
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(vec![text.into()]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Self)
    }
}

/// `true`, `false`, or some kinds.
struct Kinds;

impl<'de> Visitor<'de> for Kinds {
    type Value = Vec<Auto>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("true, false, or a list of kinds")
    }

    fn visit_unit<E>(self) -> Result<Vec<Auto>, E> {
        Ok(Vec::new())
    }

    fn visit_bool<E>(self, all: bool) -> Result<Vec<Auto>, E> {
        Ok(Auto::ALL.into_iter().filter(|_| all).collect())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<Auto>, E> {
        text.split(',').map(|kind| Auto::deserialize(de::value::StrDeserializer::new(kind.trim()))).collect()
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Vec<Auto>, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
    }
}

pub fn automatic<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Auto>, D::Error> {
    deserializer.deserialize_any(Kinds)
}

/// Parses a scalar while the reader is still on it, so that an error names its key and line.
struct Parsed<T>(fn(&str) -> Result<T, String>);

impl<T> Visitor<'_> for Parsed<T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Option<T>, E> {
        if ["", "~", "null"].contains(&text) { Ok(None) } else { self.0(text).map(Some).map_err(E::custom) }
    }
}

pub fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    deserializer.deserialize_str(Parsed(values::seconds))
}

pub fn bytes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    deserializer.deserialize_str(Parsed(values::bytes))
}

pub fn percent<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
    deserializer.deserialize_str(Parsed(values::percent))
}

pub fn lines<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<std::ops::RangeInclusive<usize>>, D::Error> {
    deserializer.deserialize_str(Parsed(values::lines))
}

pub fn jobs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u16>, D::Error> {
    deserializer.deserialize_str(Parsed(|text| {
        text.trim()
            .parse()
            .ok()
            .filter(|jobs| (1..=1024).contains(jobs))
            .ok_or("expected a number from 1 to 1024".into())
    }))
}

pub fn depth<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u32>, D::Error> {
    deserializer.deserialize_str(Parsed(|text| {
        text.trim().parse().ok().filter(|&depth| depth > 0).ok_or("expected a number from 1".into())
    }))
}

/// With quotes or without.
pub fn number<'de, D: Deserializer<'de>, T: std::str::FromStr>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    deserializer
        .deserialize_str(Parsed(|text| text.trim().parse().map_err(|_| "expected a whole number".into())))
}

/// A key with an empty value is as good as none.
pub fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// YAML refuses control characters even in a comment, and one in another encoding may come out with some.
pub fn with_plain_comments(text: &str) -> String {
    let is_refused = |c: char| {
        c.is_control() && !c.is_ascii_whitespace()
            || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
    };
    let lines = text.split_inclusive('\n').map(|line| line.split_at(line.find('#').unwrap_or(line.len())));
    lines.map(|(code, comment)| code.to_owned() + &comment.replace(is_refused, "?")).collect()
}

/// The strings of a top-level key, from a file that may be broken elsewhere.
pub fn salvage(text: &str, key: &str) -> Vec<String> {
    let text = with_plain_comments(text);
    let value = |text: &str| serde_yaml::from_str::<serde_yaml::Value>(text).ok()?.get(key).cloned();
    let found = value(&text).or_else(|| text.lines().filter(|line| line.starts_with(key)).find_map(value));
    found.and_then(|value| List::deserialize(value).ok()).unwrap_or_default().0
}
