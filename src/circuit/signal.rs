//! Named bits and buses, as a waveform shows them.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Edge, Form, Member, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Role {
    Input,
    Register,
    Wire,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Signal {
    pub name: String,
    pub role: Role,
    /// Least significant first.
    pub bits: Vec<Edge>,
    /// The indices of the most and the least significant bit, as declared.
    pub range: Option<(i64, i64)>,
    /// Where it is driven, or else declared.
    pub place: Option<Place>,
    pub form: Option<Arc<Form>>,
}

impl Signal {
    pub fn bit(name: String, role: Role, edge: Edge) -> Self {
        Self { name, role, bits: vec![edge], range: None, place: None, form: None }
    }

    /// Whether the name is a stand-in for something that the source does not name.
    pub fn is_internal(&self) -> bool {
        self.name.starts_with('$')
    }

    /// The name of one bit, with its declared index.
    pub fn bit_label(&self, bit: usize) -> String {
        match self.range {
            Some((left, right)) if left < right => format!("{}[{}]", self.name, right - bit as i64),
            Some((_, right)) => format!("{}[{}]", self.name, right + bit as i64),
            None => self.name.clone(),
        }
    }

    /// The name with its range, such as `count[2:0]`.
    pub fn label(&self) -> String {
        match self.range {
            None => self.name.clone(),
            Some((left, right)) if left == right => format!("{}[{left}]", self.name),
            Some((left, right)) => format!("{}[{left}:{right}]", self.name),
        }
    }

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

/// Joins single bits named `name[i]` into a bus for each run of consecutive indices.
pub fn join_buses(bits: Vec<Signal>) -> Vec<Signal> {
    let mut families: Vec<Vec<Signal>> = Vec::new();
    let mut family_of = FxHashMap::default();
    for mut bit in bits {
        let mut family = families.len();
        if let Some((base, index)) = split_index(&bit.name) {
            (bit.name, bit.range) = (base.to_owned(), Some((index, index)));
            family = *family_of.entry((bit.name.clone(), bit.role)).or_insert(family);
        }
        families.resize_with(families.len().max(family + 1), Vec::new);
        families[family].push(bit);
    }
    families.into_iter().flat_map(join_family).collect()
}

fn join_family(mut family: Vec<Signal>) -> Vec<Signal> {
    family.sort_by_key(|bit| bit.range);
    family.dedup_by(|bit, bus| match (bit.range, &mut bus.range) {
        (Some((index, _)), Some((top, _))) if index == *top + 1 => {
            *top = index;
            bus.bits.append(&mut bit.bits);
            true
        }
        _ => false,
    });
    family
}

/// The parts of `name[index]`.
pub fn split_index(name: &str) -> Option<(&str, i64)> {
    let (base, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    let index: i32 = index.parse().ok()?;
    (!base.is_empty()).then_some((base, index.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn consecutive_indices_join_and_the_rest_stay_apart() {
        let names = ["q[5]", "en", "q[4]", "q[7]", "m[1][0]", "m[1][1]", "en", "[3]", "q[x]"];
        let bits =
            (1..).zip(names).map(|(n, name)| Signal::bit(name.into(), Role::Input, Edge::from_code(2 * n)));
        let buses = join_buses(bits.collect());
        let labels: Vec<_> = buses.iter().map(Signal::label).collect();
        assert_eq!(labels, ["q[5:4]", "q[7]", "en", "m[1][1:0]", "en", "[3]", "q[x]"]);
        assert_eq!(buses[0].bits, [Edge::from_code(6), Edge::from_code(2)]);
    }
}
