//! Checks a ledger step by step, on the design as given, with varisat.
//!
//! Equal nodes are read as one, those of the step under check too. That is sound because each
//! equality points to a lower node: the lowest one that is false is checked on true values only.
//! A constraint or fact read through a false equality could hide it, so a step with equalities is
//! checked without those of its last cycle.

mod encoding;

use std::sync::Arc;

use itertools::iproduct;
use rustc_hash::{FxHashMap, FxHashSet};
use varisat::Lit;

use super::{Scope, Step};
use crate::circuit::{Design, Edge, Node};
use encoding::Encoding;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("step {0} names a node that it may not")]
    Malformed(usize),
    #[error("a fact of step {step} is false in cycle {cycle}")]
    Base { step: usize, cycle: usize },
    #[error("step {0} is not inductive")]
    Induction(usize),
    #[error("no step proves property {0}")]
    Unproved(usize),
    #[error("the check was stopped")]
    Stopped,
}

/// Cycles from any state, in all of which the first `steps` accepted steps are assumed.
struct Window<'a> {
    encoding: Encoding<'a>,
    steps: usize,
}

/// Cycles from reset. `legal[c]` says that cycle `c` belongs to a run that the scope counts.
struct Prefix<'a> {
    encoding: Encoding<'a>,
    legal: Vec<Lit>,
}

pub struct Checker<'a> {
    design: &'a Design,
    accepted: Vec<Arc<Step>>,
    /// By scope, the edges that accepted steps have shown to be true.
    proved: [FxHashSet<Edge>; 2],
    windows: FxHashMap<(Scope, usize), Window<'a>>,
    prefixes: FxHashMap<Scope, Prefix<'a>>,
    should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Checker<'a> {
    pub fn new(design: &'a Design, should_stop: &'a dyn Fn() -> bool) -> Self {
        Self {
            design,
            accepted: Vec::new(),
            proved: Default::default(),
            windows: FxHashMap::default(),
            prefixes: FxHashMap::default(),
            should_stop,
        }
    }

    /// A checker that takes these steps as given. They must have been accepted of the design that this one extends.
    pub fn after(design: &'a Design, premises: &[Arc<Step>], should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut checker = Self::new(design, should_stop);
        premises.iter().for_each(|step| checker.record(step));
        checker
    }

    /// Checks the next step of the ledger.
    pub fn accept(&mut self, step: &Arc<Step>) -> Result<(), Rejection> {
        let exists = |node: Node| node.index() < self.design.aig.node_count();
        let mut members = FxHashSet::default();
        let points_down =
            |&(node, edge): &(Node, Edge)| exists(node) && edge.node() < node && members.insert(node);
        if !step.facts.iter().flatten().all(|edge| exists(edge.node()))
            || !step.equalities.iter().all(points_down)
        {
            return Err(Rejection::Malformed(self.accepted.len()));
        }
        // An encoding has equalities built in, and a rejected step leaves its claims in one.
        let forget = |this: &mut Self| (this.windows, this.prefixes) = Default::default();
        if !step.equalities.is_empty() {
            forget(self);
        }
        let outcome = self.check_base(step).and_then(|()| self.check_induction(step));
        if outcome.is_err() || !step.equalities.is_empty() {
            forget(self);
        }
        outcome.map(|()| self.record(step))
    }

    fn record(&mut self, step: &Arc<Step>) {
        for scope in [Scope::Local, Scope::Global].into_iter().filter(|&scope| step.scope.serves(scope)) {
            self.proved[scope as usize]
                .extend(step.facts.iter().filter(|fact| fact.len() == 1).map(|fact| fact[0]));
        }
        self.accepted.push(step.clone());
    }

    /// Whether the accepted steps prove every claim that a property holds in a scope.
    pub fn confirm(&self, claims: impl IntoIterator<Item = (usize, Scope)>) -> Result<(), Rejection> {
        let has = |property: usize, scope: Scope| {
            self.proved[scope as usize].contains(&!self.design.properties[property].bad)
        };
        let all_hold = std::cell::LazyCell::new(|| {
            self.design.assertions().all(|(property, _)| has(property, Scope::Local))
        });
        let mut claims = claims.into_iter();
        let unproved = claims
            .find(|&(property, scope)| !(has(property, scope) || has(property, Scope::Local) && *all_hold));
        unproved.map_or(Ok(()), |(property, _)| Err(Rejection::Unproved(property)))
    }

    fn check_base(&mut self, step: &Step) -> Result<(), Rejection> {
        let mut prefix = self
            .prefixes
            .remove(&step.scope)
            .unwrap_or_else(|| Prefix { encoding: self.encoding(step, true), legal: Vec::new() });
        for cycle in 0..step.depth {
            if cycle == prefix.legal.len() {
                let mut legal = prefix.legal.last().copied().unwrap_or(prefix.encoding.truth);
                for (cycle, edge) in self.conditions(step, cycle) {
                    let lit = prefix.encoding.lit(cycle, edge);
                    legal = prefix.encoding.and(legal, lit);
                }
                prefix.legal.push(legal);
            }
            if !self.follows(&mut prefix.encoding, step, cycle, prefix.legal[cycle])? {
                return Err(Rejection::Base { step: self.accepted.len(), cycle });
            }
        }
        self.prefixes.insert(step.scope, prefix);
        Ok(())
    }

    fn check_induction(&mut self, step: &Step) -> Result<(), Rejection> {
        let Window { mut encoding, steps } =
            self.windows.remove(&(step.scope, step.depth)).unwrap_or_else(|| {
                let mut encoding = self.encoding(step, false);
                for (cycle, edge) in (0..=step.depth).flat_map(|cycle| self.conditions(step, cycle)) {
                    encoding.assume(cycle, &[edge]);
                }
                Window { encoding, steps: 0 }
            });
        // The steps that may be assumed, from one on, each with the number of cycles in which.
        let premises = |first: usize| {
            let earlier = self.accepted[first..].iter().filter(|earlier| earlier.scope.serves(step.scope));
            earlier
                .map(|earlier| (&**earlier, step.depth + usize::from(step.equalities.is_empty())))
                .chain([(step, step.depth)])
        };
        for (known, cycles) in premises(steps) {
            iproduct!(0..cycles, &known.facts).for_each(|(cycle, fact)| encoding.assume(cycle, fact));
        }
        let truth = encoding.truth;
        if !self.follows(&mut encoding, step, step.depth, truth)? {
            // Reading a node as its equal forgets its own definition. That is seldom needed, and costly.
            for (known, cycles) in premises(0) {
                iproduct!(0..cycles, &known.equalities)
                    .for_each(|(cycle, &(node, _))| encoding.assume_definition(cycle, node));
            }
            if !self.follows(&mut encoding, step, step.depth, truth)? {
                return Err(Rejection::Induction(self.accepted.len()));
            }
        }
        self.windows.insert((step.scope, step.depth), Window { encoding, steps: self.accepted.len() + 1 });
        Ok(())
    }

    /// Whether `condition` implies all the step's claims in one cycle.
    fn follows(
        &self,
        encoding: &mut Encoding,
        step: &Step,
        cycle: usize,
        condition: Lit,
    ) -> Result<bool, Rejection> {
        let implied = |encoding: &mut Encoding, mut clause: Vec<Lit>| {
            clause.push(!condition);
            if (self.should_stop)() { Err(Rejection::Stopped) } else { Ok(encoding.implies(&clause)) }
        };
        for &(node, edge) in &step.equalities {
            let (own, other) = (encoding.computed(cycle, node), encoding.lit(cycle, edge));
            if !implied(encoding, vec![own, !other])? || !implied(encoding, vec![!own, other])? {
                return Ok(false);
            }
        }
        for fact in &step.facts {
            let clause = encoding.clause(cycle, fact);
            if !implied(encoding, clause)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What a step may assume anew of a run that goes on into `cycle`, and of which cycles.
    fn conditions(&self, step: &Step, cycle: usize) -> impl Iterator<Item = (usize, Edge)> {
        let constrained = cycle.checked_sub(usize::from(!step.equalities.is_empty()));
        let assumed = cycle.checked_sub(1).filter(|_| step.scope == Scope::Local);
        let constraints = self
            .design
            .constraints
            .iter()
            .filter_map(move |constraint| Some((constrained?, constraint.holds)));
        constraints.chain(
            self.design.assertions().filter_map(move |(_, assertion)| Some((assumed?, !assertion.bad))),
        )
    }

    fn encoding(&self, step: &Step, from_reset: bool) -> Encoding<'a> {
        let earlier = self.accepted.iter().filter(|earlier| earlier.scope.serves(step.scope));
        let equal =
            earlier.flat_map(|earlier| &earlier.equalities).chain(&step.equalities).copied().collect();
        Encoding::new(&self.design.aig, from_reset, equal)
    }
}
