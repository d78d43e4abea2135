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

use super::property::{Need, Property};
use super::sequence::carried;
use super::step::{Clause, Goal, Stepper, constant};
use super::{TooLarge, Values, Variable};
use crate::{Net, Netlist, Word};

/// A monitor may have this many states beyond what the bounds of its property call for,
const SPARE_STATES: usize = 4096;
/// and no more than this in all.
const MOST_STATES: usize = 1 << 17;

/// Gives the nets that hold a value in the next tick. The number tells a variable's values in one state apart.
pub type Keep<'a> = dyn FnMut(&mut Netlist, Variable, usize, &Word) -> Result<Word, TooLarge> + 'a;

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

pub struct Explorer<'a, 'b> {
    pub stepper: Stepper<'a>,
    pub keep: &'b mut Keep<'b>,
    /// Whether endless paths matter.
    pub is_endless: bool,
}

impl Explorer<'_, '_> {
    /// The first state is the start, to which no move leads.
    pub fn states(mut self, property: &Property) -> Result<Vec<State>, TooLarge> {
        let most = property.size().saturating_mul(4).saturating_add(SPARE_STATES).min(MOST_STATES);
        let mut clause = Clause::from([(Goal { property: property.clone(), values: Values::new() }, true)]);
        let (mut clauses, mut states) = (IndexSet::<Clause, FxBuildHasher>::default(), Vec::new());
        loop {
            let mut moves = Vec::new();
            for ((next, loads), ways) in self.successors(&clause)? {
                let to = (!next.is_empty()).then(|| 1 + clauses.insert_full(next).0);
                moves.push(Move { when: self.stepper.host.netlist().nets.any(&ways), to, loads });
            }
            states.push(State { moves, is_accepting: !clause.values().any(|&flag| flag) });
            match clauses.get_index(states.len() - 1) {
                _ if clauses.len() > most => return Err(TooLarge),
                Some(next) => clause = next.clone(),
                None => return Ok(states),
            }
        }
    }

    fn successors(&mut self, clause: &Clause) -> Result<BTreeMap<Successor, Vec<Net>>, TooLarge> {
        let (starts_over, mut demands) = (!clause.values().any(|&flag| flag), constant(false));
        for (goal, &is_flagged) in clause {
            let mut own = self.stepper.property(&goal.property, &goal.values)?;
            for (next, flag) in own.iter_mut().flat_map(|demand| &mut demand.1) {
                *flag = self.is_endless && (is_flagged || starts_over) && !next.property.is_strong();
            }
            demands = self.stepper.combine(Need::Any, demands, own)?;
        }
        let mut successors: BTreeMap<_, Vec<Net>> = BTreeMap::new();
        for (guard, mut next) in demands {
            self.stepper.spend(next.len() * next.len() / 8)?;
            // A wider goal may wait for ever where a narrower one would have failed.
            if !self.is_endless {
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
