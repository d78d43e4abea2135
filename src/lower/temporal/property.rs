//! Properties, with every `not` pushed down to the sequences.

use std::collections::BTreeSet;
use std::ops::Not;
use std::rc::Rc;

use rtl::Range;

use super::Variable;
use super::sequence::{Carry, Sequence};
use crate::{Net, ONE};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Property(pub(super) Rc<Form>);

/// Of two forms that are each other's negation, which one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Need {
    Any,
    All,
}

/// A strong form fails if it is still waiting at the end of time, and a weak one holds.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Form {
    Constant(bool),
    /// `or`, `and`.
    Pair(Need, Property, Property),
    /// The property holds from the end of some match, or of every match.
    After {
        need: Need,
        sequence: Sequence,
        then: Property,
        is_strong: bool,
    },
    /// With `Any`: the goal holds, or else the other holds and this goes on. `All` swaps `or` and `and`.
    Until {
        need: Need,
        meanwhile: Property,
        goal: Property,
        is_strong: bool,
    },
    /// Ends with this outcome if the first net is true in this tick, or the second in a later one.
    Abort {
        outcome: bool,
        conditions: [Net; 2],
        inner: Property,
    },
}

impl From<Form> for Property {
    fn from(form: Form) -> Self {
        Self(Rc::new(form))
    }
}

impl Not for Need {
    type Output = Self;

    fn not(self) -> Self {
        if self == Self::Any { Self::All } else { Self::Any }
    }
}

impl Not for &Property {
    type Output = Property;

    fn not(self) -> Property {
        match *self.0 {
            Form::Constant(truth) => Form::Constant(!truth),
            Form::Pair(need, ref a, ref b) => Form::Pair(!need, !a, !b),
            Form::After { need, ref sequence, ref then, is_strong } => {
                Form::After { need: !need, sequence: sequence.clone(), then: !then, is_strong: !is_strong }
            }
            Form::Until { need, ref meanwhile, ref goal, is_strong } => {
                Form::Until { need: !need, meanwhile: !meanwhile, goal: !goal, is_strong: !is_strong }
            }
            Form::Abort { outcome, conditions, ref inner } => {
                Form::Abort { outcome: !outcome, conditions, inner: !inner }
            }
        }
        .into()
    }
}

impl Property {
    pub fn constant(truth: bool) -> Self {
        Form::Constant(truth).into()
    }

    pub fn matches(sequence: Sequence, is_strong: bool) -> Self {
        Form::After { need: Need::Any, sequence, then: Self::constant(true), is_strong }.into()
    }

    /// `sequence |-> self`.
    pub fn after(self, sequence: Sequence) -> Self {
        Form::After { need: Need::All, sequence, then: self, is_strong: false }.into()
    }

    /// `sequence #-# self`.
    pub fn after_some(self, sequence: Sequence) -> Self {
        Form::After { need: Need::Any, sequence, then: self, is_strong: true }.into()
    }

    pub fn always(self) -> Self {
        self.after(Sequence::ticks(Range { min: 1, max: None }, ONE))
    }

    /// Says anew whether its outermost sequence may wait for ever.
    pub fn with_strength(self, is_strong: bool) -> Self {
        let Form::After { need, sequence, then, .. } = &*self.0 else { return self };
        Form::After { need: *need, sequence: sequence.clone(), then: then.clone(), is_strong }.into()
    }

    pub fn and(self, other: Self) -> Self {
        Form::Pair(Need::All, self, other).into()
    }

    pub fn or(self, other: Self) -> Self {
        Form::Pair(Need::Any, self, other).into()
    }

    pub fn until(self, goal: Self, is_strong: bool) -> Self {
        Form::Until { need: Need::Any, meanwhile: self, goal, is_strong }.into()
    }

    /// See `Monitor::abort_conditions`.
    pub fn aborted(self, outcome: bool, conditions: [Net; 2]) -> Self {
        Form::Abort { outcome, conditions, inner: self }.into()
    }

    /// Whether a run can violate it without any of its beginnings doing so.
    pub fn is_liveness(&self) -> bool {
        let waits = match &*self.0 {
            Form::After { sequence, is_strong, .. } => *is_strong && sequence.is_unbounded(),
            Form::Until { is_strong, .. } => *is_strong,
            _ => false,
        };
        waits || self.parts().iter().any(|part| part.is_liveness())
    }

    /// A property that is violated wherever an attempt of this one gets past its antecedents. `None` if it
    /// has none.
    pub fn trigger(&self) -> Option<Self> {
        match &*self.0 {
            Form::After { need: Need::All, sequence, then, is_strong: false } => {
                let inner = then.trigger();
                let is_condition = !sequence.only_waits() && then != &Self::constant(false);
                inner
                    .or(is_condition.then(|| Self::constant(false)))
                    .map(|inner| inner.after(sequence.clone()))
            }
            Form::Pair(Need::All, a, b) => Some(a.trigger()?.and(b.trigger()?)),
            Form::Abort { conditions, inner, .. } => Some(inner.trigger()?.aborted(true, *conditions)),
            _ => None,
        }
    }

    pub(super) fn is_strong(&self) -> bool {
        match &*self.0 {
            Form::After { is_strong, .. } | Form::Until { is_strong, .. } => *is_strong,
            Form::Abort { inner, .. } => inner.is_strong(),
            Form::Constant(_) | Form::Pair(..) => false,
        }
    }

    /// About as many ticks as its bounds add up to.
    pub(super) fn size(&self) -> usize {
        let own = if let Form::After { sequence, .. } = &*self.0 { sequence.size() } else { 1 };
        self.parts().iter().fold(own, |sum, part| sum.saturating_add(part.size()))
    }

    /// Whether its form shows that it holds wherever the other does.
    pub(super) fn includes(&self, other: &Self) -> bool {
        match (&*self.0, &*other.0) {
            (
                Form::After { need: Need::Any, sequence: wide, then, is_strong },
                Form::After { need: Need::Any, sequence: narrow, then: also, is_strong: as_strong },
            ) => is_strong == as_strong && then == also && wide.includes(narrow),
            (
                Form::Abort { outcome, conditions, inner },
                Form::Abort { outcome: o, conditions: c, inner: i },
            ) => (outcome, conditions) == (o, c) && inner.includes(i),
            _ => false,
        }
    }

    pub(super) fn note_reads(&self, read: &mut BTreeSet<Variable>) {
        if let Form::After { sequence, .. } = &*self.0 {
            sequence.note_reads(read);
        }
        self.parts().iter().for_each(|part| part.note_reads(read));
    }

    /// The same, with other values in the threads that are under way within it.
    pub(super) fn carried(&self, carry: &mut Carry) -> Self {
        match *self.0 {
            Form::After { need, ref sequence, ref then, is_strong } => {
                Form::After { need, sequence: sequence.carried(carry), then: then.clone(), is_strong }.into()
            }
            Form::Abort { outcome, conditions, ref inner } => {
                inner.carried(carry).aborted(outcome, conditions)
            }
            _ => self.clone(),
        }
    }

    fn parts(&self) -> Vec<&Self> {
        match &*self.0 {
            Form::Constant(_) => Vec::new(),
            Form::Pair(_, a, b) | Form::Until { meanwhile: a, goal: b, .. } => vec![a, b],
            Form::After { then: inner, .. } | Form::Abort { inner, .. } => vec![inner],
        }
    }
}
