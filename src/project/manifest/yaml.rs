//! What both kinds of manifest need of YAML.

use std::path::Path;

use diagnostic::{Code, Diagnostic, Position, Result};
use serde_yaml::Value;

pub fn parse(text: &str, path: &Path) -> Result<Value> {
    // The first line of a core may lack the colon that would make it YAML.
    let text =
        if text.trim_start().starts_with("CAPI=") { text.replacen("CAPI=", "#", 1) } else { text.into() };
    let fault = |error: serde_yaml::Error| {
        let position = error.location().map(|own| Position::Line(own.line()));
        Diagnostic { position, ..Code::BadManifest.error(error) }.in_file(path)
    };
    let mut value: Value = serde_yaml::from_str(&text).map_err(fault)?;
    // A merged map may have merged another.
    loop {
        let before = value.clone();
        value.apply_merge().map_err(fault)?;
        if value == before {
            return Ok(value);
        }
    }
}

/// A lone value counts as a list of one.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Sequence(all) => all,
        lone => std::slice::from_ref(lone),
    }
}

pub fn entries(value: &Value) -> impl Iterator<Item = (String, &Value)> {
    value.as_mapping().into_iter().flatten().filter_map(|(key, own)| Some((text(key)?, own)))
}

pub fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(flag) => Some(flag.to_string()),
        _ => None,
    }
}
