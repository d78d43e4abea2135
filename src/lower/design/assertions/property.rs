//! From SVA as it is written to the terms of which monitors are made.

use std::rc::Rc;

use circuit::words::Gates;
use itertools::Itertools;
use rtl::{Connective, Event, Expr, ExprKind, Modality, Part, Range, Repetition, Span};
use rustc_hash::FxHashMap;

use crate::design::interpreter::{Interpreter, Late};
use crate::design::stop::{Locate, Result, Stop};
use crate::design::values::inferred_clock;
use crate::temporal::{Host, LocalTerm, Monitor, Property, Sequence, Transition, Values, Variable};
use crate::{Net, Netlist, ONE, Ticking, Word, ZERO};

pub const TOO_LARGE: &str = "the monitor for this property would be too large: its attempts can be in too many \
    different states, or hold too many values of local variables";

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
    /// That of the part at hand. Only a late monitor has more than one.
    clock: Ticking,
    pub late: Option<Late>,
    pub is_on_one_clock: bool,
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
    recipes: Vec<(Recipe<'a>, Ticking)>,
    known: FxHashMap<(usize, Values), Word>,
    /// Why a formula had no value.
    pub stop: Option<Stop>,
}

impl<'l, 'a> Translation<'l, 'a> {
    pub fn new(code: &'l mut Interpreter<'a>, clock: Ticking, late: Option<Late>, span: Span) -> Self {
        let (is_strong, needs_ticks, variables, is_whole, disable, recipes, known, stop) = Default::default();
        Self {
            code,
            clock,
            late,
            is_on_one_clock: true,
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

    /// When the monitor moves.
    pub fn steps(&self) -> Ticking {
        self.late.as_ref().map_or(&self.clock, |late| &late.base).clone()
    }

    /// True in the monitor's steps in which the clock ticks and has found the net true.
    pub fn start(&mut self, net: Net, clock: &Ticking) -> Net {
        let Some(late) = &mut self.late else { return net };
        let netlist = &mut self.code.netlist;
        let (before, tick) = (netlist.store(late.base.monitor(net)), late.tick(netlist, clock));
        netlist.nets.and(before, tick)
    }

    pub fn abort_conditions(&mut self, condition: Net) -> [Net; 2] {
        let steps = self.steps();
        Monitor::abort_conditions(&mut self.code.netlist, &steps, condition).map(|net| self.delayed(net))
    }

    fn delayed(&mut self, net: Net) -> Net {
        self.late.as_mut().map_or(net, |late| late.delay(&mut self.code.netlist, net))
    }

    /// True in the monitor's steps in which the clock at hand ticks.
    fn tick(&mut self) -> Net {
        self.late.as_mut().map_or(ONE, |late| late.tick(&mut self.code.netlist, &self.clock))
    }

    fn clocked<T>(&mut self, events: &'a [Event], inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.late.is_none() || inferred_clock(events).is_some() {
            return inner(self);
        }
        let own = self.code.ticking(events)?;
        let outer = std::mem::replace(&mut self.clock, own);
        let result = inner(self);
        self.clock = outer;
        result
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
            Clocked(events, inner) => self.clocked(events, |this| this.property(inner))?,
            Locals(variables, inner) => {
                self.first_values(variables, inner)?.into_iter().rfold(self.property(inner)?, Property::after)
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
                branch(test, self.tick(), self.property(then)?, otherwise)
            }
            Case { selector, items, default } => {
                let mut rest = default.as_deref().map(|inner| self.property(inner)).transpose()?;
                for (values, inner) in items.iter().rev() {
                    let test = self.test(
                        Recipe::Item(selector, values),
                        &values.iter().chain([selector]).collect_vec(),
                    )?;
                    rest = Some(branch(test, self.tick(), self.property(inner)?, rest));
                }
                rest.unwrap_or(Property::constant(true))
            }
            Abort { accepts, is_synchronous, condition, property } => {
                self.name_clock(self.clock.clone());
                let (condition, inner) = (self.code.condition(condition)?, self.property(property)?);
                let conditions = if *is_synchronous {
                    let (condition, tick) = (self.delayed(condition), self.tick());
                    [self.code.netlist.nets.and(condition, tick); 2]
                } else {
                    self.abort_conditions(condition)
                };
                inner.aborted(*accepts, conditions)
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
        let wait = Sequence::ticks(Range { min: min + 1, max: max.map(|max| max + 1) }, self.tick());
        let is_strong = matches!(modality, SNextTime | SAlways | SEventually);
        self.needs_ticks |= is_strong;
        let property = match modality {
            Not => return Ok(!&inner),
            NextTime | SNextTime | Always | SAlways => inner.after(wait),
            Eventually | SEventually => inner.after_some(wait),
        };
        // A bounded wait ends, unless its clock stops.
        Ok(if self.late.is_some() { property.with_strength(is_strong) } else { property })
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
                // Across clocks, the consequent waits for its own clock from the very next step.
                let tick = if self.is_on_one_clock { self.tick() } else { ONE };
                sequence = sequence.then(&Sequence::ticks(ONE_TICK, tick));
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
            Until | SUntil => until(a, b, is_strong, self.tick()),
            UntilWith | SUntilWith => until(a.clone(), a.and(b), is_strong, self.tick()),
            Or => a.or(b),
            _ => return self.code.design.refuse(self.span, "a property stands where a sequence must"),
        })
    }

    fn sequence(&mut self, written: &'a rtl::Property) -> Result<Sequence> {
        use rtl::Property::*;
        let sequence = match written {
            Expr(condition) => Some(self.test(Recipe::Condition(condition), &[condition])?.at(self.tick())),
            Clocked(events, inner) => Some(self.clocked(events, |this| this.sequence(inner))?),
            Locals(variables, inner) => {
                let (firsts, inner) = (self.first_values(variables, inner)?, self.sequence(inner)?);
                (firsts.is_empty() || !inner.admits_empty())
                    .then(|| firsts.iter().rfold(inner, |inner, first| first.fuse(&inner)))
            }
            Concat(parts) => {
                let mut whole: Option<Sequence> = None;
                for (range, part) in parts {
                    let (part, tick) = (self.sequence(part)?, self.tick());
                    whole = Some(match whole {
                        Some(whole) => whole.delay(*range, tick, &part),
                        None => Sequence::ticks(*range, tick).then(&part),
                    });
                }
                whole
            }
            Repeat(Repetition::Consecutive, range, inner) => Some(self.sequence(inner)?.repeat(*range)),
            Repeat(repetition, range, inner) => {
                let Expr(condition) = &**inner else { return self.meaningless() };
                let (test, tick) = (self.test(Recipe::Condition(condition), &[condition])?, self.tick());
                if *repetition == Repetition::GoTo {
                    test.go_to(*range, tick)
                } else {
                    test.count(*range, tick)
                }
            }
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
                if self.late.is_some() && self.code.clocks_of(written, Some(self.clock.clone()))?.len() > 1 {
                    return self.meaningless();
                }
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
        sequence.map_or_else(|| self.meaningless(), Ok)
    }

    fn meaningless(&self) -> Result<Sequence> {
        self.code.design.refuse(self.span, "the standard gives a sequence in this no meaning")
    }

    /// They are assigned at the first tick of what declares them.
    fn first_values(
        &mut self,
        variables: &[rtl::Reference],
        inner: &'a rtl::Property,
    ) -> Result<Vec<Sequence>> {
        let (outer, mut firsts) = (self.clock.clone(), Vec::new());
        for &variable in variables {
            let Some(value) = &self.code.design.signal(variable).initializer else { continue };
            if self.late.is_some() {
                self.clock = self.code.leading_clock(inner, &outer, self.span)?;
            }
            let formula = self.formula(Recipe::Value(value), self.reads(&[value]));
            firsts.push(Sequence::assign(self.code.slot(variable), formula).at(self.tick()));
        }
        self.clock = outer;
        Ok(firsts)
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
            true => Sequence::test(self.follow(recipe, self.clock.clone())?[0]),
            false => Sequence::formula(self.formula(recipe, reads)),
        })
    }

    fn formula(&mut self, recipe: Recipe<'a>, reads: Vec<Variable>) -> LocalTerm {
        self.recipes.push((recipe, self.clock.clone()));
        LocalTerm { number: self.recipes.len() - 1, reads: Rc::from(reads) }
    }

    fn reads(&self, parts: &[&'a Expr]) -> Vec<Variable> {
        let named = parts.iter().flat_map(|&part| self.named(Part::Expr(part)));
        named.filter(|slot| self.variables.contains(slot)).collect()
    }

    fn named(&self, part: Part<'a>) -> Vec<usize> {
        part.expressions().filter_map(Expr::signal).map(|signal| self.code.slot(signal)).unique().collect()
    }

    /// Tells `$past` and its kin which clock they have.
    fn name_clock(&mut self, clock: Ticking) {
        if self.late.is_some() {
            self.code.run.ticking = Some(clock);
        }
    }

    fn follow(&mut self, recipe: Recipe<'a>, clock: Ticking) -> Result<Word> {
        self.name_clock(clock);
        self.late.iter_mut().for_each(|late| late.locals.clone_from(&self.variables));
        self.code.run.late = self.late.take();
        let word = self.value_of(recipe);
        self.late = self.code.run.late.take();
        word
    }

    fn value_of(&mut self, recipe: Recipe<'a>) -> Result<Word> {
        let code = &mut *self.code;
        let variable = match recipe {
            Recipe::Condition(condition) => return Ok(vec![code.condition(condition)?]),
            Recipe::Value(value) => return code.value(value),
            Recipe::Item(selector, values) => return Ok(vec![code.is_among(selector, values)?]),
            Recipe::Assignment(variable, item) => code.value(item).map(|_| variable)?,
            Recipe::Capture(variable) => variable,
        };
        let word = code.read(variable, 0..code.layout.slots[variable].bits.len());
        Ok(if let Recipe::Capture(_) = recipe { code.as_late_as_needed(word) } else { word })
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
        let (recipe, clock) = self.recipes[formula].clone();
        let word = self.follow(recipe, clock).unwrap_or_else(|stop| {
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

fn branch(test: Sequence, tick: Net, then: Property, otherwise: Option<Property>) -> Property {
    match otherwise.zip(test.inverse()) {
        Some((otherwise, inverse)) => then.after(test.at(tick)).and(otherwise.after(inverse.at(tick))),
        None => then.after(test.at(tick)),
    }
}

fn until(meanwhile: Property, goal: Property, is_strong: bool, tick: Net) -> Property {
    match tick {
        ONE => meanwhile.until(goal, is_strong),
        _ => meanwhile.after(Sequence::test(tick)).until(goal.after_some(Sequence::test(tick)), is_strong),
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
