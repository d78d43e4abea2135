//! What a signal's bits mean to the person who wrote it: named values, fields and elements.

use std::ops::Range;
use std::sync::Arc;

#[derive(Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Form {
    /// An enum's members or a state's parameters, each with its bits, least significant first.
    Named(Vec<(String, Vec<bool>)>),
    /// The fields of a packed struct or the elements of a packed array, leftmost first.
    Parts(Vec<Member>),
}

#[derive(Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Member {
    /// What follows the name of the whole: `.field` or `[index]`.
    pub suffix: String,
    pub bits: Range<usize>,
    pub form: Option<Arc<Form>>,
}

impl Form {
    pub fn names(&self) -> &[(String, Vec<bool>)] {
        if let Self::Named(names) = self { names } else { &[] }
    }

    pub fn parts(&self) -> &[Member] {
        if let Self::Parts(parts) = self { parts } else { &[] }
    }

    pub fn name_of(&self, bits: &[bool]) -> Option<&str> {
        self.names().iter().find(|(_, own)| own == bits).map(|(name, _)| name.as_str())
    }
}
