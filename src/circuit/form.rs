//! What a signal's bits mean to the person who wrote it: named values, fields and elements.

use std::ops::Range;
use std::sync::Arc;

use super::{Role, Signal};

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

impl Signal {
    pub fn value_names(&self) -> &[(String, Vec<bool>)] {
        self.form.as_deref().map_or(&[], Form::names)
    }

    /// The form of some of its bits, if they are all of it or a part.
    pub fn form_of(&self, mut bits: Range<usize>) -> Option<&Form> {
        let (mut form, mut width) = (self.form.as_deref()?, self.bits.len());
        while bits.len() < width {
            let Form::Parts(parts) = form else { return None };
            let part =
                parts.iter().find(|part| part.bits.start <= bits.start && bits.end <= part.bits.end)?;
            (form, width) = (part.form.as_deref()?, part.bits.len());
            bits = bits.start - part.bits.start..bits.end - part.bits.start;
        }
        Some(form)
    }

    /// Its parts, and theirs.
    pub fn all_parts(&self) -> Vec<Self> {
        self.parts().into_iter().flat_map(|part| [vec![part.clone()], part.all_parts()].concat()).collect()
    }

    /// Its fields or elements, each as a signal.
    pub fn parts(&self) -> Vec<Self> {
        let Some(Form::Parts(parts)) = self.form.as_deref() else { return Vec::new() };
        let signal = |part: &Member| Self {
            name: format!("{}{}", self.name, part.suffix),
            role: Role::Wire,
            bits: self.bits[part.bits.clone()].to_vec(),
            range: (part.bits.len() > 1).then(|| (part.bits.len() as i64 - 1, 0)),
            place: self.place.clone(),
            form: part.form.clone(),
        };
        parts.iter().map(signal).collect()
    }
}
