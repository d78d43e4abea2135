//! Seeded random properties that the standard allows, and their text.

use std::fmt::{self, Display};

use fastrand::Rng;
use itertools::Itertools;

use crate::semantics::{Atom, Boolean, Letter, Matcher, Property, Range, Sequence, Word};

pub struct Generator {
    pub rng: Rng,
    pub uses_variable: bool,
}

impl Generator {
    pub fn property(&mut self, depth: usize) -> Property {
        let mut inner = || Box::new(self.property(depth - 1));
        let [a, b] =
            if depth > 0 { [inner(), inner()] } else { return Property::Sequence(self.whole(1), None) };
        let (range, rng) = (self.range(), &mut self.rng);
        let bounded = (range.0, range.1.or(Some(range.0 + 1)));
        match rng.usize(..16) {
            0 | 1 => Property::Sequence(self.whole(2), None),
            2 => {
                let is_strong = rng.bool();
                Property::Sequence(self.whole(2), Some(is_strong))
            }
            3 => Property::Not(a),
            4..=8 => {
                let operator = rng.choice(["|->", "|->", "|->", "|=>", "|=>", "#-#", "#=#"]).unwrap();
                Property::After(self.whole(2), operator, a)
            }
            9 => {
                let otherwise = rng.bool().then_some(b);
                Property::If(self.boolean(), a, otherwise)
            }
            10 => {
                Property::Modal(rng.choice(["nexttime", "s_nexttime"]).unwrap(), (range.0, Some(range.0)), a)
            }
            11 => Property::Modal(rng.choice(["always", "s_eventually"]).unwrap(), range, a),
            12 => Property::Modal(rng.choice(["s_always", "eventually"]).unwrap(), bounded, a),
            13 => {
                Property::Pair(rng.choice(["until", "until_with", "s_until", "s_until_with"]).unwrap(), a, b)
            }
            _ => Property::Pair(rng.choice(["and", "or", "implies", "iff"]).unwrap(), a, b),
        }
    }

    /// Bounded ranges, one after another, in which an attempt can be in very many places at once.
    pub fn ranges_in_a_row(&mut self) -> Sequence {
        let mut row = Sequence::Boolean(self.boolean());
        for _ in 0..3 {
            let is_short = |part: &Sequence| !part.to_string().contains(['$', '>', '=']);
            let next = std::iter::repeat_with(|| self.whole(1)).find(is_short).unwrap();
            let min = self.rng.usize(..4);
            row = Sequence::Delay(Some(row.into()), (min, Some(min + self.rng.usize(..4))), next.into());
        }
        row
    }

    /// One that cannot match the empty word.
    fn whole(&mut self, depth: usize) -> Sequence {
        std::iter::repeat_with(|| self.sequence(depth, true))
            .find(|sequence| lengths(sequence)[0] > 0)
            .unwrap()
    }

    /// One that can match something.
    fn sequence(&mut self, depth: usize, may_assign: bool) -> Sequence {
        let can_match = |sequence: &Sequence| lengths(sequence).iter().any(|&length| length > 0);
        std::iter::repeat_with(|| self.any_sequence(depth, may_assign)).find(can_match).unwrap()
    }

    fn any_sequence(&mut self, depth: usize, may_assign: bool) -> Sequence {
        let (test, range) = (self.boolean(), self.range());
        let inner = |this: &mut Self, may_assign: bool| Box::new(this.sequence(depth - 1, may_assign));
        match self.rng.usize(..if depth == 0 { 4 } else { 18 }) {
            0 | 1 if self.uses_variable && may_assign => Sequence::Assign(test, self.boolean()),
            0..4 => Sequence::Boolean(test),
            4..8 => Sequence::Delay(Some(inner(self, may_assign)), range, inner(self, may_assign)),
            8 => Sequence::Delay(None, range, inner(self, may_assign)),
            9 | 10 => Sequence::Repeat(inner(self, may_assign), range),
            11 => Sequence::GoTo(test, range),
            12 => Sequence::Count(test, range),
            13 => Sequence::Throughout(test, inner(self, may_assign)),
            14 => Sequence::FirstMatch(inner(self, may_assign)),
            15 => Sequence::Pair("or", inner(self, may_assign), inner(self, may_assign)),
            _ => Sequence::Pair(
                self.rng.choice(["and", "intersect", "within"]).unwrap(),
                inner(self, may_assign),
                inner(self, false),
            ),
        }
    }

    pub fn boolean(&mut self) -> Boolean {
        let (rng, uses_variable) = (&mut self.rng, self.uses_variable);
        let (count, needs_all) = (rng.usize(1..3), rng.usize(..3) == 0);
        let literal = |_| match rng.u8(..16) {
            0 => (Atom::True, false),
            1..6 if uses_variable => (Atom::Variable, rng.bool()),
            pick => (Atom::Signal(pick % 3), rng.usize(..3) == 0),
        };
        Boolean { literals: (0..count).map(literal).collect(), needs_all }
    }

    fn range(&mut self) -> Range {
        let min = self.rng.usize(..3);
        (min, self.rng.choice([Some(min), Some(min), Some(min + 1), Some(min + 2), None]).unwrap())
    }
}

fn lengths(sequence: &Sequence) -> Vec<usize> {
    Matcher::new(&Word::ending_in([], Letter::Top))
        .matches(sequence, 0, false)
        .iter()
        .map(|found| found.0)
        .collect()
}

fn span((min, max): Range) -> String {
    format!("{min}:{}", max.map_or("$".into(), |max| max.to_string()))
}

impl Display for Boolean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let literal = |&(atom, is_inverted): &(Atom, bool)| {
            let name = match atom {
                Atom::Signal(bit) => ["a", "b", "c"][usize::from(bit)],
                Atom::Variable => "v",
                Atom::True => "1'b1",
            };
            format!("{}{name}", if is_inverted { "!" } else { "" })
        };
        write!(
            f,
            "({})",
            self.literals.iter().map(literal).join(if self.needs_all { " && " } else { " || " })
        )
    }
}

impl Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(test) => write!(f, "{test}"),
            Self::Assign(test, value) => write!(f, "({test}, v = {value})"),
            Self::Delay(first, range, second) => {
                write!(f, "({} ##[{}] {second})", first.iter().join(""), span(*range))
            }
            Self::Repeat(inner, range) => write!(f, "({inner} [*{}])", span(*range)),
            Self::GoTo(test, range) => write!(f, "({test} [->{}])", span(*range)),
            Self::Count(test, range) => write!(f, "({test} [={}])", span(*range)),
            Self::Throughout(test, inner) => write!(f, "({test} throughout {inner})"),
            Self::FirstMatch(inner) => write!(f, "(first_match({inner}))"),
            Self::Pair(operator, a, b) => write!(f, "({a} {operator} {b})"),
        }
    }
}

impl Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sequence(sequence, None) => write!(f, "{sequence}"),
            Self::Sequence(sequence, Some(is_strong)) => {
                write!(f, "{}({sequence})", if *is_strong { "strong" } else { "weak" })
            }
            Self::Not(inner) => write!(f, "(not {inner})"),
            Self::After(sequence, operator, then) => write!(f, "({sequence} {operator} {then})"),
            Self::If(test, then, None) => write!(f, "(if {test} {then})"),
            Self::If(test, then, Some(otherwise)) => write!(f, "(if {test} {then} else {otherwise})"),
            Self::Modal(operator, (count, _), inner) if operator.ends_with("nexttime") => {
                write!(f, "({operator} [{count}] {inner})")
            }
            Self::Modal(operator, range, inner) => write!(f, "({operator} [{}] {inner})", span(*range)),
            Self::Pair(operator, a, b) => write!(f, "({a} {operator} {b})"),
        }
    }
}
