//! Checks a ledger step by step, on the design as given, with varisat.
//!
//! Equal nodes are read as one, those of the step under check too. That is sound because each
//! equality points to a lower node: the lowest one that is false is checked on true values only.
//! A constraint or fact read through a false equality could hide it, so a step with equalities is
//! checked without those of its last cycle.

mod arguments;
mod bounded;
mod claim;
mod embedding;
mod encoding;
mod exhaustive;
mod monitor;
mod nearby;
mod strides;
mod violation;

use std::sync::Arc;

use circuit::{Design, Edge, Kind, Node};
use itertools::iproduct;
use rustc_hash::{FxHashMap, FxHashSet};
use varisat::Lit;

use super::{Basis, Detour, Fact, Scope, Step};
pub use arguments::{ArgumentChecker, QuestionSetting};
use claim::Claim;
use encoding::{Encoding, Equal};
use nearby::Nearby;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("step {0} names a node that it may not")]
    Malformed(usize),
    #[error("a fact of step {step} is false in cycle {cycle}")]
    Base { step: usize, cycle: usize },
    #[error("step {0} is not inductive")]
    Induction(usize),
    #[error("a run goes on beyond the cycles that step {0} looks at")]
    NotExhaustive(usize),
    #[error("no step proves property {0}")]
    Unproved(usize),
    #[error("property {property} can fail in cycle {cycle}, within the depth")]
    NotClear { property: usize, cycle: usize },
    #[error("nothing shows that property {0} is vacuous")]
    NotVacuous(usize),
    #[error("the constraints that are blamed let a run reach cycle {0}")]
    DeadEnd(usize),
    #[error("a trace is not the run that it is said to be")]
    NoRun,
    #[error("nothing shows whether the assumptions admit an endless run")]
    Endless,
    #[error("an argument is about another design, or assumes what it may not")]
    Question,
    #[error("the checker crashed: {0}")]
    Crashed(String),
    #[error("the check was stopped")]
    Stopped,
}

impl Rejection {
    /// That of a step, whose own steps have met with this one.
    fn within(self, step: usize) -> Self {
        if self == Self::Stopped { self } else { Self::Induction(step) }
    }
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
    nearby: FxHashMap<Scope, Nearby<'a>>,
    cores: usize,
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
            nearby: FxHashMap::default(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            should_stop,
        }
    }

    /// A checker that takes these steps as given. They must have been accepted of the design that this one extends.
    pub fn after(design: &'a Design, premises: &[Arc<Step>], should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut checker = Self::new(design, should_stop);
        premises.iter().for_each(|step| checker.record(step));
        checker
    }

    pub fn on_cores(self, most: usize) -> Self {
        Self { cores: self.cores.min(most), ..self }
    }

    /// How many steps it has accepted.
    pub fn steps(&self) -> usize {
        self.accepted.len()
    }

    /// Checks the next step of the ledger.
    pub fn accept(&mut self, step: &Arc<Step>) -> Result<(), Rejection> {
        let exists = |node: Node| node.index() < self.design.aig.node_count();
        let mut members = FxHashSet::default();
        let points_down =
            |&(node, edge): &(Node, Edge)| exists(node) && edge.node() < node && members.insert(node);
        if !step.facts.iter().flatten().all(|edge| exists(edge.node()))
            || !step.equalities.iter().all(points_down)
            || !(step.equalities.is_empty()
                || step.advice.is_empty() && matches!(step.basis, Basis::Induction | Basis::Constraints))
        {
            return Err(Rejection::Malformed(self.accepted.len()));
        }
        match &step.basis {
            Basis::Induction => self.check_inductive(step),
            Basis::Constraints => self.check_ties(step),
            Basis::Detour(detour) => self.check_detour(step, detour),
            Basis::Exhaustion => self.check_exhaustive(step),
            Basis::Strides(cycles, steps) => self.check_strides(step, *cycles, steps),
        }
        .map(|()| self.record(step))
    }

    fn check_ties(&mut self, step: &Step) -> Result<(), Rejection> {
        let aig = &self.design.aig;
        let kept: FxHashSet<Edge> =
            self.design.constraints.iter().flat_map(|own| aig.conjuncts(own.holds)).collect();
        let is_tie = |&(node, edge): &(Node, Edge)| {
            matches!(aig.kind(node), Kind::Input(_))
                && edge <= Edge::TRUE
                && kept.contains(&(node.edge() ^ (edge == Edge::FALSE)))
        };
        self.forget();
        if step.facts.is_empty() && step.equalities.iter().all(is_tie) {
            Ok(())
        } else {
            Err(Rejection::Malformed(self.accepted.len()))
        }
    }

    /// An encoding has equalities built in, and a rejected step leaves its claims in one.
    fn forget(&mut self) {
        (self.windows, self.prefixes, self.nearby) = Default::default();
    }

    fn check_inductive(&mut self, step: &Step) -> Result<(), Rejection> {
        if !step.equalities.is_empty() {
            self.forget();
        }
        let outcome = self
            .check_base(step)
            .and_then(|()| self.check_advised(step))
            .and_then(|()| self.check_induction(step));
        if outcome.is_err() || !step.equalities.is_empty() {
            self.forget();
        }
        outcome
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

    fn check_detour(&self, step: &Step, detour: &Detour) -> Result<(), Rejection> {
        let (design, index) = (self.design, self.accepted.len());
        let mut aig = design.aig.clone();
        for gate in &detour.gates {
            if gate.iter().any(|operand| operand.node().index() >= aig.node_count()) {
                return Err(Rejection::Malformed(index));
            }
            aig.gates.push(*gate);
        }
        let (properties, constraints) = (design.properties.clone(), design.constraints.clone());
        let larger = Design { aig, properties, constraints, ..Design::default() };
        let mut checker = Checker::after(&larger, &self.accepted, self.should_stop).on_cores(self.cores);
        detour
            .steps
            .iter()
            .try_for_each(|inner| checker.accept(inner))
            .map_err(|rejection| rejection.within(index))?;
        let serving = detour.steps.iter().filter(|inner| inner.scope.serves(step.scope));
        let proved: FxHashSet<&Fact> = serving.flat_map(|inner| &inner.facts).collect();
        if step.facts.iter().all(|fact| proved.contains(fact)) {
            Ok(())
        } else {
            Err(Rejection::Induction(index))
        }
    }

    /// Checks the claims that come with advice. `follows` leaves those out.
    fn check_advised(&self, step: &Step) -> Result<(), Rejection> {
        let (aig, index) = (&self.design.aig, self.accepted.len());
        for (&(fact, cycle), advice) in &step.advice {
            let fact =
                step.facts.get(fact).filter(|_| cycle <= step.depth).ok_or(Rejection::Malformed(index))?;
            let is_base = cycle < step.depth;
            let mut claim = Claim::new(aig, is_base, cycle, fact);
            for (cycle, edge) in (0..=cycle).flat_map(|cycle| self.conditions(step, cycle)) {
                claim.assume(cycle, &[edge]);
            }
            if !is_base {
                iproduct!(0..cycle, &step.facts).for_each(|(cycle, fact)| claim.assume(cycle, fact));
                let earlier = self.accepted.iter().filter(|earlier| earlier.scope.serves(step.scope));
                for (cycle, earlier) in iproduct!(0..=cycle, earlier) {
                    earlier.facts.iter().for_each(|fact| claim.assume(cycle, fact));
                    let is_latch = |pair: &&(Node, Edge)| matches!(aig.kind(pair.0), Kind::Latch(_));
                    for &(node, edge) in earlier.equalities.iter().filter(is_latch) {
                        claim.assume(cycle, &[node.edge(), !edge]);
                        claim.assume(cycle, &[!node.edge(), edge]);
                    }
                }
            }
            match claim.holds(advice, self.cores, self.should_stop) {
                None => return Err(Rejection::Stopped),
                Some(false) if is_base => return Err(Rejection::Base { step: index, cycle }),
                Some(false) => return Err(Rejection::Induction(index)),
                Some(true) => {}
            }
        }
        Ok(())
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
            if !self.follows(
                &mut prefix.encoding,
                step,
                &unadvised(step, cycle),
                cycle,
                prefix.legal[cycle],
            )? {
                return Err(Rejection::Base { step: self.accepted.len(), cycle });
            }
        }
        self.prefixes.insert(step.scope, prefix);
        Ok(())
    }

    fn check_induction(&mut self, step: &Step) -> Result<(), Rejection> {
        let mut open = unadvised(step, step.depth);
        if step.equalities.is_empty() {
            self.check_nearby(step, &mut open)?;
            if open.is_empty() {
                return Ok(());
            }
        }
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
            iproduct!(0..cycles, unadvised(known, known.depth))
                .for_each(|(cycle, fact)| encoding.assume(cycle, fact));
        }
        let is_open: FxHashSet<&Fact> = open.iter().copied().collect();
        let shown = unadvised(step, step.depth).into_iter().filter(|fact| !is_open.contains(fact));
        shown.for_each(|fact| encoding.assume(step.depth, fact));
        let truth = encoding.truth;
        if !self.follows(&mut encoding, step, &open, step.depth, truth)? {
            // Reading a node as its equal forgets its own definition. That is seldom needed, and costly,
            // as are the facts that took advice.
            for (known, cycles) in premises(0) {
                let advised = known.advice.keys().filter_map(|&(fact, _)| known.facts.get(fact));
                iproduct!(0..cycles, advised).for_each(|(cycle, fact)| encoding.assume(cycle, fact));
                iproduct!(0..cycles, &known.equalities)
                    .for_each(|(cycle, &(node, _))| encoding.assume_definition(cycle, node));
            }
            if !self.follows(&mut encoding, step, &open, step.depth, truth)? {
                return Err(Rejection::Induction(self.accepted.len()));
            }
        }
        self.windows.insert((step.scope, step.depth), Window { encoding, steps: self.accepted.len() + 1 });
        Ok(())
    }

    /// Takes from `open` the facts whose induction needs only the premises near them.
    fn check_nearby(&mut self, step: &Step, open: &mut Vec<&Fact>) -> Result<(), Rejection> {
        let (design, index) = (self.design, self.accepted.len());
        let mut nearby = self.nearby.remove(&step.scope).unwrap_or_else(|| {
            let mut nearby = Nearby::new(&design.aig, self.equal(step), self.cores);
            design.constraints.iter().for_each(|constraint| nearby.add(&[constraint.holds], 0));
            let assumed = design.assertions().filter(|_| step.scope == Scope::Local);
            assumed.for_each(|(_, assertion)| nearby.add(&[!assertion.bad], usize::MAX));
            nearby
        });
        let steps =
            self.accepted.iter().map(|earlier| &**earlier).chain([step]).enumerate().skip(nearby.steps);
        for (position, known) in steps.filter(|(_, known)| known.scope.serves(step.scope)) {
            known.facts.iter().for_each(|fact| nearby.add(fact, position + 1));
        }
        nearby.steps = index + 1;
        *open = nearby.not_shown(open, index, step.depth, self.should_stop);
        self.nearby.insert(step.scope, nearby);
        if (self.should_stop)() { Err(Rejection::Stopped) } else { Ok(()) }
    }

    /// Whether `condition` implies the step's equalities and these facts in one cycle.
    fn follows(
        &self,
        encoding: &mut Encoding,
        step: &Step,
        facts: &[&Fact],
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
        for fact in facts {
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
        Encoding::new(&self.design.aig, from_reset, self.equal(step))
    }

    fn equal(&self, step: &Step) -> Arc<Equal> {
        let earlier = self.accepted.iter().filter(|earlier| earlier.scope.serves(step.scope));
        Arc::new(earlier.flat_map(|earlier| &earlier.equalities).chain(&step.equalities).copied().collect())
    }
}

fn unadvised(step: &Step, cycle: usize) -> Vec<&Fact> {
    let numbered = step.facts.iter().enumerate();
    numbered.filter(|&(index, _)| !step.advice.contains_key(&(index, cycle))).map(|(_, fact)| fact).collect()
}
