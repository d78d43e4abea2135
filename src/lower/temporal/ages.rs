//! Attempts that need any one of several bounded matches, told apart by their age.
//!
//! Ranges in a row let an attempt be in very many sets of goals. But only one attempt from a given clause has each age, and
//! which of its goals are left follows from the ticks since then. So a state for each age is enough, with a bit for each goal.
//! The bits do not depend on whether such an attempt began, so equal ones share a latch.

use std::collections::{BTreeMap, BTreeSet};

use circuit::words::Gates;
use itertools::{Itertools, iproduct};

use super::guard::{Guard, Guarded};
use super::property::{Form, Need, Property};
use super::step::{Clause, Keep, Progress, Stepper};
use super::{TooLarge, Values};
use crate::{Net, ONE, Word};

/// What an attempt of some age does in this tick. If neither, it has succeeded.
pub struct Age {
    pub goes_on: Net,
    pub fails: Net,
}

/// Each way to meet a goal, with what it leaves for the next tick, if anything.
type Ways = Guarded<Option<Property>>;

/// From age 0 on. `None` unless the goals have no local variables, need only some match, and end within `longest` ticks.
pub fn follow(
    stepper: &mut Stepper,
    keep: &mut Keep,
    clause: &Clause,
    longest: usize,
) -> Result<Option<Vec<Age>>, TooLarge> {
    if clause.keys().any(|goal| !goal.values.is_empty()) {
        return Ok(None);
    }
    let mut left = clause.keys().map(|goal| (goal.property.clone(), ONE)).collect_vec();
    let mut ages = Vec::new();
    while !left.is_empty() {
        let (mut met, mut next) = (Vec::new(), BTreeMap::<Property, Vec<Net>>::new());
        for (goal, is_left) in left {
            let Some(ways) = ways(stepper, &goal)?.filter(|_| ages.len() <= longest) else { return Ok(None) };
            let nets = &mut stepper.host.netlist().nets;
            for (guard, rest) in ways {
                let taken = guard.with(is_left).map(|guard| guard.net(nets));
                match rest {
                    Some(rest) => next.entry(rest).or_default().extend(taken),
                    None => met.extend(taken),
                }
            }
        }
        next.retain(|_, ways| !ways.is_empty());
        let netlist = stepper.host.netlist();
        let bits: Word = next.values().map(|ways| netlist.nets.any(ways)).collect();
        let (is_met, has_any) = (netlist.nets.any(&met), netlist.nets.any(&bits));
        ages.push(Age {
            goes_on: netlist.nets.and(!is_met, has_any),
            fails: netlist.nets.and(!is_met, !has_any),
        });
        left = next.into_keys().zip(keep(netlist, 0, 0, &bits)?).collect();
    }
    Ok(Some(ages))
}

fn ways(stepper: &mut Stepper, goal: &Property) -> Result<Option<Ways>, TooLarge> {
    Ok(match &*goal.0 {
        Form::Constant(truth) => Some(Vec::from_iter(truth.then(|| (Guard::default(), None)))),
        Form::Pair(Need::Any, a, b) => ways(stepper, a)?.zip(ways(stepper, b)?).map(|(a, b)| [a, b].concat()),
        Form::After { need: Need::Any, sequence, then, is_strong } => {
            let mut variables: BTreeSet<_> = sequence.writes();
            sequence.note_reads(&mut variables);
            let Some(afterwards) = ways(stepper, then)?.filter(|_| variables.is_empty()) else {
                return Ok(None);
            };
            let Progress { ends, goes_on } = stepper.progress(sequence, &Values::new(), &Guard::default())?;
            let mut all: Ways = iproduct!(&ends, &afterwards)
                .filter_map(|((end, _), (guard, rest))| Some((end.and(guard)?, rest.clone())))
                .collect();
            for (guard, thread) in goes_on {
                if stepper.can_match(&thread.rest)? {
                    let (sequence, then) = (thread.rest, then.clone());
                    all.push((
                        guard,
                        Some(Form::After { need: Need::Any, sequence, then, is_strong: *is_strong }.into()),
                    ));
                }
            }
            Some(all)
        }
        &Form::Abort { outcome, conditions: [now, afterwards], ref inner } => {
            ways(stepper, inner)?.map(|inner| {
                let going = inner.into_iter().filter_map(|(guard, rest)| {
                    Some((guard.with(!now)?, rest.map(|rest| rest.aborted(outcome, [afterwards; 2]))))
                });
                going
                    .chain(Guard::default().with(now).filter(|_| outcome).map(|guard| (guard, None)))
                    .collect()
            })
        }
        Form::Pair(Need::All, ..) | Form::After { need: Need::All, .. } | Form::Until { .. } => None,
    })
}
