//! How a report names a line, and an assumption.

use std::fmt;

use circuit::{Constraint, Place};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub file: String,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assumption {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
}

impl From<&Place> for Source {
    fn from(place: &Place) -> Self {
        Self { file: place.file.to_string_lossy().into(), line: place.line }
    }
}

impl From<&Constraint> for Assumption {
    fn from(constraint: &Constraint) -> Self {
        Self { name: constraint.name.clone(), source: constraint.place.as_ref().map(Source::from) }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.source.iter().try_for_each(|source| write!(f, " ({source})"))
    }
}
