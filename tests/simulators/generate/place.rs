//! Parts of variables: members, elements, bits and slices.

use super::Writer;
use super::types::{Range, Shape, Type, Variable};
use crate::gaps::Gap;

/// What the selects so far have gone through.
#[derive(Clone, Copy, Default)]
struct Way {
    word: bool,
    member: bool,
    element: bool,
}

impl Writer {
    /// A packed part of the variable, or all of it.
    pub(super) fn place(&mut self, variable: &Variable) -> Variable {
        self.part("place", |this| this.descend(variable.clone(), Way::default()))
    }

    fn descend(&mut self, whole: Variable, way: Way) -> Variable {
        let part =
            |suffix: String, of: &Type| Variable { name: whole.name.clone() + &suffix, of: of.clone() };
        match &whole.of.shape {
            Shape::Array(range, element) if !whole.of.is_packed => {
                let is_fixed = self.one_in(3) || way.word && range.low < 0 && !self.may(Gap::NegativeRows);
                let index =
                    if is_fixed { self.fixed_index(*range) } else { self.index(range.low, range.size) };
                self.descend(part(format!("[{index}]"), element), Way { word: true, ..way })
            }
            Shape::Struct(members) | Shape::Union(members)
                if !whole.of.is_packed
                    || self.below(4) > 0 && (!way.word && !way.element || self.may(Gap::DeepSelects)) =>
            {
                let member = self.choose(members);
                self.descend(part(format!(".{}", member.name), &member.of), Way { member: true, ..way })
            }
            Shape::Array(range, element) => match self.below(6) {
                1 | 2 if !way.member || self.may(Gap::DeepSelects) => {
                    let index = self.fixed_index(*range);
                    self.descend(part(format!("[{index}]"), element), Way { element: true, ..way })
                }
                3 if !way.member && !way.element && !self.may(Gap::DeepSelects) => {
                    part(format!("[{}]", self.index(range.low, range.size)), element)
                }
                3 | 4 if self.may(Gap::DeepSelects) => {
                    let index = self.index(range.low, range.size);
                    self.descend(part(format!("[{index}]"), element), way)
                }
                3..=5 if self.may(Gap::DeepSelects) => self.select(&whole, *range, element.width, way),
                _ => whole,
            },
            Shape::Vector(range) if self.one_in(2) => self.select(&whole, *range, 1, way),
            _ => whole,
        }
    }

    /// The last select: some elements, each so wide.
    fn select(&mut self, whole: &Variable, range: Range, width: usize, way: Way) -> Variable {
        let count = self.within(1..=range.size);
        let (starts, first) = (range.size + 1 - count, self.below(range.size + 1 - count));
        let kind = self.below(6);
        let kind = if !way.member || self.may(Gap::DeepSelects) { kind } else { 1 };
        let is_free = kind > 2;
        let mut start = |low: isize, size: usize| match is_free {
            true => self.index(low, size),
            false => (low + first as isize).to_string(),
        };
        let (suffix, count) = match kind {
            0 => (format!("{}:{}", range.index(first), range.index(first + count - 1)), count),
            2 | 4 => (format!("{} +: {count}", start(range.low, starts)), count),
            5 => (format!("{} -: {count}", start(range.low + count as isize - 1, starts)), count),
            _ => (start(range.low, range.size), 1),
        };
        // One element keeps its type, which may be an enum.
        let of = match &whole.of.shape {
            Shape::Array(_, element) if !suffix.contains(':') || kind == 3 => (**element).clone(),
            _ => Type { shape: Shape::Whole, ..Type::bits(count * width) },
        };
        Variable { name: format!("{}[{suffix}]", whole.name), of }
    }

    fn fixed_index(&mut self, range: Range) -> String {
        range.index(self.below(range.size)).to_string()
    }

    /// One of so many indices from `low` up, unless the scope is reckless.
    pub(super) fn index(&mut self, low: isize, size: usize) -> String {
        self.part("index", |this| {
            if this.scope.is_reckless {
                let bits = this.bits(size.ilog2() as usize + 2);
                return if this.one_in(2) {
                    format!("int'($signed({bits}))")
                } else {
                    format!("{{1'b0, {bits}}}")
                };
            }
            let counter = this.scope.counters.iter().rev().find(|(_, end)| *end <= size).cloned();
            let offset = match (this.below(4), counter) {
                (1.., Some((counter, _))) => counter,
                _ if size == 1 => return low.to_string(),
                (3, _) if !size.is_power_of_two() => {
                    let width = size.ilog2() as usize + 1;
                    format!("{} % {width}'d{size}", this.bits(width))
                }
                _ => this.bits(size.ilog2() as usize),
            };
            match low {
                0 => offset,
                1.. => format!("{}'d{low} + {offset}", (low as usize + size).ilog2() + 1),
                _ => format!("int'({offset}) - 32'sd{}", -low),
            }
        })
    }

    /// So many unsigned bits that are never `x`.
    pub(super) fn bits(&mut self, width: usize) -> String {
        if self.scope.has_input && (self.scope.has_unknowns || !self.one_in(4)) {
            return self.input_bits(width);
        }
        let plain: Vec<_> =
            self.scope.readable.iter().filter(|variable| variable.of.is_packed).cloned().collect();
        match &plain[..] {
            [] => format!("{width}'d{}", self.below(1 << width.min(16))),
            _ => format!("{width}'({{{}}})", self.choose(&plain).name),
        }
    }
}
