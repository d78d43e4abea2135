//! Types and variables.

use itertools::Itertools;

use super::Writer;
use crate::gaps::Gap;

#[derive(Clone, Copy)]
pub struct Range {
    pub low: isize,
    pub size: usize,
    pub ascends: bool,
}

impl Range {
    pub fn down(size: usize) -> Self {
        Self { low: 0, size, ascends: false }
    }

    /// The index so many places from the left.
    pub fn index(self, place: usize) -> isize {
        self.low + if self.ascends { place } else { self.size - 1 - place } as isize
    }

    pub fn text(self) -> String {
        format!("[{}:{}]", self.index(0), self.index(self.size - 1))
    }
}

#[derive(Clone)]
pub enum Shape {
    /// It has no parts that can be selected.
    Whole,
    Vector(Range),
    Enum(Vec<String>),
    Array(Range, Box<Type>),
    Struct(Vec<Variable>),
    Union(Vec<Variable>),
}

#[derive(Clone)]
pub struct Type {
    /// What a declaration has before the name, and after it.
    pub text: String,
    pub dimensions: String,
    pub width: usize,
    pub shape: Shape,
    pub is_packed: bool,
    /// Whether it is declared `signed`.
    pub is_signed: bool,
}

impl Type {
    pub fn packed(text: impl Into<String>, width: usize, shape: Shape) -> Self {
        let text: String = text.into();
        let is_signed = text.split(['[', '{']).next().is_some_and(|head| head.contains(" signed"));
        Self { text, dimensions: String::new(), width, shape, is_packed: true, is_signed }
    }

    pub fn bits(width: usize) -> Self {
        Self::packed(format!("logic [{}:0]", width - 1), width, Shape::Vector(Range::down(width)))
    }

    pub fn int() -> Self {
        Self::packed("int", 32, Shape::Vector(Range::down(32)))
    }

    pub fn array(self, range: Range) -> Self {
        let is_plain = range.low == 0 && range.ascends;
        let own = if is_plain { format!("[{}]", range.size) } else { range.text() };
        let (text, dimensions, width) = (self.text.clone(), own + &self.dimensions, range.size * self.width);
        Self {
            text,
            dimensions,
            width,
            shape: Shape::Array(range, self.into()),
            is_packed: false,
            is_signed: false,
        }
    }
}

/// Or a part of one.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub of: Type,
}

impl Variable {
    pub fn declaration(&self) -> String {
        format!("{} {} {}", self.of.text, self.name, self.of.dimensions).trim().into()
    }

    /// Its largest packed parts.
    pub fn leaves(&self) -> Vec<Self> {
        let part =
            |suffix: String, of: &Type| Self { name: self.name.clone() + &suffix, of: of.clone() }.leaves();
        match &self.of.shape {
            Shape::Array(range, element) if !self.of.is_packed => {
                (0..range.size).flat_map(|place| part(format!("[{}]", range.index(place)), element)).collect()
            }
            Shape::Struct(members) if !self.of.is_packed => {
                members.iter().flat_map(|member| part(format!(".{}", member.name), &member.of)).collect()
            }
            _ => vec![self.clone()],
        }
    }
}

impl Writer {
    pub(super) fn range(&mut self, size: usize) -> Range {
        let low = self.choose(&[0, 0, 0, 0, 0, 0, 1, 2, 3, -2]);
        Range { low, size, ascends: self.one_in(4) }
    }

    /// Mostly narrow, so that comparisons and corners are hit.
    pub(super) fn vector(&mut self) -> Type {
        self.part("type", |this| match this.below(24) {
            20 => Type::packed(this.pick("logic bit"), 1, Shape::Whole),
            21 | 22 => {
                let (name, width) = this.choose(&[
                    ("byte", 8),
                    ("int", 32),
                    ("integer", 32),
                    ("shortint", 16),
                    ("longint", 64),
                ]);
                let text = format!("{name} {}", this.pick("_ _ unsigned"));
                Type::packed(text.trim(), width, Shape::Vector(Range::down(width)))
            }
            23 => {
                let width = this.choose(&[17, 31, 32, 33, 63, 64, 65, 70]);
                this.sized_vector(width, "logic logic bit")
            }
            _ => this.narrow(12, "logic logic logic reg bit"),
        })
    }

    pub(super) fn narrow(&mut self, widest: usize, keywords: &'static str) -> Type {
        let width = 1 + (3 + self.below(widest)) % widest;
        self.sized_vector(width, keywords)
    }

    pub(super) fn sized_vector(&mut self, width: usize, keywords: &'static str) -> Type {
        let (keyword, sign, range) = (self.pick(keywords), self.choose(&["", " signed"]), self.range(width));
        Type::packed(format!("{keyword}{sign} {}", range.text()), width, Shape::Vector(range))
    }

    pub(super) fn variable(&mut self, stem: &str) -> Variable {
        Variable { name: self.name(stem), of: self.vector() }
    }

    pub(super) fn typedef(&mut self, of: Type) -> Type {
        let alias = Variable { name: self.name("t"), of };
        self.add(format!("typedef {};", alias.declaration()));
        Type { text: alias.name, dimensions: String::new(), ..alias.of }
    }

    pub(super) fn enumeration(&mut self) -> Type {
        let (width, is_signed) = (self.within(3..=4), self.one_in(4));
        let mut value = if is_signed { -3 } else { 0 };
        let (names, items): (Vec<_>, Vec<_>) =
            (self.some(2..=3, |this| (this.name("E"), this.below(3))).into_iter())
                .enumerate()
                .map(|(place, (name, skip))| {
                    value += skip as isize;
                    let is_stated = skip > 0 || place == 0 && is_signed;
                    let item = if is_stated { format!("{name} = {value}") } else { name.clone() };
                    value += 1;
                    (name, item)
                })
                .unzip();
        let width = if is_signed || value > 8 { 4 } else { width };
        let base =
            format!("{}{} [{}:0]", self.pick("logic bit"), if is_signed { " signed" } else { "" }, width - 1);
        self.typedef(Type::packed(format!("enum {base} {{{}}}", items.join(", ")), width, Shape::Enum(names)))
    }

    pub(super) fn packed_type(&mut self, depth: usize) -> Type {
        self.part("packed", |this| match if depth == 0 { 0 } else { this.below(9) } {
            2..=4 => {
                let members = this
                    .some(1..=3, |this| Variable { name: this.name("m"), of: this.packed_type(depth - 1) });
                let width = members.iter().map(|member| member.of.width).sum();
                let text = format!("struct packed{} {}", this.choose(&["", "", " signed"]), braced(&members));
                this.typedef(Type::packed(text, width, Shape::Struct(members)))
            }
            5 => {
                let first = Variable { name: this.name("m"), of: this.packed_type(depth - 1) };
                let width = first.of.width;
                let mut members =
                    vec![first, Variable { name: this.name("m"), of: this.sized_vector(width, "logic bit") }];
                for member in
                    members.iter_mut().filter(|member| member.of.is_signed && this.scope.is_constant)
                {
                    member.of = Type::bits(width);
                }
                this.typedef(Type::packed(
                    format!("union packed {}", braced(&members)),
                    width,
                    Shape::Union(members),
                ))
            }
            6 => {
                let (size, width) = (this.within(2..=3), this.within(1..=4));
                let (outer, inner) = (this.range(size), this.range(width));
                // slang takes the rows of a signed array to descend, and refuses a slice that ascends.
                let sign = if inner.ascends { "" } else { this.choose(&["", " signed"]) };
                let sign = if this.scope.is_constant && inner.text() != Range::down(width).text() {
                    ""
                } else {
                    sign
                };
                let text = format!("logic{sign} {}{}", outer.text(), inner.text());
                let element = Type::packed(format!("logic {}", inner.text()), width, Shape::Vector(inner));
                Type::packed(text, size * width, Shape::Array(outer, element.into()))
            }
            7 => {
                let (element, size) = (this.packed_type(depth - 1), this.within(1..=3));
                let element = if !element.is_signed || this.may(Gap::SignedElements) {
                    element
                } else {
                    Type::bits(element.width)
                };
                let (element, range) = (this.typedef(element), this.range(size));
                let text = format!("{} {}", element.text, range.text());
                Type::packed(text, size * element.width, Shape::Array(range, element.into()))
            }
            8 => this.enumeration(),
            _ => this.narrow(6, "logic logic bit"),
        })
    }

    /// For where no simulator takes an unpacked struct.
    pub(super) fn packed_or_array(&mut self, depth: usize) -> Type {
        let (of, size) = (self.packed_type(depth), self.within(1..=3));
        if self.one_in(3) { of.array(self.range(size)) } else { of }
    }

    pub(super) fn any_type(&mut self, depth: usize) -> Type {
        self.part("any", |this| match if depth == 0 { 0 } else { this.below(5) } {
            3 => {
                let (element, size) = (this.any_type(depth - 1), this.within(1..=3));
                element.array(this.range(size))
            }
            4 if this.may(Gap::UnpackedStructs) => {
                let members =
                    this.some(1..=3, |this| Variable { name: this.name("m"), of: this.any_type(depth - 1) });
                let (text, width) =
                    (format!("struct {}", braced(&members)), members.iter().map(|m| m.of.width).sum());
                this.typedef(Type { is_packed: false, ..Type::packed(text, width, Shape::Struct(members)) })
            }
            _ => this.packed_type(depth),
        })
    }
}

fn braced(members: &[Variable]) -> String {
    format!("{{ {}; }}", members.iter().map(Variable::declaration).format("; "))
}
