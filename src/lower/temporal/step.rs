//! What one tick makes of a sequence or a property.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use rtl::Range;
use rustc_hash::{FxHashMap, FxHashSet};

use super::guard::{Guard, Guarded, merged};
use super::property::{self, Need, Property};
use super::sequence::{Form, LocalTerm, Sequence, Thread};
use super::{Host, TooLarge, Values, Variable};
use crate::{Netlist, ONE, Word, ZERO};

/// In threads and clauses handled; about a second's worth.
const MOST_WORK: usize = 1 << 21;

/// A property that must hold from the next tick on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Goal {
    pub property: Property,
    pub values: Values,
}

/// One of these goals must be met. The flag is for `automaton` to set.
pub type Clause = BTreeMap<Goal, bool>;
/// Each clause must be met if its guard is true.
pub type Demands = Guarded<Clause>;

/// Gives the nets that hold a value in the next tick. The number tells a variable's values in one state apart.
pub type Keep<'a> = dyn FnMut(&mut Netlist, Variable, usize, &Word) -> Result<Word, TooLarge> + 'a;

#[derive(Default)]
pub struct Progress {
    /// The matches that end in this tick.
    pub ends: Guarded<Values>,
    /// What must match at least one more tick.
    pub goes_on: Guarded<Thread>,
}

pub struct Stepper<'a> {
    pub host: &'a mut dyn Host,
    /// Whether an assignment branches on its value, so that variables hold only constants.
    splits_values: bool,
    /// Whether every Boolean is taken to be true, as it is in the standard's letter ⊤.
    is_hopeful: bool,
    can_match: FxHashMap<Sequence, bool>,
    work: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(host: &'a mut dyn Host, splits_values: bool) -> Self {
        Self { host, splits_values, is_hopeful: false, can_match: FxHashMap::default(), work: 0 }
    }

    pub fn property(&mut self, whole: &Property, values: &Values) -> Result<Demands, TooLarge> {
        use property::Form::*;
        let later = |property: Property, values: Values| Clause::from([(Goal { property, values }, false)]);
        match *whole.0 {
            Constant(truth) => Ok(constant(truth)),
            Pair(need, ref a, ref b) => {
                let (a, b) = (self.property(a, values)?, self.property(b, values)?);
                self.combine(need, a, b)
            }
            After { need, ref sequence, ref then, is_strong } => {
                let Progress { ends, goes_on } = self.progress(sequence, values, &Guard::default())?;
                let mut ways = Vec::new();
                for (guard, values) in ends {
                    ways.push((guard, self.property(then, &values)?));
                }
                for (guard, Thread { rest, values }) in goes_on {
                    if self.can_match(&rest)? {
                        let rest = After { need, sequence: rest, then: then.clone(), is_strong };
                        ways.push((guard, vec![(Guard::default(), later(rest.into(), values))]));
                    }
                }
                ways.into_iter().try_fold(constant(need == Need::All), |all, (guard, demands)| {
                    let mut demands = under(&guard, demands);
                    demands.extend(
                        guard.opposites().filter(|_| need == Need::Any).map(|no| (no, Clause::new())),
                    );
                    self.combine(need, all, demands)
                })
            }
            Until { need, ref meanwhile, ref goal, .. } => {
                let (meanwhile, goal) = (self.property(meanwhile, values)?, self.property(goal, values)?);
                let again = vec![(Guard::default(), later(whole.clone(), values.clone()))];
                let waiting = self.combine(!need, meanwhile, again)?;
                self.combine(need, goal, waiting)
            }
            Abort { outcome, conditions: [now, afterwards], ref inner } => {
                let wrap = |(Goal { property, values }, flag): (Goal, bool)| {
                    (Goal { property: property.aborted(outcome, [afterwards; 2]), values }, flag)
                };
                let going = self.property(inner, values)?.into_iter().filter_map(|(guard, clause)| {
                    Some((guard.with(!now)?, clause.into_iter().map(wrap).collect()))
                });
                let rejected = Guard::default().with(now).filter(|_| !outcome);
                Ok(going.chain(rejected.map(|guard| (guard, Clause::new()))).collect())
            }
        }
    }

    pub fn combine(&mut self, need: Need, mut a: Demands, b: Demands) -> Result<Demands, TooLarge> {
        if need == Need::All {
            self.spend(b.len())?;
            a.extend(b);
            return Ok(a);
        }
        self.spend(a.iter().map(|demand| 1 + demand.1.len()).sum::<usize>() * b.len())?;
        let either = iproduct!(&a, &b).filter_map(|((first, some), (second, others))| {
            let (guard, mut clause) = (first.and(second)?, some.clone());
            others.iter().for_each(|(goal, &flag)| *clause.entry(goal.clone()).or_default() |= flag);
            Some((guard, clause))
        });
        Ok(merged(&mut self.host.netlist().nets, either.collect()))
    }

    pub fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work = self.work.saturating_add(work);
        if self.work > MOST_WORK { Err(TooLarge) } else { Ok(()) }
    }

    /// Whether some future lets the sequence match. A thread that none does has failed already.
    pub fn can_match(&mut self, sequence: &Sequence) -> Result<bool, TooLarge> {
        if let Some(&known) = self.can_match.get(sequence) {
            return Ok(known);
        }
        self.is_hopeful = true;
        let mut seen = FxHashSet::from_iter([sequence.clone()]);
        let (mut path, mut pending, mut matches) = (Vec::new(), vec![(0, sequence.clone())], false);
        while !matches && let Some((depth, next)) = pending.pop() {
            let known = self.can_match.get(&next).copied();
            path.truncate(depth);
            path.push(next.clone());
            matches = known == Some(true);
            if known.is_none() {
                let Progress { ends, goes_on } = self.progress(&next, &Values::new(), &Guard::default())?;
                let rests = goes_on.into_iter().map(|(_, thread)| (depth + 1, thread.rest));
                pending.extend(rests.filter(|(_, rest)| seen.insert(rest.clone())));
                matches = !ends.is_empty();
            }
        }
        self.is_hopeful = false;
        let settled = if matches { path } else { seen.into_iter().collect() };
        self.can_match.extend(settled.into_iter().map(|sequence| (sequence, matches)));
        Ok(matches)
    }

    pub fn progress(
        &mut self,
        sequence: &Sequence,
        values: &Values,
        when: &Guard,
    ) -> Result<Progress, TooLarge> {
        let mut progress = Progress::default();
        self.advance(sequence, values, when, &mut progress)?;
        let nets = &mut self.host.netlist().nets;
        Ok(Progress { ends: merged(nets, progress.ends), goes_on: merged(nets, progress.goes_on) })
    }

    fn advance(
        &mut self,
        sequence: &Sequence,
        values: &Values,
        when: &Guard,
        out: &mut Progress,
    ) -> Result<(), TooLarge> {
        self.spend(1)?;
        let start = |rest: &Sequence| Thread { rest: rest.clone(), values: values.clone() };
        match &*sequence.0 {
            Form::Empty => {}
            Form::Test(_) | Form::Tick(_) | Form::LocalTerm(..) | Form::Assign(..) if self.is_hopeful => {
                out.ends.push((when.clone(), values.clone()));
            }
            Form::Test(net) => out.ends.extend(when.with(*net).map(|guard| (guard, values.clone()))),
            Form::Tick(net) => {
                out.ends.extend(when.with(*net).map(|guard| (guard, values.clone())));
                out.goes_on.extend(when.with(!*net).map(|guard| (guard, start(sequence))));
            }
            Form::LocalTerm(formula, truth) => {
                let net = self.evaluate(formula, values)[0] ^ !truth;
                out.ends.extend(when.with(net).map(|guard| (guard, values.clone())));
            }
            Form::Assign(variable, formula) => self.assign(*variable, formula, values, when, out)?,
            Form::Concat(first, second) => {
                self.advance_before(first, second, values, when, out)?;
                if first.admits_empty() {
                    self.advance(second, values, when, out)?;
                }
            }
            Form::Repeat(inner, min, max) => {
                let again = inner.repeat(Range { min: min.saturating_sub(1), max: max.map(|max| max - 1) });
                self.advance_before(inner, &again, values, when, out)?;
            }
            Form::Fuse(first, second) => {
                let Progress { ends, goes_on } = self.progress(first, values, when)?;
                out.goes_on.extend(continued(goes_on, |rest| rest.fuse(second)));
                ends.iter().try_for_each(|(guard, values)| self.advance(second, values, guard, out))?;
            }
            Form::Either(a, b) => [a, b].iter().try_for_each(|part| self.advance(part, values, when, out))?,
            Form::Intersect(a, b) => self.advance_both(&[a, b].map(start), &a.writes(), when, out)?,
            Form::Both(threads, from_left) => self.advance_both(threads, from_left, when, out)?,
            Form::FirstMatch(inner) => self.advance_first(&[start(inner)].into(), when, out)?,
            Form::First(threads) => self.advance_first(threads, when, out)?,
        }
        Ok(())
    }

    /// The matches of `first ##1 second` in which `first` is not empty.
    fn advance_before(
        &mut self,
        first: &Sequence,
        second: &Sequence,
        values: &Values,
        when: &Guard,
        out: &mut Progress,
    ) -> Result<(), TooLarge> {
        let Progress { ends, goes_on } = self.progress(first, values, when)?;
        out.goes_on.extend(continued(goes_on, |rest| rest.then(second)));
        for (guard, values) in ends {
            out.ends.extend(second.admits_empty().then(|| (guard.clone(), values.clone())));
            out.goes_on
                .extend((*second.0 != Form::Empty).then(|| (guard, Thread { rest: second.clone(), values })));
        }
        Ok(())
    }

    fn advance_both(
        &mut self,
        [left, right]: &[Thread; 2],
        from_left: &BTreeSet<Variable>,
        when: &Guard,
        out: &mut Progress,
    ) -> Result<(), TooLarge> {
        let (a, b) = (
            self.progress(&left.rest, &left.values, when)?,
            self.progress(&right.rest, &right.values, when)?,
        );
        self.spend(a.ends.len() * b.ends.len() + a.goes_on.len() * b.goes_on.len())?;
        out.ends.extend(iproduct!(&a.ends, &b.ends).filter_map(|((first, left), (second, right))| {
            let kept = left.iter().filter(|(variable, _)| from_left.contains(variable));
            let values = right.iter().chain(kept).map(|(&variable, word)| (variable, word.clone()));
            Some((first.and(second)?, values.collect()))
        }));
        out.goes_on.extend(iproduct!(&a.goes_on, &b.goes_on).filter_map(
            |((first, left), (second, right))| {
                let rest = Form::Both([left.clone(), right.clone()], from_left.clone()).into();
                Some((first.and(second)?, Thread { rest, values: Values::new() }))
            },
        ));
        Ok(())
    }

    /// The threads stay together, since the match of one ends them all.
    fn advance_first(
        &mut self,
        threads: &BTreeSet<Thread>,
        when: &Guard,
        out: &mut Progress,
    ) -> Result<(), TooLarge> {
        let mut all = Progress::default();
        threads.iter().try_for_each(|thread| self.advance(&thread.rest, &thread.values, when, &mut all))?;
        let mut sets: Guarded<BTreeSet<Thread>> = vec![(when.clone(), BTreeSet::new())];
        // By the standard, a match that takes a ⊤ does not rule out a later one.
        let ends = all.ends.iter().filter(|_| !self.is_hopeful).map(|(guard, _)| (guard, None));
        for (guard, thread) in
            ends.collect_vec().into_iter().chain(all.goes_on.iter().map(|way| (&way.0, Some(&way.1))))
        {
            self.spend(sets.len())?;
            let mut next = Vec::new();
            for (before, set) in sets {
                next.extend(guard.opposites().filter_map(|no| Some((before.and(&no)?, set.clone()))));
                next.extend(thread.and_then(|thread| Some((before.and(guard)?, joined(set, thread)))));
            }
            sets = merged(&mut self.host.netlist().nets, next);
        }
        out.ends.extend(all.ends);
        let alive = sets.into_iter().filter(|(_, set)| !set.is_empty());
        out.goes_on
            .extend(alive.map(|(guard, set)| {
                (guard, Thread { rest: Form::First(set).into(), values: Values::new() })
            }));
        Ok(())
    }

    fn assign(
        &mut self,
        variable: Variable,
        formula: &LocalTerm,
        values: &Values,
        when: &Guard,
        out: &mut Progress,
    ) -> Result<(), TooLarge> {
        let mut ways = vec![(when.clone(), self.evaluate(formula, values))];
        for bit in 0..if self.splits_values { ways[0].1.len() } else { 0 } {
            self.spend(ways.len())?;
            let split = iproduct!(&ways, [ZERO, ONE]).filter_map(|((guard, word), digit)| {
                let mut word = word.clone();
                Some((guard.with(std::mem::replace(&mut word[bit], digit) ^ (digit == ZERO))?, word))
            });
            ways = split.collect();
        }
        let assigned = |word: Word| values.clone().into_iter().chain([(variable, word)]).collect();
        out.ends.extend(ways.into_iter().map(|(guard, word)| (guard, assigned(word))));
        Ok(())
    }

    fn evaluate(&mut self, formula: &LocalTerm, values: &Values) -> Word {
        let mut read = values.clone();
        read.retain(|variable, _| formula.reads.contains(variable));
        self.host.evaluate(formula.number, &read)
    }
}

pub fn constant(truth: bool) -> Demands {
    if truth { Vec::new() } else { vec![(Guard::default(), Clause::new())] }
}

fn under(condition: &Guard, demands: Demands) -> Demands {
    demands.into_iter().filter_map(|(guard, clause)| Some((guard.and(condition)?, clause))).collect()
}

fn continued(
    threads: Guarded<Thread>,
    extend: impl Fn(&Sequence) -> Sequence,
) -> impl Iterator<Item = (Guard, Thread)> {
    threads
        .into_iter()
        .map(move |(guard, Thread { rest, values })| (guard, Thread { rest: extend(&rest), values }))
}

/// Adds a thread, and leaves out those that another includes.
fn joined(mut threads: BTreeSet<Thread>, new: &Thread) -> BTreeSet<Thread> {
    let includes = |a: &Thread, b: &Thread| a.values == b.values && a.rest.includes(&b.rest);
    if !threads.iter().any(|old| includes(old, new)) {
        threads.retain(|old| !includes(new, old));
        threads.insert(new.clone());
    }
    threads
}
