//! Data types. Every value is a row of bits, in which the leftmost element or field is the highest.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct TypeId(pub u32);

#[derive(Deserialize)]
pub struct Type {
    pub width: usize,
    pub signed: bool,
    pub four_state: bool,
    pub packed: bool,
    pub shape: Shape,
    /// By field of an unpacked struct, the digits of its default.
    pub defaults: Vec<Option<String>>,
}

/// A bit of a variable, before anything has given it a value.
#[derive(Clone, Copy)]
pub struct Blank {
    pub four_state: bool,
    /// The digit that it has as a member of a struct.
    pub default: Option<u8>,
}

#[derive(Deserialize)]
pub enum Shape {
    Bit,
    /// A vector, or an array of any kind.
    Array(Dimension, TypeId),
    Struct(Vec<(String, TypeId)>),
    Union(Vec<(String, TypeId)>),
    /// The base type, and each member's name and binary digits.
    Enum(TypeId, Vec<(String, String)>),
    /// One that is no row of bits, such as `real`, a string or a queue. It takes up one.
    Other(String),
}

/// `[left:right]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Dimension {
    pub left: i64,
    pub right: i64,
}

impl Dimension {
    pub fn count(self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    pub fn low(self) -> i64 {
        self.left.min(self.right)
    }

    pub fn ascends(self) -> bool {
        self.left < self.right
    }

    /// How many elements lie to the right of the one with this index.
    pub fn position(self, index: i64) -> i64 {
        if self.ascends() { self.right - index } else { index - self.right }
    }

    /// The index so many steps from the left.
    pub fn index(self, steps: usize) -> i64 {
        if self.ascends() { self.left + steps as i64 } else { self.left - steps as i64 }
    }
}
