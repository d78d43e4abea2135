//! Sequences, in the few operators from which the standard derives the rest.

use std::collections::BTreeSet;
use std::rc::Rc;

use rtl::Range;

use super::{Values, Variable};
use crate::{Net, ONE, Word};

/// An expression that only the host can evaluate, since it reads local variables.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalTerm {
    pub number: usize,
    pub reads: Rc<[Variable]>,
}

/// What is left of one way to match, with the local variables as they are on that way.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Thread {
    pub rest: Sequence,
    pub values: Values,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sequence(pub(super) Rc<Form>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Form {
    Empty,
    Test(Net),
    /// Waits for a step in which the net is true: a tick of a clock that is not the monitor's own.
    Tick(Net),
    /// A formula that must have this truth value.
    LocalTerm(LocalTerm, bool),
    /// One tick, in which the variable is assigned.
    Assign(Variable, LocalTerm),
    /// `##1`.
    Concat(Sequence, Sequence),
    /// `##0`.
    Fuse(Sequence, Sequence),
    Either(Sequence, Sequence),
    Repeat(Sequence, u32, Option<u32>),
    Intersect(Sequence, Sequence),
    FirstMatch(Sequence),
    /// An `intersect` under way, and the variables that it takes from the left.
    Both([Thread; 2], BTreeSet<Variable>),
    /// A `first_match` under way.
    First(BTreeSet<Thread>),
}

const ANY_NUMBER: Range = Range { min: 0, max: None };

impl From<Form> for Sequence {
    fn from(form: Form) -> Self {
        Self(Rc::new(form))
    }
}

impl Sequence {
    pub fn test(net: Net) -> Self {
        Form::Test(net).into()
    }

    pub fn formula(formula: LocalTerm) -> Self {
        Form::LocalTerm(formula, true).into()
    }

    pub fn assign(variable: Variable, value: LocalTerm) -> Self {
        Form::Assign(variable, value).into()
    }

    /// So many ticks, whatever happens in them. Here and below, `tick` tells in which of the monitor's steps the
    /// clock at hand ticks.
    pub fn ticks(range: Range, tick: Net) -> Self {
        Self::from(if tick == ONE { Form::Test(ONE) } else { Form::Tick(tick) }).repeat(range)
    }

    /// A Boolean or an assignment, put off until the clock ticks.
    pub fn at(&self, tick: Net) -> Self {
        if tick == ONE { self.clone() } else { Self::from(Form::Tick(tick)).fuse(self) }
    }

    /// The opposite of a Boolean; `None` for any other sequence.
    pub fn inverse(&self) -> Option<Self> {
        match &*self.0 {
            Form::Test(net) => Some(Self::test(!*net)),
            Form::LocalTerm(formula, truth) => Some(Form::LocalTerm(formula.clone(), !truth).into()),
            _ => None,
        }
    }

    pub fn then(&self, next: &Self) -> Self {
        match (&*self.0, &*next.0) {
            (_, Form::Empty) => self.clone(),
            (Form::Empty, _) => next.clone(),
            (Form::Concat(first, second), _) => Form::Concat(first.clone(), second.then(next)).into(),
            _ => Form::Concat(self.clone(), next.clone()).into(),
        }
    }

    pub fn fuse(&self, next: &Self) -> Self {
        Form::Fuse(self.clone(), next.clone()).into()
    }

    /// `self ##[range] next`.
    pub fn delay(&self, range: Range, tick: Net, next: &Self) -> Self {
        let min = range.min.saturating_sub(1);
        let gap = |max: Option<u32>| Self::ticks(Range { min, max }, tick).then(next);
        let apart = (range.max != Some(0)).then(|| gap(range.max.map(|max| max - 1)));
        match apart {
            Some(apart) if range.min > 0 => self.then(&apart),
            // An empty match cannot be fused.
            Some(apart) if self.admits_empty() => self.fuse(&gap(range.max)).or(&apart),
            _ => self.fuse(&gap(range.max)),
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        Form::Either(self.clone(), other.clone()).into()
    }

    pub fn repeat(&self, Range { min, max }: Range) -> Self {
        match (min, max) {
            (_, Some(0)) => Form::Empty.into(),
            (1, Some(1)) => self.clone(),
            _ => Form::Repeat(self.clone(), if self.admits_empty() { 0 } else { min }, max).into(),
        }
    }

    /// `[->range]` of a Boolean.
    pub fn go_to(&self, range: Range, tick: Net) -> Option<Self> {
        Some(self.inverse()?.at(tick).repeat(ANY_NUMBER).then(&self.at(tick)).repeat(range))
    }

    /// `[=range]` of a Boolean.
    pub fn count(&self, range: Range, tick: Net) -> Option<Self> {
        Some(self.go_to(range, tick)?.then(&self.inverse()?.at(tick).repeat(ANY_NUMBER)))
    }

    pub fn intersect(&self, other: &Self) -> Self {
        Form::Intersect(self.clone(), other.clone()).into()
    }

    pub fn and(&self, other: &Self) -> Self {
        let wait = Self::ticks(ANY_NUMBER, ONE);
        self.then(&wait).intersect(other).or(&self.intersect(&other.then(&wait)))
    }

    pub fn within(&self, outer: &Self) -> Self {
        let wait = Self::ticks(ANY_NUMBER, ONE);
        wait.then(self).then(&wait).intersect(outer)
    }

    pub fn throughout(&self, other: &Self) -> Self {
        self.repeat(ANY_NUMBER).intersect(other)
    }

    pub fn first_match(&self) -> Self {
        if self.admits_empty() { Form::Empty } else { Form::FirstMatch(self.clone()) }.into()
    }

    pub fn admits_empty(&self) -> bool {
        match &*self.0 {
            Form::Empty | Form::Repeat(_, 0, _) => true,
            Form::Concat(a, b) | Form::Intersect(a, b) => a.admits_empty() && b.admits_empty(),
            Form::Either(a, b) => a.admits_empty() || b.admits_empty(),
            _ => false,
        }
    }

    /// Whether it is of the kind that `always`, `nexttime` and an initial value make, and tests nothing.
    pub(super) fn only_waits(&self) -> bool {
        match &*self.0 {
            Form::Repeat(inner, ..) => matches!(*inner.0, Form::Test(ONE) | Form::Tick(_)),
            Form::Fuse(first, then) => matches!((&*first.0, &*then.0), (Form::Tick(_), Form::Assign(..))),
            form => matches!(form, Form::Assign(..)),
        }
    }

    /// Whether a match can be under way for ever.
    pub(super) fn is_unbounded(&self) -> bool {
        match &*self.0 {
            Form::Repeat(_, _, None) => true,
            Form::Intersect(..) | Form::Both(..) => self.parts().iter().all(|part| part.is_unbounded()),
            _ => self.parts().iter().any(|part| part.is_unbounded()),
        }
    }

    /// About as many ticks as its bounds add up to.
    pub(super) fn size(&self) -> usize {
        let parts = self.parts().iter().fold(0, |sum: usize, part| sum.saturating_add(part.size()));
        match *self.0 {
            Form::Repeat(_, min, max) => parts.saturating_mul(max.unwrap_or(min).max(1) as usize),
            _ => parts.max(1),
        }
    }

    /// Whether its form shows that it matches wherever the other does.
    pub(super) fn includes(&self, other: &Self) -> bool {
        self == other
            || match (&*self.0, &*other.0) {
                (Form::Repeat(a, min, max), Form::Repeat(b, low, high)) => {
                    a == b && min <= low && max.is_none_or(|max| high.is_some_and(|high| high <= max))
                }
                (Form::Concat(a, b), Form::Concat(c, d)) | (Form::Fuse(a, b), Form::Fuse(c, d))
                    if a.includes(c) && b.includes(d) =>
                {
                    true
                }
                (Form::Concat(a, b), _) => a.admits_empty() && b.includes(other),
                _ => false,
            }
    }

    pub(super) fn note_reads(&self, read: &mut BTreeSet<Variable>) {
        if let Form::LocalTerm(formula, _) | Form::Assign(_, formula) = &*self.0 {
            read.extend(formula.reads.iter());
        }
        self.parts().iter().for_each(|part| part.note_reads(read));
    }

    pub(super) fn writes(&self) -> BTreeSet<Variable> {
        match *self.0 {
            Form::Assign(variable, _) => [variable].into(),
            _ => self.parts().iter().flat_map(|part| part.writes()).collect(),
        }
    }

    /// The same, with other values in the threads that are under way within it.
    pub(super) fn carried(&self, carry: &mut Carry) -> Self {
        match &*self.0 {
            Form::Concat(a, b) => Form::Concat(a.carried(carry), b.clone()).into(),
            Form::Fuse(a, b) => a.carried(carry).fuse(b),
            Form::Both(threads, left) => {
                Form::Both(threads.each_ref().map(|thread| thread.carried(carry)), left.clone()).into()
            }
            Form::First(threads) => {
                Form::First(threads.iter().map(|one| one.carried(carry)).collect()).into()
            }
            _ => self.clone(),
        }
    }

    fn parts(&self) -> Vec<&Self> {
        match &*self.0 {
            Form::Concat(a, b) | Form::Fuse(a, b) | Form::Either(a, b) | Form::Intersect(a, b) => vec![a, b],
            Form::Repeat(inner, ..) | Form::FirstMatch(inner) => vec![inner],
            Form::Both(threads, _) => threads.iter().map(|thread| &thread.rest).collect(),
            Form::First(threads) => threads.iter().map(|thread| &thread.rest).collect(),
            _ => Vec::new(),
        }
    }
}

/// Takes a variable's value into the next tick, or forgets it.
pub type Carry<'a> = dyn FnMut(Variable, &Word) -> Option<Word> + 'a;

pub fn carried(values: &Values, carry: &mut Carry) -> Values {
    values.iter().filter_map(|(&variable, word)| Some((variable, carry(variable, word)?))).collect()
}

impl Thread {
    fn carried(&self, carry: &mut Carry) -> Self {
        Self { rest: self.rest.carried(carry), values: carried(&self.values, carry) }
    }
}
