//! From SVA as it is written to the terms of which monitors are made.

use std::rc::Rc;

use itertools::Itertools;
use rtl::{Connective, Expr, ExprKind, Modality, Part, Range, Repetition, Span};
use rustc_hash::FxHashMap;

use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result, Stop};
use crate::temporal::{Host, LocalTerm, Monitor, Property, Sequence, Transition, Values, Variable};
use crate::{Netlist, Ticking, Word, ZERO};

const ONE_TICK: Range = Range { min: 1, max: Some(1) };

/// What a formula stands for.
#[derive(Clone, Copy)]
enum Recipe<'a> {
    Condition(&'a Expr),
    /// Whether the selector has one of the values.
    Item(&'a Expr, &'a [Expr]),
    /// What the variable holds after this assignment.
    Assignment(Variable, &'a Expr),
    Value(&'a Expr),
    /// What an automatic variable of the process holds now.
    Capture(Variable),
}

/// The translation of one assertion. Its variables are slots.
pub struct Translation<'l, 'a> {
    pub code: &'l mut Interpreter<'a>,
    pub ticking: Ticking,
    /// Whether a sequence that is not marked is strong, as in a cover.
    pub is_strong: bool,
    /// Whether some operator that is written strong needs the clock to go on.
    pub needs_ticks: bool,
    pub variables: Vec<Variable>,
    /// Whether its monitor is that of the assertion, and not of a sequence that this names.
    is_whole: bool,
    span: Span,
    /// The condition of the outermost `disable iff`, which is the monitor's to apply.
    disable: Option<&'a Expr>,
    recipes: Vec<Recipe<'a>>,
    known: FxHashMap<(usize, Values), Word>,
    /// Why a formula had no value.
    pub stop: Option<Stop>,
}

impl<'l, 'a> Translation<'l, 'a> {
    pub fn new(code: &'l mut Interpreter<'a>, ticking: Ticking, span: Span) -> Self {
        let (is_strong, needs_ticks, variables, is_whole, disable, recipes, known, stop) = Default::default();
        Self {
            code,
            ticking,
            is_strong,
            needs_ticks,
            variables,
            is_whole,
            span,
            disable,
            recipes,
            known,
            stop,
        }
    }

    /// Leaves out the `disable iff` around it. An attempt keeps the values that the automatic variables of its
    /// process have as it starts.
    pub fn whole(&mut self, written: &'a rtl::Property) -> Result<Property> {
        (self.disable, self.is_whole) = (outer_disable(written), true);
        let mut captures = Vec::new();
        for slot in self.declare(written) {
            let bits = 0..self.code.layout.slots[slot].bits.len();
            if self.code.read(slot, bits).iter().any(|bit| bit.constant().is_none()) {
                self.variables.push(slot);
                captures.push(Sequence::assign(slot, self.formula(Recipe::Capture(slot), Vec::new())));
            }
        }
        Ok(captures.into_iter().fold(self.property(written)?, Property::after))
    }

    /// A property that fails wherever the sequence matches.
    pub fn ending(&mut self, written: &'a rtl::Property) -> Result<Property> {
        if !self.declare(written).is_empty() {
            return self
                .code
                .design
                .refuse(self.span, "`.triggered` with a variable as an argument cannot be checked");
        }
        Ok(Property::constant(false).after(self.sequence(written)?))
    }

    /// Notes its local variables, and returns the other automatic ones that it names.
    fn declare(&mut self, written: &'a rtl::Property) -> Vec<Variable> {
        let declared = Part::Property(written).all().flat_map(|part| match part {
            Part::Property(rtl::Property::Locals(variables, _)) => &variables[..],
            _ => &[],
        });
        self.variables = declared.map(|&variable| self.code.slot(variable)).collect();
        let mut others = self.named(Part::Property(written));
        others.retain(|slot| self.code.layout.slots[*slot].is_temporary() && !self.variables.contains(slot));
        others
    }

    fn property(&mut self, written: &'a rtl::Property) -> Result<Property> {
        use rtl::Property::*;
        Ok(match written {
            Clocked(_, inner) => self.property(inner)?,
            Locals(variables, inner) => {
                self.first_values(variables).into_iter().rfold(self.property(inner)?, Property::after)
            }
            Unary(modality, range, inner) => self.modality(*modality, *range, inner)?,
            // As properties, the two sides need no automaton of their pairs of states.
            Binary(connective @ (Connective::And | Connective::Or), sides) if is_sequence(written) => {
                let [a, b] = [self.sequence(&sides[0])?, self.sequence(&sides[1])?];
                match connective {
                    Connective::And if a.admits_empty() || b.admits_empty() => self.unmarked(a.and(&b)),
                    Connective::And => self.unmarked(a).and(self.unmarked(b)),
                    _ => self.unmarked(a.or(&b)),
                }
            }
            Binary(connective, sides) if !is_sequence(written) => self.connective(*connective, sides)?,
            Strength { is_strong, sequence } => {
                self.needs_ticks |= is_strong;
                Property::matches(self.sequence(sequence)?, *is_strong)
            }
            If(condition, then, otherwise) => {
                let test = self.test(Recipe::Condition(condition), &[condition])?;
                let otherwise = otherwise.as_deref().map(|inner| self.property(inner)).transpose()?;
                branch(test, self.property(then)?, otherwise)
            }
            Case { selector, items, default } => {
                let mut rest = default.as_deref().map(|inner| self.property(inner)).transpose()?;
                for (values, inner) in items.iter().rev() {
                    let test = self.test(
                        Recipe::Item(selector, values),
                        &values.iter().chain([selector]).collect_vec(),
                    )?;
                    rest = Some(branch(test, self.property(inner)?, rest));
                }
                rest.unwrap_or(Property::constant(true))
            }
            Abort { accepts, is_synchronous, condition, property } => {
                let (condition, inner) = (self.code.condition(condition)?, self.property(property)?);
                let ticking = Some(&self.ticking).filter(|_| !is_synchronous);
                Monitor::abort(&mut self.code.netlist, ticking, inner, *accepts, condition)
            }
            Disable(condition, inner) if self.disable.is_some_and(|outer| std::ptr::eq(outer, condition)) => {
                self.property(inner)?
            }
            Disable(condition, _) => {
                return self
                    .code
                    .design
                    .refuse(condition.span, "`disable iff` must come before the whole property");
            }
            _ => {
                let sequence = self.sequence(written)?;
                self.unmarked(sequence)
            }
        })
    }

    fn unmarked(&self, sequence: Sequence) -> Property {
        Property::matches(sequence, self.is_strong)
    }

    fn modality(
        &mut self,
        modality: Modality,
        range: Option<Range>,
        inner: &'a rtl::Property,
    ) -> Result<Property> {
        use Modality::*;
        let inner = self.property(inner)?;
        let unstated =
            if matches!(modality, NextTime | SNextTime) { ONE_TICK } else { Range { min: 0, max: None } };
        let Range { min, max } = range.unwrap_or(unstated);
        let wait = Sequence::ticks(Range { min: min + 1, max: max.map(|max| max + 1) });
        self.needs_ticks |= matches!(modality, SNextTime | SAlways | SEventually);
        Ok(match modality {
            Not => !&inner,
            NextTime | SNextTime | Always | SAlways => inner.after(wait),
            Eventually | SEventually => inner.after_some(wait),
        })
    }

    fn connective(
        &mut self,
        connective: Connective,
        [left, right]: &'a [rtl::Property; 2],
    ) -> Result<Property> {
        use Connective::*;
        if let OverlappedImplication
        | NonOverlappedImplication
        | OverlappedFollowedBy
        | NonOverlappedFollowedBy = connective
        {
            let (mut sequence, then) = (self.sequence(left)?, self.property(right)?);
            if let NonOverlappedImplication | NonOverlappedFollowedBy = connective {
                sequence = sequence.then(&Sequence::ticks(ONE_TICK));
            }
            let is_implication = matches!(connective, OverlappedImplication | NonOverlappedImplication);
            return Ok(if is_implication { then.after(sequence) } else { then.after_some(sequence) });
        }
        // A Boolean before `implies` is an antecedent, and so a trigger.
        if let (Implies, rtl::Property::Expr(_)) = (connective, left) {
            return Ok(self.property(right)?.after(self.sequence(left)?));
        }
        let (a, b) = (self.property(left)?, self.property(right)?);
        let is_strong = matches!(connective, SUntil | SUntilWith);
        self.needs_ticks |= is_strong;
        Ok(match connective {
            And => a.and(b),
            Implies => (!&a).or(b),
            Iff => (!&a).or(b.clone()).and((!&b).or(a)),
            Until | SUntil => a.until(b, is_strong),
            UntilWith | SUntilWith => a.clone().until(a.and(b), is_strong),
            Or => a.or(b),
            _ => return self.code.design.refuse(self.span, "a property stands where a sequence must"),
        })
    }

    fn sequence(&mut self, written: &'a rtl::Property) -> Result<Sequence> {
        use rtl::Property::*;
        let sequence = match written {
            Expr(condition) => Some(self.test(Recipe::Condition(condition), &[condition])?),
            Clocked(_, inner) => Some(self.sequence(inner)?),
            Locals(variables, inner) => {
                let (firsts, inner) = (self.first_values(variables), self.sequence(inner)?);
                (firsts.is_empty() || !inner.admits_empty())
                    .then(|| firsts.iter().rfold(inner, |inner, first| first.fuse(&inner)))
            }
            Concat(parts) => {
                let mut whole: Option<Sequence> = None;
                for (range, part) in parts {
                    let part = self.sequence(part)?;
                    whole = Some(
                        whole.map_or(Sequence::ticks(*range).then(&part), |whole| whole.delay(*range, &part)),
                    );
                }
                whole
            }
            Repeat(Repetition::Consecutive, range, inner) => Some(self.sequence(inner)?.repeat(*range)),
            Repeat(Repetition::GoTo, range, inner) => self.sequence(inner)?.go_to(*range),
            Repeat(Repetition::Nonconsecutive, range, inner) => self.sequence(inner)?.count(*range),
            Match(inner, items) => {
                let inner = self.sequence(inner)?;
                let assignments: Vec<_> =
                    items.iter().map(|item| self.assignment(item)).collect::<Result<_>>()?;
                let mut assignments = assignments.into_iter().flatten().peekable();
                (assignments.peek().is_none() || !inner.admits_empty())
                    .then(|| assignments.fold(inner, |inner, assignment| inner.fuse(&assignment)))
            }
            FirstMatch(inner) => Some(self.sequence(inner)?.first_match()),
            Binary(connective, sides) => {
                let [a, b] = [self.sequence(&sides[0])?, self.sequence(&sides[1])?];
                match connective {
                    Connective::And => Some(a.and(&b)),
                    Connective::Or => Some(a.or(&b)),
                    Connective::Intersect => Some(a.intersect(&b)),
                    Connective::Within => Some(a.within(&b)),
                    Connective::Throughout => Some(a.throughout(&b)),
                    _ => None,
                }
            }
            _ => None,
        };
        sequence.map_or_else(
            || self.code.design.refuse(self.span, "the standard gives a sequence in this no meaning"),
            Ok,
        )
    }

    fn first_values(&mut self, variables: &[rtl::Reference]) -> Vec<Sequence> {
        let first = |&variable: &rtl::Reference| {
            let (slot, value) =
                (self.code.slot(variable), self.code.design.signal(variable).initializer.as_ref()?);
            let reads = self.reads(&[value]);
            Some(Sequence::assign(slot, self.formula(Recipe::Value(value), reads)))
        };
        variables.iter().filter_map(first).collect()
    }

    /// `None` for a call that only reports.
    fn assignment(&mut self, item: &'a Expr) -> Result<Option<Sequence>> {
        let effects = self.code.effects(Part::Expr(item));
        let variable = match effects.written[..] {
            [] if effects.assertion.is_none() => return Ok(None),
            [variable] if effects.assertion.is_none() && self.variables.contains(&variable) => variable,
            _ => {
                return self.code.design.refuse(item.span, "what this does on a match cannot be modelled");
            }
        };
        let reads = match &item.kind {
            ExprKind::Assign { sides, .. } if is_plain_assignment(sides) => self.reads(&[&sides[1]]),
            _ => self.reads(&[item]),
        };
        Ok(Some(Sequence::assign(variable, self.formula(Recipe::Assignment(variable, item), reads))))
    }

    fn test(&mut self, recipe: Recipe<'a>, parts: &[&'a Expr]) -> Result<Sequence> {
        let reads = self.reads(parts);
        Ok(match reads.is_empty() {
            true => Sequence::test(self.follow(recipe)?[0]),
            false => Sequence::formula(self.formula(recipe, reads)),
        })
    }

    fn formula(&mut self, recipe: Recipe<'a>, reads: Vec<Variable>) -> LocalTerm {
        self.recipes.push(recipe);
        LocalTerm { number: self.recipes.len() - 1, reads: Rc::from(reads) }
    }

    fn reads(&self, parts: &[&'a Expr]) -> Vec<Variable> {
        let named = parts.iter().flat_map(|&part| self.named(Part::Expr(part)));
        named.filter(|slot| self.variables.contains(slot)).collect()
    }

    fn named(&self, part: Part<'a>) -> Vec<usize> {
        part.expressions().filter_map(Expr::signal).map(|signal| self.code.slot(signal)).unique().collect()
    }

    fn follow(&mut self, recipe: Recipe<'a>) -> Result<Word> {
        let code = &mut *self.code;
        let variable = match recipe {
            Recipe::Condition(condition) => return Ok(vec![code.condition(condition)?]),
            Recipe::Value(value) => return code.value(value),
            Recipe::Item(selector, values) => return Ok(vec![code.is_among(selector, values)?]),
            Recipe::Assignment(variable, item) => code.value(item).map(|_| variable)?,
            Recipe::Capture(variable) => variable,
        };
        Ok(code.read(variable, 0..code.layout.slots[variable].bits.len()))
    }
}

impl Host for Translation<'_, '_> {
    fn netlist(&mut self) -> &mut Netlist {
        &mut self.code.netlist
    }

    fn note(&mut self, moves: &mut dyn Iterator<Item = Transition>) {
        if self.is_whole {
            self.code.notes.moves(moves);
        }
    }

    fn evaluate(&mut self, formula: usize, values: &Values) -> Word {
        if let Some(word) = self.known.get(&(formula, values.clone())) {
            return word.clone();
        }
        self.code.store.open();
        values.iter().for_each(|(&variable, word)| self.code.set_variable(variable, word));
        let depth = self.code.store.depth();
        let word = self.follow(self.recipes[formula]).unwrap_or_else(|stop| {
            self.stop.get_or_insert(stop);
            vec![ZERO]
        });
        while self.code.store.depth() >= depth {
            self.code.store.undo();
        }
        self.known.insert((formula, values.clone()), word.clone());
        word
    }
}

pub fn outer_disable(written: &rtl::Property) -> Option<&Expr> {
    match written {
        rtl::Property::Disable(condition, _) => Some(condition),
        rtl::Property::Clocked(_, inner) | rtl::Property::Locals(_, inner) => outer_disable(inner),
        _ => None,
    }
}

fn branch(test: Sequence, then: Property, otherwise: Option<Property>) -> Property {
    match otherwise.zip(test.inverse()) {
        Some((otherwise, inverse)) => then.after(test).and(otherwise.after(inverse)),
        None => then.after(test),
    }
}

/// Whether it writes the whole variable, and does not read it as `+=` does.
fn is_plain_assignment([target, value]: &[Expr; 2]) -> bool {
    matches!(target.kind, ExprKind::Signal(_))
        && !Part::Expr(value).expressions().any(|part| matches!(part.kind, ExprKind::Hole))
}

fn is_sequence(written: &rtl::Property) -> bool {
    use rtl::Property::*;
    match written {
        Expr(_) | Concat(_) | Repeat(..) | Match(..) | FirstMatch(_) => true,
        Clocked(_, inner) | Locals(_, inner) => is_sequence(inner),
        Binary(Connective::And | Connective::Or, sides) => sides.iter().all(is_sequence),
        Binary(Connective::Intersect | Connective::Within | Connective::Throughout, _) => true,
        _ => false,
    }
}
