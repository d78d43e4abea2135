//! The solver's state, and the calls that change the formula or read an answer.

use super::cone::{Cone, Fanout};
use super::context::{ClauseRef, Context};
use super::lit::Value;
use super::needs::{Needs, Progress};
use super::order::Order;
use super::scratch::Scratch;
use super::{Lit, Netlist, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextId(usize);

impl ContextId {
    /// The context that a new solver has selected.
    pub const FIRST: Self = Self(0);
}

/// Why a variable has its value, or what is in conflict: a clause, or some pins of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reason(u32);

impl Reason {
    pub const DECISION: Self = Self(0);
    const CLAUSE: u32 = 1 << 31;

    pub fn clause(clause: ClauseRef) -> Self {
        Self(Self::CLAUSE | clause.0)
    }

    pub fn gate(gate: Var, pins: u8) -> Self {
        Self((gate.index() as u32) << 5 | u32::from(pins))
    }

    pub fn as_clause(self) -> Option<ClauseRef> {
        (self.0 & Self::CLAUSE != 0).then_some(ClauseRef(self.0 & !Self::CLAUSE))
    }

    pub fn as_gate(self) -> (Var, u8) {
        (Var::new(self.0 as usize >> 5), (self.0 & 31) as u8)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub reason: Reason,
    /// 0 unless the variable is on the trail, so contexts can share this record.
    pub level: u32,
}

/// Where things stood just before a decision.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub trail: usize,
    pub progress: Progress,
}

pub struct Solver<'a> {
    pub(super) netlist: Netlist,
    pub(super) fanout: Fanout,
    pub(super) cone: Cone,
    /// The selected context. Its slot in `shelved` holds an empty one.
    pub(super) context: Context,
    selected: ContextId,
    shelved: Vec<Context>,
    vacant: Vec<ContextId>,
    pub(super) assignments: Vec<Assignment>,
    /// The value that each variable last had.
    pub(super) phase: Vec<bool>,
    pub(super) trail: Vec<Lit>,
    pub(super) propagated: usize,
    pub(super) levels: Vec<Level>,
    pub(super) order: Order,
    pub(super) needs: Needs,
    pub(super) analysis: Scratch,
    pub(super) work: u64,
    /// By literal; see `set_prices`.
    pub(super) prices: Vec<u16>,
    pub(super) next_poll: u64,
    pub(super) should_stop: &'a dyn Fn() -> bool,
}

impl<'a> Solver<'a> {
    /// `should_stop` is asked several times a millisecond during a search, and may block.
    pub fn new(netlist: Netlist, should_stop: &'a dyn Fn() -> bool) -> Self {
        let mut solver = Self {
            netlist,
            fanout: Fanout::default(),
            cone: Cone::default(),
            context: Context::default(),
            selected: ContextId::FIRST,
            shelved: vec![Context::default()],
            vacant: Vec::new(),
            assignments: Vec::new(),
            phase: Vec::new(),
            trail: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
            order: Order::default(),
            needs: Needs::default(),
            analysis: Default::default(),
            work: 0,
            prices: Vec::new(),
            next_poll: 0,
            should_stop,
        };
        solver.settle();
        solver
    }

    pub fn netlist(&self) -> &Netlist {
        &self.netlist
    }

    /// For adding gates, which every context then has.
    pub fn netlist_mut(&mut self) -> &mut Netlist {
        &mut self.netlist
    }

    /// A deterministic measure of effort so far; a unit is about one propagated variable.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Makes a copy of the selected context.
    pub fn fork(&mut self) -> ContextId {
        self.settle();
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.shelved.push(Context::default());
            ContextId(self.shelved.len() - 1)
        });
        self.shelved[id.0] = self.context.clone();
        self.work += (self.context.values.len() / 64 + self.context.lists.len()) as u64;
        id
    }

    pub fn selected(&self) -> ContextId {
        self.selected
    }

    /// Chooses the context that clauses and queries go to.
    pub fn select(&mut self, id: ContextId) {
        if id != self.selected {
            self.settle();
            std::mem::swap(&mut self.context, &mut self.shelved[self.selected.0]);
            std::mem::swap(&mut self.context, &mut self.shelved[id.0]);
            self.selected = id;
            self.context.grow(self.netlist.var_count());
        }
    }

    /// Frees a forked context, and selects the first.
    pub fn discard(&mut self, id: ContextId) {
        self.select(ContextId::FIRST);
        self.shelved[id.0] = Context::default();
        self.vacant.push(id);
    }

    pub fn add_clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.settle();
        let mut clause: smallvec::SmallVec<[Lit; 16]> =
            lits.into_iter().filter(|&lit| !self.is_false(lit)).collect();
        clause.sort_unstable();
        clause.dedup();
        if clause.iter().any(|&lit| self.is_true(lit)) || clause.windows(2).any(|pair| pair[0] == !pair[1]) {
            return;
        }
        match clause[..] {
            [] => self.context.contradictory = true,
            [unit] => self.fix(unit),
            _ => drop(self.context.attach(&clause, 0)),
        }
    }

    /// Lets the gates behind `lits` propagate in all queries until the next such call.
    pub fn keep_in_cone(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.settle();
        self.cone.keep(&self.netlist, lits.into_iter().map(Lit::var));
    }

    /// Brings the gates behind `lits` into the cone, as a query on them does.
    pub fn cover(&mut self, lits: impl Iterator<Item = Lit>) {
        self.settle();
        self.work += self.cone.cover(&self.netlist, lits.map(Lit::var)) as u64 / 2;
    }

    pub fn covered(&self) -> &[Var] {
        self.cone.members()
    }

    pub fn covers(&self, var: Var) -> bool {
        self.cone.contains(var)
    }

    /// Forgets the cones of earlier queries. They otherwise add up, which suits related queries.
    pub fn refocus(&mut self) {
        self.settle();
        self.cone.shrink(&self.netlist);
    }

    /// Whether the last model sets `lit`. After any other call, whether it is fixed.
    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Value::True
    }

    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.value(lit) == Value::False
    }

    #[inline(always)]
    pub(super) fn value(&self, lit: Lit) -> Value {
        self.context.values[lit.index()]
    }

    /// Drops the last model and takes on the gates added since.
    pub fn settle(&mut self) {
        self.order.clear();
        self.backtrack(0);
        self.needs.rewind(Progress::default());
        let (known, vars) = (self.assignments.len(), self.netlist.var_count());
        if known == vars {
            return;
        }
        self.assignments.resize(vars, Assignment { reason: Reason::DECISION, level: 0 });
        self.phase.resize(vars, false);
        self.prices.resize(2 * vars, 0);
        self.fanout.grow(vars);
        self.cone.grow(vars);
        self.context.grow(vars);
        self.order.grow(vars);
        self.needs.grow(vars);
        self.analysis.grow(vars);
        self.work += (vars - known) as u64;
        for var in (known..vars).map(Var::new) {
            let gate = self.netlist.gates[var.index()];
            let mut row = 0;
            for (pin, source) in gate.used_pins() {
                self.fanout.link(var, pin, source.var());
                row |= usize::from(self.phase[source.var().index()] != source.is_negated()) << pin;
            }
            // Phases that agree with the gates lead to a model without conflicts.
            self.phase[var.index()] = self.netlist.shapes[gate.shape as usize].truth.0 >> row & 1 == 1;
            // Nothing reads the new gate yet, so it cannot be in conflict.
            let _ = self.visit_gate(var);
            self.trail.clear();
        }
    }

    /// Sets `lit` for good in this context. There must be no decision.
    pub(super) fn fix(&mut self, lit: Lit) {
        self.assign(lit, Reason::DECISION);
        self.context.contradictory |= self.propagate::<true>().is_err();
        self.trail.clear();
        self.propagated = 0;
    }

    #[inline(always)]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        self.context.values[lit.index()] = Value::True;
        self.context.values[(!lit).index()] = Value::False;
        self.assignments[lit.var().index()] = Assignment { reason, level: self.levels.len() as u32 };
        self.trail.push(lit);
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&Level { trail, progress }) = self.levels.get(level) else {
            return;
        };
        for lit in self.trail.drain(trail..) {
            self.context.values[lit.index()] = Value::Unset;
            self.context.values[(!lit).index()] = Value::Unset;
            self.assignments[lit.var().index()].level = 0;
            self.phase[lit.var().index()] = !lit.is_negated();
            self.order.release(lit.var());
        }
        self.levels.truncate(level);
        self.propagated = trail;
        self.needs.rewind(progress);
    }
}
