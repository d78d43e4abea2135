//! Automata as latches.
//!
//! A monitor either follows every attempt at once, or lets free inputs pick one path. The second finds
//! any violation too, and can hold any values. But its silence says nothing of the other attempts, so it
//! must never bind a run.

use circuit::words::Gates;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::automaton::{Explorer, Move, Shape, State};
use super::step::{Keep, Stepper};
use super::{Host, Property, Sequence, TooLarge, Transition, Variable};
use crate::{Net, Netlist, Node, ONE, Storage, Ticking, Word, ZERO};

pub struct Monitor<'a> {
    pub host: &'a mut dyn Host,
    pub ticking: Ticking,
    /// An attempt starts in each tick in which this is true.
    pub enable: Net,
    /// Ends every attempt, between ticks too.
    pub disable: Net,
    /// Does the same for a monitor that runs a step late: the conditions of an `accept_on` around each attempt.
    pub late_disable: Option<[Net; 2]>,
}

/// What a monitor of one path tells.
pub struct Watch {
    /// The attempt fails in this tick.
    pub fails: Net,
    /// If this is true again and again, the attempt has failed or never succeeds.
    pub recurs: Net,
}

impl<'a> Monitor<'a> {
    /// One that starts an attempt in every tick.
    pub fn new(host: &'a mut dyn Host, ticking: Ticking) -> Self {
        Self { host, ticking, enable: ONE, disable: ZERO, late_disable: None }
    }

    /// True in a tick in which any attempt fails.
    ///
    /// A local variable is a delay line, which works for as long as its life is bounded. With
    /// `splits_values` there is a state for each of its values instead.
    pub fn every_attempt(&mut self, property: &Property, splits_values: bool) -> Result<Net, TooLarge> {
        let states = self.with_delay_lines(&self.unless_disabled_late(property), splits_values)?;
        let netlist = self.host.netlist();
        let start = netlist.nets.and(self.enable, !self.disable);
        let active = [start].into_iter().chain(states[1..].iter().map(|_| netlist.nets.wire())).collect_vec();
        // The first place, which no move leads to, gathers the failures.
        let (mut entered, mut taken) = (vec![Vec::new(); states.len()], Vec::new());
        for (state, &is_active) in states.iter().zip(&active) {
            for step in &state.moves {
                let is_taken = netlist.nets.and(is_active, step.when);
                entered[step.to.unwrap_or(0)].push(is_taken);
                taken.push(is_taken);
            }
        }
        for (&wire, ways) in active.iter().zip(&entered).skip(1) {
            let next = netlist.nets.any(ways);
            let overrides = (self.disable != ZERO).then_some((self.disable, ZERO)).into_iter().collect();
            let latch = netlist.store(Storage { overrides, ..self.ticking.monitor(next) });
            netlist.nets.drive(wire, latch);
        }
        self.host.note(&mut transitions(&states, taken, |state| state == 0));
        Ok(self.host.netlist().nets.any(&entered[0]))
    }

    /// Follows any one attempt.
    pub fn one_attempt(&mut self, property: &Property) -> Result<Watch, TooLarge> {
        let whole = self.of_whole_run(property);
        self.one_path(&whole)
    }

    /// A net that the free inputs can make true again and again just if every attempt succeeds.
    pub fn all_succeed(&mut self, property: &Property) -> Result<Net, TooLarge> {
        let whole = self.of_whole_run(property);
        Ok(self.one_path(&!&whole)?.recurs)
    }

    /// For `accept_on` and `reject_on`: the condition, and whether it has been true since the last tick.
    pub fn abort_conditions(netlist: &mut Netlist, ticking: &Ticking, condition: Net) -> [Net; 2] {
        // It may stay true for a tick too long, but what it would end then has ended already.
        let overrides = [(condition, ONE)].into_iter().collect();
        [condition, netlist.store(Storage { overrides, ..ticking.monitor(ZERO) })]
    }

    fn unless_disabled_late(&self, property: &Property) -> Property {
        self.late_disable.map_or(property.clone(), |conditions| property.clone().aborted(true, conditions))
    }

    fn of_whole_run(&mut self, property: &Property) -> Property {
        let mut attempt = self.unless_disabled_late(property);
        if self.disable != ZERO {
            let conditions = Self::abort_conditions(self.host.netlist(), &self.ticking, self.disable);
            attempt = attempt.aborted(true, conditions);
        }
        attempt.after(Sequence::test(self.enable)).always()
    }

    fn one_path(&mut self, property: &Property) -> Result<Watch, TooLarge> {
        let mut registers: IndexMap<(Variable, usize), Word> = IndexMap::new();
        let mut keep = |netlist: &mut Netlist, variable: Variable, number: usize, word: &Word| {
            let wires = || word.iter().map(|_| netlist.nets.wire()).collect();
            Ok(registers.entry((variable, number)).or_insert_with(wires).clone())
        };
        let states = self.explore(property, &mut keep, false, Shape::Endless)?;
        let netlist = self.host.netlist();
        let active = states.iter().map(|_| netlist.nets.wire()).collect_vec();
        let most_moves = states.iter().map(|state| state.moves.len()).max().unwrap_or(0);
        let picks = (0..most_moves).map(|_| netlist.nets.add(Node::Free)).collect_vec();
        let (mut entered, mut loaded, mut taken) =
            (vec![Vec::new(); states.len()], FxHashMap::<Net, Vec<Net>>::default(), Vec::new());
        for (state, &is_active) in states.iter().zip(&active) {
            for (step, is_taken) in state.moves.iter().zip(pick(netlist, state, is_active, &picks)) {
                entered[step.to.unwrap_or(0)].push(is_taken);
                taken.push(is_taken);
                for (&wire, &bit) in step.loads.iter().flat_map(|[wires, word]| wires.iter().zip(word)) {
                    loaded.entry(wire).or_default().push(netlist.nets.and(is_taken, bit));
                }
            }
        }
        let (fails, has_failed) = (netlist.nets.any(&entered[0]), netlist.nets.wire());
        let values =
            registers.values().flatten().map(|&wire| (wire, loaded.remove(&wire).unwrap_or_default()));
        let mut locals = FxHashMap::default();
        for word in registers.values() {
            netlist.locals += 1;
            locals.extend(word.iter().zip(0..).map(|(&wire, bit)| (wire, (netlist.locals, bit))));
        }
        let others = [(!active[0], vec![ONE]), (has_failed, vec![has_failed, fails])];
        for (wire, ways) in active.iter().copied().zip(entered).skip(1).chain(values).chain(others) {
            let next = netlist.nets.any(&ways);
            let latch =
                netlist.store(Storage { local: locals.get(&wire).copied(), ..self.ticking.monitor(next) });
            netlist.nets.drive(wire, latch);
        }
        let accepting = states.iter().zip(active).filter(|(state, _)| state.is_accepting).map(|pair| pair.1);
        let recurs = netlist.nets.any(&accepting.chain([has_failed]).collect_vec());
        // Until it picks an attempt, the path waits in a state that it need never leave.
        let leads = |from: usize, to: usize| {
            states[from].moves.iter().any(|step| step.when == ONE && step.to == Some(to))
        };
        self.host.note(&mut transitions(&states, taken, |state| {
            state == 0 || leads(0, state) && leads(state, state)
        }));
        Ok(Watch { fails, recurs })
    }

    fn with_delay_lines(&mut self, property: &Property, splits_values: bool) -> Result<Vec<State>, TooLarge> {
        let (ticking, longest) = (self.ticking.clone(), property.size());
        let (mut delayed, mut ages) = (FxHashMap::<Net, Net>::default(), FxHashMap::<Net, usize>::default());
        let mut keep = |netlist: &mut Netlist, _: Variable, _: usize, word: &Word| {
            let delay = |&bit: &Net| {
                let age = ages.get(&bit).map_or(1, |age| age + 1);
                if bit.constant().is_some() || age > longest {
                    return bit.constant().map(|_| bit).ok_or(TooLarge);
                }
                let later = *delayed.entry(bit).or_insert_with(|| netlist.store(ticking.monitor(bit)));
                ages.insert(later, age);
                Ok(later)
            };
            word.iter().map(delay).collect()
        };
        let mut explore = |shape| self.explore(property, &mut keep, splits_values, shape);
        if splits_values {
            return explore(Shape::Clauses);
        }
        explore(Shape::FewClauses).or_else(|_| explore(Shape::Ages)).or_else(|_| explore(Shape::Clauses))
    }

    fn explore(
        &mut self,
        property: &Property,
        keep: &mut Keep,
        splits_values: bool,
        shape: Shape,
    ) -> Result<Vec<State>, TooLarge> {
        Explorer { stepper: Stepper::new(self.host, splits_values), keep, shape }.states(property)
    }
}

/// `taken` has a net for each move of each state.
fn transitions(
    states: &[State],
    taken: Vec<Net>,
    is_idle: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Transition> {
    let moves =
        states.iter().enumerate().flat_map(|(from, state)| state.moves.iter().map(move |step| (from, step)));
    moves.zip(taken).filter_map(move |((from, step), is_taken)| {
        let from = Some(from).filter(|&from| !is_idle(from));
        (!step.to.is_some_and(&is_idle)).then_some(Transition {
            from,
            to: step.to,
            when: step.when,
            is_taken,
        })
    })
}

/// Which of a state's moves is taken: any one that can be.
fn pick(netlist: &mut Netlist, state: &State, is_active: Net, picks: &[Net]) -> Vec<Net> {
    let nets = &mut netlist.nets;
    let mut later = vec![ZERO; state.moves.len()];
    for place in (1..later.len()).rev() {
        later[place - 1] = nets.or(later[place], state.moves[place].when);
    }
    let mut is_open = is_active;
    let take = |((step, later), &pick): ((&Move, Net), &Net)| {
        let is_wanted = nets.or(pick, !later);
        let is_taken = nets.all(&[is_open, step.when, is_wanted]);
        is_open = nets.and(is_open, !is_taken);
        is_taken
    };
    state.moves.iter().zip(later).zip(picks).map(take).collect()
}
