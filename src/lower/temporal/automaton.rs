//! The states that the attempts of a property can be in.
//!
//! A path from the start is one way for an attempt to go wrong. It does so if it reaches the empty clause,
//! or if it goes on for ever and every weak goal on it fails. A flag marks the weak goals that are still
//! to fail, and is set anew whenever none is left (Miyano and Hayashi, 1984).

use std::collections::{BTreeMap, BTreeSet};

use circuit::words::Gates;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::ages::{self, Age};
use super::property::{Need, Property};
use super::sequence::carried;
use super::step::{Clause, Goal, Keep, Stepper, constant};
use super::{TooLarge, Values, Variable};
use crate::{Net, Word, ZERO};

/// A monitor may have this many states beyond what the bounds of its property call for,
const SPARE_STATES: usize = 4096;
/// and no more than this in all.
const MOST_STATES: usize = 1 << 17;
/// With more than this many beyond its bounds, it goes by the ages of its attempts if it can.
const FEW_STATES: usize = 8;

/// A state, and the values that go into it.
type Successor = (Clause, Vec<[Word; 2]>);

pub struct Move {
    pub when: Net,
    /// `None` where the attempt fails.
    pub to: Option<usize>,
    /// Each value that is kept: where, and what.
    pub loads: Vec<[Word; 2]>,
}

pub struct State {
    pub moves: Vec<Move>,
    /// Whether a path that comes here again and again is a violation.
    pub is_accepting: bool,
}

/// What a state stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A clause, and there are about as few as the property's bounds call for.
    FewClauses,
    /// The age of an attempt where that is enough, and else a clause. Values must be kept in delay lines.
    Ages,
    Clauses,
    /// A clause with its flags, since endless paths matter.
    Endless,
}

pub struct Explorer<'a, 'b> {
    pub stepper: Stepper<'a>,
    pub keep: &'a mut Keep<'b>,
    pub shape: Shape,
}

impl Explorer<'_, '_> {
    /// The first state is the start, to which no move leads.
    pub fn states(mut self, property: &Property) -> Result<Vec<State>, TooLarge> {
        let size = property.size();
        let most = match self.shape {
            Shape::FewClauses => size.saturating_mul(2).saturating_add(FEW_STATES),
            _ => size.saturating_mul(4).saturating_add(SPARE_STATES),
        }
        .min(MOST_STATES);
        let mut clause = Clause::from([(Goal { property: property.clone(), values: Values::new() }, true)]);
        let (mut clauses, mut states) = (IndexSet::<Clause, FxBuildHasher>::default(), Vec::new());
        let (mut aged, mut older) = (Vec::new(), 0);
        loop {
            let mut moves = Vec::new();
            if self.shape == Shape::Ages
                && let Some(ages) = ages::follow(&mut self.stepper, self.keep, &clause, size)?
            {
                older += ages.len() - 1;
                aged.push((states.len(), ages));
            } else {
                for ((next, loads), ways) in self.successors(&clause)? {
                    let to = (!next.is_empty()).then(|| 1 + clauses.insert_full(next).0);
                    moves.push(Move { when: self.stepper.host.netlist().nets.any(&ways), to, loads });
                }
            }
            states.push(State { moves, is_accepting: !clause.values().any(|&flag| flag) });
            match clauses.get_index(states.len() - 1) {
                _ if clauses.len() + older > most => return Err(TooLarge),
                Some(next) => clause = next.clone(),
                None => break,
            }
        }
        aged.into_iter().for_each(|(youngest, ages)| add_ages(&mut states, youngest, ages));
        Ok(states)
    }

    fn successors(&mut self, clause: &Clause) -> Result<BTreeMap<Successor, Vec<Net>>, TooLarge> {
        let (starts_over, mut demands) = (!clause.values().any(|&flag| flag), constant(false));
        for (goal, &is_flagged) in clause {
            let mut own = self.stepper.property(&goal.property, &goal.values)?;
            for (next, flag) in own.iter_mut().flat_map(|demand| &mut demand.1) {
                *flag =
                    self.shape == Shape::Endless && (is_flagged || starts_over) && !next.property.is_strong();
            }
            demands = self.stepper.combine(Need::Any, demands, own)?;
        }
        let mut successors: BTreeMap<_, Vec<Net>> = BTreeMap::new();
        for (guard, mut next) in demands {
            self.stepper.spend(next.len() * next.len() / 8)?;
            // A wider goal may wait for ever where a narrower one would have failed.
            if self.shape != Shape::Endless {
                drop_included(&mut next);
            }
            let when = guard.net(&mut self.stepper.host.netlist().nets);
            successors.entry(self.carry(next)?).or_default().push(when);
        }
        Ok(successors)
    }

    /// Takes the values that are still to be read into the next tick.
    fn carry(&mut self, clause: Clause) -> Result<Successor, TooLarge> {
        let (mut next, mut outcome) = (Clause::new(), Ok(()));
        let mut kept: Vec<(Variable, [Word; 2])> = Vec::new();
        for (Goal { property, values }, flag) in clause {
            let mut read = BTreeSet::new();
            property.note_reads(&mut read);
            let mut carry = |variable: Variable, word: &Word| {
                read.get(&variable)?;
                let others = kept.iter().filter(|other| other.0 == variable).collect_vec();
                if let Some((_, [place, _])) = others.iter().find(|(_, [_, other])| other == word) {
                    return Some(place.clone());
                }
                let place = (self.keep)(self.stepper.host.netlist(), variable, others.len(), word);
                let place = place.inspect_err(|&error| outcome = Err(error)).ok()?;
                kept.push((variable, [place.clone(), word.clone()]));
                Some(place)
            };
            let goal = Goal { property: property.carried(&mut carry), values: carried(&values, &mut carry) };
            *next.entry(goal).or_default() |= flag;
        }
        outcome.map(|()| (next, kept.into_iter().map(|(_, load)| load).collect()))
    }
}

fn add_ages(states: &mut Vec<State>, mut from: usize, ages: Vec<Age>) {
    for Age { goes_on, fails } in ages {
        let ways = [(fails, None), (goes_on, Some(states.len()))].into_iter().filter(|way| way.0 != ZERO);
        states[from].moves = ways.map(|(when, to)| Move { when, to, loads: Vec::new() }).collect();
        if goes_on == ZERO {
            break;
        }
        from = states.len();
        states.push(State { moves: Vec::new(), is_accepting: false });
    }
}

fn drop_included(clause: &mut Clause) {
    for goal in clause.keys().cloned().collect_vec() {
        let includes = |other: &Goal| {
            *other != goal && other.values == goal.values && other.property.includes(&goal.property)
        };
        if clause.keys().any(includes) {
            clause.remove(&goal);
        }
    }
}
